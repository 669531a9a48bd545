"""The Pickwave service. Its public surface is the HTTP API and the command line, not these modules."""

__version__ = "0.1.0"
