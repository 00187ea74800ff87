"""Planners: they search plans and see a model through its protocol only."""
