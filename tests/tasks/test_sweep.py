import os
import signal

import numpy as np
import pytest
from helpers import AR1, MODELS, close, example, model, notes

import lede_cli as lede

TAYLOR = {"phi_pi": np.linspace(0.013, 2, 30), "phi_y": np.linspace(0, 3, 20)}


def test_the_taylor_principle():
    verdicts, _ = example("new_keynesian").sweep(TAYLOR).results()
    holds = 0.15 * (TAYLOR["phi_pi"][:, None] - 1) + 0.01 * TAYLOR["phi_y"] > 0
    assert (verdicts == np.where(holds, "unique", "indeterminate")).all()


def test_derived_parameters_follow_and_failed_points_are_recorded():
    text = "var y; varexo e; parameters a b; a = 1; b = 2*a; model; y^2 = b + e; end;"
    text += "initval; y = 1; end; shocks; var e = 1; end;"
    loaded = model(text)
    verdicts, values = loaded.sweep({"a": [2, -1, 8]}, reports=["mean:y", "std:y"]).results()
    assert verdicts.tolist() == ["unique", "no_steady_state", "unique"]
    assert values == close(np.array([[2, 1 / 4], [np.nan, np.nan], [4, 1 / 8]]))
    assert "1 point failed" in notes(loaded)


def test_a_file_that_is_wrong_everywhere_is_an_error():
    with pytest.raises(lede.ModelError, match="never given a value"):
        model("var y; parameters a b; model; y = a*b; end;").sweep({"a": [1, 2]})


def test_the_table(cli):
    out = cli("sweep", "--grid", "rho=0:1.2:3", "--report", "std:y", "--csv", text=AR1).out
    assert out == "rho,verdict,std:y\n0.0,unique,2.0\n0.6,unique,2.5\n1.2,none,\n"
    assert [cli("sweep", "--grid", grid, text=AR1).code for grid in ("rho=0:1", "rh=0:1:2")] == [2, 2]


def test_rows_are_the_same_on_several_cores(cli):
    flags = (
        "sweep",
        MODELS / "rbc.mod",
        "--grid",
        "beta=0.9:0.99:13",
        "--grid",
        "rho=0.5:1.1:21",
        "--report",
        "mean:k",
        "--csv",
    )
    assert cli(*flags, "--jobs", 2).out == cli(*flags).out


def test_rows_are_the_same_on_a_cluster_that_loses_a_worker():
    distributed = pytest.importorskip("distributed")
    nk, grid = example("new_keynesian"), TAYLOR | {"kappa": np.linspace(0.1, 0.3, 5)}
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        victims = [next(iter(cluster.workers.values())).pid]

        def kill_one(done, total):
            if victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        verdicts, _ = nk.sweep(grid, scheduler=cluster.scheduler_address, progress=kill_one).results()
    assert not victims
    assert (verdicts == nk.sweep(grid).results()[0]).all()


def test_a_neighbours_steady_state_does_not_hide_the_files():
    text = (
        "var x; parameters a; a = 1; model; x = x(-1) - .1*(x(-1) - a)*(x(-1) - a - 1); end; initval; x = a + 1.1; end;"
    )
    assert set(model(text).sweep({"a": range(5)}).results()[0]) == {"unique"}
