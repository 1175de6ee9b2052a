import math
import os
import re
import sys
import zipfile
from html.parser import HTMLParser

import numpy as np
import pytest
from helpers import AR1, MODELS, example
from python_calamine import CalamineWorkbook
from scipy.io import loadmat

import lede_cli as lede
from lede_cli.report import workbooks
from lede_cli.report.html_tables import fragment
from lede_cli.report.structs import matlab_names
from lede_cli.report.table import Report, matrix_table, record_table

RBC = MODELS / "rbc.mod"
ODD = [["=1+1", 0.1 + 0.2, True], ["<r><t>x</t></r>", math.nan, False], ["http://a.b", math.inf, True], [None, 3, True]]


def sheets(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def counting(name, rows, columns=1):
    values = np.arange(1.0, rows * columns + 1).reshape(rows, columns)
    return matrix_table(name, "Title", "n", list(range(rows)), [f"v{n}" for n in range(columns)], values.view)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


@pytest.mark.parametrize("command", ["solve", "moments", "run"])
def test_exports_hold_every_digit_of_every_table(cli, command):
    tables = cli(command, RBC, "--format", "json").tables
    assert [cli(command, RBC, "-o", name).code for name in ("a.xlsx", "a.mat")] == [0, 0]
    structs = [value[0, 0] for name, value in loadmat("a.mat").items() if not name.startswith("__")]
    assert len(structs) == len(tables)
    for rows, (header, *cells), struct in zip(tables.values(), sheets("a.xlsx").values(), structs):
        assert header == list(rows[0]) == [name[0] for name in struct["columns"][0]]
        for number, name in enumerate(header):
            for row, line, held in zip(rows, cells, struct[number][:, 0], strict=True):
                if row[name] is not None:
                    assert row[name] == line[number] == ("".join(held) if isinstance(row[name], str) else held)


def test_a_cell_keeps_its_kind(tmp_path):
    table = record_table("odd", "Odd", ["text", "number", "flag"], ODD.copy)
    lede.save(table, tmp_path / "a.xlsx")
    assert sheets(tmp_path / "a.xlsx")["odd"][1:] == [
        ODD[0],
        [ODD[1][0], "", False],
        ["http://a.b", "inf", True],
        ["", 3, True],
    ]
    assert not re.search(b"<f>|hyperlink", zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml"))
    lede.save(table, tmp_path / "a.mat")
    struct = loadmat(tmp_path / "a.mat", mat_dtype=True)["odd"][0, 0]
    np.testing.assert_array_equal(struct["number"][:, 0], [0.1 + 0.2, math.nan, math.inf, 3])
    assert struct["flag"].dtype == bool


def test_the_limits_of_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_ROWS", 4)
    names = ["x" * 40 + "1", "x" * 40 + "2", "a", "A", "b/c"]
    lede.save(Report([counting("long", 7), *(counting(name, 1) for name in names)]), tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    assert [row[1] for name in ("long", "long (2)", "long (3)") for row in book[name][1:]] == list(range(1, 8))
    assert [row[:2] for row in book["contents"][1:]] == [list(pair) for pair in zip(book, ["long"] * 3 + names)]
    before = (tmp_path / "a.xlsx").read_bytes()
    for table in (counting("wide", 1, 16_384), record_table("text", "", ["a"], lambda: [["x" * 40_000]])):
        with pytest.raises(lede.OutputError, match="holds"):
            lede.save(table, tmp_path / "a.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == before and os.listdir(tmp_path) == ["a.xlsx"]


def test_matlab_names_never_collide():
    names = ["k(-1)", "k_lag1", "1", "_a", "stderr e", "y" * 70, "y" * 71, "columns", "columns"]
    fields = ["k_lag1_2", "k_lag1", "x1", "x_a", "stderr_e", "y" * 63, "y" * 61 + "_2", "columns", "columns_2"]
    assert matlab_names(names) == fields


@pytest.mark.slow
def test_a_page_stands_alone_and_text_stays_text(cli, tmp_path):
    tag = "<script>alert(1)</script> {0} &amp;"
    text = AR1.replace("model;", f"model; [name='{tag}']") + "stoch_simul(order=1);\nfprintf('<b>said</b>')\n"
    assert cli("run", "-o", "a.html", text=text).code == 0
    page = Page((tmp_path / "a.html").read_text("utf-8"))
    assert (page.count("script"), page.count("b"), page.count("math"), page.count("img")) == (0, 0, 1, 1)
    assert tag in page.text and "<b>said</b>" in page.text and "2.309401" in page.text
    assert all(found["src"].startswith("data:") for _, found in page.tags if {"src", "href"} & set(found))


def test_a_page_without_matplotlib_says_how_to_get_pictures(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = cli("irf", "-o", "a.html", text=AR1)
    page = Page((tmp_path / "a.html").read_text("utf-8"))
    assert result.code == page.count("img") == 0
    assert all("needs matplotlib; to install it, run" in text for text in (page.text, result.err))


def test_commands_that_give_text(cli):
    assert cli("derive", "-o", "a.xlsx", text=AR1).code == 0
    assert sheets("a.xlsx") == {"equations": [["name", "equation"], ["1", "y = e + rho*y(-1)"]]}
    assert cli("expand", "-o", "b.xlsx", text=AR1).code == 2 and not os.path.exists("b.xlsx")


@pytest.mark.parametrize("suffix", ["xlsx", "mat", "tex", "csv"])
def test_the_library_writes_the_same_bytes(cli, tmp_path, suffix):
    cli("steady", RBC, "-o", f"a.{suffix}")
    lede.save(example("rbc").steady(), f"b.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_a_fragment_is_shortened():
    page = Page(fragment(counting("t", 1000, 50)))
    assert (page.count("tr"), page.count("th")) == (22, 21)
    assert "50000.000000" in page.text and "Showing 20 of 1,000 rows and 20 of 51 columns." in page.text
    whole = Page(fragment(Report([counting("t", 20)], ["a < b"])))
    assert whole.count("tr") == 21 and "a < b" in whole.text and "Showing" not in whole.text
