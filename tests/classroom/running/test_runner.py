"""The runner by itself. Its limits are tested on a whole class, in grading/."""

from epicourse.classroom.running import runner


def test_without_forking_a_notebook_also_goes_on_after_a_crash(monkeypatch):
    """This is the way of Windows and macOS."""
    monkeypatch.setattr(runner, "FORK", False)
    sources = ["x = 1", "import os; os._exit(1)", "%time y = x + 1", "os = y; print(os)"]
    with runner.Runner() as one:
        outcomes = one.run([(source, False) for source in sources], {}, runner.Limits())
    assert [outcome.troubles for outcome in outcomes] == [[], ["died"], [], []]
    assert outcomes[-1].outputs[0]["text"] == "2\n"
