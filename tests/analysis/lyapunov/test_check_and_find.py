"""Textbook functions get their known verdicts, and the search proves models it has never seen."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp

import epicourse as ec
from epicourse.analysis.lyapunov.refute import at_samples

ORIGIN = {"x": 0, "y": 0}
GLOBAL = "globally asymptotically stable"
VAN_DER_POL = {"x": "-y", "y": "x + (x^2 - 1)*y"}


def stages(count, beta, latent=False):
    """Births, perhaps a latent stage, and `count` infectious stages with rates of their own."""
    infectious = [f"I{k}" for k in range(1, count + 1)]
    chain = ["E"] * latent + infectious + ["R"]
    force = " + ".join(f"{x}/{k}" for k, x in enumerate(infectious, 1))
    flows = {"-> S": "20", f"S -> {chain[0]}": f"beta*S*({force})"}
    flows |= {f"{a} -> {b}": f"0.{k + 2}*{a}" for k, (a, b) in enumerate(pairwise(chain))}
    flows |= {f"{x} ->": f"0.02*{x}" for x in ["S", *chain]}
    return ec.Model.from_flows(flows, {"beta": beta}, infected=chain[:-1])


@pytest.mark.parametrize(
    ("equations", "V", "region", "strict", "conclusion"),
    [
        ({"x": "-y - x^3", "y": "x - y^3"}, "x^2 + y^2", None, True, GLOBAL),
        ({"x": "y", "y": "-x - y"}, "x^2 + y^2", None, False, GLOBAL),
        ({"x": "y", "y": "-x - y"}, "3*x^2 + 2*x*y + 2*y^2", None, True, GLOBAL),
        ({"x": "y", "y": "-x"}, "x^2 + y^2", None, False, "stable"),
        ({"x": "y", "y": "-x^3 - y"}, "x^4/4 + y^2/2", None, False, GLOBAL),
        (VAN_DER_POL, "x^2 + y^2", "x^2 + y^2 < 1", False, "asymptotically stable"),
    ],
)
def test_proved(equations, V, region, strict, conclusion):
    result = ec.check_lyapunov(ec.Model(equations), V, ORIGIN, region=region)
    assert (result.verdict, result.strict, result.conclusion) == ("proved", strict, conclusion)


@pytest.mark.parametrize(
    ("equations", "V"),
    [
        (VAN_DER_POL, "x^2 + y^2"),
        ({"x": "-x + 3*y", "y": "-y"}, "x^2 + y^2"),
        ({"x": "-x + x^3/10^6", "y": "-y"}, "x^2 + y^2"),
    ],
)
def test_a_refutation_has_a_point_where_v_grows(equations, V):
    result = ec.check_lyapunov(ec.Model(equations), V, ORIGIN)
    assert result.verdict == "refuted" and result.derivative.subs(result.counterexample) > 0


def test_a_function_that_is_only_semidefinite_is_refuted():
    result = ec.check_lyapunov(ec.Model({"x": "-x", "y": "-y"}), "(x - y)^2", ORIGIN)
    assert result.positive == "refuted" and result.function.subs(result.counterexample) == 0


def test_a_bounded_function_gives_no_global_conclusion():
    model = ec.Model({"x": "-x", "y": "-y"})
    result = ec.check_lyapunov(model, "x^2/(1 + x^2) + y^2", ORIGIN)
    assert result.verdict == "proved" and result.conclusion == "asymptotically stable"


def test_lasalle_does_not_pass_over_a_limit_cycle():
    brake = "(x^2 + y^2 - 1)^2"
    model = ec.Model({"x": f"y - x*{brake}", "y": f"-x - y*{brake}"})
    result = ec.check_lyapunov(model, "x^2 + y^2", ORIGIN)
    assert result.verdict == "proved" and not result.attracts_region


@pytest.mark.parametrize(("count", "latent"), [(1, False), (1, True), (3, False), (4, True)])
@pytest.mark.parametrize("beta", [1e-5, 2e-3])
def test_the_search_proves_staged_models_on_both_sides_of_the_threshold(count, latent, beta):
    model = stages(count, beta, latent)
    (rest,) = (eq for eq in ec.equilibria(model, feasible=True) if eq.stable)
    assert (rest["I1"] > 0) == (ec.r0(model).value > 1) == (beta > 1e-3)
    found = ec.find_lyapunov(model, rest)
    assert (found.verdict, found.conclusion) == ("proved", GLOBAL)

    run = ec.solve(model.with_initial(dict.fromkeys(model.states, 40)), 150)
    V = sp.lambdify(model.state_symbols, found.function)(*run.y)
    assert np.diff(V).max() <= 1e-7 * V[0]


def test_the_search_finds_nothing_at_an_unstable_equilibrium():
    model = stages(1, 2e-3)
    assert ec.find_lyapunov(model, ec.equilibria(model)[0]).verdict == "undecided"


def test_a_quadratic_function_comes_with_a_region_that_is_attracted():
    found = ec.find_lyapunov(ec.Model(VAN_DER_POL), ORIGIN)
    x, y = sp.symbols("x y")
    assert sp.expand(2 * found.function) == 3 * x**2 - 2 * x * y + 2 * y**2
    assert found.attracts_region and found.conclusion == "asymptotically stable"
    (edge,) = found.region
    assert edge.subs({x: 0.3, y: 0}) > 0 > edge.subs({x: 2.1, y: 0})  # the cycle passes x = 2.01


@pytest.mark.parametrize(
    ("V", "at", "message"),
    [
        ("abs(x) + y^2", ORIGIN, "differentiable"),
        ("x^2 + z^2", ORIGIN, "`z`"),
        ("x^2 + y^2", {"x": 1, "y": 1}, "equilibrium"),
        ("log(x) + y^2", ORIGIN, "undefined"),
    ],
)
def test_refusals(V, at, message):
    with pytest.raises(ec.EpicourseError, match=message):
        ec.check_lyapunov(ec.Model({"x": "-x", "y": "-y"}), V, at)


def closed_sirs(beta):
    return ec.Model.from_flows(
        {"S -> I": "beta*S*I", "I -> R": "gamma*I", "R -> S": "omega*R"},
        parameters={"beta": beta, "gamma": 0.1, "omega": 0.01},
        initial={"S": 0.99, "I": 0.01, "R": 0},
        infected=["I"],
    )


def test_a_conserved_total_confines_the_proof_to_its_plane():
    model = closed_sirs(0.3)
    endemic = ec.equilibria(model)[1]
    textbook = ec.check_lyapunov(model, "volterra(I) + beta/(2*gamma)*(R - R_star)^2", endemic)
    assert textbook.conclusion == "globally asymptotically stable"
    assert list(textbook.conserved.values()) == [1] and "plane" in textbook.working[0]
    assert "asymptotically" in ec.find_lyapunov(model, endemic).conclusion
    wrong = ec.check_lyapunov(model, "volterra(I) + 1000*(R - R_star)^2", endemic)
    assert wrong.verdict == "refuted" and not wrong.conserved


@pytest.mark.parametrize(
    "prove",
    [ec.find_lyapunov, partial(ec.check_lyapunov, V="volterra(I)")],
    ids=["find", "check"],
)
def test_a_bound_on_a_conserved_total_must_hold_on_its_plane(prove):
    rates = {"S": "I - 3*S*I", "I": "3*S*I - I"}
    model, at = ec.Model(rates, {"N": 2 / 3}, infected=["I"]), {"S": 1 / 3, "I": 1 / 3}
    for region in ("S + I <= 2/3", "S + I <= N", "(S + I)/N < 2"):
        assert prove(model, at=at, region=region).conclusion == GLOBAL
    for region in ("S + I < 1/2", "S + I < N/2"):
        with pytest.raises(ec.EpicourseError, match=r"outside the region, where .*S"):
            prove(model, at=at, region=region)


@pytest.mark.parametrize(("beta", "verdict"), [(0.05, "proved"), (0.3, "undecided")])
def test_a_closed_population_without_disease(beta, verdict):
    model = closed_sirs(beta)
    assert ec.find_lyapunov(model, ec.equilibria(model)[0]).verdict == verdict


def test_a_threshold_set_in_floats_is_the_threshold():
    values = {"g": 0.1, "mu": 0.2, "b": 0.1 + 0.2}
    model = ec.Model({"S": "mu*(1 - S) - b*S*I", "I": "(b*S - g - mu)*I"}, values, infected=["I"])
    assert ec.check_lyapunov(model, "volterra(S) + I", {"S": 1, "I": 0}).verdict == "proved"


def test_states_may_have_the_names_that_sympy_gives_to_shared_terms():
    x = sp.symbols("x0:3")
    rows = at_samples([(x[1] + x[2]) ** 2, 1 / (x[1] + x[2])], x, np.array([[10.0], [1], [3]]))
    assert rows.tolist() == [[16], [0.25]]
