"""What each computing statement leaves in `oo_` and among the variables, in Dynare's layout.

Each function takes `oo_` last, and gives it back with the variables to set.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel
from lede_cli.errors import Note
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Value, as_numbers, settled
from lede_cli.problem.problem import Problem
from lede_cli.script import structures
from lede_cli.script.layout import layout_of
from lede_cli.script.path_arrays import path_arrays
from lede_cli.script.structures import Struct, column
from lede_cli.solvers.paths.stacked import Trajectory
from lede_cli.tasks.dynare import rules
from lede_cli.tasks.dynare.utilities import hp_trend
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.stochastic import StochasticSimulation

Left = tuple[Struct, Struct]
MOMENTS = ("mean", "var", "autocorr", "gamma_y", "variance_decomposition", "conditional_variance_decomposition")


def _part(results: Struct, name: str) -> Struct:
    return results[name] if isinstance(results.get(name), dict) else {}


def _columns(model: CompiledModel, variables: Array) -> Struct:
    return {name: column(values) for name, values in zip(model.shown, variables)}


def of_steady(problem: Problem, results: Struct) -> Left:
    return {**results, **structures.level_columns(problem.model, problem.execution.state.levels)}, {}


def of_check(problem: Problem, results: Struct) -> Left:
    return {**results, "dr": {**_part(results, "dr"), "eigval": rules.root_fields(problem)["eigval"]}}, {}


def of_path(model: CompiledModel, trajectory: Trajectory, results: Struct) -> Left:
    arrays = path_arrays(model, trajectory)
    added = {name: settled(values) for name, values in arrays.items()} | {"deterministic_simulation": {"status": True}}
    return {**results, **added}, _columns(model, arrays["endo_simul"])


def of_forecast(forecast: Forecast, results: Struct) -> Left:
    parts = {"Mean": forecast.mean, "HPDinf": forecast.lower, "HPDsup": forecast.upper}
    paths = {key: {str(name): column(part[str(name)]) for name in part.axes["variable"]} for key, part in parts.items()}
    return {**results, "forecast": paths}, {}


def of_welfare(values: tuple[float, float], results: Struct) -> Left:
    conditional = dict.fromkeys(("zero_initial_multiplier", "steady_initial_multiplier"), float(values[1]))
    return {**results, "planner_objective_value": {"unconditional": float(values[0]), "conditional": conditional}}, {}


def of_refusal(model: CompiledModel, cause: Unknown, results: Struct) -> Left:
    """After a computation that was not done, the results of an earlier one must not pass for its own."""
    responses = [f"{name}_{shock}" for name in model.shown for shock in model.shocks]
    return {**results, **dict.fromkeys(("dr", "irfs", *MOMENTS), cause)}, dict.fromkeys(responses, cause)


def of_stochastic(run: StochasticSimulation, results: Struct) -> Left:
    problem, options = run.problem, run.options
    added: Struct = {
        "dr": rules.decision_rule(run.solution),
        "var_list": Cell.column(_listed(run)),
    }
    variables: Struct = {}
    if problem.command and problem.command.keyword == "ramsey_policy":
        added["steady_state"] = added["dr"]["ys"]
    if problem.defaults.loglinear:
        added["steady_state"] = added["dr"]["ys"] = rules.steady_column(problem, as_reported=True)
        attached = problem.execution.workspace().models[problem.execution.script.stem]
        attached.exchange.logged_levels = added["steady_state"]
    if run.periods:
        added |= _simulation(run, added["dr"])
        variables |= _columns(problem.model, as_numbers(added["endo_simul"]))
    if not options.flag("nomoments"):
        added |= _sample_moments(run, as_numbers(added["endo_simul"])) if run.periods else _exact_moments(run)
    if options.count("irf", 40) and (paths := _responses(run)):
        added["irfs"] = {**_part(results, "irfs"), **{name: settled(path[None]) for name, path in paths.items()}}
        variables |= {name: column(path) for name, path in paths.items()}
    return {**results, **added}, variables


def _responses(run: StochasticSimulation) -> dict[str, Array]:
    """A shock with no variance has none."""
    variances = dict(zip(run.solution.shocks, run.problem.covariance().diagonal()))
    if not any(variances[shock] for shock in run.shocks or variances):
        return {}
    responses = run.responses
    return {
        f"{name}_{shock}": path
        for shock, paths in zip(responses.shocks, responses.values)
        for name, path in zip(responses.variables, paths)
    }


def _cells(matrices: Sequence[Array]) -> Value:
    return Cell.row(map(settled, matrices))


def _listed(run: StochasticSimulation) -> list[str]:
    """In the statement's order, where tables keep to that of the declarations."""
    return list(dict.fromkeys(run.variables or run.problem.model.shown))


