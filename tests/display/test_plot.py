"""What `plot` puts on the axes is what was computed."""

import os
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import epicourse as ec

DECAY = ec.Model({"x": "-k*x"}, {"k": 1}, {"x": 1}, time_unit="day")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_curves_are_the_solution_and_its_expressions(line):
    ax = ec.plot(ec.solve(DECAY, 5), {"one": "x", "two": "k*x^2"}, lines={"half": "k/2"})
    for label, power in [("one", 1), ("two", 2)]:
        t, y = line(ax, label)
        assert len(t) > 500 and y == pytest.approx(np.exp(-power * t), rel=1e-4)
    assert line(ax, "half")[1].tolist() == [0.5, 0.5] and ax.get_xlabel() == "time (days)"


@pytest.mark.parametrize("name", ["sir", "svir", "sihurd", "seiar", "seiphar", "bcll", "vineyard"])
def test_each_state_has_its_own_fixed_colour(name):
    model = getattr(ec.models, name)()
    lines, _ = ec.plot(ec.solve(model, 10)).get_legend_handles_labels()
    colours = [each.get_color() for each in lines]
    assert colours == [ec.colour(state, model) for state in model.states]
    assert len(set(colours)) == len(colours)
    assert "I" not in model.states or ec.colour("I", model) == ec.colour("I")


def test_a_jump_is_dotted_and_breaks_the_curve():
    pulsed = DECAY.with_impulses(ec.Impulses(every=1, jumps={"x": "x + 1"}))
    curve, dots = ec.plot(ec.solve(pulsed, 1.5)).lines
    assert np.isnan(curve.get_ydata()).sum() == 1 and dots.get_linestyle() == ":"
    np.testing.assert_allclose(dots.get_xydata()[:2], [[1, 1 / np.e], [1, 1 + 1 / np.e]], 1e-5)


def test_a_policy_is_shaded_and_expressions_follow_it(line):
    ax = ec.plot(ec.solve(DECAY, 3, policy=ec.Schedule({"k": 0}, 1, 2)), {"flow": "k*x"})
    t, flow = line(ax, "flow")
    assert not flow[(t > 1) & (t < 2)].any() and flow[t > 2].min() > 0
    assert set(ax.collections[0].get_paths()[0].vertices[:, 0]) == {1, 2}


def test_runs_are_named_by_what_differs():
    runs = [ec.solve(DECAY.with_parameters(k=k), 1) for k in (1, 2.5)]
    assert legend(ec.plot(runs)) == ["$k$ = 1", "$k$ = 2.5"]
    assert legend(ec.plot(dict(zip("ab", runs, strict=True)))) == ["a", "b"]


def test_data_are_points(line):
    flu = ec.datasets.influenza_1978()
    t, y = line(ec.plot(ec.solve(ec.models.sir("influenza"), 14), "I", data=flu), "$I$, data")
    assert (t.tolist(), y.tolist()) == (flu.index.tolist(), flu["I"].tolist())


def test_a_log_axis_stops_above_the_solvers_noise():
    ax = ec.plot(ec.solve(DECAY, 100), log=True)
    assert ax.get_yscale() == "log" and ax.get_ylim()[0] == pytest.approx(1e-10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda run: ec.plot(run.model), "Solve it first"),
        (lambda run: ec.plot(3), "no figure"),
        (lambda run: ec.plot([]), "empty"),
        (lambda run: ec.plot(run, "z"), "`z`"),
        (lambda run: ec.plot(run, "x", "x"), "in one list"),
        (lambda run: ec.plot(run, "x", "x", lw=1), "in one list"),
        (lambda run: ec.plot([run, run], "x", "x"), "in one list"),
        (lambda run: ec.plot(run, lgo=True), "lgo"),
        (lambda run: ec.plot([ec.sweep(run.model, 1, {"k": [1, 2]})], lgo=True), "mean `log`"),
        (lambda run: ec.plot(run, ax=[1, 2]), "one Matplotlib Axes"),
        (lambda run: ec.plot(ec.stroboscopic_map(ec.models.vineyard())), "no cobweb"),
    ],
)
def test_a_refusal_leaves_no_empty_figure(call, words):
    with pytest.raises(ec.EpicourseError, match=words):
        call(ec.solve(DECAY, 1))
    assert plt.get_fignums() == []


def test_a_first_picture_loads_neither_pandas_nor_the_analysis():
    code = """if True:
        import sys, epicourse as ec
        ec.explore(ec.models.sir(), 100)._repr_mimebundle_()
        print(sorted({"pandas", "scipy.optimize", "epicourse.analysis"} & set(sys.modules)))
        # An array has no module of its own among the figures, so all of them are searched.
        import numpy
        print(ec.plot(numpy.array([1j, -1j])).get_xlabel())
    """
    environment = os.environ | {"MPLBACKEND": "Agg"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.splitlines() == ["[]", r"Re $\lambda$"]
