"""Run a command, and turn what goes wrong into a message and an exit code."""

import io
import os
import sys
from collections.abc import Sequence

from app.cli.parser import parser
from app.errors import InvalidInputError, PickwaveError
from app.settings import read_settings


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console may lack the letters of an id.
    arguments = parser().parse_args(argv)
    try:
        arguments.run(arguments, read_settings())
        sys.stdout.flush()
    except InvalidInputError as error:
        for fault in error.faults:
            print(f"pickwave: {fault.detail}", file=sys.stderr)
        from app.cli.inputs import explain_flags

        explain_flags(" ".join(fault.detail for fault in error.faults))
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
