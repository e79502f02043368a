"""Finding the column of times, and reading it."""

import re
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ...core.errors import EpicourseError
from .cells import Row, is_value, values_in
from .dates import read_dates, read_months, spelling
from .headers import DATE_WORDS, TIME_WORDS, find, fold, names_time, names_weeks, unit, words
from .numerals import NumberReader, is_blank, readings
from .table import Table, describe
from .weeks import FIRST_DAYS, misfiled_years

COMPACT = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d")
YEAR_AND_PART = re.compile(r"((?:19|20)\d\d)(?:[.,](\d\d?)|(\d\d))")
DAY_AND_MONTH = re.compile(r"[0-3]?\d\.[01]?\d\.?")
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)? ?(?:[ap]m)?", re.IGNORECASE)
IN_PARTS = {
    ("year", "month", "day"): "{}-{}-{}",
    ("year", "week"): "{}-W{}",
    ("year", "month"): "{}-{}",
}
UNIX_EPOCH = datetime(1970, 1, 1)
SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def find_time(table: Table, name: Any, dates: str | None, notes: list[str]) -> int:
    """Return the position of the time. A time in several columns is joined in a new one."""
    header = table.header
    if name is not None:
        return find(name, header)
    sample = table.rows[:: max(1, len(table.rows) // 500)]
    body = [row.cells for row in sample if values_in(row.cells)] or [sample[0].cells]
    dated = [j for j in range(len(header)) if _mostly([c[j] for c in body], spelling)]
    # A date that never changes is the day of the export, if another column tells the time.
    changing = [j for j in dated if len({c[j] for c in body if c[j]}) > 1]
    timed = [j for j, cell in enumerate(header) if names_time(cell)]
    if not changing:
        for units, pattern in IN_PARTS.items():
            parts = [j for each in units for j, cell in enumerate(header) if unit(cell) == each]
            if len(parts) == len(units) and _mostly([c[parts[-1]] for c in body], _is_part):
                if "week" in units:
                    _mend_years(table, parts[0], parts[1], notes)
                return _join(table, parts, pattern)
    clocks = [j for j in timed if _mostly([c[j] for c in body], TIME_OF_DAY.fullmatch)]
    if len(clocks) == len(dated) == 1:
        return _join(table, dated + clocks, "{} {}")
    candidates = changing or [j for j in timed if j not in dated] or dated
    if len(candidates) > 1:
        plain = [j for j in candidates if fold(header[j]) in DATE_WORDS]
        if len(plain) != 1:
            listed = ", ".join(f"`{header[j]}`" for j in candidates)
            raise EpicourseError(
                f"Several columns could be the time: {listed}. Choose one, as in "
                f"time={header[candidates[0]]!r}."
            )
        notes.append(f"Of several columns of times, `{header[plain[0]]}` was used.")
        return plain[0]
    if candidates:
        return candidates[0]
    first = sorted({readings(c).get(".", 0) for c in table.column(0) if readings(c)})
    steps = {round(b - a, 9) for a, b in pairwise(first)}
    counts_cases = not {"id", "case", "patient", "age"}.isdisjoint(words(header[0]))
    if (len(first) > 2 and len(steps) == 1 and not counts_cases) or dates:
        notes.append(f"The first column, `{header[0]}`, was taken as the time.")
        return 0
    raise EpicourseError(
        f"No column holds dates or has a name like `day`. Name the time column, as in "
        f"time={header[0]!r}. The columns are {', '.join(header[:20])}."
    )


def _mend_years(table: Table, year: int, week: int, notes: list[str]) -> None:
    years = misfiled_years(list(zip(table.column(year), table.column(week), strict=True)))
    for k, right in years.items():
        table.rows[k].cells[year] = str(right)
    if years:
        moved = describe([table.rows[k] for k in sorted(years)])
        notes.append(f"Weeks at a new year were given the year that their place shows: {moved}.")


def _join(table: Table, parts: list[int], pattern: str) -> int:
    table.header.append(" and ".join(table.header[j] for j in parts))
    for row in table.rows:
        cells = [_whole(row.cells[j]) for j in parts]
        whole = is_value(cells[0]) and (_is_part(cells[-1]) or TIME_OF_DAY.fullmatch(cells[-1]))
        row.cells.append(pattern.format(*cells) if whole else " ".join(cells).strip())
    return len(table.header) - 1


def _whole(cell: str) -> str:
    """Turn 2014.0, which is how pandas saves a column of years with a gap in it, into 2014."""
    values = set(readings(cell).values())
    return f"{value:.0f}" if len(values) == 1 and (value := values.pop()).is_integer() else cell


def _is_part(cell: str) -> bool:
    """Tell whether a cell can be a month, a week or a day, given the year."""
    return bool(spelling(f"2020-{_whole(cell)}"))


def _mostly(cells: list[str], test: Any) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and 2 * sum(bool(test(cell)) for cell in filled) >= len(filled)


def read_times(
    table: Table, j: int, dates: str | None, numbers: NumberReader, notes: list[str]
) -> dict[str, Any]:
    """Return the date or the number of each cell of column ``j`` that holds a time."""
    name, places = table.header[j], table.lines(j)
    numeric = {cell: plain for cell in places if readings(plain := _unlabelled(cell))}
    if "%" in str(dates) or len(list(filter(spelling, places))) > len(numeric):
        return read_dates(places, name, dates, notes)
    if not numeric:
        if months := read_months(places, name, notes):
            return months
        example = next(filter(None, places), "")
        raise EpicourseError(
            f"The column `{name}` holds neither numbers nor dates with a year: `{example[:40]}`. "
            'Choose another with `time=`, or give the spelling, as in dates="%d/%m/%Y".'
        )
    if all(COMPACT.fullmatch(cell) for cell in numeric):
        return read_dates(places, name, "%Y%m%d", notes)
    split = {cell: match for cell in numeric if (match := YEAR_AND_PART.fullmatch(cell))}
    if len(split) == len(numeric) and (
        names_weeks(name) or "month" in words(name) or dates in FIRST_DAYS
    ):
        spelt = {cell: f"{match[1]}-{match[2] or match[3]}" for cell, match in split.items()}
        days = read_dates({spelt[cell]: places[cell] for cell in spelt}, name, dates, notes)
        return {cell: days[spelt[cell]] for cell in spelt}
    dated = not DATE_WORDS.isdisjoint(words(name))
    padded = any(re.match(r"0\d", cell) for cell in numeric)
    if all(map(DAY_AND_MONTH.fullmatch, numeric)) and (dated or padded):
        raise EpicourseError(
            f"The column `{name}` seems to hold dates without a year, such as "
            f"`{next(iter(numeric))}`. Add the year; or, if they are numbers, call the column `t` "
            "and drop any leading zeros."
        )
    read = numbers.read(j, name, {plain: places[cell] for cell, plain in numeric.items()})
    values = {cell: read[plain] for cell, plain in numeric.items()}
    low, high = min(values.values()), max(values.values())
    for ticks, size in (("seconds", 1), ("milliseconds", 1000)):
        if (dated or "timestamp" in words(name)) and 3e8 < low / size <= high / size < 4e9:
            notes.append(f"The numbers in `{name}` were read as {ticks} since 1970.")
            return {cell: UNIX_EPOCH + timedelta(seconds=x / size) for cell, x in values.items()}
    if dated and all(len(cell) > 5 and cell.isdecimal() for cell in numeric):
        raise EpicourseError(
            f"The column `{name}` seems to hold dates in figures, such as `{next(iter(numeric))}`. "
            'Give the spelling, as in dates="%d%m%Y"; or, if they are numbers, call the column `t`.'
        )
    if dated and 20_000 < low <= high < 80_000:
        notes.append(f"The numbers in `{name}` were read as a spreadsheet's days since 1900.")
        seconds = {cell: round(86_400 * x) for cell, x in values.items()}
        return {cell: SPREADSHEET_EPOCH + timedelta(seconds=x) for cell, x in seconds.items()}
    return values


def _unlabelled(cell: str) -> str:
    """Turn "Day 3" into "3"."""
    word, _, rest = cell.partition(" ")
    return rest if rest and word.lower() in TIME_WORDS else cell


def timed_rows(table: Table, j: int, times: dict[str, Any], notes: list[str]) -> list[Row]:
    """Return the rows that have a time. Totals and footnotes are reported, and slips refused."""
    kept = [row for row in table.rows if row.cells[j] in times]
    others = [row for row in table.rows if row.cells[j] not in times]
    if not kept:
        raise EpicourseError(f"None of the chosen rows has a time in `{table.header[j]}`.")
    header = list(map(fold, table.header))
    for row in others:
        cell, rest = row.cells[j], row.cells[:j] + row.cells[j + 1 :]
        if cell[:1].isdigit() and any(map(is_value, rest)):
            raise EpicourseError(
                f"Line {row.line} has `{cell[:40]}` in the column `{table.header[j]}`, which is "
                "not a time like the others. Correct it or delete the row."
            )
        between = kept[0].line < row.line < kept[-1].line
        worded = names_time(cell) and any(rest) and not values_in(rest)
        if between and worded and list(map(fold, row.cells)) != header:
            raise EpicourseError(
                f"A second table starts on line {row.line}. Put each table in a file of its own."
            )
    if others:
        notes.append(f"Left out for want of a time in `{table.header[j]}`: {describe(others)}.")
    return kept
