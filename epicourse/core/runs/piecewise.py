"""Dense output: a polynomial on each step of a solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial

from ..checks import Array


@dataclass(frozen=True)
class Piecewise:
    """A vector function of time that is polynomial between knots, and may jump at them.

    On step k, with θ = (t − knots[k]) / (knots[k+1] − knots[k]), the value is
    Σⱼ coefficients[k, j] θʲ. The shapes are (steps + 1,) and (steps, degree + 1, states). A jump
    is a step of length zero, running from the value before to the value after. That sum loses a
    deep cut to rounding, so a run that ends on a jump keeps its last value in ``end``.
    """

    knots: Array
    coefficients: Array
    end: Array | None = None

    @classmethod
    def linear(cls, t: Array, y: Array) -> Self:
        """Join the values ``y``, of shape (times, states), by straight lines."""
        coefficients = np.empty((len(y) - 1, 2, y.shape[1]))
        coefficients[:, 0] = y[:-1]
        np.subtract(y[1:], y[:-1], out=coefficients[:, 1])
        return cls(t, coefficients)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Put pieces end to end; each starts at the time when the one before it ends."""
        if len(parts) == 1:
            return parts[0]
        knots = np.concatenate([parts[0].knots[:1], *(part.knots[1:] for part in parts)])
        terms = max(part.coefficients.shape[1] for part in parts)
        coefficients = np.zeros((knots.size - 1, terms, parts[0].coefficients.shape[2]))
        first = 0
        for part in parts:
            steps, used, _ = part.coefficients.shape
            coefficients[first : first + steps, :used] = part.coefficients
            first += steps
        return cls(knots, coefficients)

    def __call__(self, t: Array) -> Array:
        """Return the values at the times ``t``, with shape (states, times); after any jump."""
        knots, terms = self.knots, self.coefficients.shape[1]
        step = knots[1:-1].searchsorted(t * (1 + 1e-15), side="right")  # 3 * 0.1 is above 0.3
        left = knots.take(step)
        width = knots[1:].take(step) - left
        powers = np.ones((terms, t.size))
        np.divide(t - left, width, out=powers[1:], where=width > 0)
        np.multiply.accumulate(powers, out=powers)
        values: Array = np.matmul(powers.T[:, None], self.coefficients.take(step, axis=0))[:, 0]
        if self.end is not None:
            values[step == knots.size - 2] = self.end
        return values.T

    def until(self, t: float, copy: bool = True) -> Self:
        """Return the part up to the time ``t``. Without ``copy``, this changes the arrays."""
        steps = int(self.knots.searchsorted(t))
        knots, coefficients = self.knots[: steps + 1], self.coefficients[:steps]
        if copy:
            knots, coefficients = knots.copy(), coefficients.copy()
        if steps:
            theta = (t - knots[-2]) / (knots[-1] - knots[-2])
            coefficients[-1] *= theta ** np.arange(coefficients.shape[1])[:, None]
            knots[-1] = t
        return type(self)(knots, coefficients)

    def at_knots(self) -> Array:
        """Return the values at the knots, with shape (states, knots); both sides of each jump."""
        last = self.coefficients[-1].sum(axis=0) if self.end is None else self.end
        return np.concatenate([self.coefficients[:, 0], last[None]]).T

    def extreme(self, index: int, sign: float = 1.0) -> tuple[float, float]:
        """Return the time and value of one state's maximum, or with ``sign=-1`` its minimum."""
        coefficients = sign * self.coefficients[:, :, index]
        theta = np.linspace(0, 1, 9)
        samples = coefficients @ theta ** np.arange(coefficients.shape[1])[:, None]
        best = (-np.inf, 0.0)
        for step in np.argsort(-samples.max(axis=1), kind="stable")[:8]:
            polynomial = Polynomial(coefficients[step])
            places = np.append(_roots_inside(polynomial.deriv()), [0.0, 1.0])
            values = polynomial(places)
            best = max(best, (float(values.max()), -self._time(step, places[values.argmax()])))
        return -best[1], sign * best[0]

    def first_zero(self, index: int, before: float) -> float:
        """Return when one state last fell through 0, up to a time ``before`` when it is below."""
        last = int(np.searchsorted(self.knots[1:-1], before, side="right"))
        for step in range(last, -1, -1):
            polynomial = Polynomial(self.coefficients[step, :, index])
            zeros = [self._time(step, theta) for theta in _roots_inside(polynomial)]
            zeros = [t for t in zeros if t <= before]
            if zeros or polynomial(0.0) >= 0:
                return max(zeros, default=float(self.knots[step]))
        return float(self.knots[0])

    def _time(self, step: int, theta: float) -> float:
        return float(self.knots[step] + theta * (self.knots[step + 1] - self.knots[step]))


def _roots_inside(polynomial: Polynomial) -> Array:
    roots = polynomial.trim(1e-14 * np.abs(polynomial.coef).max()).roots()
    real: Array = roots.real[np.abs(roots.imag) < 1e-9]
    return real[(real >= 0) & (real <= 1)]
