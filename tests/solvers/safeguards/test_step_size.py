"""A default step suits the rates, and a given one that does not draws a warning."""

import re

import numpy as np
import pytest
from scipy.integrate import quad

import epicourse as ec

pytestmark = pytest.mark.filterwarnings("error::epicourse.EpicourseWarning")
SIS = ec.Model.from_flows(
    {"S -> I": "0.5*S*I", "I -> S": "45*I"},
    initial={"S": 90, "I": 10},
    noise={"W": {"S": "-0.03*S*I", "I": "0.03*S*I"}},
)


def scalar(rate, **rest):
    return ec.Model({"x": rate}, initial={"x": 1}, **rest)


def stationary_mean():
    """Integrate the stationary density of the Fokker–Planck equation, in u = log(I/S)."""

    def density(u, power):
        exponent = 0.5 * u - 45 * np.exp(u) + 9 * np.logaddexp(0, u)
        return np.exp(exponent / 4.5) * (100 / (1 + np.exp(-u))) ** power

    return (
        quad(density, -300, 3, (1,), points=[-9])[0] / quad(density, -300, 3, (0,), points=[-9])[0]
    )


def test_the_default_step_follows_fast_noise():
    paths = ec.simulate(SIS, 50, paths=256, seed=1)
    assert paths.stats.negative == 0
    assert paths["I"][:, 80:].mean() == pytest.approx(stationary_mean(), rel=0.1)
    with pytest.warns(ec.EpicourseWarning, match="too long for noise"):
        ec.simulate(SIS, 50, paths=4, dt=0.01, seed=1, boundary="reflect")


@pytest.mark.parametrize(
    ("rate", "t_end", "exact"),
    [
        ("-2*(x - 3)*step(t - 900)", 2000, 3),
        ("cos(2*pi*t)", 1000, 1),
        ("exp(-(5*(t - 200.3))^2)", 2000, 1 + np.sqrt(np.pi) / 5),
    ],
)
def test_and_rates_that_are_fast_only_later_or_in_time(rate, t_end, exact):
    paths = ec.simulate(scalar(rate, noise={"W": {"x": 1e-9}}), t_end, paths=1, seed=1)
    assert paths["x"][0, -1] == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("method", ["euler", "rk4"])
@pytest.mark.parametrize("rate", ["-2*x", "-2*x*step(t - 15)", "cos(2*pi*t)", "3*x*(5 - x)/5"])
def test_a_coarse_step_warns_and_the_advised_one_is_good(rate, method):
    with pytest.warns(ec.EpicourseWarning, match="too long") as caught:
        ec.solve(scalar(rate), 18, method=method, dt=0.9)
    dt = float(re.search(r"`dt` of (\S+)", str(caught[0].message))[1])
    times = np.linspace(0, 18, 50)
    exact = ec.solve(scalar(rate), 18)(times)
    assert ec.solve(scalar(rate), 18, method=method, dt=dt)(times) == pytest.approx(exact, abs=0.03)


def test_a_policy_can_make_a_step_too_long_and_a_day_suits_an_epidemic():
    sir = ec.models.sir()
    assert not ec.solve(sir, 100, method="euler", dt=1).notes
    with pytest.warns(ec.EpicourseWarning, match="too long"):
        ec.solve(sir, 100, method="euler", dt=1, policy=ec.Schedule({"gamma": 1.5}, 20, 25))


def test_a_weakly_damped_oscillation_is_not_inflated():
    spring = ec.Model(
        {"x": "y", "y": "-x - 0.05*y"}, initial={"x": 0, "y": 0}, noise={"W": {"y": 1}}
    )
    paths = ec.simulate(spring, 100, paths=2000, seed=1)
    assert paths["y"][:, -1].var() == pytest.approx(1 / (2 * 0.05), rel=0.12)
    with pytest.warns(ec.EpicourseWarning, match="oscillation"):
        ec.simulate(spring, 100, paths=2, dt=0.1)


@pytest.mark.parametrize("a", [1e-5, 1e-7, 1e-9])
def test_the_rate_of_a_narrow_saturation_is_seen(a):
    uptake = "S*x/(a + S)"
    equations = {"S": f"0.3*(1 - S) - {uptake}", "x": f"{uptake} - 0.3*x"}
    chemostat = ec.Model(equations, {"a": a}, {"S": 1, "x": 0.05})
    noisy = chemostat.with_noise({"W": {"x": "0.1*x"}})
    for run in (
        lambda: ec.solve(chemostat, 30, method="rk4", dt=1e-4),
        lambda: ec.simulate(noisy, 30, paths=1, dt=1e-4, seed=1),
    ):
        with pytest.warns(ec.EpicourseWarning, match="too long") as said:
            run()
        # At rest S/(a + S) = 0.3 and x = 1, so the slope of the uptake is 0.7²/a.
        rate = float(re.search(r"rate (\S+),", str(said[0].message))[1])
        assert rate == pytest.approx(0.49 / a, rel=0.05)
