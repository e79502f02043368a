"""Linear programming without rounding: the first phase of the simplex method, with Bland's rule.

SciPy's solver rounds, and SymPy's is many times slower here and has no fields with a root.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from .number_field import Numbers

Column = Mapping[Any, Any]
MAX_STEPS = 150_000  # multiplications of fractions; a root counts forty times


def combine(columns: Sequence[Column], target: Column, numbers: Numbers) -> dict[int, Any] | None:
    """Return the positive weights in a sum of ``columns`` that equals ``target``.

    The answer is a vertex of the set of solutions. None means there is none, or none was found
    within the limit.
    """
    zero, sign = numbers.zero, numbers.sign
    rows: dict[Hashable, dict[int, Any]] = {key: {-1: b} for key, b in target.items() if b}
    for j, column in enumerate(columns):
        for key, entry in column.items():
            if entry:
                rows.setdefault(key, {})[j] = entry
    table = [  # entry -1 of a row is its right-hand side
        {j: -a for j, a in row.items()} if sign(row.get(-1, zero)) < 0 else row
        for row in rows.values()
    ]
    unmet: dict[int, Any] = {}  # the sum of the rows that have no basic column yet
    for row in table:
        _subtract(unmet, row, -numbers.one)
    basis, steps = [-1] * len(table), 0
    while -1 in unmet:
        entering = next((j for j in sorted(unmet) if j >= 0 and sign(unmet[j]) > 0), None)
        if entering is None or steps > MAX_STEPS:
            return None
        ratios = {
            r: row.get(-1, zero) / row[entering]
            for r, row in enumerate(table)
            if entering in row and sign(row[entering]) > 0
        }
        least = numbers.least(ratios.values())
        r = min((r for r, ratio in ratios.items() if ratio == least), key=basis.__getitem__)
        scale = numbers.one / table[r][entering]
        table[r] = pivot = {j: a * scale for j, a in table[r].items()}
        basis[r] = entering
        for row in (*table, unmet):
            if row is not pivot and entering in row:
                _subtract(row, pivot, row[entering])
                steps += len(pivot) * (1 if numbers.minimal is None else 40)
    return {j: row[-1] for j, row in zip(basis, table, strict=True) if j >= 0 and -1 in row}


def _subtract(row: dict[int, Any], other: dict[int, Any], times: Any) -> None:
    for j, a in other.items():
        row[j] = row[j] - times * a if j in row else -times * a
        if not row[j]:
            del row[j]
