"""Recognise the flows and the new infections in a model that is given by equations.

Every equation is multiplied out first, so that brackets make no difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations, product

import sympy as sp

from ...core.model import Model
from ...core.symbolic import exact
from ..formulas import divisors, factorised, plain_divisors, terms

Terms = list[sp.Expr]


def undelayed(model: Model, expression: sp.Expr) -> sp.Expr:
    """Write out an expression, with every delayed state set to the present one."""
    present = {lag.term: model.symbols[lag.state] for lag in model.lags}
    return model.parse(expression).xreplace(present)


def is_gain(term: sp.Expr) -> bool:
    """Tell a term's sign, with every symbol taken as positive."""
    return bool(term.as_coeff_Mul()[0] > 0)


def opened(model: Model, expression: sp.Expr) -> Terms:
    """Return the terms of an expression at rest, each in its lowest form."""
    found: Terms = []
    for term in terms(plain_divisors(exact(model.parse(expression)))):
        if -term in found:
            found.remove(-term)
        else:
            found.append(term)
    return [undelayed(model, term) for term in _cancelled(model, found)]


def _cancelled(model: Model, found: Terms) -> Iterator[sp.Expr]:
    """Undo a common denominator: γSI/(S + I) + γI²/(S + I) is γI."""
    groups = defaultdict(list)
    for term in found:
        below = divisors(term)
        names = set(model.values) - sp.Tuple(*below).free_symbols
        groups[below, frozenset(names & term.free_symbols)].append(term)
    for (below, _), group in groups.items():
        whole = factorised(sp.Add(*group)) if below and len(group) > 1 else None
        yield from group if whole is None or len(divisors(whole)) >= len(below) else terms(whole)


def arrows(model: Model) -> Iterator[tuple[str | None, str | None, sp.Expr]]:
    """Yield the flows, or else the losses of each equation with the states that gain from them."""
    if model.flows:
        yield from (
            (source, target, undelayed(model, rate)) for source, target, rate in model.flows
        )
        return
    parts = {state: opened(model, formula) for state, formula in model.rhs.items()}
    losses = {state: [-term for term in parts[state] if not is_gain(term)] for state in parts}
    yield from ((source, None, loss) for source in parts for loss in losses[source])
    for source, target in permutations(parts, 2):
        for loss, gain in product(losses[source], filter(is_gain, parts[target])):
            if loss.free_symbols != gain.free_symbols or not (share := gain / loss).is_Number:
                continue
            # Numbers merge, so a gain may be only part of a loss. A predator's gain is no flow.
            alone = len(loss.free_symbols & set(model.state_symbols)) == 1
            if share == 1 or (share < 1 and (alone or target in model.infected)):
                yield source, target, loss


def recognised(model: Model, infected: tuple[str, ...]) -> tuple[dict[str, sp.Expr], str]:
    """Return the new infections by state, and a phrase that says how they were told."""
    reader = _Reader(model, infected)
    new = {state: reader.meetings(state) for state in infected}
    implicit = not any(new.values())  # the susceptibles may be written as 1 - I
    written = {}
    for state in infected:
        left, parts = Counter(new[state]) | Counter(reader.limited_gains(state, implicit)), []
        for summand in sp.Add.make_args(model.equations[state]):
            if (pieces := Counter(opened(model, summand))) <= left:
                parts.append(summand)  # as it was written
                left -= pieces
        written[state] = sp.Add(*parts, *left.elements())
    if implicit:
        return written, "gains that are not linear in the infected states"
    return written, "gains that involve an uninfected state"


