"""Collect what is wrong or doubtful in an input, so that one answer names all of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from app.errors import InvalidInputError
from app.floors.labels import Labels
from app.quoting import printable, quote
from app.schemas.fields import Context
from app.schemas.problem import Caution, Fault
from app.settings import Settings, variable

Path = Sequence[str | int]
MOST_FAULTS = 100


def refuse(detail: str, **place: Any) -> NoReturn:
    """Raise the one fault after which nothing more can be read."""
    raise InvalidInputError([Fault(detail=detail, **place)]) from None


class Spot(NamedTuple):
    """A place in the input: in words, and for a program."""

    words: str
    pointer: str | None = None
    row: int | None = None
    parameter: str | None = None


def in_json(path: Path) -> Spot:
    steps = [step if isinstance(step, int) else printable(step) for step in path]
    words = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")
    return Spot(words or "The body", "".join("/" + str(s).replace("~", "~0").replace("/", "~1") for s in steps))


class Faults:
    def __init__(self, settings: Settings, locate: Callable[[Path], Spot] = in_json) -> None:
        self.settings, self.locate = settings, locate
        self.context = Context(settings.max_text_length)
        self._found: list[Fault] = []
        self._subject = ""
        self.warnings: list[Caution] = []

    def read_aisles_by(self, labels: Labels) -> None:
        self.context.aisle_number = labels.aisle if labels.layout.aisle_names else None

    def add(self, path: Path, complaint: str, order_id: str | None = None) -> None:
        """Note that the value at `path` …`complaint`. Past `MOST_FAULTS`, reading stops."""
        self.add_at(self.locate(path), complaint, order_id)

    def add_at(self, spot: Spot, complaint: str, order_id: str | None = None) -> None:
        if len(self._found) == MOST_FAULTS:
            self.raise_any(more=True)
        owner = self._subject if order_id is None else f" (order {quote(order_id)})"
        if order_id is not None and len(order_id) > self.settings.max_text_length:
            order_id = None
        detail = f"{spot.words}{owner} {complaint}"
        self._found.append(
            Fault(detail=detail, pointer=spot.pointer, row=spot.row, parameter=spot.parameter, order_id=order_id)
        )

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Name the thing that the faults within lie in."""
        self._subject = f" ({subject})" if subject else ""
        yield
        self._subject = ""

    def warn(self, code: str, detail: str, *remedies: str) -> None:
        self.warnings.append(Caution(code=code, detail=detail, remedies=list(remedies)))

    def where(self, path: Path) -> str:
        return self.locate(path).words

    @property
    def count(self) -> int:
        return len(self._found)

    def within_limit(self, path: Path, value: float, setting: str, what: str) -> bool:
        limit = getattr(self.settings, setting)
        if value > limit:
            self.add(path, f"has {value:,.15g} {what}, above the limit of {limit:,.15g} ({variable(setting)}).")
        return value <= limit

    def raise_any(self, more: bool = False) -> None:
        if self._found:
            raise InvalidInputError(sorted(self._found, key=lambda fault: fault.row or 0), more)
