"""The tables that pass through a spreadsheet or a learning platform."""

import csv
import io
import shutil
from pathlib import Path

import pytest

import epicourse as ec
from epicourse.classroom.grading import platforms
from epicourse.classroom.grading.grade import grade
from epicourse.classroom.grading.marks import Mark, Marks
from epicourse.classroom.grading.output_folder import Folder
from epicourse.classroom.grading.submissions import Student
from epicourse.classroom.spreadsheets import encode

NAMES = ["007", "李", "Zoë"]
ANSWER = 'One; two, "three"\nfour'
MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Maximum grade,Grade can be changed,\
Last modified (grade)
Participant 7,=First,,Submitted,,100.00,Yes,-
Participant 8,Second,,No submission,55.00,100.00,Yes,-
"""
GERMAN = """\
ID;Vollständiger Name;E-Mail-Adresse;Status;Bewertung;Bestwertung;Änderbar;\
Zuletzt geändert (Bewertung)
Teilnehmer/in7;Zoë;;Abgegeben;;20,00;Ja;-
"""
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (4),Week 1 (5),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,3.00,5.00,(read only)
"First, A",7,007,a1,Class,2.00,,66
"Second, B",8,008,b2,Class,1.00,4.00,33
"""


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


@pytest.fixture
def sync(small_set, tmp_path):
    def run(names=NAMES, answer=ANSWER):
        marks = Marks(tmp_path / "marks.csv")
        found = [marks.look_up(name, name, small_set.parts[-1], answer) for name in names]
        marks.save(tmp_path / "copies")
        return found

    return run


@pytest.fixture
def enter(sync, tmp_path):
    """Enter a mark for the second student as a spreadsheet would: sorted, with a column added."""

    def run(mark, separator=",", encoding="utf-8"):
        sync()
        header, *rows = rows_of((tmp_path / "marks.csv").read_bytes())
        rows[0][0], rows[1][2], rows[1][4] = "7", mark, "Très bien"
        text = io.StringIO()
        table = [[*header, "mine"], *([*row, "kept"] for row in reversed(rows)), []]
        csv.writer(text, delimiter=separator).writerows(table)
        (tmp_path / "marks.csv").write_bytes(text.getvalue().encode(encoding, errors="replace"))
        return (tmp_path / "marks.csv").read_bytes()

    return run


@pytest.mark.parametrize(
    "form",
    [("2.5", ",", "utf-8-sig"), ("2,5", ";", "cp1252"), ("2,50", "\t", "utf-16"), ("2,5", ",")],
)
def test_marks_survive_a_spreadsheet_and_a_late_student(enter, sync, tmp_path, form):
    saved, entered = enter(*form), [Mark(), Mark(2.5, "Très bien"), Mark()]
    assert sync() == entered and (tmp_path / "marks.csv").read_bytes() == saved
    assert sync(["late"]) == [Mark()]
    assert sync() == entered and (tmp_path / "marks.csv").read_bytes().count(b"kept") == 3
    assert saved in [path.read_bytes() for path in (tmp_path / "copies").iterdir()]


def test_a_new_answer_keeps_the_old_mark_until_it_is_marked(enter, sync, tmp_path):
    enter("2")
    assert sync(["李"], "Rewritten") == [Mark(2, "Très bien", stale=True)]
    path = tmp_path / "marks.csv"
    path.write_bytes(path.read_bytes().replace(b",,3,,Rewritten", b",3,3,,Rewritten"))
    assert sync(["李"], "Rewritten") == [Mark(3)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b",2,3,", b",02. Mai,3,", "row 3: `02. Mai` is not a mark"),
        (b",2,3,", b",25,3,", "row 3: 25 is more than the 3 points"),
        (b",2,3,", b",-1,3,", "is not a mark"),
        (b",2,3,", b",2,5,3,", "slipped sideways"),
        (b",key", b",", "lost its header"),
        (b",v1-", b",", "has no key"),
        (b",v1-", b",v2-", "newer epicourse"),
        (b"student,", b"PK\x03\x04", "not a CSV file"),
    ],
)
def test_a_slip_is_named_and_nothing_is_written(enter, sync, tmp_path, old, new, message):
    slipped = enter("2").replace(old, new)
    (tmp_path / "marks.csv").write_bytes(slipped)
    with pytest.raises(ec.EpicourseError, match=message):
        sync(["late", *NAMES])
    assert (tmp_path / "marks.csv").read_bytes() == slipped


def test_a_folder_of_format_1_is_read(small_set, tmp_path):
    out = shutil.copytree(Path(__file__).parents[1] / "format_1", tmp_path / "out")
    (graded,) = Folder(out, small_set, []).publish([Student("first", "first")], [])
    assert graded.scores == {"root_test": 0, "twice_test": 2, "last_test": 4, "why": 2.5}
    for name, message in ((b'"small"', "holds the grades of"), (b"1", "newer epicourse")):
        record = out / "state" / "run.json"
        record.write_bytes(record.read_bytes().replace(name, b"2", 1))
        with pytest.raises(ec.EpicourseError, match=message):
            Folder(out, small_set, [])


def test_an_override_typed_by_hand_needs_a_reason_and_lasts(small_set, tmp_path):
    out = shutil.copytree(Path(__file__).parents[1] / "format_1", tmp_path / "out")
    before = (out / "marks.csv").read_bytes()

    def publish(row=None):
        if row:
            (out / "marks.csv").write_bytes(before + row)
        return Folder(out, small_set, notes).publish([Student("first", "first")], [])[0]

    notes = []
    for row, message in (
        (b"first,Exercise 1,1", "a reason"),
        (b"frist,Exercise 1,1,,Ok", "no key"),
    ):
        with pytest.raises(ec.EpicourseError, match=message):
            publish(row)
    assert publish(b"First,exercise 1,1,,Either sign").total == publish().total == 9.5
    assert publish(b"\n").total == 8.5 and "marks.csv has not: 1." in notes[0]


