"""FluTE's configurations in, and its output files out."""
