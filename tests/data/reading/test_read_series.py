"""The usual ways to save one table read alike, and the ambiguous ones are refused."""

import datetime as dt
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epicourse as ec
from epicourse.data import series

DAYS = pd.date_range("2021-02-25", periods=20)
CASES = [int(400 * 1.2**k) for k in range(20)]
RATES = [round(cases / 7, 2) for cases in CASES]


def sample(separator=",", date="%Y-%m-%d", marks=("", "."), quote=""):
    def spell(value):
        return f"{value:,}".translate({ord(","): marks[0], ord("."): marks[1]})

    rows = [["date", "region", "cases", "rate"]] + [
        [f"{day:{date}}", "Łódź", spell(cases), spell(rate)]
        for day, cases, rate in zip(DAYS, CASES, RATES, strict=True)
    ]
    return [separator.join(quote + cell + quote for cell in row) for row in rows]


def text(lines, end="\n"):
    return end.join(lines) + end


def assert_is_sample(data):
    assert list(data.index) == list(DAYS)
    assert data["cases"].tolist() == CASES
    assert data["rate"].tolist() == RATES


HEAD, *BODY = sample()
ALIKE = {
    **{
        name: text(sample()).encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250")
    },
    "crlf": text(sample(), "\r\n"),
    "cr": text(sample(), "\r"),
    "tabs": text(sample("\t")),
    "bars": text(sample("|")),
    "aligned": text(sample("   ")),
    "padded": text(sample(" , ")),
    "saved as one column": text(f'"{line}"' for line in sample()),
    "stray byte": text(sample()).encode() + b"\xe9\n",
    "declared": "sep=;\n" + text(sample(";")),
    "decimal comma": text(sample(";", marks=("", ","))),
    "thousands point": text(sample(";", marks=(".", ","))),
    "thousands comma": text(sample(marks=(",", "."), quote='"')),
    "thousands space": text(sample(";", marks=("\xa0", ","))),
    "thousands apostrophe": text(sample(marks=("'", "."))),
    "newest first": text([HEAD, *BODY[::-1]]),
    "shuffled": text([HEAD, *BODY[1::2], *BODY[::2]]),
    "empty rows": text(["", HEAD, ",,,", *BODY[:5], "", *BODY[5:], ",,,"]),
    "trailing separator": text([line + "," for line in sample()]),
    "titles": text(["Cases, by day", "Exported,2021-04-01", "", HEAD, *BODY]),
    "units": text([HEAD, ",,(people),(per week)", *BODY]),
    "totals": text([HEAD, "All,,9,9", *BODY, "Total,,74668,1", "1) provisional"]),
    "header again": text([HEAD, *BODY[:9], HEAD, *BODY[9:]]),
    **{
        spelling: text(sample(";", spelling))
        for spelling in [
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d.%m.%y",
            "%m/%d/%y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d-%b-%y",
            "%d %B %Y",
            "%b %d, %Y",
            "%A, %d %B %Y",
            "%Y-%m-%dT18:00:00+01:00",
            "%m/%d/%Y 5:30 PM",
            "%Y-%m-%d 00:00",
        ]
    },
}


@pytest.mark.parametrize("name", ALIKE)
def test_variants_of_a_sample_read_alike(read, name):
    assert_is_sample(read(ALIKE[name]))
    chosen = {"cases": " CASES ", "rate": "Rate"}
    assert_is_sample(read(ALIKE[name], time="Date", columns=chosen, where={"REGION": "łódź"}))


def test_a_clean_file_has_no_notes_and_only_its_numeric_columns(read):
    data = read(text(sample()))
    assert list(data) == ["cases", "rate"] and data.attrs["notes"] == ()


def test_rows_that_are_left_out_are_reported(read):
    (note,) = read(ALIKE["totals"]).attrs["notes"]
    assert "line 2 (All)" in note and "line 23 (Total)" in note and "line 24" in note
    assert "line 1 (Cases)" in read(ALIKE["titles"]).attrs["notes"][0]


