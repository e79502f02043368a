"""A model near a state of rest: its matrices, with the delays kept apart, and Newton's method."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from ..core.checks import Array
from ..core.errors import EpicourseError
from ..core.model import Model
from ..core.symbolic import derivative, jacobian
from ..core.view import require_model
from ..solvers.codegen import compile_expressions
from ..solvers.failures import describe
from .delay.spectrum import Linear

ON_AXIS = 1e-13  # a real part this small, beside the model's rates, is round-off

Partials = dict[tuple[int, tuple[int, ...]], sp.Expr]  # by equation, and by states differentiated


def active_states(model: Model) -> list[str]:
    """Return the states that matter for stability: all but the running totals."""
    return [state for state in model.states if state not in model.totals]


def delay_jacobians(model: Model, rhs: list[sp.Expr]) -> dict[sp.Expr, sp.ImmutableMatrix]:
    """Return the Jacobian of ``rhs`` at rest for each delay, with the present, 0, first."""
    states = active_states(model)
    terms: dict[sp.Expr, dict[str, sp.Expr]] = {sp.S.Zero: {s: model.symbols[s] for s in states}}
    plain = {}
    for lag in model.lags:
        stand_in = terms.setdefault(lag.delay, {}).setdefault(lag.state, sp.Dummy())
        plain[lag.term] = stand_in
    at_rest = {x: model.symbols[state] for row in terms.values() for state, x in row.items()}
    rhs = [formula.xreplace(plain) for formula in rhs]
    return {
        delay: jacobian(rhs, [row.get(state, sp.Dummy()) for state in states]).xreplace(at_rest)
        for delay, row in terms.items()
    }


def partials(model: Model, order: int, numbers: Mapping[sp.Symbol, float]) -> Partials:
    """Return the derivatives of the active rates up to an order, without repeats or plain zeros.

    The ``numbers`` go in first: with p = 2, the third derivative of xᵖ is then 0, and not 0/0.
    """
    x = [model.symbols[state] for state in active_states(model)]
    rules = {symbol: sp.Float(value) for symbol, value in numbers.items()}
    level: Partials = {(row, ()): model.rhs[y.name].xreplace(rules) for row, y in enumerate(x)}
    found: Partials = {}
    for _ in range(order):
        level = {
            (row, (*columns, k)): derivative(formula, x[k])
            for (row, columns), formula in level.items()
            for k in range(max(columns, default=0), len(x))
            if formula.has(x[k])
        }
        found |= level
    return found


def require_rest(model: Model, call: str) -> None:
    """Refuse a model whose equilibria are not judged by characteristic roots."""
    require_model(model, call)
    other = {"impulses": "floquet", "fractional": "matignon", "noise": "growth_exponent"}
    for kind in model.kinds:
        if kind in other:
            what = "a fractional order" if kind == "fractional" else kind
            raise EpicourseError(
                f"`{call}` is not for a model with {what}. Remove that, or use `ec.{other[kind]}`."
            )
    require_autonomous(model, call)


def require_autonomous(model: Model, call: str) -> None:
    """Refuse a model that has no equilibrium to judge."""
    if not model.autonomous:
        raise EpicourseError(
            f"`{call}` needs equations without `t`, apart from delayed states. Give the "
            "parameters constant values."
        )
    if not active_states(model):
        raise EpicourseError("No equation of this model depends on a state: it has no stability.")


class Linearisation:
    """Compiled code for a model's active states. ``p`` is a ``parameter_array()``."""

    def __init__(self, model: Model) -> None:
        self.states = active_states(model)
        matrices = delay_jacobians(model, [model.rhs[state] for state in self.states])
        rates = [model.undelayed()[state] for state in self.states]
        sizes = [sp.Add(*(sp.Abs(x, evaluate=False) for x in sp.Add.make_args(f))) for f in rates]
        entries = [entry for matrix in matrices.values() for entry in matrix]
        symbols = tuple(model.symbols[state] for state in self.states)
        outputs = (*rates, *sizes, *entries, *list(matrices)[1:])
        self._code = compile_expressions(outputs, symbols, tuple(model.values))
        self._matrices = len(matrices)

    @classmethod
    def of(cls, model: Model) -> "Linearisation":
        """Return the code, which all models that differ only in their numbers share."""
        return model.cached("linearisation", lambda: cls(model))

    def __call__(self, x: Array, p: Array) -> tuple[Array, Array, Linear]:
        """Return the rates at ``x``, the sizes of the terms in them, and the linear system."""
        n, out = x.size, self._code(0.0, x, p)
        end = 2 * n + self._matrices * n * n
        matrices = out[2 * n : end].reshape(-1, n, n)
        return out[:n], out[n : 2 * n], Linear(matrices[0], matrices[1:], out[end:])

    def settle(
        self, x: Array, p: Array, laws: Callable[[Array], Array] | None = None
    ) -> tuple[Array, Linear] | None:
        """Return the equilibrium that Newton's method finds from ``x``, with its linear system.

        ``laws(x)`` gives a row for each further equation: its residual, and then its gradient.
        """
        first = np.abs(x)
        for attempt in range(40):
            rates, sizes, system = self(x, p)
            matrix = system.jacobian()
            if laws is not None:
                more = laws(x)
                rates, matrix = np.append(rates, more[:, 0]), np.vstack([matrix, more[:, 1:]])
                sizes = np.append(sizes, np.zeros(len(more)))
            if not (np.isfinite(rates).all() and np.isfinite(matrix).all()):
                return None
            rows = np.maximum(sizes, np.abs(matrix) @ np.abs(x))
            if (np.abs(rates) <= (1e-14 if attempt < 5 else 1e-11) * rows).all():
                return x, system
            # Least squares, since a conserved total makes the matrix singular.
            columns, rows = np.where(x != 0, np.abs(x), 1.0), np.where(rows > 0, rows, 1.0)
            step = np.linalg.lstsq(matrix * columns / rows[:, None], rates / rows, rcond=1e-13)[0]
            x = x - np.where((x == 0) & (np.abs(step) < 1e-12), 0.0, step * columns)
            x[np.abs(x) < 1e-13 * first] = 0.0
        return None


def equilibrium_near(model: Model, at: Any) -> tuple[Array, Linear]:
    """Read ``at``, which must be an equilibrium to about four digits, and polish it."""
    code, point, p = Linearisation.of(model), model.point(at), model.parameter_array()
    x = np.array([point[state] for state in code.states])
    rates, sizes, system = code(x, p)
    matrix = system.jacobian()
    if not (np.isfinite(rates).all() and np.isfinite(matrix).all()):
        where = describe(model, np.array([point.get(state, 0.0) for state in model.states]))
        raise EpicourseError(
            f"The equations have no finite derivative at {where}, so they cannot be linearised "
            "there. Look for a division by 0, a root or a logarithm."
        )
    allowed = 1e-3 * np.maximum(sizes, np.abs(matrix) @ np.abs(x))
    # Round-off in a state that should be 0 is no reason to refuse.
    allowed += 1e-12 * np.abs(matrix).sum(axis=1) * max(np.abs(x).max(), 1.0)
    for state, rate, limit in zip(code.states, rates, allowed, strict=True):
        if abs(rate) > limit:
            raise EpicourseError(
                f"This point is not an equilibrium: the rate of {state} is {rate:.4g} there. Take "
                "one from `ec.equilibria(model)`."
            )
    found = code.settle(x, p)
    near = found and np.allclose(found[0], x, rtol=0.01, atol=1e-9 * max(np.abs(x).max(), 1.0))
    return found if found and near else (x, system)
