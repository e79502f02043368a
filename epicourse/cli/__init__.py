"""The ``epicourse`` command.

A sub-command is one function that takes the parsed arguments and returns the exit status, and one
entry in its file's ``declare``. Each imports what it needs when it runs, so ``--help`` is instant.
"""

import argparse
import io
import sys
from collections.abc import Callable, Sequence

from .. import __version__
from ..core.errors import EpicourseError
from . import opening, problems, teaching


def build_parser() -> argparse.ArgumentParser:
    """Declare the sub-commands and their arguments."""
    parser = argparse.ArgumentParser(prog="epicourse", description="Open and teach the course.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        """Add a sub-command named after the function, and return the parser for its arguments."""
        sub = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        sub.set_defaults(run=run)
        return sub

    for group in (opening, teaching, problems):
        group.declare(command)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Parse the command line. Whatever follows ``lab [DIR]`` is kept for JupyterLab."""
    own = len(argv)
    if own > 1 and argv[0] == "lab" and argv[1] not in ("-h", "--help"):
        own = 1 if argv[1].startswith("-") else 2
    return build_parser().parse_args(argv[:own], argparse.Namespace(for_jupyterlab=argv[own:]))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows pipe cannot show every name
        sys.stdout.reconfigure(errors="replace")
    try:
        return arguments.run(arguments)
    except (EpicourseError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
