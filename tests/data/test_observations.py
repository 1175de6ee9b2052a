import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xlsxwriter
from helpers import model
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from lede_cli import limits
from lede_cli.data.observations import Dates
from lede_cli.data.series_tables import read_series
from lede_cli.data.wanted import Wanted
from lede_cli.errors import LedeError, LimitError

NAN = np.nan
CLEAN = [[0.5, 1234.5], [NAN, -1], [-0.25, 0.002]]
QUARTERS = ("2000Q4", "2001Q1", "2001Q2")
DAYS = [datetime.date(2000, 10, 1), datetime.date(2001, 1, 1), datetime.date(2001, 4, 1)]
COLUMNS = dict(zip("yc", np.array(CLEAN).T))
MODEL = "var y c Y; varexo e u; model; y = e; c = u; Y = y; end; shocks; var e = 1; var u = 1; end; varobs y c;"


def read(data, names="yc", **options):
    notes = []
    data = data.encode() if isinstance(data, str) else data
    found = read_series("d.csv", data, Wanted(list(names)), notes.append, **options)
    return found, " ".join(str(note) for note in notes if note.warning)


def refusal(data, **options):
    with pytest.raises(LedeError) as caught:
        read(data, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "data",
    [
        "y,c\n0.5,1234.5\n,-1\n-0.25,2e-3",
        "\ufeffc,y\r\n1234.5,0.5\r\n-1,NaN\r\n0.002,−0.25\r\n,\r\n\r\n",
        "y\tc\n0.5\t1234.5\n#N/A\t-1\n-0.25\t0.002\n".encode("utf-16"),
        "Données: y et c\n\nY;C;é\n0,5;1.234,5;a\nNA;-1;b\n-0,25;0,002;\n".encode("cp1252"),
        'y,c\n0.5,"1,234.5"\n.,-1\n-0.25,0.002\n',
        "y;c\n0,5;1 234,5\n..;-1\n-0,25;0,002\n",
        "   y       c\n 0.5  1234.5\n nan      -1\n-.25   0.002\n",
        "Y,y,c,\n9,0.5,1234.5,a remark\n9,,-1,\n9,-0.25,0.002,\n",
        '"y","c"\n"1",0.5,1234.5\n"2",NA,-1\n"3",-0.25,0.002\n',
        ",y,c\n7,0.5,1234.5\n2,,-1\n4,-0.25,0.002\n",
        "t,y,c\n0.2,0.5,1234.5\n0.1,,-1\n0.3,-0.25,0.002\n",
        "y,c\n\n0.5,1234.5\n\n,-1\n\n-0.25,0.002\n",
        "obs,y,c\n1,0.5,1234.5\n2,,-1\n3,-0.25,0.002\n\nSource: made up,,\n",
    ],
)
def test_each_text_gives_the_clean_result(data):
    found, said = read(data)
    assert_array_equal(found.values, CLEAN)
    assert (found.dates, said) == (None, "")


def dated(labels, heading="date"):
    return f"{heading};y\n" + "".join(f"{label};{row}\n" for row, label in enumerate(labels.split("|"), 1))


