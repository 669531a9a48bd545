"""The exceptions that the library raises."""


class SolverError(Exception):
    """The root of every error that the library raises on purpose."""


class InvalidProblemError(SolverError, ValueError):
    """A layout, fleet, order or option has a value that cannot be planned with."""
