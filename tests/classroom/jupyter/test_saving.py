import epicourse as ec
from epicourse.classroom import jupyter


def test_saving_takes_out_our_sliders_and_no_other_widget():
    ours = ec.explore(sliders={"a": (0, 1)}, draw=lambda ax, a: None)._repr_mimebundle_()
    theirs = ours | {"text/plain": ["Canvas(", ")"]}
    cells = [{"source": "Text"}, {"outputs": [{"text": "1"}, {"data": ours}, {"data": theirs}]}]
    jupyter.keep_pictures({"type": "notebook", "content": {"cells": cells}}, path="a.ipynb")
    assert set(ours) == {"image/png", "text/plain"} and jupyter.WIDGET_VIEW in theirs
