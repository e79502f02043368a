"""Sensitivity over whole ranges of the parameters: partial rank correlations and Sobol indices."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, table
from ...core.view import require_model
from ...solvers.policy import Policy
from ...solvers.sweep import sweep
from ..batches import batched
from ..reproduction.next_generation import ReproductionNumber
from .local_indices import chosen_values, is_function, read_quantity, symbol_of

MAX_RUNS = 2_000_000
HEADINGS = {"prcc": "PRCC", "first": "first-order index", "total": "total index"}
REPEATS = 8  # independent samples of a formula, whose spread gives the intervals
_NUMBERS_AT_ONCE = 8_000_000

Sample = dict[str, Array]
Intervals = dict[str, dict[str, tuple[float, float]]]


@dataclass(frozen=True, repr=False, eq=False)
class GlobalSensitivity(Report):
    """The result of :func:`global_sensitivity`.

    Attributes
    ----------
    inputs, outputs
        The sample: an array for each varied name, and the quantity in each run.
    intervals
        The 95 % intervals, as in ``intervals["total"]["beta"]``.
    prcc, first, total
        By name, the partial rank correlation, and Sobol's first-order and total indices. Those
        that the method does not give are empty.
    """

    model: Model
    inputs: dict[str, Array]
    outputs: Array
    intervals: Intervals
    prcc: dict[str, float] = field(default_factory=dict)
    first: dict[str, float] = field(default_factory=dict)
    total: dict[str, float] = field(default_factory=dict)

    def ranked(self) -> list[str]:
        """Return the names, the most influential first."""
        sizes = self.prcc or self.total
        return sorted(sizes, key=lambda name: -round(abs(sizes[name]), 9))

    def _markdown(self) -> str:
        def cells(name: str) -> list[str]:
            found = [symbol_of(self.model, name)]
            for kind, intervals in self.intervals.items():
                sizes = (getattr(self, kind)[name], *intervals[name])
                value, low, high = (f"{round(x, 2) + 0.0:.2f}" for x in sizes)
                found += [value, f"{low} to {high}"]
            return found

        header = [text for kind in self.intervals for text in (HEADINGS[kind], "95 % interval")]
        rows = table(["parameter", *header], map(cells, self.ranked()))
        return f"**Global sensitivity**, from {self.outputs.size:,} runs\n\n{rows}"


def global_sensitivity(
    model: Model,
    output: Any,
    ranges: Mapping[str, Any],
    *,
    t_end: float | None = None,
    method: str = "prcc",
    samples: int = 1024,
    seed: int = 0,
    t_eval: Any = None,
    policy: Policy | None = None,
    executor: Executor | None = None,
) -> GlobalSensitivity:
    """Vary several parameters at once, independently, and rank them by their effect on a quantity.

    Parameters
    ----------
    output
        A formula in the parameters, or the result of :func:`r0`. With ``t_end``, also a formula
        in the states, which is taken at that time; or a function that takes a :func:`sweep` and
        returns a number for each row, such as ``lambda runs: runs["I"].max(axis=1)``.
    ranges
        By parameter or initial value: ``(low, high)`` for a uniform distribution, or a SciPy
        distribution such as ``scipy.stats.loguniform(0.1, 10)``.
    method
        ``"prcc"``: partial rank correlations, on a Latin hypercube of ``samples`` runs. They
        see monotone effects only. ``"sobol"``: shares of the variance, from ``samples`` (a power
        of 2) times (names + 2) runs. For a formula, their intervals come from repeating that with
        new points. Where each run is costly they come from parts of the one sample, and are rough.
    t_eval, policy, executor
        For :func:`sweep`.

    References
    ----------
    Marino, Hogue, Ray and Kirschner (2008), J. Theor. Biol. 254, 178-196, for the PRCC. Saltelli
    et al. (2010), Comput. Phys. Commun. 181, 259-270, for the estimators of Sobol's indices.

    Examples
    --------
    >>> ranges = {"beta": (0, 2), "gamma": (0, 1)}
    >>> shares = ec.global_sensitivity(ec.models.sir(), "beta - gamma", ranges, method="sobol")
    >>> {name: round(share, 2) for name, share in shares.total.items()}
    {'beta': 0.8, 'gamma': 0.2}
    """
    require_model(model, "global_sensitivity")
    method = checks.one_of(str(method).lower(), ["prcc", "sobol"], "a method of global analysis")
    given = checks.mapping(ranges, "The ranges", '{"beta": (0.2, 0.4)}')
    names = list(chosen_values(model, given, states=True))
    laws = [_law(name, law) for name, law in zip(names, given.values(), strict=True)]
    d, n = len(names), checks.whole(samples, "`samples`", len(names) + 8)
    if (runs := n * (1 if method == "prcc" else d + 2)) > MAX_RUNS:
        raise EpicourseError(f"That takes {runs:,} runs, over {MAX_RUNS:,}. Lower `samples`.")
    rng = np.random.default_rng(checks.whole(seed, "`seed`", 0))
    settings = {"t_end": t_end, "t_eval": t_eval, "policy": policy, "executor": executor}

    def sample(unit: Array) -> tuple[Sample, Array]:
        inputs = {k: law.ppf(u) for k, law, u in zip(names, laws, unit.T, strict=True)}
        return inputs, _outputs(model, output, inputs, settings)

    if method == "prcc":
        inputs, y = sample(stats.qmc.LatinHypercube(d, rng=rng).random(n))
        found = {"prcc": _prcc(np.array(list(inputs.values())), y)}
    else:
        inputs, y = sample(_pairs(d, n, rng))
        shares, error = _sobol(y.reshape(d + 2, n))
        if t_end is None and read_quantity(model, output)[0] is not None:
            more = (sample(_pairs(d, n, rng))[1].reshape(d + 2, n) for _ in range(REPEATS))
            error = np.std([_sobol(other)[0] for other in more], axis=0, ddof=1)
        half = stats.t.ppf(0.975, REPEATS - 1) * error
        first, total = np.stack([shares, shares - half, shares + half], axis=1)
        found = {"first": first, "total": total}
    values = {k: dict(zip(names, x[0].tolist(), strict=True)) for k, x in found.items()}
    ends = {k: map(tuple, x[1:].T.tolist()) for k, x in found.items()}
    intervals: Any = {k: dict(zip(names, pairs, strict=True)) for k, pairs in ends.items()}
    return GlobalSensitivity(model, inputs, y, intervals, **values)


def _law(name: str, given: Any) -> Any:
    if hasattr(given, "ppf"):
        return given
    ends = checks.vector(given, f"The range of `{name}`")
    if ends.size != 2 or ends[0] >= ends[1]:
        raise EpicourseError(f"The range of `{name}` must be (low, high), with low below high.")
    return stats.uniform(ends[0], ends[1] - ends[0])


def _pairs(d: int, n: int, rng: np.random.Generator) -> Array:
    """Stack two samples A and B, and then, for each name, A with that name's column from B."""
    if n & (n - 1):
        raise EpicourseError(
            f"For Sobol indices `samples` is a power of 2: try {1 << n.bit_length()}."
        )
    A, B = np.hsplit(stats.qmc.Sobol(2 * d, rng=rng).random(n), 2)
    return np.vstack([A, B, *(np.where(np.arange(d) == k, B, A) for k in range(d))])


