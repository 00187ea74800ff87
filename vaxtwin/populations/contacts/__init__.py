"""Contact matrices: users' own, and those of an agent population."""
