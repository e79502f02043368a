"""A readable formula for the spectral radius of F V⁻¹."""

from itertools import pairwise

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import shortest_path

from ..formulas import factorised

MAX_CYCLE = 4  # infected states that pass individuals back and forth
MAX_OPERATIONS = 3000


def tidy(entry: sp.Expr) -> sp.Expr:
    """Cancel what cancels, and otherwise keep the form in which a rate was written."""
    if sp.count_ops(entry) > 200:
        return entry
    return min(entry, sp.factor_terms(entry), factorised(entry), key=_length)


def next_generation(F: sp.Matrix, V: sp.Matrix) -> sp.ImmutableMatrix | None:
    """Return F V⁻¹ with each entry a sum over routes of infection, or None if it is too long."""
    n, blocks = V.rows, _blocks(V)
    if max(map(len, blocks)) > MAX_CYCLE:
        return None
    feeds = [[j for j in range(n) if V[i, j] != 0] for i in range(n)]
    inverse = sp.zeros(n, n)  # entry (i, k): the time spent in i by one who starts in k
    for block in blocks:
        own = _invert(V.extract(block, block))
        for k in range(n):
            # The rows of this block are still 0, so only the routes from earlier ones count.
            routes = {i: [-V[i, j] * inverse[j, k] for j in feeds[i]] for i in block}
            entering = [_gather(sp.Add(int(i == k), *routes[i])) for i in block]
            for i, time in zip(block, own * sp.Matrix(entering), strict=True):
                if sp.count_ops(time) > MAX_OPERATIONS:
                    return None
                inverse[i, k] = time
    return sp.ImmutableMatrix(F * inverse)


def spectral_radius(K: sp.Matrix) -> sp.Expr | None:
    """Return the spectral radius of a non-negative matrix, or None if it has no short formula."""
    radii = [_irreducible(K.extract(block, block)) for block in _blocks(K)]
    if any(radius is None for radius in radii):
        return None
    distinct = list(dict.fromkeys(radius for radius in radii if radius != 0)) or [sp.S.Zero]
    return distinct[0] if len(distinct) == 1 else sp.Max(*distinct, evaluate=False)


def _irreducible(K: sp.Matrix) -> sp.Expr | None:
    if _has_rank_one(K):
        return _gather(K.trace())
    # Where hosts take turns, as people and mosquitoes do, go once round and take a root.
    pattern = np.array([[entry != 0 for entry in row] for row in K.tolist()], dtype=int)
    level = shortest_path(pattern, unweighted=True, indices=0).astype(int)
    period = int(np.gcd.reduce([level[i] + 1 - level[j] for i, j in np.argwhere(pattern)]))
    if period > 1:
        turns = [np.flatnonzero(level % period == k).tolist() for k in range(period)]
        first = turns.index(min(turns, key=len))
        turns = turns[first:] + turns[: first + 1]
        product = sp.eye(len(turns[0]))
        for rows, columns in pairwise(turns):
            product *= K.extract(rows, columns)
        radius = spectral_radius(product)
        return None if radius is None else radius ** sp.Rational(1, period)
    if K.rows == 2:
        a, b, c, d = map(_gather, K)
        return sp.Mul(sp.S.Half, a + d + sp.sqrt((a - d) ** 2 + 4 * b * c), evaluate=False)
    return None


def _has_rank_one(K: sp.Matrix) -> bool:
    """Test the rank at random values, where a minor vanishes only if it always does."""
    if K.rows == 1:
        return True
    if K.has(sp.Heaviside) or any(power.base == 0 for power in K.atoms(sp.Pow)):
        return False  # these are 0 over whole ranges of values
    rng = np.random.default_rng(0)
    values = {s: sp.Float(rng.uniform(0.1, 0.9), 40) for s in sorted(K.free_symbols, key=str)}
    A = K.xreplace(values).evalf(40)
    pairs = ((A[i, j] * A[0, 0], A[i, 0] * A[0, j]) for i, j in np.ndindex(*A.shape))
    return A[0, 0] != 0 and all(abs(a - b) <= 1e-13 * abs(a) for a, b in pairs)


def _invert(block: sp.Matrix) -> sp.Matrix:
    if block.rows == 1:
        return sp.Matrix([[1 / block[0, 0]]])
    determinant = block.det(method="laplace")
    return block.adjugate(method="laplace").applyfunc(tidy) / tidy(determinant)


def _gather(entry: sp.Expr) -> sp.Expr:
    """Take out what all routes have in common, leaving each rate as it was written."""
    routes = [set(sp.Mul.make_args(route)) for route in sp.Add.make_args(entry)]
    common = set.intersection(*routes)
    return sp.Mul(*common) * sp.Add(*(sp.Mul(*(route - common)) for route in routes))


def _length(expression: sp.Expr) -> tuple[bool, int]:
    return expression.is_Mul and expression.could_extract_minus_sign(), sp.count_ops(expression)


def _blocks(matrix: sp.Matrix) -> list[list[int]]:
    """Return the irreducible blocks, each after those that feed it."""
    return [sorted(block) for block in matrix.strongly_connected_components()]
