"""Read a student's formula, and compare two formulas without asking SymPy to simplify.

Two formulas count as the same when they agree at a fixed set of sample points. That takes the same
short time whatever they look like, and gives the same verdict at home and in grading. The values
come from our own walk, since ``lambdify`` cannot tell how much has cancelled on the way.
"""

import cmath
import math
import random
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ...core.errors import EpicourseError
from ...core.parser import FUNCTIONS, MAX_DEPTH, MAX_LENGTH, canonical, parse
from .translator import Translator, spelling, tidy
from .verdict import Unclear, note_reading

Ranges = Mapping[str, Sequence[float]]

SAMPLES = 24
DEFAULT_RANGE = (0.2, 5.0)
# What these letters mean where the question has not declared them.
CONSTANTS = {"e": sp.E, "E": sp.E, "i": sp.I}


def read(answer: Any, names: Collection[str] = (), functions: Collection[str] | None = ()) -> Any:
    """Return an expression, or a matrix for a matrix or a list, in symbols without assumptions.

    ``names`` and ``functions`` are what the question declares; see ``Translator``.
    """
    typed = answer
    if isinstance(answer, str):
        answer = _entries(answer)
    elif isinstance(answer, sp.MatrixBase | np.ndarray):
        answer = answer.tolist()
    elif isinstance(answer, sp.Interval):
        answer = [answer.start, answer.end]
    if isinstance(answer, list | tuple | set | sp.FiniteSet | sp.Tuple):
        rows = [list(row) if isinstance(row, list | tuple) else [row] for row in answer]
        if len({len(row) for row in rows}) > 1:
            raise EpicourseError("The rows of your matrix differ in length.")
        formula = sp.Matrix([[_read_one(x, names, functions) for x in row] for row in rows])
    else:
        formula = _read_one(answer, names, functions)
    if isinstance(typed, str) and functions is not None:
        note_reading(typed, formula)
    return formula


def declared_by(expected: Any) -> tuple[set[str], set[str]]:
    """Return the names of the symbols, and of the unknown functions, in a formula."""
    return {s.name for s in expected.free_symbols}, {f.name for f in expected.atoms(AppliedUndef)}


def question_calls(formula: Any, functions: Collection[str] = ()) -> None:
    """Ask about a name with a bracket after it, where no function of that name was expected."""
    for name in sorted(declared_by(formula)[1] - set(functions)):
        raise Unclear(f"Is `{name}(...)` a product? Then write `{name}*(...)`.")


def _entries(text: str) -> Any:
    """Return the entries of a list or a matrix that is typed as one text, or else the text."""
    if matrix := re.search(
        r"(?s)\A[$\s]*(?:\\b|\x08)egin\{[pb]?matrix\}(.*)\\end\{\w+\}[$\s]*\Z", text
    ):
        return [row.split("&") for row in matrix[1].split("\\\\") if row.strip()]
    inner = re.fullmatch(r"(?s)\s*[\[({](.*)[\])}]\s*", tidy(text[:MAX_LENGTH]))
    if not inner or len(text) > MAX_LENGTH:
        return text
    entries, depth = [""], 0
    for character in inner[1]:
        depth += (character in "([{") - (character in ")]}")
        if not 0 <= depth <= MAX_DEPTH:
            return text
        if character == "," and not depth:
            entries.append("")
        else:
            entries[-1] += character
    return [_entries(entry) for entry in entries] if len(entries) > 1 else text


def _read_one(answer: Any, names: Collection[str], functions: Collection[str] | None) -> sp.Expr:
    if isinstance(answer, str):
        strict = Translator(answer, names, functions).read()
        words = re.findall(r"[^\W\d]\w*", strict)
        free = {word for word in words if word.lower() not in FUNCTIONS and word != "pi"}
        try:
            formula = parse(strict, {*free, *names}, "your answer")
        except EpicourseError as error:
            raise Unclear(str(error)) from None
        calls = (f for f in formula.atoms(AppliedUndef) if f.name in ("Gamma", "gamma"))
        formula = formula.xreplace({f: sp.gamma(*f.args, evaluate=False) for f in calls})
    else:
        formula = _from_sympy(answer)

    def meaning(symbol: sp.Symbol) -> sp.Expr:
        name = tidy(symbol.name).replace(" ", "")
        same = [other for other in names if spelling(other) == spelling(name)]
        if name in names or len(same) == 1:
            return sp.Symbol(name if name in names else same[0])
        if functions is None:  # in a check's own formula e is a name, unless it is only a base
            is_base = isinstance(answer, str) and not re.search(r"\be\b(?!\^)", strict)
            return sp.E if name == "e" and is_base else sp.Symbol(name)
        return CONSTANTS.get(name, sp.Symbol(name))

    formula = formula.xreplace({symbol: meaning(symbol) for symbol in formula.free_symbols})
    if isinstance(answer, str) and functions is not None:
        note_reading(answer, formula)
    return formula