@pytest.mark.parametrize(
    ("content", "options", "times", "values"),
    [
        ("day,I\n1,3\n2,8\n", {}, [1, 2], [3, 8]),
        ("I;Time (h)\n3;0,5\n8;1\n", {}, [0.5, 1], [3, 8]),
        ("# t I\n0 3\n2 8\n", {}, [0, 2], [3, 8]),
        ("day,I\nDay 1,3\nDay 2,8\n", {}, [1, 2], [3, 8]),
        ("step,I\n0,3\n5,8\n10,9\n", {}, [0, 5, 10], [3, 8, 9]),
        ("week,2020\n1,3\n2,8\n", {}, [1, 2], [3, 8]),
        ("day,I\n1,NA\n2,\n3,−4\n4,1e3\n", {}, [1, 2, 3, 4], [np.nan, np.nan, -4, 1000]),
        ("day,I\n1,<5\n2,-999\n3,7\n", {"missing": ["<5", -999]}, [1, 2, 3], [np.nan, np.nan, 7]),
        ("day;I\n1;998\n2;4.416\n", {"decimal": ","}, [1, 2], [998, 4416]),
        ("day;I\n1;998\n2;4.416\n", {"decimal": "."}, [1, 2], [998, 4.416]),
        ("t,x\n1,1.105\n2,1.221\n", {}, [1, 2], [1.105, 1.221]),
        ("day,g,I\n1,a,3\n1,b,4\n2,a,5\n2,b,\n", {"repeated": "sum"}, [1, 2], [7, np.nan]),
        ("day,g,I\n1,7,3\n2,8,4\n3,9,5\n", {"where": {"g": range(8, 10)}}, [2, 3], [4, 5]),
        ("day,g,I\n1,a,3\n1,b,4\n", {"repeated": "keep"}, [1, 1], [3, 4]),
        (
            "day,g,I\n1,a,3\n1,b,4\n1,c,9\n",
            {"where": {"g": ["a", "b"]}, "repeated": "mean"},
            [1],
            [3.5],
        ),
    ],
)
def test_small_tables(read, content, options, times, values):
    data = read(content, **options)
    assert list(data.index) == times
    np.testing.assert_array_equal(data.iloc[:, -1], values)


