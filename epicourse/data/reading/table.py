"""Finding the table among a file's rows, and choosing rows from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import EpicourseError, suggest
from .cells import SPACES, Row, is_value, values_in
from .headers import find, fold, names_time
from .numerals import readings

NO_ROWS = "The file has a header and no rows under it. Check the download."


@dataclass
class Table:
    """A header and the rows under it, all of one length."""

    header: list[str]
    rows: list[Row]

    def column(self, j: int) -> list[str]:
        """Return the cells of a column."""
        return [row.cells[j] for row in self.rows]

    def lines(self, j: int) -> dict[str, int]:
        """Return the distinct cells of a column, each with the first line that has it."""
        lines: dict[str, int] = {}
        for row in self.rows:
            lines.setdefault(row.cells[j], row.line)
        return lines

    def select(self, where: Mapping[Any, Any]) -> "Table":
        """Keep the rows that have, in each named column, the value or one of the values given."""
        rows = self.rows
        for name, wanted in where.items():
            j = find(name, self.header)
            present = dict.fromkeys(row.cells[j] for row in rows)
            matching = set()
            for value in as_list(wanted):
                found = [cell for cell in present if _matches(cell, value)]
                if not found:
                    raise EpicourseError(
                        f"No row has `{value}` in the column `{self.header[j]}`. "
                        + suggest(value, list(present)[:5000])
                    )
                matching.update(found)
            rows = [row for row in rows if row.cells[j] in matching]
        return Table(self.header, rows)


def as_list(given: Any) -> list[Any]:
    """Read an argument that is one value or several."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _matches(cell: str, value: Any) -> bool:
    if isinstance(value, int | float):
        return readings(cell).get(".") == value
    return fold(cell) == fold("" if value is None else value)


def describe(rows: Sequence[Row], labels: Sequence[int] = ()) -> str:
    """Name a few rows by their line, and by the columns ``labels`` or else their first words."""
    named = []
    for line, cells in rows[:5]:
        words = ", ".join(cells[j] for j in labels if cells[j]) or next(filter(None, cells), "")
        named.append(f"line {line} ({words[:30]})")
    return ", ".join(named) + (f" and {len(rows) - 5:,} more" if len(rows) > 5 else "")


def find_header(rows: Sequence[Row], wanted: Sequence[str]) -> int:
    """Return the position of the header: the fullest row of words above the numbers."""
    counts = [values_in(row.cells) for row in rows[:300]]
    filled = [sum(map(bool, row.cells)) for row in rows[:300]]
    # Rows of words with a table under them; a title may hold numbers, but the header then follows.
    worded = [k for k, count in enumerate(counts) if not count and filled[k] > 0]
    timed = {k + 1 for k in worded if any(map(names_time, rows[k].cells))}
    runs = (k for k, n in enumerate(counts) if n > 1 and (k in timed or all(counts[k : k + 3])))
    first = next(runs, next((k for k, count in enumerate(counts) if count), None))
    if len(rows) == 1 and first is None:
        raise EpicourseError(NO_ROWS)
    if first is None or max(filled) < 2:
        raise EpicourseError(
            "The file holds no table with a column of times and a column of numbers. If it does, "
            'name what stands between the cells, as in separator=";".'
        )
    above = [k for k in worded if k < first and filled[k] > (0 if rows[k].cells[0] == "" else 1)]
    if above:
        names = set(map(fold, wanted))

        def merit(k: int) -> tuple[Any, ...]:
            cells = rows[k].cells
            units = all(cell[:1] in "([" for cell in cells)
            named = len(names.intersection(map(fold, cells)))
            return named, min(filled[k], filled[first]), not units, any(map(names_time, cells)), k

        return max(above, key=merit)
    # Headers may be numbers themselves, as in "week, 2019, 2020".
    for k in range(first + 1):
        if filled[k] >= max(2, filled[first]) and any(map(names_time, rows[k].cells)):
            return k
    raise EpicourseError(
        f"The numbers start on line {rows[first].line}, with no header above them. Add a line that "
        "names the columns, such as `day,cases`."
    )


def build(rows: Sequence[Row], start: int, separator: str, notes: list[str]) -> Table:
    """Return the table whose header is at ``start``, with its rows squared off."""
    if start:
        notes.append(f"Left out above the header: {describe(rows[:start])}.")
    written = [" ".join(cell.split()) for cell in rows[start].cells]
    if separator == SPACES and written[0] == "#":
        del written[0]
    width = max(j for j, cell in enumerate(written, 1) if cell)
    header = [cell or f"column {j}" for j, cell in enumerate(written[:width], 1)]
    header[0] = header[0].removeprefix("# ")
    body, short, beside = [], [], []
    for row in rows[start + 1 :]:
        cells = row.cells
        if len(cells) != width and values_in(cells[:width]) and not cells[0].startswith("#"):
            extra = [cell for cell in cells[width:] if cell]
            shifted = bool(separator and len(cells) > len(written) and extra)
            if separator == "," and len(cells) > len(written) == width and not extra:
                # A last cell that is empty can hide a split number, unless every row has one.
                shifted = len(rows[start + 1].cells) != len(cells) and cells[width - 1] != ""
            if (
                shifted
                or (separator == "," and any(map(is_value, extra)))
                or (separator == SPACES and values_in(cells) > 1 and is_value(cells[0]))
            ):
                raise EpicourseError(
                    f"Line {row.line} has {len(cells)} cells, but the header on line "
                    f"{rows[start].line} has {width}, so a value could land in the wrong column. "
                    'Name every column, and put quotation marks round a cell such as "1,234".'
                )
            if extra:
                beside.append(row)
            elif separator and len(cells) < width and is_value(cells[0]):
                short.append(row)
        square = cells if len(cells) == width else (cells + [""] * width)[:width]
        body.append(Row(row.line, square))
    if short:
        notes.append(f"Shorter than the header, so read as ending in blanks: {describe(short)}.")
    if beside:
        notes.append(f"Cells with no header were left out on {describe(beside)}.")
    if not body:
        raise EpicourseError(NO_ROWS)
    return Table(header, body)