class _Reader:
    def __init__(self, model: Model, infected: tuple[str, ...]) -> None:
        self.symbols, self.states = model.symbols, set(model.state_symbols)
        self.carriers = [model.symbols[state] for state in infected]
        self.others = [x for x in model.state_symbols if x not in self.carriers]
        self.terms = {model.symbols[s]: opened(model, f) for s, f in model.rhs.items()}
        losses = ((y, -term) for y in self.others for term in self.terms[y] if not is_gain(term))
        self.exposures = [loss for y, loss in losses if loss.has(y) and loss.has(*self.carriers)]

    def leaves(self, term: sp.Expr, states: list[sp.Symbol]) -> bool:
        """Whether one of these states loses what the term gains."""
        return any(-term in self.terms[x] for x in states)

    def meetings(self, state: str) -> Terms:
        """Return the gains that need an uninfected state, with corrections such as −εβSI."""
        x = self.symbols[state]
        found = [*self.terms[x], *self._unmerged(x)]
        mixed = [t for t in found if self._needs_uninfected(t) and not self._crowding(t, x, found)]

        def main(term: sp.Expr) -> sp.Expr:
            divisors = (other for other in mixed if self._is_multiple(term, other))
            return min(divisors, key=lambda other: (len(_bases(other)), not is_gain(other)))

        def infects(term: sp.Expr) -> bool:
            drawn = any(self._is_multiple(term, loss) for loss in self.exposures)
            return is_gain(term) and (drawn or not self.leaves(term, self.carriers))

        new = [term for term in mixed if infects(main(term))]
        shapes = {term.as_independent(*self.states)[1] for term in new}
        new += [  # (β₁ − β₂)SI, where the susceptibles keep what the infected do not get
            term
            for term in mixed
            if term not in new
            and term.as_independent(*self.states)[1] in shapes
            and self.leaves(term, self.others)
        ]
        return new if sp.Tuple(*new).has(*self.carriers) else []

    def _needs_uninfected(self, term: sp.Expr) -> bool:
        """Whether an uninfected state occurs above the line, and not just within a total."""
        sums = (part for part in term.atoms(sp.Add) if part.has(*self.carriers))
        masked = term.xreplace({part: sp.Dummy() for part in sums})
        return bool(masked.as_numer_denom()[0].has(*self.others))

    def _crowding(self, term: sp.Expr, x: sp.Symbol, found: Terms) -> bool:
        """Whether the term is part of a rate per head in the whole population, such as cN."""
        if is_gain(term) and self.leaves(term, self.others):
            return False
        present = [y for y in self.others if y in _bases(term)]
        gone = dict.fromkeys(self.carriers, sp.S.Zero)
        per_head = (term / x).xreplace(gone)
        for y in present if per_head != 0 else ():  # they may suffer it as well
            if any(other.xreplace(gone) == per_head * y for other in self.terms[y]):
                return True
        twin = term  # what it would be, if the infected took their place in the total
        for y in present:
            twin *= (x / y) ** term.as_powers_dict()[y]
        if len(present) > 1:  # a cross term of N² has a factor 2
            return any((other / twin).is_positive for other in found)
        return bool(present) and twin in found

    def _unmerged(self, x: sp.Symbol) -> Terms:
        """Recover a crowding loss that has merged with infection: 0.03 SI − 0.005 SI."""
        found = self.terms[x]
        for loss, y in product(found, self.others):
            hidden = loss * y / x
            shared = not is_gain(loss) and hidden.has(x) and hidden * y / x in self.terms[y]
            if shared and hidden not in found:
                merged = [term for term in found if (term / hidden).is_negative]
                if merged and not self.leaves(merged[0], self.others):
                    return [hidden, -hidden]
        return []

    def limited_gains(self, state: str, implicit: bool) -> Terms:
        """Return terms like βy(1 − x), in which the bracket stands for the susceptibles.

        Unless the model is known to leave those ``implicit``, logistic growth must be told apart.
        """
        x = self.symbols[state]
        found, new = self.terms[x], []
        for gain in filter(is_gain, found):
            if not gain.has(*self.carriers) or self.leaves(gain, self.carriers):
                continue
            shares = [-loss / gain for loss in found if self._limits(loss, gain)]
            crosses = not gain.has(x) and any(share.as_coeff_Mul()[0] == 1 for share in shares)
            taken = [y for y in self.others if sp.Tuple(*shares).has(y)]
            rest = 0 < len(taken) < len(shares) and not any(map(self._is_logistic, taken))
            if shares and (implicit or crosses or rest):
                for term in found:
                    if all(-term * share in found for share in shares):
                        new += [term, *(-term * share for share in shares)]
            elif implicit and gain.as_independent(*self.states)[1] not in self.states:
                new.append(gain)
        return [term for term in found if term in new]

    def _is_logistic(self, y: sp.Symbol) -> bool:
        return any(term.has(y**2) for term in self.terms[y])

    def _limits(self, loss: sp.Expr, gain: sp.Expr) -> bool:
        top, bottom = (loss / gain).as_coeff_Mul()[1].as_numer_denom()
        if is_gain(loss) or _bases(bottom) & self.states:
            return False
        return top in self.states or (top.has(*self.states) and self._is_multiple(loss, gain))

    def _is_multiple(self, term: sp.Expr, other: sp.Expr) -> bool:
        """Whether ``term`` is ``other`` times something, with the same rate constant in it."""
        named = _bases(other.as_numer_denom()[0].as_independent(*self.states)[0])
        same_size = abs(term.as_coeff_Mul()[0]) == abs(other.as_coeff_Mul()[0])
        return _bases(other) <= _bases(term) and (same_size or bool(named))


def _bases(term: sp.Expr) -> set[sp.Expr]:
    return {factor.as_base_exp()[0] for factor in sp.Mul.make_args(term) if not factor.is_Number}
