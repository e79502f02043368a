"""Reading a time series from a file as people save it."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.decoding import decode
from ..core.errors import EpicourseError, EpicourseWarning, suggest
from .reading import repeats, suspicions, wide
from .reading.cells import Row, split
from .reading.headers import find, fold
from .reading.numerals import NumberReader, is_blank, readings
from .reading.table import Table, as_list, build, find_header
from .reading.times import find_time, read_times, timed_rows
from .reading.workbook import sheet_rows

MAX_BYTES = 200_000_000


def read_series(
    path: str | os.PathLike[str],
    *,
    time: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    where: Mapping[str, Any] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    repeated: str | None = None,
    missing: Iterable[Any] = (),
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file of up to 200 MB into a table indexed by time, in order.

    The encoding, the separator, the header and the spelling of dates and numbers are worked out
    from the file. Where it can be read in two ways, the error names the argument that settles it.
    Whatever was left out or assumed is reported in an :class:`EpicourseWarning`, and kept in
    ``.attrs["notes"]``.

    Parameters
    ----------
    time
        The header of the column of dates or times. By default it is detected.
    columns
        ``{"I": "header in the file"}``, or a list of headers. By default, every numeric column. A
        file with one column a date or a year gives one: ``value``.
    where
        The rows to keep, such as ``{"Country": "Croatia"}``; a list allows several values.
    dates
        ``"day first"``, ``"month first"``, ``"year first"``, or a format such as ``"%d/%m/%Y"``.
        For numbered weeks, ``"ISO weeks"`` or ``"CDC weeks"``; each is dated by its first day.
    decimal
        The decimal mark, ``"."`` or ``","``.
    repeated
        What to do with several rows for one time: ``"sum"``, ``"mean"`` or ``"keep"``. For a list
        with one row a case, ``"count"`` gives the column ``count``, with 0 on days without a case.
    missing
        Further cells that mean "no value", such as ``["<5", -999]``.
    sheet, separator, encoding
        The sheet of a workbook; the character between cells; an encoding such as ``"cp1250"``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "cases.csv")
    ...     _ = file.write_text("Dato;Syge\\n14.03.2021;1 204,5\\n13.03.2021;980")
    ...     data = ec.read_series(file, columns={"I": "syge"})
    >>> print(data.index[0].date(), data["I"].tolist())
    2021-03-13 [980.0, 1204.5]
    """
    where = checks.mapping(where, "`where`", '{"Country": "Croatia"}')
    if columns is None or isinstance(columns, Mapping):
        chosen = dict(columns or {})
    else:
        chosen = {name: name for name in as_list(columns)}
    if decimal not in (None, ".", ","):
        raise EpicourseError(f'`decimal` is "." or ",", not {decimal!r}.')
    if repeated is not None:
        checks.one_of(repeated, repeats.WAYS, "a way to treat repeated times")
    wanted = [x for x in (time, *chosen.values(), *where, *where.values()) if isinstance(x, str)]
    notes: list[str] = []

    raw = _bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        rows, separator = sheet_rows(raw, sheet), ""
    elif sheet is not None:
        raise EpicourseError("`sheet` is for workbooks, and this is a text file. Leave it out.")
    else:
        rows, separator = split(decode(raw, encoding, wanted, notes), separator)
    if not rows:
        raise EpicourseError(f"The file `{path}` is empty.")
    if repeated == "count" and all(len(row.cells) == 1 for row in rows):  # dates and nothing else
        rows = [Row(row.line, [*row.cells, "case"]) for row in rows]

    start = wide.find_wide_header(rows)
    table = build(rows, find_header(rows, wanted) if start is None else start, separator, notes)
    if start is not None:
        # The one series may be asked for by its place, or by a word of the file's name.
        aliases = {*map(fold, where.values()), *fold(Path(path).stem).split()}
        chosen = {k: wide.VALUE if fold(name) in aliases else name for k, name in chosen.items()}
        table = wide.lengthen(table, rows[start].line, where, repeated is not None, notes)
        where = {}
    numbers = NumberReader([row.cells for row in table.rows], separator, decimal, notes)
    j = find_time(table, time, dates, notes)
    selected = table.select(where)
    try:  # the other rows help to settle the spelling, but a slip in one of them does no harm
        times = read_times(table, j, dates, numbers, notes)
    except EpicourseError:
        if not where:
            raise
        times = read_times(selected, j, dates, numbers, notes)
    suspicions.labels_written_once(table, selected, where, notes)
    table = Table(table.header, timed_rows(selected, j, times, notes))

    index = _index([times[cell] for cell in table.column(j)], table.header[j])
    if repeated == "count":
        data = repeats.count(table, index, chosen)
    else:
        absent = {str(cell) for cell in as_list(missing)}
        headers = chosen or {name: name for name in _numeric_columns(table, j, absent)}
        data = pd.DataFrame(_values(table, headers, absent, numbers), index=index)
        if not chosen:
            suspicions.columns_left_out(table, j, data, notes)
        suspicions.codes_for_missing(data, notes)
        if index.is_unique:
            suspicions.several_places(table, where, notes)
            suspicions.count_starts_again(table, index)
            suspicions.days_and_months_swapped(table, index, notes)
        data = repeats.settle(data, table, headers, where, repeated, notes)
    data = data.sort_index(kind="stable")
    data = data.astype({name: "int64" for name in data if _whole(data[name])})
    if len(data) == 1:
        notes.append("There is only one time, so this is not yet a series.")
    data.attrs = {"source": Path(path).name, "notes": tuple(notes)}
    if notes:
        warnings.warn(f"{Path(path).name}: {' '.join(notes)}", EpicourseWarning, stacklevel=2)
    return data


