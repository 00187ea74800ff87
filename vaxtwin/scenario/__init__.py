"""Frozen, validated values, and the protocol through which planners see models."""
