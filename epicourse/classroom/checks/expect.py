"""Checks for the test cells of an exercise notebook. See docs/exercises.md.

A test cell is one ``with ec.expect.answers(...)`` block of checks. No check prints the value that
it expected. Each takes a ``hint``: the one line that a student reads when it fails.

>>> ec.expect.equivalent("(a + b)^2", "a^2 + 2*a*b + b^2")
"""

import re
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ...core.errors import EpicourseError, suggest
from ...core.model import Model
from ...core.parser import canonical
from . import typed_maths
from .own_work import unaided
from .verdict import Block, CheckFailed

__all__ = [
    "answers",
    "choice",
    "close",
    "converges",
    "equivalent",
    "expression",
    "model",
    "number",
    "parts",
    "that",
    "unaided",
]

_WRONG = "That is not the right answer yet."


def answers(*names: str, points: float | None = None) -> AbstractContextManager[None]:
    """Open the checks on the variables or functions with these names.

    The block ends in one line: passed, not attempted yet, or the first thing that went wrong,
    whether that was a check or an error in the student's code. Inside :func:`parts`, it earns
    its ``points``. A name such as ``"limits[0]"`` stands for one entry.

    Examples
    --------
    >>> root = 2**0.5
    >>> with ec.expect.answers("root"):
    ...     ec.expect.close(root**2, 2, "Its square should be 2.")
    ✓ root: passed.
    """
    if not names or not all(re.fullmatch(r"[^\W\d]\w*(\[\w+\])?", str(name)) for name in names):
        raise EpicourseError('`answers` takes the names of variables in quotes: answers("peak").')
    return Block(names, points, sys._getframe(1))


def parts() -> AbstractContextManager[None]:
    """Hold several :func:`answers` blocks, each of which earns its own share of the cell's points.

    Examples
    --------
    >>> low, high = 1, 2
    >>> with ec.expect.parts():
    ...     with ec.expect.answers("low", points=1):
    ...         ec.expect.close(low, 1)
    ...     with ec.expect.answers("high", points=2):
    ...         ec.expect.close(high, 2)
    ✓ low: passed.
    ✓ high: passed.
    """
    return Block((), None, sys._getframe(1))


def that(condition: Any, hint: str) -> None:
    """Check that a property holds; for an array or a list, that it holds in every entry.

    Examples
    --------
    >>> ec.expect.that(np.diff([9, 7, 4]) < 0, "S should fall.")
    """
    entries = np.asarray(condition, dtype=object).ravel()
    truths = (bool, np.bool_, type(sp.true))
    if not (entries.size and all(isinstance(entry, truths) and entry for entry in entries)):
        raise CheckFailed(hint)


