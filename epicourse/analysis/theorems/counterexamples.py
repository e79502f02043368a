"""Look for values at which a claim fails. Floats suggest them; exact arithmetic judges them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ...algebra.evident import Formulas
from ...algebra.polynomials import OutOfReach
from ...core.checks import Array
from ...core.symbolic import jacobian
from ..hurwitz.routh_hurwitz import routh_hurwitz
from ..lyapunov.refute import at_samples
from .endemic.starred import remove
from .epidemic import Epidemic
from .feasibility import on_faces
from .threshold import Threshold

Mask = NDArray[np.bool_]
SAMPLES = 30_000


class Witness(NamedTuple):
    """Exact values of the parameters and of the states, and what happens there."""

    parameters: Formulas
    point: Formulas
    text: str


def allowed(e: Epidemic) -> bool:
    """Whether some positive values are found that meet the assumptions."""
    ones = dict.fromkeys([*e.parameters, *e.assumed.slack], sp.S.One)
    plain = {p: e.assumed.rewritten(p).xreplace(ones) for p in e.parameters}
    return _meets(e, plain) or any(_meets(e, v) for v in _Samples(e, e.parameters).where([], {}))


def negative_rate(e: Epidemic) -> Witness | None:
    """Find a point of the orthant at which a state is 0 and falling."""
    if e.opaque or e.hidden:
        return None
    samples = _Samples(e, [*e.parameters, *e.model.state_symbols])
    for x, rate in on_faces(e).items():
        for values in samples.where([samples.of([rate])[0] < 0], {}):
            slope = e.rates[x].xreplace(values := values | {x: sp.S.Zero})
            if _meets(e, values) and slope.is_Rational and slope < 0:
                falling = f"{{{e.tex(x)}}}' = {e.tex(slope)} < 0"
                text = f"we have ${falling}$, so that state turns negative."
                point = {y: values[y] for y in e.model.state_symbols}
                return Witness({p: values[p] for p in e.parameters}, point, text)
    return None


def odd_equilibria(e: Epidemic, t: Threshold) -> tuple[Witness | None, Witness | None]:
    """Find a positive equilibrium with R₀ < 1, and an unstable one with R₀ > 1."""
    e.require_fractions()
    removed = None if e.opaque else remove(list(e.limiting.values()), e.x)
    if removed is None:
        raise OutOfReach("The equilibria could not be described by their coordinates.")
    parameters = [*e.parameters, *e.levels]
    samples = _Samples(e, [s for s in (*parameters, *e.x) if s not in removed])
    M, J = (t.F - t.V).xreplace(e.lumps), jacobian(list(e.f.values()), e.x)
    if sp.Tuple(*M, *J, *removed.values()).xreplace(removed).has(sp.zoo, sp.nan):
        raise OutOfReach("The equations of a positive equilibrium make a denominator 0.")
    invasion, growth = (samples.growth(A.xreplace(removed)) for A in (M, J))

    def witness(wanted: list[Mask], *, invades: bool, text: str) -> Witness | None:
        for values in samples.where(wanted, removed):
            if not _meets(e, values) or any(rate.xreplace(values) != 0 for rate in e.f.values()):
                continue
            free, endemic = (routh_hurwitz(A.xreplace(values)) for A in (M, J))
            if (free.right_half_plane and endemic.right_half_plane) if invades else free.stable:
                point = {x: values[x] for x in e.x if x not in e.hidden}
                return Witness({p: values[p] for p in parameters}, point, text)
        return None

    backward = r"every rate is 0, although $\mathcal R_0 < 1$."
    unstable = (
        r"every rate is 0 and $\mathcal R_0 > 1$, but by Routh's table an eigenvalue has a "
        "positive real part."
    )
    return (
        witness([invasion < -1e-9], invades=False, text=backward),
        witness([invasion > 1e-9, growth > 1e-9], invades=True, text=unstable),
    )


def _meets(e: Epidemic, values: Formulas) -> bool:
    positive = all(values[p].is_Rational and values[p] > 0 for p in e.parameters)
    inside = all(value.is_Rational and value >= 0 for value in values.values())
    margins = [((rule.lhs - rule.rhs).xreplace(values), rule.rel_op) for rule in e.assumptions]
    met = all(m.is_positive if sign == ">" else m.is_nonnegative for m, sign in margins)
    return positive and inside and met


class _Samples:
    """Values such as 0.02 and 500 for some symbols. The early ones are the nearest to 1."""

    def __init__(self, e: Epidemic, symbols: Sequence[sp.Symbol]) -> None:
        rng, shape = np.random.default_rng(0), (len(symbols), SAMPLES)
        self.e, self.symbols = e, list(symbols)
        spread = np.linspace(0.5, 4, SAMPLES)
        self.digits = rng.choice([1, 2, 5], shape)
        self.powers = np.floor(rng.uniform(-1, 1, shape) * spread).astype(int)

    def of(self, formulas: Sequence[sp.Expr]) -> Array:
        return at_samples(formulas, self.symbols, self.digits * 10.0**self.powers)

    def growth(self, matrix: sp.Matrix) -> Array:
        """Return the largest real part of an eigenvalue, as a share of the largest modulus."""
        entries = np.nan_to_num(self.of(list(matrix)), posinf=0, neginf=0)
        roots = np.linalg.eigvals(entries.T.reshape(SAMPLES, *matrix.shape))
        return roots.real.max(axis=1) / (np.abs(roots).max(axis=1) + 1e-300)

    def where(self, wanted: list[Mask], removed: Formulas) -> Iterator[Formulas]:
        """Yield the first few samples that are wanted, and seem to meet the assumptions."""
        margins = [(rule.lhs - rule.rhs).xreplace(removed) for rule in self.e.assumptions]
        inside = self.of([*margins, *removed.values()]) > 0
        for k in np.flatnonzero(np.vstack([*wanted, inside]).all(axis=0))[:5]:
            drawn = zip(self.symbols, self.digits[:, k], self.powers[:, k], strict=True)
            values = {s: int(digit) * sp.Integer(10) ** int(power) for s, digit, power in drawn}
            values |= {symbol: value.xreplace(values) for symbol, value in removed.items()}
            if all(value.is_Rational and value > 0 for value in values.values()):
                yield values
