"""The wording of the setting, of each claim, and of the steps that need no algebra."""

import sympy as sp

from ...core.model import Model
from ...core.report import latex
from ..lyapunov.working import listed
from .counterexamples import SAMPLES, Witness
from .epidemic import Epidemic
from .threshold import Threshold

NONE_BELOW = (
    r"If $\mathcal R_0 \le 1$ there is none, since every solution then tends to the disease-free "
    "equilibrium."
)
PERSISTENCE = (
    r"Let $\mathcal R_0 > 1$. One compact set attracts all solutions, and those without infection "
    r"tend to the disease-free equilibrium. Near that, $\mathbf c\,\mathbf x$ grows, where "
    r"$\mathbf c > 0$ is the left Perron vector of $\mathbf F - \mathbf V$. So the infection is "
    "uniformly persistent, and there is a positive equilibrium (as in Shuai and van den Driessche, "
    "2013). The proof of global stability below applies to any such equilibrium, and does not "
    "assume that it is unique; so there is only one."
)
UNCHECKED = "If the hypotheses of local stability hold, which was not shown, the"
PART_OF_GLOBAL = "The Lyapunov function of the next theorem shows this."
NO_COUNTEREXAMPLE = f"A search of {SAMPLES:,} random sets of values found no counterexample."


def claims(
    model: Model, e: Epidemic | None, t: Threshold | None, *, at_one: bool
) -> dict[str, str]:
    """State each claim."""
    totals = [f"${latex(model.symbols[name])}$" for name in model.totals]
    apart = f", apart from the running total {listed(totals)}" if totals else ""
    infection = "infection"
    if e is not None and t is not None:
        infection = "$" + e.tex(sp.Add(*t.carriers)) + " > 0$"
    stable = "asymptotically stable"
    wording = {
        "positive": "A solution that starts with no negative state never has one.",
        "bounded": f"Every non-negative solution exists for all $t \\ge 0$ and is bounded{apart}.",
        "free local": (
            rf"The disease-free equilibrium is locally {stable} if $\mathcal R_0 < 1$, and "
            r"unstable if $\mathcal R_0 > 1$."
        ),
        "free global": (
            "If $\\mathcal R_0 " + (r"\le" if at_one else "<") + " 1$, the disease-free "
            f"equilibrium is globally {stable}: every non-negative solution tends to it{apart}."
        ),
        "endemic exists": (
            r"If $\mathcal R_0 > 1$, exactly one equilibrium has every state positive: this is "
            r"the endemic equilibrium. If $\mathcal R_0 \le 1$, none has."
        ),
        "endemic local": rf"If $\mathcal R_0 > 1$, the endemic equilibrium is locally {stable}.",
        "endemic global": (
            rf"If $\mathcal R_0 > 1$, the endemic equilibrium is globally {stable}: every "
            f"non-negative solution that starts with {infection} tends to it{apart}."
        ),
    }
    return {name: f"{_hypotheses(e, name)} {text}" for name, text in wording.items()}


def _hypotheses(e: Epidemic | None, name: str) -> str:
    if e is not None:
        relations = [rule.reversed for rule in e.assumptions]
        relations += [sp.Ge(formula, 0, evaluate=False) for formula in e.hidden.values()]
        if name not in ("positive", "bounded"):
            relations += [plane.equation for plane in e.conserved if not plane.total.has(*e.hidden)]
        if relations:
            return f"Let every parameter be positive, with {e.names(relations)}."
    return "Let every parameter be positive."


def setting(e: Epidemic, t: Threshold | None, *, checked: bool) -> list[str]:
    """State the model, the disease-free equilibrium and R₀; say if that is not ``checked``."""
    text = ["The model is", e.system({x: e.short(rate) for x, rate in e.rates.items()})]
    rewritten = {x: e.short(f) for x, f in e.f.items() if e.gathered(f - e.rates[x]) != 0}
    if e.named():
        text += ["with the positive constants", e.rows((e.tex(k), v) for k, v in e.named().items())]
    text.append("The claims below are for all values of the parameters that meet their hypotheses.")
    if e.hidden:
        classes = e.names(sp.Eq(y, value, evaluate=False) for y, value in e.hidden.items())
        text[-1] += f" We count {classes} among the states."
    if totals := [x for x in e.rates if x not in e.x]:
        text[-1] += f" No rate depends on {e.names(totals)}, which the equilibria leave out."
    if e.conserved and t is not None:
        levels = e.names(plane.equation for plane in e.conserved)
        text[-1] += (
            f" The model conserves {levels}. Equilibria and their stability are meant among the "
            "solutions with that total, taken to be positive, for which"
        )
        text.append(e.system(rewritten))
    if t is None:
        return text
    occupied = [(e.tex(e.marked(x, "0")), value) for x, value in t.state.items() if value != 0]
    if occupied:
        text += ["The disease-free equilibrium has", e.rows(occupied), "and every other state 0."]
    else:
        text.append("At the disease-free equilibrium every state is 0.")
    x = ", ".join(map(e.tex, t.carriers))
    text[-1] += (
        rf" Near it, the states $\mathbf x = ({x})$ that pass infection on obey $\mathbf x' = "
        r"(\mathbf F - \mathbf V)\mathbf x$, where $\mathbf F$ holds the new infections:"
    )
    formula = "" if t.r0 is None else f" = {e.tex(t.r0)}"
    return [
        *text,
        rf"$$\mathbf F = {e.tex(t.F)}, \qquad \mathbf V = {e.tex(t.V)}$$",
        f"{'The' if checked else UNCHECKED} basic reproduction number is the spectral radius",
        rf"$$\mathcal R_0 = \rho(\mathbf F \mathbf V^{{-1}}){formula}$$",
    ]


def counterexample(e: Epidemic, witness: Witness) -> str:
    """Give the values exactly."""
    values, point = (
        e.names(sp.Eq(symbol, value, evaluate=False) for symbol, value in part.items())
        if part
        else "the model as it is"
        for part in witness[:2]
    )
    return f"Take {values}. At {point}, {witness.text}"


def advice(e: Epidemic, name: str) -> list[str]:
    """Suggest the assumption that a factor such as 1 - p seems to need."""
    sums = [part for rate in e.rates.values() for part in rate.atoms(sp.Add)]
    shares = {1 - s for s in sums if s.as_coeff_Add()[0] == 1 and not s.has(*e.rates)}
    wanted = sorted(f'"{p} < 1"' for p in shares if e.signs.positive(p) and not e.signs.side(1 - p))
    if not wanted or name not in ("positive", "free local"):
        return []
    return [f"If these are proportions, say so: `assume=[{', '.join(wanted)}]`."]
