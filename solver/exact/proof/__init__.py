"""A lower bound and a proof of optimality, for a window whose possible batches can all be listed."""
