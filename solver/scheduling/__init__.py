"""Finished batches onto AGVs: which one drives each, and when."""
