"""The report on a sweep of comparisons, a module for each part."""
