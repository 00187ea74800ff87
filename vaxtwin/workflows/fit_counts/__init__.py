"""Fitting a scenario to observed case counts."""
