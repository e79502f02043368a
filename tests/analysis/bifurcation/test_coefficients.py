import pytest
import sympy as sp

import epicourse as ec


def clinic(**changes):
    flows = {
        "-> S": "mu",
        "S -> I": "beta*S*I",
        "I -> R": "gamma*I + c*I/(1 + alpha*I)",
        **{f"{state} ->": f"mu*{state}" for state in "SIR"},
    }
    rates = {"beta": 1, "gamma": 0.4, "mu": 0.1, "c": 0.5, "alpha": 50} | changes
    return ec.Model.from_flows(flows, rates, infected=["I"])


@pytest.mark.parametrize(
    ("alpha", "direction"), [(5, "forward"), (20, "degenerate"), (50, "backward")]
)
def test_saturated_treatment_has_the_known_coefficients(alpha, direction):
    result = ec.bifurcation_coefficients(clinic(alpha=alpha, beta=0.3), "beta")
    assert result.direction == direction
    assert (result.critical, result.a, result.b) == pytest.approx((1, alpha - 20, 1), abs=1e-8)
    assert result.w["S"] == pytest.approx(-10)


def test_formulas_of_a_small_model():
    model = clinic()
    c, alpha, gamma, mu = (model.symbols[name] for name in ("c", "alpha", "gamma", "mu"))
    formulas = ec.bifurcation_coefficients(model, "beta").formulas
    assert formulas["critical"] == c + gamma + mu
    assert sp.simplify(formulas["a"] - 2 * (c * alpha - (c + gamma + mu) ** 2 / mu)) == 0


@pytest.mark.parametrize(
    ("model", "name", "side"),
    [
        (clinic(), "beta", -1),
        (clinic(alpha=1), "gamma", -1),
        (ec.models.sis(), "beta", 1),
        (ec.models.seiar("endemic"), "Lambda", 1),  # the disease-free state moves with it
    ],
)
def test_coefficients_give_the_slope_of_the_endemic_branch(model, name, side):
    result = ec.bifurcation_coefficients(model, name)
    change = side * 1e-5 * result.critical
    nearby = ec.equilibria(model.with_parameters({name: result.critical + change}), feasible=True)
    assert nearby[1]["I"] == pytest.approx(-2 * result.b / result.a * change * result.w["I"], 1e-3)
    assert nearby[1].stable == (result.direction == "forward")


def test_refusals():
    rough = ec.Model({"S": "1 - S - b*S*I", "I": "b*S*I*(1 + I^0.5) - I"}, {"b": 2}, infected=["I"])
    with pytest.raises(ec.EpicourseError, match="two derivatives"):
        ec.bifurcation_coefficients(rough, "b")
    with pytest.raises(ec.EpicourseError, match="Choose another parameter"):
        ec.bifurcation_coefficients(clinic(beta=2), "alpha")
    with pytest.raises(ec.EpicourseError, match="Add births"):
        ec.bifurcation_coefficients(ec.models.sir(), "beta")


@pytest.mark.parametrize("name", ["A", "I", "y"])
@pytest.mark.parametrize(("power", "a"), [(1, -0.8), (2, -0.4), (3, -0.8)])
def test_a_whole_power_in_a_parameter_has_its_derivatives_whatever_the_names(name, power, a):
    new = f"beta*S*({name} + {name}^p)"
    model = ec.Model(
        {"S": f"0.1*(1 - S) - {new}", name: f"{new} - 0.2*{name}"},
        {"beta": 1, "p": power},
        infected=[name],
    )
    assert ec.bifurcation_coefficients(model, "beta").a == pytest.approx(a)
