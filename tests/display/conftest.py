import matplotlib.pyplot as plt
import pytest

from epicourse.display.style import STYLE


@pytest.fixture(autouse=True)
def _course_style():
    with plt.rc_context(STYLE):
        yield
    plt.close("all")


@pytest.fixture
def line():
    def only_line(ax, label):
        (found,) = (each for each in ax.lines if each.get_label() == label)
        return found.get_xydata().T

    return only_line
