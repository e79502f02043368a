"""Every exercise set is in step with its solution, gives nothing away, and tells right from wrong.

The cells run in this process, which is much quicker than a kernel. nbval runs the solutions in one.
"""

import contextlib
import io
import re
import runpy
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from IPython.display import display

from epicourse.classroom.assignment import load
from epicourse.classroom.authoring.release import (
    SOLUTION_ONLY,
    answer_names,
    fingerprint,
    in_step,
    rubric,
)
from epicourse.classroom.checks.verdict import CheckFailed, NotAttempted
from epicourse.classroom.merge import merge
from epicourse.classroom.notebook import grade_id, own_metadata, read, role
from epicourse.classroom.recognition import other_version
from epicourse.classroom.written_answers import answer_cells, stray_cells

ROOT = Path(__file__).parents[2]
SETS = sorted(path.stem for path in (ROOT / "solutions").glob("*.ipynb"))
each_set = pytest.mark.parametrize("name", SETS)


def cells(folder, name):
    return read(ROOT / folder / f"{name}.ipynb").cells


def run(source, namespace):
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        exec(compile(source, "<cell>", "exec"), namespace)


def verdict(source, namespace):
    """Return the failure that a test cell reports, or None if it passes."""
    try:
        run(source, namespace)
    except CheckFailed as failure:
        return failure
    return None


@pytest.fixture
def namespace(monkeypatch):
    monkeypatch.chdir(ROOT / "solutions")
    with plt.rc_context():
        yield {"__name__": "__main__", "display": display}
    plt.close("all")


def test_every_exercise_has_a_solution():
    assert sorted(path.stem for path in (ROOT / "exercises").glob("*.ipynb")) == SETS


@each_set
def test_exercise_is_in_step(name):
    solution, exercise = (ROOT / folder / f"{name}.ipynb" for folder in ("solutions", "exercises"))
    assert in_step(solution, exercise), f"Run `epicourse release solutions/{name}.ipynb`."


@each_set
def test_exercise_holds_no_answers(name):
    solution = {cell.id: cell for cell in cells("solutions", name)}
    for cell in cells("exercises", name):
        assert not cell.get("outputs")
        for marker in ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME"):
            assert marker not in cell.source
        if role(cell) in ("answer", "written"):
            assert "YOUR CODE HERE" in cell.source or "YOUR ANSWER HERE" in cell.source
            assert cell.source != solution[cell.id].source
        if role(cell) == "written":
            assert rubric(solution[cell.id]), f"{grade_id(cell)} has no mark scheme."


@each_set
def test_exercise_suits_every_editor_and_credits_each_answer(name):
    for cell in cells("exercises", name):
        assert "raises-exception" not in cell.metadata.get("tags", [])
        if role(cell) == "test" and len(answer_names(cell.source)) > 1:
            assert "expect.parts()" in cell.source, f"{grade_id(cell)} is all or nothing."
    for cell in cells("solutions", name):
        if cell.cell_type == "markdown":  # VS Code leaves raw a formula that touches a letter
            text = re.sub(r"(?s)\$\$.*?\$\$|`.*?`", " ", cell.source)
            assert not re.search(r"\w\0|\0\w", re.sub(r"\$[^$]+\$", "\0", text)), cell.source[:60]


@pytest.mark.parametrize("name", SETS[:17])
@pytest.mark.parametrize("keeps_metadata", [True, False])
def test_the_first_handout_is_graded_like_the_present_one(name, keeps_metadata):
    """It gets the solution's own tests in their order, no remark, and no answer that it lacks."""
    assignment = load(str(ROOT / "solutions" / f"{name}.ipynb"))
    exercise, solution = assignment.exercise, assignment.solution
    earlier, handout = own_metadata(solution)["earlier"], read(ROOT / "exercises" / f"{name}.ipynb")
    for cell in handout.cells:
        cell.source = earlier["cells"].get(cell.id, [cell.source])[0]
    assert fingerprint(handout) == earlier["released"][0]
    handout.metadata = {"epicourse": {"released": fingerprint(handout)}} if keeps_metadata else {}
    answers = {grade_id(cell): cell.source for cell in solution.cells if role(cell) == "answer"}
    for k, cell in enumerate(handout.cells):
        cell.source = answers.get(grade_id(cell), cell.source)
        if not keeps_metadata:
            cell.metadata, cell.id = {}, f"rewritten-{k}"
    merged, remarks = merge(handout, assignment)
    assert not remarks and not other_version(handout, assignment)
    code = [cell.source for cell in solution.cells if cell.cell_type == "code"]
    assert [cell.source for cell in merged if cell.is_code] == code
    assert not stray_cells(merged, [], solution)
    assert not answer_cells(merged, assignment.parts[-1].id, exercise)


@each_set
def test_untouched_exercise_passes_no_check(name, namespace):
    for cell in cells("exercises", name):
        if role(cell) == "test":
            failure = verdict(cell.source, namespace)
            assert isinstance(failure, NotAttempted), f"{grade_id(cell)} says: {failure}"
            assert "not attempted yet" in str(failure)
        elif cell.cell_type == "code":
            run(cell.source, namespace)


def variant_source(variant, solution):
    """A variant is a whole answer cell, or a pair (old, new) to replace in the solution's."""
    if isinstance(variant, str):
        return variant
    old, new = variant
    assert old in solution, f"{old!r} is not in the answer cell."
    return solution.replace(old, new)


def try_answer(source, following, namespace):
    """Run an answer and the cells after it. Return each failure by test, and undo the changes."""
    before = dict(namespace)
    run(source, namespace)
    failures = {}
    for cell in following:
        if role(cell) != "test":
            run(cell.source, namespace)
        elif failure := verdict(cell.source, namespace):
            failures[grade_id(cell)] = failure
    namespace.clear()
    namespace.update(before)
    plt.close("all")
    return failures


def up_to_its_tests(later):
    """The cells from after an answer to the last test that comes before the next exercise."""
    end = 0
    for k, cell in enumerate(later):
        if role(cell) == "test":
            end = k + 1
        elif role(cell) and end:
            break
    return later[:end]


@each_set
def test_checks_tell_right_from_wrong(name, namespace):
    listed = runpy.run_path(str(ROOT / "tests" / "wrong_answers" / f"{name}.py"))
    wrong, right = listed["WRONG"], listed.get("RIGHT", {})
    code = [
        cell
        for cell in cells("solutions", name)
        if cell.cell_type == "code" and not grade_id(cell).startswith(SOLUTION_ONLY)
    ]
    assert {*wrong, *right} <= {grade_id(cell) for cell in code if role(cell) == "answer"}
    idle = {grade_id(cell) for cell in code if role(cell) == "test"}
    for k, cell in enumerate(code):
        following = up_to_its_tests(code[k + 1 :])
        for variant in wrong.get(grade_id(cell), []):
            failures = try_answer(variant_source(variant, cell.source), following, namespace)
            assert failures, f"{grade_id(cell)}: this wrong answer passes: {variant!r}"
            for failure in failures.values():
                assert not isinstance(failure, NotAttempted), f"{variant!r} is not an attempt."
                assert "is not defined" not in str(failure), f"{variant!r} has a slip: {failure}"
            idle -= set(failures)
        for variant in right.get(grade_id(cell), []):
            failures = try_answer(variant_source(variant, cell.source), following, namespace)
            assert not failures, f"{grade_id(cell)}: this right answer fails: {variant!r}"
        if role(cell) != "test":
            run(cell.source, namespace)
    assert not idle, f"No listed wrong answer is rejected by {sorted(idle)}."
