"""Every kind of result turns into frames and figures, shows itself, and survives a pickle."""

import copy
import functools
import importlib
import inspect
import io
import pickle
import pkgutil
import shutil
import subprocess
import sys
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from helpers import MODELS, close, model, source

import lede_cli as lede
from lede_cli import tasks
from lede_cli.report import result as base
from lede_cli.report.layout import table_named
from lede_cli.tasks.unevaluated import SymbolicResult
from lede_cli.tasks.variants import Reporting

AR = """var y; varexo e; parameters rho; rho = 0.5;
model(linear); y = rho*y(-1) + e; end; shocks; var e; stderr 1; end;"""
OBSERVED = AR + "varobs y; estimated_params; rho, beta_pdf, 0.5, 0.2; end;"
DATA = pd.DataFrame({"y": np.sin(np.arange(12.0))}, pd.period_range("1999Q3", periods=12, freq="Q"))


@functools.cache
def example(name):
    """With a listener that cannot be pickled."""
    return lede.load(MODELS / name, notify=lambda note: None)


@functools.cache
def solution(order=1):
    return example("rbc").solve(order=order)


def observed():
    return model(OBSERVED).with_data(DATA)


@functools.cache
def estimate():
    """With hardly any warming up, as the draws need not be good."""
    with mock.patch("lede_cli.solvers.posterior.sampling._WARM_UP_EVALUATIONS", 50):
        return observed().estimate(draws=20, chains=2, progress=lambda *done: None)


def posterior():
    return model(OBSERVED).posterior(estimate(), data=DATA, progress=lambda *done: None)


def variants():
    return lede.variants(example("rbc")).vary(rho=[0.5, 0.9])


def closed_forms():
    forms = example("forward").closed_forms()
    forms.rule()
    return forms


RESULTS = {
    "solve": solution,
    "second order": lambda: solution(2),
    "third order": lambda: solution(3),
    "matrices": lambda: lede.solve_matrices([[1.0]], [[-3.0]], [[1.25]], [[1.0]]),
    "check": lambda: example("indeterminate").check(),
    "steady": lambda: example("rbc").steady(),
    "linearize": lambda: example("rbc").linearize(),
    "irf": lambda: solution().irf(5, variables=["y"]),
    "moments": lambda: solution().moments(),
    "pruned moments": lambda: solution(2).moments(filter="hp=1600", pruning=True),
    "statespace": lambda: solution().statespace(),
    "simulate": lambda: solution().simulate(30, variables=["y"]),
    "forecast": lambda: solution().forecast(4, variables=["y"]),
    "conditional": lambda: model(AR).conditional_forecast({"y": [1, 2]}, ["e"], periods=3),
    "path": lambda: example("transition").path(),
    "msv": lambda: example("indeterminate").msv(),
    "explain": lambda: example("forward").explain(),
    "symbolic": closed_forms,
    "derive": lambda: example("growth_planner").derive(),
    "compare": lambda: example("optimal_policy").compare(periods=3),
    "sweep": lambda: model(AR).sweep({"rho": [0.5, 2]}, reports=["std:y"], progress=lambda *done: None),
    "global": lambda: example("brock_mirman").solve_globally(nodes=2),
    "occbin": lambda: example("occbin_floor").occbin(periods=20),
    "osr": lambda: model(AR + "optim_weights; y 1; end; osr_params rho; osr;").osr(),
    "repair": lambda: lede.repair(AR.replace("rho*y", "rh0*y"), notify=lambda note: None),
    "run": lambda: model(AR + "f = @(x) x;\nstoch_simul(order=1, irf=3);").run(),
    "driver": lambda: lede.run(MODELS / "substitution" / "main.m"),
    "steady-state program": lambda: example("substitution/ces").solve(),
    "likelihood": lambda: observed().likelihood(),
    "smooth": lambda: observed().smooth(),
    "decompose": lambda: observed().decompose(),
    "forecast from data": lambda: observed().forecast(3),
    "identify": lambda: observed().identify(),
    "mode": lambda: observed().estimate(draws=0),
    "estimate": estimate,
    "posterior irf": lambda: posterior().irf(3),
    "posterior moments": lambda: posterior().moments(),
    "overlay": lambda: variants().irf(3, variables=["y"]),
    "overlaid steady states": lambda: variants().steady(),
    "named": lambda: solution().policy,
    "named paths": lambda: observed().smooth().smoothed,
    "named truths": lambda: observed().identify().identified,
    "named draws": lambda: estimate().draws,
    "table": lambda: solution().moments().report().tables[1],
}


