"""Periodic orbits of impulsive, forced and autonomous models, and their Floquet multipliers.

References
----------
Bainov and Simeonov (1993), Impulsive Differential Equations: Periodic Solutions and Applications.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import null_space
from scipy.optimize import root

from ...core.checks import Array
from ...core.errors import EpicourseError, EpicourseWarning
from ...core.model import Model
from ...core.report import Report, escape, latex, number
from ...core.runs.solution import Solution
from ...core.symbolic import derivative
from ...core.view import require_model
from ...solvers.failures import BLOW_UP, describe
from ..equilibria.reduction import linear_laws
from .cycles import find_cycle, return_multipliers
from .stroboscopic import StroboscopicMap, repeats, require_few_states, stroboscopic_map

ON_CIRCLE = 1e-6  # a multiplier this near the unit circle decides nothing


@dataclass(frozen=True, repr=False)
class Floquet(Report):
    """The result of :func:`floquet`; ``ec.plot`` draws its multipliers.

    Attributes
    ----------
    state
        A point of the orbit: just after a jump, or at t = 0 of a forcing.
    multipliers
        The eigenvalues of ``monodromy``, largest modulus first.
    stable
        ``True`` if all lie inside the unit circle, ``False`` if one lies outside, and ``None`` if
        the largest is on it, to within 1e-6. Only the ``nontrivial`` multipliers count.
    nontrivial
        The multipliers, without the 1 that an autonomous cycle has along its own direction.
    model
        The model, started on the orbit.
    conserved
        The value of each sum of states that neither the flow nor the jumps alter. Each removes a
        state from ``monodromy``, and with it a multiplier of 1.
    """

    state: dict[str, float]
    multipliers: np.ndarray
    monodromy: Array
    stable: bool | None
    period: float
    model: Model
    conserved: dict[sp.Expr, float]
    nontrivial: np.ndarray

    def __getitem__(self, name: str) -> float:
        if name not in self.state:
            raise EpicourseError(f"The orbit has values for {', '.join(self.state)}, not `{name}`.")
        return self.state[name]

    def orbit(self, periods: int = 1) -> Solution:
        """Return the periodic solution over this many periods."""
        return StroboscopicMap(self.model, self.period).run(None, periods)

    def _markdown(self) -> str:
        point = ", ".join(f"{latex(sp.Symbol(s))} = {latex(x)}" for s, x in self.state.items())
        values = (complex(round(m.real, 9), round(m.imag, 9)) for m in self.nontrivial)
        listed, when = "Multipliers", "Just after a jump" if self.model.jumps else "At $t = 0$"
        stable = "**Exponentially stable:** every multiplier lies inside the unit circle."
        if len(self.nontrivial) < len(self.multipliers):
            listed = "Multipliers, besides the 1 along the cycle"
            stable = "**Orbitally stable:** every other multiplier lies inside the unit circle."
        verdict = {
            True: stable,
            False: "**Unstable:** a multiplier lies outside the unit circle.",
            None: "**Undecided:** a multiplier has modulus 1, so linearisation cannot say.",
        }[self.stable]
        parts = [
            f"**Periodic orbit** of period {number(self.period)}. {when}, ${point}$.",
            f"{listed}: {', '.join(map(number, values))}.",
            verdict,
        ]
        parts += [f"Held fixed: ${latex(law)} = {latex(x)}$." for law, x in self.conserved.items()]
        aside = [state for state in self.model.states if state not in self.state]
        if aside:
            parts.append(f"Running totals are set aside: {escape(', '.join(aside))}.")
        return "\n\n".join(parts)


def floquet(model: Model, guess: Any = None, *, period: float | None = None) -> Floquet:
    """Find a periodic orbit of an impulsive, forced or autonomous model, and judge its stability.

    Newton's method finds a solution that returns to its start, stable or not, and the
    variational equation gives the multipliers.

    Parameters
    ----------
    guess
        A point near the orbit, just after a jump; by default the initial state. States that are
        0 in it, and that the dynamics keep at 0, stay exactly 0. A conserved total, such as
        S + I + R without births, keeps its value in the model's initial state.
    period
        For a forced model, the period of the forcing; for an autonomous one, a rough guess. A
        multiple of the period of the forcing or the impulses looks for a longer orbit.

    Examples
    --------
    >>> dose = ec.Impulses(every=1, jumps={"x": "x + 1"})
    >>> orbit = ec.floquet(ec.Model({"x": "-log(2)*x"}, impulses=dose), {"x": 1})
    >>> round(orbit.state["x"], 6), orbit.multipliers.round(6), orbit.stable
    (2.0, array([0.5]), True)
    >>> van_der_pol = ec.Model({"x": "y", "y": "(1 - x^2)*y - x"})
    >>> cycle = ec.floquet(van_der_pol, {"x": 1, "y": 0}, period=5)
    >>> round(cycle.period, 6), cycle.stable
    (6.663287, True)
    """
    require_model(model, "floquet")
    require_few_states(len(model.states))
    totals = _running_totals(model)
    unset = {state: 0 for state in totals if state not in model.initial}
    step = stroboscopic_map(model.with_initial(unset), period=period)
    start = step.starting_at(guess).start()
    kept = np.array([state not in totals for state in model.states])
    laws, weights = model.cached("impulse laws", lambda: _laws(model, totals))
    if laws and len(step.model.initial) == len(model.states):
        start = _on_level(start, weights, weights @ step.model.start())
    removed = [model.states.index(state) for state in laws]
    others = [k for k in range(kept.size) if kept[k] and k not in removed]
    cycle = None
    if model.autonomous and model.impulses is None:
        if len(others) > 1:  # a single equation has no cycle
            with _quiet_trials():
                cycle = find_cycle(step.model, start, step.period, kept, weights)
        if cycle is None:
            raise EpicourseError(
                f"No cycle was found from {describe(model, start)}, with a period near "
                f"{step.period:g}. There may be none, and an equilibrium does not count. Plot a "
                "long run, and take the guess and the period from one of its last turns."
            )
        x, period, slope = cycle.x, cycle.period, cycle.slope
    else:
        with _quiet_trials():
            (x, slope), period = _fixed_point(step, start, kept, weights), step.period
        _warn_if_shorter(step, x, kept)
    monodromy = (slope - slope[:, removed] @ weights)[np.ix_(others, others)]
    if cycle is None:
        multipliers = nontrivial = _by_modulus(np.linalg.eigvals(monodromy))
    else:
        nontrivial = _by_modulus(return_multipliers(step.model, cycle, monodromy, others))
        multipliers = _by_modulus(np.append(nontrivial, 1))
    excess = abs(nontrivial[0]) - 1
    state = {s: value for s, value in zip(model.states, x.tolist(), strict=True) if s not in totals}
    stable = None if abs(excess) <= ON_CIRCLE else bool(excess < 0)
    conserved = dict(zip(laws.values(), (weights @ x).tolist(), strict=True))
    started = step.starting_at(state)
    return Floquet(state, multipliers, monodromy, stable, period, started, conserved, nontrivial)


def _quiet_trials() -> warnings.catch_warnings:
    """Silence the solver's doubts about runs from trial points, which are none of the user's."""
    return warnings.catch_warnings(action="ignore", category=EpicourseWarning)


def _by_modulus(values: np.ndarray) -> np.ndarray:
    values = values if values.imag.any() else values.real  # NumPy 2.5 gives complex ones always
    return values[np.lexsort((-values.imag, -np.abs(values)))]


def _fixed_point(
    step: StroboscopicMap, start: Array, kept: np.ndarray, weights: Array
) -> tuple[Array, Array]:
    """Return a fixed point of the map, and the map's Jacobian there."""

    def shoot(guess: Array) -> tuple[Array, Array] | None:
        return _shoot(step, guess, kept, weights)

    def is_wanted(x: Array) -> bool:
        """A forced epidemic easily throws Newton's method on to the disease-free solution."""
        return step.model.impulses is not None or bool((x[start > 0] > 0).all())

    if (first := shoot(start)) and is_wanted(first[0]):
        return first
    settled = _settled(step, start, kept)
    if (second := shoot(settled)) and is_wanted(second[0]):
        return second
    if found := first or second:
        return found
    refined = _in_logarithms(step, start, kept, weights)
    if found := shoot(refined):
        return found
    for guess in (start, settled, refined):
        if _overflows(step, guess):
            raise EpicourseError(
                f"A small change to {describe(step.model, guess)} grows beyond floating point "
                "within one period. An orbit through there is unstable, with a multiplier too "
                "large to compute. For another orbit, give another guess."
            )
    raise EpicourseError(
        f"No orbit of period {step.period:g} was found from {describe(step.model, start)}. "
        "There may be none. Plot a long run, and take the guess from the end of a period, "
        "just after any jump."
    )


