"""Handing out an exercise, and a student's own check."""

import json
import sys
import zipfile
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from nbformat import v4

import epicourse as ec
from epicourse import cli
from epicourse.classroom.assignment import load
from epicourse.classroom.authoring.links import Repository
from epicourse.classroom.notebook import read, write
from epicourse.classroom.running.runner import Outcome, Runner


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}


def test_a_set_of_the_course_comes_with_its_lesson(small_set, tmp_path, capsys):
    repo = ["--repo", "https://github.com/OWNER/NAME"]
    assert cli.main(["assign", "1", str(small_set.path), "--out", str(tmp_path), *repo]) == 0
    files, name = contents(tmp_path / "exercises_01_small.zip"), "01_compartment_models.ipynb"
    assert {*files} == {
        "README.md",
        f"exercises/{name}",
        f"notebooks/{name}",
        "exercises/small.ipynb",
    }
    for path, content in files.items():
        assert (tmp_path / "exercises_01_small" / path).read_bytes() == content
        for secret in (b"SECRET", b"BEGIN SOLUTION", b"HIDDEN TESTS", b"MARK SCHEME"):
            assert secret not in content
    assert f"](../notebooks/{name})".encode() in files[f"exercises/{name}"]
    assert b"](02_" not in files[f"notebooks/{name}"]
    assert capsys.readouterr().out.count("https://mybinder.org/v2/gh/OWNER/NAME/main?") == 2


def test_only_the_data_that_students_need_is_handed_out(small_set, tmp_path, capsys):
    solution = read(small_set.path)
    solution.cells[0].source += "\nopen('cases.csv')"
    solution.cells[3].source = solution.cells[3].source.replace("SECRET sign", "expected.csv")
    solution.cells[1].source += "\n![A diagram](the%20flows.png) for [the next set](next.ipynb)"
    solution.cells[-1].source += "\n![The answer](proof.png)"
    write(solution, tmp_path / "notebooks/own.ipynb")  # where a lesson would be looked for
    for name in ("cases.csv", "expected.csv", "the flows.png", "proof.png", "next.ipynb"):
        (tmp_path / "notebooks" / name).write_text("1")
    command = ["assign", str(tmp_path / "notebooks/own.ipynb"), "--out", str(tmp_path)]
    assert cli.main(command) == cli.main(command) == 0
    assert {*contents(tmp_path / "own.zip")} == {
        "README.md",
        "exercises/own.ipynb",
        "exercises/cases.csv",
        "exercises/the flows.png",
    }
    copy = tmp_path / "own/exercises/own.ipynb"
    copy.write_text(copy.read_text("utf-8").replace("root = ...", "root = 1.4"), "utf-8")
    assert cli.main(command) == 1 and "worked in" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("which", "message"),
    [("99", "no exercise set"), ("exercises/01_compartment_models.ipynb", "students' copy")],
)
def test_what_is_no_solution_is_refused(which, message, tmp_path, capsys, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)
    assert cli.main(["assign", which, "--out", str(tmp_path)]) == 1
    assert message in capsys.readouterr().err and not any(tmp_path.iterdir())


def test_links():
    repository = Repository.at("git@gitlab.com:a/b.git", "term/1")
    binder = repository.binder("exercises/my set.ipynb")
    puller = repository.nbgitpuller("exercises/my set.ipynb", "https://hub.example/hub/")
    path = "lab%2Ftree%2Fexercises%2Fmy%20set.ipynb"
    assert binder == f"https://mybinder.org/v2/gl/a%2Fb/term%2F1?urlpath={path}"
    assert puller.startswith("https://hub.example/hub/user-redirect/git-pull?")
    assert parse_qs(urlsplit(puller).query) == {
        "repo": ["https://gitlab.com/a/b"],
        "branch": ["term/1"],
        "urlpath": ["lab/tree/b/exercises/my set.ipynb"],
    }
    for repo in ("a/b", "https://token@github.com/a/b", "https://github.com/a/b/tree/main"):
        with pytest.raises(ec.EpicourseError, match="address"):
            Repository.at(repo, "main")


def test_check_finds_the_open_notebook_and_runs_it_afresh(attempt, tmp_path, monkeypatch):
    def add(cells):
        cells.append(v4.new_code_cell("ec.check()"))

    content = attempt(add, root="root = -2**0.5", last="last = defined_in_a_deleted_cell")
    (tmp_path / "mine.ipynb").write_bytes(content)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JPY_SESSION_NAME", "exercises/mine.ipynb")
    result = ec.check()
    assert (result.score, result.possible) == (3, 7)
    for shown in (repr(result), result._repr_markdown_()):
        assert "3 of 7" in shown and "NameError" in shown and "not written yet" in shown
        assert "last: The cell that holds it ended with an error." in shown
    assert (tmp_path / "mine.ipynb").read_bytes() == content


def test_check_finds_the_notebook_in_vs_code_and_on_colab(attempt, tmp_path, monkeypatch):
    monkeypatch.setattr(Runner, "run", lambda self, cells, *_: [Outcome() for _ in cells])
    (tmp_path / "mine.ipynb").write_bytes(attempt())
    monkeypatch.setattr("__main__.__vsc_ipynb_file__", str(tmp_path / "mine.ipynb"), raising=False)
    assert ec.check().name == "mine.ipynb"
    bare = json.loads(v4.writes(load("03").exercise))
    for holder in (bare, *bare["cells"]):
        holder["metadata"] = {}
    colab = SimpleNamespace(
        _message=SimpleNamespace(blocking_request=lambda *_, **__: {"ipynb": bare})
    )
    monkeypatch.setitem(sys.modules, "google.colab", colab)
    assert ec.check().possible == 15


def test_check_refuses_what_it_cannot_check(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    with pytest.raises(ec.EpicourseError, match="Give its file name"):
        ec.check()
    write(v4.new_notebook(), tmp_path / "lesson.ipynb")
    assert cli.main(["check", str(tmp_path / "lesson.ipynb")]) == 1
    assert "has no checks" in capsys.readouterr().err