def _bytes(path: Any) -> bytes:
    if not isinstance(path, str | os.PathLike) or "://" in str(path):
        raise EpicourseError(
            'Give the name of a file on this computer, such as "cases.csv". Download it first if '
            "it is on the web."
        )
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise EpicourseError(f"`{path}` is a folder. Name a file in it.")
        if not file.is_file():
            beside = [x.name for x in file.parent.glob("*") if x.is_file()]
            raise EpicourseError(
                f"There is no file `{file.name}` in {file.parent.resolve()}. "
                + suggest(file.name, sorted(beside))
            )
        if file.stat().st_size > MAX_BYTES:
            raise EpicourseError(
                f"`{file.name}` is larger than the limit of {MAX_BYTES // 10**6} MB. Save the rows "
                "and columns that you need in a file of their own."
            )
        raw = file.read_bytes()
    except OSError as error:
        raise EpicourseError(
            f"The file cannot be opened ({error.strerror}). Close any program that is using it."
        ) from None
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise EpicourseError(
            "This is an old xls workbook, or one with a password. Save it as plain xlsx or as CSV."
        )
    return raw


def _values(
    table: Table, headers: dict[Any, Any], absent: set[str], numbers: NumberReader
) -> dict[Any, list[float]]:
    positions = {name: find(header, table.header) for name, header in headers.items()}
    values = {}
    for name, j in positions.items():
        places = {cell: line for cell, line in table.lines(j).items() if cell not in absent}
        read = numbers.read(j, table.header[j], places)
        values[name] = [read.get(cell, np.nan) for cell in table.column(j)]
    for name, j in positions.items():
        if np.isnan(values[name]).all():
            raise EpicourseError(f"The column `{table.header[j]}` is empty in the chosen rows.")
    return values


def _numeric_columns(table: Table, time: int, absent: set[str]) -> list[str]:
    """Tell the columns of numbers, perhaps with slips that must be pointed out, from words."""
    spent = (time, 0) if _numbers_the_rows(table) else (time,)
    names = []
    for j, name in enumerate(table.header):
        filled = [cell for cell in table.column(j) if not (cell in absent or is_blank(cell))]
        if j not in spent and 4 * sum(bool(readings(cell)) for cell in filled) >= len(filled) > 0:
            names.append(name)
    if not names:
        first = " | ".join(table.rows[0].cells)[:100]
        raise EpicourseError(
            f"No column but the time holds numbers. The first row is {first}. Keep units and "
            f"other words in the header, and only numbers below it. {repeats.TO_COUNT}"
        )
    return names


def _numbers_the_rows(table: Table) -> bool:
    """Tell whether the first column is the nameless one in which R and pandas number the rows."""
    cells = table.column(0)
    nameless = table.header[0] in ("column 1", "Unnamed: 0", "...1")
    return nameless and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _index(times: list[Any], name: str) -> pd.Index:
    index = pd.Index(times, name=name)
    if isinstance(index, pd.DatetimeIndex):
        # In a daily report the time of day is only when it was published.
        days = index.normalize()
        regular = (index - days).max() - (index - days).min() <= pd.Timedelta(hours=1)
        return days if regular and days.nunique() == index.nunique() else index
    return index.astype("int64") if _whole(index) else index


def _whole(values: Any) -> bool:
    array = np.asarray(values)
    return bool(np.all((array == np.round(array)) & (np.abs(array) < 2**53)))
