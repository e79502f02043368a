"""One equilibrium as some parameters vary, without building a model for each value."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..core.checks import Array
from ..core.errors import EpicourseError
from ..core.model import Model
from ..core.symbolic import derivative
from ..solvers.codegen import compile_expressions
from .delay.spectrum import Linear, rightmost
from .equilibria.reduction import has_formulas, integral_laws, reduce_at
from .linearisation import ON_AXIS, Linearisation

Found = TypeVar("Found", bound=tuple[Any, ...])
FINEST = 1 / 64  # the shortest step of a walk, as a share of its length


class Family:
    """As in :func:`equilibria`, totals are set aside and conserved sums keep their first value.

    So do quantities that a delay equation conserves with an integral over the past. Each gives a
    characteristic root at 0, and ``neutral`` counts them.
    """

    def __init__(self, model: Model, names: tuple[str, ...], at: Any, call: str) -> None:
        self.reduction, point = reduce_at(model, at, call, names)
        self.names, small = names, self.reduction.model
        self.code, self.start = Linearisation.of(small), np.array(list(point.values()))
        self.formulas = None
        if has_formulas(at):
            given = {model.parse(state).name: model.parse(x) for state, x in at.items()}
            formulas = tuple(given[state] for state in self.code.states)
            self.formulas = compile_expressions(formulas, (), tuple(small.values))
        laws = small.cached("integral laws", lambda: integral_laws(small, self.code.states))
        x = tuple(small.symbols[state] for state in self.code.states)
        rows = tuple(entry for law in laws for entry in (law, *(derivative(law, y) for y in x)))
        self.neutral, self.laws = len(laws), compile_expressions(rows, x, tuple(small.values))
        self.levels = self.laws(0.0, self.start, small.parameter_array()).reshape(-1, len(x) + 1)
        self.levels[:, 1:] = 0

    def solve(self, values: Array, guess: Array) -> tuple[Array, Linear]:
        """Return the equilibrium and its linear system. A formula in ``at`` overrides the guess."""
        p = self.reduction.parameters(dict(zip(self.names, values, strict=True)))

        def laws(x: Array) -> Array:
            return self.laws(0.0, x, p).reshape(self.levels.shape) - self.levels

        if self.formulas:
            found = self.code.settle(self.formulas(0.0, np.empty(0), p), p)
        else:
            found = self.code.settle(guess, p, laws if self.neutral else None)
        if found is None:
            raise EpicourseError("The equilibrium cannot be followed there.")
        if (found[1].delays < 0).any():
            raise EpicourseError("A delay is negative there.")
        return found


def walk(
    find: Callable[[Array, Array], Found],
    ends: tuple[Array, Array],
    x: Array,
    change: Array,
    amounts: bool = False,
) -> Found:
    """Carry the state ``x`` from one set of parameter values to another, on its own branch.

    ``find(values, guess)`` returns a tuple that begins with a state, and ``change`` estimates how
    far the state will move. A step is halved if it ends far from where it was aimed, as it may
    have jumped to another branch. A branch of ``amounts`` ends where a positive one reaches 0.
    """
    done, step = 0.0, 1.0
    while True:
        step = min(step, 1 - done)
        guess, last = x + step * change, done + step == 1
        try:
            found = find(ends[1] if last else ends[0] + (done + step) * (ends[1] - ends[0]), guess)
            new = found[0]
            vanished = amounts and ((new <= 1e-9 * x) & (x > 0)).any()
            if (amounts and (new < 0).any()) or (vanished and not last):
                raise EpicourseError("A state has fallen through 0 on the way there.")
        except EpicourseError:
            if step <= FINEST:
                raise
            step /= 2
            continue
        astray = np.abs(new - guess) > 0.2 * np.maximum(np.abs(x), np.abs(new))
        if step > FINEST and vanished:  # it must still be positive just before the end
            step -= FINEST
        elif step > FINEST and astray.any():
            step /= 2
        elif last:
            return found
        else:
            x, change, done, step = new, (new - x) / step, done + step, 2 * step


def leading_root(system: Linear, neutral: int = 0) -> complex:
    """Return the rightmost characteristic root, with a real part of 0 if that is round-off.

    Of the roots at 0, ``neutral`` many are set aside. If no other is left, the result is 0.
    """
    roots, rate = rightmost(system, 1 + neutral).tolist(), system.rate()
    # Where another root passes through 0, the double root there keeps only half of its digits.
    for root in sorted(roots, key=abs)[:neutral]:
        if abs(root) <= 1e-7 * rate:
            roots.remove(root)
    root = complex(roots[0] if roots else 0)
    return complex(0, root.imag) if abs(root.real) <= ON_AXIS * rate else root
