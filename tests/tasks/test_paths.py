"""Perfect foresight. The small cases are Dynare's numbers."""

import numpy as np
import pytest
from helpers import close, example, model, notes, source

import lede_cli as lede

TWO = "var k f; varexo e; parameters a; a = 3; model; k = .5*k(-1) + e; f = .5*f(+1) + e; end;\n"
ECHO = "var y; varexo e; parameters a; a = 3; model; y = e; end; initval; e = 2; end;\n"


def test_brock_mirman_from_a_tenth_of_its_capital():
    loaded = example("brock_mirman")
    k = loaded.path(start={"k": loaded.steady()["k"] / 10})["k"]
    assert k[1:] == close(0.36 * 0.96 * k[:-1] ** 0.36, 1e-12)


def test_initval_alone_fixes_both_ends():
    loaded = model(TWO + "initval; k = 8; f = 16; end; simul(periods=4);")
    assert close(np.array([[8, 4, 2, 1, 0.5], [16, 1, 2, 4, 8]])) == loaded.path().values.T
    assert "no steady state" in notes(loaded)
    assert "which would be k = 0 and f = 0" in notes(loaded)


def test_a_permanent_shock_and_a_short_horizon():
    loaded = model(TWO + "endval; e = 1; end; steady; perfect_foresight_setup(periods=3); perfect_foresight_solver;")
    assert close(np.array([[0, 1, 1.5, 1.75], [0, 2, 2, 2]])) == loaded.path().values.T
    assert "horizon may be too short" in notes(loaded)
    assert len(loaded.path(periods=60)["k"]) == 61


def test_histval_and_predetermined_variables():
    text = "var k y z; predetermined_variables k; model; k(+1) = .5*k; y = k; z = z(-2); end;"
    path = model(text + "histval; k(0) = 8; z(-1) = 5; end; simul(periods=2);").path()
    assert [*path["y"][1:], *path["z"][1:]] == close([8, 4, 5, 0])


@pytest.mark.parametrize(
    ("lines", "path"),
    [
        ("v = [7; 8];\nshocks; var e; periods 1 2:3, 4:5; values -1 (a) (v); end;", [-1, 3, 3, 7, 8, 2]),
        ("mshocks; var e; periods 2; values 1.5; end;", [2, 3, 2, 2, 2, 2]),
        ("perfect_foresight_setup(periods=6);\noo_.exo_simul(3, 1) = 9;", [2, 2, 9, 2, 2, 2]),
    ],
)
def test_known_shocks(lines, path):
    solver = "perfect_foresight_solver;" if "setup" in lines else "simul(periods=6);"
    assert model(f"{ECHO}{lines}\n{solver}").path()["y"][1:] == close(path)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("shocks; var e; periods 1:2; values 1 2; end;", "1 periods or ranges and 2 values"),
        ("shocks; var e; periods 300; values 1; end;", "past the horizon"),
        ("perfect_foresight_setup(periods=6);\noo_.exo_simul(:, 1) = mystery(6, 1);", "mystery"),
    ],
)
def test_wrong_shocks(lines, message):
    with pytest.raises(lede.ModelError, match=message):
        model(ECHO + lines).path()


def test_the_zero_lower_bound_by_tag_and_by_max():
    by_tag = example("lower_bound").path()
    text = (
        source("lower_bound")
        .replace(", mcp='i > 0'", "")
        .replace("i = rate + phi_pi*pi", "i = max(0, rate + phi_pi*pi)")
    )
    assert by_tag.values == close(model(text).path().values, 1e-9)
    assert by_tag["i"][1:5] == close([0] * 4)


def test_a_bound_is_ignored_without_lmmcp_as_in_dynare():
    loaded = model(source("lower_bound").replace("(lmmcp)", ""))
    assert loaded.path()["i"].min() < -0.5
    assert "lmmcp" in notes(loaded)


def test_an_upper_bound_from_a_parameter():
    text = "var y; varexo e; parameters top; top = 2; model; [mcp='-1 < y < top'] y = e; end;"
    assert model(text).path(shocks={"e": [1, 5, -5]}, periods=3)["y"][1:] == close([1, 2, -1])


def test_the_linear_path_is_exact_for_a_linear_model():
    text = """var x y; varexo e; model; x = 1 + .3*x(-2) + .4*x(+2) + e(-1) + .1*y; y = .5*y(-1) + e(+1); end;
        steady; shocks; var e; periods 3:5; values 1; end;"""
    linear, stacked = (model(text).path(linear=flag, start={"y": 2}) for flag in (True, False))
    assert linear.values == close(stacked.values, 1e-9)


def test_a_large_change_is_reached_by_homotopy():
    text = source("transition").replace("A = 1.1", "A = 40").replace("periods=80", "periods=300")
    c, k, y = model(text).path().values.T
    assert (c + k)[1:] == close(y[1:] + 0.9 * k[:-1])
    assert c[2:] / c[1:-1] == close(0.96 * (0.33 * y[2:] / k[1:-1] + 0.9), 1e-9)


def test_no_path_or_many():
    with pytest.raises(lede.SearchError, match="In period 2"):
        model("var y; varexo e; model; y = log(1 + e); end;").path(shocks={"e": [0, -2]})
    with pytest.raises(lede.SearchError, match="do not determine `x` and `y`"):
        model("var x y; varexo e; model; x = y + e; y = x - e; end;").path(shocks={"e": [1]})
