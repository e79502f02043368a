"""Sliders: the right numbers, a picture with no trace of the last one, and recovery from errors."""

import io
import math

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import epicourse as ec
from epicourse.display.canvas import Canvas
from epicourse.display.explore import ends
from epicourse.display.pictures import encode
from epicourse.display.sliders import _ExactStart

DECAY = ec.Model({"x": "-k*x"}, {"k": 1}, {"x": 1})


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def test_the_encoder_loses_nothing():
    noise = np.random.default_rng(0).integers(0, 256, (7, 5, 4), dtype=np.uint8)
    assert (pixels(encode(noise)) == noise).all()


def test_the_ranges_follow_a_widget_that_is_widened():
    view = ec.explore(DECAY, 1, {"k": (0, 2)})
    view.sliders["k"].max = 5
    widened = view.move(k=4).ranges["k"]
    assert (widened.high, widened.start) == (5, 1)


def test_parameters_starts_and_the_end_time_reach_the_run():
    sliders = {"k": None, "x": (0, 5), "t_end": (1, 4)}
    readouts = {"end": "x", "life": "1/k", "middle": lambda sol: sol(1)[0]}
    view = ec.explore(DECAY, 2, sliders, readouts=readouts)
    first = view.png
    view.move(k=0.5, x=3, t_end=4)
    expected = {"end": 3 * np.exp(-2), "life": 2, "middle": 3 * np.exp(-0.5)}
    assert view.readouts == pytest.approx(expected, rel=1e-5) and view.png != first
    assert view.reset().values == {"k": 1, "x": 1, "t_end": 2} and view.png == first
    assert view.move(log=True).png != first and plt.get_fignums() == []


def test_the_order_slider_moves_the_parameter_that_holds_the_order():
    model = ec.Model({"x": "-k^q*x"}, {"k": 4, "q": 0.7}, {"x": 1}, order="q")
    view = ec.explore(model, 1, ["order"], readouts={"end": "x"})
    assert ends(view.sliders["order"]) == (0.3, 1)
    exact = np.exp(4) * math.erfc(2)  # the Mittag-Leffler function of order 1/2, at −√4
    assert view.move(order=0.5).readouts["end"] == pytest.approx(exact, rel=1e-3)


def test_a_model_may_have_its_own_parameter_called_order():
    view = ec.explore(ec.Model({"x": "-x^order"}, {"order": 2}, {"x": 1}), 1, readouts={"end": "x"})
    assert view.move(order=3).readouts["end"] == pytest.approx(3**-0.5, rel=1e-5)


def test_a_policy_follows_its_slider():
    def pause(length):
        return ec.Schedule({"k": 0}, 0.5, 0.5 + length)

    view = ec.explore(DECAY, 3, {"length": (0.1, 2)}, policy=pause, readouts={"end": "x"})
    assert view.move(length=2).readouts["end"] == pytest.approx(np.exp(-1), rel=1e-5)


def test_an_error_replaces_the_picture_and_the_next_move_recovers():
    view = ec.explore(ec.Model({"x": "k*x^2"}, {"k": 0.1}, {"x": 1}), 2, {"k": (0, 1)})
    first = view.png
    view.sliders["k"].value = 1  # as the browser does
    assert "t = 1" in view.error and view.readouts == {}
    assert view.png != first and pixels(view.png).shape == pixels(first).shape
    view.sliders["k"].value = 0.1
    assert view.error is None and view.png == first


def test_only_the_newest_position_is_drawn():
    drawn = []

    def draw(ax, n):
        drawn.append(n)
        for later in (2, 3, 4) if n == 1 else ():
            view.sliders["n"].value = later

    view = ec.explore(sliders={"n": ec.Slider(0, 9, 0, step=1)}, draw=draw)
    view.move(n=1)
    assert drawn == [0, 1, 4]


@pytest.mark.parametrize(
    "before",
    [
        lambda ax: (ax.plot([0, 1], label="old"), ax.legend(), ax.text(0.5, 0.5, "old")),
        lambda ax: (ax.bar([0.5], [1]), ax.set(title="old", xlabel="old", yscale="log")),
        lambda ax: ax.figure.colorbar(ax.imshow([[0, 1]])),
        lambda ax: ax.twinx().plot([0, 1]),
        lambda ax: ax.bar(["a", "b"], [1, 2]),
        lambda ax: (ax.set_xticks([0.3], ["old"]), ax.set_axis_off()),
    ],
)
def test_a_frame_leaves_no_trace_in_the_next(before):
    def paint(axes):
        axes[0].plot([0, 1], [1, 0])
        axes[0].set(xlim=(0, 1), ylim=(0, 1), title="new", xlabel="new")

    canvas = Canvas(1, (3, 2))
    fresh = canvas.render(paint)
    assert canvas.render(lambda axes: before(axes[0])) != fresh
    assert canvas.render(paint) == fresh


