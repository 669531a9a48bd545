"""This is the only place where the service meets the solver: a checked window goes in, and a plan comes out."""
