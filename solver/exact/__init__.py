"""Searches that try everything, and so can prove a small window's plan to be the best."""
