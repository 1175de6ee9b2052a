"""What Octave lacks or does differently. The expected values follow MATLAB's documentation."""

import pytest
import snippets
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text import patterns
from lede_cli.matlab.library.text.display import display_text
from lede_cli.matlab.unknown import Unknown

TABLE = "y = [1; 2.5; 3]; T = table(y, {'a'; 'b'; 'c'}, 'VariableNames', {'y', 'name'});"
CASES = [
    ("", "sprintf('%d|%s', 1.5, pi)", "'1.500000e+00|3.141593e+00'"),
    ("", "sprintf('%2$s %1$s', 'a', 'b')", "'b a'"),
    ("", 'sprintf("%s:%d", "a", 1)', '"a:1"'),
    ("", "mat2str(['ab'; 'cd'])", "'[''ab'';''cd'']'"),
    ("", "string([1 2.5])", '["1" "2.5"]'),
    ("", "string({'a'; 'b'})", '["a"; "b"]'),
    ("", 'char(["a" "bc"])', "['a '; 'bc']"),
    ("", "strcat(\"a \", 'b')", '"a b"'),
    ("", 'strlength(["a" "bc"])', "[1 2]"),
    ("", "contains({'gdp', 'c'}, 'D', 'IgnoreCase', true)", "[true false]"),
    ("", r"sprintf('%d\n')", "newline"),
    ("", "mat2str(zeros(0, 3))", "'zeros(0,3)'"),
    ("", "regexp('y_e', '(.)_(.)', 'tokens', 'once')", "{'y', 'e'}"),
    ("", "regexp('ab', 'b', 'tokens')", "{{'b'}}"),
    ("", "cell2struct({1; 2}, char('a', 'bc'))", "struct('a', 1, 'bc', 2)"),
    ("", "count('banana', 'an')", "2"),
    ("", "pad({'a', 'bc'})", "{'a ', 'bc'}"),
    ("", "pad('a', 3, 'left', '0')", "'00a'"),
    ("", "strip('00a0', 'left', '0')", "'a0'"),
    ("", "split('a,b', ',')", "{'a'; 'b'}"),
    ("", 'join(["a" "b"; "c" "d"], "-")', '["a-b"; "c-d"]'),
    ("", "replace('a_b', {'_', 'b'}, {' ', 'c'})", "'a c'"),
    ("", "erase('y_e', '_e')", "'y'"),
    ("", "append('a ', 'b')", "'a b'"),
    ("", "{extractBefore('y_e', '_'), extractAfter('y_e', 1)}", "{'y', '_e'}"),
    ("", "compose('%.1f', [1 2])", "{'1.0', '2.0'}"),
    ("", 'ismember("b", ["a" "b"])', "true"),
    ("", "regexp('ab', '((a)b)', 'tokens', 'once')", "{'ab'}"),
    ("[~, first, back] = unique([9 2 9]);", "[first; back]", "[2; 1; 2; 1; 2]"),
    ("[~, at] = ismember(1, [1 1]);", "at", "1"),
    ("m = containers.Map('a', 1); save f m; m('a') = 2; load f;", "m('a')", "1"),
    (TABLE, "T.y(2)", "2.5"),
    (TABLE, "[size(T), height(T), width(T)]", "[3 2 3 2]"),
    (TABLE, "T.Properties.VariableNames", "{'y', 'name'}"),
    (TABLE, "table2cell(T(T.y > 2, {'name'}))", "{'b'; 'c'}"),
    (TABLE, "T{2:end, 'y'}", "[2.5; 3]"),
    (TABLE + "U = T; U.z = 2 * y; U.y(1) = 0;", "[T.y, U.y, U.z]", "[1 0 2; 2.5 2.5 5; 3 3 6]"),
    (TABLE + "T.Properties.VariableNames = {'p', 'q'};", "T.p", "y"),
    (TABLE + "writetable(T, 't.csv');", "fileread('t.csv')", r"sprintf('y,name\n1,a\n2.5,b\n3,c\n')"),
    (TABLE + "writetable(T, 't.csv');", "table2cell(readtable('t.csv'))", "table2cell(T)"),
    (TABLE + "writetable(T, 't.xlsx');", "table2struct(readtable('t.xlsx'))", "table2struct(T)"),
    ("A = magic(3); T = array2table(A);", "T.A2", "A(:, 2)"),
    ("T = cell2table({1, 'a'; 2, 'b'}, 'RowNames', {'p', 'q'});", "table2array(T('q', 1))", "2"),
    ("writecell({'y', 'c'; 1, 2; 3, []}, 'c.csv');", "mat2str(readmatrix('c.csv'))", "'[1 2;3 NaN]'"),
    ("writematrix(magic(4), 'm.txt', 'Delimiter', 'tab');", "readmatrix('m.txt', 'Range', 'B2:C3')", "[11 10; 7 6]"),
    ("xlswrite('b.xlsx', magic(3), 'data', 'B2');", "xlsread('b.xlsx', 'data', 'C2:D3')", "[1 6; 5 7]"),
    ("xlswrite('b.xlsx', 1); xlswrite('b.xlsx', 2, 2);", "[xlsread('b'), xlsread('b', 2)]", "[1 2]"),
    ("xlswrite('b.xlsx', {'y', '=A2'; 1, 2}); [n, t] = xlsread('b.xlsx');", "{n, t}", "{[1 2], {'y', '=A2'}}"),
]


