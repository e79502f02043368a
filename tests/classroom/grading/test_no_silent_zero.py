"""Work that may have been missed is found or flagged, and the right solution is used."""

import base64
import copy
import io
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import pytest
from nbformat import v4
from PIL import Image

import epicourse as ec
from epicourse import cli
from epicourse.classroom.assignment import from_solution
from epicourse.classroom.authoring.assign import PAGE
from epicourse.classroom.grading.grade import grade
from epicourse.classroom.notebook import parse, read, write
from epicourse.classroom.running.runner import Outcome, Runner

SET_UP, ROOT, ROOT_TEST, QUESTION, WHY = 0, 2, 3, 10, 11  # positions in the small set
PROOF = "Since the square is two and the root is positive, we are done."
PIP = """import subprocess, sys
%pip install nothing
assert b"nothing is installed" in subprocess.run(
    [sys.executable, "-m", "pip", "uninstall", "-y", "no-such-package"], capture_output=True
).stdout
root = 2**0.5"""
LOGGING = """import logging
logging.basicConfig(level=logging.INFO)
def twice(x):
    logging.info("called")
    return 2 * x"""
STUB = "def twice(x):\n    raise NotImplementedError"
STDERR = "from sys import stderr\ntwice = lambda x: print(x, file=stderr) or 2 * x"


def photo():
    content = io.BytesIO()
    Image.new("RGB", (30, 20), "red").save(content, "PNG")
    return base64.b64encode(content.getvalue()).decode()


def extend(position, before="", after=""):
    return lambda cells: cells[position].update(source=before + cells[position].source + after)


def insert(position, cell):
    return lambda cells: cells.insert(position, cell)


def paste(cells):
    cells[WHY].update(
        source="![a](attachment:a.png)", attachments={"a.png": {"image/png": photo()}}
    )


def rewrite(cells):
    extend(QUESTION, after=f"\n{PROOF}")(cells)
    for k, cell in enumerate(cells):
        cell.metadata, cell.id = {"id": "colab"}, f"new-{k}"


def passed_at_home(cells):
    cells[ROOT_TEST].outputs = [v4.new_output("stream", text="✓ root: passed.\n")]


def cases(attempt):
    """Each student's files, the total, and what the status holds."""
    blank, unreached = "# YOUR CODE HERE\nroot = ...", "work that its check did not reach"
    helper = attempt(last="from helper import last")
    return {
        "blank": (attempt(), 7, "ok"),
        "pdf": ({"small.ipynb": attempt(), "proof.pdf": b"%PDF-1.4"}, 7, "to mark"),
        "only pdf": ({"proof.pdf": b"%PDF-1.4"}, 0, "to mark"),
        "word": ({"small.ipynb": attempt(), "scans/proof.docx": b"PK"}, 7, "to mark"),
        "in docs": ({"small.ipynb": attempt(), "docs/proof.pdf": b"%PDF-1.4"}, 7, "to mark"),
        "readme": ({"small.ipynb": attempt(), "README.md": PROOF.encode()}, 7, "to mark"),
        "our pages": (
            {"small.ipynb": attempt(), "README.md": PAGE.encode(), "docs/data.md": b"# Data"},
            7,
            "ok",
        ),
        "logging": (attempt(twice=LOGGING), 7, "ok"),
        "stderr": (attempt(twice=STDERR), 5, "failed only by a warning"),
        "helper below": (
            attempt(insert(7, v4.new_code_cell("two = 2")), twice="twice = lambda x: two * x"),
            5,
            unreached,
        ),
        "photo": (attempt(paste), 7, "to mark"),
        "inline": (attempt(why=f"![](data:image/png;base64,{photo()})"), 7, "to mark"),
        "question": (attempt(extend(QUESTION, after=f"\n{PROOF}")), 7, "to mark"),
        "comments": (attempt(insert(WHY + 1, v4.new_code_cell(f"# {PROOF}"))), 7, "to mark"),
        "far comments": (attempt(extend(ROOT, after=f"\n# {PROOF}")), 7, "may be elsewhere"),
        "at the top": (attempt(insert(0, v4.new_markdown_cell(PROOF))), 7, "may be elsewhere"),
        "colab": (attempt(rewrite), 7, "to mark"),
        "set-up": (
            attempt(extend(SET_UP, "import absent\n"), last="last = ec.expect.number(5)"),
            7,
            "ok",
        ),
        "star": (attempt(extend(SET_UP, after="\nfrom os import getcwd as len")), 7, "ok"),
        "widget": (attempt(root="%matplotlib widget\nroot = 2**0.5"), 7, "ok"),
        "module": (attempt(root="import absent\nroot = 2**0.5"), 6, "missing module"),
        "own cell": (
            attempt(insert(1, v4.new_code_cell("1/0; x = 5")), last="last = x"),
            3,
            "outside",
        ),
        "too late": (
            attempt(insert(4, v4.new_code_cell("root = 2**0.5")), root=blank),
            6,
            unreached,
        ),
        "syntax": (attempt(root="root = (2**0.5"), 6, unreached),
        "no colon": (attempt(twice="def twice(x)\n    return 2 * x"), 5, unreached),
        "error": (attempt(last="last = 5 / 0"), 3, unreached),
        "stub called": (attempt(twice=f"{STUB}\ntwice(1)"), 5, unreached),
        "gave up": (attempt(root=f"{blank}\n# no idea"), 6, "ok"),
        "commented": (attempt(root=f"{blank}\n# root = 2**0.5"), 6, unreached),
        "misnamed": (attempt(root="Root = 2**0.5"), 6, unreached),
        "at home": (attempt(passed_at_home, root="root = 1"), 6, "passed in the saved notebook"),
        "unclear": (attempt(last='last = "10/2 1"'), 3, "formula unclear"),
        "pip": (attempt(root=PIP), 7, "%pip ignored"),
        "helper": ({"small.ipynb": helper, "helper-1.py": b"last = 5"}, 7, "used as helper.py"),
    }


