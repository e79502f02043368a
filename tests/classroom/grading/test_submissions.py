"""Finding students in downloads, and repairing their notebooks. No notebook is run here."""

import copy
import zipfile

import pytest
from nbformat import v4

import epicourse as ec
from epicourse.classroom.grading import chosen_work, submissions
from epicourse.classroom.merge import merge
from epicourse.classroom.notebook import parse
from epicourse.classroom.recognition import belongs
from epicourse.classroom.written_answers import answer_cells

ROOT, ROOT_TEST, TWICE, WHY = 2, 3, 5, 11  # positions in the small set


def download(tmp_path, files):
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return tmp_path / "all.zip"


def found(path, notes=None):
    with submissions.open_class(path, "small", [] if notes is None else notes) as students:
        return [(s.name, s.platform, s.id, ["/".join(f.parts) for f in s.files]) for s in students]


@pytest.mark.parametrize("wrapper", ["", "Week 4/"])
@pytest.mark.parametrize(
    ("name", "student"),
    [
        ("first_12_345_01_sir.ipynb", ("first", "canvas", "12", ["01_sir.ipynb"])),
        ("first_LATE_12_345_a.ipynb", ("first", "canvas", "12", ["a.ipynb"])),
        ("team_1_101_9001_x.ipynb", ("team_1", "canvas", "101", ["x.ipynb"])),
        ("owls_1_LATE_101_9001_x.ipynb", ("owls_1", "canvas", "101", ["x.ipynb"])),
        ("owls_1_101_9001_small.ipynb", ("owls_1", "canvas", "101", ["small.ipynb"])),
        ("owls_1_101_9001_x.ipynb", ("owls", "canvas", "", ["9001_x.ipynb"])),
        ("first_101_9001_2024_x.ipynb", ("first", "canvas", "101", ["2024_x.ipynb"])),
        ("anon_aB3dE_9001_x.ipynb", ("anon_aB3dE", "canvas", "", ["x.ipynb"])),
        ("_12_345_a.ipynb", ("(12)", "canvas", "12", ["a.ipynb"])),
        ("first_12_text.html", ("first", "canvas", "12", ["text.html"])),
        ("A_b Č_7_assignsubmission_file/a.ipynb", ("A_b Č", "moodle", "7", ["a.ipynb"])),
        ("A B_7_assignsubmission_file_/a.ipynb", ("A B", "moodle", "7", ["a.ipynb"])),
        ("A B_7_assignsubmission_file_a.ipynb", ("A B", "moodle", "7", ["a.ipynb"])),
        ("Zoe\u0308.ipynb", ("Zoë", "", "", ["Zoë.ipynb"])),
        ("first\\week\\small.ipynb", ("first", "", "", ["week/small.ipynb"])),
    ],
)
def test_names_of_downloads(tmp_path, wrapper, name, student):
    others = ["李.ipynb", "__MACOSX/._a.ipynb", ".ipynb_checkpoints/a.ipynb", "grades.csv"]
    path = download(tmp_path, {wrapper + each: "{}" for each in (name, *others)})
    assert found(path) == [student, ("李", "", "", ["李.ipynb"])]


def test_namesakes_stay_apart_and_a_lone_student_keeps_the_folder(tmp_path):
    names = [f"Same Name_{k}_assignsubmission_file/a.ipynb" for k in (1, 2)]
    students = found(download(tmp_path, dict.fromkeys(names, "")))
    assert [student[0] for student in students] == ["Same Name (1)", "Same Name (2)"]
    lone = download(tmp_path, {"first/small.ipynb": "", "first/draft.ipynb": ""})
    assert [student[0] for student in found(lone)] == ["first"]


def test_a_loose_document_goes_with_its_notebook(tmp_path):
    names = ["ann.ipynb", "ann_proof.pdf", "anna.ipynb"]
    assert found(download(tmp_path, dict.fromkeys(names, "")))[0][3] == names[:2]


def test_the_later_of_two_helpers_is_imported(tmp_path, small_set, attempt):
    files = {"a_1_98_helper.py": "old", "a_1_99_helper-1.py": "new", "a_1_97_x.ipynb": attempt()}
    with submissions.open_class(download(tmp_path, files), "small", []) as (student,):
        assert chosen_work.choose(student, small_set).files["helper.py"] == b"new"


def test_entries_cannot_leave_the_archive(tmp_path):
    names, notes = ["a/b.ipynb", "a/../../c.py", "/d.py", "C:/e.py", "a\\..\\..\\f.py"], []
    assert found(download(tmp_path, dict.fromkeys(names, "")), notes) == [
        ("a", "", "", ["b.ipynb"])
    ]
    assert len(notes) == 4


