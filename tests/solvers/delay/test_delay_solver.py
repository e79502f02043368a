"""The delay solver against closed forms, its order, and the method of steps in SciPy."""

from math import factorial

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import epicourse as ec


def feedback(tau=1.0, **rest):
    return ec.Model({"x": "-x(t - tau)"}, {"tau": tau}, {"x": 1}, **rest)


def piecewise(t, tau=1.0, lead=1):
    """Solve x' = -x(t - tau), x(0) = 1. The history is 1 for lead = 1, and 0 for lead = 0."""
    powers = range(min(int(t / tau) + 1 + lead, 60))
    return sum((-1) ** k * (t - (k - lead) * tau) ** k / factorial(k) for k in powers)


def method_of_steps(f, history, start, delays, stride, t_end):
    """Solve x' = f(t, x, delayed states), where each delay is a multiple of `stride`."""
    pieces, x = [], np.array(start, dtype=float)
    for k in range(round(t_end / stride)):
        sources = [
            pieces[k - round(d / stride)] if k * stride > d - 1e-9 else history for d in delays
        ]

        def slope(t, x, sources=sources):
            return f(t, x, *(past(t - d) for past, d in zip(sources, delays, strict=True)))

        span = (k * stride, (k + 1) * stride)
        run = solve_ivp(slope, span, x, "DOP853", rtol=1e-11, atol=1e-13, dense_output=True)
        pieces.append(run.sol)
        x = run.y[:, -1]
    return x


@pytest.mark.parametrize(("history", "lead"), [(None, 1), ({"x": 0}, 0)])
def test_dense_output_is_the_piecewise_polynomial(history, lead):
    times = np.linspace(0, 10, 137)
    sol = ec.solve(feedback(history=history), 10, rtol=1e-10)
    assert sol(times)[0] == pytest.approx([piecewise(t, lead=lead) for t in times], abs=2e-9)


def test_steps_land_on_sums_of_the_delays():
    model = ec.Model({"x": "-x(t - 1) - x(t - sqrt(2))/2"}, initial={"x": 1})
    sol = ec.solve(model, 3)
    expected = [1, 2**0.5, 2, 1 + 2**0.5, 2 * 2**0.5]
    assert sol.stats.breaking_points == pytest.approx(expected)
    assert set(sol.stats.breaking_points) <= set(sol.t)


def test_order_is_five():
    root = lambertw(-1.0)
    wave = f"exp({root.real}*t)*cos({root.imag}*t)"
    model = feedback(history={"x": wave})
    runs = [ec.solve(model, 8, dt=h, rtol=0.1, atol=1) for h in (1 / 8, 1 / 16, 1 / 32)]
    errors = np.array([np.abs(sol["x"] - np.exp(root * sol.t).real).max() for sol in runs])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(5, abs=0.4)


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
def test_error_follows_the_tolerance(rtol):
    assert abs(ec.solve(feedback(), 12, rtol=rtol)["x"][-1] - piecewise(12)) < 5 * rtol


@pytest.mark.parametrize("tau", [1e-2, 1e-4, 1e-9])
def test_delay_shorter_than_the_step(tau):
    root = lambertw(-tau).real / tau
    sol = ec.solve(feedback(tau, history={"x": f"exp({root}*t)"}), 5)
    assert sol["x"] == pytest.approx(np.exp(root * sol.t), rel=2e-7)
    assert np.diff(sol.t).max() > 2 * tau and sol.stats.steps < 300


def test_delay_of_zero_is_the_ordinary_equation_and_ignores_the_history():
    sol = ec.solve(feedback(0, history={"x": 7}), 4)
    assert sol["x"] == pytest.approx(np.exp(-sol.t), rel=1e-7)


def test_delay_longer_than_the_run_reads_only_the_history():
    sol = ec.solve(feedback(10, history={"x": "cos(t)"}), 4)
    assert sol["x"] == pytest.approx(1 - np.sin(sol.t - 10) - np.sin(10), abs=1e-7)


def test_jump_inside_the_history_is_a_breaking_point():
    sol = ec.solve(feedback(history={"x": "step(t + 0.3)"}), 1)
    assert sol["x"] == pytest.approx(1 - np.maximum(sol.t - 0.7, 0), abs=1e-13)
    assert sol.stats.breaking_points == pytest.approx([0.7])


