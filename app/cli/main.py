"""Run a command, and turn what goes wrong into a message and an exit code."""

import os
import re
import sys
from collections.abc import Sequence

from app.cli.parser import parser
from app.errors import InvalidInputError, PickwaveError
from app.settings import read_settings


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    try:
        arguments.run(arguments, read_settings())
        sys.stdout.flush()
    except InvalidInputError as error:
        for fault in error.faults:
            print(f"pickwave: {fault.detail}", file=sys.stderr)
        if option := re.search(r"\b(column|charset|decimal|date_order|unit)=([\w:]+)", str(error)):
            flag = f"--{option[1].replace('_', '-')} {option[2]}"
            print(
                f"pickwave: Here, such an option is a flag, as in {flag}. --help has those for lists.", file=sys.stderr
            )
        if error.more:
            print("pickwave: There are more faults than these.", file=sys.stderr)
        return 2
    except PickwaveError as error:
        print(f"pickwave: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 141
    return 0
