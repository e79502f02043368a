import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import epicourse as ec

LOGISTIC = ec.Model({"x": "r*x*(1 - x)"}, {"r": 1}, {"x": 0.1})
FORCED = ec.Model({"x": "y", "y": "-sin(x) + cos(t)"}, initial={"x": 1, "y": 0})
ROBERTSON = ec.Model.from_flows(
    {"A -> B": "0.04*A", "B -> A": "1e4*B*C", "B -> C": "3e7*B^2"}, {}, {"A": 1, "B": 0, "C": 0}
)


def logistic(t):
    return 1 / (1 + 9 * np.exp(-t))


def forced(t, y):
    return np.array([y[1], -np.sin(y[0]) + np.cos(t)])


def scalar(rate, start=0.0, **rest):
    return ec.Model({"x": rate}, initial={"x": start}, **rest)


@pytest.mark.parametrize("method", [None, "RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA"])
def test_dense_output_matches_the_closed_form(method):
    t = np.linspace(0, 10, 137)
    np.testing.assert_allclose(ec.solve(LOGISTIC, 10, method=method)(t)[0], logistic(t), atol=3e-7)


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
def test_error_follows_the_tolerance(rtol):
    sol = ec.solve(LOGISTIC, 10, rtol=rtol)
    assert rtol / 1000 < np.abs(sol["x"] - logistic(sol.t)).max() < 3 * rtol


@pytest.mark.parametrize(
    ("settings", "order"), [({"method": "euler"}, 1), ({"method": "rk4"}, 4), ({"rtol": 0.5}, 5)]
)
def test_measured_order(settings, order):
    t = np.linspace(0, 4, 401)
    errors = [
        np.abs(ec.solve(LOGISTIC, 4, dt=dt, **settings)(t)[0] - logistic(t)).max()
        for dt in (0.1, 0.05)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.25)


def test_fixed_kernels_agree_with_plain_numpy():
    h, euler, rk4 = 0.1, np.array([1.0, 0]), np.array([1.0, 0])
    for t in h * np.arange(30):
        euler = euler + h * forced(t, euler)
        k1 = forced(t, rk4)
        k2 = forced(t + h / 2, rk4 + h / 2 * k1)
        k3 = forced(t + h / 2, rk4 + h / 2 * k2)
        rk4 = rk4 + h / 6 * (k1 + 2 * k2 + 2 * k3 + forced(t + h, rk4 + h * k3))
    for method, expected in (("euler", euler), ("rk4", rk4)):
        sol = ec.solve(FORCED, 3, method=method, dt=h)
        assert sol.t.size == 31
        np.testing.assert_allclose(sol.y[:, -1], expected, rtol=1e-12)


def test_adaptive_kernel_agrees_step_by_step_with_scipys_plain_version():
    sol = ec.solve(FORCED.with_initial(x=2), 200, rtol=1e-3)
    for k in range(10, 20):
        a, b = sol.t[k : k + 2]
        one = solve_ivp(forced, (a, b), sol.y[:, k], first_step=b - a, rtol=1e6)
        assert one.t.size == 2
        np.testing.assert_allclose(sol.y[:, k + 1], one.y[:, -1], atol=1e-13)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.floats(-2, 2), min_size=4, max_size=4), st.sampled_from([1e-9, 1, 1e9]))
def test_linear_systems_at_any_scale(entries, scale):
    model = ec.Model(
        {"x": "a*x + b*y", "y": "c*x + d*y"},
        dict(zip("abcd", entries, strict=True)),
        {"x": scale, "y": 0},
    )
    expected = expm(2 * np.reshape(entries, (2, 2)))[:, 0]
    assert np.abs(ec.solve(model, 2)(2) / scale - expected).max() < 1e-6 * np.abs(expected).max()


def test_a_long_run_is_joined_from_many_chunks():
    sol = ec.solve(ec.Model({"x": "y", "y": "-x"}, initial={"x": 0, "y": 1}), 1000)
    assert sol.stats.steps > 5000
    assert not sol.stats.stiff
    np.testing.assert_allclose(sol["x"], np.sin(sol.t), atol=1e-5)


def test_a_stiff_problem_switches_solver():
    sol = ec.solve(ROBERTSON, 1e5)
    assert sol.stats.stiff
    assert sol.stats.steps < 5000
    # Robertson's problem at t = 40, as every text on stiff equations gives it.
    np.testing.assert_allclose(sol(40), [0.7158271, 9.185535e-6, 0.2841637], rtol=1e-6)


@pytest.mark.parametrize("settings", [{}, {"method": "LSODA"}, {"method": "rk4", "dt": 7}])
def test_a_brief_switch_is_landed_on(settings):
    sol = ec.solve(scalar("100*step(t - 100)*step(100.01 - t)"), 1000, **settings)
    assert sol(1000)[0] == pytest.approx(1, rel=1e-9)


