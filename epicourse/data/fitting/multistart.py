"""The search for the best fit, from several starts."""

import numpy as np
from scipy.stats import qmc

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...solvers.parallel import progress
from .problem import Minimum, Problem

DECADE = np.log(10)
TRIALS = 8  # points tried for each further start
TIE = 1e-3  # in −2 log-likelihood


def search(problem: Problem, starts: int, seed: int) -> list[Minimum]:
    """Return the end of each descent, the best first. A long search shows its count of solves.

    Explosive trial points are passed over, unless the model's own values prove to be right.
    """
    with progress(0, " solves") as bar:
        problem.on_solve, problem.skips_explosive = lambda: bar.update(1), True
        first, found = _descents(problem, starts, seed)
        problem.skips_explosive = False
        best = min(minimum.cost for minimum in found)
        cost = problem.cost(first)
        in_doubt = cost < best or best > _constant_cost(problem)
        if in_doubt and cost < np.inf and problem.is_explosive(first):
            found.append(problem.minimise(first))
        problem.on_solve = None
    lowest = min(minimum.cost for minimum in found)
    if np.isinf(lowest):
        raise EpicourseError(
            "The model could not be compared with the data at any trial values. At the first: "
            + problem.failure
        )
    # Among equally good ends the earliest wins, so that rounding does not choose.
    return sorted(found, key=lambda m: (max(m.cost, lowest + TIE), not m.converged))


def _descents(problem: Problem, starts: int, seed: int) -> tuple[Array, list[Minimum]]:
    """Return the model's own values, and where each descent ends.

    The first start is the model's own values. The others are the most likely points of a Halton
    sample: between the bounds, or within a factor of ten where a bound is missing. If no descent
    does better than a constant, the start was on the wrong scale, and one more sets out from a
    scan of powers of ten.
    """
    first = np.array([unknown.coordinate(unknown.start) for unknown in problem.unknowns])
    if np.isinf(first).any():  # a start at 0 says nothing of the scale
        zeros = np.flatnonzero(np.isinf(first)).tolist()
        first = _scan(problem, np.where(np.isinf(first), 0.0, first), zeros)
    found = [problem.minimise(first)]
    if starts > 1:
        lower = np.where(np.isinf(problem.lower), first - DECADE, problem.lower)
        upper = np.where(np.isinf(problem.upper), first + DECADE, problem.upper)
        sample = qmc.Halton(first.size, seed=seed).random(TRIALS * (starts - 1))
        trials = sorted(lower + sample * (upper - lower), key=problem.cost)
        found += [problem.minimise(z) for z in trials[: starts - 1]]
    if min(minimum.cost for minimum in found) > _constant_cost(problem):
        found.append(problem.minimise(_scan(problem, first, list(range(first.size)))))
    return first, found


def _scan(problem: Problem, start: Array, which: list[int]) -> Array:
    """Move one coordinate at a time to its most likely power of ten, the best move first."""
    best, cost, left = start, problem.cost(start), list(which)
    while left:
        moves = []
        for j in left:
            for power in (*range(-1, -13, -1), *range(1, 4)):
                z = best.copy()
                z[j] += power * DECADE
                if problem.lower[j] < z[j] < problem.upper[j]:
                    moves.append((problem.cost(z), j, z))
        lowest = min((move[0] for move in moves), default=np.inf)
        if lowest >= cost - TIE:
            break
        # The nearest of the good moves: far down, every power of ten looks like 0.
        cost, j, best = next(move for move in moves if move[0] <= lowest + 1)
        left.remove(j)
    return best


def _constant_cost(problem: Problem) -> float:
    """Return the cost of predicting each series by its own average."""
    law, series = problem.likelihood, np.nonzero(problem.used)[1]
    mean = np.bincount(series, law.y)[series] / np.bincount(series)[series]
    return law.least_cost(mean)[0]
