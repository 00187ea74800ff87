"""The scenario's tables for the compartmental models, one a model."""
