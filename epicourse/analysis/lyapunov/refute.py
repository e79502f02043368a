"""Look for a point against a candidate. Floats suggest points; exact arithmetic judges them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ...algebra.number_field import ROOT
from ...algebra.polynomials import OutOfReach
from ...core.checks import Array
from .certificates.space import Space
from .certificates.squares import complete
from .certificates.zeros import contains

SAMPLES = 6000
MARGIN = sp.Rational(1, 10**40)  # for logarithms and the like, which are evaluated to 60 digits


def negative_point(formula: sp.Expr, space: Space, *, or_zero: bool = False) -> list[Any] | None:
    """Return a point of the region, not the equilibrium, at which ``formula`` is negative."""
    for point in _suggestions(formula, space):
        for digits in (1, 2, 3, 5, 8, 11, 15):
            short = _rounded(point, digits, space)
            if short != space.centre and contains(space, short):
                value = value_at(formula, short, space)
                if value is not None and (value < 0 or (or_zero and value == 0)):
                    return short
    return None


def value_at(formula: sp.Expr, point: list[Any], space: Space) -> sp.Expr | None:
    """Return a number with the formula's sign at the point, or None if that is not certain."""
    numbers = space.numbers
    states = {x: numbers.write(y * s) for x, y, s in zip(space.x, point, space.scale, strict=True)}
    try:
        value = formula.xreplace(states)
        if value.is_Rational:
            return value
        if value.has(ROOT) and not value.atoms(sp.Function) and value.is_rational_function(ROOT):
            top, bottom = map(numbers.read, sp.fraction(sp.together(value)))
            return sp.QQ.to_sympy(numbers.near(top / bottom)) if bottom else None
        value = numbers.explicit(value).evalf(60, strict=True, maxn=200)
    except (ArithmeticError, ValueError, sp.polys.polyerrors.BasePolynomialError):
        return None
    return value if value.is_Float and abs(value) > MARGIN else None


def at_samples(formulas: Sequence[sp.Expr], symbols: Sequence[sp.Symbol], samples: Array) -> Array:
    """Return a row of floats for each formula, from a row for each symbol. NaN means not real."""
    listed = sp.Tuple(*formulas)
    long = {r: sp.Float(r) for r in listed.atoms(sp.Rational) if abs(r.p) + r.q > 99}
    # Not with `cse`, whose names x0, x1, … would be taken for those of a model's own symbols.
    function = sp.lambdify(symbols, list(listed.xreplace(long)), "numpy", dummify=True)
    values = np.empty((len(formulas), samples.shape[1]))
    with np.errstate(all="ignore"):
        for k, row in enumerate(function(*samples)):
            values[k] = np.where(np.isreal(row), np.real(row), np.nan)
    return values


def _rounded(point: list[Any], digits: int, space: Space) -> list[Any]:
    """Round each state to a short decimal, unless it has its equilibrium value."""
    numbers = space.numbers
    return [
        y if y == c else numbers.read(sp.Rational(f"{numbers.rounded(y * s):.{digits}g}")) / s
        for y, c, s in zip(point, space.centre, space.scale, strict=True)
    ]


def _suggestions(formula: sp.Expr, space: Space) -> Iterator[list[Any]]:
    numbers = space.numbers
    centre = np.array([numbers.rounded(c) for c in space.centre])
    scale = np.array([numbers.rounded(s) for s in space.scale])
    points = _samples(centre, space)
    root = {ROOT: numbers.explicit(ROOT).evalf(40)}
    edges, terms = (
        at_samples([part.xreplace(root) for part in parts], space.x, (points * scale).T)
        for parts in (space.region(), sp.Add.make_args(formula))
    )
    with np.errstate(all="ignore"):
        negative = terms.sum(axis=0) < -1e-7 * (np.abs(terms).sum(axis=0) + 1e-300)
    # The early samples are the plainest points.
    for k in np.flatnonzero(negative & (edges >= 0).all(axis=0))[:8]:
        pairs = zip(points[k], centre, space.centre, strict=True)
        yield [exact if y == c else numbers.read(sp.Rational(y)) for y, c, exact in pairs]
    for direction in _directions(formula, space):
        for power in range(0, 15):
            step = numbers.read(sp.Rational(1, 2 * 10**power))
            yield [c + step * z for c, z in zip(space.centre, direction, strict=True)]
    for i, x in enumerate(space.x):
        if not formula.has(x):  # V ignores this state
            for step in ("1", "-1/2", "1/1000", "-1/1000"):
                yield space.moved([i], sp.Rational(step))


def _samples(centre: Array, space: Space) -> Array:
    """Draw points at many distances, leaving some coordinates at rest and moving some together."""
    rng, shape = np.random.default_rng(0), (SAMPLES, space.n)
    spread = np.linspace(0.1, 1, SAMPLES)[:, None]
    sizes = 10 ** (spread * (rng.uniform(-5, 5, (SAMPLES, 1)) + rng.normal(0, 1.5, shape)))
    steps = sizes * rng.choice([-1, 1], shape)
    steps = np.where(rng.random(shape) < 0.25, steps[:, :1], steps) * (rng.random(shape) < 0.8)
    points = centre + steps
    for i in range(space.n):
        low, high = (
            None if end is None else space.numbers.rounded(end) for end in space.interval(i)
        )
        for end, side in ((low, -1), (high, 1)):
            if end is not None:  # squeeze the steps in this direction into the interval
                size, room = np.abs(steps[:, i]), end - centre[i]
                squeezed = centre[i] + (room * size / (1 + size) if room else -side * size)
                points[:, i] = np.where(steps[:, i] * side > 0, squeezed, points[:, i])
    return points


def _directions(formula: sp.Expr, space: Space) -> Iterator[list[Any]]:
    """Yield directions in which the exact gradient or Hessian at the equilibrium points down."""
    numbers, zero = space.numbers, space.numbers.zero

    def at_rest(expression: sp.Expr) -> Any:
        value = expression.xreplace(space.system.point)
        if value.has(sp.nan, sp.zoo, sp.Function):
            raise OutOfReach
        return space.quotient(value).top.coeff(1)

    try:
        slopes = [
            formula.diff(x) * numbers.write(s) for x, s in zip(space.x, space.scale, strict=True)
        ]
        gradient = [at_rest(slope) for slope in slopes]
        for i, slope in enumerate(gradient):
            on_edge = space.variable_sign(i) == "≥" and space.sign(slope) > 0
            if slope and not on_edge:
                down = numbers.read(-space.sign(slope))
                yield [down if j == i else zero for j in range(space.n)]
        flat = [i for i in range(space.n) if not gradient[i]]
        hessian = [
            [at_rest(slopes[i].diff(space.x[j])) * space.scale[j] for j in flat] for i in flat
        ]
    except OutOfReach:
        return
    if (z := complete(hessian, numbers)[1]) is not None:
        size = numbers.read(sp.Rational(max(abs(numbers.rounded(entry)) for entry in z)))
        moves = dict(zip(flat, z, strict=True))
        for side in (1, -1):
            yield [moves.get(i, zero) * side / size for i in range(space.n)]
