"""What the tests and the benchmarks share: an independent checker of plans, and real servers to run. Not shipped."""
