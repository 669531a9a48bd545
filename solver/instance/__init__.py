"""A problem as arrays, and the batches and solutions that are made of them."""