def _overflows(step: StroboscopicMap, x: Array) -> bool:
    """Tell whether the variational equation blows up although the run does not."""
    ran = False
    try:
        ran = bool(step(x))
        step.linearise(x)
    except EpicourseError as error:
        return ran and error._kind == BLOW_UP
    return False


def _in_logarithms(step: StroboscopicMap, start: Array, kept: np.ndarray, weights: Array) -> Array:
    """Return a better guess for an orbit with a deep trough, by solving log P(x) = log x."""
    free, x = kept & (start > 0), start.copy()
    sums = weights / (np.abs(weights) @ np.abs(start) + 1e-300)[:, None]

    def gaps(u: Array) -> tuple[Array, Array]:
        x[free] = np.exp(u)
        image, slope = step.linearise(x)
        slope = (slope * x / image[:, None] - np.eye(x.size))[free]
        values = np.append(np.log(image[free]) - u, sums @ (x - start))
        return values, np.vstack([slope, sums * x])[:, free]

    if free.any():
        with suppress(EpicourseError), np.errstate(all="ignore"):
            limits = {"factor": 1, "maxiter": 100}
            u = root(gaps, np.log(x[free]), jac=True, method="lm", options=limits).x
            values, slope = gaps(u)
            # On the way to infinity the gap shrinks too, but so does its slope.
            if np.abs(values).max() < 1e-6 and np.linalg.norm(slope, -2) > 1e-4:
                return _on_level(x, weights, weights @ start)
    return start


