"""--calibrate against values worked out by hand."""

import pytest
from helpers import MODELS, close, example, model, source

import lede_cli as lede

RBC, NK = MODELS / "rbc.mod", MODELS / "nk_estimated.mod"
JSON = ("--format", "json")
LEVEL = "var y; parameters a; a = 1; model; y = a; end;"
HOURS = ("--calibrate", "psi:n=1/3")


def psi_for(hours, alpha=0.33, beta=0.99, delta=0.025):
    consumption_share = 1 - delta * alpha / (1 / beta - 1 + delta)
    return (1 - alpha) * (1 - hours) / (hours * consumption_share)


@pytest.mark.parametrize("hours", [0.01, 1 / 3, 0.95])
def test_one_target(hours):
    steady = example("rbc").calibrate(f"psi:n={hours}").steady(alpha=0.3)
    assert (steady.parameters["psi"], steady["n"]) == close((psi_for(hours, 0.3), hours))


def test_targets_are_met_together(cli):
    result = cli("steady", RBC, *HOURS, "--calibrate", "beta : log(k(-1)/y) = log(10)", *JSON)
    beta = 1 / (0.33 / 10 + 1 - 0.025)
    values = {row["parameter"]: row["value"] for row in result.tables["parameters"]}
    assert (values["beta"], values["psi"]) == close((beta, psi_for(1 / 3, beta=beta)))
    assert f"psi = {values['psi']:.10g} and beta = {beta:.10g}" in result.err


FOLLOWING = "var y; parameters a b; {}\nb = 2*a;\nmodel; y = a + b^2; end;\n"


@pytest.mark.parametrize("start", ["a = 1;", "a = 0;", "a = 1e4;", ""])
@pytest.mark.parametrize("steady", ["", "steady_state_model; y = a + b^2; end;", "steady;"])
def test_what_the_file_computes_follows(start, steady):
    found = model(FOLLOWING.format(start) + steady).calibrate("a:y=18").steady()
    assert found.parameters.values == close([2, 4])


def test_a_steady_state_program_and_a_run(cli, tmp_path):
    (tmp_path / "m_steadystate.m").write_text(
        "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n"
        "params = M_.params; check = 0; ys = params(1) + params(2)^2;\n"
    )
    text = FOLLOWING.format("a = 1;") + "steady;\nfprintf('a is %.6f\\n', M_.params(1));\n"
    assert cli("run", "--calibrate", "a:y=18", text=text).out.count("a is 2.000000") == 1


@pytest.mark.parametrize("command", ["solve", "irf", "moments", "simulate", "linearize", "msv", "check", "run"])
def test_it_acts_as_set_does(cli, command):
    found = example("rbc").calibrate("psi:n=0.2").steady().parameters["psi"]
    expected = cli(command, RBC, "--set", f"psi={float(found)!r}", *JSON).tables
    assert cli(command, RBC, "--calibrate", "psi:n=0.2", *JSON).tables == expected


def test_each_variant_and_each_point_of_a_sweep_has_its_own_value(cli):
    expected = [psi_for(1 / 3, alpha) for alpha in (0.25, 0.4)]
    rows = cli("steady", RBC, *HOURS, "--vary", "alpha=1/4,0.4", *JSON).tables["parameters"]
    assert [row["value"] for row in rows if row["parameter"] == "psi"] == close(expected)
    rows = cli("sweep", RBC, *HOURS, "--grid", "alpha=1/4:0.4:2", "--report", "mean:n", *JSON).tables["sweep"]
    assert [row[key] for key in ("psi", "mean:n") for row in rows] == close([*expected, 1 / 3, 1 / 3])
    text = "var y; parameters a b; a = 1; b = 0; model; y = a^2 + b; end;"
    verdicts, values = model(text).calibrate("a:y=4").sweep({"b": [0, 5, -5]}).results()
    assert list(verdicts) == ["unique", "no_steady_state", "unique"]
    assert values.ravel() == close([2, float("nan"), 3])


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (["rho:n=1/3"], "`rho` does not move the target"),
        (["rho:a=1"], "`rho` does not move the target"),
        (["psi:n=0.3", "alpha:2*n=0.6"], "do not pin down"),
        (["psi:log(-n)=1"], "not a finite number"),
    ],
)
def test_a_target_that_cannot_be_met(cli, targets, message):
    result = cli("steady", RBC, *(f"--calibrate={target}" for target in targets))
    assert (result.code, result.out) == (3, "")
    assert message in result.err


@pytest.mark.parametrize("target", ["a:y^2=-1", "a:1/y=0"])
def test_a_target_out_of_reach(cli, target):
    result = cli("steady", "--calibrate", target, text=LEVEL + "steady_state_model; y = a; end;")
    assert (result.code, "no such value was found" in result.err) == (3, True)


