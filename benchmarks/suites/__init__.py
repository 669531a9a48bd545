"""Each suite yields the tables of one section of docs/benchmarks.md."""
