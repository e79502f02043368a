"""A fresh problem in the notebook, with a check and a folded solution."""

import random
from dataclasses import dataclass
from typing import Any

from ...core.errors import EpicourseError, suggest
from ...core.report import Report, escape
from .bank import select
from .posed_problem import ACCURACY, Part, Problem


def practice(lesson: str | int, seed: int | None = None) -> "Practice":
    """Pose a problem on a lesson, to be done with a pen. Each call gives another.

    Parameters
    ----------
    lesson
        A lesson's number, such as ``"05"``; or the name or path of one family of problems.
    seed
        The same seed gives the same problem. Each problem shows its own.

    Examples
    --------
    >>> problem = ec.practice("05_gain_window", seed=1)
    >>> problem.title
    'A window for the gain'
    >>> problem.check(lowest=1000)
    ✗ (a) lowest: That is not the right answer yet.
    """
    families = select(lesson)
    if seed is None:
        seed = random.SystemRandom().randrange(10_000)
    family = random.Random(f"family {seed}").choice(families)
    return Practice(family.problem(seed), str(lesson), seed)


@dataclass(frozen=True, repr=False)
class Practice(Report):
    """A problem on show. :meth:`check` judges answers; the worked solution is folded below it."""

    problem: Problem
    lesson: str
    seed: int

    @property
    def title(self) -> str:
        return self.problem.title

    def check(self, **answers: Any) -> "Judged":
        """Judge any of the answers, each given by its name. Formulas and options go in quotes."""
        parts = {part.name: (letter, part) for letter, part in self.problem.lettered if part.name}
        if not parts:
            raise EpicourseError("This problem asks for proofs. Compare yours with the solution.")
        for name in answers.keys() - parts.keys():
            raise EpicourseError(f"This problem does not ask for `{name}`. {suggest(name, parts)}")
        asked = [pair for name, pair in parts.items() if name in answers or not answers]
        return Judged([_judge(letter, part, answers.get(part.name, ...)) for letter, part in asked])

    def _markdown(self) -> str:
        problem = self.problem
        blocks = [f"**{problem.title}** (about {problem.minutes} minutes)", problem.statement]
        blocks += [problem.question(*pair) for pair in problem.lettered]
        call = f"ec.practice({self.lesson!r}, seed={self.seed})"
        if blanks := ", ".join(f"{part.name}=..." for part in problem.parts if part.name):
            blocks.append(f"{ACCURACY} Put formulas in quotes. To check your answers, run")
            blocks.append(f"```python\n{call}.check({blanks})\n```")
        else:
            blocks.append(f"To see this problem again, run `{call}`.")
        blocks.append("<details><summary>Worked solution</summary>")
        blocks += [problem.working(*pair) for pair in problem.lettered]
        return "\n\n".join([*blocks, "</details>"])

    def __repr__(self) -> str:  # plain text cannot fold the solution away
        return super().__repr__().partition("\n\n<details>")[0]


@dataclass(frozen=True, repr=False)
class Judged(Report):
    """One line for each answer that was checked. It is true if all of them passed."""

    lines: list[str]

    def __bool__(self) -> bool:
        return all(line.startswith("✓") for line in self.lines)

    def _markdown(self) -> str:
        return "  \n".join(map(escape, self.lines))


def _judge(letter: str, part: Part, answer: Any) -> str:
    label = f"({letter}) {part.name}"
    if answer is ...:
        return f"○ {label}: not attempted yet."
    try:
        part.judge(answer)
    except EpicourseError as error:
        return f"{getattr(error, 'mark', '✗')} {label}: {error}"
    return f"✓ {label}: passed."
