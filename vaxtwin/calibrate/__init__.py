"""Fits: a twin's parameters from the agents, and R0 from case counts."""
