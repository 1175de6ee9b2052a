import re

import numpy as np
import pytest
from helpers import MODELS

import lede_cli as lede
from lede_cli.report.figures import _figure, image
from lede_cli.report.galleries import picture_files
from lede_cli.report.pictures import Line, Multiples, Panel, VerdictMap
from lede_cli.report.styles import styled
from lede_cli.report.terminal_plots import drawn

X = np.arange(1, 9)
CANCELLING = """
var y (long_name='$_{ 50%') a b tiny zero level; varexo e (long_name='_news'); parameters rho; rho = 0.9;
model; y = rho*y(-1) + e; a = 0.1*y + 0.2*y(+1)/0.7; b = 0.3*a/3; tiny = 1e-9*y; zero = a - 10*b;
level = 3.2 + a - 10*b; end;
initval; level = 3.2; end;
shocks; var e; stderr SIZE; end;
"""


def figure(picture):
    with styled():
        return _figure(picture)


def solved(tmp_path, size, **options):
    (tmp_path / "m.mod").write_text(CANCELLING.replace("SIZE", str(size)))
    return lede.load(tmp_path / "m.mod").at(**options).solve()


def grid(count, rows=("",)):
    return Multiples([Panel(f"v{n}", [Line("a", X, X * 1.0)], row=r) for r in rows for n in range(count)], "x", "y")


def test_titles_units_zero_line_and_one_legend(tmp_path):
    shown = figure(solved(tmp_path, 0.01).irf(variables=["y", "a"]).report().picture())
    assert [axes.get_title() for axes in shown.axes] == ["$_{ 50% (y)", "a"]
    assert (shown.get_supxlabel(), shown.get_supylabel().split()[0]) == ("period", "deviations")
    [legend] = shown.legends
    assert [text.get_text().strip() for text in legend.texts] == ["_news (e)"]
    assert not any(text.get_parse_math() for text in (*legend.texts, shown.axes[0].title))
    assert all(axes.get_legend() is None and list(axes.lines[0].get_ydata()) == [0, 0] for axes in shown.axes)


@pytest.mark.parametrize("size", [1e-15, 0.01, 1e7])
def test_noise_is_flat_and_a_small_variable_is_not(tmp_path, size):
    solution = solved(tmp_path, size)
    for result, level in ((solution.irf(), 0), (solution.simulate(50), 3.2), (solution.forecast(), 3.2)):
        found = {panel.name: panel.constant() for panel in result.report().picture().panels}
        assert [found[name] for name in ("y", "tiny", "zero")] == [None, None, 0]
        assert found["level"] == pytest.approx(level)


def test_a_constant_has_one_tick_and_one_row_of_dots():
    picture = Multiples([Panel("c", [Line("", X, 3.2 + 1e-15 * (-1) ** X)], None)], "period", "levels")
    [axes] = figure(picture).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["3.2"]
    assert sum(bool(re.search("[⠁-⣿]", row)) for row in drawn(picture, 80, False).split("\n")) == 1


def test_the_terminal_tells_close_ends_apart():
    text = drawn(Multiples([Panel("c", [Line("", X, 3.2 + 1e-5 * X)], None)], "period", "levels"), 80, False)
    assert re.findall(r"(\S+)┤", text) == ["3.20008", "3.20001"]


def test_a_variable_without_a_log_states_its_own_units(tmp_path):
    solution = solved(tmp_path, 0.01, log=True)
    mixed = figure(solution.irf(variables=["y", "level"]).report().picture())
    assert [axes.get_ylabel() for axes in mixed.axes] == ["deviations", "log deviations"]
    assert solution.irf(variables=["y"]).report().picture().y_label == "deviations from the steady state"
    assert solution.simulate(5, variables=["y"]).report().picture().y_label == "levels"


def test_lines_and_bars_differ_without_colour():
    lines = [Line(f"v{n}", X, X * (n + 1.0)) for n in range(11)]
    drawn_lines = figure(Multiples([Panel("y", lines, None)], "", "")).legends[0].legend_handles
    assert len({(str(line._unscaled_dash_pattern), line.get_marker()) for line in drawn_lines}) == 11
    bars = figure(Multiples([Panel("y", [Line("total", X, X)], bars=lines)], "", "")).axes[0].collections
    greys = [(bar.get_hatch(), bar.get_facecolor()[0, :3] @ [0.3, 0.59, 0.11]) for bar in bars]
    assert all(a[0] != b[0] or abs(a[1] - b[1]) > 0.14 for n, a in enumerate(greys) for b in greys[:n])


def test_up_to_thirty_panels_fit_a_page():
    for count in range(1, 31):
        [page] = grid(count).pages()
        assert (sum(map(len, page.rows())), len(page.rows()) <= 6) == (count, True)
    assert (figure(grid(30)).get_size_inches() <= (7, 9)).all()


def test_more_panels_make_pages_that_keep_each_shock_together():
    assert [len(page.panels) for page in grid(31).pages()] == [20, 11]
    assert ["".join(dict.fromkeys(p.row for p in page.panels)) for page in grid(9, "euv").pages()] == ["eu", "v"]
    tall = grid(1, "abcdefg")
    assert [path for path, _ in picture_files(tall, "x.svg")] == ["x.svg", "x-2.svg"]
    [(_, data)] = picture_files(tall, "x.pdf")
    assert b"/Count 2" in data


def test_a_pdf_embeds_real_fonts_holds_no_bitmap_and_repeats():
    verdicts = np.array([["unique", "none"], ["none", "indeterminate"]])
    picture = VerdictMap("a", np.arange(2.0), "b", np.arange(2.0), verdicts)
    data = image(picture, "pdf")
    assert (b"/FontFile2" in data, b"/Type3" in data, b"/Subtype /Image" in data) == (True, False, False)
    assert image(picture, "pdf") == data
    for patch, verdict in zip(figure(picture).axes[0].patches, ("unique", "indeterminate", "none")):
        inside = [[patch.get_path().contains_point((x, y)) for y in (0.2, 0.8)] for x in (0.2, 0.8)]
        assert inside == (verdicts == verdict).tolist()


def test_variants_name_their_shock(cli):
    out = cli("irf", MODELS / "rbc.mod", "--vary", "rho=0.5,0.9", "--var", "y", "--plot").out
    assert "Responses to productivity shock (e)" in out
