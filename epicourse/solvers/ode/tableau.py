"""The parts of a Dormand–Prince 5(4) step, shared by the adaptive kernels.

``k`` has shape (7, states) and holds the slopes; the last is the first of the next step.

References
----------
Dormand and Prince (1980), A family of embedded Runge–Kutta formulae, J. Comput. Appl. Math. 6.
Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I, sections II.4–II.6.
"""

import numpy as np

from ...core.checks import Array
from ..kernel import fused, inline
from ..safeguards.troughs import LEAST_STEP

NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_BITS_OF_ONE = np.float64(1).view(np.int64)
TERMS = 5  # the dense output is a quartic
TOO_LARGE = 1e4  # stands for the squared error of a step that is refused on other grounds
KEEP, RETRY, GIVE_UP = range(3)  # the verdicts on a step


@fused
def stage_state(stage: int, y: Array, k: Array, h: float, out: Array) -> None:
    """Write the state at which slope ``stage`` is taken. Stage 6 is the end of the step."""
    for i in range(y.size):
        total = 0.0
        for j in range(stage - 1):
            total += WEIGHTS[stage, j] * k[j, i]
        # The newest slope comes last, so that all the rest is ready by the time that it is.
        out[i] = y[i] + h * total + h * WEIGHTS[stage, stage - 1] * k[stage - 1, i]


@inline
def allowed_error(old: float, new: float, rtol: float, atol: float, weight: float) -> float:
    """Return the tolerance for one state in one step; see :mod:`.troughs` for the ``weight``."""
    small = weight * abs(old)
    return (small if 0 < small < atol else atol) + rtol * max(abs(old), abs(new))


@fused
def squared_error(
    y: Array, new: Array, k: Array, t: float, h: float, rtol: float, atol: float, weights: Array
) -> float:
    """Return the mean square of the local errors over their tolerances; NaN on overflow."""
    ease = 1.0 if h > LEAST_STEP * t else np.inf
    squares = 0.0
    for i in range(y.size):
        error = 0.0
        for j in range(7):
            error += ERROR[j] * k[j, i]
        # The next step waits for this sum, so the divisions are made while the last slope is.
        scale = min(h / allowed_error(y[i], new[i], rtol, atol, ease * weights[i]), 1e300)
        squares += (error * (scale + 0.0 * new[i])) ** 2
    return squares * (1 / y.size)


@inline
def _step_factor(error: float) -> float:
    """Return 0.9/error^(1/10), to 7 %. A float's bits, as an integer, are nearly its logarithm."""
    if not error < 1e8:
        return 0.2
    bits = np.float64(error).view(np.int64)
    root = np.int64(_BITS_OF_ONE + (_BITS_OF_ONE - bits) // 10).view(np.float64)
    return min(0.9 * float(root), 8.0)


@inline
def control(
    error: float, step: float, h: float, shortest: float, forced: int
) -> tuple[int, float, int]:
    """Judge a ``step`` that was meant to be ``h`` long, by its :func:`squared_error`.

    Return the verdict, the length of the next step, and the count of steps ``forced`` in a row. A
    jump in f is crossed by forcing one shortest step; a singularity would need many.
    """
    proposed = step * _step_factor(error)
    if error <= 1:
        planned = proposed if step == h else max(h, proposed)  # a landing does not slow the run
        return KEEP, planned, 0 if step > 1e6 * shortest else forced
    if h > shortest:
        return RETRY, proposed, forced
    return KEEP if forced < 2 and error < np.inf else GIVE_UP, h, forced + 1


@fused
def write_dense(y: Array, new: Array, k: Array, h: float, out: Array) -> None:
    """Write the step's interpolant into ``out``, of shape (5, states), in powers of θ."""
    for i in range(y.size):
        bulge = 0.0
        for j in range(7):
            bulge += DENSE[j] * k[j, i]
        bulge *= h
        rise, first, last = new[i] - y[i], h * k[0, i], h * k[6, i]
        out[0, i] = y[i]
        out[1, i] = first
        out[2, i] = 3 * rise - 2 * first - last + bulge
        out[3, i] = first + last - 2 * rise - 2 * bulge
        out[4, i] = bulge


@inline
def first_step(y: Array, slope: Array, span: float) -> float:
    """Guess a first step: a hundredth of the time in which the fastest state changes by itself."""
    step = 1e-3 * span
    for i in range(y.size):
        if y[i] != 0 and abs(slope[i]) * step > 0.01 * abs(y[i]):
            step = 0.01 * abs(y[i] / slope[i])
    return max(step, 1e-9 * span)
