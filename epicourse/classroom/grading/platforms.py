"""The file that Canvas or Moodle imports, made afresh or by filling in the platform's own."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...core.decoding import fold
from ...core.errors import EpicourseError, suggest
from ..assignment import Assignment
from ..spreadsheets import Rows, encode, readings, show, to_number
from .submissions import TEAM, Student

CANVAS_COLUMNS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")
MOODLE_COLUMNS = ("Identifier", "Full name", "Grade", "Last modified (grade)")
POSSIBLE = "Points Possible"


@dataclass
class Upload:
    """A table to upload: the rows above the students, each student's row by id, and the column."""

    platform: str
    head: Rows
    rows: dict[str, list[str]]
    column: int
    maximum: float
    owners: dict[str, str] = field(default_factory=dict)  # whose submission marks each row

    def filled(self, totals: Mapping[str, float], points: float) -> bytes:
        """Return the file, with each total scaled from ``points`` to the platform's maximum."""
        rows = list(self.head)
        for number, row in self.rows.items():
            if number in totals:  # any other student's grade stays as it is on the platform
                grade = show(round(totals[number] * self.maximum / (points or 1), 2))
                rows.append([*row[: self.column], grade, *row[self.column + 1 :]])
        return encode(rows, mark=False)


def uploads_for(
    students: Sequence[Student],
    assignment: Assignment,
    worksheet: Path | None,
    column: str | None,
    notes: list[str],
) -> list[Upload]:
    """Return a table for each platform that the submissions came from, with its rows assigned."""
    used = sorted({student.platform for student in students} - {""})
    title, points = assignment.name, assignment.points
    if worksheet and len(used) != 1:
        raise EpicourseError(
            "--worksheet needs the submissions of one platform, named as it downloads them."
        )
    if not worksheet:
        uploads = [blank(students, name, column or title, points) for name in used]
    else:
        uploads = [from_worksheet(worksheet, used[0], title, column, points)]
    for upload in uploads:
        assign_rows(students, upload, from_platform=bool(worksheet))
        if not upload.owners:
            reason = next(s.remarks[-1] for s in students if s.platform == upload.platform)
            if worksheet and any(student.id or student.possible_ids for student in students):
                raise EpicourseError(
                    f"None of these students is in {worksheet}: {reason}. Download it from the "
                    "same assignment."
                )
            notes.append(f"There is nothing to upload, since every student is {reason}.")
        elif upload.platform == "moodle" and not worksheet:
            notes.append(
                "moodle.csv takes each folder's number for a participant's. If teams handed in, it "
                "would mark the wrong people: give --worksheet, which is checked by name."
            )
    if worksheet:
        if used == ["canvas"] and not column and uploads[0].head[0][-1] == title:
            notes.append(f"canvas.csv fills a column `{title}`. For another one, give --column.")
        if (maximum := uploads[0].maximum) != points:
            notes.append(f"In {used[0]}.csv the {points:g} points are scaled to {maximum:g}.")
        if absent := len(uploads[0].rows.keys() - uploads[0].owners.keys()):
            notes.append(f"Students in {worksheet.name} who get no grade: {absent}.")
    return uploads


def assign_rows(students: Sequence[Student], upload: Upload, *, from_platform: bool) -> None:
    """Decide which rows each submission marks. One that marks none gets a remark that says why."""
    ours = [student for student in students if student.platform == upload.platform]
    has_teams = upload.platform == "moodle" and any(TEAM.search(s.name) for s in ours)
    claims: dict[str, list[Student]] = {}
    numbers: list[str]
    for student in students:
        if student.platform != upload.platform:
            numbers, reason = [], "the file is not named as the platform names it"
        elif has_teams and not from_platform:
            numbers, reason = [], "a team's folder has the team's id; give --worksheet"
        elif upload.platform == "moodle" and from_platform:
            numbers, reason = _moodle_rows(student, upload)
        else:
            numbers, reason = _rows_by_id(student, upload, from_platform)
        for number in numbers:
            claims.setdefault(number, []).append(student)
        if not numbers and (student.platform == upload.platform or not student.platform):
            student.remarks.append(f"not in {upload.platform}.csv ({reason})")
        elif numbers and upload.platform == "canvas" and TEAM.search(student.name):
            student.remarks.append(
                f"team (canvas.csv marks only user {numbers[0]}; add the others)"
            )
    for number, claimants in claims.items():
        if len(claimants) == 1:
            upload.owners[number] = claimants[0].key
            continue
        for student in claimants:
            student.remarks.append(
                f"not in {upload.platform}.csv (two submissions for id {number})"
            )


def _rows_by_id(student: Student, upload: Upload, from_platform: bool) -> tuple[list[str], str]:
    if student.id:
        return [student.id] if student.id in upload.rows else [], "not in the worksheet"
    if not student.possible_ids:
        return [], "an anonymous download holds no ids"
    listed = [number for number in student.possible_ids if number in upload.rows and from_platform]
    reason = f"the id may be {' or '.join(student.possible_ids)}"
    if len(listed) == 1:
        return listed, ""
    return [], reason if from_platform else f"{reason}; give --worksheet"


