"""How a whole solution answers to the parameters and the initial values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.parser import canonical
from ...core.report import Report, number, table
from ...core.runs.solution import Solution
from ...core.symbolic import derivative, evaluate, exact
from ...core.view import require_model
from ...solvers.kernel import AFTER
from ...solvers.policy import Policy
from ...solvers.solve import solve
from .local_indices import chosen_values, symbol_of

TIMES = 401
_STEP, _RTOL = 1e-4, 1e-10  # of a central difference, and of the runs that enter it
_FRACTIONAL_STEPS = 4000


@dataclass(frozen=True, repr=False, eq=False)
class TrajectorySensitivity(Report):
    """The result of :func:`trajectory_sensitivity`.

    ``result["I", "beta"]`` is ∂I/∂β at the times ``result.t``.

    Attributes
    ----------
    derivatives : array of shape (names, states, times)
    values
        The value of each varied name.
    solution
        The run itself, at the same times.
    method
        "the sensitivity equations" or "central differences".
    """

    t: Array
    derivatives: Array
    values: dict[str, float]
    solution: Solution
    method: str

    def __getitem__(self, key: tuple[str, str]) -> Array:
        if not isinstance(key, tuple) or len(key) != 2:
            raise EpicourseError('Ask for a state and a varied name, as in ["I", "beta"].')
        states, names = self.solution.states, list(self.values)
        state = checks.one_of(key[0], states, "a state of this model")
        name = checks.one_of(canonical(key[1]), names, "one of the varied names")
        return np.asarray(self.derivatives[names.index(name), states.index(state)])

    def scaled(self, state: str) -> dict[str, Array]:
        """Return θ ∂x/∂θ by name: a hundred times the change in x for a rise of 1 % in θ."""
        return {name: value * self[state, name] for name, value in self.values.items()}

    def _markdown(self) -> str:
        model = self.solution.model
        states = model.states[:8]
        rows = (
            [symbol_of(model, name), *(number(abs(size * self[s, name]).max(), 4) for s in states)]
            for name, size in self.values.items()
        )
        title = rf"**Largest size of $\theta\,\partial x/\partial\theta$**, by {self.method}"
        return f"{title}\n\n{table(['θ', *states], rows)}"


def trajectory_sensitivity(
    model: Model,
    t_end: float,
    parameters: Sequence[str] | None = None,
    *,
    t_eval: Any = None,
    policy: Policy | None = None,
) -> TrajectorySensitivity:
    """Return the derivative of every state in each of some parameters, as a function of time.

    For an ordinary model, z = ∂x/∂θ solves z' = (∂f/∂x) z + ∂f/∂θ beside the model itself. With a
    delay, impulses, a fractional order, a step or a policy, central differences are used.

    Parameters
    ----------
    parameters
        By default all constant ones. A state stands for its initial value.
    t_eval
        The times to store; by default 401, evenly spaced.

    Examples
    --------
    >>> decay = ec.Model({"x": "-k*x"}, parameters={"k": 1}, initial={"x": 1})
    >>> ec.trajectory_sensitivity(decay, 2, t_eval=[1, 2])["x", "k"].round(5)
    array([-0.36788, -0.27067])
    """
    require_model(model, "trajectory_sensitivity")
    t_end = checks.positive(t_end, "`t_end`")
    t = np.linspace(0, t_end, TIMES) if t_eval is None else checks.times(t_eval, t_end)
    values = chosen_values(model, parameters, states=True)
    solution = solve(model, t_end, t_eval=t, policy=policy)
    jumps = any(f.has(sp.Heaviside, sp.sign) for f in model.rhs.values())
    if set(model.kinds) - {"noise"} or model.order_parameter or jumps or policy is not None:
        rows = [_difference(model, t_end, t, *entry, policy) for entry in values.items()]
        return TrajectorySensitivity(t, np.array(rows), values, solution, "central differences")
    rows = [_variation(model, t_end, t, name) for name in values]
    return TrajectorySensitivity(t, np.array(rows), values, solution, "the sensitivity equations")


def _variation(model: Model, t_end: float, t: Array, name: str) -> Array:
    symbol, n = model.symbols[name], len(model.states)
    prefix = "z"
    while any(known.startswith(prefix) for known in model.symbols):
        prefix += "z"
    z = [sp.Symbol(f"{prefix}{k}") for k in range(n)]
    if name in model.states:
        forcing, start = [sp.S.Zero] * n, [float(state == name) for state in model.states]
    else:
        # The derivative of xⁿ in n is xⁿ log x, which must be 0 at x = 0.
        bases = {power.base for f in model.rhs.values() for power in f.atoms(sp.Pow)}
        floors = {
            sp.log(x): sp.log(sp.Max(x, 1e-300)) for x in bases if x.has(*model.state_symbols)
        }
        forcing = [derivative(f, symbol).xreplace(floors) for f in model.rhs.values()]
        formulas = (model.initial_formulas.get(state, sp.S.Zero) for state in model.states)
        start = [evaluate(derivative(x, symbol), model.values, "A derivative") for x in formulas]

    def declare() -> Model:
        rates = exact(model.jacobian() * sp.Matrix(z) + sp.Matrix(forcing))
        return Model({**model.rhs, **dict(zip(z, rates, strict=True))}, model.values)

    numbers = model.values | model.initial | dict(zip(z, start, strict=True))
    both = model.cached(("variation", name), declare).with_values(numbers)
    return solve(both, t_end, t_eval=t).y[n:]


def _difference(
    model: Model, t_end: float, t: Array, name: str, value: float, policy: Policy | None
) -> Array:
    # On one fixed mesh, the errors of two fractional runs cancel in their difference.
    fractional = "fractional" in model.kinds or name == model.order_parameter
    settings: dict[str, Any] = {"dt": t_end / _FRACTIONAL_STEPS} if fractional else {"rtol": _RTOL}
    step = _STEP * (abs(value) or 1e-2)
    high = value if name == model.order_parameter and value + step > 1 else value + step
    low = value - step if value else value  # a rate or a delay of 0 cannot be lowered

    def states(x: float) -> Array:
        return solve(model.with_values({name: x}), t_end, t_eval=t, policy=policy, **settings).y

    def jumps_so_far(x: float) -> np.ndarray:
        return model.with_values({name: x}).impulse_times(t_end).searchsorted(t * AFTER, "right")

    up, down = states(high), states(low)
    slopes = (up - down) / (high - low)
    if model.impulses is not None and (moved := jumps_so_far(high) != jumps_so_far(low)).any():
        # A jump passes these times as the value changes. Use the side on which it does not.
        here, raised = states(value), jumps_so_far(high) == jumps_so_far(value)
        slopes = np.where(moved, np.where(raised, up - here, here - down) / step, slopes)
    return np.asarray(slopes)