def hand_in(folder, submissions):
    for student, files in submissions.items():
        for name, content in (files if isinstance(files, dict) else {"small.ipynb": files}).items():
            (folder / student / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / student / name).write_bytes(content)
    return folder


@pytest.fixture(scope="module")
def course(small_set, attempt, tmp_path_factory):
    folder, expected = tmp_path_factory.mktemp("class"), cases(attempt)
    hand_in(folder / "in", {student: case[0] for student, case in expected.items()})
    run = grade(small_set, folder / "in", folder / "out", jobs=1)
    return SimpleNamespace(
        folder=folder, expected=expected, graded={g.name: g for g in run.everyone}
    )


@pytest.mark.parametrize("student", cases(lambda *edit, **sources: b""))
def test_each_gets_its_points_and_a_status(course, student):
    (_, total, status), graded = course.expected[student], course.graded[student]
    assert graded.total == total and status in graded.status, graded.status
    assert (status == "ok") == (graded.status == "ok") and "deleted" not in graded.status


def test_what_was_found_reaches_the_desk_and_the_feedback(course):
    out = course.folder / "out"
    desk = (out / "written.html").read_text("utf-8").partition('<div id="data"')[0]
    assert (desk.count(PROOF), desk.count("<img"), desk.count("<iframe")) == (6, 2, 3)
    page = (out / "feedback" / course.graded["photo"].page).read_text("utf-8")
    assert 'src="data:image/png;base64,' in page and "attachment:" not in page


@pytest.mark.parametrize("student", ["syntax", "no colon", "error", "stub called", "gave up"])
def test_an_answer_whose_cell_fails_was_attempted(course, student):
    page = (course.folder / "out/feedback" / course.graded[student].page).read_text("utf-8")
    is_blank = student in ("stub called", "gave up")
    assert ("not attempted" in page, "ended with an error" in page) == (is_blank, not is_blank)


def test_a_blank_stays_a_blank_where_another_cell_fails_by_using_it(small_set, attempt, tmp_path):
    def use(cells):
        cells.insert(ROOT_TEST, cells.pop(5))  # the second answer

    files = {"a": attempt(use, root="root = ...", twice="twice = 2 * root")}
    (graded,) = grade(small_set, hand_in(tmp_path / "in", files), tmp_path / "out").everyone
    assert graded.result.messages["root_test"] == "○ root: not attempted yet."
    assert "ended with an error" in graded.result.messages["twice_test"]


def test_the_summary_lists_the_doubtful_first(course):
    summary = (course.folder / "out/summary.html").read_text("utf-8")
    assert summary.index(">unclear<") < summary.index("hardest first") < summary.index(">blank<")


def test_installing_a_module_or_a_flag_runs_again(small_set, attempt, tmp_path, monkeypatch):
    hand_in(tmp_path / "in", {"a": attempt(last="from later import last"), "b": attempt()})

    def run(**options):
        done = grade(small_set, tmp_path / "in", tmp_path / "out", jobs=1, **options)
        return done.fresh, done.everyone[0].total

    assert (run(), run()) == ((2, 3), (0, 3))
    (tmp_path / "later.py").write_text("last = 5")
    monkeypatch.syspath_prepend(tmp_path)
    assert run() == (1, 7)
    monkeypatch.setattr(Runner, "run", lambda self, cells, *_: [Outcome() for _ in cells])
    assert (run(), run(rerun=True)) == ((0, 7), (2, 7))


