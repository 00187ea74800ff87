"""Whole jobs, their results, and where the work runs."""
