import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from snippets import run

from lede_cli.matlab.files import Files
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.tex import readable
from lede_cli.matlab.unknown import Unknown
from lede_cli.report.drawings import Cell, Drawing
from lede_cli.report.terminal_plots import drawn


def pictures(text):
    interpreter = run(text)
    assert interpreter.passed_over == []
    return interpreter.shared(Figures).pictures()


def charts(text):
    ((_, drawing),) = pictures(text)
    return drawing.charts


def chart(text):
    (only,) = charts(text)
    return only


def result(text):
    value = run(text).base.get("r")
    return value.tolist() if isinstance(value, np.ndarray) else value


def names(chart):
    return list(chart.legend.entries)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("[4 5 6]", [([1, 2, 3], [4, 5, 6])]),
        ("[0 1], [4; 5]", [([0, 1], [4, 5])]),
        ("[1 2; 3 4]", [([1, 2], [1, 3]), ([1, 2], [2, 4])]),
        ("[7 8], [1 2; 3 4]", [([7, 8], [1, 3]), ([7, 8], [2, 4])]),
        ("1:3, [1 2 3; 4 5 6]", [([1, 2, 3], [1, 2, 3]), ([1, 2, 3], [4, 5, 6])]),
        ("[1 2; 3 4], [7 8]", [([1, 3], [7, 8]), ([2, 4], [7, 8])]),
        ("1:2, 3:4, 'r', 5:6, 7:8, 'LineWidth', 2", [([1, 2], [3, 4]), ([5, 6], [7, 8])]),
        ("3:4, 'r', 5:6, 'b'", [([1, 2], [3, 4]), ([1, 2], [5, 6])]),
        ("gca, 2, 3", [([2], [3])]),
        ("[1+2i 3+4i]", [([1, 3], [2, 4])]),
        ("[]", []),
    ],
)
def test_the_forms_of_plot(arguments, expected):
    marks = chart(f"plot({arguments}); text(0, 0, 'a')").marks
    assert [(mark.x.tolist(), mark.y.tolist()) for mark in marks] == expected


@pytest.mark.parametrize(
    ("arguments", "colour", "dash", "marker"),
    [
        ("'r--'", (1, 0, 0), "--", ""),
        ("'-.k'", (0, 0, 0), "-.", ""),
        ("'b.-'", (0, 0, 1), "-", "."),
        ("'go'", (0, 1, 0), "", "o"),
        ("'black:'", (0, 0, 0), ":", ""),
        ("'r', 'Color', [0 .5 0], 'LineSt', ':'", (0, 0.5, 0), ":", ""),
        ("'Color', '#FF00FF', 'Nonsense', {1}, 'LineWidth', 'thick'", (1, 0, 1), "-", ""),
    ],
)
def test_line_styles(arguments, colour, dash, marker):
    style = chart(f"plot(1:2, {arguments})").marks[0].style
    assert (style.colour, style.dash, style.marker) == (colour, dash, marker)


def test_hold_keeps_what_plot_would_replace():
    assert chart("plot(1:2); title('a'); plot(1:3)").title == ""
    held = chart("plot(1:2); title('a'); hold on; plot(1:3); hold off; line([0 1], [0 1]); yline(0)")
    assert (len(held.marks), held.title) == (4, "a")
    assert held.marks[0].style.colour != held.marks[1].style.colour


def test_figures_come_in_order_of_creation_and_closed_ones_count():
    interpreter = run("figure(3); plot(1:2); figure('Name', 'Output'); plot(1:3); close all; figure;")
    figures = interpreter.shared(Figures)
    figures.add("Shock to e", Drawing())
    interpreter.run_text("figure(3); plot(1:4); figure(1); figure(3); title('again')")
    assert [name for name, _ in figures.pictures()] == ["Figure 3", "Output", "Shock to e", "Figure 3"]
    assert figures.pictures()[-1][1].charts[0].title == "again"


def test_subplots_are_reused_and_replace_those_in_the_way():
    found = charts("plot(1); subplot(2,2,1); plot(1); subplot(222); plot(2); subplot(2,2,3:4); subplot(221); title a")
    assert [(one.cell, one.title) for one in found] == [
        (Cell(2, 2, 0, 0), "a"),
        (Cell(2, 2, 1, 1), ""),
        (Cell(2, 2, 2, 3), ""),
    ]


def test_tiles():
    found = charts("tiledlayout(2, 2); nexttile; plot(1); nexttile([1 2]); plot(2); nexttile; plot(3)")
    assert [one.cell[2:] for one in found] == [(0, 0), (2, 3), (1, 1)]
    ((_, flowed),) = pictures("t = tiledlayout('flow'); for i = 1:3, nexttile; plot(i); end; title(t, 'all')")
    assert (flowed.title, flowed.charts[-1].cell) == ("all", Cell(2, 2, 2, 2))


