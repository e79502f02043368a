"""`epicourse new` and `epicourse lab`."""

from pathlib import Path

import pytest

from epicourse import cli
from epicourse.classroom import course

LESSON, EXERCISE = course.FIRST_LESSON, "exercises/01.ipynb"


@pytest.fixture(autouse=True)
def origin(tmp_path, monkeypatch):
    folder = tmp_path / "origin"
    for name in (LESSON, EXERCISE, "solutions/01.ipynb", "notebooks/.ipynb_checkpoints/a.ipynb"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("first edition")
    monkeypatch.setattr(course, "source", lambda: folder)
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def opened(monkeypatch):
    calls = []
    monkeypatch.setattr(course, "open_lab", lambda folder, extra: calls.append((folder, extra)))
    monkeypatch.setattr(cli.opening, "warm", lambda: 0)
    return calls


def test_solutions_come_only_when_asked_for():
    assert course.copy_course(Path("mine")).written == [EXERCISE, LESSON]
    assert course.copy_course(Path("mine"), solutions=True).written == ["solutions/01.ipynb"]


def test_a_new_edition_replaces_only_untouched_files(origin, capsys):
    cli.main(["new", "mine"])
    Path("mine", EXERCISE).write_text("my work")
    for name in (LESSON, EXERCISE):
        (origin / name).write_text("second edition")
    assert cli.main(["new", "mine"]) == 0
    assert Path("mine", LESSON).read_text() == "second edition"
    assert Path("mine", EXERCISE).read_text() == "my work"
    assert f"Kept your {EXERCISE}" in capsys.readouterr().out


def test_without_its_record_a_copy_keeps_whatever_differs(origin):
    course.copy_course(Path("mine"))
    Path("mine", course.RECORD).write_text("[damaged")
    (origin / LESSON).write_text("second edition")
    assert course.copy_course(Path("mine")) == course.Copied(written=[], kept=[LESSON])


def test_a_file_is_refused_as_the_folder(capsys):
    Path("mine").touch()
    assert cli.main(["new", "mine"]) == 1
    assert "is a file" in capsys.readouterr().err


def test_lab_copies_once_and_passes_options_on(opened, monkeypatch):
    cli.main(["lab", "--port", "9999"])
    assert opened.pop() == (Path(cli.opening.DEFAULT_FOLDER), ["--port", "9999"])
    monkeypatch.chdir(cli.opening.DEFAULT_FOLDER)
    Path(LESSON).write_text("my work")
    cli.main(["lab"])
    assert opened.pop() == (Path("."), [])
    assert Path(LESSON).read_text() == "my work"
    cli.main(["lab", "other", "--no-browser"])
    assert opened.pop() == (Path("other"), ["--no-browser"])
    assert Path("other", LESSON).exists()


def test_lab_listens_on_loopback_and_leaves_the_token_on():
    default = " ".join(course.lab_arguments(Path("mine"), []))
    assert "ip=127.0.0.1" in default and LESSON in default and "token" not in default
    chosen = course.lab_arguments(Path("mine"), ["--ip", "::1", "--notebook-dir=there"])
    assert not any("127.0.0.1" in word or "root_dir" in word for word in chosen)


def test_lab_prepares_the_solvers_for_a_course_that_was_copied_before(opened, monkeypatch):
    warmed = []
    monkeypatch.setattr(cli.opening, "warm", lambda: warmed.append(len(opened)))
    monkeypatch.delenv("EPICOURSE_COMPILED", raising=False)
    cli.main(["new", "mine"])
    cli.main(["lab", "mine"])
    assert warmed == [0]