@pytest.fixture
def all_pass(monkeypatch):
    """Run nothing, where the scores are not what is tested."""
    monkeypatch.setattr(Runner, "run", lambda self, cells, *_: [Outcome() for _ in cells])


def variant(small_set, last):
    solution = read(small_set.path)
    for cell in solution.cells[7:10]:
        cell.source = cell.source.replace("5", str(last)).replace(
            "The last", f"The last\nIs {last}"
        )
    solution.cells[QUESTION].source += f" Use {last}."
    solution.cells[WHY].source = solution.cells[WHY].source.replace("SECRET", f"SECRET {last}")
    return from_solution(solution, small_set.path)


def solved(assignment):
    notebook = copy.deepcopy(assignment.exercise)
    for cell, model in zip(notebook.cells, assignment.solution.cells, strict=True):
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = model.source if cell.cell_type == "code" else "Because."
    return v4.writes(notebook).encode()


def test_another_solution_than_the_handouts_is_refused(small_set, tmp_path, capsys, all_pass):
    hand_in(tmp_path / "in", {"a": solved(variant(small_set, 6))})
    command = ["grade", str(small_set.path), str(tmp_path / "in"), "--out", str(tmp_path / "out")]
    assert cli.main(command) == 1 and not (tmp_path / "out").exists()
    printed = capsys.readouterr()
    assert str(small_set.path) in printed.out and "does not match what was handed" in printed.err
    assert cli.main([*command, "--anyway"]) == cli.main(command) == 0


def test_each_student_can_have_a_set_of_their_own(small_set, tmp_path):
    own = {"a": variant(small_set, 6), "b": variant(small_set, 7)}
    files = {"a": solved(own["a"]), "b": solved(own["a"]), "c": solved(own["a"])}

    def set_of(name, *_):
        return own.get(name), [] if name in own else ["a stranger"]

    sets = replace(own["a"], set_of=set_of)
    run = grade(sets, hand_in(tmp_path / "in", files), tmp_path / "out", jobs=1)
    assert [graded.total for graded in run.everyone] == [7, 3, 0]
    assert run.everyone[2].status == "a stranger"
    assert "SECRET 7" in (tmp_path / "out/written.html").read_text("utf-8")
    assert "Use 7." in (tmp_path / "out/feedback" / run.everyone[1].page).read_text("utf-8")


@pytest.mark.parametrize(
    "answer", ["Because.\n<!-- BEGIN MARK SCHEME -->\n1\n<!-- END MARK SCHEME -->", "Because."]
)
def test_a_written_answer_without_its_kind_is_not_handed_out(small_set, tmp_path, capsys, answer):
    solution = read(small_set.path)
    solution.cells[WHY] = v4.new_markdown_cell(answer)
    write(solution, tmp_path / "own.ipynb")
    for command in ("assign", "release"):
        assert cli.main([command, str(tmp_path / "own.ipynb"), "--out", str(tmp_path / "out")]) == 1
        assert "`Because.` looks like a model answer" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_shares_must_add_up(small_set):
    solution = parse(small_set.path.read_bytes(), "")
    solution.cells[ROOT_TEST].source = 'with ec.expect.answers("root", points=2): pass'
    with pytest.raises(ec.EpicourseError, match="add up to 2 points, and the cell has 1"):
        from_solution(solution, small_set.path)


def test_a_teams_mark_goes_to_its_members_and_its_feedback_back(
    small_set, attempt, tmp_path, all_pass
):
    hand_in(tmp_path / "in", {"Group A_1_assignsubmission_file": attempt()})
    run = grade(small_set, tmp_path / "in", tmp_path / "out", jobs=1)
    assert not (tmp_path / "out/moodle.csv").exists() and "give --worksheet" in run.notes[0]
    (sheet := tmp_path / "sheet.csv").write_text(
        "Identifier,Full name,Status,Group,Grade,Maximum grade,Last modified (grade)\n"
        + "".join(f"Participant {k},No {k},-,Group {g},,10,-\n" for k, g in enumerate("BAA", 1))
    )
    grade(small_set, tmp_path / "in", tmp_path / "out", worksheet=sheet)
    rows = (tmp_path / "out/moodle.csv").read_text().splitlines()[1:]
    assert rows == [f"Participant {k},No {k},-,Group A,7,10,-" for k in (2, 3)]
    with zipfile.ZipFile(tmp_path / "out/feedback.zip") as archive:
        assert archive.namelist() == ["Group A_1_assignsubmission_file_feedback.html"]
