import numpy as np
import pytest
from helpers import close, model, notes
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede

# r is held by u. Then x = 0.5 x(-1) + e - u, with u = r - 2 - x/2, is x = (x(-1) + 2 e - 2 (r - 2)) if held.
TEXT = """var x r; varexo e u;
model(linear); x = 0.5*x(-1) + e - u; r = 2 + x/2 + u; end;
shocks; var e; stderr 1; var u; stderr 0.5; end;
"""
BLOCK = "stoch_simul(order=1); conditional_forecast_paths; var r; periods 1 2:3; values 2.25 2; end;\n"
STATEMENT = "conditional_forecast(parameter_set=calibration, controlled_varexo=(u), periods=4);\n"
HELD = {"r": [2.25, 2, 2]}


def test_the_mean_the_band_and_the_shocks_have_their_closed_forms():
    found = model(TEXT).conditional_forecast(HELD, ["u"], periods=4)
    assert found.mean["x"] == close([-0.5, -0.5, -0.5, -0.25])
    assert found.std_error["x"] == close([2, 8**0.5, 12**0.5, 2])
    assert (found.mean["r"][:3].tolist(), found.std_error["r"][:3].tolist()) == ([2.25, 2, 2], [0, 0, 0])
    assert (found.shocks["u"], found.sizes["u"]) == (close([0.5, 0.25, 0.25, 0]), close([1, 0.5, 0.5, 0]))


@settings(max_examples=20)
@given(st.lists(st.none() | st.floats(1, 3), min_size=3, max_size=3), st.floats(-1, 1), st.sampled_from([1e-9, 1, 1e9]))
def test_simulating_the_shocks_gives_the_mean_in_any_units(path, start, unit):
    loaded = model(
        TEXT.replace("- u;", f"- u/{unit};").replace("+ u;", f"+ u/{unit};").replace("0.5; end", f"{unit}; end")
    )
    found = loaded.conditional_forecast(
        {"x": [0.3, None, 0], "r": [2.5, *path[1:]]}, ["e", "u"], periods=3, start={"x": start}
    )
    again = loaded.solve().simulate(shocks={name: found.shocks[name] for name in "eu"}, start={"x": start})
    assert (again["x"], again["r"]) == (close(found.mean["x"], 1e-8), close(found.mean["r"], 1e-8))
    assert found.shocks["e"][1] == 0


@pytest.mark.parametrize(
    "content",
    ["r\n2.25\n\n2\n", 'r\n2.25\n""\n2\n', "period,R\n1,2.25\n3,2\n", "date;r\n2030Q1;2,25\n2030Q2;\n2030Q3;2\n"],
)
def test_an_empty_cell_or_a_gap_is_free(cli, tmp_path, content):
    (tmp_path / "g.csv").write_text(content)
    tables = cli("forecast", "--given", "g.csv", "--using", "u", "--periods", 3, "--format", "json", text=TEXT).tables
    assert [row["u"] for row in tables["shocks"]] == close([0.5, 0, 0.125])


def test_the_files_paths_are_the_default_but_a_plain_forecast_holds_nothing(cli):
    held = cli("forecast", "--using", "u", "--format", "json", text=TEXT + BLOCK).tables["forecast"]
    plain = cli("forecast", "m.mod", "--format", "json")
    assert (held[0]["mean"], plain.tables["forecast"][0]["mean"], "holds nothing" in plain.err) == (
        close(-0.5),
        0,
        True,
    )


@pytest.mark.parametrize("labels", ["", "period,", "date,"])
def test_from_the_end_of_the_data_with_doubt_about_the_last_state(cli, tmp_path, labels):
    (tmp_path / "d.csv").write_text("date,r\n2001Q4,3\n")
    (tmp_path / "g.csv").write_text(f"{labels}r\n{ {'': '', 'period,': '2,', 'date,': '2002Q1,'}[labels] }2\n")
    flags = "--data", "d.csv", "--given", "g.csv", "--using", "u", "--periods", 1, "--format", "json"
    row = cli("forecast", *flags, text=TEXT + "varobs r;").tables["forecast"][0]
    variance = 1.25 / 0.75
    covariance, seen = variance / 2 - 0.25, variance / 4 - 0.25 + 0.25
    assert (row["period"], row["date"]) == (2, "2002Q1")
    assert (row["mean"], row["std_error"] ** 2) == close((covariance / seen, 4 + variance - covariance**2 / seen))


