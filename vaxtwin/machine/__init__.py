"""What the computer offers: a compiler, a cache, cores and memory."""
