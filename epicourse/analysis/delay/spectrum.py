"""The rightmost roots of det(λI − A − Σ Bₖ exp(−λτₖ)), from the matrices alone.

They are the eigenvalues of d/dθ on histories. Collocation at Chebyshev points turns that into a
matrix, whose eigenvalues are accurate in a window around a chosen centre, and Newton's method
polishes them. The window moves up the plane until a bound shows that no root is left above it.

References
----------
Breda, Maset and Vermiglio (2005), Pseudospectral differencing methods for characteristic roots
of delay differential equations, SIAM J. Sci. Comput. 27.
"""

from functools import cache, lru_cache
from itertools import count as counter
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from sympy.utilities.iterables import strongly_connected_components

from ...core.checks import Array
from ...core.errors import EpicourseError

NODES = 20
# A window reaches this far from its centre, in units of 1/τ: up and down, and to the left.
HEIGHT, DEPTH = 12.0, 6.0
MAX_WINDOWS = 3000
MAX_WORK = 3e10  # the sum of the cubes of the sizes of the matrices


class Linear(NamedTuple):
    """x′ = A x + Σ Bₖ x(t − τₖ): ``present`` is A, and ``past`` stacks the Bₖ."""

    present: Array
    past: Array
    delays: Array

    def jacobian(self) -> Array:
        """Return the matrix of the same system without its delays."""
        return self.present + self.past.sum(axis=0)

    def among(self, states: list[int]) -> "Linear":
        """Return the system of these states alone, with the delays that are left in it."""
        past = self.past[:, states][:, :, states]
        used = past.any(axis=(1, 2))
        return Linear(self.present[states][:, states], past[used], self.delays[used])

    def rate(self) -> float:
        """Return a typical rate, which does not depend on the units of the states."""
        return _radius(np.abs(self.present) + np.abs(self.past).sum(axis=0))


def rightmost(system: Linear, count: int) -> np.ndarray:
    """Return the ``count`` rightmost roots, with multiplicity; fewer if there are no more."""
    roots: list[complex] = []
    for block in _blocks(system):
        if _has_delay(block):
            roots += _search(block, count)
        else:
            roots += np.linalg.eigvals(block.present).tolist()
    return np.array(_first(roots, count), dtype=complex)


def _first(roots: list[complex], count: int) -> list[complex]:
    return sorted(roots, key=lambda root: (-root.real, abs(root.imag), -root.imag))[:count]


def _blocks(system: Linear) -> list[Linear]:
    """Split the states into groups that do not feed back on one another; det is their product."""
    present = system.present + system.past[system.delays == 0].sum(axis=0)
    past, delays = system.past[system.delays > 0], system.delays[system.delays > 0]
    links = np.argwhere((present != 0) | past.any(axis=0)).tolist()
    groups = strongly_connected_components((range(len(present)), links))
    return [Linear(present, past, delays).among(sorted(group)) for group in groups]


def _has_delay(block: Linear) -> bool:
    """Tell whether an exponential is left in the determinant, by its value at a general point."""
    n = len(block.present)
    if n == 1 or not block.delays.size:
        return bool(block.delays.size)
    shifted = block.rate() * (2.1 + 0.7j) * np.eye(n) - block.present
    mixture = np.tensordot(np.exp(1j * block.delays / block.delays.max()), block.past, 1)
    reach = _radius(np.abs(np.linalg.inv(shifted)) @ np.abs(mixture))
    return abs(np.linalg.det(np.eye(n) - np.linalg.solve(shifted, mixture) / reach) - 1) > 1e-13


def _search(block: Linear, count: int) -> list[complex]:
    """Scan strips of the plane from right to left, and each strip from the real axis upwards."""
    tau = float(block.delays.max())
    size = len(block.present) + NODES * int(block.past.any(axis=(0, 1)).sum())
    windows = min(MAX_WINDOWS, int(MAX_WORK / size**3))
    roots: list[complex] = []
    shift = 0.0
    if block.rate() * tau < 1e-6:  # the nodes nearly coincide, but so do x(t − τ) and x(t)
        undelayed = np.linalg.eigvals(block.jacobian())
        roots = [_polish(block, complex(root))[0] for root in undelayed]
        if count <= len(roots):
            return roots
        shift = -2 * DEPTH / tau
    while shift * tau > -600:  # beyond this exp(−λτ) overflows
        edge = shift - DEPTH / tau
        for row in counter():
            level = roots[-1].real if len(roots) == count else -np.inf
            if row and not _may_have_root(block, max(level, edge), (2 * row - 1) * HEIGHT / tau):
                break
            windows -= 1
            if windows < 0:
                raise EpicourseError(
                    f"The {count} rightmost roots cannot all be reached: a delay of {tau:g} is too "
                    f"long beside rates of about {block.rate():.3g}, or too many states are "
                    "delayed. Ask for fewer roots, shorten the delay, or reduce the model."
                )
            centre = complex(shift, 2 * row * HEIGHT / tau)
            roots = _first(roots + _window(block, centre, roots), count)
        if level >= edge:
            break
        shift = edge - DEPTH / tau
    return roots


