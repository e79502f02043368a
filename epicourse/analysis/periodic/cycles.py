"""Cycles of autonomous models, whose period is one more unknown (lesson 18)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import matrix_balance, null_space
from scipy.optimize import brentq

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.runs.solution import Solution
from ...solvers.codegen import compiled_rhs
from ...solvers.solve import solve
from .stroboscopic import StroboscopicMap, companion

SETTLING = (3, 60)  # turns to wait for an attracting cycle; a stiff one needs few, and they cost


class Cycle(NamedTuple):
    """A point of a cycle, its least period, and the derivative of the flow over that period."""

    x: Array
    period: float
    slope: Array
    backwards: bool = False  # whether it was found with time reversed


def find_cycle(
    model: Model, guess: Array, period: float, kept: np.ndarray, weights: Array
) -> Cycle | None:
    """Find a cycle in the ``kept`` states, on the level of ``weights @ guess``.

    Newton's method starts at the guess. If that fails, it starts where a long run ends, forwards
    and backwards in time, and the cycle that passes nearer to the guess is taken.
    """
    ahead = _Search(model, kept, weights)
    if cycle := ahead.near(guess, period):
        return cycle
    rates = {state: -rate for state, rate in model.rhs.items()}
    back = _Search(companion(model, "backwards", lambda: Model(rates, model.values)), kept, weights)
    found = []
    for search in (ahead, back):
        if cycle := search.at_the_end(guess, period):
            path = search.run(cycle.x, cycle.period)
            miss = np.linalg.norm((path.y.T - guess)[:, kept] / search.scale(path), axis=1).min()
            if search is back:
                inverse = np.linalg.pinv(cycle.slope, rcond=0).astype(float)
                cycle = cycle._replace(slope=inverse, backwards=True)
            found.append((miss, cycle))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def return_multipliers(model: Model, cycle: Cycle, monodromy: Array, rows: list[int]) -> Array:
    """Return the multipliers other than the 1 along the flow. ``rows`` are the matrix's states."""
    if len(rows) > 2:
        balanced, (units, _) = matrix_balance(monodromy, permute=False, separate=True)
        flow = compiled_rhs(model)(0.0, cycle.x, model.parameter_array())[rows]
        across = null_space([flow / units])
        return np.linalg.eigvals(across.T @ balanced @ across)
    # Liouville's formula resolves a multiplier such as 1e-40, which the matrix loses in round-off.
    sign = -1 if cycle.backwards else 1  # the way in which the cycle can be followed
    rates = {state: sign * rate for state, rate in model.rhs.items()}
    rates["_v"] = model.jacobian().trace()
    volume = companion(model, f"volume {sign}", lambda: Model(rates, model.values))
    growth = StroboscopicMap(volume, cycle.period).run([*cycle.x, 0]).y[-1, -1]
    return np.exp([min(growth, 700)])


