import re

import pytest
from helpers import close, example, failure, model, notes, source

import lede_cli as lede


@pytest.mark.parametrize("name", ["rbc", "brock_mirman"])
def test_found_with_no_initval(name):
    bare = model(re.sub(r"initval;.*?end;", "", source(name)))
    assert bare.steady().values == close(example(name).steady().values)
    assert "no usable guess" in notes(bare)


@pytest.mark.parametrize(
    ("rest", "value"),
    [
        ("model(linear); y = 2 + .5*y(-1) + e; end;", 4),
        ("model; y = .5*y(-1) + e^2; end; initval; e = 3; end;", 18),
        ("model; y^3 = 8; end; initval; y = 2.0000001; end;", 2),
        ("model; y^2 = 4; end; initval; y = -1; end; initval; e = 1; end;", -2),
        ("model; y = y(-1) + e; end; initval; y = 7; end;", 7),
        ("model; log(y) = 30; end;", 10686474581524.463),
        ("model; y = a; end; steady_state_model; tmp = 4; y = tmp; y = y + 1; a = y; end;", 5),
        ("model; y = y(-1); end; initval; y = 5; end; steady_state_model; a = 1; end;", 5),
        ("model; y = 1; end; steady_state_model; y = 1 + 5e-6; end;", 1 + 5e-6),
        ("model; y = 1; end; steady_state_model; y = 3; end; steady(nocheck);", 3),
        ("model; y = 1; end; steady_state_model; y = 1.0001; end; steady(tolf=1e-3);", 1.0001),
        ("a = 1; model; y = a; end; homotopy_setup; a, 9; end; steady;", 1),
        ("model; y = e; end; initval; e = 1; end; steady; endval; e = 2; end;", 2),
        (
            "a = 1; model; y^2 = a; end; initval; y = -1; end; homotopy_setup; a, 1, 9; end; steady(homotopy_mode=1);",
            -3,
        ),
    ],
)
def test_steady_states(rest, value):
    assert model(f"var y; varexo e; parameters a; {rest}").steady()["y"] == close(value, 1e-14)


def test_logs_of_a_negative_variable_may_cancel():
    text = "var x g; varexo e; model; x = -2 + e; g = log(x) - log(x(-1)); end; initval; x = -2; end;"
    assert model(text).solve().irf(2)["e", "g"] == close([-0.5, 0.5])


@pytest.mark.slow
def test_a_variable_that_runs_off_has_no_steady_state():
    text = "var b h; model; b = 0.5*b(-1); b = exp(h); end; initval; b = 1; end;"
    assert "minus infinity" in failure(text, lede.SteadyStateError)
    text = "var c a; model; c^-2 = .95*1.02*c(+1)^-2; c + a = 1.02*a(-1) + 1; end; initval; c = 1; end;"
    assert "no finite steady state" in failure(text, lede.SteadyStateError)


def test_set_reaches_derived_parameters_and_warns_when_overridden():
    loaded = model(
        "var y; parameters a b c; a = 1; b = 2*a; c = 1; model; y = b*c; end; steady_state_model; c = 3; y = b*c; end;"
    )
    assert loaded.steady(a=2)["y"] == 12
    assert [note.message for note in loaded.notes] == [
        "steady_state_model replaces the value that the file gives to `c`"
    ]
    assert loaded.steady(c=5)["y"] == 6
    assert "overrides the value" in notes(loaded)


def test_load_params_and_steady_state(tmp_path):
    (tmp_path / "saved.txt").write_text("a 9\ny -2.9\n")
    text = "var y; parameters a; model; y^2 = a; end; load_params_and_steady_state('saved.txt');"
    assert model(text, tmp_path / "m.mod").steady()["y"] == close(-3)


@pytest.mark.parametrize(
    ("equations", "guesses", "values"),
    [
        ("a = a(-1) + e; y = exp(a); x = 0;", "y = 2;", [0, 1, 0]),
        ("x = .5*x(-1) + e; a = a(-1)*exp(x); y = 2*a;", "a = 3; y = 1; x = 0.1;", [3, 6, 0]),
        ("a = a(-1) + e; y = a + 1; x = 2*y;", "a = 5;", [5, 6, 12]),
    ],
)
def test_under_a_unit_root_the_guess_for_the_level_stands(equations, guesses, values):
    assert model(f"var a y x; varexo e; model; {equations} end; initval; {guesses} end;").steady().values == close(
        values
    )


def test_a_level_that_only_a_matlab_program_fixes(tmp_path):
    (tmp_path / "m_steadystate.m").write_text("function ys = m_steadystate()\nys = 2;\n")
    assert model("var p; varexo e; model; p = p(-1)*exp(e); end;", tmp_path / "m.mod").steady()["p"] == 2


def test_resid_keeps_the_parameters_of_the_formulas():
    text = "var y; varexo e; parameters b; b = 1; model; y = e; end; steady_state_model; b = 3; y = 0; end;"
    assert model(text + "resid; shocks; var e; stderr b; end;").solve().irf(1)["e", "y"] == [3]