def _from_sympy(answer: Any) -> sp.Expr:
    if isinstance(answer, sp.Poly):
        answer = answer.as_expr()
    try:
        formula = sp.sympify(answer, strict=True)
    except sp.SympifyError:
        formula = None
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        kind = "None" if answer is None else type(answer).__name__
        raise EpicourseError(f'Give a SymPy expression or text such as "a*x + b", not {kind}.')
    if formula.has(sp.nan, sp.zoo):
        raise EpicourseError("Your formula is undefined. Look for a division by 0.")
    return formula.replace(lambda e: isinstance(e, sp.Derivative), lambda e: e.doit(deep=False))


def agree(answer: sp.Expr, expected: sp.Expr, ranges: Ranges, rtol: float) -> bool:
    """Whether the two agree at every sample point at which ``expected`` is defined."""
    symbols = answer.free_symbols | expected.free_symbols
    compared = 0
    for sample in range(SAMPLES):
        point = {s: _sample(s.name, sample, ranges.get(s.name, DEFAULT_RANGE)) for s in symbols}
        try:
            right, right_scale = _evaluate(expected, point)
        except ArithmeticError:
            continue
        try:
            given, given_scale = _evaluate(answer, point)
        except ArithmeticError:
            return False
        if abs(given - right) > rtol * abs(right) + 1e-12 * (given_scale + right_scale):
            return False
        compared += 1
    if not compared:
        raise EpicourseError("The formula in this check is undefined. Give `ranges` where it is.")
    return True


def _sample(name: str, sample: int, limits: Sequence[float]) -> float:
    low, high = limits
    share = random.Random(f"{name} {sample}").random()
    return low * (high / low) ** share if low > 0 else low + (high - low) * share


def _evaluate(formula: Any, point: Mapping[sp.Symbol, float]) -> tuple[complex, float]:
    """Return the value, and the size it would have if no terms cancelled, which scales rounding."""
    if formula.is_Symbol:
        return point[formula], abs(point[formula])
    if isinstance(formula, sp.Piecewise):
        for branch, condition in formula.args:
            if _holds(condition, point):
                return _evaluate(branch, point)
        raise ArithmeticError
    if formula.args and not isinstance(
        formula, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Min | sp.Max
    ):
        raise EpicourseError(f"Work out the {type(formula).__name__} in your formula first.")
    parts = [_evaluate(part, point) for part in formula.args]
    values, scales = [value for value, _ in parts], [scale for _, scale in parts]
    if formula.is_Add:
        value, scale = sum(values), sum(scales)
    elif formula.is_Mul:
        value, scale = math.prod(values), math.prod(scales)
    else:
        value = _apply(formula, values)
        scale = abs(value)
    if not (cmath.isfinite(value) and math.isfinite(scale)):
        raise ArithmeticError
    return value, scale


def _apply(formula: Any, values: list[complex]) -> complex:
    if isinstance(formula, AppliedUndef):  # such as I(t - tau): any function fixed by the name does
        phase = _sample(canonical(formula.name), 0, DEFAULT_RANGE)
        return 2 + cmath.sin(phase + sum(k * value for k, value in enumerate(values, 1)))
    try:
        if formula.is_Pow:
            return complex(values[0]) ** values[1]
        numbers = [sp.sympify(value if value.imag else float(value.real)) for value in values]
        return complex(formula.func(*numbers) if values else formula)
    except (TypeError, ValueError):
        raise ArithmeticError from None


def _holds(condition: Any, point: Mapping[sp.Symbol, float]) -> bool:
    if condition.is_Relational:
        return bool(condition.func(*(float(_evaluate(x, point)[0].real) for x in condition.args)))
    parts = [_holds(part, point) for part in condition.args]
    return bool(condition.func(*parts) if parts else condition)
