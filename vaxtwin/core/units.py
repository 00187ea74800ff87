"""Units that several packages count in."""

WEEK = 7  # days