def _outputs(model: Model, output: Any, inputs: Sample, settings: dict[str, Any]) -> Array:
    if is_function(output):
        y = _swept(model, output, inputs, settings)
    elif isinstance(output, ReproductionNumber):
        y = _reproduction_numbers(model, output, inputs)
    else:
        formula = model.parse(getattr(output, "expression", output))
        if formula.free_symbols <= set(model.values):
            y = _evaluated(model, formula, inputs)
        else:
            at_end = settings | {"t_eval": [settings["t_end"]]}
            y = _swept(model, lambda runs: runs[formula][:, -1], inputs, at_end)
    for row in np.flatnonzero(~np.isfinite(y)):
        named = ", ".join(f"{name} = {column[row]:g}" for name, column in inputs.items())
        raise EpicourseError(f"The quantity has no finite value at {named}. Narrow the ranges.")
    if np.ptp(y) <= 1e-12 * np.abs(y).max():
        raise EpicourseError("The quantity is the same in every run. Vary something that it uses.")
    return y


def _size(inputs: Sample) -> int:
    return len(next(iter(inputs.values())))


def _evaluated(model: Model, formula: Any, inputs: Sample) -> Array:
    size = _size(inputs)
    p = np.transpose([inputs.get(s.name, np.full(size, x)) for s, x in model.values.items()])
    return batched(model, [formula])(np.zeros((size, len(model.states))), p)[:, 0]


