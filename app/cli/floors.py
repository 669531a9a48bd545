"""`pickwave floor`: a floor from a LIF file or a list of bins, and a floor's picture."""

import argparse
import sys
from pathlib import Path

from pydantic_core import to_json

from app.cli.inputs import read_file, read_warehouse, table_options, tell
from app.exports.pictures.floor import floor_picture
from app.intake.floors.draft import draft_floor
from app.intake.floors.imported import Imported
from app.intake.floors.lif import read_lif
from app.schemas.floor_import import DraftOptions, LifOptions
from app.settings import Settings


def lif(arguments: argparse.Namespace, settings: Settings) -> None:
    options = LifOptions.model_construct(**{name: getattr(arguments, name) for name in LifOptions.model_fields})
    _print(arguments.file, read_lif(read_file(arguments.file), options, settings))


def draft(arguments: argparse.Namespace, settings: Settings) -> None:
    _print(
        arguments.file,
        draft_floor(read_file(arguments.file), table_options(DraftOptions, arguments, settings), settings),
    )


def svg(arguments: argparse.Namespace, settings: Settings) -> None:
    warehouse = read_warehouse(arguments, settings)
    assert warehouse is not None, "the command needs the file"
    caption = Path(arguments.warehouse).stem
    sys.stdout.buffer.write(floor_picture(warehouse.floor, warehouse.bins.entries.values(), caption) + b"\n")


def _print(file: str, found: Imported) -> None:
    tell(file, None, found.warnings)
    sys.stdout.buffer.write(to_json(found.warehouse, indent=1) + b"\n")
