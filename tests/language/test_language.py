"""The rules of the model language. Where Dynare gives a number, the expected value is Dynare's."""

import math

import numpy as np
import pytest
from helpers import AR1, close, failure, model, notes, value_after

import lede_cli as lede


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^-3^2", 1 / 512),
        ("3>2>1", 0),
        ("1+1<3", 1),
        ("2==2<3", 0),
        (".5+5.", 5.5),
        ("007", 7),
        ("0^0", 1),
        ("3--2", 5),
        ("2*1d-3", 0.002),
        ("0*b+1", 1),
        ("b/b", 1),
        ("EXP(0)/* a comment */+1 // another\n + 1 % and another\n", 3),
    ],
)
def test_expressions_in_assignments_and_equations(expression, value):
    assert value_after(f"a = {expression};") == close(value)
    assert model(f"var y; parameters b; model; y = {expression}; end;").steady()["y"] == close(value)


def test_declarations():
    loaded = model("""VAR y $y_{t}$ (long_name='a; b % c // d', grp="g"), Y c,; var y; varexo e, unused;
        MODEL; y = e; Y = 2*e; c - 3*e; END;""")
    assert (loaded.variables, loaded.shocks) == (("y", "Y", "c"), ("e", "unused"))
    assert loaded.script.model.variables[0].long_name == "a; b % c // d"
    assert "declared twice" in notes(loaded)


@pytest.mark.parametrize(
    "name",
    "lambda pi beta gamma E I S N in is def None eps _u mean std data agent choose maximize markov states".split(),
)
def test_ordinary_names(name):
    as_parameter = model(f"var y; parameters {name};\n{name} = 3;\nmodel; y = 2*{name}; end;")
    as_variable = model(f"var {name}; model;\n{name} = 3 + 0.5*{name}(-1); end; initval;\n{name} = 1; end;")
    assert as_parameter.steady()["y"] == as_variable.steady()[name] == 6


def test_assignment_is_immediate():
    assert value_after("b = 1; a = 2*b; b = 5;") == 2
    assert value_after("a = pi;") == math.pi


@pytest.mark.parametrize(
    ("right", "response"),
    [
        ("x(1) - x(+1) + x(0) - x + x (- 1)", [0, 1, 0.5, 0.25]),
        ("x(+2)", [0.25, 0.125, 0.0625, 0.03125]),
        ("x(-3)", [0, 0, 0, 1]),
        ("e(+1)", [0, 0, 0, 0]),
        ("e(-2)", [0, 0, 1, 0]),
        ("p(+1)*x", [2, 1, 0.5, 0.25]),
        ("-m^2", [-2, -1, -0.5, -0.25]),
        ("expectation(-1)(x)", [0, 0.5, 0.25, 0.125]),
        ("diff(x)", [1, -0.5, -0.25, -0.125]),
        ("diff(diff(x))", [1, -1.5, 0.25, 0.125]),
        ("m/steady_state(2*m)", [0.5, 0.25, 0.125, 0.0625]),
    ],
)
def test_timing_and_operators(right, response):
    text = f"var x y; varexo e; parameters p; p = 2; model; #m = x + 1; x = .5*x(-1) + e; y = {right}; end;"
    responses = model(text).solve().irf(4)
    assert responses.variables == ("x", "y")
    assert responses["e", "y"] == close(response)


def test_states_are_named_by_their_dates():
    assert model("var p; varexo e; model; p = 0.1*p(-3) + e(-1); end;").solve().states == (
        "p(-1)",
        "p(-2)",
        "p(-3)",
        "e(-1)",
    )


def test_a_literal_zero_makes_no_lead_but_a_parameter_does():
    text = "var y; parameters p; p = 0; model; y = {}*y(+1); end;"
    assert [model(text.format(factor)).check().needed for factor in ("0", "p")] == [0, 1]


def test_predetermined_variables():
    responses = (
        model("var k y; varexo e; predetermined_variables k; model; k(+1) = .5*k + e; y = k; end;").solve().irf(2)
    )
    assert responses.values.ravel() == close([1, 0.5, 0, 1])


def test_static_and_dynamic_tags():
    solution = model("var x; varexo e; model; [static] x = 3; [dynamic] x = x(-1) + e; end;").solve()
    assert (solution.steady_state["x"], solution.policy["x", "x(-1)"]) == (3, 1)
    assert "does not satisfy" in failure("var x; model; [static] x = 3; [dynamic] x = 4; end;", lede.SteadyStateError)


def test_on_the_fly_declarations_and_several_blocks():
    loaded = model("model; [endogenous='k'] k = i|e + d|p*k(-1); end; model(linear); i = u|x; end; d = 0.5;")
    assert loaded.solve().irf(2)["u", "k"] == close([1, 0.5])


def test_change_type():
    loaded = model(
        "var y; parameters a; a = 1; change_type(var) a; change_type(parameters) y; y = 6; model; y = 2*a; end;"
    )
    assert loaded.steady()["a"] == 3


def test_deterministic_shocks_set_levels_but_have_no_responses():
    solution = model("var y; varexo_det g; varexo e; model; y = g(-1) + e; end; initval; g = 2; end;").solve()
    assert (solution.shocks, solution.steady_state["y"]) == (("e",), 2)


def test_var_log_adds_a_companion():
    solution = model("var(log) y; varexo e; model; y = 2 + .5*y(-1) + e; end; initval; y = 3; end;").solve()
    assert solution.steady_state.values == close([4, math.log(4)])
    assert solution.B.ravel() == close([1, 0.25])


TREND = "var g; varexo e; {} model; g = 1.02 + e; {}; end; initval; g = 1; k = 1; end;"