def number(answer: Any, shape: int | tuple[int, ...] | None = ()) -> Any:
    """Check that the answer is a finite number, or an array of them, and return it as such.

    ``shape=None`` allows any shape. SymPy numbers, and text such as ``"1/3"``, are converted.

    Examples
    --------
    >>> ec.expect.number("1/4"), ec.expect.number([1, sp.Rational(1, 2)], shape=2)
    (0.25, array([1. , 0.5]))
    """
    wanted = (shape,) if isinstance(shape, int) else shape
    if answer is None:
        raise CheckFailed("Got None, not a number. If it comes from a function, add `return`.")
    if isinstance(answer, str | sp.Interval):
        answer = typed_maths.read(answer)
    elif isinstance(answer, list | tuple):
        answer = [typed_maths.read(entry) if isinstance(entry, str) else entry for entry in answer]
    try:
        values = np.array(list(answer) if isinstance(answer, set) else answer, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        got = f"this {type(answer).__name__}"
        for entry in answer if isinstance(answer, list) else [answer]:
            if isinstance(entry, sp.Basic | sp.MatrixBase):
                typed_maths.question_calls(entry)
                if names := sorted(map(str, entry.free_symbols)):
                    got = f"a formula with symbols in it, such as `{names[0]}`"
        raise CheckFailed(f"Expected {_describe(wanted)}, not {got}.") from None
    if wanted and values.shape == (*wanted, 1):  # each row was typed as a text, such as "(3, 0)"
        values = values.reshape(wanted)
    if wanted is not None and values.shape != wanted:
        # A row, a column and a list of the same length are the same answer.
        if len(wanted) > 1 or values.squeeze().shape != tuple(n for n in wanted if n != 1):
            raise CheckFailed(f"Expected {_describe(wanted)}, not {_describe(values.shape)}.")
        values = values.reshape(wanted)
    if not np.isfinite(values).all():
        raise CheckFailed("Got NaN or infinity. Look for a division by 0 or an overflow.")
    result = values if values.imag.any() else values.real
    return result if result.ndim else result.item()


def _describe(shape: tuple[int, ...] | None) -> str:
    if shape is None:
        return "numbers"
    if len(shape) > 1:
        return f"an array of shape {shape}"
    return f"a list of length {shape[0]}" if shape else "one number"


def close(
    answer: Any,
    expected: Any,
    hint: str = _WRONG,
    *,
    rtol: float = 1e-6,
    atol: float | None = None,
    any_order: bool = False,
) -> None:
    """Check a number, an array or a dictionary of them: ``|error| <= atol + rtol*|expected|``.

    Left out, ``atol`` is 1e-9 where the expected value is 0, and 0 elsewhere.

    Examples
    --------
    >>> ec.expect.close([-2, -1.0000001], [-1, -2], any_order=True)
    """
    if isinstance(expected, Mapping):
        for given, right in _by_key(answer, expected):
            close(given, right, hint, rtol=rtol, atol=atol, any_order=any_order)
        return
    right = np.asarray(number(expected, None))
    given = np.asarray(number(answer, right.shape))

    def same(a: Any, b: Any) -> bool:
        slack = np.where(b == 0, 1e-9, 0.0) if atol is None else atol
        return bool(np.all(np.abs(a - b) <= slack + rtol * np.abs(b)))

    that(_pair_up(list(given), list(right), same) if any_order else same(given, right), hint)


def expression(answer: Any, names: str | Collection[str] | None = None) -> Any:
    """Check that the answer is a formula in ``names`` alone, and return it as SymPy.

    Text is parsed, never evaluated; it may leave out ``*``, or be simple LaTeX. A list or a matrix
    comes back as a matrix. The symbols of the result carry no assumptions, so ``.subs("x", 1)`` and
    ``model.symbols`` both fit them.

    Examples
    --------
    >>> ec.expect.expression("1 - γ/β", "beta gamma").subs({"beta": 4, "gamma": 1})
    3/4
    """
    if names is None:
        return typed_maths.read(answer)
    allowed = _names(names)
    formula = typed_maths.read(answer, allowed)
    symbols, functions = typed_maths.declared_by(formula)
    for name in sorted(symbols - set(allowed)):
        raise CheckFailed(f"`{name}` should not be in it. {suggest(name, allowed)}")
    for name in sorted(functions - set(allowed)):
        raise CheckFailed(f"`{name}` is not a known function. Write products with `*`.")
    return formula


def _names(names: str | Collection[str]) -> list[str]:
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    return [canonical(name) for name in listed]


def equivalent(
    answer: Any,
    expected: Any,
    hint: str = _WRONG,
    *,
    ranges: typed_maths.Ranges | None = None,
    rtol: float = 1e-8,
    any_order: bool = False,
) -> None:
    """Check a formula, or a list, matrix or dictionary of formulas, written in any form.

    Symbols are matched by name. The two sides are compared at 24 fixed points, with each symbol
    between 0.2 and 5 unless ``ranges`` says otherwise, as in ``{"x": (-1, 1)}``.

    Examples
    --------
    >>> ec.expect.equivalent("(beta - gamma)/beta", "1 - gamma/beta")
    """
    if isinstance(expected, Mapping):
        for given, right in _by_key(answer, expected):
            equivalent(given, right, hint, ranges=ranges, rtol=rtol, any_order=any_order)
        return
    right = typed_maths.read(expected, functions=None)
    symbols, functions = typed_maths.declared_by(right)
    given = typed_maths.read(answer, symbols, functions).replace(  # a(b), where a is no function
        lambda f: isinstance(f, AppliedUndef) and f.name in symbols - functions,
        lambda f: sp.Symbol(f.name) * f.args[0],
    )
    if given.free_symbols <= right.free_symbols:  # or else it is wrong however it is read
        typed_maths.question_calls(given, functions)
    if _form(given) != _form(right):
        raise CheckFailed(f"Expected {_form(right)}, not {_form(given)}.")
    given, right = (list(side) if side.is_Matrix else [side] for side in (given, right))
    limits = {canonical(name): pair for name, pair in (ranges or {}).items()}

    def same(a: sp.Expr, b: sp.Expr) -> bool:
        return typed_maths.agree(a, b, limits, rtol)

    that(_pair_up(given, right, same) if any_order else all(map(same, given, right)), hint)


def _form(formula: Any) -> str:
    if not formula.is_Matrix or len(formula) == 1:
        return "one formula"
    if min(formula.shape) <= 1:
        return f"a list of {len(formula)} formulas"
    return f"a {formula.rows} × {formula.cols} matrix"


def converges(
    error: Callable[[Any], Any],
    order: float,
    steps: Sequence[float],
    hint: str = "",
    *,
    tolerance: float = 0.25,
) -> None:
    """Check that the largest entry of ``error(h)`` falls like ``h**order`` over ``steps``.

    Examples
    --------
    >>> ec.expect.converges(lambda h: np.sin(h) / h - 1, 2, [0.1, 0.05, 0.025])
    """
    if len(set(steps)) < 2 or min(steps) <= 0:
        raise EpicourseError("`converges` needs two or more different positive steps.")
    errors = [np.max(np.abs(number(error(h), None))) for h in steps]
    that(min(errors) > 0, f"The error is exactly 0, which this method cannot give. {hint}".strip())
    measured = round(np.polyfit(np.log(steps), np.log(errors), 1)[0], 2) + 0.0
    message = f"The error behaves like h^{measured:.1f}, not h^{order:g}. {hint}"
    that(abs(measured - order) <= tolerance, message.strip())


def model(answer: Any, states: str | Collection[str] | Mapping[str, Any], hint: str = "") -> Model:
    """Check that the answer is a model with these states, in any order, and return it.

    Given a dictionary, also check the right-hand side of each state, with definitions written out.

    Examples
    --------
    >>> decay = ec.Model({"I": "-gamma*I"}, parameters={"gamma": 0.1}, initial={"I": 1})
    >>> ec.expect.model(decay, {"I": "-I*gamma"}).states
    ('I',)
    """
    if not isinstance(answer, Model):
        raise CheckFailed(f"Expected an ec.Model, not {type(answer).__name__}.")
    names = _names(states)
    that(set(answer.states) == set(names), f"The states should be {', '.join(names)}.")
    if isinstance(states, Mapping):
        for state, formula in zip(names, states.values(), strict=True):
            wrong = f"The equation for {state} is not right yet. {hint}".strip()
            right = answer.parse(formula, f"d{state}/dt")
            named, _ = typed_maths.declared_by(right)  # a parameter may stand for its number
            values = {sp.Symbol(k): x for k, x in answer.parameters.items() if k not in named}
            equivalent(answer.rhs[state].xreplace(values), right, wrong)
    return answer


def choice(answer: Any, options: Collection[Any], correct: Any = None, hint: str = _WRONG) -> Any:
    """Check that the answer is one of ``options``, and the ``correct`` one if that is given.

    Case, spaces and hyphens do not matter. Returns the option that was chosen.

    Examples
    --------
    >>> ec.expect.choice("Stable  Node", ["saddle", "stable node"])
    'stable node'
    """

    def plain(value: Any) -> str:
        return " ".join(re.sub(r"(?<=[a-z])-(?=[a-z])", " ", str(value).casefold()).split())

    chosen = [option for option in options if plain(option) == plain(answer)]
    that(bool(chosen), f"Answer with one of {', '.join(repr(option) for option in options)}.")
    that(correct is None or plain(correct) == plain(answer), hint)
    return chosen[0]


def _by_key(answer: Any, expected: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """Pair the values of two dictionaries whose keys are the same names."""
    given = {canonical(k): v for k, v in answer.items()} if hasattr(answer, "items") else {}
    keys = [canonical(key) for key in expected]
    that(set(given) == set(keys), f"Expected a dictionary with the keys {', '.join(keys)}.")
    return [(given[key], value) for key, value in zip(keys, expected.values(), strict=True)]


def _pair_up(given: list[Any], right: list[Any], same: Callable[[Any, Any], bool]) -> bool:
    """Whether each entry of ``right`` can be matched with its own entry of ``given``."""
    from scipy.optimize import linear_sum_assignment

    matches = np.array([[same(a, b) for a in given] for b in right]).reshape(len(right), len(given))
    return bool(matches[linear_sum_assignment(matches, maximize=True)].all())
