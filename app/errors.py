"""What can go wrong, in words for the user. The API and the command line each translate these at their edge."""

from collections.abc import Sequence

from app.schemas.problem import Fault


class PickwaveError(Exception):
    pass


class SetupError(PickwaveError):
    """A setting, a file or the database is not as a command needs it."""


class NotFoundError(PickwaveError):
    pass


class ConflictError(PickwaveError):
    """The job is not in a state for this."""


class UnauthorizedError(PickwaveError):
    pass


class ForbiddenError(PickwaveError):
    pass


class TooLargeError(PickwaveError):
    pass


class UnsupportedError(PickwaveError):
    """The body is sent in a form that is not read."""


class QueueFullError(PickwaveError):
    pass


class InvalidInputError(PickwaveError):
    def __init__(self, faults: Sequence[Fault], more: bool = False) -> None:
        count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
        super().__init__(f"The input has {'more than ' if more else ''}{count}. The first: {faults[0].detail}")
        self.faults, self.more = faults, more
