"""The SEIR twin and the other compartmental models."""
