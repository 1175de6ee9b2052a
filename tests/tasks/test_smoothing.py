"""Smoothing, decomposition and forecasts from data, against closed forms and Dynare 5.3's numbers for these models."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import close, model, notes

import lede_cli as lede
from lede_cli.report.figures import image
from lede_cli.report.pictures import Bars, Line, Panel
from lede_cli.report.terminal_plots import drawn
from lede_cli.tasks.dynare.smoothed import of_smoother

DATA = {"y": [0.9, 1.4, 0.7, 1.9, 2.6, 2.2], "pi": [0.31, 0.62, np.nan, 0.18, 0.77, 0.45]}
CSV = "date,y,pi\n" + "".join(
    f"{2000 + t // 4}Q{t % 4 + 1},{y},{pi}\n" for t, (y, pi) in enumerate(zip(*DATA.values()))
)
SMALL = """var y x pi g dy; varexo e u v; parameters rho; rho = 0.8;
model;
x = rho*x(-1) + e; g = 0.6*g(-1) + 0.1*pi(-1) + u; y = 1 + x + g;
pi = 0.2 + 0.5*pi(-1) + 0.3*g + v; dy = x - x(-1) + g(-1);
end;
steady_state_model; x = 0; g = 0.02/0.17; pi = 4*g; y = 1 + g; dy = g; end;
shocks; var e; stderr 0.5; var u; stderr 0.3; var v; stderr 0.2; var pi; stderr 0.1; end;
varobs y pi;
"""
NOISY = """var y; varexo e; model; y = 1 + 0.5*y(-1) + e; end;
shocks; var e; stderr 3; var y; stderr 2; end; varobs y;"""
ACCOUNTS = """var c i y; varexo e u; model; c = 0.5*c(-1) + e; i = u; y = c + 2*i; end;
shocks; var e; stderr 1; var u; stderr 1; end; varobs c i y;"""


@pytest.mark.parametrize(
    ("rho", "start", "likelihood", "shocks", "x"),
    [
        (1, 2, -13.3914, [-0.0009164670683, 0.004524709402], [0.1809883761, 0.1855130855]),
        (1, 3, -7.5301, [0, 0.3228472515], [-0.07665884998, 0.2461884015]),
        (0.8, 4, -6.7756, [-0.1179411098, 0.3111178845], [-0.09111899745, 0.2382226865]),
        (1, 4, -6.8488, [-0.1092306783, 0.3200285755], [-0.06840607665, 0.2516224988]),
    ],
)
def test_each_start_gives_dynares_numbers(rho, start, likelihood, shocks, x):
    observed = model(SMALL).with_data(DATA, {"rho": rho}, lik_init=start)
    assert observed.likelihood().log_likelihood == pytest.approx(likelihood, abs=5e-5)
    found = observed.smooth()
    assert (found.shocks["e"][:2], found.smoothed["x"][:2]) == (close(shocks, 1e-9), close(x, 1e-9))


def test_the_mixed_start_is_dynares_or_says_that_it_is_not():
    loaded = model(SMALL.replace("varobs y", "varobs x"))
    found = loaded.with_data({"x": DATA["y"], "pi": DATA["pi"]}, {"rho": 1}, lik_init=5).likelihood()
    assert found.log_likelihood == pytest.approx(-10.1826, abs=5e-5) and "lik_init=5" not in notes(loaded)
    (loaded := model(SMALL)).with_data(DATA, {"rho": 1}, lik_init=5).likelihood()
    assert "its numbers differ" in notes(loaded)


def test_one_noisy_observation_in_closed_form():
    observed = model(NOISY).with_data({"y": [6.0]})
    found, forecast = observed.smooth(), observed.forecast(2)
    # The variances are 12 of y, 9 of its shock and 4 of the error, and the surprise is 4.
    assert [found.smoothed["y"][0], found.shocks["e"][0], found.measurement_errors["y"][0]] == close([5, 2.25, 1])
    assert observed.decompose()["y"][:, 0] == close([2.25, 0.75, 3])
    assert forecast.mean["y"] == close([3.5, 2.75])
    assert forecast.std_error["y"] ** 2 == close([9 + 3 / 4, 9 + 9 / 4 + 3 / 16])


def test_log_rescales_what_is_shown_and_infers_the_same():
    observed = model(NOISY).with_data({"y": [6.0]}, log=True)
    assert [observed.smooth().smoothed["y"][0], observed.smooth().shocks["e"][0]] == close([1.5, 2.25])
    assert observed.decompose()["y", "e"] == close([2.25 / 2])
    forecast = observed.forecast(1)
    assert [forecast.mean["y"][0], forecast.std_error["y"][0]] == close([0.75, 9.75**0.5 / 2])


def test_groups_add_up_their_shocks():
    observed = model(SMALL + "shock_groups; supply = e, v; end;").with_data(DATA)
    each, grouped = observed.decompose(groups="none"), observed.decompose()
    assert grouped.parts == ("supply", "others", "initial", "total")
    assert grouped["y", "supply"] == close(each["y", "e"] + each["y", "v"])
    assert grouped["y", "others"] == close(each["y", "u"])
    assert grouped["y", "total"] == close(np.array(DATA["y"]) - 1 - 0.02 / 0.17)


def test_a_level_that_is_never_revealed_is_empty_with_a_warning():
    text = "var pi p; varexo e; model(linear); pi = 0.5*pi(-1) + e; p = p(-1) + pi; end;"
    loaded = model(text + "shocks; var e; stderr 1; end; varobs pi;")
    observed = loaded.with_data({"pi": [1.0, 2, -1]}, diffuse_filter=True)
    assert np.isnan(observed.smooth().smoothed["p"]).all() and np.isnan(observed.forecast(2).upper["p"]).all()
    assert observed.decompose()["p", "e"] == close(np.cumsum([0.75, 1.875, -1.0625]))
    assert observed.forecast(2).mean["pi"] == close([-0.5, -0.25])
    assert "never reveal the level of `p`" in notes(loaded)


def test_a_singularity_names_the_tie():
    agreeing = {"c": [1.0, 2], "i": [0.5, 1], "y": [2.0, 4]}
    with pytest.raises(lede.ModelError, match=r"(?s)ties `c`, `i` and `y`.*y - 2\*i - c.*only 2 shocks.*varobs"):
        model(ACCOUNTS).with_data(agreeing).likelihood()
    idle = ACCOUNTS.replace("e u;", "e u w;").replace("var c i y;", "var c i y z;").replace("i = u;", "i = u; z = w;")
    loaded = model(idle + "shocks; var w; stderr 1; end;")
    with_gaps = model(ACCOUNTS).with_data({**agreeing, "y": [np.nan, 4], "i": [0.5, np.nan]}).likelihood()
    assert loaded.with_data(agreeing).likelihood().log_likelihood == close(with_gaps.log_likelihood + np.log(2))
    assert "nothing is learned from `y` in 2 periods" in notes(loaded)
    with pytest.raises(lede.ModelError, match=r"In period 2 the data are 0\.1 away"):
        loaded.with_data({**agreeing, "y": [2.0, 4.1]}).smooth()


def test_tables_end_with_dates_and_keep_clear_of_the_models_names(cli):
    Path("obs.csv").write_text(CSV)
    text = SMALL.replace("dy", "date").replace("e u v", "e u total").replace("+ v;", "+ total;")
    text = text.replace("var v;", "var total;")

    def lines(command, *flags):
        return cli(command, "--data", "obs.csv", *flags, text=text).out.splitlines()

    assert lines("smooth", "--csv")[0] == "period,y,x,pi,g,date,date_"
    assert lines("decompose", "--csv")[0] == "variable,period,e,u,total,initial,total_,date"
    assert lines("forecast", "--csv")[1].startswith("y,7,") and lines("forecast", "--csv")[1].endswith(",2001Q3")
    assert json.loads("".join(lines("smooth", "--format", "json")))["measurement_errors"][5]["date"] == "2001Q2"
    for format in ("table", "markdown", "latex"):
        assert "2001Q2" in "".join(lines("decompose", "--format", format))


def test_a_run_fills_oo_as_dynare_does(cli):
    Path("obs.csv").write_text(CSV)
    text = SMALL + (
        "observation_trends; y (0.1); end;\n"
        "calib_smoother(datafile='obs.csv', first_obs=2, filter_step_ahead=[1 3]);\n"
        "a = [oo_.SmoothedVariables.dy(2), oo_.UpdatedVariables.dy(2), oo_.FilteredVariables.y(5)];\n"
        "b = [oo_.FilteredVariablesKStepAhead(2, 1, 8), oo_.SmoothedShocks.e(3), oo_.Smoother.Trend.y(1)];\n"
        "shock_decomposition(parameter_set=calibration, nograph) y;\n"
        "c = sprintf('%.8f ', a, b, oo_.shock_decomposition(1, 1, 2), size(oo_.shock_decomposition));\n"
    )
    result = cli("run", "--workspace", "left.json", text=text)
    assert result.code == 0, result.err
    found = list(map(float, json.loads(Path("left.json").read_text())["c"].split()))
    assert found == close([-0.32045, -0.29303, 2.19375, 2.25135, 0.71919, 0.2, -0.46184, 5, 5, 5], 1e-5)


def test_a_prefiltered_mean_is_the_constant_and_not_the_trend():
    text = NOISY.replace("1 + 0.5", "0.5") + "observation_trends; y (0.1); end;"
    observed = model(text).with_data({"y": [1.0, 2, 6]}, prefilter=True)
    left = of_smoother(observed.at(), observed.options, {})[0]["Smoother"]
    assert (left["Trend"]["y"].ravel(), left["Constant"]["y"].ravel()) == (close([-0.1, 0, 0.1]), close([3, 3, 3]))


def test_bars_stack_up_and_down_from_zero():
    x = np.arange(2)
    panel = Panel("", [], bars=[Line("a", x, np.array([1.0, -1])), Line("b", x, np.array([2.0, 3]))])
    assert np.array(panel.stacked()).tolist() == [[[0, -1], [1, 0]], [[1, 0], [3, 3]]]
    assert panel.limits() == (-1, 3)


def test_each_picture_is_drawn_both_ways():
    observed = model(SMALL).with_data(DATA)
    results = observed.smooth(variables="pi"), observed.decompose(variables="y"), observed.forecast(3, variables="pi")
    bars = Bars(["a", "b", "c"], np.array([np.inf, 2, 0]), "strength", True, ["", "", "not identified"])
    pictures = [*(result.report().picture() for result in results), bars]
    for picture, word in zip(pictures, ("data", "initial", "forecast", "not identified")):
        assert word in drawn(picture, 80, False)
        assert word.encode() in image(picture, "svg")
