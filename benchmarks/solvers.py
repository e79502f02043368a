"""Each solver beside its peers, at equal measured error."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import peers, workloads
from .measure import ROUNDS, apart, best, duration, heading, row, times, watched, worker
from .workloads import BETAS, Call

Contestant = Callable[[float], Call]
TARGET = 1e-6
LADDER = 10 ** -np.arange(3, 12.1, 0.25)
_prepared: list[Call] = []


class Contest(NamedTuple):
    """A problem. With ``fixed`` steps there is no tolerance to choose."""

    ours: Contestant
    peers: dict[str, Contestant]
    reference: tuple[Contestant, float]
    fixed: bool = False


CONTESTS = {
    "one SEIAR solve": Contest(
        workloads.one,
        {
            "odeint": partial(peers.odeint, floats=False),
            "odeint, on floats": peers.odeint,
            "diffrax, Tsit5": peers.diffrax_ode,
            "diffrax, Dopri8": partial(peers.diffrax_ode, method="Dopri8"),
            "heyoka": peers.heyoka,
        },
        (peers.odeint, 1e-13),
    ),
    "one Lotka–Volterra solve": Contest(
        workloads.cycles,
        {"heyoka": partial(peers.heyoka, cycles=True)},
        (partial(peers.heyoka, cycles=True), 1e-15),
    ),
    "1,000-value sweep": Contest(
        workloads.sweep,
        {
            "diffrax, Tsit5": partial(peers.diffrax_ode, betas=BETAS),
            "diffrax, Dopri8": partial(peers.diffrax_ode, method="Dopri8", betas=BETAS),
        },
        (partial(peers.odeint, betas=BETAS), 1e-12),
    ),
    "delayed SEIR": Contest(workloads.delay, {"jitcdde": peers.jitcdde}, (peers.jitcdde, 1e-12)),
    "vineyard, 500 impulses": Contest(
        workloads.impulses,
        {
            "solve_ivp, RK45": peers.solve_ivp_loop,
            "solve_ivp, DOP853": partial(peers.solve_ivp_loop, method="DOP853"),
        },
        (partial(peers.solve_ivp_loop, method="DOP853"), 1e-13),
    ),
    "Caputo SEIAR, 10⁴ steps": Contest(
        workloads.fractional, {"pycaputo": peers.pycaputo}, (workloads.fractional, 1e-9), True
    ),
    "1,000 SEIPHAR paths": Contest(
        workloads.paths,
        {"NumPy": peers.numpy_paths, "diffrax": peers.diffrax_paths},
        (peers.numpy_paths, 0),
        True,
    ),
    "1,000 Gillespie paths, one thread": Contest(
        workloads.chains,
        {"rebop": peers.rebop, "epicourse, two threads": partial(workloads.chains, threads=2)},
        (peers.rebop, 0),
        True,
    ),
}


def error(result: Any, reference: Any) -> float:
    """Return the largest error, relative to the largest value of that state in that run."""
    return float(np.max(np.abs(result - reference) / np.abs(reference).max(axis=-1, keepdims=True)))


def _reference(contestant: Contestant, tolerance: float) -> Any:
    return contestant(tolerance)()


def loosest(contestant: Contestant, reference: Any) -> float:
    """Bisect the ladder for the loosest tolerance that meets the target."""
    low, high = 0, len(LADDER) - 1
    while low < high:
        middle = (low + high) // 2
        if error(contestant(LADDER[middle])(), reference) <= TARGET:
            high = middle
        else:
            low = middle + 1
    return float(LADDER[low])


def _prepare(contestant: Contestant, tolerance: float, reference: Any) -> tuple[float, float]:
    """Keep the call in this process. Return its error, and the peak memory."""
    with watched() as usage:
        _prepared.append(contestant(tolerance))
        missed = error(_prepared[0](), reference)
    return missed, usage.megabytes


def _round() -> float:
    return best(_prepared[0])


def _hold(work: str, contest: Contest) -> None:
    """Let the contestants take turns, so that a slow spell of the machine falls on all alike."""
    reference = apart(_reference, *contest.reference)
    field = {"epicourse": contest.ours, **contest.peers}
    with ExitStack() as stack:
        workers, figures = {name: stack.enter_context(worker()) for name in field}, {}
        for name, contestant in field.items():
            tolerance = 0.0 if contest.fixed else apart(loosest, contestant, reference)
            figures[name] = (
                workers[name].submit(_prepare, contestant, tolerance, reference).result()
            )
        rounds: dict[str, list[float]] = {name: [] for name in field}
        for _ in range(ROUNDS):
            for name, taken in rounds.items():
                if sum(taken) < 20:
                    taken.append(workers[name].submit(_round).result())
    for name, (missed, memory) in figures.items():
        ours, seconds = name == "epicourse", min(rounds[name])
        ratio = "" if ours else times(seconds / min(rounds["epicourse"]))
        row(
            work if ours else "",
            name,
            duration(seconds),
            f"{missed:.0e}",
            f"{memory:.0f} MB",
            ratio,
        )


def report() -> None:
    """Print the time, the error and the process's peak memory for every contestant."""
    heading("Work", "Solver", "Time", "Error", "Memory", "Ratio")
    for work, contest in CONTESTS.items():
        _hold(work, contest)
