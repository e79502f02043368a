"""The stroboscopic map of a model with periodic impulses or forcing, and its derivative."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.parts import Impulses
from ...core.report import Report, number
from ...core.runs.solution import Solution
from ...core.symbolic import jacobian
from ...core.view import require_model
from ...solvers.codegen import compile_for
from ...solvers.solve import solve

RTOL = 1e-10
MAX_STATES = 30


def stroboscopic_map(model: Model, *, period: float | None = None) -> "StroboscopicMap":
    """Return the map from the state just after one impulse to the state just after the next.

    With ``period``, it is the map over that time, with which any forcing and any impulses must
    repeat. ``ec.plot`` draws its graph and cobweb.

    Examples
    --------
    >>> dose = ec.Impulses(every=1, jumps={"x": "x + 1"})
    >>> step = ec.stroboscopic_map(ec.Model({"x": "-log(2)*x"}, initial={"x": 0}, impulses=dose))
    >>> round(step({"x": 4})["x"], 6), step.iterate(3)["x"].round(6)
    (3.0, array([0.  , 1.  , 1.5 , 1.75]))
    """
    require_model(model, "stroboscopic_map")
    if model.period is None and (period is None or model.impulses is not None):
        raise EpicourseError(
            "This needs periodic impulses, as in `impulses=ec.Impulses(every=..., jumps=...)`, or "
            "a model without impulses and `period=...`: that of its forcing, or a guess at that of "
            "its cycle. For states of rest use `equilibria`."
        )
    others = [kind for kind in model.kinds if kind != "impulses"]
    if others:
        raise EpicourseError(
            f"Periodic orbits of a model with {others[0]} terms are not supported. Remove those."
        )
    period = checks.positive(model.period if period is None else period, "`period`")
    if not repeats(model, period):
        raise EpicourseError(
            f"The model does not repeat with the period {period:.10g}. That must be a whole "
            "multiple of the period of its impulses, and of every term in t, to ten digits."
        )
    if model.period is not None:
        period = model.period * round(period / model.period)
    elif _switches(model):
        raise EpicourseError(
            "A rate jumps when a state crosses a level, so the variational equation does not hold. "
            "Smooth the switch, with tanh for example, or write a mere corner with max or min."
        )
    return StroboscopicMap(model, period)


@dataclass(frozen=True, repr=False)
class StroboscopicMap(Report):
    """The result of :func:`stroboscopic_map`. A state left out takes its initial value."""

    model: Model
    period: float

    def __call__(self, state: Any) -> dict[str, float]:
        """Return the state one period on."""
        return dict(zip(self.model.states, self.run(state).y[:, -1].tolist(), strict=True))

    def run(self, state: Any, periods: int = 1) -> Solution:
        """Return the solution from this state, over this many periods."""
        return solve(self.starting_at(state), periods * self.period, rtol=RTOL)

    def iterate(self, count: int, start: Any = None) -> dict[str, Array]:
        """Return each state at the start, and after each of the next ``count`` periods."""
        count = checks.whole(count, "`count`")
        values = self.run(start, count)(self.period * np.arange(count + 1))
        return dict(zip(self.model.states, values, strict=True))

    def linearise(self, state: Any) -> tuple[Array, Array]:
        """Return the next state, and the map's Jacobian matrix by the variational equation."""
        n, start = len(self.model.states), self.starting_at(state)
        require_few_states(n)
        extended = companion(self.model, "variational", lambda: _variational(self.model))
        end = solve(extended.with_initial(start.initial), self.period, rtol=RTOL).y[:, -1]
        return end[:n], end[n:].reshape(n, n)

    def starting_at(self, state: Any) -> Model:
        """Return the model with this initial state."""
        if state is not None and not isinstance(state, dict):
            state = self.model.point(np.atleast_1d(state) if np.isscalar(state) else state)
        model = self.model.with_initial(state)
        model.start()  # refuses a state that has no value
        return model

    def _markdown(self) -> str:
        return f"**Stroboscopic map** over a period of {number(self.period)}"


def require_few_states(n: int) -> None:
    """Refuse a model whose variational equation would be too large."""
    if n > MAX_STATES:
        raise EpicourseError(
            f"The variational equation of {n} states has {n * n:,} unknowns. The limit is "
            f"{MAX_STATES} states."
        )


def companion(model: Model, key: str, build: Callable[[], Model]) -> Model:
    """Return another model in the same parameters, built and compiled once for each key."""
    return model.cached(key, build).with_parameters({s.name: x for s, x in model.values.items()})


def _variational(model: Model) -> Model:
    """Extend the model by Y′ = J Y from Y = 1; at an impulse the jump's Jacobian multiplies Y."""
    n, x = len(model.states), model.state_symbols
    y = sp.Matrix(n, n, lambda i, j: sp.Symbol(f"_d{i}_{j}"))
    names = [*model.states, *map(str, y)]
    impulses = None
    if model.impulses is not None:
        after = [model.jumps.get(symbol.name, symbol) for symbol in x]
        jumps = dict(zip(names, [*after, *(jacobian(after, x) * y)], strict=True))
        impulses = Impulses(every=model.parse(model.impulses.every), jumps=jumps)
    return Model(
        dict(zip(names, [*model.rhs.values(), *(model.jacobian() * y)], strict=True)),
        parameters=model.values,
        initial=dict(zip(names[n:], np.eye(n).ravel(), strict=True)),
        impulses=impulses,
    )


def _switches(model: Model) -> bool:
    steps = sp.Tuple(*model.rhs.values()).atoms(sp.Heaviside, sp.sign, sp.floor, sp.ceiling)
    return any(step.has(*model.state_symbols) for step in steps)


def repeats(model: Model, period: float) -> bool:
    """Return whether the rates and the jumps are the same one period later, at random points."""
    every = model.period or period
    if abs(period / every - round(period / every)) > 1e-9 * period / every:
        return False
    time, p, rng = model.symbols["t"], model.parameter_array(), np.random.default_rng(0)
    for name, formulas in (("rates", model.rhs), ("jumps", model.jumps)):
        # Only the terms in t are compared, lest a large constant term should drown them.
        terms = [f.as_independent(time, as_Add=True)[1] for f in formulas.values() if f.has(time)]
        if not terms:
            continue
        code = model.cached(f"{name} in t", partial(compile_for, model, terms))
        samples = []
        for later in (*[1] * 40, 2, 3, 10, 100):
            y = rng.uniform(0.1, 1, len(model.states))
            t = every if name == "jumps" else rng.uniform(0, period)
            typical = code(rng.uniform(0, period), y, p)  # the terms may vanish at every jump
            samples.append([typical, code(t, y, p) - code(t + later * period, y, p)])
        sizes, changes = np.abs(np.nan_to_num(samples, posinf=0, neginf=0)).swapaxes(0, 1)
        if (changes > 1e-6 * sizes.max(axis=0)).any():
            return False
    return True