@pytest.mark.parametrize(
    ("heading", "labels", "expected", "following"),
    [
        ("", "2000Q4|2001Q1|2001Q2", QUARTERS, "2001Q3"),
        ("2000Q3", "Q4 2000|Q1 2001|Q2 2001", QUARTERS, "2001Q3"),
        ("DATE", "31/12/2000|31/03/2001|30/06/2001", QUARTERS, "2001Q3"),
        ("sasdate", "10/1/2000|1/1/2001|4/1/2001", QUARTERS, "2001Q3"),
        ("when", "2000.75|2001|2001.25", QUARTERS, "2001Q3"),
        ("date", "36800|36892|36982", QUARTERS, "2001Q3"),
        ("year;quarter", "2000;4|2001;1|;2", QUARTERS, "2001Q3"),
        ("date", "Nov-99|Dec-99", ("1999M11", "1999M12"), "2000M1"),
        ("", "1950|1951", ("1950", "1951"), "1952"),
        ("", "1950Y|1951Y", ("1950", "1951"), "1952"),
        ("date", "2020-01-01|2020-07-01|2021-01-01", ("2020H1", "2020H2", "2021H1"), "2021H2"),
        ("date", "2024-01-19|2024-01-26", ("2024-01-19", "2024-01-26"), "2024-02-02"),
        ("date", "2024-01-04|2024-01-05", ("2024-01-04", "2024-01-05"), "2024-01-08"),
    ],
)
def test_dates_have_one_spelling(heading, labels, expected, following):
    found, said = read(dated(labels, heading), "y")
    assert (found.dates.labels, found.dates.following(1).labels, said) == (expected, (following,), "")


def test_dates_slice_and_fall_on_an_axis():
    dates = read(dated("|".join(QUARTERS)), "y")[0].dates
    assert (len(dates), dates[1:].labels, dates.years.tolist()) == (3, QUARTERS[1:], [2000.75, 2001, 2001.25])
    assert Dates("day", [datetime.date(2020, 7, 1).toordinal()]).years == pytest.approx(2020.5, abs=0.01)


@pytest.mark.parametrize(
    ("text", "values", "warning"),
    [
        (dated("2001Q2|2001Q1|2000Q4"), [3, 2, 1], "newest row comes first"),
        (dated("01/07/2001|01/04/2001|01/01/2001|01/10/2000"), [4, 3, 2, 1], "count from `01/10/2000`"),
        (dated("3|2|1", "period"), [3, 2, 1], "newest row comes first"),
        (dated("2000Q4|2001Q1|2001Q4"), [1, 2, NAN, NAN, 3], "d.csv:4:1: `2001Q4` follows `2001Q1`; added 2"),
        (dated("2000-01-31|2000-02-29|2000-04-30"), [1, 2, NAN, 3], "`nobs` count too"),
        (dated("1|2|3|5", "period"), [1, 2, 3, NAN, 4], "added 1 missing period"),
        (dated("2000|2005|2010"), [1, 2, 3], "each row is taken as one period"),
        (dated("2024-01-03|2024-01-04|2024-01-09"), [1, 2, 3], "each row is taken as one period"),
        (dated("spring 2020|autumn 2020"), [1, 2], "was not read as a date"),
        (dated("2000Q1|2000Q2|Total"), [1, 2], "d.csv:4:1: left out the row `Total`"),
        (dated("2000Q1|2000Q2|"), [1, 2], "has no label and is the total"),
        ("y\n" + "2\n" * 11 + "22\n", [2] * 11, "left out this row, which is the total"),
        ("y\n1\n2\n4\n7\n", [1, 2, 4, 7], "but is taken as a period"),
        ("y\n1\n\n2\n\n", [1, NAN, 2], "d.csv:3:1: this empty row is taken as a period"),
        ("y\n\n1\n\n2\n", [NAN, 1, NAN, 2], "(and 1 more)"),
        ("y,c\n1,1\n,\n2,2\n", [1, NAN, 2], "this empty row"),
        ("c,y\n1,1\n2\n3,3\n", [1, NAN, 3], "this row has 1 cell"),
    ],
)
def test_what_changes_the_rows_is_said(text, values, warning):
    found, said = read(text, "y")
    assert_array_equal(found.values[:, 0], values)
    assert warning in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y,c\n1,2\n3,about 4\n", "d.csv:3:3: expected a number for `c`, but found `about 4`"),
        ("y,c\n1,2\n#DIV/0!,\n", "found `#DIV/0!`"),
        ("y,c\n1,Inf\n", "found `Inf`"),
        ("y,c\n1,1e999\n", "found `1e999`"),
        ("y,c\n1,2+3i\n", "found `2+3i`"),
        ("y,c\n1,-\n", "found `-`"),
        ("y,c\n1,2%\n", "without the sign"),
        ("y\tc\n1,234\t1\n", "decimals or thousands"),
        ("y;c\n1.234;0,5\n987;1\n", "the point in `1.234`"),
        ("y,c\n0,5,1\n", "this row has 3 cells"),
        ("y c\n1 2\n3\n", "write NaN"),
        ("y,cc\n1,2\n", "no column for `c`; is it `cc`?"),
        ("y,c,c\n1,2,3\n", "two columns for `c`"),
        ("y,1,2\nc,3,4\n", "the names run down the side"),
        ("1,2\n3,4\n", "a header of names must stand above"),
        ("y,c\n", "needs a header"),
        ("date,y,c\n2000Q1,1,1\n2000Q3,1,1\n2000Q2,1,1\n2000Q4,1,1\n", "d.csv:4:1: `2000Q2` follows `2000Q3`"),
        ("date,y,c\n2000Q1,1,1\n2000Q1,1,1\n", "one row for each"),
        ("date,y,c\n2000Q1,1,1\n2000Q5,1,1\n2000Q3,1,1\n", "d.csv:3:1: expected a date"),
        ("date,y,c\n2000Q1,1,1\n2000Q2,1,1\nYhteensä,2,2\n", "found `Yhteensä`"),
        ("year,y,c\n2001,1,1\n2001,2,1\n2000,4,1\n2000,9,1\n", "put the earliest row first"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9) | st.just(NAN)] * 2), min_size=3, max_size=8),
    st.sampled_from([",.", ";,", "\t.", "|."]),
    st.booleans(),
)
def test_numbers_come_back_to_the_last_digit(rows, marks, is_reversed):
    lines = [[f"{1990 + row}", *(f"{x:.17e}".replace(".", marks[1]) for x in pair)] for row, pair in enumerate(rows)]
    lines = [["date", "y", "c"], *(lines[::-1] if is_reversed else lines)]
    assert_array_equal(read("\n".join(map(marks[0].join, lines)))[0].values, rows)


