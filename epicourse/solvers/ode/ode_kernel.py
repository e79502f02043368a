"""The compiled loop for ordinary differential equations, with or without impulses.

:func:`advance` goes on from ``clock`` and ``y`` until the run ends or the output is full, and
leaves both ready for the next call. :func:`many` does so for each row of a sweep. They take:

f, jump
    Addresses of the right-hand side and of the jump map.
clock
    The time, the next step, the index of the next stop, and the count of rejected steps.
stops, jumps
    The times to land on, the last being the end, and whether the state jumps at each.
work
    Scratch of shape (8, states): seven slopes and a trial state.
knots, dense
    The output, as in :class:`Piecewise`.
"""

import numpy as np
from numpy.typing import NDArray

from ...core.checks import Array
from ..kernel import AFTER, BEFORE, FAILED, FINISHED, PAUSED, call, inline, kernel
from ..safeguards.troughs import flush, in_doubt, is_low, overshoots
from ..sampling import walk
from .tableau import (
    GIVE_UP,
    NODES,
    RETRY,
    TOO_LARGE,
    control,
    first_step,
    squared_error,
    stage_state,
    write_dense,
)

Flags = NDArray[np.bool_]
TIME, STEP, STOP, REJECTED = range(4)  # the entries of `clock`
DORMAND_PRINCE, EULER, RK4 = range(3)


@inline
def _accept(y: Array, new: Array) -> None:
    for i in range(y.size):
        y[i] = new[i]


@inline
def _is_finite(y: Array) -> bool:
    total = 0.0
    for i in range(y.size):
        total += 0.0 * y[i]
    return total == 0.0


@inline
def _write_line(y: Array, new: Array, out: Array) -> None:
    for i in range(y.size):
        out[0, i], out[1, i] = y[i], new[i] - y[i]
        out[2, i] = out[3, i] = out[4, i] = 0.0


@inline
def _stage(f: int, stage: int, t: float, h: float, y: Array, p: Array, work: Array) -> None:
    stage_state(stage, y, work, h, work[7])
    call(f, (t + NODES[stage] * h) * BEFORE, work[7], p, work[stage])


@inline
def _euler(h: float, y: Array, k: Array, out: Array) -> None:
    """Write Euler's step into ``k[7]``, and its straight line into ``out``."""
    for i in range(y.size):
        k[7, i] = y[i] + h * k[0, i]
    _write_line(y, k[7], out)


@inline
def _rk4(f: int, t: float, h: float, y: Array, p: Array, k: Array, out: Array) -> None:
    """Write the classical step into ``k[7]``, and its cubic interpolant into ``out``."""
    new = k[7]
    for stage in range(1, 4):
        reach = h if stage == 3 else h / 2
        for i in range(y.size):
            new[i] = y[i] + reach * k[stage - 1, i]
        call(f, (t + reach) * BEFORE, new, p, k[stage])
    for i in range(y.size):
        first, middle, last = h * k[0, i], h * (k[1, i] + k[2, i]), h * k[3, i]
        new[i] = y[i] + (first + 2 * middle + last) / 6
        out[0, i], out[1, i], out[4, i] = y[i], first, 0.0
        out[2, i] = middle - 1.5 * first - 0.5 * last
        out[3, i] = (first - middle + last) * 2 / 3


