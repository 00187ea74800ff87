"""A user's own region, from a table of areas."""
