"""The output folder: what an earlier run left in it, and the files that are made from results."""

import io
import itertools
import json
import re
import secrets
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...core.errors import EpicourseError
from ..assignment import Assignment, Part
from ..safe_writing import digest, write_whole
from ..spreadsheets import Rows, encode, show
from . import pages
from .desk import desk
from .marking import FORMAT, Result
from .marks import Marks
from .platforms import Upload
from .submissions import Student


class Folder:
    """The folder named by ``--out``. Its record says which files are as they were written."""

    def __init__(self, path: Path, assignment: Assignment, notes: list[str]) -> None:
        self.path, self.assignment, self.notes = path, assignment, notes
        self.state, self.marks, self.files = path / "state", path / "marks.csv", path / "files"
        self.record: dict[str, Any] = {"format": FORMAT, "assignment": assignment.name}
        if path.exists() and not path.is_dir():
            raise EpicourseError(f"{path} is a file. Name a folder in --out.")
        try:
            stored = json.loads((self.state / "run.json").read_bytes())
            version, name, written = stored["format"], stored["assignment"], dict(stored["written"])
            self.record = stored
        except (OSError, ValueError, TypeError, KeyError):
            version, name, written = FORMAT, assignment.name, {}
        if version != FORMAT:
            raise EpicourseError(f"{path} was written by a newer epicourse. Upgrade to use it.")
        if name != assignment.name:
            raise EpicourseError(
                f"{path} holds the grades of {name}. Name another folder in --out."
            )
        self.record.setdefault("identity", secrets.token_hex(8))
        self.written: dict[str, str] = written
        self.worksheet = self.state / "worksheet.csv"
        Marks(self.marks)  # a slip in it is reported now, not after the class has been run

    def save_record(self) -> None:
        record = {**self.record, "written": self.written}
        write_whole(self.state / "run.json", json.dumps(record, indent=1).encode())

    def settings(
        self, worksheet: Path | None, column: str | None
    ) -> tuple[Path | None, str | None]:
        """Return the worksheet and the column, which by default are those of the last run."""
        if worksheet is None and self.worksheet.exists():
            self.notes.append("The worksheet of the last run is used again.")
            worksheet = self.worksheet
        return worksheet, column or self.record.get("column")

    def remember(self, worksheet: Path | None, column: str | None) -> None:
        """Keep these for the next run, which would otherwise write unscaled grades."""
        if worksheet:
            write_whole(self.worksheet, worksheet.read_bytes())
        self.record["column"] = column

    def result(self, student: Student) -> Path:
        """Return the file that holds a student's result."""
        return self.state / "results" / f"{digest(student.key, 16)}.json"

    def write(self, name: str, content: bytes) -> None:
        """Write a table. One that someone has edited is first set aside under another name."""
        path = self.path / name
        present = path.read_bytes() if path.exists() else None
        if present != content:
            if present is not None and digest(present, 16) != self.written.get(name):
                names = (path.with_stem(f"{path.stem}-edited-{k}") for k in itertools.count(1))
                aside = next(other for other in names if not other.exists())
                write_whole(aside, present)
                self.notes.append(
                    f"{name} had been edited, so your version is now {aside.name}. Only the marks "
                    "in marks.csv are read back."
                )
            write_whole(path, content)
        self.written[name] = digest(content, 16)
        self.save_record()

    def publish(
        self,
        students: Sequence[Student],
        uploads: Sequence[Upload],
        parts: Mapping[str, list[Part]] | None = None,
    ) -> list[pages.Graded]:
        """Combine the stored results with the lecturer's marks, and write every file.

        ``parts`` gives, by their keys, the questions of students who had their own.
        """
        assignment, marks = self.assignment, Marks(self.marks)
        everyone = [
            self._combine(student, (parts or {}).get(student.key, assignment.parts), marks)
            for student in students
        ]
        self._warn_of_other_marks(marks)
        marks.save(self.state / "marks")
        if rows := marks.unused():
            self.notes.append(
                f"marks.csv has marks for students who are not among these submissions (rows "
                f"{', '.join(map(str, rows))}). They are kept."
            )
        stored = set((self.state / "results").glob("*.json"))
        if gone := len(stored - set(map(self.result, students))):
            self.notes.append(
                f"Students graded earlier who are not among these submissions, and so not in the "
                f"tables: {gone}. To have them back, run this again on the whole class."
            )
        self.write("grades.csv", encode(_grades(assignment, everyone)))
        totals = {s.key: graded.total for s, graded in zip(students, everyone, strict=True)}
        for upload in uploads:
            name = f"{upload.platform}.csv"
            by_id = {number: totals[key] for number, key in upload.owners.items()}
            if by_id or (self.path / name).exists():  # an earlier one must not be uploaded instead
                self.write(name, upload.filled(by_id, assignment.points))
        self._write_feedback_zip(students, everyone)
        write_whole(self.path / "summary.html", pages.summary(assignment, everyone))
        content = desk(assignment, everyone, marks, self.record["identity"], self.files)
        write_whole(self.path / "written.html", content)
        return everyone

    def _combine(self, student: Student, parts: list[Part], marks: Marks) -> pages.Graded:
        """Write one student's page, and return the little that the class's files need."""
        if (result := Result.load(self.result(student))) is None:
            raise EpicourseError(f"{self.state} was changed during the run. Run the command again.")
        slug = re.sub(r"[\W_]+", "-", student.name)[:40].strip("-") or "student"
        page = f"{slug}-{digest(student.key, 6)}.html"
        remarks = [*student.remarks, *result.status]
        key = next((key for key in student.other_keys if marks.knows(key, parts)), student.key)
        graded = pages.Graded(key, student.name, page, parts, result, remarks, {}, {})
        for part in parts:
            graded.scores[part.id] = _score(graded, part, marks)
        content = pages.feedback(self.assignment, graded, self.files)
        write_whole(self.path / "feedback" / page, content)
        result.cells = []
        return graded

    def _write_feedback_zip(
        self, students: Sequence[Student], everyone: Sequence[pages.Graded]
    ) -> None:
        """Moodle reads whose file it is from the second and later words of its name."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for student, graded in zip(students, everyone, strict=True):
                if student.platform == "moodle":
                    name = student.name.replace("_", " ").lstrip(".~")
                    entry = f"{name}_{student.id}_assignsubmission_file_feedback.html"
                    archive.write(self.path / "feedback" / graded.page, entry)
        if archive.filelist:
            write_whole(self.path / "feedback.zip", packed.getvalue())

    def _warn_of_other_marks(self, marks: Marks) -> None:
        copies = self.state / "marks"
        if not self.marks.exists() and any(copies.glob("*.csv")):
            self.notes.append(f"marks.csv was missing. Your earlier marks are kept in {copies}.")
        elif lost := set(self.record.get("marked", [])) - set(marks.marked()):
            self.notes.append(
                f"Marks that the last run had, and marks.csv has not: {len(lost)}. If you did not "
                f"clear them, take them from the earlier copies in {copies}."
            )
        self.record["marked"] = marks.marked()
        for path in sorted(set(self.path.glob("marks*.*")) - {self.marks}):
            self.notes.append(f"{path.name} is not read. Save it as marks.csv, in CSV format.")


def _score(graded: pages.Graded, part: Part, marks: Marks) -> float | None:
    """Return a part's score, or None if it waits to be marked, and note what the lecturer gave."""
    if part.kind == "test":
        score = graded.result.scores.get(part.id, 0)
        tests = [p for p in graded.parts if p.kind == "test" and p.exercise == part.exercise]
        labels = [part.id, part.exercise] if len(tests) == 1 else [part.id]
        mark = graded.marks[part.id] = marks.override(graded.key, graded.name, part, labels)
        if mark.value is None:
            return score
        graded.remarks.append(f"overridden ({part.exercise}: {mark.value:g} in place of {score:g})")
        return mark.value
    # Without a notebook there is a row all the same, for a proof that was handed in on paper.
    answer = graded.result.answers.setdefault(part.id, "")
    mark = graded.marks[part.id] = marks.look_up(graded.key, graded.name, part, answer)
    if mark.stale:
        graded.remarks.append(f"answer changed since it was marked ({part.exercise})")
    elif mark.value is not None:  # the lecturer has seen it
        doubt = f"answer may be elsewhere ({part.exercise})"
        graded.remarks = [remark for remark in graded.remarks if remark != doubt]
    elif answer or (part.kind != "written" and graded.result.reasons):
        graded.remarks.append(f"to mark ({part.exercise})")
    else:
        return 0
    return mark.value


def _grades(assignment: Assignment, everyone: Sequence[pages.Graded]) -> Rows:
    exercises: dict[str, list[str]] = {}
    for part in assignment.parts:
        exercises.setdefault(part.exercise, []).append(part.id)
    rows = [["student", *exercises, "total", "status"]]
    for graded in everyone:
        cells = []
        for names in exercises.values():
            known = [score for name in names if (score := graded.scores[name]) is not None]
            cells.append(show(sum(known)) if known else "")
        rows.append([graded.name, *cells, show(graded.total), graded.status])
    return rows
