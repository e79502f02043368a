"""Several rows for one time: what tells them apart, and how they may be combined."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import EpicourseError
from .cells import is_value
from .headers import find, fold, words
from .numerals import is_blank
from .overlaps import without_overlaps
from .table import Table

WAYS = ("sum", "mean", "count", "keep")
COUNT = "count"
TO_COUNT = 'If each row is one case, pass repeated="count".'
# Headers of numbers that describe a person, and make no sense added up.
PERSONAL = {"age", "alter", "edad", "âge", "età", "wiek", "id", "sex", "generation", "zip"}
MAX_TIMES = 1_000_000


def settle(
    data: pd.DataFrame,
    table: Table,
    headers: Mapping[Any, Any],
    where: Mapping[Any, Any],
    repeated: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """Return one row a time, or as asked.

    The rows of ``data`` are those of ``table``, and ``headers`` has the file's name of each column.
    """
    if data.index.is_unique or repeated == "keep":
        return data
    if repeated is None:
        raise EpicourseError(_explanation(data, table, where))
    personal = [header for header in map(str, headers.values()) if _is_personal(header)]
    if personal and repeated == "sum":
        listed = ", ".join(f"`{header}`" for header in personal)
        if len(personal) == len(headers):
            raise EpicourseError(f"Adding up {listed} would not count cases. {TO_COUNT}")
        notes.append(f"The sum of {listed} is no count of cases. {TO_COUNT}")
    if len(personal) < len(headers):
        data = without_overlaps(data, table, notes)
    groups = data.groupby(level=0)
    if repeated == "mean":
        return groups.mean()
    # A sum that lacks one of its terms is missing, not smaller.
    return groups.sum().where(groups.count().eq(groups.size(), axis=0))


def _is_personal(header: str) -> bool:
    """Tell `age` and `case_id` from `age 0-4` and `cases of age 65+`, which may be counts."""
    parts = set(words(header)) - {"case", "patient", "person", "in", "years", "year", "yrs"}
    return bool(parts) and parts <= PERSONAL and not any(map(str.isdigit, header))


def count(table: Table, times: pd.Index, chosen: Mapping[Any, Any]) -> pd.DataFrame:
    """Count the rows at each time, with 0 where a day or a week has none.

    A chosen column other than "count" counts only the rows in which it is filled.
    """
    marks = {}
    for name, header in (chosen or {COUNT: COUNT}).items():
        if fold(header) == COUNT:
            marks[name] = np.ones(len(times), dtype=int)
        else:
            cells = table.column(find(header, [*table.header, COUNT]))
            marks[name] = np.array([not is_blank(cell) for cell in cells], dtype=int)
    if isinstance(times, pd.DatetimeIndex):
        times = times.normalize()
    counts = pd.DataFrame(marks, index=times).groupby(level=0).sum()
    return counts.reindex(_without_gaps(counts.index), fill_value=0)


def _without_gaps(times: pd.Index) -> pd.Index:
    if isinstance(times, pd.DatetimeIndex):
        step = "D"
        if len(times) > 2 and (times.day == 1).all():
            step = "MS"
        elif len(times) > 2 and times.weekday.nunique() == 1:
            step = "7D"
        return pd.date_range(times[0], times[-1], freq=step, name=times.name)
    if times.dtype.kind != "i" or times[-1] - times[0] > MAX_TIMES:
        raise EpicourseError(
            f"To count cases, `{times.name}` must hold dates, or whole numbers within "
            f"{MAX_TIMES:,} of each other. Round the times to days."
        )
    return pd.Index(np.arange(times[0], times[-1] + 1), name=times.name)


def _explanation(data: pd.DataFrame, table: Table, where: Mapping[Any, Any]) -> str:
    time = data.index[data.index.duplicated()][0]
    rows = [table.rows[k] for k in np.flatnonzero(data.index == time)]
    when = str(time).removesuffix(" 00:00:00")
    labels = [
        j
        for j in range(len(table.header))
        if len({row.cells[j] for row in rows}) > 1 and not any(is_value(r.cells[j]) for r in rows)
    ]
    choice = "rows with `where`"
    if labels:  # a name is easier to recognise than a code
        j = max(labels, key=lambda j: len(rows[0].cells[j]))
        choice = f"among them, as in where={ {**where, table.header[j]: rows[0].cells[j]} }"
    if data.index.nunique() == 1:
        return (
            f"All {len(rows):,} rows are for the same time, {when}, so the file holds no series. "
            f"Join the files of several days into one. For this day alone: choose {choice}."
        )
    return (
        f"There are {len(rows):,} rows for the time {when}, such as lines {rows[0].line} and "
        f'{rows[1].line}. Choose {choice}, or pass repeated="sum", "mean" or "keep". {TO_COUNT}'
    )
