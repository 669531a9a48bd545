"""A roadmap from the files that a warehouse has already: a LIF file, or a list of bins with coordinates."""
