"""Where the time of one SEIAR solve goes, at the tolerance of the contest with heyoka."""

import numpy as np

import epicourse as ec
from epicourse.solvers.codegen import compiled_rhs
from epicourse.solvers.ode.ode_kernel import DORMAND_PRINCE, advance
from epicourse.solvers.options import Options
from epicourse.solvers.safeguards.troughs import sunk
from epicourse.solvers.sampling import sample

from . import peers, workloads
from .measure import ROUNDS, best, heading, row
from .solvers import loosest
from .workloads import ATOL, WEEKS, Call


def _parts(rtol: float) -> dict[str, Call]:
    """Return the pieces of the call that can be run by themselves."""
    model, end, atol = workloads.seiar(), WEEKS[-1], ATOL * rtol
    dense = ec.solve(model, end, rtol=rtol, atol=atol).dense
    f, p, y = compiled_rhs(model).address, model.parameter_array(), model.start()
    weights = np.full(y.size, np.inf)
    stops, jumps, work = np.array([end]), np.array([False]), np.zeros((8, y.size))
    arrays = stops, jumps, work, dense.knots.copy(), dense.coefficients.copy()
    settings = DORMAND_PRINCE, rtol, atol, weights, end
    steps = f"{dense.knots.size - 1} steps"
    return {
        steps: lambda: advance(f, 0, p, y.copy(), np.zeros(4), *arrays, *settings),
        "checking the arguments": lambda: Options.checked(end, None, rtol, atol, None, WEEKS),
        "looking for troughs": lambda: sunk(dense.coefficients, weights, atol),
        f"the values at {WEEKS.size} times": lambda: sample(dense, WEEKS),
    }


def report() -> None:
    """Print the time of each piece, and of what is left."""
    rtol = loosest(workloads.one, peers.odeint(1e-13)())
    calls = _parts(rtol) | {"all": workloads.one(rtol)}
    rounds = [[best(call, 0.05) for call in calls.values()] for _ in range(ROUNDS)]
    *parts, whole = 1e6 * np.min(rounds, axis=0)
    names = [*list(calls)[:-1], "choosing the solver, its arrays and the result", "all"]
    heading("Part", "Time")
    for name, taken in zip(names, [*parts, whole - sum(parts), whole], strict=True):
        row(name, f"{taken:.0f} µs")
