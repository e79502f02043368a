"""The sub-commands that copy the course, open it, and link to it."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

DEFAULT_FOLDER = "epicourse-lessons"


def new(arguments: argparse.Namespace) -> int:
    """Copy the lessons, exercises and manual to a folder. A changed file is never overwritten."""
    from ..classroom.course import copy_course

    copied = copy_course(arguments.folder, solutions=arguments.solutions)
    for name in copied.kept:
        print(f"Kept your {name}. For a fresh copy, rename it and run this again.")
    print(f"The course is in {arguments.folder} (files written: {len(copied.written)}).")
    return 0


def lab(arguments: argparse.Namespace) -> int:
    """Open the course in JupyterLab, copying it first if need be. Options go to JupyterLab."""
    from ..classroom.course import FIRST_LESSON, open_lab, source

    if arguments.folder is None:
        arguments.folder = Path("." if Path(FIRST_LESSON).exists() else DEFAULT_FOLDER)
    if not (arguments.folder / FIRST_LESSON).exists() and arguments.folder.resolve() != source():
        new(arguments)
    if not os.environ.get("EPICOURSE_COMPILED"):  # by start.py
        print("Preparing the solvers. The first time, this takes about a minute.", flush=True)
        warm()
    open_lab(arguments.folder, arguments.for_jupyterlab)
    return 0


def warm(arguments: argparse.Namespace | None = None) -> int:
    """Compile the solvers now, so that no lesson has to wait for them."""
    from importlib import import_module

    from ..solvers.warm import warm

    warm()
    import_module("matplotlib.font_manager")  # which lists the computer's fonts on its first import
    return 0


def links(arguments: argparse.Namespace) -> int:
    """Write the Binder and Colab links of a published repository into the README and lessons."""
    from ..classroom.authoring.links import Repository, write_links

    repository = Repository.at(arguments.address, arguments.branch)
    changed = write_links(arguments.folder, repository)
    if repository.colab("") is None:
        print("Colab opens notebooks from GitHub only, so there are no Colab links.")
    print(f"Files changed: {len(changed)}. The links work once the changes are pushed.")
    return 0


def declare(command: Callable[..., argparse.ArgumentParser]) -> None:
    """Declare these sub-commands and their arguments."""
    sub = command(new)
    sub.add_argument("folder", metavar="DIR", type=Path)
    sub.add_argument("--solutions", action="store_true", help="copy the solutions too")

    sub = command(lab)
    where = f"default: this folder if the course is in it, or else {DEFAULT_FOLDER}"
    sub.add_argument("folder", metavar="DIR", type=Path, nargs="?", help=where)
    sub.set_defaults(solutions=False)

    command(warm)

    sub = command(links)
    sub.add_argument("address", metavar="ADDRESS", help="as https://github.com/OWNER/NAME")
    sub.add_argument("--branch", default="main", help="a branch or a tag (default: main)")
    sub.add_argument("--folder", metavar="DIR", type=Path, default=Path(), help="the repository")
