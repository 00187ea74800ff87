"""Fit the twin to the agents, or a model to observed cases."""
