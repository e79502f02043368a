"""One problem as it is posed: nothing but text and numbers, so that a key can store it."""

from dataclasses import dataclass, field
from typing import Any

from ..checks import expect

# A number may be given exactly, or to four significant digits.
TOLERANCE = 1e-3
ACCURACY = "Give numbers exactly, or to four significant digits."


@dataclass(frozen=True)
class Part:
    """One question. With a ``name`` it grades itself; without, a person marks it by the rubric.

    ``answer`` is a formula or an option as text, or a list of formulas, or a list of rows.
    """

    ask: str
    points: float
    solution: str
    rubric: str = ""
    name: str = ""
    answer: Any = None
    any_order: bool = False
    options: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    ranges: dict[str, list[float]] = field(default_factory=dict)

    @property
    def worth(self) -> str:
        return "1 point" if self.points == 1 else f"{self.points:g} points"

    @property
    def form(self) -> str:
        """Say how the answer is to be typed, without giving away how many entries it has."""
        if self.options:
            return "one of " + ", ".join(f'`"{option}"`' for option in self.options)
        names = ", ".join(f"`{symbol}`" for symbol in self.symbols)
        if not isinstance(self.answer, list):
            return f"a formula in {names}" if names else "a number"
        several = f"formulas in {names}" if names else "numbers"
        if isinstance(self.answer[0], list):
            return f"a matrix of {several}, as a list of rows"
        return f"a list of {several}, in any order" if self.any_order else f"a list of {several}"

    def judge(self, answer: Any) -> None:
        """Raise the one line that a student reads, unless ``answer`` is right."""
        if self.options:
            expect.choice(answer, self.options, self.answer)
        else:
            given = expect.expression(answer, self.symbols)
            expect.equivalent(
                given, self.answer, ranges=self.ranges, rtol=TOLERANCE, any_order=self.any_order
            )

    def tests(self) -> tuple[str, str]:
        """Return the same as two lines of a test cell: for the answer's form, and for its value."""
        if self.options:
            call = f"ec.expect.choice({self.name}, {self.options!r}"
            return f"{call})", f"{call}, {self.answer!r})"
        form = f"ec.expect.expression({self.name}, {self.symbols!r})"
        manner = f"ranges={self.ranges!r}, rtol={TOLERANCE}, any_order={self.any_order}"
        return form, f"ec.expect.equivalent({form}, {self.answer!r}, {manner})"


@dataclass(frozen=True)
class Problem:
    """A variant of the ``family`` of that name. All its text is Markdown with LaTeX."""

    family: str
    title: str
    minutes: int
    statement: str
    parts: list[Part]

    @property
    def points(self) -> float:
        return sum(part.points for part in self.parts)

    @property
    def lettered(self) -> list[tuple[str, Part]]:
        return [(chr(ord("a") + k), part) for k, part in enumerate(self.parts)]

    @property
    def wording(self) -> str:
        """All that a student is told. Two variants are the same if this is."""
        return "\n".join([self.statement, *(part.ask for part in self.parts)])

    def question(self, letter: str, part: Part) -> str:
        """Return one part's question. If the answer is to be typed, say under what name."""
        text = f"**({letter})** {part.ask}"
        if part.name:
            return f"{text}\n\n*{part.worth}.* Give `{part.name}`, {part.form}."
        return f"{text}\n\n*{part.worth}.*"

    def working(self, letter: str, part: Part) -> str:
        """Return one part's worked solution, with its rubric if it has one."""
        return f"**({letter})** {part.solution}\n\n{part.rubric}".strip()
