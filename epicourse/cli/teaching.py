"""The sub-commands that write, hand out, check and grade exercise sets."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ..core.errors import EpicourseError
from .opening import warm


def store(arguments: argparse.Namespace) -> int:
    """Run notebooks in fresh kernels and store clean outputs in them."""
    from ..classroom.authoring.store import store

    def run(path: Path) -> None:
        start = time.perf_counter()
        store(path, timeout=arguments.timeout)
        print(f"{path}: {time.perf_counter() - start:.1f} s, {path.stat().st_size / 1e6:.2f} MB")

    warm()
    return _each(arguments.notebooks, run)


def release(arguments: argparse.Namespace) -> int:
    """Generate exercise notebooks from their solutions."""
    from ..classroom.authoring.release import in_step, release

    def run(solution: Path) -> None:
        target = (arguments.out or solution.parent / ".." / "exercises") / solution.name
        shown = Path(os.path.normpath(target))
        if in_step(solution, target):
            print(f"{shown} is up to date")
        elif arguments.check:
            raise EpicourseError(f"{shown} is out of step. Run `epicourse release {solution}`.")
        else:
            release(solution, target)
            print(f"Wrote {shown}")

    solutions = arguments.solutions or sorted(Path("solutions").glob("*.ipynb"))
    if not solutions:
        raise EpicourseError("There is no notebook in solutions/ here. Name the one to release.")
    return _each(solutions, run)


def assign(arguments: argparse.Namespace) -> int:
    """Write a folder and a zip to hand out: exercises, their lessons and a page for students."""
    from ..classroom.assignment import load
    from ..classroom.authoring.assign import assign
    from ..classroom.authoring.links import Repository

    sets = [load(which) for which in arguments.sets]
    repository = Repository.at(arguments.repo, arguments.branch) if arguments.repo else None
    folder, archive, names = assign(sets, arguments.out)
    print(f"Wrote {folder} and {archive}, with:", *names, sep="\n  ")
    if repository is None:
        return 0
    for path in (f"exercises/{each.name}.ipynb" for each in sets):
        print(f"Once {path} is in the repository, these open it:")
        print(f"  Binder: {repository.binder(path)}")
        print(f"  nbgitpuller: {repository.nbgitpuller(path, arguments.hub)}")
    if not arguments.hub:
        print("Put your JupyterHub's address in place of https://YOUR-HUB, or give it in --hub.")
    return 0


def check(arguments: argparse.Namespace) -> int:
    """Run an exercise notebook afresh and score its visible checks. Exits with 1 if any fails."""
    from ..classroom.checks.self_check import check

    result = check(arguments.notebook, timeout=arguments.timeout, memory=arguments.memory)
    if result is None:  # called from the very notebook that is being checked
        return 0
    print(repr(result))
    return int(result.score < result.possible)


def grade(arguments: argparse.Namespace) -> int:
    """Grade a class. Run it again to resume, or to take in the marks entered in marks.csv."""
    from ..classroom.assignment import load
    from ..classroom.grading.grade import grade
    from ..classroom.grading.pages import urgency
    from ..classroom.problems import key
    from ..classroom.running.runner import Limits

    out, limits = arguments.out, Limits(arguments.timeout, arguments.memory)
    names = ("jobs", "worksheet", "column", "rerun", "anyway")
    options = {name: getattr(arguments, name) for name in names}
    path = Path(arguments.set)
    is_key = (path.is_file() and path.suffix != ".ipynb") or (path / "key").is_file()
    assignment = key.sets(path) if is_key else load(arguments.set)
    used = path if is_key else assignment.path
    print(f"Grading against {used.resolve()}", flush=True)
    try:
        run = grade(assignment, arguments.submissions, out, limits=limits, **options)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to carry on from here.", file=sys.stderr)
        raise
    print(f"Submissions: {len(run.everyone)}, of which run just now: {run.fresh}.")
    for graded in sorted(run.everyone, key=urgency):
        if remarks := [text for text in graded.remarks if not text.startswith("to mark")]:
            print(f"  {graded.name}: {'; '.join(remarks)}")
    tables = ", ".join(["grades.csv", *run.uploads])
    print(f"Wrote {tables}, summary.html and feedback/ in {out}.")
    if waiting := sum(score is None for g in run.everyone for score in g.scores.values()):
        print(
            f"Written answers to mark: {waiting}. They count as 0 so far. Mark them in "
            "written.html, save marks.csv in its folder, and run this again."
        )
    for note in run.notes:
        print(note)
    return 0


def _each(paths: Sequence[Path], run: Callable[[Path], None]) -> int:
    """Apply ``run`` to every path. One that is refused does not stop the others."""
    status = 0
    for path in paths:
        try:
            run(path)
        except EpicourseError as error:
            print(error, file=sys.stderr)
            status = 1
    return status


def declare(command: Callable[..., argparse.ArgumentParser]) -> None:
    """Declare these sub-commands and their arguments."""

    def limits(sub: argparse.ArgumentParser) -> None:
        time, memory = "seconds of computing for one cell (30)", "megabytes for a notebook (2000)"
        sub.add_argument("--timeout", metavar="S", type=float, default=30, help=time)
        sub.add_argument("--memory", metavar="MB", type=float, default=2000, help=memory)

    which = "a number such as 04, or the path of a solution notebook"
    sub = command(assign)
    sub.add_argument("sets", metavar="SET", nargs="+", help=which)
    sub.add_argument("--out", metavar="DIR", type=Path, required=True)
    sub.add_argument("--repo", metavar="URL", help="print links into this git repository")
    sub.add_argument("--branch", default="main", help="its branch (main)")
    sub.add_argument("--hub", metavar="URL", help="your JupyterHub, for the nbgitpuller link")

    sub = command(check)
    sub.add_argument("notebook", metavar="NOTEBOOK", type=Path)
    limits(sub)

    sub = command(grade)
    sub.add_argument("set", metavar="SET", help=f"{which}, or the key of `epicourse sheet`")
    sub.add_argument("submissions", metavar="SUBMISSIONS", type=Path, help="a folder or a zip")
    sub.add_argument("--out", metavar="DIR", type=Path, required=True)
    worksheet = "Moodle's grading worksheet or Canvas's gradebook, to fill in"
    sub.add_argument("--worksheet", metavar="CSV", type=Path, help=worksheet)
    sub.add_argument("--column", metavar="NAME", help="the column that takes the grade")
    sub.add_argument("--jobs", metavar="N", type=int, help="notebooks at a time (one a core)")
    sub.add_argument("--rerun", action="store_true", help="run every notebook again")
    anyway = "grade although the handout differs from the solution"
    sub.add_argument("--anyway", action="store_true", help=anyway)
    limits(sub)

    sub = command(store)
    sub.add_argument("notebooks", metavar="NOTEBOOK", type=Path, nargs="+")
    sub.add_argument("--timeout", type=int, default=600, help="seconds for one cell (600)")

    sub = command(release)
    sub.add_argument("solutions", metavar="SOLUTION", type=Path, nargs="*", help="default: all")
    sub.add_argument("--out", metavar="DIR", type=Path, help="default: exercises/")
    sub.add_argument("--check", action="store_true", help="write nothing; fail if out of step")
