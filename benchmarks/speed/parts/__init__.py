"""The tables, one part of the benchmark a file."""
