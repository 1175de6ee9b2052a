"""Numbers that could be misread, as their units or origin are not those that a reader expects."""

import math
from pathlib import Path

import pytest
from helpers import AR1, close, model, notes, source

import lede_cli as lede

JSON = ("--format", "json")
PAIR = """var y p; varexo e u; parameters m s; m = 2; s = 0.1; model; y = m + e; p = 1 + u; end;
shocks; var e; stderr s; var u; stderr 0.2; corr e, u = 0.5; end;"""
REFORM = """var y g; varexo x; parameters tau; tau = 0; model; y = 0.5*y(-1) + x*(1 - tau); g = x - 1; end;
initval; x = 1; end; steady; {} steady; perfect_foresight_setup(periods=3); perfect_foresight_solver;"""


def two_files(cli, command, other, *flags):
    Path("a.mod").write_text(PAIR)
    Path("b.mod").write_text(other)
    return cli(command, "a.mod", "b.mod", *flags, "-q", *JSON)


def test_a_unit_shock_never_stands_in_for_one_variant(cli):
    for flags, text in (["--vary", "e=0,3"], AR1), (["--vary", "s=0,1", "--shock", "e"], PAIR):
        result = cli("irf", *flags, text=text)
        assert result.code == 2 and not result.out and "=0` the shocks have no variance" in result.err
    assert cli("irf", "--vary", "s=0,1", text=PAIR).code == 0
    assert model(AR1).solve(std={"e": 0}).irf(1)["e", "y"] == close([1])


def test_a_file_that_falls_back_to_unit_shocks():
    notes = []
    given = model(AR1).telling(notes.append)
    lede.variants({"a": given, "b": given.with_values(std={"e": 0})}).irf().report()
    assert any(note.warning and "under `b` the shocks have no variance" in note.message for note in notes)


def test_a_size_that_overrides_what_is_varied(cli):
    assert "the same responses" in cli("irf", "--vary", "e=1,2", "--size", 3, text=AR1).err
    assert not cli("irf", "--vary", "e=1,2", text=AR1).err


def test_correlated_shocks_have_the_same_draws_in_any_order_of_declaration(cli):
    rows = two_files(cli, "simulate", PAIR.replace("varexo e u", "varexo u e"), "--periods", 3).tables["simulation"]
    assert [row[name] for row in rows[3:] for name in "yp"] == close([row[name] for row in rows[:3] for name in "yp"])


@pytest.mark.parametrize("command", ["irf", "moments"])
def test_files_with_other_cholesky_orders(cli, command):
    assert "in different orders" in two_files(cli, command, PAIR.replace("varexo e u", "varexo u e")).err
    assert not two_files(cli, command, PAIR.replace("var y p", "var p y")).err


def test_means_in_logs_beside_means_in_levels(cli):
    result = two_files(cli, "moments", PAIR + "stoch_simul(order=1, loglinear);", "--percent", "--var", "y")
    assert [row["mean"] for row in result.tables["moments"]] == close([2, math.log(2)])
    assert "the means are of logs under `b`" in result.err


@pytest.mark.parametrize("command", ["irf", "moments", "simulate", "forecast", "path"])
def test_a_variable_that_has_a_log_in_only_some_variants(cli, command):
    flags = (command, "--percent", "-q", "--vary")
    assert "units of `y` differ between the variants: under `m=0`" in cli(*flags, "m=0,2", text=PAIR).err
    assert "differ" not in cli(*flags, "m=0,2", "--var", "p", text=PAIR).err + cli(*flags, "m=1,2", text=PAIR).err


def test_a_variable_that_has_a_log_at_only_some_points_of_a_sweep(cli):
    flags = ("sweep", "--percent", "--report", "std:y", "-q", *JSON, "--grid")
    result = cli(*flags, "m=0:2:2", text=PAIR)
    assert [row["std:y"] for row in result.tables["sweep"]] == close([10, 5])
    assert "units of `y` differ" in result.err
    assert not cli(*flags, "m=1:2:2", text=PAIR).err


@pytest.mark.parametrize("log", [True, "percent"])
@pytest.mark.parametrize(
    "equations", ["exp(v) = y; w = v;", "exp(-v) = 1/y; w = y;", "v = log(y); w = y;"], ids=["alone", "inside", "log"]
)
def test_a_log_is_not_logged_again_in_silence(equations, log):
    loaded = model(f"var y v w; varexo e; model; y = 2*exp(e); {equations} end; initval; y = 2; end;")
    loaded.solve()
    assert "in logs already" not in notes(loaded)
    loaded.solve(log=log)
    assert "have `v` in logs already" in notes(loaded)


def test_levels_are_not_taken_for_logs():
    utility = "var c m z; varexo e; model; c = 2*exp(z); m = exp(-3*c); z = e; end;"
    for loaded in (model(utility), model(source("rbc"))):
        loaded.solve(log="percent")
        assert "in logs already" not in notes(loaded)


def test_a_path_between_two_steady_states_names_its_origin(cli):
    text = REFORM.format("endval; x = 1.1; end;")
    result = cli("path", "--percent", "-q", *JSON, text=text)
    assert result.tables["path"][0] == {"period": 0, "y": close(100 * math.log(2 / 2.2)), "g": None}
    assert "from the final steady state" in result.err
    assert "the path of `g` is not positive" in result.err
    assert not cli("path", text=text).err


@pytest.mark.parametrize("change", ["tau = 0.2;", "tau = tau + 0.2;", "\nset_param_value('tau', 0.2);\n"])
def test_a_value_that_erases_the_files_own_experiment(change):
    loaded = model(REFORM.format(f"{change} endval; x = 1; end;"))
    assert loaded.path()["y"][:2] == close([2, 1.8])
    assert "no longer changes" not in notes(loaded)
    assert lede.variants(loaded).vary(tau=[0.5]).path()["tau=0.5"]["y"] == close([1] * 4)
    assert "no longer changes" in notes(loaded)


def test_a_value_that_replaces_two_early_ones_erases_nothing():
    loaded = model(REFORM.format("endval; x = 2; end;").replace("tau = 0;", "tau = 0.3; tau = 0;"))
    assert loaded.path(tau=0.5)["y"][:2] == close([1, 1.5])
    assert "no longer changes" not in notes(loaded)