@pytest.mark.parametrize(("setup", "expression", "expected"), CASES)
def test_documented_value(setup, expression, expected, tmp_path):
    interpreter = snippets.run(setup, tmp_path)
    assert snippets.described(interpreter.evaluate(expression)) == snippets.described(interpreter.evaluate(expected))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("5", "     5"),
        ("-pi", "   -3.1416"),
        ("1e-5", "   1.0000e-05"),
        ("[0.5 0; NaN 2]", "    0.5000         0\n       NaN    2.0000"),
        ("[1000.5 2]", "   1.0e+03 *\n\n    1.0005    0.0020"),
        ("'ab'", "    'ab'"),
        ("[]", "     []"),
        ("true", "  logical\n\n   1"),
        ("{1, 'a'}", "  1×2 cell array\n\n    {[1]}    {'a'}"),
        ("struct('a', 1:2, 'bc', eye(2))", "  struct with fields:\n\n     a: [1 2]\n    bc: [2×2 double]"),
    ],
)
def test_display(expression, shown):
    assert display_text("x", snippets.start().evaluate(expression)) == f"x =\n\n{shown}\n\n"


def test_printing():
    output = snippets.run(TABLE + r"fprintf('%d\n', 1); disp('a'); disp([1 2]); disp(T(2, :))").output
    assert "".join(output) == "1\na\n     1     2\n     y     name\n    ___    ____\n\n    2.5    'b'\n"


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.floats(allow_nan=False))
def test_seventeen_digits_give_a_number_back(number):
    interpreter = snippets.start()
    for writer, arguments in (("sprintf", ["%.17g", number]), ("num2str", [number, 17.0]), ("mat2str", [number, 17.0])):
        assert interpreter.call("str2double", interpreter.call(writer, arguments)[:1])[0] == number


@pytest.mark.parametrize(
    "expression", ["unique([1 1], 'legacy')", "regexprep('a', 'a', '${upper($0)}')", "readmatrix('a.csv', 'Other', 1)"]
)
def test_an_option_that_lede_lacks_is_not_ignored(expression):
    assert isinstance(snippets.run(f"r = {expression};").workspace.get("r"), Unknown)


@pytest.mark.parametrize(
    "expression",
    ["blanks(1e12)", "cell(1e6)", "sprintf('%99999999999d', 1)", "pad('a', 1e12)", "regexp('a', '(a{9999}){9999}')"],
)
def test_sizes_are_bounded(expression):
    with pytest.raises(LimitError):
        snippets.run(f"r = {expression};")


def test_a_runaway_pattern_is_stopped(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS", 0.01)
    with pytest.raises(LimitError):
        snippets.run("r = regexp([repmat('a', 1, 80) '!'], '^(a|aa)+$');")


def test_a_damaged_or_vast_workbook_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "vast.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "vast.xlsx").read_bytes()[:900])
    with pytest.raises(LimitError):
        snippets.run("r = xlsread('vast.xlsx');", tmp_path)
    with pytest.raises(MatlabError, match="damaged"):
        snippets.run("r = xlsread('cut.xlsx');", tmp_path)
