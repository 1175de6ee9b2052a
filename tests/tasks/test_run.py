import os
import subprocess

import pytest
from helpers import AR1, LEDE, MODELS, close, model


def test_parameters_change_between_statements_and_in_loops(cli):
    text = (
        AR1
        + "steady; check;\nfor value = [0.1 0.9]\nrho = value;\n"
        + "stoch_simul(order=1, irf=2, noprint);\nend\nforecast(periods=3);"
    )
    tables = cli("run", "--format", "json", text=text).tables
    assert [tables[f"0{n}_stoch_simul_irf"][1]["y"] for n in (3, 4)] == close([0.2, 1.8])
    assert len(tables["05_forecast_forecast"]) == 3
    assert "Responses" not in cli("run", text=text).out
    cli("run", "-o", "out/", text=text)
    assert {"01_steady_steady_state.csv", "02_check_roots.csv", "04_stoch_simul_moments.csv"} <= set(os.listdir("out"))


def test_options_of_stoch_simul(cli):
    text = AR1 + "stoch_simul(irf=1, relative_irf, ar=2, periods=7, conditional_variance_decomposition=[1:2 5]);"
    tables = {
        name.removeprefix("01_stoch_simul_"): rows
        for name, rows in cli("run", "--format", "json", text=text).tables.items()
    }
    assert tables["irf"] == [{"shock": "e", "period": 1, "y": 100}]
    assert [row["horizon"] for row in tables["forecast_error_decomposition"]] == [1, 2, 5]
    assert (len(tables["simulation"]), list(tables["autocorrelation"][0])) == (7, ["variable", "1", "2"])


def test_set_gives_way_to_the_file_after_the_first_computation(cli):
    result = cli("run", "--set", "rho=0.25", "--format", "json", text=AR1 + "stoch_simul;\nrho = 0.75;\nstoch_simul;")
    assert [result.tables[f"0{n}_stoch_simul_policy"][0]["y(-1)"] for n in (1, 2)] == [0.25, 0.75]
    assert "overrides" in result.err


def test_a_surprise_by_editing_the_arrays():
    text = """var k; varexo e; model; k = .5*k(-1) + e; end; shocks; var e; periods 1; values 8; end;
        perfect_foresight_setup(periods=4); perfect_foresight_solver;
        oo_.exo_simul(4, 1) = 1;
        oo_.endo_simul = oo_.endo_simul(:, 3:end);
        oo_.exo_simul = oo_.exo_simul(3:end, :);
        periods 2; perfect_foresight_solver;"""
    assert [row[1] for row in model(text).run().report().tables[-1].rows()] == close([4, 3, 1.5])


@pytest.mark.parametrize(
    ("lines", "code", "message"),
    [
        ("extended_path; steady;", 1, "`extended_path` was not done"),
        ("method_of_moments; stoch_simul;", 1, "from `method_of_moments`"),
        ("stoch_simul(spectral_density);", 1, "without `spectral_density`"),
        ("rho = 2; stoch_simul;", 5, "no stable solution"),
    ],
)
def test_what_was_not_done_is_named(cli, lines, code, message):
    result = cli("run", text=AR1 + "check;\n" + lines)
    assert (result.code, message in result.err, "check (line 4)" in result.out) == (code, True, True)
    assert cli("run", "-o", "out.json", text=AR1 + "check;\n" + lines).code == code
    assert not os.path.exists("out.json")


@pytest.mark.parametrize(
    ("words", "offered"),
    [("ir", ["irf"]), ("irf {} --var y,c", ["y,c"]), ("irf {} --shock ", ["e"]), ("solve {} --set de", ["delta="])],
)
def test_completion(words, offered):
    line = "lede " + words.format(MODELS / "rbc.mod")
    environment = {"_LEDE_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    out = subprocess.run(LEDE, env=os.environ | environment, capture_output=True, text=True).stdout
    assert [line.partition(",")[2] for line in out.splitlines()] == offered