def workbook(**sheets):
    """Each sheet is its rows, from the cell B2."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yy"}) as book:
        for title, rows in sheets.items():
            page = book.add_worksheet(title)
            for number, row in enumerate(rows, 1):
                for column, item in enumerate(row, 1):
                    if isinstance(item, tuple):
                        page.write_formula(number, column, item[0], None, item[1])
                    else:
                        page.write(number, column, item)
    return file.getvalue()


SHEET = [
    ["A title"],
    ["date", "y", "c"],
    [DAYS[0], 0.5, 1234.5],
    [DAYS[1], ("=NA()", "#N/A"), -1],
    [DAYS[2], "-0.25", 0.002],
]
OTHER = [["y", "c"], [1, 2]]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (workbook(a=SHEET, b=OTHER), {}),
        (workbook(notes=[["Read me"]], a=SHEET), {}),
        (workbook(a=OTHER, Data=SHEET), {"sheet": "data"}),
        (workbook(a=OTHER, Data=SHEET), {"sheet": "2"}),
        (workbook(a=[*SHEET, ["more", "text"]]), {"cells": "$b$3:D6"}),
        (workbook(a=SHEET), {"cells": "A3:Z900"}),
        ((Path(__file__).parent / "book.xls").read_bytes(), {"sheet": "Data"}),
    ],
    ids=["first", "only", "name", "number", "range", "wide range", "xls"],
)
def test_each_workbook_gives_the_clean_result(data, options):
    found, said = read(data, **options)
    assert_array_equal(found.values, CLEAN)
    assert (found.dates.labels, said) == (QUARTERS, "")


def test_faults_of_a_workbook_name_the_cell():
    assert "sheet `a`, cell C4: expected a number for `c`, but found `x`" in refusal(workbook(a=[*OTHER, [3, "x"]]))
    assert "cell B4: expected a number for `y`, but found `#DIV/0!`" in refusal(
        workbook(a=[*OTHER, [("=1/0", "#DIV/0!"), 3]])
    )
    assert "saved without its result" in refusal(workbook(a=[*OTHER, [("=1+1", ""), 3]]))
    assert "no sheet `z`; it has `a`" in refusal(workbook(a=OTHER), sheet="z")
    assert "`b` and `c` have them" in refusal(workbook(a=[], b=OTHER, c=OTHER))
    assert "is not a range" in refusal(workbook(a=OTHER), cells="D9:A1")
    assert "no header with rows below it in F1:G9" in refusal(workbook(a=OTHER), cells="F1:G9")
    assert "is damaged" in refusal(workbook(a=OTHER)[:-40])


def test_sizes_past_the_limits_are_refused(monkeypatch):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet().write(1_000_000, 16_000, 1)
    assert "past the limit of 5,000,000 cells" in refusal(file.getvalue())
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 100_000)
    assert "unpacks to more than the limit" in refusal(file.getvalue())
    with pytest.raises(LimitError, match="1,000,000 rows"):
        read("y,c\n" + "1,1\n" * 1_000_100)


def sample(folder, data=None, text=MODEL):
    return model(text, folder / "m.mod").with_data(data).sample


def stated(folder, name, before=""):
    return sample(folder, text=f"{MODEL}\n{before}\nestimation(datafile={name});")


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame(COLUMNS, pd.period_range("2000Q4", periods=3, freq="Q")),
        pd.DataFrame(COLUMNS, pd.DatetimeIndex(DAYS, tz="UTC")).iloc[::-1],
        pd.DataFrame({"note": "x", **COLUMNS, "Date": pd.to_datetime(DAYS)}).convert_dtypes(),
        pd.DataFrame({"year": [2000, 2001, 2001], "quarter": [4, 1, 2], **COLUMNS}).set_index(["year", "quarter"]),
        {"date": np.array(DAYS, "datetime64[ns]"), "y": [0.5, None, -0.25], "c": COLUMNS["c"][:, None]},
        {"date": QUARTERS, "y": np.ma.masked_equal([0.5, 9, -0.25], 9), "c": COLUMNS["c"], "rho": 0.9},
    ],
)
def test_frames_and_mappings(tmp_path, data):
    found = sample(tmp_path, data)
    assert_array_equal(found.values, CLEAN)
    assert found.dates.labels == QUARTERS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"y": [1, 2], "c": [1]}, "`c` has 1 values in the data, but `y` has 2"),
        ({"y": [1, np.inf], "c": [1, 2]}, "row 2 of `y`"),
        ({"y": [1, 2j], "c": [1, 2]}, "found `2j`"),
        ({"y": np.eye(2), "c": [1, 2]}, "must be one series"),
        ({"Y": [1], "c": [1]}, "no column for `y`"),
        ({"y": pd.Series([1, 2], [0, 1]), "c": pd.Series([1, 2], [1, 2])}, "differ in their index"),
        ({}, "no column for `y` and `c`"),
        ([1, 2], "a pandas frame"),
    ],
)
def test_faults_of_a_mapping(tmp_path, data, message):
    with pytest.raises(LedeError, match=message):
        sample(tmp_path, data)


@pytest.mark.parametrize("options", [{"oned_as": "column"}, {"format": "4"}, {"do_compression": True}])
def test_mat_file_in_another_folder_and_case(tmp_path, options):
    (tmp_path / "models").mkdir()
    scipy.io.savemat(tmp_path / "My.Data.mat", {**COLUMNS, "other": np.eye(2)}, **options)
    assert_array_equal(stated(tmp_path / "models", r"'..\my.data'").values, CLEAN)


def test_a_saved_dseries_has_dates(tmp_path):
    names = np.array([["c"], ["y"]], object)
    saved = {"DATA__": np.array(CLEAN)[:, ::-1], "NAMES__": names, "INIT__": "2000Q4", "FREQ__": 4.0}
    scipy.io.savemat(tmp_path / "d.mat", saved)
    found = stated(tmp_path, "d")
    assert_array_equal(found.values, CLEAN)
    assert found.dates.labels == QUARTERS


def test_a_script_of_data_leaves_the_model_alone(cli, tmp_path):
    (tmp_path / "raw.txt").write_text("1 1234.5\nNaN -1\n-0.5 0.002\n")
    script = "clear all; load raw.txt\ny = raw(:, 1)'/2\nc = raw(:, 2); INIT__ = dates('2000Q4'); delete raw.txt; cd .."
    (tmp_path / "d.m").write_text(script)
    loaded = model(f"{MODEL}\nkept = 7;\nestimation(datafile=d);", tmp_path / "m.mod").with_data()
    assert_array_equal(loaded.sample.values, CLEAN)
    assert loaded.sample.dates.labels == QUARTERS
    workspace = loaded.execution.workspace()
    assert (workspace.variable("kept"), workspace.variable("raw"), workspace.files.exists("raw.txt")) == (7, None, True)


def test_data_that_the_file_has_just_saved(tmp_path):
    before = "s.y = [0.5 NaN -0.25];\ns.c = [1234.5 -1 0.002];\nsave('made', '-struct', 's');"
    assert_array_equal(stated(tmp_path, "made", before).values, CLEAN)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("y = [1 2 3]; c = diff(y);", "`y` has 3 values in .*d.m, but `c` has 2"),
        ("y = log([1 0]); c = y;", "row 2 of `y` in .* is infinite"),
        ("y = log([1 -1]); c = y;", "row 2 of `y` in .* is complex"),
        ("y = eye(2); c = y;", "one row or column, but is 2 by 2"),
        ("y = 'ab'; c = y;", "of the class `char`"),
        ("Y = 1; c = 1;", "no variable for `y`"),
        ("y = [1 2]; c = fetched(y);", "fetched"),
        ("y = [1 2];\nc = y(3);", "d.m:2"),
    ],
)
def test_faults_of_variables(tmp_path, script, message):
    (tmp_path / "d.m").write_text(script)
    with pytest.raises(LedeError, match=message):
        stated(tmp_path, "d")


def test_the_file_must_be_one(tmp_path):
    (tmp_path / "data.csv").write_text("y,c\n1,2\n")
    with pytest.raises(LedeError, match=r"cannot find date.csv; did you mean `data.csv`"):
        stated(tmp_path, "'date.csv'")
    (tmp_path / "data.mat").write_text("broken")
    with pytest.raises(LedeError, match=r"could be data.mat or data.csv"):
        stated(tmp_path, "data")
    with pytest.raises(LedeError, match="is damaged"):
        stated(tmp_path, "'data.mat'")


def test_shocks_come_from_workbooks_and_mat_files(cli, tmp_path):
    (tmp_path / "s.xlsx").write_bytes(workbook(a=[["period", "e"], [1, 0.5], [2, -1]]))
    scipy.io.savemat(tmp_path / "s.mat", {"e": [0.5, -1]})
    for name in ("s.xlsx", "s.mat"):
        assert cli("simulate", "--shocks", name, "--var", "y", "--csv", text=MODEL).out == "period,y\n1,0.5\n2,-1.0\n"
    scipy.io.savemat(tmp_path / "s.mat", {"e": [0.5, -1], "u": [1.0]})
    assert "no number in row 2 of `u`" in cli("simulate", "--shocks", "s.mat", text=MODEL).err


def test_a_doubtful_mark_in_a_shock_file_is_decimal_with_a_warning(cli, tmp_path):
    (tmp_path / "s.csv").write_text("e\n1,250\n")
    result = cli("simulate", "--shocks", "s.csv", "--var", "y", "--csv", text=MODEL)
    assert (result.out, "taken to mark decimals" in result.err) == ("period,y\n1,1.25\n", True)