def _reproduction_numbers(model: Model, number: Any, inputs: Sample) -> Array:
    """Use the formula if it agrees with the value at the sample's extremes, and else the values.

    Over a wide range another disease-free state may take over, with another formula.
    """
    formula, quantity = read_quantity(model, number)

    def values(rows: Any) -> Array:
        samples = ({name: column[row] for name, column in inputs.items()} for row in rows)
        return np.array([quantity(model.with_values(sample)) for sample in samples])

    if formula is not None:
        y = _evaluated(model, formula, inputs)
        table = np.array([*inputs.values(), y])
        rows = np.union1d(table.argmin(axis=1), table.argmax(axis=1))
        if np.allclose(y[rows], values(rows), rtol=1e-8, atol=0):
            return y
    return values(range(_size(inputs)))


def _swept(model: Model, read: Callable[..., Any], inputs: Sample, settings: Any) -> Array:
    """Sweep in batches, so that memory does not grow with the sample."""
    if settings["t_end"] is None:
        raise EpicourseError("This quantity needs a solution, so give the run's length in `t_end`.")
    times = 201 if settings["t_eval"] is None else np.size(settings["t_eval"])
    rows, parts = _NUMBERS_AT_ONCE // (len(model.states) * times) + 1, []
    for first in range(0, _size(inputs), rows):
        batch = {name: column[first : first + rows] for name, column in inputs.items()}
        runs = sweep(model, values=batch, **settings)
        parts.append(np.asarray(read(runs), dtype=float))
        if parts[-1].shape != (len(runs),):
            raise EpicourseError(
                f"The function must return one number for each of the {len(runs):,} rows, not "
                f'the shape {parts[-1].shape}. For a peak, use `runs["I"].max(axis=1)`.'
            )
    return np.concatenate(parts)


def _prcc(x: Array, y: Array) -> Array:
    """Return the coefficients and the ends of their intervals, by Fisher's transformation."""
    (d, n), ranks = x.shape, stats.rankdata(np.vstack([x, y]), axis=1)
    ranks -= ranks.mean(axis=1, keepdims=True)
    r = np.zeros(d)
    for k in range(d):
        others, pair = np.delete(ranks[:d], k, axis=0).T, ranks[[k, d]].T
        a, b = (pair - others @ np.linalg.lstsq(others, pair)[0]).T
        if b @ b > 1e-6:  # or else the other ranks explain everything
            r[k] = a @ b / np.sqrt((a @ a) * (b @ b))
    z = np.arctanh(np.clip(r, -1 + 1e-15, 1 - 1e-15))
    half = stats.norm.ppf(0.975) / np.sqrt(n - d - 2)
    return np.array([r, np.tanh(z - half), np.tanh(z + half)])


def _sobol(y: Array) -> tuple[Array, Array]:
    """Return both kinds of index, and rough standard errors. The rows of y follow :func:`_pairs`.

    A bootstrap would treat the points as independent, and give intervals up to ten times too wide.
    But each eighth of a Sobol sequence is an even sample too. The error is taken to fall from an
    eighth to the whole as it does from a sixty-fourth to an eighth, by a factor from √8 to 5.
    """
    y = y - y[:2].mean()
    A, B, mixed = y[0], y[1], y[2:]
    parts, variance = np.array([B * (mixed - A), (mixed - A) ** 2 / 2]), (A**2 + B**2) / 2
    found = parts.mean(axis=2) / variance.mean()
    errors = (parts - found[..., None] * variance) / variance.mean()
    eighths, small = (
        errors.reshape(*found.shape, min(count, A.size), -1).mean(axis=3).std(axis=2, ddof=1)
        for count in (8, 64)
    )
    return found, eighths * np.clip(eighths / (small + 1e-300), 1 / 5, 8**-0.5)
