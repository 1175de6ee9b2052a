"""Each option is obeyed, harmless or refused by name. Numbers marked Dynare are from 5.3."""

import math
import runpy

import pytest
from helpers import AR1, ROOT, close, failure, model, notes
from hypothesis import given
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli.language import keywords
from lede_cli.language.options.statements import STATEMENTS

CURVED = "var y x; varexo e; model; x = 0.8*x(-1) + e; y = exp(x(+1)); end; initval; y = 1; end;\n"
CURVED += "shocks; var e; stderr 0.2; end;\n"
BOUNDED = "var i; varexo e; model; [mcp='i>0'] i = 1 + e + 0*i(-1); end; initval; i = 1; end;\n"
BOUNDED += "shocks; var e; periods 1; values -4; end;\n"
POLICY = "var p x; varexo u; parameters b; b = 0.95; model; p = 0.5*p(+1) + 0.2*x + u; end;\n"
POLICY += "planner_objective p^2 + x^2; shocks; var u = 1; end;\n"


def test_the_page_prints_the_tables():
    page = runpy.run_path(str(ROOT / "docs" / "options_page.py"))["page"]()
    assert (ROOT / "docs" / "options.md").read_text("utf-8") == page


def test_every_table_is_of_a_statement_that_is_read():
    assert STATEMENTS.keys() <= keywords.COMMANDS | keywords.BLOCKS.keys() | {"agent", "periods"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AR1 + "stoch_simul(hp_fliter=1600);", "`hp_fliter` is not an option of `stoch_simul` that lede knows"),
        (AR1 + "steady(fast);", "`fast` is not an option of `steady`"),
        (AR1 + "check(qz_criterium=1.1);", "it is taken as that of `stoch_simul`"),
        (AR1 + "initval(quick); y = 0; end;", "`quick` is not an option of `initval`"),
        (AR1.replace("model;", "model(sparse);"), "`sparse` is not an option of `model`"),
        (AR1.replace("model;", "model; [mpc='y>0']"), "the tag `mpc` is only a label"),
        (AR1 + "options_.bandpass.on = 1;", "`bandpass.on` is not a field of `options_`"),
        ("// --+ options: nolog, hurry +--\n" + AR1, "`hurry` is not an option of the first line"),
    ],
)
def test_an_option_in_no_table_gets_a_warning_every_time(cli, text, message):
    for command in ("steady", "irf", "run"):
        result = cli(command, "-q", text=text)
        assert (result.code, message in result.err) == (0, True)


@given(st.sets(st.sampled_from([name for name, t in STATEMENTS["stoch_simul"].items() if t.kind == "harmless"])))
def test_harmless_options_change_nothing(names):
    loaded = model(AR1 + f"stoch_simul({', '.join(['order=1', *(f'{name}=3' for name in sorted(names))])});")
    assert loaded.solve().moments().variance["y"] == close(4 / 0.75)
    assert not loaded.notes


@pytest.mark.parametrize(
    ("lines", "name", "refusing", "working"),
    [
        ("stoch_simul(one_sided_hp_filter=1600);", "one_sided_hp_filter", "moments", "irf"),
        ("stoch_simul(spectral_density);", "spectral_density", "run", "moments"),
        ("options_.partial_information = 1;", "partial_information", "irf", "steady"),
        ("options_.terminal_condition = 1;", "terminal_condition", "path", "irf"),
    ],
)
def test_a_refusal_hits_only_the_results_that_would_change(cli, lines, name, refusing, working):
    result = cli(refusing, text=AR1 + lines)
    assert (result.code, f"`{name}`" in result.err) == (1, True)
    assert cli(working, text=AR1 + lines).code == 0


def test_a_refused_option_can_be_turned_off():
    text = AR1 + "options_.partial_information = 1;\noptions_.partial_information = 0;"
    assert model(text).solve().verdict == "unique"


def test_pruning_gives_variances_their_second_order_terms(cli):
    text = CURVED + "stoch_simul(order=2, pruning);"
    moments = model(text).solve(order=2).moments()
    assert moments.mean["y"] == close(1 + 0.04 / 0.36 / 2)
    assert moments.variance["y"] == close(0.64 / 9 + (0.64 / 9) ** 2 / 2)
    assert model(text).solve().moments().variance["x"] == close(0.04 / 0.36)
    assert cli("run", text=text).code == 0


@pytest.mark.parametrize(
    "lines",
    [
        "options_.bandpass.passband = [2 8];\noptions_.bandpass.indicator = 1;",
        "options_.bandpass.passband = [2 8];\nstoch_simul(bandpass_filter);",
        "stoch_simul(bandpass_filter=[2 8], hp_filter=1600);",
    ],
)
def test_the_band_of_white_noise(lines):
    assert model(AR1 + lines).solve(rho=0).moments().variance["y"] == close(4 * 0.75, 1e-8)


@pytest.mark.parametrize(
    ("lines", "rate"),
    [
        ("options_.lmmcp.status = true;\nsimul(periods=2);", 0),
        ("simul(periods=2, stack_solve_algo=7, solve_algo=10);", 0),
        ("simul(periods=2, solve_algo=10);", -3),
        ("options_.lmmcp = 1;\nsimul(periods=2);", -3),
    ],
)
def test_what_turns_bounds_on(lines, rate):
    assert model(BOUNDED + lines).path()["i"][1] == close(rate)