class _Search:
    """Shooting for one model, in one direction of time."""

    def __init__(self, model: Model, kept: np.ndarray, weights: Array) -> None:
        self.model, self.kept, self.weights = model, kept, weights[:, kept]
        self.p = model.parameter_array()

    def rates(self, x: Array) -> Array:
        return compiled_rhs(self.model)(0.0, x, self.p)[self.kept]

    def run(self, x: Array, time: float) -> Solution:
        return StroboscopicMap(self.model, time).run(x)

    def scale(self, run: Solution) -> Array:
        """Return how far each state swings, with a floor for those that hardly move."""
        swing = np.ptp(run.y[self.kept], axis=1)
        if not swing.max() > 1e-7 * np.abs(run.y[self.kept][swing.argmax()]).max():
            raise EpicourseError("The solution is at rest.")
        return np.asarray(swing.clip(1e-4 * swing.max()))

    def returns(self, run: Solution) -> Iterator[tuple[float, float]]:
        """Yield when, and how far off, a run passes through the plane across its start."""
        x, scale = run.y[:, 0], self.scale(run)
        normal = self.rates(x) / scale**2
        side = normal @ (run.y.T - x).T[self.kept]
        for k in np.flatnonzero((side[:-1] < 0) & (side[1:] > 0))[:100]:
            t = brentq(lambda t: normal @ (run(t) - x)[self.kept], run.t[k], run.t[k + 1])
            yield t, float(np.linalg.norm((run(t) - x)[self.kept] / scale))

    def periods(self, x: Array, period: float) -> list[float]:
        """Return periods to try: the return that best fits the guess, the first, and the guess."""
        try:
            for stretch in (1.3, 3, 10, 100):
                if passes := list(self.returns(self.run(x, stretch * period))):
                    best = min(passes, key=lambda p: abs(np.log(p[0] / period)) + 3 * p[1])
                    return list(dict.fromkeys([best[0], passes[0][0], period]))
        except (EpicourseError, ValueError):  # it blew up, or rests and crosses only in round-off
            pass
        return [period]

    def at_the_end(self, x: Array, period: float) -> Cycle | None:
        """Start again where a long run ends, unless it has come to rest or is running away."""
        turn = max(self.periods(x, period))
        start = StroboscopicMap(self.model, turn).starting_at(x)
        for turns in SETTLING:
            try:
                run = solve(start, turns * turn, rtol=1e-7)
            except EpicourseError:
                return None
            size = np.abs(run.y[self.kept]).max(axis=0)
            escapes = size[-1] > 100 * size[run.t <= run.t[-1] / 2].max()
            late = run(run.t[-1] * np.linspace(0.6, 1, 200))[self.kept]
            moves = (np.ptp(late, axis=1) > 1e-6 * np.ptp(run.y[self.kept], axis=1)).any()
            end = np.where(self.kept, run.y[:, -1], x)
            if moves and not escapes and (cycle := self.near(end, period)):
                return cycle
        return None

    def near(self, x: Array, period: float) -> Cycle | None:
        for first in self.periods(x, period):
            try:
                if cycle := self.closed(*self.out_of_trough(x, first)) or self.in_trough(x, first):
                    passes = self.returns(self.run(cycle.x, 0.75 * cycle.period))
                    sooner = next((t for t, miss in passes if miss < 1e-5), None)
                    return cycle if sooner is None else self.closed(cycle.x, sooner)
            except (EpicourseError, np.linalg.LinAlgError):
                continue
        return None

    def out_of_trough(self, x: Array, period: float) -> tuple[Array, float]:
        """Move on to the peak of a state that starts so near 0 that its gap would not show."""
        path = self.run(x, period).y
        low = self.kept & (path.min(axis=1) > 0) & (x < 1e-3 * path.max(axis=1))
        if not low.any():
            return x, period
        x = np.where(self.kept, path[:, path[low.argmax()].argmax()], x)
        return x, self.periods(x, period)[0]

    def in_trough(self, x: Array, period: float) -> Cycle | None:
        """Shoot from the deepest trough. From a narrow peak, a slight error of phase misses all."""
        path = self.run(x, 1.3 * period).y
        positive = self.kept & (path.min(axis=1) > 0)
        depths = path[positive] / path[positive].max(axis=1, keepdims=True)
        if depths.min(initial=1) > 1e-3:
            return None
        lowest = depths.min(axis=0).argmin()
        if lowest == path.shape[1] - 1:  # it is still falling
            return None
        x = np.where(self.kept, path[:, lowest], x)
        return self.newton(x, self.periods(x, period)[0], positive)

    def closed(self, x: Array, period: float) -> Cycle | None:
        """Close the orbit, also in the states whose gap is too small to show beside their swing.

        Such a state is in a trough, and must come back to its own size; or else it dies out.
        """
        if (cycle := self.newton(x, period)) is None:
            return None
        x, path = cycle.x, self.run(cycle.x, cycle.period).y
        one_sign = self.kept & (path * np.sign(x)[:, None] > 0).all(axis=1)
        missed = one_sign & (np.abs(path[:, -1] - x) > 1e-5 * np.abs(x))
        if not missed.any():
            return cycle
        dying = missed & (np.abs(path).max(axis=1) < 1e-4 * np.abs(path[self.kept]).max())
        if dying.any() and not self.rates(without := np.where(dying, 0, x))[dying[self.kept]].any():
            return self.closed(without, cycle.period)
        return self.newton(x, cycle.period, one_sign)

    def newton(self, x: Array, period: float, small: np.ndarray | bool = False) -> Cycle | None:
        """Close the orbit by damped steps in the period, and in ``x`` across the flow.

        The gap is divided by the speed and the period. Otherwise every equilibrium, and the
        period 0, would be a solution too, and would draw the steps towards itself. The gap of
        a ``small`` state is measured by its size, if that is less than its swing.
        """
        first, longest = self.scale(self.run(x, period)), 4 * period
        for attempt in range(25):
            scale = self.scale(self.run(x, period))
            scale = np.minimum(scale, np.where(small, np.abs(x), np.inf)[self.kept])
            image, slope = StroboscopicMap(self.model, period).linearise(x)
            gap, flow = (image - x)[self.kept] / scale, self.rates(x) / scale
            if attempt == 0 and np.abs(gap).max() < 1e-8:  # so a cycle in a family stays put
                return Cycle(x, period, slope)
            moving = (x != 0)[self.kept] | (gap != 0)  # a state that the flow keeps at 0 stays 0
            fixed = np.vstack([self.weights * scale, flow])[:, moving]
            across = null_space(fixed / np.linalg.norm(fixed, axis=1, keepdims=True).clip(1e-300))
            moves = np.zeros((x.size, across.shape[1]))
            moves[np.flatnonzero(self.kept)[moving]] = scale[moving, None] * across
            speed = np.linalg.norm(flow)
            nearby = [np.linalg.norm(self.rates(x + 1e-6 * move) / scale) for move in moves.T]
            change = np.column_stack([(slope @ moves - moves)[self.kept], self.rates(image)])
            change[:, -1] *= period
            divisor = np.append(1e6 * np.log(np.array(nearby) / speed), 1)
            matrix = change / scale[:, None] - np.outer(gap, divisor)
            step, _, _, sizes = np.linalg.lstsq(matrix, -gap)
            if sizes.min() < 1e-7 and (scale < first / 3).all():
                return None  # it is sinking into a focus so weak that the solver sees no gap
            if np.abs(step).max() < 1e-8:
                return Cycle(x, period, slope) if np.abs(gap).max() < 1e-5 else None
            for damping in 0.5 ** np.arange(6) / max(1, 2 * np.abs(step).max()):
                trial, time = x + damping * moves @ step[:-1], period * (1 + damping * step[-1])
                if self.merit(trial, time, scale) < np.linalg.norm(gap) / (period * speed):
                    break
            else:  # no step gains anything, which near the cycle is the solver's own error
                return Cycle(x, period, slope) if np.abs([*step, *gap]).max() < 1e-6 else None
            x, period = trial, float(time)
            if period > longest:  # any gap looks small beside a long enough period
                break
        return None

    def merit(self, x: Array, period: float, scale: Array) -> float:
        try:
            gap = (self.run(x, period).y[:, -1] - x)[self.kept] / scale
        except EpicourseError:
            return np.inf
        return float(np.linalg.norm(gap) / (period * np.linalg.norm(self.rates(x) / scale)))