def test_bad_downloads_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(submissions, "MAX_ARCHIVE", 10**6)
    path = download(tmp_path, {"a.ipynb": bytes(10**6 + 1)})
    (tmp_path / "cut.zip").write_bytes(path.read_bytes()[:500])
    (tmp_path / "empty").mkdir()
    messages = {"all.zip": "too large", "cut.zip": "incomplete", "empty": "no submission"}
    for name, message in {**messages, "missing": "no folder or zip"}.items():
        with pytest.raises(ec.EpicourseError, match=message):
            found(tmp_path / name)


def test_the_later_upload_counts(tmp_path, small_set, attempt):
    files = {
        "a_LATE_1_100_small-1.ipynb": attempt(root="root = 2"),
        "a_1_99_small.ipynb": attempt(root="root = 1"),
        "a_1_101_small-2.ipynb": b"cut off",
    }
    with submissions.open_class(download(tmp_path, files), "small", []) as (student,):
        work = chosen_work.choose(student, small_set)
    assert work.notebook.cells[ROOT].source == "root = 2"
    also = "also corrupt file (small-2.ipynb)"
    assert work.status == ["late", "2 notebooks (graded small-1.ipynb)", also]


@pytest.fixture
def merged(small_set, attempt):
    def run(edit):
        notebook = parse(attempt(edit), "")
        assert belongs(notebook, small_set.exercise)
        return merge(notebook, small_set)[0]

    return run


def strip_metadata(cells):
    for k, cell in enumerate(cells):
        cell.metadata, cell.id = {}, f"new-{k}"


def retype(cells):
    cells[ROOT : ROOT_TEST + 1] = [v4.new_code_cell("root = 2**0.5")]


def start_afresh(cells):
    answers = [cell for cell in cells if cell.metadata.get("nbgrader", {}).get("solution")]
    cells[:] = [v4.new_code_cell(cell.source) for cell in answers[:3]]


def copy_the_blank(cells):
    cells.insert(ROOT_TEST, copy.deepcopy(cells[ROOT]))
    cells[ROOT_TEST].source = "# YOUR CODE HERE\nroot = ..."


def answer_in_a_copy_of_the_test(cells):
    cells[ROOT] = copy.deepcopy(cells[ROOT_TEST])
    cells[ROOT].source = "root = 2**0.5"


def overwrite_later(cells):
    cells[TWICE].source += "\nroot = 0"
    cells.append(cells.pop(ROOT_TEST))


@pytest.mark.parametrize(
    "edit",
    [
        strip_metadata,
        retype,
        start_afresh,
        copy_the_blank,
        answer_in_a_copy_of_the_test,
        overwrite_later,
        list.reverse,
        lambda cells: cells.pop(0),
        lambda cells: cells[ROOT].update(cell_type="markdown"),
        lambda cells: cells[ROOT_TEST].update(cell_type="raw"),
        lambda cells: cells.extend(copy.deepcopy(cells)),
    ],
)
def test_right_answers_pass_each_test_once_whatever_became_of_the_cells(merged, edit):
    cells, namespace = merged(edit), {"ec": ec} if edit is list.reverse else {}
    for cell in cells:
        if cell.is_code:
            exec(cell.source, namespace)
    tests = [cell for cell in cells if cell.role == "test"]
    assert sorted(cell.id for cell in tests) == ["last_test", "root_test", "twice_test"]
    assert sum("HIDDEN" in cell.source for cell in tests) == 2


@pytest.mark.parametrize(
    ("edit", "answer"),
    [
        (None, ""),
        (lambda cells: cells.append(v4.new_code_cell("ec.check()")), ""),
        (lambda cells: cells.append(v4.new_code_cell("# Because.")), "Because."),
        (lambda cells: cells.append(v4.new_raw_cell("Because.")), "Because."),
        (lambda cells: cells.insert(WHY, v4.new_markdown_cell("Because.")), "Because."),
        (lambda cells: cells[WHY - 1].update(source=cells[WHY - 1].source + "\nSo."), "So."),
        (lambda cells: cells[WHY].update(source="YOUR ANSWER HERE\nBecause."), "Because."),
        (
            lambda cells: cells[WHY].update(source="Because.", cell_type="code", outputs=[]),
            "Because.",
        ),
        (lambda cells: cells.append(v4.new_markdown_cell("Because.")), "Because."),
        (lambda cells: cells.__setitem__(WHY, v4.new_markdown_cell("Because.")), "Because."),
    ],
)
def test_a_written_answer_is_found(merged, small_set, edit, answer):
    found = answer_cells(merged(edit), "why", small_set.exercise)
    assert "".join(cell.source for cell in found) == answer
