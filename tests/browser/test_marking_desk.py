"""Mark a small class in Chromium, by keyboard, and take the saved marks back in."""

import contextlib
import copy
import csv
import runpy
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from epicourse.classroom.assignment import load
from epicourse.classroom.grading import grade as grading
from epicourse.classroom.notebook import write
from epicourse.classroom.running.runner import Outcome, Runner

DRIVER = runpy.run_path(str(Path(__file__).with_name("lab.py")))
FOREIGN = "<b>bold</b> <script>document.title=1</script> ![](https://example.invalid/a.png)"


@pytest.fixture
def browser():
    with sync_playwright() as playwright:
        try:
            launched = DRIVER["chromium"](playwright)
        except DRIVER["NoBrowser"] as reason:
            pytest.skip(str(reason))
        with contextlib.closing(launched):
            yield launched.new_context(offline=True, viewport={"width": 1400, "height": 900})


def test_marking(browser, tmp_path, monkeypatch):
    assignment, out = load("03"), tmp_path / "out"
    for name, answer in {
        "ann": r"So $\frac{A}{1 - B} > 1$." + "\n\nMore." * 60,
        "bo": FOREIGN,
    }.items():
        notebook = copy.deepcopy(assignment.exercise)
        notebook.cells[-1].source = answer
        write(notebook, tmp_path / "in" / name / assignment.path.name)
    Image.new("RGB", (3000, 1500), "blue").save(tmp_path / "in/bo/proof.jpg")
    monkeypatch.setattr(
        Runner, "run", lambda self, cells, *_: [Outcome() for _ in cells]
    )  # all pass

    def grade(**options):
        return grading.grade(assignment, tmp_path / "in", out, **options).everyone

    def open_desk():
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto((out / "written.html").as_uri())
        return page

    requests = []
    grade()
    page = open_desk()
    fraction = page.locator("article mfrac")
    above, below = (fraction.locator("> *").nth(k).bounding_box() for k in (0, 1))
    assert above["y"] + above["height"] <= below["y"]
    assert page.locator("article img").evaluate("image => image.naturalWidth") == 2000
    assert FOREIGN in page.locator("article").nth(1).inner_text() and page.title() != "1"
    assert all(url.startswith(out.as_uri()) for url in requests)

    page.keyboard.type("9\n")
    assert "from 0 to 5" in page.inner_text("#progress")
    page.keyboard.press("Backspace")
    page.keyboard.type("4,5")
    page.keyboard.press("Tab")
    page.keyboard.type('=Good, "but" $B < 1$?\n2')
    for pane in page.locator("aside section").all():  # still in view at the second student
        assert 0 <= pane.bounding_box()["y"] < 900 - 50
    page.close()

    page = open_desk()
    assert "0 to mark; 2 not saved" in page.inner_text("#progress")
    page.locator("article input").last.focus()
    page.keyboard.type("\n0.5")
    page.keyboard.press("Control+s")
    assert "Give a reason" in page.inner_text("#progress")
    page.keyboard.type("Copied")
    with page.expect_download() as download:
        page.keyboard.press("Control+s")
    download.value.save_as(out / download.value.suggested_filename)
    page.locator("article input").last.fill("3")  # after saving, so only in the browser
    page.close()

    ann, bo = grade(rerun=True)
    assert (ann.total, bo.total) == (15 - 1.5 + 4.5, 15 + 2)
    assert ann.status == "overridden (Exercise 1: 0.5 in place of 2)"
    assert '=Good, "but" <math>' in (out / "feedback" / ann.page).read_text("utf-8")
    with open(out / "marks.csv", encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    page = open_desk()
    assert [field.input_value() for field in page.locator("article input").all()] == ["4.5", "3"]
