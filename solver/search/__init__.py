"""The search that goes past the paper: annealing over batches with exact routes, and set partitioning."""
