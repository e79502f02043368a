"""Eigenvalues with their round-off, and the side of a boundary on which they lie.

Whether a number is 0 is decided by shaking what it was computed from: what moves by more than its
own size is rounding error. That needs no tolerance tied to the units.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.checks import Array

Spectrum = NDArray[np.complex128]
SHAKE = 2e-14  # about a hundred rounding errors
TRIALS = 12


@cache
def shakes(size: int) -> Array:
    """Return a row of zeros, and then fixed random rows in opposite pairs."""
    rng = np.random.default_rng(0)
    half = rng.uniform(0.5, 1, (TRIALS // 2, size)) * rng.choice([-1, 1], (TRIALS // 2, size))
    return np.vstack([np.zeros(size), half, -half])


def spectrum(matrices: Array) -> tuple[Spectrum, Array]:
    """Return the eigenvalues, rightmost first, and how far shaking moves each.

    ``matrices`` is one matrix, or one for each row of :func:`shakes`. A real or imaginary part
    that is lost in rounding becomes 0.
    """
    n = matrices.shape[-1]
    shaken = matrices * (1 + SHAKE * shakes(n * n).reshape(-1, n, n))
    found = np.linalg.eigvals(shaken).astype(complex)
    moved = np.abs(found[1:, :, None] - found[0]).min(axis=1).max(axis=0)
    real, imag = found[0].real, found[0].imag
    values = np.where(np.abs(real) > moved, real, 0) + 1j * np.where(np.abs(imag) > moved, imag, 0)
    rounded = np.array([float(f"{x:.10g}") for x in values.real])
    order = np.lexsort((-values.imag, np.abs(values.imag), -rounded))
    return values[order], moved[order]


def sector_depths(eigenvalues: Any, order: float) -> Array:
    """Return how far inside Matignon's unstable sector each lies: for order 1, its real part."""
    inside = np.maximum(order * np.pi / 2 - np.abs(np.angle(eigenvalues)), -np.pi / 2)
    return np.asarray(np.abs(eigenvalues) * np.sin(inside))


def sector_verdict(eigenvalues: Any, order: float, tolerance: Any = 0.0) -> bool | None:
    """Apply Matignon's condition. An eigenvalue within ``tolerance`` of the edge is on it."""
    depths = sector_depths(eigenvalues, order)
    clear = np.abs(depths) > tolerance + 1e-14 * np.abs(eigenvalues)
    if (clear & (depths > 0)).any():
        return False
    return True if clear.all() else None
