"""The public dataclasses: what goes in, and what comes out."""
