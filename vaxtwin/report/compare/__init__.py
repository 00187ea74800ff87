"""The report on one comparison, a module for each part."""
