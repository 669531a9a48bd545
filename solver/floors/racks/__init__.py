"""Parallel two-way aisles, whose shape allows exact routes in vector lanes."""
