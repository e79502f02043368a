"""Sheets from the roster to the marks, the stored key, and exam papers."""

import csv
import re
from pathlib import Path

import nbformat
import pytest

import epicourse as ec
from epicourse.classroom.grading.grade import grade
from epicourse.classroom.notebook import grade_id
from epicourse.classroom.problems.key import Key, sets
from epicourse.cli import main

SEED = "a seed of several words"
NAMES = ["Ala Żółta", "Bo Blue", "=Cy <b>/Red", "Di Green"]
FORMAT_1 = Path(__file__).with_name("key_format_1")


def issue(out, names=NAMES, seed=SEED, lessons=("03", "05")):
    roster = out.with_suffix(".csv")
    roster.write_text("\n".join(["student", *names]), encoding="utf-8")
    return main(["sheet", *lessons, "--roster", str(roster), "--seed", seed, "--out", str(out)])


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def answered(path, sheet):
    """Return the notebook at ``path`` with the right answers to ``sheet`` typed into it."""
    notebook = nbformat.read(path, 4)
    cells = {grade_id(cell): cell for cell in notebook.cells}
    for number, problem in enumerate(sheet.problems, 1):
        for letter, part in problem.lettered:
            if part.name:
                cells[
                    f"problem_{number}{letter}"
                ].source = f"{part.name}_{number} = {part.answer!r}"
    return notebook


def marks(out):
    with (out / "grades.csv").open(encoding="utf-8-sig") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    out = tmp_path_factory.mktemp("sheets") / "week"
    assert issue(out) == 0
    return out


def test_the_seed_fixes_the_sheets_whatever_the_order_of_the_roster(issued, tmp_path):
    issue(tmp_path / "again", NAMES[::-1])
    issue(tmp_path / "other", seed="another seed altogether")
    assert contents(tmp_path / "again") == contents(issued) != contents(tmp_path / "other")


def test_sheets_differ_and_hold_no_secret(issued):
    key = Key.load(issued / "key")
    assert len({tuple(p.wording for p in sheet.problems) for sheet in key.sheets}) == len(NAMES)
    for sheet in key.sheets:
        (path,) = (issued / "students" / sheet.folder).iterdir()
        text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
        assert not re.search(f"equivalent|Rubric|{SEED}|{key.seal}", path.read_text("utf-8"))
        assert not any(part.solution in text for p in sheet.problems for part in p.parts)


def test_a_latecomer_changes_no_other_sheet_and_another_seed_is_refused(tmp_path, capsys):
    out = tmp_path / "week"
    issue(out, NAMES[:2])
    worked = next((out / "students").rglob("*.ipynb"))
    worked.write_text("my work")
    before = contents(out / "students")
    issue(out)
    assert before.items() < contents(out / "students").items()
    assert issue(out, seed="another seed altogether") != 0
    assert "another seed" in capsys.readouterr().err


def test_each_student_is_marked_on_their_own_sheet(issued, tmp_path):
    sheets = {sheet.person.name: sheet for sheet in Key.load(issued / "key").sheets}
    ala, bo, cy, di = (sheets[name] for name in NAMES)
    # Bo copies Ala's answers into his own sheet, and Di hands in Ala's sheet.
    for student, owner, solved in ((ala, ala, ala), (bo, bo, ala), (cy, cy, cy), (di, ala, ala)):
        (path,) = (issued / "students" / owner.folder).iterdir()
        (folder := tmp_path / "in" / student.folder).mkdir(parents=True)
        nbformat.write(answered(path, solved), folder / path.name)
    command = ["grade", str(issued / "key"), str(tmp_path / "in"), "--out", str(tmp_path / "out")]
    assert main(command) == 0
    rows = {name.lstrip("'"): row for name, row in marks(tmp_path / "out").items()}
    full = sum(part.points for problem in ala.problems for part in problem.parts if part.name)
    assert float(rows[ala.folder]["total"]) == float(rows[cy.folder]["total"]) == full
    assert max(float(rows[sheet.folder]["total"]) for sheet in (bo, di)) < full / 2
    flagged = [name for name, row in rows.items() if "issued to Ala" in row["status"]]
    assert flagged == [di.folder]


def test_a_key_of_format_1_grades_without_the_bank(tmp_path):
    stored = sets(FORMAT_1)
    notebook = stored.exercise.copy()
    notebook.cells = [cell.copy() for cell in notebook.cells]
    answers = {"problem_1a": "lowest_1 = -24", "problem_1b": "highest_1 = 0"}
    for cell in notebook.cells:
        cell.source = answers.get(grade_id(cell), cell.source)
    (tmp_path / "in").mkdir()
    nbformat.write(notebook, tmp_path / "in" / "bluebo_102_9001_sheet_05.ipynb")
    grade(stored, tmp_path / "in", tmp_path / "out")
    (row,) = marks(tmp_path / "out").values()
    assert float(row["total"]) == 4 and (tmp_path / "out" / "canvas.csv").is_file()


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"{", "damaged"), (b"[]", "damaged"), (b'{"kind": "epicourse key", "format": 2}', "later")],
)
def test_a_key_that_cannot_be_used_says_why(tmp_path, content, message):
    (tmp_path / "key").write_bytes(content)
    with pytest.raises(ec.EpicourseError, match=message):
        sets(tmp_path)


def test_exam_versions_are_alike_in_all_but_their_numbers(tmp_path, capsys):
    command = [
        "exam",
        "02",
        "04",
        "08",
        "--versions",
        "3",
        "--out",
        str(tmp_path),
        "--title",
        "<b>",
    ]
    assert main([*command, "--seed", SEED]) == 0
    papers = [(tmp_path / f"paper_{x}.html").read_text("utf-8") for x in "ABC"]
    headings = {tuple(re.findall(r"<h2>.*?</h2>|<i>\[.*?</i>", paper)) for paper in papers}
    assert len(headings) == 1 and len({paper.partition("</header>")[2] for paper in papers}) == 3
    assert 80 <= sum(map(int, re.findall(r"about (\d+) minutes", papers[0]))) <= 90
    assert not re.search(r'class="solution"|\$|<code>|<h1><b>', papers[0].split("<body")[1])
    assert 'class="solution"' in (tmp_path / "mark_scheme_A.html").read_text("utf-8")
    before = contents(tmp_path)
    assert main([*command, "--seed", "another seed altogether"]) != 0
    assert "another exam" in capsys.readouterr().err and contents(tmp_path) == before


def test_a_new_name_or_a_late_namesake_gives_nobody_a_second_sheet(tmp_path):
    roster, out = tmp_path / "class.csv", tmp_path / "week"
    command = ["sheet", "05", "--roster", str(roster), "--seed", SEED, "--out", str(out)]
    for rows in ("Bo Blue,1\nDi Green,2\nCy Red,3", "Bo Blue,1\nDi Grey,2\nEd Pink,3\nBo Blue,4"):
        roster.write_text(f"student,id\n{rows}")
        assert main(command) == 0
    folders = [sheet.folder for sheet in Key.load(out / "key").sheets]
    assert folders == ["Bo Blue", "Cy Red", "Di Green", "Bo Blue (4)", "Ed Pink"]


@pytest.mark.parametrize("other", [{"seed": "another seed altogether"}, {"lessons": ("01", "02")}])
def test_the_key_of_other_sheets_grades_nobody(issued, tmp_path, other):
    issue(tmp_path / "other", **other)
    with pytest.raises(ec.EpicourseError, match="this key does not match.*4 of 4"):
        grade(sets(tmp_path / "other"), issued / "students", tmp_path / "out")
