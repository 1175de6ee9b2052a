"""Values, flags and statements that a result does not use are named."""

import re

import pytest
from helpers import AR1, MODELS, model

from lede_cli.cli.app import lede

PATH = "var k p; varexo e; model; k = 0.5*k(-1) + e; p = 0.5*p(+1) + k; end;\n"
FORMULAS = "steady_state_model; k = 2*e; p = 2*k; end;\n"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (FORMULAS + "initval; k = 1; end; endval; p = 9; end; simul(periods=40);", "does not use p = 9"),
        (FORMULAS + "initval; k = 1; end; simul(periods=40);", "does not use k = 1"),
        ("histval; k(0) = 1; k(-1) = 2; end; simul(periods=40);", "looks back to `k(-1)`"),
        ("histval; k(0) = 1; end; histval; k(0) = 2; end; simul(periods=40);", "replaces the earlier one"),
        ("perfect_foresight_setup(periods=9); initval; k = 1; end; perfect_foresight_solver;", "after the path was"),
        ("shocks; var e = 1; end; simul(periods=9);", "does not use variances"),
        (FORMULAS + "endval; e = 1; p = 9; end; steady; simul(periods=40);", ""),
    ],
)
def test_a_path_warns_of_values_that_it_does_not_use(lines, message):
    loaded = model(PATH + lines)
    loaded.path()
    assert [message in note.message for note in loaded.notes if note.warning] == [True] * bool(message)


def test_stoch_simul_warns_of_values_by_period(cli):
    assert "values by period" in cli("irf", text=AR1 + "shocks; var e; periods 1; values 1; end; stoch_simul;").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check --var y", "--var has no effect"),
        ("check --log", "--log has no effect"),
        ("steady --shock e", "--shock has no effect"),
        ("linearize --all", "--all has no effect"),
        ("solve --std e=3", "--std has no effect"),
        ("simulate --shock e", "covers all shocks"),
        ("moments --shock e", "cover all shocks"),
        ("path --std e=3", "--std has no effect"),
        ("sweep --grid rho=0:0.5:2 --std e=3", "--std has no effect"),
        ("irf --csv --digits 0", "--digits has no effect"),
        ("irf --set spare=1", "--set has no effect for `spare`"),
        ("irf -D n=1", "-D has no effect"),
        ("irf --set rho=0.1 --set rho=0.2", "the last wins (rho=0.2)"),
        ("irf --std e=1 --std e=2", "the last wins"),
        ("forecast --from y=1 --from y=2", "the last wins"),
    ],
)
def test_a_flag_with_no_effect_gets_a_note(cli, line, message):
    text = "parameters spare; spare = 2;\n" + AR1
    result = cli(*line.split(), text=text)
    assert (result.code, message in result.err) == (0, True)
    assert not cli(*line.split(), "-q", text=text).err


@pytest.mark.parametrize("line", ["irf --shock e --var y --std e=1 --digits 3", "solve --order 2 --std e=1"])
def test_a_flag_with_an_effect_gets_none(cli, line):
    assert not cli(*line.split(), text=AR1).err


def test_a_macro_variable_that_is_unused_or_replaced(cli):
    result = cli("steady", "-D", "n=1", "-D", "other=1", text="@#define n = 2\n" + AR1)
    assert "replaces the value that -D gave `n`" in result.err
    assert "-D other has no effect" in result.err


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("stoch_simul;\nrho = 0.9;\nstoch_simul;", "line 5 sets `rho` and line 6 runs `stoch_simul`; `lede run`"),
        ("stoch_simul;\nset_param_value('rho', 0.9);", "line 5 sets `rho`"),
        ("for n = 1:2\nstoch_simul;\nend", "the loop of line 4 repeats it"),
        ("stoch_simul;\n// rho = 0.9;\n/*\nstoch_simul;\n*/\nplot(y)", ""),
    ],
)
def test_what_a_command_does_not_reach(cli, lines, message):
    said = cli("irf", text=AR1 + lines).err
    assert message in said if message else not said
    assert "stops at" not in cli("run", text=AR1 + lines).err


@pytest.mark.parametrize("command", ["check", "statespace", "forecast", "path --linear", "explain", "moments", "run"])
@pytest.mark.parametrize("name", ["rbc", "indeterminate"])
def test_no_message_advises_a_flag_that_the_command_lacks(cli, command, name):
    text = re.sub(r"stoch_simul.*", "", (MODELS / f"{name}.mod").read_text()) + "stoch_simul(one_sided_hp_filter=9);"
    flags = {flag for option in lede.commands[command.split()[0]].params for flag in option.opts}
    assert set(re.findall(r"--[a-z]+", cli(*command.split(), text=text).err)) <= flags
