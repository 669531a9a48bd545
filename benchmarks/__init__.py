"""Measurements of plans, speed and robustness. Not shipped: run `make bench` in a checkout."""
