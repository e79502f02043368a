"""A family of problems is one Python file. Find such files, and draw variants from them."""

import functools
import hashlib
import random
import re
import runpy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import sympy as sp

from ...core.errors import EpicourseError, suggest
from ...core.report import latex
from ..course import source
from .posed_problem import Part, Problem

MAX_DRAWS = 2000
PLACE = re.compile(r"<<(\w+)>>")
KEYS = ("ask", "points", "solution", "rubric", "answer", "options", "symbols", "ranges")
CLASSES = tuple("SVEIJATRX")
# As much of a model as the printer needs to write βSI and not ISβ, with gains before losses.
BLACKBOARD: Any = SimpleNamespace(parameter_info={}, definitions=(), states=(*CLASSES, *"xyz"))


@dataclass(frozen=True)
class Family:
    """A file's wording, with its places ``<<name>>`` open, and the function that fills them."""

    path: Path
    title: str
    minutes: int
    statement: str
    parts: Sequence[Mapping[str, Any]]
    variant: Callable[[random.Random], Mapping[str, Any] | None]

    @property
    def name(self) -> str:
        return self.path.stem

    def values(self, seed: object) -> Mapping[str, Any]:
        """Return the numbers and formulas of one variant. A draw that gives None is repeated."""
        rng = random.Random(f"{self.name} {seed}")
        for _ in range(MAX_DRAWS):
            if (values := self.variant(rng)) is not None:
                return values
        raise EpicourseError(f"`variant` gave None {MAX_DRAWS} times in a row.")

    def problem(self, seed: object) -> Problem:
        """Return the variant for this seed."""
        try:
            return self.filled(self.values(seed))
        except Exception as error:
            kind = "" if isinstance(error, EpicourseError) else f"{type(error).__name__}: "
            raise EpicourseError(f"{self.path} could not make a problem. {kind}{error}") from error

    def filled(self, values: Mapping[str, Any]) -> Problem:
        """Return the problem that has these values."""
        parts = [_part(part, values) for part in self.parts]
        return Problem(self.name, self.title, self.minutes, _fill(self.statement, values), parts)


def stretch(seed: str) -> str:
    """Turn a lecturer's seed into a secret, slowly, so that seeds are costly to guess."""
    if not seed.strip():
        raise EpicourseError("The seed is empty. Give a few words that only you know.")
    return hashlib.pbkdf2_hmac("sha256", seed.encode(errors="replace"), b"epicourse", 600_000).hex()


def select(which: object) -> list[Family]:
    """Return the families of a lesson such as "05", or the one with this name or path."""
    text = str(which).strip()
    if text.endswith(".py"):
        if not Path(text).is_file():
            raise EpicourseError(f"There is no file {text}. Check the path.")
        return [load(Path(text))]
    # A lecturer's own files join those that were installed, and replace any of the same name.
    files = {p.stem: p for root in (source(), Path()) for p in root.glob("solutions/problems/*.py")}
    prefix = f"{text.zfill(2)}_" if text.isdecimal() else None
    names = [name for name in sorted(files) if name == text or (prefix and name.startswith(prefix))]
    if not names:
        lessons = sorted({name[:2] for name in files if name[:2].isdecimal()})
        advice = f"The lessons with problems are {', '.join(lessons)}."
        raise EpicourseError(
            f"There are no problems for `{text}`. {advice if prefix else suggest(text, files)}"
        )
    return [load(files[name]) for name in names]


def load(path: Path) -> Family:
    """Run a family's file, unless it has been run as it stands, and check what it declares."""
    return _load(path.resolve(), path.read_bytes())


@functools.cache
def _load(path: Path, content: bytes) -> Family:
    try:
        names = runpy.run_path(str(path))
    except Exception as error:
        raise EpicourseError(f"{path} does not run. {type(error).__name__}: {error}") from error
    needed = ("__doc__", "MINUTES", "STATEMENT", "PARTS", "variant")
    if missing := [name for name in needed if not names.get(name)]:
        what = ", ".join(missing).replace("__doc__", "a docstring for its title")
        raise EpicourseError(f"{path} lacks {what}. See docs/problems.md.")
    if not isinstance(names["MINUTES"], int) or names["MINUTES"] < 1:
        raise EpicourseError(f"{path}: MINUTES must be a positive whole number.")
    for number, part in enumerate(names["PARTS"], 1):
        if fault := _fault(part):
            raise EpicourseError(f"{path}: part {number} {fault} See docs/problems.md.")
    asked = [part["answer"] for part in names["PARTS"] if "answer" in part]
    if len(set(asked)) < len(asked):
        raise EpicourseError(f"{path}: two parts have the same `answer`. Rename one.")
    title = names["__doc__"].strip().partition("\n")[0].removesuffix(".")
    return Family(path, title, *(names[name] for name in needed[1:]))


