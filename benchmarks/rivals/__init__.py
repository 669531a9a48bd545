"""The algorithms that the paper compares itself with."""