@pytest.mark.parametrize(("option", "log", "value"), [("loglinear", False, np.log(4)), ("order=1", True, 4)])
def test_paths_are_levels_or_logs_under_loglinear(option, log, value):
    text = f"var y; varexo e; model; log(y/2) = e; end; initval; y = 2; end; stoch_simul({option});"
    assert model(text).conditional_forecast({"y": [value]}, ["e"], log=log).shocks["e"][0] == close(np.log(2))


def test_an_implausible_shock_is_named():
    loaded = model(TEXT)
    loaded.conditional_forecast({"r": [2, 4]}, ["u"])
    assert "8 standard deviations of `u` in period 2" in notes(loaded)


@pytest.mark.parametrize(
    ("text", "held", "using", "words"),
    [
        (TEXT.replace("+ e - u", "+ e"), {"x": [1]}, ["u"], "`u` cannot move `x` in period 1"),
        (TEXT.replace("x/2 + u", "x/2"), {"x": [1], "r": [1]}, ["e", "u"], "apart from each other"),
        (TEXT, HELD, ["e", "u"], "takes 1 different shock"),
        (TEXT, {"rr": [1], "x": [1]}, ["u"], "did you mean `r`"),
        (TEXT, {"r": [None]}, ["u"], "no variable is held"),
        (TEXT, None, ["u"], "no path to hold"),
        (TEXT + BLOCK.replace("2.25 2", "2"), None, ["u"], "2 periods or ranges and 1 value"),
        (TEXT, HELD, None, "--using"),
    ],
)
def test_what_cannot_be_held_is_refused(text, held, using, words):
    with pytest.raises(lede.LedeError, match=words):
        model(text).conditional_forecast(held, using)


def test_a_run_leaves_dynares_fields_and_a_picture(tmp_path):
    (tmp_path / "m.mod").write_text(TEXT + BLOCK + STATEMENT + "plot_conditional_forecast(periods=3) x;")
    run = lede.run(tmp_path / "m.mod", notify=lambda note: None)
    left = run.workspace["oo_"]["conditional_forecast"]
    assert run.errors == []
    assert np.ravel(left["cond"]["Mean"]["x"]) == close([0, -0.5, -0.5, -0.5, -0.25])
    assert left["cond"]["ci"]["x"][:, 1] == close(-0.5 + 2 * 1.2815515655446 * np.array([-1, 1]))
    assert np.ravel(left["controlled_exo_variables"]["Mean"]["u"]) == close([0.5, 0.25, 0.25])
    assert run.pictures()[-1][1].panels[0].lines[0].y == close([-0.5] * 3)


def test_held_variables_are_numbered_as_in_the_rule_and_period_0_is_finite(tmp_path):
    text = TEXT.replace("(linear)", "").replace("x = 0.5", "x = 1 + 0.5") + "histval; x(0) = 2; end;"
    (tmp_path / "m.mod").write_text(text + BLOCK.replace("order=1", "order=1, loglinear") + STATEMENT)
    left = lede.run(tmp_path / "m.mod", notify=lambda note: None).workspace["oo_"]["conditional_forecast"]
    assert (left["controlled_variables"], np.ravel(left["cond"]["Mean"]["r"])[0]) == (1, 0)


def test_a_run_follows_foreseen_paths_and_says_that_dynare_does_not(tmp_path):
    text = TEXT.replace("e u;", "e u; varexo_det d;").replace("- u;", "- u + d;")
    (tmp_path / "m.mod").write_text(text + "shocks; var d; periods 4; values 1; end;" + BLOCK + STATEMENT)
    said = []
    left = lede.run(tmp_path / "m.mod", notify=said.append).workspace["oo_"]["conditional_forecast"]
    assert np.ravel(left["cond"]["Mean"]["x"]) == close([0, -0.5, -0.5, -0.5, 0.75])
    assert any("which Dynare's ignores" in note.message for note in said)
