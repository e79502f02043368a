"""How observations scatter about the model: normal, Poisson or negative binomial errors.

Each likelihood is maximised as a sum of squares, that of its deviance residuals (McCullagh and
Nelder, *Generalized Linear Models*, 1989, section 2.4).
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from ...core.checks import Array

METHODS = {
    "normal": "least squares",
    "poisson": "Poisson likelihood",
    "negative binomial": "negative binomial likelihood",
}
TINY = 1e-9  # a mean of 0 would make a positive count impossible, and the search blind


@dataclass(frozen=True)
class Likelihood:
    """The observed values ``y``, their ``weights`` in least squares, and the law of the errors.

    A negative binomial count with mean m has variance m + m²/k, where k is the dispersion. The
    Poisson law is the limit k = ∞.
    """

    name: str
    y: Array
    weights: Array

    def residuals(self, mean: Array, k: float) -> Array:
        """Return signed residuals whose sum of squares is least where the likelihood is most."""
        y = self.y
        if self.name == "normal":
            return np.sqrt(self.weights) * (y - mean)
        m = np.maximum(mean, TINY)
        rest = y - m if np.isinf(k) else (y + k) * np.log1p((y - m) / (m + k))
        half = y * np.log1p(np.where(y > 0, (y - m) / m, 0).clip(-1 + 1e-16)) - rest
        return np.asarray(np.sign(y - m) * np.sqrt(2 * np.maximum(half, 0)))

    def spread(self, mean: Array, k: float) -> Array:
        """Return each observation's standard deviation; if normal, up to a common factor."""
        if self.name == "normal":
            return 1 / np.sqrt(self.weights)
        m = np.maximum(mean, TINY)
        return np.sqrt(m + m**2 / k)

    def least_cost(self, mean: Array) -> tuple[float, float]:
        """Return the :meth:`cost` of these means at the most likely k, and that k."""
        cost = self.cost(mean, np.inf)
        if self.name == "negative binomial":
            best = optimize.minimize_scalar(
                lambda log_k: self.cost(mean, np.exp(log_k)),
                bounds=(np.log(1e-3), np.log(1e8)),
                options={"xatol": 1e-6},
            )
            if best.fun < cost - 1e-4:
                return float(best.fun), float(np.exp(best.x))
        return cost, np.inf

    def cost(self, mean: Array, k: float) -> float:
        """Return −2 log-likelihood. A normal variance takes its most likely value."""
        y, n = self.y, self.y.size
        if self.name == "normal":
            squares = np.sum(self.weights * (y - mean) ** 2) + self.floor()
            return float(n * np.log(2 * np.pi * np.e * squares / n) - np.log(self.weights).sum())
        m = np.maximum(mean, TINY)
        if np.isinf(k):
            return float(-2 * np.sum(y * np.log(m) - m - special.gammaln(y + 1)))
        choices = -special.betaln(k, y + 1) - np.log(y + k)
        return float(-2 * np.sum(choices - k * np.log1p(m / k) - y * np.log1p(k / m)))

    def floor(self) -> float:
        """Return the sum of squares below which residuals are the solver's error."""
        return float(1e-14 * np.sum(self.weights * self.y**2) + 1e-300)

    def variance(self, mean: Array, unknowns: int) -> float:
        """Return the factor by which the inverse information is multiplied in a covariance."""
        spare = self.y.size - unknowns
        if self.name == "normal":
            return float(np.sum(self.residuals(mean, np.inf) ** 2) + self.floor()) / spare
        # The most likely dispersion, like the most likely variance, understates the scatter.
        return 1.0 if self.name == "poisson" else self.y.size / spare

    def quantile(self, level: float, unknowns: int) -> float:
        """Return the half-width of an interval in standard errors."""
        if self.name == "poisson":
            return float(stats.norm.ppf((1 + level) / 2))
        return float(stats.t.ppf((1 + level) / 2, self.y.size - unknowns))

    def cutoff(self, level: float, unknowns: int) -> float:
        """Return the rise in :meth:`cost` at the ends of a profile interval.

        It tends to the χ² quantile, and is exact for a linear model with normal errors.
        """
        square, n = self.quantile(level, unknowns) ** 2, self.y.size
        return square if self.name == "poisson" else float(n * np.log1p(square / (n - unknowns)))
