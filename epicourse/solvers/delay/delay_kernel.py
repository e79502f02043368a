"""The compiled loop for equations with constant delays.

A delayed state is read from the dense output of the steps so far, or from the history. Where a
step is longer than a delay it needs its own dense output, and is repeated until that settles.

References
----------
Shampine and Thompson (2001), Solving DDEs in MATLAB, Appl. Numer. Math. 37.
Bellen and Zennaro (2003), Numerical Methods for Delay Differential Equations.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.checks import Array
from ..kernel import AFTER, BEFORE, FAILED, FINISHED, PAUSED, call, inline, kernel
from ..ode.ode_kernel import REJECTED, STEP, STOP, TIME
from ..ode.tableau import (
    GIVE_UP,
    NODES,
    RETRY,
    TOO_LARGE,
    allowed_error,
    control,
    first_step,
    squared_error,
    stage_state,
    write_dense,
)
from ..safeguards.troughs import flush, overshoots

Indices = NDArray[np.int64]
SAME = 1e-13  # breaking points this close, relatively, differ only by round-off
PASSES = 6


class Past(NamedTuple):
    """Where delayed states come from. The first four arrays have one entry for each lag."""

    states: Indices
    delays: Array
    cursors: Indices  # the step in which each lag was last found
    early: Array  # receives the history
    history: int  # the address of the code for it
    start: Array  # the initial state, which is the default history
    knots: Array
    dense: Array
    has_zero: bool  # whether a delay is 0, so that its lag follows the present state


@inline
def _read_past(past: Past, p: Array, t: float, time: float, last: int, x: Array) -> None:
    """Write the delayed states at ``time``, in a step from ``t``, behind the states in ``x``.

    Beyond step ``last`` its polynomial is extrapolated.
    """
    n, knots, step, theta = past.start.size, past.knots, 0, 0.0
    for lag in range(past.delays.size):
        delay, i = past.delays[lag], past.states[lag]
        if delay == 0:
            x[n + lag] = x[i]
        elif t * (1 + 2 * SAME) < delay:
            # Read just inside the step, so that a jump of the history stays on its own side.
            inward = 4e-15 * delay if time == t else -4e-15 * delay
            call(past.history, time - delay + inward, past.start, p, past.early)
            x[n + lag] = past.early[lag]
        else:
            if lag == 0 or delay != past.delays[lag - 1]:
                then, step = time - delay, min(past.cursors[lag], last)
                while step < last and knots[step + 1] < then:
                    step += 1
                while step > 0 and knots[step] > then:
                    step -= 1
                past.cursors[lag] = step
                theta = (then - knots[step]) / (knots[step + 1] - knots[step])
            c = past.dense
            tail = c[step, 2, i] + theta * (c[step, 3, i] + theta * c[step, 4, i])
            x[n + lag] = c[step, 0, i] + theta * (c[step, 1, i] + theta * tail)


@inline
def _stage(
    f: int, stage: int, t: float, h: float, y: Array, p: Array, k: Array, past: Past, last: int
) -> None:
    time = t + NODES[stage] * h
    stage_state(stage, y, k, h, k[7])
    if stage < 6 or past.has_zero:  # the last two stages share their time, and so their past
        _read_past(past, p, t, time, last, k[7])
    call(f, time * BEFORE, k[7], p, k[stage])


@inline
def _write_tangent(y: Array, slope: Array, h: float, out: Array) -> None:
    for i in range(y.size):
        out[0, i], out[1, i] = y[i], h * slope[i]
        out[2, i] = out[3, i] = out[4, i] = 0.0


@inline
def _has_settled(
    new: Array, before: Array, y: Array, rtol: float, atol: float, weights: Array
) -> bool:
    """Tell whether a pass changed the step by much less than the tolerance, and remember it."""
    settled = True
    for i in range(y.size):
        settled &= abs(new[i] - before[i]) <= 0.05 * allowed_error(
            y[i], new[i], rtol, atol, weights[i]
        )
        before[i] = new[i]
    return settled


@kernel
def advance(
    f: int,
    constants: int,
    history: int,
    parameters: Array,
    p: Array,
    y: Array,
    start: Array,
    lags: Indices,
    delays: Array,
    clock: Array,
    stops: Array,
    work: Array,
    knots: Array,
    dense: Array,
    count: int,
    until: int,
    rtol: float,
    atol: float,
    weights: Array,
    longest: float,
) -> tuple[int, int]:
    """Add Dormand–Prince steps to the ``count`` so far, up to ``until``. Return count and status.

    The arguments are those of ``ode_kernel``, and the parts of :class:`Past`. The two rows of
    ``lags`` are its states and cursors. ``work`` has ten rows, each with room for states and lags.
    ``p`` receives the ``parameters``, and behind them the values of the code at ``constants``.
    """
    for i in range(parameters.size):
        p[i] = parameters[i]
    call(constants, 0.0, y, parameters, p[parameters.size :])
    t, h, stop, new = clock[TIME], clock[STEP], int(clock[STOP]), work[7]
    nearest, has_zero = np.inf, False
    for delay in delays:
        nearest = min(nearest, delay) if delay > 0 else nearest
        has_zero |= delay == 0
    past = Past(lags[0], delays, lags[1], work[9], history, start, knots, dense, has_zero)
    fresh, forced, status = True, 0, PAUSED
    while count < until:
        if t >= stops[stop]:
            if stop == stops.size - 1:
                status = FINISHED
                break
            stop, fresh = stop + 1, True
        if fresh:  # the slope may jump at a breaking point
            for i in range(y.size):
                new[i] = y[i]
            _read_past(past, p, t, t, count - 1, new)
            call(f, t * AFTER, new, p, work[0])
            h, fresh = h or first_step(y, work[0], stops[-1]), False
        shortest = 2e-15 * t + 1e-200
        h = max(min(h, longest), shortest)
        if nearest < h < 2 * nearest:  # two plain steps are cheaper than a repeated one
            h = nearest
        lands = t + 1.01 * h >= stops[stop]
        step = stops[stop] - t if lands else h
        knots[count + 1] = stops[stop] if lands else t + step
        overlaps, settled = step > nearest * (1 + 1e-9), False
        # The first guess continues the last step, unless that was too short to go by.
        straight = overlaps and step > 10 * (t - knots[count - 1])
        if straight:
            _write_tangent(y, work[0], step, dense[count])
        for attempt in range(PASSES):
            last = count if attempt or straight else count - 1
            # Written out, so that the compiler sees each stage's weights as constants.
            _stage(f, 1, t, step, y, p, work, past, last)
            _stage(f, 2, t, step, y, p, work, past, last)
            _stage(f, 3, t, step, y, p, work, past, last)
            _stage(f, 4, t, step, y, p, work, past, last)
            _stage(f, 5, t, step, y, p, work, past, last)
            _stage(f, 6, t, step, y, p, work, past, last)
            write_dense(y, new, work, step, dense[count])
            if not overlaps or (_has_settled(new, work[8], y, rtol, atol, weights) and attempt > 0):
                settled = True
                break
        error = squared_error(y, new, work, t, step, rtol, atol, weights)
        if not settled and error < np.inf:  # a NaN must stay, or the step could be forced
            error = TOO_LARGE
        if error <= 1 and overshoots(f, t + step, y, p, work, atol, work[8]):
            error = TOO_LARGE
        verdict, h, forced = control(error, step, h, shortest, forced)
        if verdict == RETRY:
            clock[REJECTED] += 1
            continue
        if verdict == GIVE_UP:
            status = FAILED
            break
        count += 1
        t = knots[count]
        for i in range(y.size):
            y[i], work[0, i] = new[i], work[6, i]
        fresh = flush(y, weights)
    clock[TIME], clock[STEP], clock[STOP] = t, h, stop
    return count, status