@pytest.mark.parametrize("seed", range(4))
def test_kernel_agrees_with_the_method_of_steps(seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(0.3, 1.5, 3)
    delays = 0.5 * rng.integers(1, 5, 2)
    model = ec.Model(
        {"x": "a*x*(1 - y(t - u)) - x*x(t - v)", "y": "b*x(t - u) - c*y + sin(t)*y(t - v)/4"},
        {"a": a, "b": b, "c": c, "u": delays[0], "v": delays[1]},
        {"x": 0.4, "y": 0.2},
        history={"x": "1 + t/3", "y": "cos(t)"},
    )

    def f(t, z, zu, zv):
        x, y = z
        return [a * x * (1 - zu[1]) - x * zv[0], b * zu[0] - c * y + np.sin(t) * zv[1] / 4]

    plain = method_of_steps(f, lambda t: [1 + t / 3, np.cos(t)], [0.4, 0.2], delays, 0.5, 8)
    assert ec.solve(model, 8, rtol=1e-10)(8) == pytest.approx(plain, abs=1e-8)


def test_long_run_is_the_same_across_chunks_and_enlargements():
    model = ec.models.hutchinson()
    fine = ec.solve(model, 30, dt=0.002)
    assert fine.stats.steps >= 15_000
    assert fine(30) == pytest.approx(ec.solve(model, 30, rtol=1e-11)(30), rel=1e-8)


def test_negative_compartment_is_reported_and_not_clipped():
    sol = ec.solve(feedback(population=True), 3)
    assert sol.negative["x"] == pytest.approx((1, -0.5, 2), abs=1e-6)
    assert "x goes negative at t = 1" in repr(sol)


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("x(t + 1)", "negative delay"),
        ("x(t - x)", "state-dependent delay"),
        ("x(t/2)", "time-dependent delay"),
    ],
)
def test_unsupported_delays_are_refused_by_name(term, words):
    with pytest.raises(ec.EpicourseError, match=words):
        ec.solve(ec.Model({"x": term}, initial={"x": 1}), 1)


def test_failures_name_their_cause():
    with pytest.raises(ec.EpicourseError, match="negative delay"):
        feedback().with_parameters(tau=-1)
    with pytest.raises(ec.EpicourseError, match="history of x is not a finite number"):
        ec.solve(feedback(history={"x": "sqrt(t)"}), 2)
    with pytest.raises(ec.EpicourseError, match="x blows up at t = 1"):
        ec.solve(ec.Model({"x": "x^2*x(t - 5)"}, initial={"x": 1}), 2)
    with pytest.raises(ec.EpicourseError, match="`rk4` is not supported"):
        ec.solve(feedback(), 2, method="rk4", dt=0.1)
    with pytest.raises(ec.EpicourseError, match="Use a larger `dt`"):
        ec.solve(feedback(), 2, dt=1e-9)


def test_sweep_over_the_delay():
    runs = ec.sweep(feedback(), 3, {"tau": [0.5, 1, 2]}, t_eval=[3])
    assert runs["x"][:, 0] == pytest.approx([piecewise(3, tau) for tau in (0.5, 1, 2)], abs=1e-7)


@pytest.mark.parametrize("name", ["delayed_seir", "delayed_si", "hutchinson"])
def test_slider_moves_the_delay_to_both_ends(name):
    model = getattr(ec.models, name)()
    widget = ec.explore(model, 60, ["tau"])
    for tau in model.parameter_info["tau"].range:
        before = widget.png
        widget.move(tau=tau)
        assert not widget.error and widget.model.delays[0] == tau and widget.png != before


@pytest.mark.parametrize("a", [0.0, 0.3])
def test_functions_of_parameters_in_a_rate_and_in_the_delay(a):
    model = ec.Model({"x": "-exp(a)*cos(exp(a))*x(t - exp(a))"}, {"a": 1}, {"x": 1})
    tau = np.exp(a)
    fall = tau * np.cos(tau) * tau  # over the first delay, where the slope is constant
    solution = ec.solve(model.with_parameters(a=a), 2 * tau, t_eval=[tau, 2 * tau])
    assert solution["x"] == pytest.approx([1 - fall, 1 - 2 * fall + fall**2 / 2])


@pytest.mark.parametrize("tau", [1e-18, 1e-12])
def test_a_failure_names_the_last_sound_state_however_short_the_delay(tau):
    model = ec.Model({"x": "sqrt(1 - t) - x(t - tau)"}, {"tau": tau}, {"x": 1})
    # Without the delay, x(1) is the integral of exp(-u²) from 0 to 1.
    with pytest.raises(ec.EpicourseError, match=r"at t = 1, where x = 0\.746824"):
        ec.solve(model, 2)
