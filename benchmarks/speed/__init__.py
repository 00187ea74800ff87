"""Time and memory: ours against the targets, beside the peers and FluTE, and against population size."""