def test_stacked_bars_pile_up_and_down():
    marks = chart("bar([1 -2 3; -1 -2 4], 'stacked')").marks
    assert [(mark.extra[0].tolist(), mark.y.tolist()) for mark in marks] == [
        ([0, 0], [1, -1]),
        ([0, -1], [-2, -3]),
        ([1, 0], [4, 4]),
    ]


def test_grouped_bars_do_not_overlap():
    first, second = chart("bar([10 20], [1 2; 3 4])").marks
    assert (first.x + second.x).tolist() == [20, 40]
    assert (first.x + first.extra[1] / 2 <= second.x - second.extra[1] / 2).all()


@pytest.mark.parametrize(
    ("legend", "expected"),
    [
        ("legend('a', 'b')", [(0, "a"), (1, "b")]),
        ("legend({'a', '', 'c'}, 'Location', 'best')", [(0, "a"), (2, "c")]),
        ("legend(char('a', 'bb'), 'FontSize', 8)", [(0, "a"), (1, "bb")]),
        ('legend(["a" "b"])', [(0, "a"), (1, "b")]),
        ("legend(h([3 1]), 'c', 'a')", [(2, "c"), (0, "a")]),
        ("legend([h(2) h(3)], {'b', 'c'})", [(1, "b"), (2, "c")]),
        ("h(2).DisplayName = 'b'; legend show", [(1, "b")]),
        ("set(h(1), 'HandleVisibility', 'off'); legend('b')", [(1, "b")]),
        ("h(1).Annotation.LegendInformation.IconDisplayStyle = 'off'; legend('b')", [(1, "b")]),
        (r"l = legend('\pi_t'); l.Interpreter = 'none';", [(0, r"\pi_t")]),
    ],
)
def test_legends(legend, expected):
    assert names(chart(f"h = plot([1 2 3; 4 5 6]); {legend}")) == expected


def test_handles_by_dot_and_by_number():
    found = chart("""
        for i = 1:2, p(i) = plot([i i]); hold on; end
        set(p(2), 'Color', 'r'); h = plot(1:2); h.LineStyle = '--';
        ax = gca; ax.XAxis.FontSize = 9; ax.YLim = [0 5]; ax.Title.String = 'a'; ax.XLim(2) = 7; ax.Whatever = 1;
        set(get(gca, 'XLabel'), 'String', 'quarters'); set(findobj(gcf, 'Type', 'line'), 'Marker', 'o');
    """)
    assert (found.marks[1].style.colour, found.marks[2].style.dash) == ((1, 0, 0), "--")
    assert (found.limits("x"), found.limits("y"), found.title, found.x.label) == ((1, 7), (0, 5), "a", "quarters")
    assert [mark.style.marker for mark in found.marks] == ["o"] * 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("plot(1:40, linspace(-0.13, 0.87, 40)); r = axis;", [[0, 40, -0.2, 0.9]]),
        ("plot([1 2.5], [3 4]); axis tight; r = xlim;", [[1, 2.5]]),
        ("plot(1:3); ylim([-1 inf]); r = get(gca, 'YLim');", [[-1, 3]]),
        ("h = plot([4 5]); r = get(h, 'YData');", [[4, 5]]),
        ("h = plot(ones(2, 3)); r = [length(h), numel(findobj('Type', 'line'))];", [[3, 3]]),
        ("f = figure; a = ishandle(f); close(f); r = [a, ishandle(f), ishandle(77)];", [[True, False, False]]),
        ("h = histogram([1 2 2 3], [0 2 3]); r = h.Values;", [[1, 3]]),
        ("r = gray(3);", [[0] * 3, [0.5] * 3, [1] * 3]),
        ("[n, c] = hist([1 2 2 3 5], 4); r = [n; c];", [[3, 1, 0, 1], [1.5, 2.5, 3.5, 4.5]]),
        ("r = hist([-9; 0.5; 0.6; NaN; Inf], [0 1 2]);", [[2, 1, 1]]),
        ("[n, c] = hist([0 0; 1 4; 4 4], 2); r = [n c];", [[2, 1, 1], [1, 2, 3]]),
        ("[n, c] = hist([5 5], 3); r = [n; c];", [[0, 2, 0], [4, 5, 6]]),
    ],
)
def test_what_can_be_read_back(text, expected):
    assert result(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "r = get(gca, 'TightInset');",
        "r = get(0, 'PointerLocation');",
        "plot(1:3); r = xticks;",
        "plot(no_such_function(1)); r = ylim;",
        "h = histogram(1:9); r = h.Values;",
        "r = hist(no_such_function(1));",
        "[r, y] = stairs(1:3);",
        "r = hist([5 5], 4);",
        "r = 2 * area;",
        "r = 1 - alpha;",
        "r = contour([1 2; 3 4]);",
    ],
)
def test_what_lede_does_not_have_is_unknown(text):
    assert isinstance(result(text), Unknown)


