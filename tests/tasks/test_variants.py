"""Each variant must be what a run of its own gives."""

import numpy as np
import pytest
from helpers import AR1, MODELS, close, example, model, source

import lede_cli as lede

RBC, NK = MODELS / "rbc.mod", MODELS / "new_keynesian.mod"
JSON = ("--format", "json")
COMMANDS = {
    "steady": (),
    "irf": ("--periods", 3, "--order", 2),
    "moments": ("--filter", "hp=1600"),
    "path": ("--periods", 60, "--from", "k=9"),
    "simulate": ("--periods", 4, "--seed", 3, "--burn", 2),
    "forecast": ("--periods", 2, "--from", "k=9"),
}


def rows_of(label, rows):
    return [{key: value for key, value in row.items() if key != "model"} for row in rows if row["model"] == label]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_variant_is_a_run_of_its_own(cli, command):
    flags = (command, RBC, *COMMANDS[command], "--set", "psi=2", *JSON)
    tables = cli(*flags, "--vary", "alpha=0.30,1/3").tables
    assert all(next(iter(rows[0])) == "model" for rows in tables.values())
    for text, value in (("0.30", 0.3), ("1/3", 1 / 3)):
        alone = cli(*flags, "--set", f"alpha={value}").tables
        assert {name: rows_of(f"alpha={text}", rows) for name, rows in tables.items()} == alone


@pytest.mark.parametrize("command", COMMANDS)
def test_files_with_other_variables_and_shocks(cli, command):
    tables = cli(command, RBC, NK, *JSON).tables
    for path in (RBC, NK):
        for name, rows in cli(command, path, *JSON).tables.items():
            found = rows_of(path.stem, tables[name])
            assert [{key: row[key] for key in rows[0]} for row in found] == rows
            assert all(row[key] is None for row in found for key in row.keys() - rows[0].keys())


def test_labels(cli, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "m.mod").write_text(AR1)
    flags = ("--vary", "rho=0,max(0.1,0.6)", "--vary", "stderr e=4", *JSON)
    rows = cli("moments", "a/m.mod", "b/m.mod", *flags).tables["moments"]
    assert [row["model"] for row in rows] == [
        f"{folder}/m.mod, rho={rho}, stderr e=4" for folder in "ab" for rho in ("0", "max(0.1,0.6)")
    ]
    assert [row["std"] for row in rows] == close([4, 5, 4, 5])
    assert cli("irf", "a/m", "--vary", "e=3", "--periods", 1, "--csv").out == "model,shock,period,y\ne=3,e,1,3.0\n"
    out = cli("simulate", "--vary", "rho=0", "--csv", text=AR1.replace("y", "model_").replace("model_", "period")).out
    assert out.startswith("model,period_,period\n")


def test_each_file_shows_the_names_that_it_has(cli):
    out = cli("irf", RBC, NK, "--var", "k,pi", "--shock", "e,e_v", "--periods", 1, "--csv").out
    assert [[bool(cell) for cell in line.split(",")[3:]] for line in out.split()[1:]] == [[True, False], [False, True]]
    assert "did you mean `pi`" in cli("irf", RBC, NK, "--var", "k,pii").err
    assert "under `new_keynesian`: the model has no variable `k`" in cli("irf", RBC, NK, "--var", "k").err


def test_a_shock_has_the_same_draws_in_every_model(cli, tmp_path):
    for name, shocks in (("a", "e u"), ("b", "v e")):
        first, second = shocks.split()
        (tmp_path / f"{name}.mod").write_text(
            f"var x_{first} x_{second}; varexo {shocks}; model; x_{first} = {first}; x_{second} = {second}; end;"
            f"shocks; var {first} = 1; var {second} = 1; end;"
        )
    rows = cli("simulate", "a", "b", "--periods", 5, *JSON).tables["simulation"]
    a, b = rows_of("a", rows), rows_of("b", rows)
    assert [row["x_e"] for row in a] == [row["x_e"] for row in b]
    assert len({row[key] for row in rows for key in ("x_e", "x_u", "x_v")} - {None}) == 15