def _moodle_rows(student: Student, upload: Upload) -> tuple[list[str], str]:
    """A folder's number is a participant's only if the names agree. Otherwise it is a team's."""
    name = _words(student.name.removesuffix(f"({student.id})"))
    row = upload.rows.get(student.id)
    listed = _words(row[1]) if row else set()
    members = [n for n, row in upload.rows.items() if name in map(_words, row[2 : upload.column])]
    if name and members and name != listed:
        return members, ""
    if not row:
        return [], "not in the worksheet"
    # With anonymous submissions the folder has only the first cell's word for "Participant".
    if name <= listed or (listed and listed <= name) or name <= _words(row[0].rstrip("0123456789")):
        return [student.id], ""
    return [], f"participant {student.id} has another name, and no team has this one"


def _words(name: str) -> set[str]:
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return set(re.findall(r"[^\W_]+", re.sub("['’`]", "", "".join(letters)).casefold()))


def blank(students: Sequence[Student], platform: str, title: str, points: float) -> Upload:
    """Return the least that the platform accepts, with its English headings."""
    ours = [student for student in students if student.platform == platform and student.id]
    if platform == "moodle":
        rows = {s.id: [f"Participant {s.id}", s.name, "", "-"] for s in ours}
        return Upload(platform, [list(MOODLE_COLUMNS)], rows, 2, points)
    head = [[*CANVAS_COLUMNS, title], [POSSIBLE, "", "", "", "", show(points)]]
    return Upload(platform, head, {s.id: [s.name, s.id, "", "", "", ""] for s in ours}, 5, points)


def from_worksheet(
    path: Path, platform: str, title: str, column: str | None, points: float
) -> Upload:
    """Read Moodle's grading worksheet, in any language, or an export of the Canvas gradebook."""
    for _, rows in readings(path):
        rows = [row for row in rows if any(row)]
        width = max((k + 1 for row in rows for k, cell in enumerate(row) if cell), default=0)
        rows = [(row + [""] * width)[:width] for row in rows]
        try:
            if platform == "moodle" and (upload := _moodle(rows, column)):
                return upload
            if platform == "canvas" and (upload := _canvas(rows, title, column, points)):
                return upload
        except EpicourseError as error:
            raise EpicourseError(f"{path}: {error}") from None
    kind = {"moodle": "a Moodle grading worksheet", "canvas": "a Canvas gradebook"}[platform]
    raise EpicourseError(f"{path} is not {kind}, which these submissions need. Download it again.")


def _named(column: str, header: Sequence[str]) -> list[int]:
    """Return the columns of this name. Canvas adds the assignment's number in brackets."""
    plain = [(fold(cell), fold(re.sub(r"\s*\(\d+\)$", "", cell))) for cell in header]
    return [k for k, names in enumerate(plain) if fold(column) in names]


def _the_column(column: str, header: Sequence[str]) -> int:
    if len(found := _named(column, header)) != 1:
        problem = "Several columns are" if found else "No column is"
        raise EpicourseError(f"{problem} called `{column}`. {suggest(column, header)}")
    return found[0]


def _moodle(rows: Rows, column: str | None) -> Upload | None:
    # The first cell is a word for "Participant" and the id.
    ids = [re.fullmatch(r"[^\d,;\t|]+(\d+)", row[0]) for row in rows]
    start = next((k for k, match in enumerate(ids) if match and sum(map(bool, rows[k])) > 2), 0)
    if not start or len(rows[0]) < 4:
        return None
    header = rows[start - 1]
    students = {match[1]: row for match, row in zip(ids, rows, strict=True) if match}

    def constant(k: int) -> float | None:
        values = {to_number(row[k]) for row in students.values() if k < len(row)}
        return values.pop() if len(values) == 1 else None

    if column or _named("Grade", header):
        place = _the_column(column or "Grade", header)
    else:  # in every language the grade is followed by the maximum, and that by words
        numeric = [k for k in range(3, len(header)) if constant(k) and not constant(k + 1)]
        fitting = [
            k - 1
            for k in numeric
            if all(not r[k - 1] or to_number(r[k - 1]) is not None for r in students.values())
        ]
        if len(fitting) != 1:
            raise EpicourseError("Cannot tell which column takes the grade. Name it with --column.")
        place = fitting[0]
    if not (maximum := constant(place + 1)):
        raise EpicourseError(
            f"No maximum grade follows the column `{header[place]}`. Set the assignment's grade "
            "type to Point, and download the worksheet again."
        )
    return Upload("moodle", [header], students, place, maximum)


def _canvas(rows: Rows, title: str, column: str | None, points: float) -> Upload | None:
    start = next((k for k, r in enumerate(rows) if {"id", "section"} <= set(map(fold, r))), None)
    if start is None:
        return None
    header, body = rows[start], rows[start + 1 :]
    folded = [fold(cell) for cell in header]
    number, kept = folded.index("id"), folded.index("section") + 1
    usual = {fold(name): name for name in (*CANVAS_COLUMNS, "Integration ID", "Root Account")}
    names = [usual.get(fold(cell), cell) for cell in header[:kept]]
    maximum = points
    if column or _named(title, header):
        place = _the_column(column or title, header)
        possible = [row[place] for row in body if fold(row[0]) == fold(POSSIBLE)]
        if not (possible and (stated := to_number(possible[0]))):
            raise EpicourseError(f"`{header[place]}` has no {POSSIBLE}. Set them in Canvas.")
        title, maximum = header[place], stated
    head = [[*names, title], [POSSIBLE, *[""] * (kept - 1), show(maximum)]]
    students = {row[number]: [*row[:kept], ""] for row in body if row[number].isdecimal()}
    return Upload("canvas", head, students, kept, maximum)
