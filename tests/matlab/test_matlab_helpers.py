"""MATLAB lines that could leave a stale value give the right one, or none."""

import pytest
from helpers import AR1, close, failure, model, value_after

import lede_cli as lede


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("a = floor(log10(1e15)) + floor(log10(1000));", 18),
        ("a = mod(0.6, 0.2) + rem(0.6, 0.2);", 0),
        ("g = 0:0.1:0.3;\nn = sum(g <= 0.3);\na = n;", 4),
        ("n = size({'p', 'q', 'r'}, 2);\na = n;", 3),
        ("n = size([1 2 3].^2', 1);\na = n;", 3),
        ("b = 1;\nset_param_value('b', 4);\nset_param_value('a', 2*b);", 8),
        ("gap = 1;\nclear('gap')\nn = exist('gap', 'var');\na = n;", 0),
        ("gap = 1;\nclear g*\nn = exist('gap', 'var');\na = n;", 0),
        ("try\nload absent\na = 1;\ncatch\na = 2;\nend", 2),
    ],
)
def test_values(lines, value):
    assert value_after(lines) == close(value)


def test_a_shocks_size_is_set_and_read():
    text = AR1 + "set_shock_stderr_value('e', get_shock_stderr_by_name('e')/8);"
    assert model(text).solve().irf(1)["e", "y"] == close([0.25])


def test_get_mean():
    assert value_after("a = 2; steady;\nm = get_mean('y');\na = 3*m;") == close(6)


@pytest.mark.parametrize(
    "lines",
    [
        "set_all_parameters(1);",
        "method_of_moments(datafile=d);",
        "estimated_params; rho, 0.9; end; identification;",
    ],
)
def test_what_lede_cannot_follow_is_refused(lines):
    assert "needs" in failure(AR1 + lines)


def test_the_names_of_variables_can_be_searched_and_counted():
    text = "var y; parameters a; model; y = a + 0.5*y(-3); end;\nn = {};\na = n;"
    assert model(text.format("strmatch('y', M_.endo_names)")).steady()["y"] == close(2)
    assert model(text.format("length(M_.endo_names)")).steady()["y"] == close(6)


@pytest.mark.parametrize(
    ("files", "lines", "response"),
    [
        ({"r.txt": "# name: q\n# type: scalar\n0.1"}, "q = 0.2;\nload r.txt\nrho = q;", 0.2),
        ({"retune.m": "function retune(n)\nevalin('base', 'M_.params(1) = 0.1;');"}, "retune(1);", 0.2),
        ({"retune.m": "function retune(n)\nset_shock_stderr_value('e', n);"}, "retune(1);", 0.5),
        ({"mean.m": "function m = mean(x)\nm = 0;"}, "r = mean([0.1 0.2]);\nrho = r;", 0),
    ],
)
def test_files_beside_the_model_leave_no_stale_value(tmp_path, files, lines, response):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert model(AR1 + lines, tmp_path / "m.mod").solve().irf()["e", "y"][1] == close(response)


def test_a_file_in_a_folder_that_is_missing_is_not_taken_from_this_one(tmp_path):
    (tmp_path / "r.txt").write_text("0.1")
    with pytest.raises(lede.ModelError):
        model(AR1 + "cd elsewhere\nload r.txt\nrho = r;", tmp_path / "m.mod").solve()
