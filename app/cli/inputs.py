"""The commands' files, read as the API reads its bodies."""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from app.errors import InvalidInputError, SetupError
from app.intake.faults import Faults, Spot
from app.intake.json_text import parse_json
from app.intake.shape import validate
from app.intake.tables.lines import read_lines
from app.intake.tables.lists import with_bins, with_items, with_stock
from app.intake.warehouse import check_warehouse
from app.intake.window import check_window, check_window_with
from app.quoting import printable
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource, LineOptions, TableOptions
from app.schemas.window import Options, Window
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

Model = TypeVar("Model", bound=TableOptions)


class Input(NamedTuple):
    window: Window
    source: CsvSource | None
    warnings: Sequence[Caution]


def read_window(arguments: argparse.Namespace, settings: Settings) -> Input:
    warehouse, body = read_warehouse(arguments, settings), read_file(arguments.file)
    options = {name: value for name in Options.model_fields if (value := getattr(arguments, name)) is not None}
    head: dict[str, Any] = {"options": options} if options else {}
    if arguments.starts_at is not None:
        head["starts_at"] = arguments.starts_at
    if _is_json(arguments.file, body):
        found = _from_json(parse_json(body, settings), head, warehouse, Faults(settings))
    elif warehouse is None:
        raise SetupError("Order lines in CSV or a workbook need --warehouse FILE, with the floor and the fleet.")
    else:
        with _faults_in(arguments.file):
            found = Input(*read_lines(body, head, warehouse, table_options(LineOptions, arguments, settings), settings))
    tell(arguments.file, found.source, found.warnings)
    return found


def _from_json(data: Any, head: dict[str, Any], warehouse: Warehouse | None, faults: Faults) -> Input:
    if type(data) is dict and isinstance(data.get("options") or {}, dict):
        data |= head | ({"options": (data.get("options") or {}) | head["options"]} if "options" in head else {})
    return Input(
        check_window_with(data, warehouse, faults) if warehouse else check_window(data, faults), None, faults.warnings
    )


def read_warehouse(arguments: argparse.Namespace, settings: Settings) -> Warehouse | None:
    if arguments.warehouse is None:
        if arguments.bins or arguments.items or arguments.stock:
            raise SetupError("--bins, --items and --stock need --warehouse FILE, with the floor and the fleet.")
        return None
    faults = Faults(settings)
    with _faults_in(arguments.warehouse):
        warehouse = check_warehouse(parse_json(read_file(arguments.warehouse), settings), None, None, faults)
    tell(arguments.warehouse, None, faults.warnings)
    for name, read in (("bins", with_bins), ("items", with_items), ("stock", with_stock)):
        if file := getattr(arguments, name):
            body, options = read_file(file), table_options(TableOptions, arguments, settings, f"{name}_")
            # The lists often come from another program than the lines, so one that is valid UTF-8 is read as that.
            options.charset = options.charset or (None if _is_utf8(body) else getattr(arguments, "charset", None))
            for unit in ("weight_unit", "volume_unit"):
                setattr(options, unit, getattr(options, unit) or getattr(arguments, unit, None))
            with _faults_in(file):
                warehouse, source, warnings = read(warehouse, body, options, settings)
            tell(file, source, warnings)
    return warehouse


def table_options(model: type[Model], arguments: argparse.Namespace, settings: Settings, prefix: str = "") -> Model:
    faults = Faults(settings, lambda path: Spot(f"--{prefix}{path[0]}".replace("_", "-")))
    options = validate(model, {name: getattr(arguments, prefix + name) for name in model.model_fields}, (), faults)
    faults.raise_any()
    assert options is not None
    return options


def read_file(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise SetupError(f"{file} cannot be read: {error.strerror}.") from None


def tell(file: str, source: CsvSource | None, warnings: Sequence[Caution]) -> None:
    """Say on standard error how the file was read."""
    if source:
        used = ", ".join(
            field if field == header else f"{header} as {field}" for field, header in source.columns.items()
        )
        ignored = f" Ignored: {', '.join(source.ignored_columns)}." if source.ignored_columns else ""
        form = (
            f"on the sheet {source.sheet!r}"
            if source.sheet
            else f"in {source.encoding}, parted by {source.separator!r}"
        )
        dropped = f" Dropped: {source.skipped_rows:,} rows." if source.skipped_rows else ""
        print(printable(f"{file}: {source.rows:,} rows {form}. Read: {used}.{ignored}{dropped}", 2000), file=sys.stderr)
    for warning in warnings:
        print(f"pickwave: warning: {file}: {warning.detail}", file=sys.stderr)
    explain_flags(" ".join(warning.detail for warning in warnings))


def explain_flags(messages: str) -> None:
    """Messages name the API's parameters."""
    if found := re.search(rf"\b({'|'.join(LineOptions.model_fields)})=([\w:,]*)|\b(starts_at)\b", messages):
        flag = f"--{(found[1] or found[3]).replace('_', '-')}"
        print(f"pickwave: Here, such a parameter is a flag, as in {flag}. --help has those for lists.", file=sys.stderr)


def _is_utf8(body: bytes) -> bool:
    return body.decode(errors="ignore").encode() == body


def _is_json(file: str, body: bytes) -> bool:
    suffix = Path(file).suffix.lower()
    start = body[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    return suffix == ".json" or (suffix != ".csv" and start in (b"{", b"[", b""))


@contextmanager
def _faults_in(file: str) -> Iterator[None]:
    """Several files are read, so each message names its own."""
    try:
        yield
    except InvalidInputError as error:
        for fault in error.faults:
            fault.detail = f"{file}: {fault.detail}"
        raise
