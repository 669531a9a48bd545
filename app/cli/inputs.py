"""The commands' files, read as the API reads its bodies."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from app.errors import InvalidInputError, SetupError
from app.intake.csv.lines import read_lines
from app.intake.csv.lists import with_bins, with_items
from app.intake.faults import Faults
from app.intake.json_text import parse_json
from app.intake.warehouse import check_warehouse
from app.intake.window import check_window, check_window_with
from app.quoting import printable
from app.schemas.csv import CsvOptions, CsvSource
from app.schemas.problem import Caution
from app.schemas.window import Options, Window
from app.settings import Settings
from app.warehouses.warehouse import Warehouse

Reading = TypeVar("Reading", bound=CsvOptions)


def read_window(arguments: argparse.Namespace, settings: Settings) -> Window:
    warehouse, body = read_warehouse(arguments, settings), read_file(arguments.file)
    options = {name: value for name in Options.model_fields if (value := getattr(arguments, name)) is not None}
    head: dict[str, Any] = {"options": options} if options else {}
    if arguments.starts_at is not None:
        head["starts_at"] = arguments.starts_at
    if _is_json(arguments.file, body):
        data = parse_json(body, settings)
        if type(data) is dict and isinstance(data.get("options") or {}, dict):
            data |= head | ({"options": (data.get("options") or {}) | options} if options else {})
        faults = Faults(settings)
        window = check_window_with(data, warehouse, faults) if warehouse else check_window(data, faults)
        warn(arguments.file, faults.warnings)
        return window
    if warehouse is None:
        raise SetupError("Order lines in CSV need --warehouse FILE, with the layout and the fleet.")
    reading = csv_options(CsvOptions, arguments)
    with _faults_in(arguments.file):
        window, source, warnings = read_lines(body, head, warehouse, reading, settings)
    _tell(arguments.file, source)
    warn(arguments.file, warnings)
    return window


def read_warehouse(arguments: argparse.Namespace, settings: Settings) -> Warehouse | None:
    if arguments.warehouse is None:
        if arguments.bins or arguments.items:
            raise SetupError("--bins and --items need --warehouse FILE, with the layout and the fleet.")
        return None
    faults = Faults(settings)
    with _faults_in(arguments.warehouse):
        warehouse = check_warehouse(parse_json(read_file(arguments.warehouse), settings), None, None, faults)
    warn(arguments.warehouse, faults.warnings)
    for file, options, read in (
        (arguments.bins, CsvOptions(column=arguments.bins_column, unit=arguments.bins_unit), with_bins),
        (arguments.items, CsvOptions(column=arguments.items_column, decimal=arguments.items_decimal), with_items),
    ):
        if file:
            body = read_file(file)
            # The lists often come from another program than the lines, so one that is valid UTF-8 is read as that.
            options.charset = None if _is_utf8(body) else arguments.charset
            with _faults_in(file):
                warehouse, source, warnings = read(warehouse, body, options, settings)
            _tell(file, source)
            warn(file, warnings)
    return warehouse


def csv_options(model: type[Reading], arguments: argparse.Namespace) -> Reading:
    return model().model_copy(update={name: getattr(arguments, name) for name in model.model_fields})


def warn(file: str, warnings: Sequence[Caution]) -> None:
    for warning in warnings:
        print(f"pickwave: warning: {file}: {warning.detail}", file=sys.stderr)


def _is_utf8(body: bytes) -> bool:
    return body.decode(errors="ignore").encode() == body


def _is_json(file: str, body: bytes) -> bool:
    suffix = Path(file).suffix.lower()
    start = body[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    return suffix == ".json" or (suffix != ".csv" and start in (b"{", b"[", b""))


def read_file(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise SetupError(f"{file} cannot be read: {error.strerror}.") from None


@contextmanager
def _faults_in(file: str) -> Iterator[None]:
    """Several files are read, so each message names its own."""
    try:
        yield
    except InvalidInputError as error:
        for fault in error.faults:
            fault.detail = f"{file}: {fault.detail}"
        raise


def _tell(file: str, source: CsvSource) -> None:
    used = ", ".join(field if field == header else f"{header} as {field}" for field, header in source.columns.items())
    ignored = f" Ignored: {', '.join(source.ignored_columns)}." if source.ignored_columns else ""
    text = f"{file}: {source.rows:,} rows in {source.encoding}, parted by {source.separator!r}. Read: {used}.{ignored}"
    print(printable(text, 2000), file=sys.stderr)
