"""Certificates by linear programming: weighted AM–GM, and products of the region's inequalities.

If weights w ≥ 0 balance the exponents of some monomials m about a monomial c, Σ w (m − c) = 0,
then Σ w·m ≥ (Σ w)·c. The conditions are linear in w, and in any weights that V itself contains.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, islice
from typing import Any

import sympy as sp

from ....algebra.polynomials import Poly, Powers, degree
from ....algebra.simplex import Column, combine
from .certificate import Inside, Mean, Square, Sum, Term
from .space import Space

MAX_COLUMNS = 1200
MAX_PRODUCTS = 300
FEW = 4  # states, among which every sum is squared


def by_means(poly: Poly, space: Space, squares: Sequence[Term] = ()) -> Sum | None:
    """Search for a certificate in which AM–GM, or the ``squares``, pay for the negative terms."""
    negative = [m for m, c in poly.items() if space.sign(c) < 0]
    found = balance(poly, [], negative, space, squares)
    return found[1] if found else None


def balance(
    fixed: Column,
    free: Sequence[Column],
    centres: Iterable[Powers],
    space: Space,
    squares: Sequence[Term] = (),
) -> tuple[list[Any], Sum] | None:
    """Find t ≥ 0, and a certificate for fixed + Σ t·free, with means about these ``centres``.

    A key of the columns that is not a tuple adds the equation that its entries sum to 0.
    """
    one, zero = space.numbers.one, space.numbers.zero
    support = sorted({m for poly in (fixed, *free) for m in poly if isinstance(m, tuple)})
    pairs = [
        (c, m)
        for c in centres
        if space.is_nonnegative(c)
        for m in support
        if m != c and all(i < space.n and space.scaled[i] for i in _differences(c, m))
    ]
    products = list(islice(_products(max(map(sum, support), default=0), space), MAX_PRODUCTS))
    for extra in ([*squares], [*squares, *products]) if products else ([*squares],):
        monomials = sorted({*support, *(m for term in extra for m in term.poly(space))})
        plain = [Term(one, m) for m in monomials if space.is_nonnegative(m)] + extra
        columns: list[Column] = [term.poly(space) for term in plain]
        for c, m in pairs:
            moments = {("moment", c, i): one * (m[i] - c[i]) for i in _differences(c, m)}
            columns.append({m: one, c: -one, **moments})
        first_free = len(columns)
        columns += [{m: -a for m, a in poly.items()} for poly in free]
        found = combine(columns, fixed, space.numbers) if len(columns) <= MAX_COLUMNS else None
        if found is None:
            continue
        means: dict[Powers, dict[Powers, Any]] = {}
        for j, (c, m) in enumerate(pairs, len(plain)):
            if j in found:
                means.setdefault(c, {})[m] = found[j]
        terms = [term for c, weights in means.items() for term in _circuits(c, weights, space)]
        terms += [Term(found[j], t.powers, t.parts) for j, t in enumerate(plain) if j in found]
        return [found.get(j, zero) for j in range(first_free, len(columns))], Sum(tuple(terms))
    return None


def squares_of_sums(space: Space) -> list[Term]:
    """Return squares of sums and of weighted differences of the distances from the equilibrium."""
    ring, one = space.ring, space.numbers.one
    z = [
        (y - ring(c)) * ring(s)
        for y, c, s in zip(ring.gens, space.centre, space.scale, strict=False)
    ]
    sizes = range(1, space.n + 1) if space.n <= FEW else (1, 2, space.n)
    sums = [sum(subset, ring.zero) for size in sizes for subset in combinations(z, size)]
    reach = range(-3, 4) if space.n <= FEW else (0,)
    ratios = [ring(space.numbers.read(side * sp.S(2) ** k)) for k in reach for side in (1, -1)]
    sums += [a + ratio * b for a, b in combinations(z, 2) for ratio in ratios]
    bases = dict.fromkeys(base.monic() for base in sums)
    return [Term(one, ring.zero_monom, (Square(base),)) for base in bases]


def _differences(a: Powers, b: Powers) -> list[int]:
    return [i for i in range(len(a)) if a[i] != b[i]]


def _circuits(centre: Powers, weights: dict[Powers, Any], space: Space) -> list[Term]:
    """Split one weighted mean into the shortest ones, which can be checked by eye."""
    one, terms = space.numbers.one, []
    while weights:
        left = list(weights)
        columns = [
            {"sum": one} | {i: one * (m[i] - centre[i]) for i in _differences(m, centre)}
            for m in left
        ]
        vertex = combine(columns, {"sum": one}, space.numbers) or dict(enumerate(weights.values()))
        least = space.numbers.least(vertex.values())
        circuit = {left[j]: w / least for j, w in vertex.items()}
        times = space.numbers.least(weights[m] / w for m, w in circuit.items())
        terms.append(Term(times, space.ring.zero_monom, (Mean(centre, circuit),)))
        weights = weights | {m: weights[m] - times * w for m, w in circuit.items()}
        weights = {m: w for m, w in weights.items() if w}
    return sorted(terms, key=lambda term: len(term.poly(space)))


def _products(limit: int, space: Space) -> Iterator[Term]:
    """Yield products of the region's inequalities, alone and times a squared distance."""
    ring, one = space.ring, space.numbers.one
    if all(edge.poly.is_generator for edge in space.edges):
        return
    for count in range(1, min(limit, 4) + 1):
        for edges in combinations_with_replacement(space.edges, count):
            room = limit - sum(degree(edge.poly) for edge in edges)
            if room < 0 or all(edge.poly.is_generator for edge in edges):
                continue
            powers = tuple(sum(edge.poly == y for edge in edges) for y in ring.gens)
            parts = tuple(Inside(edge) for edge in edges if not edge.poly.is_generator)
            yield Term(one, powers, parts)
            if room >= 2:
                for y, centre in zip(ring.gens, space.centre, strict=False):
                    yield Term(one, powers, (Square(y - ring(centre)), *parts))