def _fault(part: Mapping[str, Any]) -> str:
    if unknown := [key for key in part if key not in KEYS]:
        return f"has the unknown key `{unknown[0]}`. {suggest(unknown[0], KEYS)}"
    if missing := [key for key in KEYS[:3] if not part.get(key)]:
        return f"lacks `{missing[0]}`."
    if ("answer" in part) == ("rubric" in part):
        return "needs either an `answer` or a `rubric`."
    if "rubric" in part and sum(points for points, _ in part["rubric"]) != part["points"]:
        return "has a rubric that does not add up to its points."
    return ""


def _part(part: Mapping[str, Any], values: Mapping[str, Any]) -> Part:
    common = _fill(part["ask"], values), part["points"], _fill(part["solution"], values)
    if "rubric" in part:
        lines = (f"- **{points:g}** {_fill(text, values)}" for points, text in part["rubric"])
        return Part(*common, rubric="**Rubric.**\n\n" + "\n".join(lines))
    name, value = part["answer"], _value(part["answer"], values)
    if options := list(part.get("options", ())):
        if value not in options:
            raise EpicourseError(f"`{name}` is {value!r}, which is not among its options.")
        return Part(*common, name=name, answer=value, options=options)
    symbols = _fill(part.get("symbols", ""), values).split()
    return Part(
        *common,
        name=name,
        answer=_as_text(value, name, symbols),
        any_order=isinstance(value, set | frozenset),
        symbols=symbols,
        ranges={symbol: list(limits) for symbol, limits in part.get("ranges", {}).items()},
    )


def _value(name: str, values: Mapping[str, Any]) -> Any:
    if name not in values:
        raise EpicourseError(f"`variant` gives no `{name}`. {suggest(name, values)}")
    return values[name]


def _listed(value: Any) -> list[Any]:
    if isinstance(value, set | frozenset):
        return sorted(value, key=lambda entry: sp.default_sort_key(sp.sympify(entry)))
    return list(value)


def _as_text(value: Any, name: str, symbols: Sequence[str]) -> Any:
    """Write an answer as a student could type it."""
    if isinstance(value, sp.MatrixBase):
        value = value.tolist()
    if isinstance(value, list | tuple | set | frozenset) and value:
        return [_as_text(entry, name, symbols) for entry in _listed(value)]
    if not isinstance(value, int | float | Fraction | sp.Expr) or isinstance(value, bool):
        raise EpicourseError(f"`{name}` must be a number or SymPy, or else needs `options`.")
    formula = sp.sympify(value)
    if strays := sorted({symbol.name for symbol in formula.free_symbols} - set(symbols)):
        raise EpicourseError(f"`{name}` holds `{strays[0]}`, which is not among its `symbols`.")
    spelt = {sp.E: sp.Symbol("exp(1)"), sp.I: sp.Symbol("sqrt(-1)")}  # E and I are compartments
    return str(formula.xreplace(spelt))


def _fill(text: str, values: Mapping[str, Any]) -> str:
    """Fill each place. A value that is text may have places of its own."""

    def shown(place: re.Match[str]) -> str:
        value = _value(place[1], values)
        return PLACE.sub(shown, value) if isinstance(value, str) else _typeset(value)

    return PLACE.sub(shown, text).strip()


def _typeset(value: Any, *, is_rate: bool = False) -> str:
    if isinstance(value, Mapping):  # a system of equations: each left side, and its right side
        rows = (f"{left} &= {_typeset(right, is_rate=True)}" for left, right in value.items())
        return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"
    if isinstance(value, list | tuple | set | frozenset):
        return r",\ ".join(f"{{{_typeset(entry)}}}" for entry in _listed(value))
    if isinstance(value, str | float):
        return value if isinstance(value, str) else latex(value)
    formula = sp.sympify(value)
    has_classes = any(symbol.name in CLASSES for symbol in formula.free_symbols)
    text = latex(formula, BLACKBOARD if is_rate or has_classes else None).replace(r"\log", r"\ln")
    is_tall = r"\frac" in text or r"\begin" in text
    return text if is_tall else re.sub(r"\\(?:left|right)(?=[()])", "", text)
