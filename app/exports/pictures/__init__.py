"""Floors and routes to scale, as SVG pictures that need nothing else."""
