"""The table and the figure of a comparison, on models that can be solved by eye."""

import numpy as np
import pytest

import epicourse as ec
from epicourse.analysis.sensitivity.scenarios import time_above

RAMP = ec.Model({"x": "r", "total": "x"}, {"r": 1}, {"x": 0, "total": 0})
SCENARIOS = {"none": None, "fast": {"r": 2}, "turn | back": ec.Schedule({"r": -1}, 4, 8)}


def test_the_table():
    result = ec.compare(RAMP, 10, SCENARIOS, capacity={"x": 3})
    assert list(result.to_frame()) == [
        "peak of x", "time of peak of x", "time with x > 3", "final total", "time in force",
    ]  # fmt: skip
    expected = [[10, 10, 7, 50, 0], [20, 10, 8.5, 100, 0], [4, 4, 2, 18, 4]]
    assert result.to_frame().to_numpy() == pytest.approx(np.array(expected))
    assert r"turn \| back" in result._repr_markdown_()


@pytest.mark.parametrize("level", [-2, -0.5, 0.3, 0.9999, 2])
def test_the_time_above_a_level(level):
    wave = ec.Model({"x": "-sin(t)"}, initial={"x": 1})
    row = ec.compare(wave, 4 * np.pi, {"": None}, capacity={"x": level}).to_frame().iloc[0]
    assert row.iloc[2] == pytest.approx(4 * np.arccos(np.clip(level, -1, 1)), abs=1e-3)


def test_the_figure_shows_when_each_policy_is_in_force():
    ax = ec.plot(ec.compare(RAMP, 10, SCENARIOS, capacity={"x": 3}))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [*SCENARIOS, "capacity"]
    (bars,) = ax.figure.axes[1].collections
    assert list(bars.get_paths()[0].get_extents().intervalx) == [4, 8]


def test_a_refusal_names_its_scenario():
    with pytest.raises(ec.EpicourseError, match=r'scenario "typo".*Did you mean `r`'):
        ec.compare(RAMP, 10, {"typo": ec.Schedule({"R": 0})})


def test_every_brief_peak_counts_towards_the_time_above_a_level():
    wave = ec.Model({"x": "cos(t)"}, initial={"x": 0})
    row = ec.compare(wave, 200, {"wave": None}, capacity={"x": 0.9999}).rows["wave"]
    assert row["time with x > 0.9999"] == pytest.approx(32 * 2 * np.arccos(0.9999), rel=1e-2)


@pytest.mark.parametrize("method", [None, "Radau"])
def test_time_over_capacity_of_a_state_that_then_underflows(method):
    decay = ec.Model({"x": "-x"}, initial={"x": 1e15})
    run = ec.solve(decay, 800, method=method, rtol=1e-6)
    assert time_above(run, "x", 1e14) == pytest.approx(np.log(10), rel=1e-5)
