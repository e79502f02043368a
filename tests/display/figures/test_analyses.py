"""The figures of analyses show the computed numbers."""

import numpy as np
import pytest

import epicourse as ec


def test_gershgorin_discs(line):
    matrix = [[-4, 1, 2], [0, -7, 0], [0.5, -1, -2]]
    ax = ec.plot(ec.gershgorin(matrix))
    assert [(p.center[0], p.radius) for p in ax.patches] == [(-4, 3), (-7, 0), (-2, 1.5)]
    assert sorted(line(ax, "eigenvalues")[0]) == pytest.approx(sorted(np.linalg.eigvals(matrix)))
    ax.figure.canvas.draw()
    assert ax.viewLim.contains(-4, 3) and ax.viewLim.contains(0, 0)


def test_multipliers_and_cobweb(line):
    pulsed = ec.Model(
        {"x": "-x"}, initial={"x": 1}, impulses=ec.Impulses(every=1, jumps={"x": "x + 1"})
    )
    assert line(ec.plot(ec.floquet(pulsed)), "multipliers").ravel() == pytest.approx([1 / np.e, 0])
    ax = ec.plot(ec.stroboscopic_map(pulsed), steps=3)
    x, y = line(ax, "the map")
    assert y == pytest.approx(x / np.e + 1, rel=1e-6)
    x, y = line(ax, "cobweb")
    assert y[::2] == pytest.approx(x[::2]) and y[1::2] == pytest.approx(
        x[1::2] / np.e + 1, rel=1e-6
    )
