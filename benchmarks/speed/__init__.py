"""Time and memory: beside the first release, beside other simulators, and against population size."""