@kernel
def advance(
    f: int,
    jump: int,
    p: Array,
    y: Array,
    clock: Array,
    stops: Array,
    jumps: Flags,
    work: Array,
    knots: Array,
    dense: Array,
    method: int,
    rtol: float,
    atol: float,
    weights: Array,
    longest: float,
) -> tuple[int, int]:
    """Take steps onto each stop, and return their number and a status.

    Those of ``DORMAND_PRINCE`` are no longer than ``longest``. Those of ``EULER`` and ``RK4`` go
    from one multiple of it to the next.
    """
    t, h, stop, new = clock[TIME], clock[STEP], int(clock[STOP]), work[7]
    knots[0] = t
    count, forced, status = 0, 0, PAUSED
    fresh = True  # the slope must be taken anew, as it may have jumped
    while count < len(dense):
        if t >= stops[stop]:
            if stop == stops.size - 1:
                status = FINISHED
                break
            fresh = True
            if not jumps[stop]:
                stop += 1
                continue
            call(jump, t, y, p, new)
            if not _is_finite(new):
                status = FAILED
                break
            _write_line(y, new, dense[count])
            _accept(y, new)
            stop += 1
        elif method != DORMAND_PRINCE:
            end = (np.floor(t / longest + 1e-8) + 1) * longest
            if end > stops[stop] - 1e-8 * longest:
                end = stops[stop]
            call(f, t * AFTER, y, p, work[0])
            if method == EULER:
                _euler(end - t, y, work, dense[count])
            else:
                _rk4(f, t, end - t, y, p, work, dense[count])
            if not _is_finite(new):
                status = FAILED
                break
            t = end
            _accept(y, new)
        else:
            if fresh:
                call(f, t * AFTER, y, p, work[0])
                h, fresh = h or first_step(y, work[0], stops[-1] - t), False
            shortest = 2e-15 * t + 1e-200
            h = max(min(h, longest), shortest)
            lands = t + 1.01 * h >= stops[stop]
            step = stops[stop] - t if lands else h
            # Written out, so that the compiler sees each stage's weights as constants.
            _stage(f, 1, t, step, y, p, work)
            _stage(f, 2, t, step, y, p, work)
            _stage(f, 3, t, step, y, p, work)
            _stage(f, 4, t, step, y, p, work)
            _stage(f, 5, t, step, y, p, work)
            _stage(f, 6, t, step, y, p, work)
            error = squared_error(y, new, work, t, step, rtol, atol, weights)
            low = is_low(new)
            if low and error <= 1 and overshoots(f, t + step, y, p, work, atol, dense[count, 0]):
                error = TOO_LARGE
            verdict, h, forced = control(error, step, h, shortest, forced)
            if verdict == RETRY:
                clock[REJECTED] += 1
                continue
            if verdict == GIVE_UP:
                status = FAILED
                break
            write_dense(y, new, work, step, dense[count])
            t = stops[stop] if lands else t + step
            _accept(y, new)
            _accept(work[0], work[6])
            fresh = low and flush(y, weights)
        count += 1
        knots[count] = t
    clock[TIME], clock[STEP], clock[STOP] = t, h, stop
    return count, status


@kernel
def many(
    f: int,
    p: Array,
    y: Array,
    t_eval: Array,
    out: Array,
    solved: Flags,
    clock: Array,
    stops: Array,
    work: Array,
    knots: Array,
    dense: Array,
    rtol: float,
    atol: Array,
    weights: Array,
    longest: float,
    patience: int,
) -> None:
    """Solve for each row of ``p`` and ``y``, into ``out`` of shape (rows, states, times).

    A row that fails, or fills the scratch output more than ``patience`` times, is not ``solved``.
    Nor is one with a trough that needs a closer look. ``work`` has a ninth row for that.
    """
    for row in range(len(y)):  # with one stop there is no jump, so any address and flags will do
        clock[TIME] = clock[STEP] = clock[STOP] = 0.0
        work[8] = 0.0
        done, status = 0, PAUSED
        for _ in range(patience):
            state = (f, f, p[row], y[row], clock, stops, solved, work, knots, dense)
            count, status = advance(*state, DORMAND_PRINCE, rtol, atol[row], weights, longest)
            if status == FAILED or in_doubt(dense[:count], weights, atol[row], work[8]):
                status = FAILED
                break
            first = done
            while done < t_eval.size and t_eval[done] <= knots[count]:
                done += 1
            walk(knots, dense[:count], t_eval, first, done, out[row])
            if status == FINISHED:
                break
        solved[row] = status == FINISHED