@pytest.mark.parametrize("line", ["options_ = mine(options_);", "options_.hp_filter = mine(1);"])
def test_options_that_a_skipped_line_may_set_are_unknown(line):
    with pytest.raises(lede.ModelError, match="options_"):
        model(AR1 + line).solve().moments()


def test_relative_irf_at_order_two(cli):
    tables = cli("run", "--format", "json", text=CURVED + "stoch_simul(relative_irf, irf=1);").tables
    assert tables["01_stoch_simul_irf"][0]["x"] == close(0.01)


def test_ramsey_policy_is_of_order_two_by_default():
    assert model(POLICY.replace("x^2;", "x^2 + p^3;") + "ramsey_policy;").at().defaults.order == 2


def test_steady_and_paths_stay_in_levels_after_loglinear(cli):
    text = "var y; varexo e; model; y = 3 + e + 0*y(-1); end; stoch_simul(loglinear); steady; simul(periods=1);"
    tables = cli("run", "--format", "json", text=text).tables
    assert (tables["02_steady_steady_state"][0]["value"], tables["03_simul_path"][1]["y"]) == close((3, 3))


@pytest.mark.parametrize(
    "lines",
    [
        "b = 0.6; ramsey_model(planner_discount=b); b = 0.1;",
        "b = 0.6; steady; ramsey_model(planner_discount=b);\nset_param_value('b', 0.1);",
        "b = 0.6; steady_state_model; b = 0.1; p = 0; x = 0; end; ramsey_model(planner_discount=b);",
        "ramsey_model(planner_discount=b);\nset_param_value('optimal_policy_discount_factor', 0.6);",
        "ramsey_model;\nset_param_value('optimal_policy_discount_factor', 0.6);",
    ],
)
def test_the_planner_discounts_by_the_value_at_its_statement(lines):
    expected = model(POLICY + "ramsey_model(planner_discount=0.6);").solve().irf(3)["u", "p"]
    assert model(POLICY + lines).solve().irf(3)["u", "p"] == close(expected)


def test_an_objective_does_not_move_a_predetermined_variable():
    text = "var k i; varexo u; {} model; {} + i + u; end; planner_objective k^2 + i^2; ramsey_model;"
    moved = model(text.format("predetermined_variables k;", "k(+1) = 0.7*k"))
    assert moved.solve().irf(3)["u", "k"] == close(model(text.format("", "k = 0.7*k(-1)")).solve().irf(3)["u", "k"])


def test_deflators():
    text = "var p z; var(deflator=p) k; varexo e; {} model; {} + e; k = 0.5*k(-1) + 1; z = steady_state(k); end;"
    text += "initval; p = 2; k = 1; end;"
    assert model(text.format("", "p = 1 + 0.5*p(-1)")).steady()["z"] == close(2)
    responses = model(text.format("predetermined_variables p;", "p(+1) = 1 + 0.5*p")).solve().irf(2)
    assert responses["e", "k"] == close([-0.5, -0.25])  # Dynare


@pytest.mark.parametrize(
    "option", ["exclude_eqs=rule", "exclude_eqs=[rule]", "exclude_eqs=[part=(a rule)]", "include_eqs=[law, 'z, too']"]
)
def test_equations_are_left_out_by_their_tags(option):
    text = "var y x z; varexo e; model; [name='law'] y = 0.5*y(-1) + x + e;\n"
    text += "[name='rule', part='a rule'] x = 0.25*y; [name='z, too'] z = y; end; initval; x = 3; end;"
    assert model(f"// --+ options: nolog +--\n{text}").steady()["y"] == close(0)
    loaded = model(f"// --+ options: {option} +--\n{text}")
    assert (loaded.variables, loaded.shocks, loaded.steady()["y"]) == (("y", "z"), ("x", "e"), close(6))
    assert "no equation has the tag" in failure(f"// --+ options: exclude_eqs=other +--\n{text}")


def test_a_users_own_function_is_not_taken_for_ledes(tmp_path):
    (tmp_path / "norminv.m").write_text("function x = norminv(p)\nx = p;")
    text = "var y; external_function(name=norminv); model; y = norminv(0.3); end;"
    assert model(text, tmp_path / "m.mod").steady()["y"] == close(0.3)


@pytest.mark.parametrize(
    ("call", "value"),
    [("wblcdf(-1, 2, 3)", 0), ("wblpdf(-1, 2, 1.5)", 0), ("wblcdf(2, 2, 3)", 1 - 1 / math.e)],
)
def test_weibull(call, value):
    assert model(f"var y; model; y = {call}; end;").steady()["y"] == close(value)


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("[1, 1, 2, 3] & [3, 1]", "[3, 1]"),
        ("[1, 1] | [2, 1, 2]", "[1, 1, 2]"),
        ("length(0:0.1:0.3)", "3"),
        ("0.3:-0.1:0", "[0.3, 0.2, 0.1]"),
    ],
)
def test_macro_arrays_as_in_dynare(expression, shown):
    assert lede.expand("m.mod", text=f"@{{{expression}}}").strip() == shown


def test_overwriting_mshocks_keeps_the_variances():
    loaded = model(AR1 + "mshocks(overwrite); var e; periods 1; values 2; end;")
    assert loaded.solve().irf(1)["e", "y"] == close([2])
    assert "unit shocks" not in notes(loaded)
