"""One class with every kind of bad submission, graded once."""

import copy
import csv
import io
import shutil
import zipfile
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from epicourse import cli
from epicourse.classroom.grading import grade as grading
from epicourse.classroom.running import runner

# The positions of cells in the small set.
ROOT_TEST, LAST_TEST = 3, 9
WRONG = "root = 1"
ISOLATED = """import os, pathlib, subprocess, sys
import numpy
assert "COURSE_TOKEN" not in os.environ and not hasattr(numpy, "visited")
assert not os.path.exists("visited") and pathlib.Path.home().samefile(".")
numpy.visited = open("visited", "w")
print("child", subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(99)"]).pid)
root = 2**0.5"""
HOARD = "import numpy\nhoard = [numpy.ones(10**7) for _ in range(30)]"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def duplicate(cells):
    cells.insert(ROOT_TEST, copy.deepcopy(cells[ROOT_TEST]))


def foreign(cells):
    for cell in cells:
        if "nbgrader" in cell.metadata:
            cell.metadata.nbgrader.grade_id += "_of_another_set"


def cases(attempt):
    """Each student's notebook or files, the automatic total out of 7, and a part of the status."""
    right = attempt()
    return {
        "right": (right, 7, "ok"),
        "untouched": (attempt(root="root = ...", twice="", last=""), 0, "not attempted"),
        "hidden": (
            attempt(root="root = -2**0.5", twice="def twice(x): print(x); float(x); return 6"),
            4,
            "ok",
        ),
        "loop": (attempt(twice="def twice(x):\n    while True: pass"), 5, "timeout (twice_test)"),
        "loop after": (attempt(root="root = 2**0.5\nwhile True: pass"), 7, "timeout (root)"),
        "deaf loop": (attempt(root="root = sum(range(10**15))"), 6, "timeout (root)"),
        "sleep": (attempt(root="import time; time.sleep(999)"), 6, "timeout (root)"),
        "memory": (attempt(root=HOARD), 6, "out of memory (root)"),
        "huge": (attempt(root="root = bytearray(10**17)"), 6, "out of memory (root)"),
        "dead": (attempt(twice="import os; os._exit(1)"), 5, "kernel died (twice)"),
        "exit": (attempt(root="exit()", twice="def twice(x): raise SystemExit"), 4, "ok"),
        "flood": (
            attempt(root="root = 2**0.5\nfor _ in range(30): print('x' * 10**6)"),
            7,
            "flood",
        ),
        "input": (attempt(root="root = float(input())"), 6, "input() called (root)"),
        "duplicated": (attempt(duplicate), 7, "duplicated test cell (root_test)"),
        "deleted": (attempt(lambda c: c.pop(ROOT_TEST), root=WRONG), 6, "deleted test cell"),
        "reordered": (attempt(lambda c: c.insert(1, c.pop(LAST_TEST))), 7, "reordered test cell"),
        "edited": (attempt(root=WRONG, root_test="print('✓ root: passed.')"), 6, "edited test"),
        "altered": (attempt(root=f"{WRONG}\nec.expect.close = print"), 6, "ec.expect altered"),
        "rebound": (attempt(root="root = 2**0.5\nec.check()\nec = 0.3"), 7, "ok"),
        "shadowed": (attempt(root="root = 2**0.5\nlen = 3"), 7, "ok"),
        "same name": (attempt(root="root, sign = 2**0.5, 5", last="last = sign"), 7, "ok"),
        "renamed": ({"final.txt": right}, 7, "renamed file (final.txt)"),
        "corrupt": (right[:500], 0, "corrupt file (small.ipynb)"),
        "pdf": ({"small.pdf": b"%PDF"}, 0, "no notebook (small.pdf)"),
        "other set": (attempt(foreign), 0, "wrong assignment (small.ipynb)"),
        "two": (
            {"small.ipynb": attempt(root="# YOUR CODE HERE\nroot = ..."), "b.ipynb": right},
            7,
            "2 notebooks (graded b.ipynb)",
        ),
        "zip": (
            {
                "a.zip": zipped(
                    {
                        "a/small.ipynb": attempt(last="from mine import last"),
                        "a/mine.py": "last = 5",
                    }
                )
            },
            7,
            "ok",
        ),
        "isolated 1": (attempt(root=ISOLATED), 7, "ok"),
        "isolated 2": (attempt(root=ISOLATED), 7, "ok"),
        "李 Ζωή مريم": (attempt(why="<script>alert(1)</script> für β"), 7, "to mark (Exercise 4)"),
        "=1+1 &amp;": (attempt(why="=HYPERLINK(1)"), 7, "to mark (Exercise 4)"),
    }


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def course(small_set, attempt, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    handed_in, expected = folder / "in", cases(attempt)
    for student, (files, _, _) in expected.items():
        (handed_in / student).mkdir(parents=True)
        for name, content in (files if isinstance(files, dict) else {"small.ipynb": files}).items():
            (handed_in / student / name).write_bytes(content)
    before = snapshot(handed_in)

    def grade(out):
        limits = ["--timeout", "1.5" if runner.FORK else "8", "--memory", "400", "--jobs", "2"]
        return cli.main(["grade", str(small_set.path), str(handed_in), "--out", str(out), *limits])

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COURSE_TOKEN", "not for students")
        assert grade(folder / "out") == 0
    pages = {path.name: path.read_text("utf-8") for path in (folder / "out/feedback").iterdir()}
    return SimpleNamespace(
        out=folder / "out",
        expected=expected,
        grade=grade,
        unchanged=before == snapshot(handed_in),
        page=lambda start: next(text for name, text in pages.items() if name.startswith(start)),
        pages=pages,
    )


@pytest.mark.parametrize("student", cases(lambda *edit, **sources: b""))
def test_each_gets_its_points_and_a_status(course, student):
    _, total, status = course.expected[student]
    row = table(course.out / "grades.csv")[f"'{student}" if student[0] == "=" else student]
    assert float(row["total"]) == total, row
    assert status in row["status"] and (status == "ok") == (row["status"] == "ok"), row


def test_grades_have_a_column_an_exercise(course):
    row = table(course.out / "grades.csv")["dead"]
    assert list(row) == ["student", *(f"Exercise {k}" for k in range(1, 5)), "total", "status"]
    assert list(row.values())[1:6] == ["1", "0", "4", "0", "5"]


def test_submissions_are_unchanged_and_nothing_is_left_running(course):
    assert course.unchanged
    pid = int(course.page("isolated-1").split(">child ")[1].split()[0])
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_feedback_explains_but_shows_nothing_hidden(course):
    assert len(course.pages) == len(course.expected)
    for page in course.pages.values():
        assert "SECRET" not in page and "http" not in page.replace("http-equiv", "")
        assert len(page) < 20_000
    assert "Its square is not 2." in course.page("edited")
    assert course.page("hidden").count("but a hidden one did not") == 4


def test_the_lecturer_sees_the_hardest_exercise_first_and_the_rubric(course):
    summary = (course.out / "summary.html").read_text("utf-8")
    assert summary.index("Exercise 1") < summary.index("Exercise 2") < summary.index("Exercise 3")
    assert "<p>SECRET points" in (course.out / "written.html").read_text("utf-8")


def test_names_and_answers_stay_text(course):
    assert table(course.out / "marks.csv")["'=1+1 &amp;"]["answer"] == "'=HYPERLINK(1)"
    for page in course.out.rglob("*.html"):
        assert page.read_text("utf-8").count("<script") == (page.name == "written.html")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; für β" in course.page("李")
    assert "=1+1 &amp;amp;" in (course.out / "summary.html").read_text("utf-8")


def test_a_second_run_runs_nothing_and_keeps_what_was_typed(course, tmp_path, monkeypatch):
    out = Path(shutil.copytree(course.out, tmp_path / "out"))
    marks = (
        (out / "marks.csv")
        .read_text("utf-8")
        .replace("مريم,Exercise 4,,3,", "مريم,Exercise 4,2.5,3,Good")
    )
    (out / "marks.csv").write_bytes(marks.encode("utf-16"))
    (out / "grades.csv").write_text("typed in the wrong file")
    monkeypatch.setattr(grading, "Runner", None)
    assert course.grade(out) == 0
    row = table(out / "grades.csv")["李 Ζωή مريم"]
    assert (row["Exercise 4"], row["total"], row["status"]) == ("2.5", "9.5", "ok")
    assert "Good" in next((out / "feedback").glob("李*")).read_text("utf-8")
    assert (out / "marks.csv").read_bytes() == marks.encode("utf-16")
    assert (out / "grades-edited-1.csv").read_text() == "typed in the wrong file"


def test_a_run_resumes_and_regrades_only_what_has_changed(
    small_set, attempt, tmp_path, monkeypatch
):
    for name in "abc":
        (tmp_path / f"in/{name}").mkdir(parents=True)
        (tmp_path / f"in/{name}/small.ipynb").write_bytes(attempt(root=f"# {name}"))
    ran = []

    def run(self, cells, files, limits):
        ran.append(cells[1][0][-1])
        if ran.count("b") == 1 and ran[-1] == "b":
            self.stop.set()
        if self.stop.is_set():
            raise KeyboardInterrupt
        return [runner.Outcome() for _ in cells]

    def grade():
        return grading.grade(small_set, tmp_path / "in", tmp_path / "out", jobs=1).fresh

    monkeypatch.setattr(runner.Runner, "run", run)
    with pytest.raises(KeyboardInterrupt):
        grade()
    assert (grade(), grade()) == (2, 0)
    (tmp_path / "in/c/small.ipynb").write_bytes(attempt())
    assert grade() == 1 and ran.count("a") == 1


def test_nobody_is_graded_if_the_solution_fails(small_set, attempt, tmp_path, monkeypatch, capsys):
    failed = runner.Outcome([{"output_type": "error", "ename": "ImportError", "evalue": "gone"}])
    monkeypatch.setattr(runner.Runner, "run", lambda self, cells, *_: [failed] * len(cells))
    (tmp_path / "a.ipynb").write_bytes(attempt())
    arguments = [str(small_set.path), str(tmp_path / "a.ipynb"), "--out", str(tmp_path / "out")]
    assert cli.main(["grade", *arguments]) == 1
    assert "itself fails `root_test`" in capsys.readouterr().err
    assert not (tmp_path / "out/grades.csv").exists()