@functools.cache
def made(kind):
    return RESULTS[kind]()


def contents(result):
    """All the tables, and the pictures as the data that are drawn."""
    report = result.report()
    pictures = result.pictures() if isinstance(result, lede.Run) else report.picture and report.picture()
    with np.printoptions(threshold=sys.maxsize, precision=17):
        return lede.render(result, "json"), list(report.lead), repr(pictures)


@pytest.mark.parametrize("kind", RESULTS)
def test_each_result_shows_itself_and_gives_the_frames_of_its_csv(kind):
    result = made(kind)
    text, page = repr(result), result._repr_html_()
    assert text.startswith(f"<{type(result).__name__}") and "cannot be shown" not in text + page
    assert len(text.splitlines()) < 300 and (kind in ("sweep", "driver") or "<table>" in page)
    assert result.to_pandas().equals(result.to_pandas(result.report().tables[0].name))
    for table in result.report().tables:
        frame = result.to_pandas(table.name)
        flat = frame.reset_index() if frame.index.names[0] else frame
        assert list(flat.columns) == table.columns
        written = pd.read_csv(io.StringIO(lede.render(table, "csv")))
        for name in flat.select_dtypes("number"):
            np.testing.assert_allclose(flat[name].astype(float), written[name].astype(float), 1e-10)
        assert len(flat) == len(written)


def test_every_class_with_a_report_is_among_those_tried():
    modules = [
        importlib.import_module(f"{tasks.__name__}.{item.name}") for item in pkgutil.iter_modules(tasks.__path__)
    ]
    classes = {kind for module in (lede, *modules) for _, kind in inspect.getmembers(module, inspect.isclass)}
    reporting = {kind for kind in classes if hasattr(kind, "report") and not kind.__name__.startswith("_")}
    tried = {type(made(kind)) for kind in RESULTS} | {type(pickle.loads(pickle.dumps(made("run"))))}
    assert reporting - tried == {lede.Result, SymbolicResult, Reporting}
    assert all(issubclass(kind, lede.Result) for kind in tried)


