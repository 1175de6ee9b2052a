import re

import numpy as np
import pytest

from lede_cli.report.drawings import Chart, Drawing, Legend, Mark, Scale
from lede_cli.report.galleries import gallery_files
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.terminal_plots import drawn

X = np.arange(1.0, 5)
LINE = Mark("line", X, X**2)
DRAWING = Drawing([Chart([LINE], r"$\broken{ 50%", legend=Legend([(0, "_output")]))], "Responses")
PICTURES = [("../Shock to e/1", Multiples([Panel("y", [Line("", X, X)])], "period", "level")), ("", DRAWING)]


@pytest.mark.parametrize(
    ("target", "count", "paths"),
    [
        ("out/", 2, ["out/01-shock-to-e-1.png", "out/02-figure.png"]),
        ("a.b.svg", 2, ["a.b-1.svg", "a.b-2.svg"]),
        ("a.PNG", 1, ["a.PNG"]),
        ("a.pdf", 0, []),
    ],
)
def test_file_names(target, count, paths):
    assert [path for path, _ in gallery_files(PICTURES[:count], target)] == paths


def test_a_pdf_has_a_page_for_each_even_if_some_cannot_be_drawn():
    broken = Drawing([Chart([Mark("line", X, X[:2])])])
    odd = [("empty", Drawing()), ("none", Multiples([], "", "")), ("huge", Drawing([Chart()] * 500)), ("bad", broken)]
    ((path, data),) = gallery_files(PICTURES + odd, "all.pdf")
    assert (path, b"/Count 6" in data) == ("all.pdf", True)
    assert b"could not be drawn" in gallery_files(odd[-1:], "a.svg")[0][1]


def test_text_is_never_markup_and_the_bytes_repeat():
    ((_, data),) = gallery_files(PICTURES[1:], "a.svg")
    assert (rb"$\broken{ 50%" in data, b"_output" in data) == (True, True)
    assert gallery_files(PICTURES[1:], "a.svg") == [("a.svg", data)]


@pytest.mark.parametrize(
    ("values", "scale", "expected"),
    [
        ([-0.013, 0.087], Scale(), (-0.02, 0.09)),
        ([3, 3], Scale(), (2, 4)),
        ([np.nan, np.inf], Scale(), (0, 1)),
        ([-1, 10, 1000], Scale(is_log=True), (10, 1000)),
        ([1, 2], Scale(limits=(5, np.inf)), (5, 10)),
    ],
)
def test_limits(values, scale, expected):
    y = np.array(values, float)
    assert Chart([Mark("line", y, y)], y=scale).limits("y") == pytest.approx(expected)


def test_in_the_terminal():
    surface = Chart([Mark("surface", *np.ones((3, 2, 2)))], "Welfare", remark="1 series not drawn")
    text = drawn(DRAWING._replace(charts=[*DRAWING.charts, surface]), 80, False)
    assert re.search("[⠁-⣿]", text)
    assert all(words in text for words in ("Responses", "_output", "Welfare", "1 series not drawn", "only a file"))
    assert max(map(len, text.split("\n"))) <= 80