@pytest.mark.parametrize(
    ("content", "options", "first"),
    [
        ("date,I\n01/02/2021,3\n02/02/2021,8\n", {"dates": "day first"}, "2021-02-01"),
        ("date,I\n01/02/2021,3\n02/02/2021,8\n", {"dates": "month first"}, "2021-01-02"),
        ("date,I\n21-03-01,3\n21-03-02,8\n", {"dates": "year first"}, "2021-03-01"),
        ("date,I\n2021_032,3\n2021_033,8\n", {"dates": "%Y_%j"}, "2021-02-01"),
        ("year_week,I\n2020-10,3\n2020-11,8\n", {}, "2020-03-02"),
        ("month,I\n2020-10,3\n2020-11,8\n", {}, "2020-10-01"),
        ("Datum;I\n1. März 2021;3\n2. März 2021;8\n", {}, "2021-03-01"),
        ("year,month,day,I\n2021,3,1,3\n2021,3,2,8\n", {}, "2021-03-01"),
        ("year,week,I\n2020,53,3\n2021,1,8\nTotal,,11\n", {}, "2020-12-28"),
        ("Year,Month,I\n2020,Dec,3\n2021,Jan,8\n", {}, "2020-12-01"),
        ("week,I\n202053,3\n202101,8\n", {}, "2020-12-28"),
        ("week,I\n2020.9,3\n2020.10,8\n", {}, "2020-02-24"),
        ("month,I\n202012,3\n202101,8\n", {}, "2020-12-01"),
        ("timestamp,I\n1614556800,3\n1614643200,8\n", {}, "2021-03-01"),
        ("date,time,I\n2021-03-01,6:00,3\n2021-03-01,18:00,8\n", {}, "2021-03-01 06:00"),
        ("date,I\n2021-03-01 23:00,3\n2021-03-02 01:00,8\n", {}, "2021-03-01 23:00"),
        ("date,I\n44256,3\n44257,8\n", {}, "2021-03-01"),
        ("date,I\n2021-03-01 06:00,3\n2021-03-01 18:00,8\n", {}, "2021-03-01 06:00"),
        ("date,g,I\n01/02/2021,a,3\n13/02/2021,b,8\n", {"where": {"g": "a"}}, "2021-02-01"),
    ],
)
def test_dates(read, content, options, first):
    assert read(content, **options).index[0] == pd.Timestamp(first)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("date,I\n01/02/2021,3\n02/02/2021,8\n", {}, 'ambiguous.*dates="day first"'),
        ("date,I\n21-03-13,3\n21-03-14,8\n", {}, 'dates="year first"'),
        ("date,I\n13/02/2021,3\n02/14/2021,8\n", {}, "Line 3.*not a date written day first"),
        ("date,I\n2021-02-28,3\n2021-02-30,8\n", {}, "Line 3 has `2021-02-30`"),
        ("date,I\n2021-02-27,1\n2021-02-28,3\n20210-3-1,8\n", {}, "Line 4 has `20210-3-1`"),
        ("date,I\n1-Mar,3\n2-Mar,8\n", {}, "dates with a year"),
        ("day;I\n1;998\n2;4.416\n", {}, "4.416 or 4416.*decimal="),
        ("day,I\n1,998\n2,4.416\n", {}, "4.416 or 4416"),
        ("day;I;r\n1;998;0,5\n2;1,194;0,7\n", {}, "1194 or 1.194"),
        ("day;I\n1;0.5\n2;0,7\n", {}, "mixes two ways"),
        ("day,I\n1,998\n2,1,234\n", {}, "Line 3 has 3 cells"),
        ("day,I,note\n1,998,\n2,1,234,\n", {}, "Line 3 has 4 cells"),
        ("day S I\n1 9 1\n2 3\n3 5 5\n", {}, "Line 3 has 2 cells"),
        ('day,I,note\n1,3,"so\n2,8,\n3,9,\n', {}, "not closed"),
        ("day,I\n1,3\n2,<5\n", {}, "Line 3 has `<5`.*missing="),
        ("day,land,I\n1,Peru,3\n1,Chad,8\n2,Peru,4\n", {}, "where={'land': 'Peru'}.*repeated="),
        ("day,land,I\n1,Peru,3\n1,Chad,8\n", {}, "holds no series"),
        ("day,land,I\n1,Peru,3\n", {"where": {"land": "Pero"}}, "Did you mean `Peru`"),
        ("day,cases\n1,3\n", {"columns": {"I": "case"}}, "Did you mean `cases`"),
        ("day,I,I\n1,3,4\n2,5,6\n", {}, "2 columns called `I`"),
        ("onset,seen,I\n2021-03-01,2021-03-04,3\n2021-03-02,2021-03-05,3\n", {}, "time='onset'"),
        ("S,I\n99,1\n97,3\n90,9\n", {}, "Name the time column"),
        ("day,I\n1,3\n2,8\nday,R\n3,1\n4,2\n", {}, "second table starts on line 4"),
        ("1,3\n2,8\n", {}, "no header"),
        ("day,I\n", {}, "header and no rows"),
        ("day\n1\n2\n", {}, "no table"),
        ("date,I\n28.02,8\n01.03,9\n", {}, "without a year"),
        ("week,I\n51,8\n52,9\n1,9\n2,12\n", {}, "starts again on line 4"),
        ("week,I\n202152,8\n202153,9\n", {}, "Line 3 has `2021-53`"),
        ("", {}, "empty"),
        ("<!DOCTYPE html><p>1,2", {}, "web page"),
        (b"\xd0\xcf\x11\xe0\xa1", {}, "old xls"),
        (b"PK\x03\x04 broken", {}, "damaged workbook"),
        (bytes(range(256)), {}, "not a text file"),
        ("day,I\n1,3\n", {"encoding": "klingon"}, "not an encoding"),
    ],
)
def test_refusals_name_the_cause(read, content, options, message):
    with pytest.raises(ec.EpicourseError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("day,I,share\n1,3,12%\n2,4,13%\n", {}, "as not numbers: `share`"),
        ("day,I\n1,3\n2,-999\n", {}, "missing=[-999]"),
        ("day,Region,I\n1,a,3\n2,b,80\n3,a,5\n", {}, "where={'Region': 'a'}"),
        ("g,day,I\na,1,3\n,2,4\nb,1,5\n,2,6\n", {"where": {"g": "a"}}, "merged cells"),
        ("period,I\n2020-10,8\n2020-11,9\n", {}, "read as a month"),
        ("date,I\n1/22/66,8\n1/23/66,9\n", {}, "in 2066"),
    ],
)
def test_what_may_not_be_meant_is_pointed_out(read, content, options, note):
    assert note in read(content, **options).attrs["notes"][0]


def test_a_total_among_the_regions_is_not_added_to_them(read):
    def regions(slack):
        rows = [f"{d},a,{10 * d}\n{d},b,{30 * d}\n{d},c,{40 * d + slack}" for d in (1, 2, 3)]
        return text(["day,region,I", *rows])

    data = read(regions(0), repeated="sum")
    assert data["I"].tolist() == [40, 80, 120]
    assert "total of the others" in data.attrs["notes"][0]
    assert "looks like the total" in read(regions(1), repeated="sum").attrs["notes"][0]


def test_missing_and_oversized_files(read, tmp_path, monkeypatch):
    read("day,I\n1,3\n2,8\n")
    with pytest.raises(ec.EpicourseError, match="Did you mean `cases_confirmed.csv`"):
        ec.read_series(tmp_path / "case_confirmed.csv")
    monkeypatch.setattr(series, "MAX_BYTES", 5)
    with pytest.raises(ec.EpicourseError, match="larger than the limit"):
        read("day,I\n1,3\n2,8\n")


