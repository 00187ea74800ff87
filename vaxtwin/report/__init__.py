"""Figures and HTML from stored results. Nothing here simulates."""