@pytest.mark.parametrize("typed", ["@first", "'@first"])
def test_an_override_may_name_the_student_as_the_grades_do(small_set, tmp_path, typed):
    (tmp_path / "marks.csv").write_text(f"student,exercise,mark,comment,key\n{typed},Root,1,Ok")
    marks = Marks(tmp_path / "marks.csv")
    assert marks.override("k", "@first", small_set.parts[0], ["root"]) == Mark(1, "Ok")


@pytest.mark.parametrize(
    ("student", "sheet", "owners", "remark"),
    [
        (Student("k", "Second", "moodle", "8"), MOODLE, ["8"], ""),
        (Student("k", "Participant", "moodle", "8"), MOODLE, ["8"], ""),
        (Student("k", "Zoe", "moodle", "7"), GERMAN, ["7"], ""),
        (Student("k", "The Owls", "moodle", "8"), MOODLE, [], "has another name"),
        (Student("k", "owls", "canvas", possible_ids=["1", "8"]), CANVAS, ["8"], ""),
        (Student("k", "owls", "canvas", possible_ids=["7", "8"]), CANVAS, [], "may be 7 or 8"),
        (Student("k", "anon_aB3dE", "canvas"), CANVAS, [], "anonymous"),
        (Student("k", "team_1", "canvas", "7"), CANVAS, ["7"], "only user 7"),
    ],
)
def test_an_id_is_never_guessed(tmp_path, student, sheet, owners, remark):
    (tmp_path / "sheet.csv").write_text(sheet, "utf-8")
    upload = platforms.from_worksheet(tmp_path / "sheet.csv", student.platform, "small", None, 10)
    platforms.assign_rows([student], upload, from_platform=True)
    assert list(upload.owners) == owners
    assert remark in "".join(student.remarks) and bool(remark) == bool(student.remarks)


def test_uploads_without_a_worksheet():
    students = [Student(name, "First", name, "7") for name in ("canvas", "moodle")]
    canvas, moodle = (
        platforms.blank(students, name, "small", 10).filled({"7": 7.5}, 10).decode().splitlines()
        for name in ("canvas", "moodle")
    )
    header = "Student,ID,SIS User ID,SIS Login ID,Section,small"
    assert canvas == [header, "Points Possible,,,,,10", "First,7,,,,7.5"]
    assert moodle == [
        "Identifier,Full name,Grade,Last modified (grade)",
        "Participant 7,First,7.5,-",
    ]


@pytest.fixture
def fill(tmp_path):
    def run(text, platform, column=None, encoding="utf-8-sig"):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
        upload = platforms.from_worksheet(tmp_path / "sheet.csv", platform, "small", column, 10)
        return upload.filled({"7": 7.5}, 10).decode().splitlines()

    return run


def test_worksheets_are_filled_in_and_scaled(fill):
    assert fill(MOODLE, "moodle")[1:] == ["Participant 7,'=First,,Submitted,75,100.00,Yes,-"]
    header, row = fill(GERMAN, "moodle", encoding="cp1252")
    assert header == GERMAN.splitlines()[0].replace(";", ",")
    assert row == 'Teilnehmer/in7,Zoë,,Abgegeben,15,"20,00",Ja,-'
    assert fill(CANVAS, "canvas", "week 1") == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Week 1 (5)",
        "Points Possible,,,,,5",
        '"First, A",7,007,a1,Class,3.75',
    ]
    assert fill(CANVAS, "canvas")[2].endswith("Class,7.5")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((CANVAS, "moodle"), "not a Moodle grading worksheet"),
        ((MOODLE, "canvas"), "not a Canvas gradebook"),
        ((CANVAS, "canvas", "Week 2"), "Did you mean `Week 1"),
        ((MOODLE.replace("100.00", "pass/fail"), "moodle"), "grade type"),
    ],
)
def test_an_unfit_worksheet_is_refused(fill, arguments, message):
    with pytest.raises(ec.EpicourseError, match=message):
        fill(*arguments)


def test_a_later_run_remembers_the_worksheet_and_misses_a_student(small_set, attempt, tmp_path):
    handed_in, out, sheet = tmp_path / "in", tmp_path / "out", tmp_path / "sheet.csv"
    handed_in.mkdir()
    for name in ("firsta_7_1_small.ipynb", "secondb_8_2_small.ipynb"):
        (handed_in / name).write_bytes(attempt())
    sheet.write_text(CANVAS)
    grade(small_set, handed_in, out, worksheet=sheet, column="Week 1", jobs=1)
    first = (out / "canvas.csv").read_bytes()
    assert b"Week 1 (5)" in first and b"Class,3.5" in first
    sheet.unlink()
    assert "used again" in grade(small_set, handed_in, out).notes[0]
    assert (out / "canvas.csv").read_bytes() == first
    (handed_in / name).unlink()
    assert "not in the tables: 1." in grade(small_set, handed_in, out).notes[-1]


@pytest.mark.parametrize("comment", [r"$a \;=\; b$", "- so $V'$\n= 0", "See:\n-f(x); @home", "'q'"])
def test_a_comment_comes_back_as_it_was_typed(tmp_path, comment):
    key = "v1-aaaaaaaaaaaa-bbbbbbbb"
    rows = [["mark", "comment", "key"], ["1", comment, key]]
    (tmp_path / "marks.csv").write_bytes(encode(rows))
    assert Marks(tmp_path / "marks.csv").entries[key] == Mark(1, comment)
