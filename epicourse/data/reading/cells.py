"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ...core.errors import EpicourseError
from .dates import spelling
from .headers import names_time
from .numerals import readings

SEPARATORS = ("\t", ";", "|", ",")  # the comma is last, as it may also be a decimal mark
SPACES = " "
QUOTED = re.compile(r'(?:"[^"]*")*')
NAMED_ROW = re.compile(r'[^\r\n]*[\r\n]+"')  # a second line that starts with a quotation mark


class Row(NamedTuple):
    """The trimmed cells of a row, and the line of the file on which it starts."""

    line: int
    cells: list[str]


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a date."""
    return bool(readings(cell) or spelling(cell))


def values_in(cells: list[str]) -> int:
    """Count the numbers and dates among the cells."""
    return sum(map(is_value, cells))


def rows_with_values(rows: Iterable[Row], least: int) -> int:
    """Count, near the top of a file, the rows with at least so many numbers and dates."""
    return sum(values_in(row.cells[:50]) >= least for row in islice(rows, 300))


def trim(cell: str) -> str:
    """Drop what surrounds a cell's content: spaces, and a spreadsheet's marks for text."""
    cell = cell.strip().strip("\u200b\u200e\u200f")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and is_value(cell.strip("'")):
        return cell.strip("'")
    return cell


def split(text: str, separator: str | None) -> tuple[list[Row], str]:
    """Return the rows that are not empty, and the separator."""
    if re.match(r"\s*(<!doctype|<html|<\?xml|[\[{]\s*[\"{]|%pdf)", text[:200], re.IGNORECASE):
        raise EpicourseError(
            "The file is a web page or a document, not a table. Download the raw CSV file, or "
            "save the table as CSV or xlsx."
        )
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    # A spreadsheet that opened the file as one column saves each line between quotation marks.
    if text.startswith('"') and all(map(QUOTED.fullmatch, lines := text.splitlines())):
        text = "\n".join(line[1:-1].replace('""', '"') for line in lines)
    if separator is None:
        separator = _detect(text[:200_000])
    elif not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        raise EpicourseError(f'`separator` is one character, such as ";", not {separator!r}.')
    try:
        rows = list(_rows(text, separator))
    except csv.Error:
        raise EpicourseError(
            "The file has a cell of enormous length. Look for a quotation mark that is not closed."
        ) from None
    if '"' in text:
        for row in rows:
            _require_closed_quotes(row, separator)
    if _has_row_names(rows, separator, quoted=bool(NAMED_ROW.match(text))):
        rows[0].cells.insert(0, "")
    return rows, separator


def _has_row_names(rows: list[Row], separator: str, quoted: bool) -> bool:
    """Tell whether every row starts with a name that has no header, as R's write.table has it."""
    if len(rows) < 3 or any(len(row.cells) != len(rows[0].cells) + 1 for row in rows[1:]):
        return False
    header, body = rows[0].cells, [row.cells for row in rows[1:]]
    if values_in(header) and any(map(names_time, header)):
        return False
    if len({cells[0] for cells in body}) < len(body) or not any(cells[-1] for cells in body):
        return False
    j = next((j for j, cell in enumerate(header) if names_time(cell)), None)
    if j is None:
        return quoted or separator != ","
    if spelling(body[0][j]) or spelling(body[0][j + 1]):
        return not spelling(body[0][j])
    # The extra cell could also be half of a number such as 1,234, or a last column with no name.
    times = [readings(cells[j + 1]).get(".", 0) for cells in body]
    in_order = times in (sorted(times), sorted(times, reverse=True))
    return quoted or (separator != "," and in_order)


def _rows(text: str, separator: str) -> Iterator[Row]:
    source = io.StringIO(text, newline=None)
    lines = (line.strip().replace("\t", " ") for line in source) if separator == SPACES else source
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    seen: dict[str, str] = {}  # equal cells share one string, which halves the memory
    for cells in reader:
        trimmed = [seen.get(cell) or seen.setdefault(cell, trim(cell)) for cell in cells]
        if any(trimmed):
            yield Row(line, trimmed)
        line = reader.line_num + 1


def _detect(text: str) -> str:
    """Choose the separator under which most rows hold a time and a number."""

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = [row for row in islice(_rows(text, separator), 300) if len(row.cells) > 1]
        except csv.Error:
            return 0, 0
        return rows_with_values(rows, 1), rows_with_values(rows, 2)

    best = max(SEPARATORS, key=score)
    return best if any(score(best)) or not score(SPACES)[1] else SPACES


def _require_closed_quotes(row: Row, separator: str) -> None:
    for cell in row.cells:
        if "\n" in cell and any(values_in(x.split(separator)) > 1 for x in cell.split("\n")[1:]):
            raise EpicourseError(
                f"A quotation mark on line {row.line} is not closed, and swallows the rows after "
                "it. Close it or remove it."
            )