def _may_have_root(block: Linear, real: float, imag: float) -> bool:
    """Tell whether a root can lie both right of ``real`` and above ``imag``.

    An eigenvector v has |λ − aᵢᵢ| |vᵢ| ≤ (M |v|)ᵢ, where M bounds all the other terms. By the
    Perron–Frobenius theorem M, with its rows divided by |λ − aᵢᵢ|, then has radius 1 or more.
    """
    diagonal = block.present.diagonal()
    bound = np.abs(block.present - np.diag(diagonal))
    bound += (np.exp(-real * block.delays)[:, None, None] * np.abs(block.past)).sum(axis=0)
    return _radius(bound / np.hypot(imag, np.maximum(real - diagonal, 0))[:, None]) >= 1


def _window(block: Linear, centre: complex, known: list[complex]) -> list[complex]:
    """Return the roots in the window around ``centre`` and to its right that are not yet known."""
    tau = float(block.delays.max())
    offsets = np.linalg.eigvals(_generator(block, centre if centre.imag else centre.real))
    inside = (offsets.real >= -1.05 * DEPTH) & (np.abs(offsets.imag) <= 1.05 * HEIGHT)
    found: list[complex] = []
    for offset in sorted(offsets[inside].tolist(), key=abs):
        guess = centre + offset / tau
        if guess.imag < 0:
            continue
        root, converged = _polish(block, guess)
        # Far to the right an eigenvalue is only a guess, and may lead to the same root as another.
        sure = offset.real < HEIGHT
        others = known if sure else known + found
        repeated = any(abs(root - other) < 1e-6 / tau + 1e-11 * abs(root) for other in others)
        if (sure or converged) and not repeated:
            found += [root, root.conjugate()] if guess.imag else [root]
    return found


def _generator(block: Linear, centre: complex) -> np.ndarray:
    """Return the matrix whose eigenvalues approximate (λ − centre)τ. Only lags get a history."""
    n, tau = len(block.present), block.delays.max()
    lagged = np.flatnonzero(block.past.any(axis=(0, 1)))
    slopes = _chebyshev()[1]
    weights = _weights(tuple(block.delays / tau)) * (tau * np.exp(-centre * block.delays))[:, None]
    matrix = np.zeros((n + NODES * lagged.size,) * 2, dtype=weights.dtype)
    matrix[:n, :n] = tau * (block.present - centre * np.eye(n))
    for place, state in enumerate(lagged):
        own = slice(n + place * NODES, n + (place + 1) * NODES)
        feedback = block.past[:, :, state].T @ weights
        matrix[:n, state] += feedback[:, 0]
        matrix[:n, own] = feedback[:, 1:]
        matrix[own, state], matrix[own, own] = slopes[1:, 0], slopes[1:, 1:]
    return matrix


@cache
def _chebyshev() -> tuple[BarycentricInterpolator, Array]:
    """Return the Lagrange basis on Chebyshev points from 0 to −1, and its slopes at them."""
    nodes = (np.cos(np.pi * np.arange(NODES + 1) / NODES) - 1) / 2
    weights = (-1.0) ** np.arange(NODES + 1)
    weights[[0, -1]] /= 2
    basis = BarycentricInterpolator(nodes, np.eye(NODES + 1), wi=weights)
    return basis, basis.derivative(nodes)


@lru_cache(maxsize=64)
def _weights(fractions: tuple[float, ...]) -> Array:
    return np.asarray(_chebyshev()[0](-np.array(fractions)))


def _polish(block: Linear, root: complex) -> tuple[complex, bool]:
    """Take Newton steps while they shrink, with (log det Δ)′ = trace(Δ⁻¹Δ′). Tell if they end."""
    identity, last = np.eye(len(block.present)), np.inf
    for _ in range(60):
        if -root.real * block.delays.max() > 700:
            return root, False
        terms = np.exp(-root * block.delays)[:, None, None] * block.past
        value = root * identity - block.present - terms.sum(axis=0)
        slope = identity + (block.delays[:, None, None] * terms).sum(axis=0)
        try:
            step = 1 / complex(np.linalg.solve(value, slope).trace())
        except np.linalg.LinAlgError:  # exactly singular, so exactly a root
            return root, True
        except ZeroDivisionError:
            break
        if not abs(step) < min(last, 1e-3 / block.delays.max() + 0.1 * abs(root)):
            break
        root, last = root - step, abs(step)
        if last <= 1e-11 * abs(root):
            break
    return root, last <= 1e-7 * abs(root)


def _radius(matrix: Array) -> float:
    values = matrix if matrix.size == 1 else np.linalg.eigvals(matrix)
    return float(np.abs(values).max())
