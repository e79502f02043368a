"""Wide layouts: one row a place, and one column a date (Johns Hopkins) or a year (World Bank)."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import EpicourseError
from .cells import Row, is_value
from .dates import spelling
from .headers import fold, names_time
from .table import Table, describe

VALUE = "value"
YEAR = re.compile(r"(?:x|y|yr)?((?:1[5-9]|20)\d\d)(?:\.0| \[yr\d{4}\])?", re.IGNORECASE)
PROVINCE = ("province/state", "province state")


def find_wide_header(rows: Sequence[Row]) -> int | None:
    """Return the position of a header that holds years, or dates with no dates under them."""
    fullest = 0
    for k, row in enumerate(rows[: min(30, len(rows) - 1)]):
        filled = sum(map(bool, row.cells))
        if filled > fullest and _heads_years(row.cells, [r.cells[0] for r in rows[k + 1 : k + 4]]):
            return k
        fullest = max(fullest, filled + 1)  # a header may lack the name of its first column
        dated = [j for j, cell in enumerate(row.cells) if spelling(cell)]
        below = [other.cells for other in rows[k + 1 : k + 4]]
        if len(dated) > 1 and len(below[0]) > dated[1]:
            return (
                None if any(spelling(c) for cells in below for c in cells[: dated[-1] + 1]) else k
            )
    return None


def _heads_years(cells: list[str], below: list[str]) -> bool:
    """Tell a header of years from a row of counts, and from `week, 2019, 2020`."""
    years = [int(match[1]) for cell in cells if (match := YEAR.fullmatch(cell))]
    others = [cell for cell in cells if not YEAR.fullmatch(cell)]
    if len(set(years)) < 2 or years not in (sorted(years), sorted(years, reverse=True)):
        return False
    if all(map(_month, below)):
        return True
    return not any(map(is_value, others)) and not any(map(names_time, others))


def _month(cell: str) -> bool:
    return cell.rstrip(".").isalpha() and bool(spelling(f"{cell} 2000"))


def lengthen(
    table: Table, line: int, where: Mapping[Any, Any], combine: bool, notes: list[str]
) -> Table:
    """Return the chosen places as a table with one row a date. ``line`` is that of the header."""
    years = {j: match[1] for j, cell in enumerate(table.header) if (match := YEAR.fullmatch(cell))}
    dates = {j: cell for j, cell in enumerate(table.header) if spelling(cell)}
    time, dated = ("year", years) if len(years) > len(dates) else ("date", dates)
    labels = table.header[: min(dated)]
    if others := [cell for j, cell in enumerate(table.header) if j > min(dated) and j not in dated]:
        listed = ", ".join(others[:5])
        notes.append(f"Left out, as not {time}s: the columns {listed} on line {line}.")
    rows = table.select(where).rows
    if time == "year" and all(_month(row.cells[0]) for row in rows[:3]):
        months = [
            Row(r.line, [f"{r.cells[0]} {y}", r.cells[j]]) for j, y in years.items() for r in rows
        ]
        return Table(["month", VALUE], months)
    province = next((j for j, label in enumerate(labels) if fold(label) in PROVINCE), None)
    if len(rows) > 1 and not combine and province is not None:
        mainland = [row for row in rows if not row.cells[province]]
        countries = {row.cells[province + 1] for row in rows}
        if len(mainland) == len(countries) == 1:
            rest = [row for row in rows if row.cells[province]]
            notes.append(
                f"Only the row with no province was read. Left out: {describe(rest)}. To add them "
                'up, pass repeated="sum".'
            )
            rows = mainland
    if len(rows) > 1 and not combine:
        varying = [j for j in range(len(labels)) if len({row.cells[j] for row in rows}) > 1]
        j = min(varying, key=lambda j: "country" not in fold(labels[j]), default=None)
        example = "" if j is None else {**where, labels[j]: rows[0].cells[j]}
        raise EpicourseError(
            f"The file has one column a {time}, and {len(rows):,} rows to choose from. "
            + (f"Pick one, as in where={example}, or add " if example else "Add ")
            + 'them up with repeated="sum".'
        )
    # The places' names stay, in one cell, so that a row which is counted twice can be named.
    names = [" ".join(c for c in row.cells[: len(labels)] if not is_value(c)) for row in rows]
    long = [
        Row(row.line, [when, row.cells[j], name.strip()])
        for row, name in zip(rows, names, strict=True)
        for j, when in dated.items()
    ]
    return Table([time, VALUE, "row"], long)
