"""The sub-commands that draw on the problem bank."""

import argparse
from collections.abc import Callable
from pathlib import Path

SHORT_SEED = 12


def sheet(arguments: argparse.Namespace) -> int:
    """Write a different notebook of problems for each student on a roster, and a key to keep."""
    from ..classroom.problems.class_sheets import issue

    out = arguments.out
    key, new = issue(arguments.lessons, arguments.roster, arguments.seed, out, arguments.problems)
    for number, problem in enumerate(key.sheets[0].problems, 1):
        print(f"  {number}. {problem.title} ({problem.family}, {problem.minutes} minutes)")
    print(f"Sheets in {out / 'students'}: {len(key.sheets)}, of which new: {new}.")
    print(f"Keep {out / 'key'} to yourself. It holds the answers, and `epicourse grade` needs it.")
    _judge_seed(arguments.seed)
    return 0


def exam(arguments: argparse.Namespace) -> int:
    """Write an examination paper in several versions, each with a mark scheme, ready to print."""
    from ..classroom.problems.bank import select
    from ..classroom.problems.exam import write_exam

    options = {name: getattr(arguments, name) for name in ("versions", "minutes", "title")}
    families, minutes, files = write_exam(
        arguments.lessons, arguments.seed, arguments.out, **options
    )
    for number, family in enumerate(families, 1):
        print(f"  {number}. {family.title} ({family.name}, {family.minutes} minutes)")
    print(f"The problems take about {sum(f.minutes for f in families)} of the {minutes} minutes.")
    if left_out := [n for n in arguments.lessons if not any(f in families for f in select(n))]:
        print(f"There was no time for {', '.join(left_out)}. To cover them, raise --minutes.")
    print(f"Wrote {', '.join(file.name for file in files)} in {arguments.out}.")
    print("Open each in a browser, and print it on A4 or Letter.")
    _judge_seed(arguments.seed)
    return 0


def _judge_seed(seed: str) -> None:
    if len(seed) < SHORT_SEED:
        print("A student could guess so short a seed. For marks that count, use several words.")


def declare(command: Callable[..., argparse.ArgumentParser]) -> None:
    """Declare these sub-commands and their arguments."""
    for_sheet, for_exam = command(sheet), command(exam)
    for sub in (for_sheet, for_exam):
        which = "a number such as 04, or the name or path of one family of problems"
        sub.add_argument("lessons", metavar="LESSON", nargs="+", help=which)
        secret = "a few words that only you know; the same seed gives the same problems"
        sub.add_argument("--seed", metavar="TEXT", required=True, help=secret)
        sub.add_argument("--out", metavar="DIR", type=Path, required=True)

    roster = "a table with a column `student`, or an export from Canvas or Moodle"
    for_sheet.add_argument("--roster", metavar="CSV", type=Path, required=True, help=roster)
    for_sheet.add_argument("--problems", metavar="N", type=int, default=2, help="a lesson (2)")

    for_exam.add_argument("--versions", metavar="N", type=int, default=1, help="how many (1)")
    for_exam.add_argument("--minutes", metavar="M", type=int, help="the paper's length (90)")
    for_exam.add_argument("--title", default="Examination", help="printed at the top")
