"""Show users' text in a message."""

import json
from collections.abc import Sequence
from typing import Any

LONGEST_QUOTE = 60
MOST_NAMED = 5


def quote(value: Any) -> str:
    """Show a user's value in a message: short, on one line, and safe for a terminal."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return printable(json.dumps(value, ensure_ascii=False))


def printable(text: str, longest: int = LONGEST_QUOTE) -> str:
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:longest])
    return shown + "…" if len(text) > longest else shown


def some_of(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """List the first few, and count the rest."""
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")