def test_a_brief_smooth_forcing_is_not_stepped_over():
    assert ec.solve(scalar("exp(-(t - 700)^2)"), 1000)(1000)[0] == pytest.approx(np.sqrt(np.pi))


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (scalar("x^2", 1), {}, r"x blows up at t = 1\. "),
        (scalar("x^2", 1), {"method": "RK45"}, r"x blows up at t = 1\. "),
        (scalar("x^2", 1), {"method": "euler", "dt": 0.1}, "x blows up .* smaller `dt`"),
        (scalar("1/(1 - t)"), {}, "blows up at t = 1,"),
        (scalar("sqrt(x) - 2", 1), {}, r"dx/dt is not a finite number .* t = 0.7725"),
        (scalar("log(x - 2)", 1), {}, "t = 0, where x = 1"),
        (scalar("cos(1e7*t)"), {}, "steps the run has reached only t = 0"),
        (scalar(0, impulses=ec.Impulses(at=[2], jumps={"x": "1/x"})), {}, "jump at t = 2"),
        (LOGISTIC, {"method": "euler"}, "give `dt`"),
        (LOGISTIC, {"method": "eular"}, "Did you mean `euler`"),
        (LOGISTIC, {"dt": 1e-12}, "larger `dt`"),
        (LOGISTIC, {"t_eval": [0, 11]}, "raise `t_end`"),
        (LOGISTIC, {"t_eval": [2, 1]}, "increasing"),
        (LOGISTIC, {"rtol": 0}, "`rtol`"),
        (scalar("x(t - 1)", order=0.5), {}, "a delay and a fractional order"),
        (lambda: LOGISTIC, {}, "Call it first"),
    ],
)
def test_failures_raise_with_cause(model, settings, message):
    with pytest.raises(ec.EpicourseError, match=message):
        ec.solve(model, 10, **settings)


@pytest.mark.parametrize("settings", [{}, {"method": "Radau"}, {"method": "rk4", "dt": 0.03}])
def test_impulses_keep_both_sides(settings):
    model = scalar("-x", 1, impulses=ec.Impulses(every=1, jumps={"x": "x + 1"}))
    sol = ec.solve(model, 3, **settings)
    before = np.exp(-2) + np.exp(-1)
    np.testing.assert_allclose(sol["x"][sol.t == 2], [before, before + 1], rtol=1e-6)
    np.testing.assert_allclose(sol([0, 2, 3])[0], [1, before + 1, (before + 1) / np.e + 1], 1e-6)


@pytest.mark.parametrize("settings", [{}, {"method": "rk4", "dt": 0.01}, {"method": "Radau"}])
@pytest.mark.parametrize("share", [1e-10, 1e-20, 1e-200])
def test_a_deep_cut_at_the_very_end_keeps_its_digits(settings, share):
    cull = ec.Impulses(every=1, jumps={"x": "share*x"})
    model = ec.Model({"x": "x"}, {"share": share}, {"x": 1}, impulses=cull)
    after = pytest.approx(share * np.e, rel=1e-7, abs=0)
    run = ec.solve(model, 1, **settings)
    assert run["x"][-2:].tolist() == [pytest.approx(np.e), after]
    assert run([0.5, 1])[0].tolist() == [pytest.approx(np.exp(0.5)), after]
    assert ec.solve(model, 1, t_eval=[0, 1], **settings)["x"].tolist() == [1, after]
    assert ec.sweep(model, 1, {"share": [share]}, **settings)["x"][0, -1] == after


def test_jumps_are_simultaneous_and_may_be_listed():
    swap = ec.Impulses(at=[2.5, 0], jumps={"x": "y + t", "y": "x"})
    sol = ec.solve(ec.Model({"x": 0, "y": 0}, initial={"x": 1, "y": 2}, impulses=swap), 3)
    assert sol([0, 3]).T.tolist() == [[2, 1], [3.5, 2]]


def test_a_noisy_model_gives_its_deterministic_part_and_says_so():
    sol = ec.solve(LOGISTIC.with_noise({"W": {"x": "x"}}), 1)
    assert sol(1)[0] == pytest.approx(logistic(1))
    assert "deterministic part" in repr(sol)


def test_a_stiff_run_that_has_already_come_to_rest_does_not_crawl():
    model = ec.Model.from_flows({"S -> I": "0.3*S*I"}, initial={"S": 2e5, "I": 2e4})
    run = ec.solve(model, 14, rtol=1e-10, atol=1e-12)
    assert run.stats.stiff and run.stats.steps < 5000
    assert run(14) == pytest.approx([0, 2.2e5], abs=1e-6)
    assert ec.solve(model, 14, rtol=1e-10).stats.steps < 20_000
