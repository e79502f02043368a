"""Cells as a spreadsheet reads and writes them."""

import pytest

from epicourse.classroom.spreadsheets import encode, to_number


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(1)", " =1", "\t=1", "a;=1", "a\n=1"])
def test_no_cell_begins_a_formula_whatever_the_separator(text):
    content = encode([[text]]).decode("utf-8-sig").replace('"', "")
    for cell in content.replace(";", "\n").replace("\t", "\n").split("\n"):
        assert not cell.strip().startswith(("=", "+", "-", "@"))


def test_a_maximum_with_a_thousands_mark():
    assert {to_number(text) for text in ("1,000.00", "1.000,00", "1\xa0000,00")} == {1000}
    assert to_number("1,125") == 1.125