def test_a_target_is_in_levels_under_loglinear(cli):
    result = cli("steady", "--calibrate", "a:y=2", text=LEVEL + "stoch_simul(loglinear);")
    assert "a = 2, so that `y=2` in levels" in result.err


def test_a_parameter_that_the_steady_state_sets():
    text = "var y; parameters a; a = 1; model; y = a; end; steady_state_model; y = 3; a = y; end;"
    with pytest.raises(lede.SearchError, match="the file sets it"):
        model(text).calibrate("a:y=2").steady()


def test_warnings(cli):
    assert "changed the sign of `a`" in cli("steady", "--calibrate", "a:y=-1", text=LEVEL).err
    assert "final steady state" in cli("path", MODELS / "transition.mod", "--calibrate", "beta:k/y=2").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["steady", RBC, "--calibrate", "n=1/3"], "PARAMETER:EQUATION"),
        (["steady", RBC, "--calibrate", "n:psi=1"], "no parameter `n`"),
        (["steady", RBC, "--calibrate", "psi:nn=1"], "did you mean `n`"),
        (["steady", RBC, "--calibrate", "psi:n=33%"], "no place"),
        (["steady", RBC, "--calibrate", "psi:n=system(1)"], "no function"),
        (["steady", RBC, *HOURS, *HOURS], "more than one target"),
        (["sweep", RBC, *HOURS, "--grid", "psi=1:2:2"], "both swept and calibrated"),
        (["repair", RBC, *HOURS], "without it"),
        (["run", MODELS / "substitution" / "main.m", *HOURS], "not a script"),
        (["run", NK, "--calibrate", "sigma:sigma=1"], "cannot go with a run of `estimation`"),
        (["estimate", NK, "--calibrate", "neutral:rate=5"], "estimation moves it"),
        (["estimate", NK, "--calibrate", "sigma:sigma=rate"], "estimation moves `target` and `neutral`"),
        (["identify", NK, "--calibrate", "sigma:sigma=rate"], "would no longer hold"),
        (["osr", MODELS / "simple_rule.mod", "--calibrate", "kappa:kappa=phi_y/4"], "`osr` moves `phi_y`"),
    ],
)
def test_refusals(cli, arguments, message):
    result = cli(*arguments)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_with_data_the_target_holds_where_estimation_starts(cli):
    # `neutral` starts at its prior mean of 2, not at the file's 1.5, so the rate is 4.
    expected = cli("likelihood", NK, "--set", "sigma=2", *JSON).tables["likelihood"][0]
    assert cli("likelihood", NK, "--calibrate", "sigma:2*sigma=rate", *JSON).tables["likelihood"][0] == close(expected)


@pytest.mark.slow
def test_estimation_with_a_target_that_it_does_not_move():
    text = """var y; varexo e; parameters mu rho; mu = 1; rho = 0.5; model; y = (1 - rho)*mu^2 + rho*y(-1) + e; end;
    shocks; var e = 1; end; varobs y; estimated_params; rho, 0.5, -0.9, 0.9; end;"""
    data = {"y": [4.5, 5, 4.2, 3, 3.1, 4.4, 4.9, 4]}
    found = model(text).calibrate("mu:y=4").estimate(data=data, draws=0)
    assert found.mode["rho"] == close(model(text).estimate(data=data, draws=0, mu=2).mode["rho"], 1e-6)


def test_a_posterior_must_leave_the_target_alone(cli, tmp_path):
    (tmp_path / "rho.csv").write_text("chain,draw,log_posterior,rho\n1,1,0,0.5\n1,2,0,0.9\n")
    (tmp_path / "alpha.csv").write_text("chain,draw,log_posterior,alpha\n1,1,0,0.3\n1,2,0,0.4\n")
    rows = cli("moments", *HOURS, "--posterior", "rho.csv", "--var", "n", *JSON, text=source("rbc")).tables["moments"]
    assert rows[0]["mean"] == close(1 / 3)
    result = cli("irf", RBC, *HOURS, "--posterior", "alpha.csv")
    assert (result.code, "the posterior moves `alpha`" in result.err) == (2, True)


def test_a_search_gives_up_after_a_count_of_failures(monkeypatch):
    from lede_cli.problem import calibration

    misses, sides = [], calibration._Search._sides

    def counted(search, values):
        found = sides(search, values)
        misses.append(found[0, 0] != found[0, 0])
        return found

    monkeypatch.setattr(calibration._Search, "_sides", counted)
    monkeypatch.setattr(calibration, "_MOST_MISSES", 6)
    with pytest.raises(lede.SearchError, match="no such value was found"):
        example("rbc").calibrate("alpha:c/y=2").steady()
    assert 6 <= sum(misses) <= 8
