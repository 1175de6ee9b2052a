"""What `estimation` leaves in `oo_`, in Dynare's layout. As in `results`, each function takes `oo_` last."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.values import Cell, Value, as_numbers, settled
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.script.draw_files import PosteriorDraws
from lede_cli.script.estimated import in_mode_order
from lede_cli.script.options import Options
from lede_cli.script.structures import Struct, column, with_field
from lede_cli.solvers.posterior.diagnostics import hpd
from lede_cli.tasks.dynare import rules, smoothed
from lede_cli.tasks.dynare.results import Left
from lede_cli.tasks.estimate import Estimate
from lede_cli.tasks.estimate_pictures import density_of
from lede_cli.tasks.forecast import Forecast
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.posterior_bands import MOST_DRAWS, MOST_WITH_SMOOTHER, AtDraw, at_each, mixture_quantile
from lede_cli.tasks.responses import Responses

_DECILES = np.arange(1, 10) / 10
_OF_AN_ESTIMATION = ("posterior", "Posterior", "mle_", "MarginalDensity", "MeanForecast", "PointForecast", "prior")
Path = tuple[str, ...]


def _order(estimation: Estimation) -> list[int]:
    return [estimation.names.index(name) for name in in_mode_order(estimation.execution, estimation.names)]


def _path(estimation: Estimation, name: str) -> Path:
    """Where Dynare files an estimated value, as `shocks_std.e`."""
    kind, *names = name.split()
    if not names:
        return "parameters", name
    owner = "shocks" if names[0] in estimation.model.shocks else "measurement_errors"
    return f"{owner}_{'std' if kind == 'stderr' else 'corr'}", "_".join(names)


def _nested(values: Mapping[Path, Value], struct: Struct | None = None) -> Struct:
    struct = struct or {}
    for path, value in values.items():
        struct = with_field(struct, path, value)
    return struct


def mode_variables(result: Estimate) -> Struct:
    """Those of `NAME_mode.mat`."""
    order, best = _order(result.estimation), result.modes[0]
    covariance, names = best.covariance[order][:, order], [result.parameters[number].split() for number in order]
    labels = [f"corr {words[1]}, {words[2]}" if words[2:] else words[-1] for words in names]
    variables = {"xparam1": column(best.x[order]), "parameter_names": Cell.column(labels), "fval": -best.height}
    return variables | ({"hh": settled(np.linalg.pinv(covariance))} if np.isfinite(covariance).all() else {})


def of_estimation(model: ObservedModel, result: Estimate | None, results: Struct) -> Left:
    estimation, order = model.estimation, _order(model.estimation)
    results = {name: value for name, value in results.items() if not name.startswith(_OF_AN_ESTIMATION)}
    fields: dict[Path, Value] = {("dr",): rules.decision_rule(model.solution)}

    def file(field: str, values: Iterable[Value]) -> None:
        fields.update({(field, *_path(estimation, name)): value for name, value in zip(estimation.names, values)})

    if priors := [item.prior for item in (estimation.estimated[number] for number in order) if item.prior]:
        fields["prior", "mean"], fields["prior", "mode"] = (
            column([p.mean for p in priors]),
            column([p.mode for p in priors]),
        )
        fields["prior", "variance"] = settled(np.diag([prior.std**2 for prior in priors]))
    if result:
        best, kind = result.modes[0], "posterior" if priors else "mle"
        file(f"{kind}_mode", best.x.tolist())
        file(f"{kind}_std_at_mode", result.std_error.values.tolist())
        found = {"mode": column(best.x[order]), "Variance": settled(best.covariance[order][:, order])}
        fields["posterior", "optimization"] = {**found, "log_density": float(best.height)}
        if priors:
            fields["MarginalDensity", "LaplaceApproximation"] = float(result.laplace)
    if result and result.sampled:
        pooled = result.posterior_draws().values
        for name, values in (
            *(("mean", result.mean.values), ("hpdinf", result.lower.values), ("hpdsup", result.upper.values)),
            *(("median", np.median(pooled, axis=0)), ("variance", pooled.var(axis=0)), ("std", pooled.std(axis=0))),
        ):
            file(f"posterior_{name}", values.tolist())
        file("posterior_deciles", map(column, np.quantile(pooled, _DECILES, axis=0).T))
        file("posterior_density", (np.column_stack(density_of(values)) for values in pooled.T))
        spread = np.atleast_2d(np.cov(pooled[:, order].T))
        fields["posterior", "metropolis"] = {"mean": column(result.mean.values[order]), "Variance": settled(spread)}
        fields["MarginalDensity", "ModifiedHarmonicMean"] = float(result.marginal)
    return _nested(fields, results), {}


def _summarised(
    draws: PosteriorDraws,
    paths: AtDraw[Mapping[tuple[Path, Path], Array]],
    most: int,
    level: float,
    spread: str = "Var",
) -> dict[Path, Value]:
    """`paths` gives each vector by the fields before and after the statistic's name, as `irf . Mean . y_e`."""
    found, fields = list(at_each(draws, lambda values, _: paths(values, True), most)), {}
    for before, after in found[0]:
        values = np.array([np.ravel(each[before, after]) for each in found])
        lower, upper = hpd(values, level)
        statistics = {"Mean": values.mean(axis=0), "Median": np.median(values, axis=0), spread: values.var(axis=0)}
        for name, vector in (statistics | {"HPDinf": lower, "HPDsup": upper}).items():
            fields[*before, name, *after] = column(vector)
        deciles = np.quantile(values, _DECILES, axis=0)
        fields[*before, "deciles", *after] = settled(deciles.T if before[0] == "PosteriorIRF" else deciles)
    return fields


