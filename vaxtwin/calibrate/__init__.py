"""Fits: a twin's parameters from the agents, and a scenario's worlds from case counts."""
