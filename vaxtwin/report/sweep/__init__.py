"""The reports on a study: of comparisons, of its own figures, or of plain tables."""