def _exact_moments(run: StochasticSimulation) -> Struct:
    moments, options = run.moments, run.options
    rows = [moments.variables.index(name) for name in _listed(run)]
    mean = column(moments.mean.values[rows])
    if run.solution.order == 3 and not moments.pruned:
        return {**dict.fromkeys(MOMENTS, Unknown("this moment", "at order 3 needs the option `pruning`")), "mean": mean}
    covariances, sizes = moments.autocovariance.values[:, rows][:, :, rows], moments.std.values[rows]
    scales = np.where(sizes > 0, sizes, np.nan)
    correlation, *lagged = covariances / scales / scales[:, None]
    fields, gamma = (
        {"mean": mean, "var": settled(covariances[0]), "autocorr": _cells(lagged)},
        [covariances[0], *lagged],
    )
    if moments.pruned:
        lacking = Unknown("a decomposition by shock", "a pruned rule does not have")
        fields |= {name: lacking for name in MOMENTS if name.endswith("decomposition")}
    elif not options.flag("nodecomposition"):
        fields["variance_decomposition"] = settled(shares := moments.variance_decomposition.values[rows])
        gamma.append(shares / 100)
    if run.horizons and not moments.pruned:
        shares = moments.forecast_error_decomposition.values[[moments.horizons.index(h) for h in run.horizons]]
        fields["conditional_variance_decomposition"] = settled(shares.transpose(1, 0, 2)[rows] / 100)
    if options.flag("contemporaneous_correlation"):
        fields["contemporaneous_correlation"] = settled(correlation)
    return {**fields, "gamma_y": Cell.column(map(settled, gamma))}


def _simulation(run: StochasticSimulation, rule: Struct) -> Struct:
    problem, solution = run.problem, run.solution
    problem.execution.workspace().interpreter.allocate(run.periods, len(solution.variables))
    problem.notify(Note("the simulation in `oo_` comes from lede's own random draws, which are not Dynare's"))
    shocks, deviations = run.history
    path = as_numbers(rule["ys"]) + deviations.T[layout_of(problem.model).rows]
    return {"endo_simul": settled(path), "exo_simul": settled(shocks)}


@np.errstate(all="ignore")
def _sample_moments(run: StochasticSimulation, simulation: Array) -> Struct:
    """Of the simulated periods after the first `drop`."""
    shown, options, kind = run.problem.model.shown, run.options, run.problem.defaults.filter
    sample = simulation[[shown.index(name) for name in _listed(run)], options.count("drop", 100) :].T
    lacking = Unknown("this moment of a simulation", "lede does not compute")
    lags = options.count("ar", 5)
    if len(sample) <= lags + 1 or kind.startswith("band"):
        return dict.fromkeys(MOMENTS, lacking)
    mean = sample.mean(axis=0)
    gaps = sample - (mean if kind == "none" else hp_trend(sample, options.number("hp_filter", 0)))
    covariance = gaps.T @ gaps / len(gaps)
    variances = covariance.diagonal()
    now, earlier = gaps[lags:], [gaps[lags - lag : len(gaps) - lag] for lag in range(1, lags + 1)]
    lagged = [now.T @ past / len(now) / np.outer(now.std(axis=0, ddof=1), past.std(axis=0, ddof=1)) for past in earlier]
    return {
        **dict.fromkeys(MOMENTS, lacking),
        **{"mean": column(mean), "var": settled(covariance), "autocorr": _cells(lagged)},
        "skewness": column((gaps**3).mean(axis=0) / variances**1.5),
        "kurtosis": column((gaps**4).mean(axis=0) / variances**2 - 3),
        "contemporaneous_correlation": settled(covariance / np.sqrt(np.outer(variances, variances))),
    }
