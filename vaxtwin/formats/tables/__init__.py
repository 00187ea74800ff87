"""The one reader of tables, and the numbers, dates and ages in their cells."""
