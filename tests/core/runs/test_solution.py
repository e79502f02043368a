import numpy as np
import pytest

import epicourse as ec


def test_solution_gives_expressions_frames_and_peaks():
    sol = ec.solve(
        ec.Model({"x": "cos(t)"}, initial={"x": 0}, population=True), 6, t_eval=[0, 1, 2]
    )
    np.testing.assert_allclose(sol["2*x + t"], 2 * np.sin(sol.t) + sol.t, atol=1e-7)
    assert sol.to_frame().loc[1, "x"] == pytest.approx(np.sin(1))
    assert sol.peak("x") == pytest.approx((np.pi / 2, 1))
    assert sol.negative["x"] == pytest.approx((np.pi, -1, 1.5 * np.pi))
    assert "x goes negative at t = 3.1416" in repr(sol)
    with pytest.raises(ec.EpicourseError, match="no value at 7"):
        sol(7)


def test_a_state_that_dies_out_is_not_called_negative():
    assert ec.solve(ec.Model({"x": "-50*x"}, initial={"x": 1}), 100).negative == {}