def test_unknown_data_is_not_drawn_and_the_figure_says_so():
    found = chart("plot(1:2, no_such_function(1), 1:2, 3:4); legend('lost', 'kept'); title(no_such_function(2))")
    assert ([mark.y.tolist() for mark in found.marks], names(found), found.title) == ([[3, 4]], [(0, "kept")], "?")
    assert "1 series not drawn" in found.remark
    assert "no_such_function" in found.remark
    assert chart("h = plot(1:2); set(h, 'YData', no_such_function(1))").marks == []
    assert names(chart("plot(no_such_function(1)); hold on; plot(1:2); legend('a', 'b', 'c')")) == []


def test_a_panel_with_no_known_place_does_not_spill_into_another():
    ((_, drawing),) = pictures("subplot(2, 1, 1); plot(1:2); subplot(2, 1, no_such_function(1)); plot(5:9)")
    assert [mark.y.tolist() for one in drawing.charts for mark in one.marks] == [[1, 2]]
    assert "not drawn" in drawing.remark


def test_styling_never_stops_a_run_or_prints():
    interpreter = run("""
        plot(1:2, 1:3), xlim([2 1]), set(99, 'a'), legend(1, 2, 3), axis nonsense, box on, orient landscape
        pie(1:3), colormap nonsense, set(0, 'DefaultAxesFontSize', 9), datetick('x'), subplot(0, 0, 0), title()
        r = 1;
    """)
    assert (interpreter.base.get("r"), interpreter.passed_over, interpreter.output) == (1, [], [])


def test_a_figure_is_saved_as_it_was_and_only_when_asked(tmp_path):
    interpreter = run("")
    files = interpreter.files = Files(str(tmp_path), write=True)
    interpreter.run_text("""
        plot(1:2); title('before'); print -dsvg one; title('after'); saveas(gcf, 'two.png'); print('three', '-depsc2');
        exportgraphics(gca, 'four.pdf'); exportgraphics(gcf, 'four.pdf', 'Append', true); saveas(gcf, 'five.fig');
    """)
    assert (files.exists("one.svg"), list(tmp_path.iterdir())) == (True, [])
    interpreter.shared(Figures).write_exports(files)
    written = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert {name: data[:4] for name, data in written.items()} == {
        "one.svg": b"<?xm",
        "two.png": b"\x89PNG",
        "three.eps": b"%!PS",
        "four.pdf": b"%PDF",
    }
    assert b"before" in written["one.svg"]
    assert b"/Count 2" in written["four.pdf"]


def test_every_kind_of_mark_can_be_rendered():
    from lede_cli.report.figures import image

    commands = """semilogy(1:3);stairs(1:3);stem(1:3, 'filled');barh(z);area(z);fill(1:3, [0 1 0], 'r');hist(z(:))
        scatter(1:3, 1:3, 9, 1:3);histogram(z);errorbar(1:3, [1 1 1]);xline(1, '--', 'a');contour(z, [2 2]);contourf(z)
        surf(z);mesh(z);plot3(1:3, 1:3, 1:3);imagesc(z), colorbar;yyaxis right, plot(1:3)""".replace("\n", ";")
    panels = [f"subplot(5, 4, {n}), {command}" for n, command in enumerate(commands.split(";"), 1)]
    ((_, drawing),) = pictures("z = [1 2 3; 4 5 7];\n" + "\n".join(panels))
    assert [(bool(one.marks), one.remark) for one in drawing.charts] == [(True, "")] * len(panels)
    assert image(drawing, "svg").startswith(b"<?xml")
    assert "only a file can show the right axis" in " ".join(drawn(drawing, 60, False).split())


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        (r"\pi_t", "πₜ"),
        (r"$\hat{y}_{t+1}$", "ŷₜ₊₁"),
        (r"\Deltay^*", "Δy*"),
        (r"\sigma^2 = 0.5\%", "σ² = 0.5%"),
        (r"$\frac{C}{Y+G}$", "C/(Y+G)"),
        (r"\fontsize{12}{\bf Output}", "Output"),
        ("y_gap", "y_gap"),
        (r"y\_t", "y_t"),
        (r"\phi_{\pi}", "φ_π"),
        ("US$ 5", "US$ 5"),
        (r"\input{/etc/x", "input/etc/x"),
    ],
)
def test_tex_becomes_unicode(label, expected):
    assert readable(label) == expected


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*"{}_^$\\ a1", r"\hat", r"\frac", r"\color", "{" * 500])).map("".join))
def test_any_tex_gives_text_of_bounded_length(label):
    assert len(readable(label)) <= 2 * len(label)
