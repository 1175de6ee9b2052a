"""`M_` and `oo_`, and Dynare's solvers as functions. layout/record.m records Dynare 5.3's values."""

import functools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from folder_helpers import SOLVED, put, workspace
from helpers import AR1, close

import lede_cli as lede

LAYOUT = Path(__file__).with_name("layout")
RECORDED = json.loads((LAYOUT / "dynare.json").read_text())
FORWARD = """var p; varexo e; parameters a; a = 0.5;
model; p = a*p(+1) + e; end; shocks; var e; stderr 1; end;
"""


@functools.cache
def variables_of(name):
    result = lede.run(LAYOUT / f"{name}.mod", strict=True, notify=lambda note: None)
    result.raise_errors()
    return result.workspace


@pytest.mark.parametrize("entry", RECORDED)
def test_dynares_layout(entry):
    (name, expression), (rows, columns, *numbers) = entry.split(), RECORDED[entry]
    value = variables_of(name)
    for part in re.findall(r"\w+", expression):
        value = value.items.flat[int(part) - 1] if part.isdigit() else value[part]
    assert np.atleast_2d(value).shape == (rows, columns)
    assert np.ravel(value, "F") == close(numbers, 1e-7)


def test_responses_are_made_for_the_listed_variables():
    assert set(variables_of("first")["oo_"]["irfs"]) == {f"{name}_{shock}" for name in "zsq" for shock in "eu"}


def test_a_simulation_follows_its_shocks_and_gives_sample_moments(cli):
    found = workspace(cli, text=AR1 + "stoch_simul(order=1, periods=150, irf=0, noprint);")
    (path,), shocks = np.array(found["oo_"]["endo_simul"]), np.ravel(found["oo_"]["exo_simul"])
    assert path == close(0.5 * np.append(0, path[:-1]) + shocks)
    assert np.ravel(found["y"]) == close(path)
    assert [found["oo_"]["mean"], found["oo_"]["var"]] == close([path[100:].mean(), path[100:].var()])


def test_stoch_simul_changes_oo_only_if_it_is_assigned(cli):
    code = "set_param_value('rho', 0.8);\n[info, other] = stoch_simul(M_, options_, oo_, {'y'});\n"
    found = workspace(cli, text=SOLVED + code)
    assert (found["info"], found["rho"]) == (0, 0.8)
    assert [found["oo_"]["var"], found["other"]["var"]] == close([4 / 0.75, 4 / 0.36])


def test_resol_and_simult(cli):
    code = """M_.params(1) = 0.25;
    [dr, info] = resol(0, M_, options_, oo_);
    levels = simult_(M_, options_, 8, dr, [0; 1; 0], 1);"""
    assert workspace(cli, text=SOLVED + code)["levels"] == [close([8, 2, 1.5, 0.375])]


@pytest.mark.parametrize(
    "search",
    ["fzero(@gap, [0 0.95])", "fminsearch(@(x) gap(x)^2, 0.5)", "fmincon(@(x) gap(x)^2, 0.5, [], [], [], [], 0, 0.9)"],
)
def test_an_optimiser_solves_the_model(cli, search):
    put(
        "gap.m",
        """function g = gap(rho)
        global M_ options_ oo_
        set_param_value('rho', rho);
        [info, oo_] = stoch_simul(M_, options_, oo_, {});
        g = oo_.var - 6.25;""",
    )
    assert workspace(cli, text=f"{SOLVED}best = {search};")["best"] == close(0.6, 1e-5)


@pytest.mark.parametrize(
    "solve", ["stoch_simul(order=1, irf=0, noprint);", "info = stoch_simul(M_, options_, oo_, {});"]
)
@pytest.mark.parametrize(("text", "name", "code"), [(AR1, "rho", 3), (FORWARD, "a", 4)], ids=["explosive", "many"])
def test_info_tells_of_a_failure_under_noprint(cli, solve, text, name, code):
    loop = f"""stoch_simul(order=1, irf=0, noprint);
    codes = [];
    for value = [0.5 2 0.9]
        set_param_value('{name}', value);
        {solve}
        codes(end + 1) = info(1);
    end"""
    assert workspace(cli, text=text + loop)["codes"] == [[0, code, 0]]


def test_a_failure_that_nothing_reads_is_an_error(cli):
    assert cli("run", "--set", "rho=2", text=SOLVED).code == 5