def test_axes_hold_still_until_the_drawing_outgrows_them():
    canvas = Canvas(1, (3, 2))

    def top(height):
        canvas.render(lambda axes: axes[0].plot([0, height]))
        return canvas.axes[0].get_ylim()[1]

    assert top(10) == top(6) == top(10) < 12 < top(12)
    assert top(0.5) < 1


def test_kinds_of_slider():
    sliders = {"a": (1, 10), "b": (1e-4, 1), "n": range(2, 9), "word": ["up", "down"]}
    view = ec.explore(sliders=sliders, draw=lambda ax, **values: values)
    kinds = _ExactStart, widgets.FloatLogSlider, widgets.IntSlider, widgets.SelectionSlider
    assert tuple(map(type, view.sliders.values())) == kinds
    assert isinstance(view.sliders["a"], widgets.FloatSlider)
    assert view.readouts == pytest.approx({"a": 5.5, "b": 0.01, "n": 5, "word": "up"})
    assert ends(view.sliders["b"]) == pytest.approx((1e-4, 1))


def test_a_reader_without_a_kernel_gets_a_picture():
    view = ec.explore(DECAY, 1)
    bundle = view._repr_mimebundle_()
    assert bundle["text/plain"] == "Sliders at k = 1" and bundle["image/png"].startswith("iVBOR")
    assert not any(isinstance(part, widgets.Output) for part in view.widget.children)


@pytest.mark.parametrize(
    ("name", "slider"),
    [
        ("seiar", "beta"),
        ("bcll", "L"),
        ("hutchinson", "tau"),
        ("vineyard", "period"),
        ("stochastic_sis", "sigma"),
        ("sir", "order"),
    ],
)
def test_every_kind_of_dynamics_has_sliders(name, slider):
    view = ec.explore(getattr(ec.models, name)(), 10, [slider])
    seen = []
    for end in ends(view.sliders[slider]):
        seen.append((view.move({slider: end}).png, str(view.readouts)))
        assert (view.error, view.warnings) == (None, [])
    assert seen[0] != seen[1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ec.explore(DECAY), "t_end"),
        (lambda: ec.explore(DECAY, 1, k=(0, 1)), "one dictionary"),
        (lambda: ec.explore(DECAY, 1, {"kk": (0, 1)}), "change nothing"),
        (lambda: ec.explore(DECAY, 1, {"k": (2, 1)}), "low to high"),
        (lambda: ec.explore(DECAY, 1, draw=lambda ax, run: 0), "filled in by name"),
        (lambda: ec.explore(DECAY, 1, {"k": (0, 1)}).move(k=2), "from 0 to 1"),
        (lambda: ec.Slider(0, 1, log=True), "above 0"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ec.EpicourseError, match=words):
        call()


def test_a_log_slider_starts_on_its_own_grid_so_the_browser_leaves_it_there():
    view = ec.explore(sliders={"a": ec.Slider(1, 5000, 100, log=True)}, draw=lambda ax, a: None)
    slider = view.sliders["a"]
    steps = (np.log10(slider.value) - slider.min) / slider.step
    assert steps == pytest.approx(round(steps))


@pytest.mark.parametrize("start", [1 / 7, 0.0031, 0.9993, 0.5, 0.0, 1.0])
def test_a_linear_slider_keeps_its_start_when_the_browser_rounds_it(start):
    view = ec.explore(sliders={"a": (0, 1, start)}, draw=lambda ax, a: None)
    slider = view.sliders["a"]
    notch = round(slider.get_state()["value"] / slider.step) * slider.step
    for sent, meant in [(notch, start), (0.0, 0.0), (1.0, 1.0), (0.25, 0.25), (notch, start)]:
        slider.set_state({"value": sent})
        assert view.values == {"a": meant}


def test_ranges_describe_each_kind_of_slider():
    sliders = {"beta": (0.5, 2, 1), "h": (1e-3, 10, 0.1), "n": range(2, 9, 2), "way": ["a", "b"]}
    view = ec.explore(sliders=sliders, draw=lambda ax, **_: None).move(beta=2)
    beta, h, n, way = view.ranges.values()
    assert beta == ec.Slider(0.5, 2, 1, step=0.01, log=False, label="β")
    assert h.log and (h.low, h.high, h.start) == pytest.approx((1e-3, 10, 0.1))
    assert (n.low, n.high, n.step) == (2, 8, 2) and way == ["a", "b"]


def test_frames_return_to_earlier_axes_and_put_the_sliders_back():
    view = ec.explore(sliders={"a": (0, 50, 1)}, draw=lambda ax, a: ax.plot([0, a + 0 / a]))
    stills = list(view.frames({"a": a} for a in (0.6, 40, 0.6, 0)))
    assert stills[0].png == stills[2].png != stills[1].png
    assert "ZeroDivisionError" in stills[3].error
    assert view.values == {"a": 1} and view.error is None
    assert list(view.frames([{}]))[0].png == view.png != stills[0].png