WIDE = """Province/State,Country/Region,Lat,Long,1/11/20,1/12/20,1/13/20
,"Korea, South",35.9,127.7,1,2,3
Greenland,Denmark,71.7,-42.6,0,1,1
,Denmark,56.2,9.5,10,20,30
Anhui,China,31.8,117.2,1,1,1
Hubei,China,30.9,112.2,5,6,7
"""


def test_the_wide_layout_gives_one_column(read):
    data = read(WIDE, where={"Country": "korea, south"})
    assert list(data) == ["value"] and data["value"].tolist() == [1, 2, 3]
    assert data.index[0] == pd.Timestamp("2020-01-11")
    data = read(WIDE, where={"Country/Region": "Denmark"}, columns={"I": "confirmed"})
    assert data["I"].tolist() == [10, 20, 30] and "Greenland" in data.attrs["notes"][0]
    assert read(WIDE, where={"Country": "China"}, repeated="sum")["value"].tolist() == [6, 7, 8]
    with pytest.raises(ec.EpicourseError, match="'Province/State': 'Anhui'"):
        read(WIDE, where={"Country": "China"})


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cases.xlsx"
    book.active.append(["About these data"])
    sheet = book.create_sheet("daily")
    sheet.append([None, "date", "cases", "rate", "ratio"])
    for row in zip(DAYS.date, CASES, RATES, strict=True):
        sheet.append([None, *row, 1.234])
    book.save(path)
    data = ec.read_series(path)
    assert_is_sample(data)
    assert set(data["ratio"]) == {1.234}

    book.copy_worksheet(sheet)["C2"] = "=1+1"
    book.save(path)
    with pytest.raises(ec.EpicourseError, match="sheet='daily'"):
        ec.read_series(path)
    assert_is_sample(ec.read_series(path, sheet="Daily"))
    with pytest.raises(ec.EpicourseError, match=r"Line 2 has `=1\+1`"):
        ec.read_series(path, sheet="daily copy")


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    start=st.dates(dt.date(1990, 1, 1), dt.date(2030, 1, 1)),
    counts=st.lists(st.integers(-50, 3_000_000), min_size=2, max_size=8),
    places=st.integers(0, 2),
    spelling=st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y-%m-%d", "%d %b %Y"]
    ),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ",")]),
    separator=st.sampled_from(",;\t"),
)
def test_a_file_is_read_rightly_or_not_in_silence(
    tmp_path_factory, start, counts, places, spelling, marks, separator
):
    days = pd.date_range(start, periods=len(counts))
    values = [count / 10**places for count in counts]
    translation = {ord(","): marks[0], ord("."): marks[1]}
    cells = [f"{value:,.{places}f}".translate(translation) for value in values]
    path = tmp_path_factory.getbasetemp() / "random.csv"
    table = pd.DataFrame({"date": days.strftime(spelling), "n": cells})
    table.to_csv(path, sep=separator, index=False)
    try:
        with warnings.catch_warnings(action="error", category=ec.EpicourseWarning):
            data = ec.read_series(path)
    except (ec.EpicourseError, ec.EpicourseWarning) as doubt:
        assert any(word in str(doubt) for word in ("decimal=", "dates=", "day first"))
    else:
        assert list(data.index) == list(days) and data["n"].tolist() == values


@pytest.mark.parametrize("pattern", ["%b-%y", "%B %y", "%b '%y"])
@pytest.mark.parametrize("every", ["MS", "QS"])
def test_months_as_a_spreadsheet_saves_them(read, pattern, every):
    months = pd.date_range("2019-10-01", periods=7, freq=every)
    rows = [f"{month:{pattern}},{k}" for k, month in enumerate(months)]
    data = read(text(["month,cases", *rows[::-1]]))
    assert list(data.index) == list(months) and list(data["cases"]) == list(range(7))
    assert any("read as the month of" in note for note in data.attrs["notes"])


@pytest.mark.parametrize("days", [1, 5, 40, 366])
def test_days_without_a_year_are_not_taken_for_months(read, days):
    rows = [f"{day:%b-%d},1" for day in pd.date_range("2020-01-01", periods=days)]
    with pytest.raises(ec.EpicourseError, match="or a day without a year"):
        read(text(["date,cases", *rows]))


def test_months_with_a_gap_are_read_once_their_spelling_is_given(read):
    content = "month,cases\nJan-20,1\nFeb-20,2\nApr-20,3\n"
    with pytest.raises(ec.EpicourseError, match='dates="%b-%y"'):
        read(content)
    assert list(read(content, dates="%b-%y").index.month) == [1, 2, 4]
