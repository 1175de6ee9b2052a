"""The options and files that shape a perfect-foresight path. Numbers marked Dynare are from 5.3."""

import numpy as np
import pytest
import scipy.io
from helpers import close, model

import lede_cli as lede

FORWARD = "var y; varexo e; model; y = 0.5*y(+1) + e; end;\n"
BOTH = "var y x; varexo e; model; y = 0.5*y(-2) + e + e(-1); x = 0.5*x(+1) + y; end;\n"
ROWS = "date,y,x,e\n" + "".join(f"{1990 + n}Y,{n},{10 * n},{n / 10}\n" for n in range(1, 9))


@pytest.mark.parametrize(
    ("option", "y", "x"), [("", [2, 2, 2], [2, 2, 2]), ("=(y)", [3.25, 3.25, 4.5], [1.75, 1.5, 1])]
)
def test_differentiate_forward_vars(option, y, x):
    text = f"var y x; varexo e; model(differentiate_forward_vars{option}); y = 0.5*y(+2) + e; x = 0.5*x(+1) + e; end;"
    path = model(text + "endval; e = 1; y = 7; end; simul(periods=3);").path()
    assert (path["y"][1:], path["x"][1:]) == (close(y), close(x))  # Dynare


def test_linear_approximation_keeps_the_terminal_values_and_the_flag_does_not():
    text = "var k y; varexo e; model; log(k) = 0.5*log(k(-1)) + e; y = k^2 + 0.5*y(+1); end;"
    text += "initval; k = 1; y = 2; end; shocks; var e; periods 1; values 0.1; end;"
    loaded = model(text + "simul(periods=2, linear_approximation);")
    assert loaded.path()["y"][1:] == close([2.25, 2.1])
    assert loaded.path(linear=True)["y"][2] == close(2 + 0.1 / 0.75)


def test_mshocks_multiplies_what_earlier_blocks_left():
    text = "var y; varexo e; model; y = e; end; initval; e = 2; end; shocks; var e; periods 1; values 5; end;"
    text += "mshocks; var e; periods 1:2; values 2; end; mshocks; var e; periods 2; values 3; end; simul(periods=3);"
    assert model(text).path()["y"][1:] == close([10, 12, 2])


def test_steady_state_is_read_when_the_path_is_solved():
    text = "var y x; model; y = 0.5*y(-1); x = steady_state(y); end; initval; y = 3; end;"
    assert model(text + "perfect_foresight_setup(periods=1); steady; perfect_foresight_solver;").path()["x"][1] == 0


@pytest.mark.parametrize("rows", ["first_obs=2", "first_simulation_period=1994Y", "last_obs=7, nobs=6"])
def test_initval_file(tmp_path, rows):
    (tmp_path / "d.csv").write_text(ROWS)
    text = BOTH + f"initval_file(datafile='d.csv', {rows}); shocks; var e; periods 2; values 5; end; simul(periods=3);"
    path = model(text, tmp_path / "m.mod").path()
    assert (path["y"], path["x"]) == (close([3, 1.7, 6.9, 6.45]), close([30, 15.5125, 27.625, 41.45]))  # Dynare


def test_datafile_may_be_a_mat_file(tmp_path):
    scipy.io.savemat(tmp_path / "d.mat", {"y": np.array([0.0, 0, 8]), "e": np.array([1.0, 2, 0])})
    assert model(FORWARD + "simul(periods=2, datafile=d);", tmp_path / "m.mod").path()["y"][1:] == close([4, 6])


def test_histval_file_starts_paths_and_forecasts(tmp_path):
    (tmp_path / "d.csv").write_text(ROWS)
    loaded = model(BOTH + "histval_file(datafile='d.csv', first_obs=3);", tmp_path / "m.mod")
    assert loaded.path(periods=50)["y"][1:3] == close([1.9, 2])
    assert loaded.solve().forecast(2).mean["y"] == close([1.9, 2])


@pytest.mark.parametrize(
    ("rows", "message"),
    [("y,e\n1,1\n", "gives 1 row"), ("y\n1\n2\n3\n", "lacks values for `e`"), ("y,e\n1,x\n", "`e`, but found `x`")],
)
def test_a_bad_series_file_stops_only_the_path(tmp_path, rows, message):
    (tmp_path / "d.csv").write_text(rows)
    loaded = model(FORWARD + "simul(periods=2, datafile='d.csv');", tmp_path / "m.mod")
    assert loaded.solve().verdict == "unique"
    with pytest.raises(lede.ModelError, match=message):
        loaded.path()


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("endval(learnt_in=3); e = 1; end;", [0, 0, 2, 2]),
        ("shocks(learnt_in=2); var e; periods 4; values 8; end;", [0, 2, 4, 8]),
        ("endval; e = 1; end; endval(learnt_in=2); e = 3; end;", [2, 6, 6, 6]),
        (
            "shocks; var e; periods 3; values 4; end; shocks(learnt_in=3); var e; periods 3; values 0; end;",
            [1, 2, 0, 0],
        ),
    ],
)
def test_news_is_not_foreseen(blocks, expected):
    name = "perfect_foresight_with_expectation_errors"
    assert model(f"{FORWARD}{blocks} {name}_setup(periods=4); {name}_solver;").path()["y"][1:] == close(expected)


def test_news_starts_from_where_the_path_stands():
    text = "var k; varexo e; model; k = 0.5*k(-1) + e; end; initval; k = 8; end; endval(learnt_in=3); e = 1; end;"
    assert model(text + "simul(periods=4);").path()["k"] == close([8, 4, 2, 2, 2])
