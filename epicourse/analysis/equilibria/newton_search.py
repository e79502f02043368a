"""Look for zeros by Newton's method from many starts, where exact algebra does not apply.

All the starts advance together, as one array. SciPy's root finders take one at a time.
"""

from functools import cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ...core.checks import Array
from ...core.model import Model
from ..batches import SWITCHES, batched, slopes
from .states import Continuum, Zeros

STARTS = 600
MOST = 21  # of very many zeros, as a pendulum has, only so many are kept
ROUNDING = 4e-16


def searched_zeros(model: Model, feasible: bool = False) -> Zeros:
    """Search from states of both signs and of every size from 1e-6 to 1e10.

    Initial values that are far from 1 suggest other units, and those are searched as well.
    """
    system = _System(model, feasible)
    initial, starts = system.initial, _starts(len(model.states))
    if not 1e-4 < system.unit < 1e8:
        starts = np.vstack([starts, starts * np.where(initial == 0, system.unit, np.abs(initial))])
    with np.errstate(all="ignore"):
        found = system.zeros(np.vstack([initial, starts]))
        spread = system.on_continuum(found)
        points = system.distinct(found[~spread])
        for _ in range(3 if len(points) else 0):  # look again, between and around those found
            box = 1.5 * np.abs(points[: MOST + 1]).max(axis=0)
            starts = box * np.random.default_rng(1).uniform(-1, 1, (STARTS // 2, len(box)))
            more, before = system.zeros(starts), len(points)
            points = system.distinct(np.vstack([points, more[~system.on_continuum(more)]]))
            if len(points) == before:
                break
        errors = system.uncertainty(points[:MOST])
    continua = (Continuum(),) if spread.any() else ()
    return Zeros(points[:MOST], errors, continua, len(points) > MOST)


@cache
def _starts(n: int) -> Array:
    rng = np.random.default_rng(0)
    powers = rng.uniform(-6, 10, (STARTS, n))
    powers[::3] = powers[::3, :1] + rng.uniform(-1, 1, (STARTS // 3, n))
    powers[1::3] = rng.uniform(-1.5, 2, (STARTS // 3, n))
    signs = rng.choice([1, -1, 0], (STARTS, n), p=[0.45, 0.4, 0.15])
    signs[::2] = np.abs(signs[::2])
    return np.vstack([np.zeros(n), signs * 10**powers])


class _System:
    def __init__(self, model: Model, feasible: bool) -> None:
        rates = list(model.undelayed().values())
        self.model, self.p, self.feasible = model, model.parameter_array(), feasible
        self.rates = model.cached("batched rates", lambda: batched(model, rates))
        self.sizes = model.cached("batched sizes", lambda: batched(model, map(_size, rates)))
        self.smooth = not any(rate.has(*SWITCHES) for rate in rates)
        self.initial = np.array([model.initial.get(state, 1.0) for state in model.states])
        self.unit = float(np.abs(self.initial).max()) or 1.0

    def zeros(self, starts: Array) -> Array:
        """Return the zeros that Newton's method reaches from these starts."""
        x = self.newton(starts)
        x = self.snapped(x[(np.abs(x) < max(1e15, 1e5 * self.unit)).all(axis=1)])
        x = x[((x == 0) | (np.abs(x) > 1e-100)).all(axis=1)]  # underflow, on the way to a 0/0
        x = x[self.at_rest(x) & ((x >= 0).all(axis=1) | (not self.feasible))]
        if self.smooth:  # a smooth rate is never flat: exp(-x) has underflowed, and is not 0
            nearby = x * 1.001 + 1e-3 * np.sqrt(np.arange(2, x.shape[1] + 2))
            moving = np.abs(self.rates(_starts(x.shape[1]), self.p)) > 0
            x = x[~((self.rates(nearby, self.p) == 0) & moving.any(axis=0)).any(axis=1)]
        return x

    def newton(self, starts: Array, least_squares: bool = False) -> Array:
        x = starts.copy()
        rates = self.rates(x, self.p)
        active = np.flatnonzero(np.isfinite(rates).all(axis=1))
        for _ in range(100):
            active = active[rates[active].any(axis=1)]
            if not active.size:
                break
            here = x[active]
            J = slopes(self.model, here, self.p)
            step = _solve(J, rates[active, :, None], least_squares)[..., 0]
            there = self.rates(here - step, self.p)
            for shorter in (0.5, 0.5, 0.25, 0.1):  # the step has left the domain, or overflowed
                if not (lost := ~np.isfinite(there).all(axis=1)).any():
                    break
                step[lost] *= shorter
                there[lost] = self.rates(here[lost] - step[lost], self.p)
            x[active], rates[active] = here - step, there
            going = (np.abs(step) > 1e-14 * np.abs(here) + 1e-40).any(axis=1)
            active = active[going & np.isfinite(there).all(axis=1)]
        return x

    def snapped(self, x: Array) -> Array:
        """Newton's method only approaches 0. Try 0 itself wherever it cannot be told apart."""
        simpler = np.where(np.abs(x) < min(1e-11, 1e-7 * self.unit) + self.uncertainty(x), 0.0, x)
        return np.where(self.at_rest(simpler)[:, None], simpler, x)

    def noise(self, x: Array) -> Array:
        """Return how far from 0 rounding alone can put each rate."""
        J = np.nan_to_num(slopes(self.model, x, self.p), posinf=0, neginf=0)
        return ROUNDING * (self.sizes(x, self.p) + np.einsum("kij,kj->ki", np.abs(J), np.abs(x)))

    def at_rest(self, x: Array) -> NDArray[np.bool_]:
        rates = self.rates(x, self.p)
        small = (rates == 0) | (np.abs(rates) <= 8 * self.noise(x))
        return np.asarray((small & np.isfinite(rates)).all(axis=1))

    def uncertainty(self, x: Array) -> Array:
        """Return how far each coordinate may be from the true zero."""
        J, noise = slopes(self.model, x, self.p), self.noise(x)
        shifts = _solve(J, noise[..., None] * np.eye(x.shape[1]))
        error = np.nan_to_num(32 * np.abs(shifts).sum(axis=2))
        error[~J.any(axis=1)] += 1e-6  # no rate depends on this coordinate to first order
        return np.minimum(error, 1e-4 * np.maximum(np.abs(x), 1))

    def on_continuum(self, x: Array) -> NDArray[np.bool_]:
        """Step along the direction that the Jacobian ignores, and see if Newton steps back."""
        scale = np.where(x == 0, 1.0, np.abs(x))
        J = np.nan_to_num(slopes(self.model, x, self.p), posinf=0, neginf=0) * scale[:, None, :]
        usual = np.nan_to_num(self.noise(x + 0.01 * scale) / ROUNDING)[..., None]
        _, sizes, directions = np.linalg.svd(
            J / (np.maximum(usual, np.abs(J).max(2)[..., None]) + 1e-300)
        )
        suspects = np.flatnonzero((sizes[:, -1] < 1e-9) | (not self.smooth))
        result = np.zeros(len(x), dtype=bool)
        for sign in (1, -1):
            here, unit = x[suspects], scale[suspects]
            there = self.newton(here + sign * 0.01 * unit * directions[suspects, -1], True)
            distance = np.linalg.norm((there - here) / unit, axis=1)
            stayed = (distance > 0.005) & (distance < 0.015)
            result[suspects[stayed]] |= self.at_rest(self.snapped(there[stayed]))
        return result

    def distinct(self, x: Array) -> Array:
        """Return one point for each cluster: possible populations first, then by size."""
        impossible = (x < 0).any(axis=1) & self.model.population
        x = x[np.lexsort((np.linalg.norm(x, axis=1), impossible))]
        reach = self.uncertainty(x) + 1e-9 * np.abs(x)
        kept: list[Array] = []
        while len(x) and len(kept) <= MOST:
            same = (np.abs(x - x[0]) <= reach + reach[0]).all(axis=1)
            kept.append(x[same][same.sum() // 2] if x[0].all() else x[0])
            x, reach = x[~same], reach[~same]
        return np.array(kept).reshape(-1, x.shape[1])


def _solve(J: Array, b: Array, least_squares: bool = False) -> Array:
    """Solve each linear system; by least squares where the matrix is singular."""
    sizes = np.abs(J).max(axis=2, keepdims=True)
    J, b = (part / np.where(sizes > 0, sizes, 1.0) for part in (J, b))
    J[~np.isfinite(J).all(axis=(1, 2))] = 0
    singular = (np.linalg.det(J) == 0) | least_squares
    result = np.empty_like(b)
    result[~singular] = np.linalg.solve(J[~singular], b[~singular])
    if singular.any():
        result[singular] = np.linalg.pinv(J[singular], 1e-10) @ b[singular]
    return result


def _size(e: sp.Expr) -> sp.Expr:
    """Return an expression for the size of the numbers that are rounded in computing ``e``."""
    if e.is_Add:
        return sp.Add(*map(_size, e.args))
    size = sp.Abs(e, evaluate=False)
    if e.is_Mul:
        for k, factor in enumerate(e.args):
            if factor.has(sp.Add):
                others = sp.Mul(*e.args[:k], *e.args[k + 1 :])
                size += _size(factor) * sp.Abs(others, evaluate=False)
    elif e.is_Pow and e.exp.is_Integer and e.exp > 0:
        size += e.exp * _size(e.base) * sp.Abs(e.base ** (e.exp - 1), evaluate=False)
    elif isinstance(e, sp.log):
        size += 1
    return size