def of_responses(draws: PosteriorDraws, compute: AtDraw[Responses], level: float, results: Struct) -> Left:
    def paths(values: dict[str, float], quiet: bool) -> dict[tuple[Path, Path], Array]:
        found = compute(values, quiet)
        return {(("PosteriorIRF", "dsge"), (f"{y}_{e}",)): found[e, y] for e in found.shocks for y in found.variables}

    return _nested(_summarised(draws, paths, MOST_DRAWS, level), results), {}


def of_moments(
    draws: PosteriorDraws, compute: AtDraw[Moments], by_horizon: bool, level: float, results: Struct
) -> Left:
    def paths(values: dict[str, float], quiet: bool) -> dict[tuple[Path, Path], Array]:
        found, fields = compute(values, quiet), {}
        lagged, sizes = found.autocovariance.values, np.where(found.std.values > 0, found.std.values, np.nan)
        for i, name in enumerate(found.variables):
            for j, other in enumerate(found.variables):
                fields["correlation", name, other] = lagged[1:, i, j] / sizes[i] / sizes[j]
                fields |= {("covariance", name, other): lagged[0, i, j]} if j >= i else {}
            for j, shock in enumerate(found.shocks):
                fields["VarianceDecomposition", name, shock] = found.variance_decomposition.values[i, j] / 100
                if by_horizon:
                    shares = found.forecast_error_decomposition.values[:, i, j] / 100
                    fields["ConditionalVarianceDecomposition", name, shock] = shares
        return {(("PosteriorTheoreticalMoments", "dsge", key[0]), key[1:]): value for key, value in fields.items()}

    return _nested(_summarised(draws, paths, MOST_WITH_SMOOTHER, level, "Variance"), results), {}


def of_forecasts(draws: PosteriorDraws, compute: AtDraw[Forecast], level: float, results: Struct) -> Left:
    """`MeanForecast` covers doubt about the parameters, and `PointForecast` the shocks to come as well."""
    found: list[Forecast] = []

    def paths(values: dict[str, float], quiet: bool) -> dict[tuple[Path, Path], Array]:
        found.append(compute(values, quiet))
        return {(("MeanForecast",), (str(name),)): found[-1].mean[name] for name in found[-1].mean.axes["variable"]}

    fields = _summarised(draws, paths, MOST_WITH_SMOOTHER, level)
    means, errors = (np.array([getattr(each, part).values for each in found]) for part in ("mean", "std_error"))
    shares = {"Median": 0.5, "HPDinf": 0.5 - level / 2, "HPDsup": 0.5 + level / 2}
    statistics = {name: mixture_quantile(means, errors, share) for name, share in shares.items()}
    statistics |= {"Mean": means.mean(axis=0), "Var": means.var(axis=0) + (errors**2).mean(axis=0)}
    deciles = np.array([mixture_quantile(means, errors, share) for share in _DECILES])
    for number, name in enumerate(map(str, found[0].mean.axes["variable"])):
        fields |= {("PointForecast", key, name): column(values[number]) for key, values in statistics.items()}
        fields["PointForecast", "deciles", name] = settled(deciles[:, number])
    return _nested(fields, results), {}


def of_smoothers(
    draws: PosteriorDraws,
    at: Callable[[dict[str, float], bool], ObservedModel],
    options: Options,
    level: float,
    results: Struct,
) -> Left:
    """Each series gives way to its statistics over the draws."""
    parts = ["UpdatedVariables", "FilteredVariables"] * options.flag("filtered_vars")
    parts += ["SmoothedVariables", "UpdatedVariables", "SmoothedShocks", "SmoothedMeasurementErrors"] * options.flag(
        "smoother"
    )

    def paths(values: dict[str, float], quiet: bool) -> dict[tuple[Path, Path], Array]:
        fields = smoothed.of_smoother(at(values, quiet), options, {})[0]
        return {
            ((part,), ("SE_EOBS_" * part.endswith("Errors") + name,)): as_numbers(series)
            for part in parts
            for name, series in fields.get(part, {}).items()
        }

    kept = {name: value for name, value in results.items() if name not in parts}
    return _nested(_summarised(draws, paths, MOST_WITH_SMOOTHER, level), kept), {}