@pytest.mark.parametrize(
    ("declarations", "trending", "by_hand"),
    [
        ("trend_var(growth_factor=g) A; var(deflator=A) k;", "k = .5*k(-1) + A(+1)", "k = .5*k(-1)/g + g(+1)"),
        ("log_trend_var(log_growth_factor=g) A; var(log_deflator=A) k;", "k = .5*k(-1) + .5*A", "k = .5*(k(-1) - g)"),
    ],
)
def test_trends(declarations, trending, by_hand):
    removed, expected = (
        model(TREND.format(declarations, trending)).solve(),
        model(TREND.format("var k;", by_hand)).solve(),
    )
    assert removed.irf(3).values == close(expected.irf(3).values)
    assert removed.steady_state.values == close(expected.steady_state.values)


def test_unbalanced_growth_is_refused():
    assert "balanced growth" in failure(
        TREND.format("trend_var(growth_factor=g) A; var(deflator=A) k;", "k = .5*k(-1) + 1")
    )


def test_loglinear():
    text = "var y; varexo e; model; y = 2 + .5*y(-1) + e; end; shocks; var e; stderr .1; end; stoch_simul(loglinear);"
    solution = model(text).solve()
    assert (solution.steady_state["y"], solution.irf(1)["e", "y"][0]) == close((math.log(4), 0.025))
    assert "positive steady state" in failure(text.replace("2 +", ""))


TWO_SHOCKS = "var x y; varexo e u; parameters b; b = 2; model; x = e; y = u; end;"


@pytest.mark.parametrize(
    ("blocks", "covariance"),
    [
        ("shocks; var e; stderr -b; end; b = 5;", [4, 0, 0, 0]),
        ("shocks; corr e, u = .5; var e = 4; var u = 9; end; shocks; var e = 16; end;", [16, 3, 3, 9]),
        ("shocks; corr e, u = .5; end; shocks; var e = 4; var u = 9; end;", [4, 0, 0, 9]),
        ("shocks; var e = 4; var u = 9; var e, u = 6; end;", [4, 6, 6, 9]),
        ("shocks; var e = 4; end; shocks(overwrite); var u = 1; end;", [0, 0, 0, 1]),
        ("Sigma_e = [4 (b + 1); 9];", [4, 3, 3, 9]),
        ("Sigma_e = [4; 3 9];", [4, 3, 3, 9]),
        ("M_.Sigma_e(2, 2) = 9;", [0, 0, 0, 9]),
    ],
)
def test_shocks_blocks(blocks, covariance):
    assert model(f"{TWO_SHOCKS}\n{blocks}").solve().moments().covariance.values.ravel() == close(covariance)


def test_correlated_shocks_are_ordered_by_declaration():
    loaded = model(TWO_SHOCKS + "shocks; corr e, u = .5; var e = 4; var u = 9; end;")
    assert loaded.solve().irf(1).values.ravel() == close([2, 1.5, 0, np.sqrt(6.75)])
    assert loaded.solve().moments().variance_decomposition["y"] == close([25, 75])
    assert loaded.solve(std={"e": 1}).moments().correlation["x", "y"] == close(0.5)


def test_a_command_sees_the_file_at_its_first_computation():
    loaded = model(AR1 + 'stoch_simul(irf=3) y;\nrho = 0.9; model; ((( \n@#include "absent.mod"\n')
    assert loaded.solve().irf()["e", "y"] == close([2, 1, 0.5])


def test_other_statements_are_passed_over_with_one_note():
    loaded = model(
        AR1
        + "varobs y; estimated_params; rho, beta_pdf, 0.5, 0.1; end;\n"
        + "close all\nwrite_latex_dynamic_model; estimation(datafile='a b.csv', mh_replic=0);"
    )
    assert loaded.solve().verdict == "unique"
    assert [note.message for note in loaded.notes] == [
        "passed over `write_latex_dynamic_model`",
        "`estimation` is not done: this result is at the values that the file gives before it; --params takes others",
    ]


def test_statements_that_would_change_the_model_are_refused():
    assert "does not do `model_remove`" in failure(AR1 + "model_remove('a');")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: b"\xef\xbb\xbf" + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: ("// modèle …\n" + text).encode("cp1252"),
        lambda text: ("/* 表示能力 */ % 予定表\n" + text).encode("shift_jis"),
        lambda text: ("// a\n" + text).replace("\n", "\r\n").encode(),
        lambda text: ("// a\n" + text).replace("\n", "\r").replace(" ", "\t").rstrip().encode(),
    ],
)
def test_files_as_they_are_saved(saved):
    assert model(saved(AR1)).solve().irf(2)["e", "y"] == close([2, 1])


def test_characters_pasted_from_a_pdf():
    loaded = model(AR1.replace("y = rho*y(-1)", "[name=‘ar’] y\u00a0= rho*y(−1)") + "// it’s – fine")
    assert loaded.solve().policy["y", "y(-1)"] == 0.5
    assert "m.mod:2:14: read the typographic character U+2018 as `'`, and 3 more" in notes(loaded)


def test_nostrict_on_the_first_line():
    loaded = model("// --+ options: nostrict +--\nvar y spare; model; y = 2; end; initval; other = 1; end;")
    assert (loaded.variables, loaded.steady()["y"]) == (("y",), 2)


def test_a_block_that_dynare_would_hoist_draws_a_warning():
    assert "Dynare would use it" in notes(model(AR1 + "stoch_simul;\nsteady_state_model; y = 0; end;"))


def test_a_comment_left_open_hides_the_rest_with_a_warning():
    loaded = model(AR1 + "/* rho = 0.9;")
    assert (loaded.solve().A[0, 0], "never closed" in notes(loaded)) == (0.5, True)
