"""What MATLAB code changes in Dynare's workspace reaches the next result, or stops it."""

import numpy as np
import pytest
from helpers import close, model

import lede_cli as lede
from lede_cli.matlab.unknown import Unknown

PATH = "var x; varexo e; parameters r; r = 0.5; model; x = r*x(-1) + e; end;\n"
SHOCK = "shocks; var e; periods 1; values 1; end;\n"
GROWTH = """var y; varexo e; parameters b; b = 2; model; log(y) = 0.5*log(y(-1)) + 0.5*log(b) + e; end;
    initval; y = 2; end; shocks; var e = 1; end;\n"""


@pytest.mark.parametrize(
    ("lines", "first"),
    [
        (SHOCK + "M_.det_shocks(1).value = 4;", 4),
        (SHOCK + "M_.det_shocks = [];", 0),
        (SHOCK + "M_.det_shocks = [];\nshocks; var e; periods 1; values 3; end;", 3),
        ("M_.det_shocks = struct('exo_det', 0, 'exo_id', 1, 'multiplicative', 0, 'periods', [1 3], 'value', 7);", 7),
        ("initval; x = 1; end; endval; x = 0; end;\nys0_(1) = 5;", 2.5),
        ("initval; x = 1; end; endval; x = 0; end;\nz = ys0_;", 0.5),
    ],
)
def test_edits_before_a_path(lines, first):
    assert model(PATH + lines + "\nsimul(periods=5);").path()["x"][1] == close(first)


@pytest.mark.parametrize(
    "line", ["M_.endo_histval(1) = 5;", "M_.det_shocks(1).value = mystery(1);", "ys0_ = mystery(1);"]
)
def test_edits_that_are_not_followed_stop_the_path(line):
    with pytest.raises(lede.ModelError, match="needs"):
        model(PATH + SHOCK + "histval; x(0) = 1; end;\n" * ("hist" in line) + line + "\nsimul(periods=5);").path()


def test_an_external_function_sees_a_global_change(tmp_path):
    (tmp_path / "level.m").write_text("function y = level(x)\nglobal G\ny = G + x;")
    text = """var y; varexo e; external_function(name=level); model; y = level(e); end;
        global G
        G = 1;
        steady;
        G = 2;
        steady;"""
    assert model(text, tmp_path / "m.mod").run().workspace["oo_"]["steady_state"] == close(2)


def test_only_stoch_simul_leaves_the_steady_state_in_logs():
    text = GROWTH + "stoch_simul(order=1, loglinear, noprint);\ndr = resol(0, M_, options_, oo_);"
    found = model(text).run().workspace
    assert (found["oo_"]["dr"]["ys"], found["dr"]["ys"]) == close((np.log(2), 2))


def test_a_value_that_is_no_number_is_a_failure_to_solve():
    text = (
        GROWTH + "stoch_simul(order=1, noprint);\nset_param_value('b', NaN);\n[~, code] = resol(0, M_, options_, oo_);"
    )
    run = model(text).run()
    assert (run.errors, run.workspace["code"]) == ([], 20)


def test_dynares_lesser_functions():
    text = """stoch_simul(order=1, noprint);
        path = irf(M_, options_, oo_.dr, 1, 3, 0, 1, 1);
        [A, B] = kalman_transition_matrix(oo_.dr, 1, 1, 1);
        M_.params(1) = 3;
        ys = evaluate_steady_state(oo_.steady_state, M_, options_, oo_, true);
        same = isequal(M_.endo_names, {'y'});"""
    found = model(GROWTH + text).run().workspace
    assert found["path"][0] == close([2, 1, 0.5])
    assert [found[name] for name in ("A", "B", "ys", "same")] == close([0.5, 2, 3, 1])


def test_helpers_that_are_not_dynares_get_a_warning():
    loaded = model("var y; varexo e; model; y = exp(0.1*y(+2) + e); end; stoch_simul(order=1);\ng = oo_.dr.ghu(1);")
    loaded.run()
    assert [note.warning for note in loaded.notes if "order_var" in note.message] == [True]


def test_a_load_into_one_variable_spoils_no_other():
    assert model(GROWTH + "other = load('absent');").steady()["y"] == close(2)


def test_the_list_of_variables_has_no_repeats_and_reads_as_rows():
    text = "stoch_simul(order=1) y y;\nn = length(var_list_);\nv = eval(['oo_.irfs.' var_list_(1, :) '_e(1)']);"
    found = model(GROWTH + text + "\nx = lyapunov_symm(0.5, 3, 1e-10, 1.000001, 1e-15);").run().workspace
    assert (found["n"], found["v"], found["x"]) == close((1, 2, 4))


def test_a_driver_that_fails_goes_on_and_ends_in_an_error(tmp_path):
    (tmp_path / "third.m").write_text("function y = third(x)\ny = x(3);")
    (tmp_path / "main.m").write_text("y = third(1);\nz = 2;\nw = mystery(1);")
    run = lede.run(tmp_path / "main.m")
    assert run.workspace["z"] == 2
    assert [(error.place.file, error.place.line) for error in run.errors] == [("third.m", 2)]


@pytest.mark.parametrize(
    ("line", "name"),
    [("oo_ = mystery(oo_);", "v"), ("options_.order = 4;\ncode = stoch_simul(M_, options_, oo_, {});", "w")],
)
def test_results_that_were_not_replaced_are_not_read(line, name):
    text = GROWTH + "stoch_simul(order=1);\n" + line + "\nb = 2;\nv = oo_.var;\nw = y_e;"
    assert isinstance(model(text).run().workspace[name], Unknown)