def test_a_fresh_process_loads_the_same_tables_and_pictures(tmp_path):
    (tmp_path / "all").write_bytes(pickle.dumps({kind: pickle.dumps(made(kind)) for kind in RESULTS}))
    program = f"""import pickle, sys, numpy as np, lede_cli as lede\n{inspect.getsource(contents)}
found = {{kind: contents(pickle.loads(data)) for kind, data in pickle.load(open("all", "rb")).items()}}
pickle.dump(found, open("found", "wb"))"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    for kind, found in pickle.loads((tmp_path / "found").read_bytes()).items():
        assert found == contents(made(kind)), kind


@pytest.mark.parametrize("kind", ["check", "irf", "sweep", "run", "estimate", "overlay", "named paths"])
def test_a_figure_shows_itself_without_pyplot(kind):
    figure = made(kind).plot()
    assert figure.axes and figure.canvas.manager is None
    assert kind != "irf" or figure._repr_png_()[0].startswith(b"\x89PNG")


def test_frames_have_the_keys_as_their_index():
    assert model(AR).solve().irf(3).to_pandas().loc["e", "y"].to_dict() == close({1: 1, 2: 0.5, 3: 0.25})
    assert made("sweep").to_pandas()["verdict"].to_dict() == {0.5: "unique", 2: "none"}
    assert made("overlaid steady states").to_pandas().index.names == ["model", "variable"]
    assert made("estimate").to_pandas("draws").index.names == made("named draws").to_pandas().index.names
    assert made("named draws").to_pandas().loc[(2, 3), "rho"] == estimate().draws["rho"][1, 2]
    assert made("named").to_pandas().loc["c", "k(-1)"] == solution().policy["c", "k(-1)"]
    assert set(made("occbin").to_pandas("regimes").dtypes) == {np.dtype(bool)}
    smoothed = made("smooth").to_pandas().set_index("date")
    assert smoothed.index.equals(DATA.index) and close(DATA["y"].to_numpy()) == smoothed["y"].to_numpy()
    assert made("likelihood").to_pandas("contributions")["date"][1] == DATA.index[0]


def test_a_frame_can_be_changed_without_changing_its_result():
    steady = example("rbc").steady()
    frame = steady.to_pandas()
    frame.iloc[:, 0] = -1.0
    assert steady["y"] > 0


def test_a_repr_starts_no_long_work():
    done = []
    sweep = model(AR).sweep({"rho": np.linspace(0, 1, 10**6)}, progress=lambda *count: done.append(count))
    long = solution().simulate(10, burn=10**5)
    for result in (sweep, sweep.report(), sweep.report().tables[0], long, copy.copy(long), model(AR).closed_forms()):
        assert "Nothing is computed" in repr(result) and "Nothing is computed" in result._repr_html_()
    assert not done and "values" not in vars(long)


def test_a_repr_does_not_raise_and_keeps_text_as_text():
    def fail():
        raise lede.UsageError("<b>no</b>")

    table = table_named(solution().report().tables, None)._replace(parts=fail)
    assert "<b>no</b>" in repr(table) and "&lt;b&gt;no" in table._repr_html_()
    assert "<i>" not in lede.load("<i>.mod", text=AR)._repr_html_()


def test_what_a_result_lacks_is_said(monkeypatch):
    with pytest.raises(lede.UsageError, match="did you mean `roots`"):
        solution().to_pandas("root")
    with pytest.raises(lede.UsageError, match="no picture"):
        made("statespace").plot()
    with pytest.raises(lede.UsageError, match="the run has 1 figure"):
        made("run").plot(2)
    monkeypatch.setattr(base, "is_installed", lambda module: False)
    for method, package in ((solution().to_pandas, "pandas"), (solution().plot, "matplotlib")):
        with pytest.raises(lede.OutputError, match=f"needs {package}; to install it, run .* {package}$"):
            method()


def test_a_pickled_model_keeps_its_values_and_its_equations_as_written():
    original = example("rbc").calibrate("psi:n=1/3").with_values(beta=0.98)
    equations = original.equations
    loaded = pickle.loads(pickle.dumps(original))
    assert loaded.steady()["n"] == close(1 / 3) and loaded.steady().parameters["beta"] == 0.98
    assert loaded.equations == equations
    assert pickle.loads(pickle.dumps(made("derive"))).text() == made("derive").text()
    assert contents(pickle.loads(pickle.dumps(posterior())).irf(3)) == contents(made("posterior irf"))


def test_matlab_code_goes_on_after_a_pickle(tmp_path):
    (tmp_path / "level.m").write_text("function y = level(x)\nglobal G\ny = G*exp(x);")
    text = "var y; varexo e; external_function(name=level); model; y = level(e); end;\nglobal G\nG = 3;\n"
    fixed = model(text + "shocks; var e; stderr 1; end;", tmp_path / "m.mod").at()
    assert fixed.steady()["y"] == close(3)
    loaded = pickle.loads(pickle.dumps(fixed))
    assert loaded.solve(order=2).coefficient("y", "e", "e") == close(1.5, 1e-6)


def test_a_pickled_result_needs_none_of_its_files(tmp_path):
    folder = shutil.copytree(MODELS / "substitution", tmp_path / "folder")
    solved, run = lede.load(folder / "ces.mod").solve(), lede.run(folder / "main.m")
    data, expected = pickle.dumps((solved, run)), [contents(solved.moments()), contents(run)]
    shutil.rmtree(folder)
    again, saved = pickle.loads(data)
    assert [contents(again.moments()), contents(saved)] == expected
    assert saved.workspace["oo_"]["steady_state"] == close(run.workspace["oo_"]["steady_state"])


def test_an_estimate_needs_no_steady_state_program_once_pickled(tmp_path):
    program = tmp_path / "m_steadystate.m"
    program.write_text("function [ys, params, check] = m_steadystate(ys, exo, M_, o)\nparams = M_.params; check = 0;")
    found = model(OBSERVED.replace("(linear)", ""), tmp_path / "m.mod").estimate(data=DATA, draws=0)
    data, expected = pickle.dumps(found), contents(found)
    program.unlink()
    assert contents(pickle.loads(data)) == expected


def test_load_takes_a_text_and_still_misses_a_file():
    assert lede.load(source("rbc")).variables == lede.load(text=source("rbc")).variables == example("rbc").variables
    assert close(0.5) == lede.load(AR.replace("\n", " ")).solve().A
    for path in ("models/rbx.mod", "a;b.mod", "rbx.mod\n"):
        with pytest.raises(lede.ModelError, match="no such file"):
            lede.load(path)
    with pytest.raises(lede.ModelError, match="<text>:2:"):
        lede.load(AR.replace("rho*y", "rh0*y"))