def _warn_if_shorter(step: StroboscopicMap, x: Array, kept: np.ndarray) -> None:
    for part in step.period / np.arange(12, 1, -1):
        if not repeats(step.model, part):
            continue
        run = StroboscopicMap(step.model, part).run(x).y[kept]
        if (np.abs(run[:, -1] - x[kept]) <= 1e-6 * np.abs(run).max(axis=1)).all():
            message = f"This orbit already repeats after {part:g}, which is less than `period`."
            warnings.warn(message, EpicourseWarning, stacklevel=3)
            return


def _running_totals(model: Model) -> list[str]:
    """Return the states that only add up, and so have no periodic orbit of their own."""

    def only_adds(state: str) -> bool:
        x = model.symbols[state]
        others = (jump for name, jump in model.jumps.items() if name != state)
        return derivative(model.jumps.get(state, x), x) == 1 and not any(j.has(x) for j in others)

    totals = model.cached("impulse totals", lambda: list(filter(only_adds, model.totals)))
    return totals if len(totals) < len(model.states) else []


def _laws(model: Model, totals: list[str]) -> tuple[dict[str, sp.Expr], Array]:
    """Return the conservation laws by the state that each removes, and their coefficients."""
    states = [state for state in model.states if state not in totals]
    jumps = {s: model.jumps.get(s, model.symbols[s]) - model.symbols[s] for s in states}
    laws = linear_laws(model, states, model.rhs, jumps)
    laws = laws if len(laws) < len(states) else {}
    rows = [[law.coeff(x) for x in model.state_symbols] for law in laws.values()]
    return laws, np.array(rows, dtype=float).reshape(len(laws), len(model.states))


def _on_level(x: Array, weights: Array, levels: Array) -> Array:
    """Rescale the states of a guess so that the conserved sums have these values. Zeros stay."""
    size = np.sqrt(np.abs(x))
    return np.asarray(x + size * np.linalg.lstsq(weights * size, levels - weights @ x)[0])


def _settled(step: StroboscopicMap, start: Array, kept: np.ndarray) -> Array:
    """Return a typical state after many periods, which is a better guess if the run settles.

    If it settles on a longer orbit, the wanted one usually lies in its midst.
    """
    try:
        late = np.array([*step.iterate(200, start).values()])[:, -12:]
    except EpicourseError:
        return start
    return np.where(kept, late.mean(axis=1), start)


def _shoot(
    step: StroboscopicMap, x: Array, kept: np.ndarray, weights: Array
) -> tuple[Array, Array] | None:
    """Solve P(x) = x by damped Newton steps that leave ``weights @ x`` as it is.

    Return x and the Jacobian there, or ``None``. SciPy's root finders would not keep a 0 exact.
    """
    try:
        image, slope = step.linearise(x)
        path = step.run(x).y
    except EpicourseError:
        return None
    # A state that changes sign may start the period at 0, so its swing is its measure.
    swing = np.where((path.min(axis=1) < 0) & (path.max(axis=1) > 0), np.ptp(path, axis=1), 0)
    floor = 1e-6 * np.abs(x)  # below this, a state that is heading for 0 has arrived
    for _ in range(60):
        free = kept & ((x != 0) | (image != 0))
        if not free.any():
            break
        scale = np.max([np.abs(x), np.abs(image), floor, swing], axis=0)[free]
        gap = (image - x)[free] / scale
        matrix = slope[np.ix_(free, free)] * scale / scale[:, None] - np.eye(scale.size)
        # Along a multiplier of 1 the orbits form a family, and the step stays out of it.
        level = null_space(weights[:, free] * scale) if weights.size else np.eye(scale.size)
        left, sizes, right = np.linalg.svd(matrix @ level, full_matrices=False)
        usable = sizes > ON_CIRCLE
        move = -level @ right[usable].T @ (left.T[usable] @ gap / sizes[usable])
        if np.abs(move).max() < 1e-8:
            if usable.all() or np.abs(gap).max() <= ON_CIRCLE:
                x = x.copy()
                x[free] += move * scale
                break
            return None
        for damping in 0.5 ** np.arange(12):
            trial = x.copy()
            trial[free] += damping * move * scale
            try:
                image, slope = step.linearise(trial)
            except EpicourseError:
                continue
            if np.linalg.norm((image - trial)[free] / scale) < np.linalg.norm(gap):
                break
        else:
            return None
        x = trial
    else:
        return None
    arrived = np.abs(x) < 1e-6 * floor
    x = np.where(arrived, 0.0, x)
    image, slope = step.linearise(x)
    if image[arrived & kept].any():  # it was small only beside a huge guess
        return _shoot(step, x, kept, weights)
    return x, slope