def test_a_failing_variant_is_named_and_nothing_is_written(cli, tmp_path):
    result = cli("irf", NK, "--vary", "phi_pi=1.5,0.5", "-o", "out.csv")
    assert (result.code, "under `phi_pi=0.5`" in result.err, (tmp_path / "out.csv").exists()) == (4, True, False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "bta=1,2"], "did you mean `beta`"),
        (["--vary", "beta=0.9,"], "with numbers"),
        (["--vary", "beta=0.9,0.9"], "only once"),
        (["--vary", "e=1", "--vary", "stderr e=2"], "only once"),
        (["--vary", "beta=0.9", "--set", "beta=0.8"], "both give `beta`"),
        (["--vary", "stderr e=1", "--std", "e=2"], "both give"),
        (["--vary", "stderr beta=1"], "no shock `beta`"),
        (["--vary", "e=1,-1"], "under `e=-1`"),
        (["--vary", "psi=1,2", "--calibrate", "psi:n=1/3"], "both varied and calibrated"),
        ([RBC], "more than once"),
        ([NK, "--calibrate", "psi:n=1/3"], "new_keynesian.mod, in the target"),
    ],
)
def test_wrong_variants(cli, flags, message):
    result = cli("irf", RBC, *flags)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_notes_name_their_variant_and_unlike_results_get_a_warning(cli):
    text = source("rbc").replace("order=1", "order=2, hp_filter=1600")
    result = cli("moments", RBC, text=text)
    assert "under `m`: the file asks for order 2" in result.err
    assert "warning: the results are not of one kind" in result.err
    assert cli("moments", "--vary", "rho=0.5,0.6", text=text).err.startswith("note: the file asks for order 2")
    assert "--vary has no effect for `e`" in cli("steady", RBC, "--vary", "e=1,2").err


def test_forecasts_from_data_and_with_held_paths(cli):
    for path, name, flags in (
        (MODELS / "nk_estimated.mod", "kappa", ("--data", MODELS / "nk_simulated.csv", "--periods", 2)),
        ("m.mod", "kappa", ("--using", "e_policy")),
    ):
        cli("steady", text=source("simple_rule").replace("osr(irf=20) y pi i;", ""))
        tables = cli("forecast", path, *flags, "--vary", f"{name}=0.1,0.2", *JSON).tables
        alone = cli("forecast", path, *flags, "--set", f"{name}=0.2", *JSON).tables
        assert {name: rows_of("kappa=0.2", rows) for name, rows in tables.items()} == alone
        assert "kappa=0.2" in cli("forecast", path, *flags, "--vary", f"{name}=0.1,0.2", "--plot").out


def test_the_library_and_its_pictures():
    both = lede.variants(model(AR1)).vary(rho=[0.5, 0.8])
    assert both.irf(3)["rho=0.8"]["e", "y"] == close([2, 1.6, 1.28])
    assert both.moments()["rho=0.8"].std["y"] == close(2 / 0.6)
    start = {"y": 1}
    for overlay in (both.irf(3), both.simulate(3), both.forecast(3, start=start), both.path(3, start=start)):
        [panel] = overlay.report().picture().panels
        assert [line.label for line in panel.lines] == ["rho=0.5", "rho=0.8"]
        assert not np.allclose(panel.lines[0].y, panel.lines[1].y)
    assert panel.lines[1].y == close([1, 0.8, 0.64, 0.512])
    named = lede.variants({"low": example("rbc").with_values(psi=1), "own": example("rbc")})
    assert named.steady()["low"]["n"] == close(example("rbc").steady(psi=1)["n"])
    assert [panel.baseline for panel in named.simulate(2, variables=["n", "a"]).report().picture().panels] == [None, 1]
    with pytest.raises(lede.NoStableSolutionError, match="under `rho=2`"):
        lede.variants(model(AR1)).vary(rho=[0.5, 2]).irf()
