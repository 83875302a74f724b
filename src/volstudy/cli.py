"""The `volstudy` command."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from volstudy.errors import StudyError

COMMANDS = {
    "run": "execute the notebooks whose code, data or parameters changed",
    "read": "print market files as one canonical CSV table",
    "data": "fetch the Taiwan files, or copy them from a folder, and verify them",
    "download": "download daily data from TAIFEX or TWSE",
    "init": "copy the notebooks and a market file into a folder to work on",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. A fault that the user can mend prints its cause and gives exit status 2."""
    parser = argparse.ArgumentParser(prog="volstudy", description="A course on volatility in Jupyter notebooks.")
    parser.add_argument("--version", action="version", version=f"volstudy {version('volstudy')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        module = import_module(f"volstudy.commands.{name}")
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        module.add_arguments(command)
        command.set_defaults(main=module.main)
    args = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page may lack the characters of a folder's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args.main(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return _fail("Interrupted. Finished work is kept; run the command again to go on.", 130)
    except StudyError as error:
        return _fail(str(error))
    except OSError as error:
        remedy = " Free some space and run the command again." * (error.errno == errno.ENOSPC)
        return _fail(f"{error.filename}: {error.strerror}.{remedy}" if error.filename else f"{error}.{remedy}")
    return 0


def _fail(message: str, status: int = 2) -> int:
    print(f"volstudy: {message}", file=sys.stderr)
    return status
