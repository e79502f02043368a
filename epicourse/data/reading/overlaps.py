"""Rows that a sum would count twice: a total among its parts, or one place in two tiers."""

import re

import numpy as np
import pandas as pd

from .cells import is_value
from .headers import fold
from .table import Table, describe

TOTAL = re.compile(
    r"(?:grand )?total\w*|all(?: \w+)?|sum|world|overall|national|both sexes|i alt|(?:ins)?gesamt"
)
TIER = re.compile(r"tier|level|(?:area|region|location|geo\w*|place).?type")
TWICE = "if so, combining them counts cases twice. Choose the rows with `where`."


def without_overlaps(data: pd.DataFrame, table: Table, notes: list[str]) -> pd.DataFrame:
    """Leave out the rows that surely repeat others, and name those that may.

    The rows of ``data`` are those of ``table``.
    """
    cells = pd.DataFrame([row.cells for row in table.rows])
    varying = [j for j in cells if cells[j].nunique() > 1]
    worded = [j for j in varying if not all(map(is_value, filter(None, cells[j].unique()[:50])))]
    values, times = data.reset_index(drop=True), pd.Series(data.index)

    def named(positions: pd.Index) -> str:
        return describe([table.rows[k] for k in positions], worded)

    tiers = [j for j in worded if TIER.search(fold(table.header[j]))]
    if 0 < len(tiers) < len(worded):
        labels = cells[worded]
        alike = _copies(times, labels.drop(columns=tiers), values)
        if len(again := values.index[alike & ~_copies(times, labels, values)]):
            notes.append(f"Left out, as counted twice under two tiers: {named(again)}.")
            values = values.drop(again)
    sure, likely = _totals(values, times[values.index])
    if len(sure):
        notes.append(f"Left out, as the total of the others, to count none twice: {named(sure)}.")
        values = values.drop(sure)
    elif len(likely):
        notes.append(f"One row looks like the total of the others, on {named(likely)}; {TWICE}")
    labels, times = cells.loc[values.index, worded], times[values.index]
    if len(sure) or not len(likely):
        for what, positions in _doubts(values, times, labels, tiers):
            if len(positions):
                notes.append(f"Some rows may {what}, on {named(positions)}; {TWICE}")
                break
    return data.iloc[values.index]


def _copies(*parts: pd.Series | pd.DataFrame) -> pd.Series:
    return pd.concat(parts, axis=1, ignore_index=True).duplicated()


def _totals(values: pd.DataFrame, times: pd.Series) -> tuple[pd.Index, pd.Index]:
    """Return the rows that are exactly the sum of the others at their time, and those nearly so.

    One column is enough, since the others may be rates or codes, which do not add up.
    """
    likely = values.index[:0]
    for _, column in values.items():
        groups = column.fillna(0).groupby(times)
        largest, total, size = groups.max(), groups.sum(), groups.size()
        telling = (largest > 5) & (size > 2)
        shares, tops = (largest / total)[telling], groups.idxmax()
        exact = np.isclose(2 * largest, total, rtol=1e-9) & (size > 1)
        if largest[telling].nunique() > 2 and exact.all():
            return pd.Index(tops), likely
        # A half, or a third where both a total and subtotals stand among the parts.
        for part in (2, 3):
            close = (shares * part - 1).abs() < (0.04 if part == 2 else 1e-9)
            if (close & (size[telling] > 2 * part - 2)).mean() > 0.7:
                likely = pd.Index(tops[telling])
    return values.index[:0], likely


def _doubts(
    values: pd.DataFrame, times: pd.Series, labels: pd.DataFrame, tiers: list[int]
) -> list[tuple[str, pd.Index]]:
    """Return each way in which rows may still overlap, with those rows."""
    doubts = []
    for j, cells in labels.items():
        totals = [cell for cell in cells.unique() if TOTAL.fullmatch(fold(cell))]
        doubts.append(("be totals of others", values.index[cells.isin(totals)]))
        if j in tiers:
            doubts.append(
                ("be in a tier that holds others", values.index[cells != cells.mode()[0]])
            )
        # Two labels whose rows add up alike at every time cover the same cases.
        for _, column in values.items():
            sums = column.groupby([cells, times]).sum().unstack(fill_value=0)
            twins = sums.index[sums.duplicated(keep=False) & (sums > 5).sum(axis=1).gt(1)]
            if len(twins) < len(sums) or len(sums) == 2:
                doubts.append(("repeat each other's counts", values.index[cells.isin(twins)]))
    copied = _copies(times, labels, values) & ((values > 5).any(axis=1) | (labels.shape[1] > 0))
    return [*doubts, ("be copies of earlier ones", values.index[copied])]
