"""Moments as a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Note, ignore, lines_of, listing
from lede_cli.flags import is_offered
from lede_cli.limits import PREVIEWED_CELLS, PREVIEWED_VARIABLES
from lede_cli.problem.defaults import LAGS
from lede_cli.problem.solved import HigherTerms, SolvedModel
from lede_cli.report.named import Named, check_cells, picked, positions
from lede_cli.report.result import Result
from lede_cli.report.table import Report, Rows, Table, hidden, matrix_table
from lede_cli.script.arithmetic import number_in
from lede_cli.solvers.linear.filters import Filtered, parse_filter
from lede_cli.solvers.linear.moments import LOADING_TOLERANCE, SecondMoments, Unfiltered, stationary_part, without_roots
from lede_cli.solvers.linear.movement import NOISE, without_dust
from lede_cli.solvers.linear.responses import cholesky, propagate
from lede_cli.tasks.basis import Basis

_MATRIX_SHOWN_UP_TO = 12
_HORIZONS = (1, 4, 8, 20)


class Moments(Result):
    """Each attribute is found by name, as in `moments.std["y"]`. NaN marks a moment that does not exist."""

    def __init__(
        self,
        solution: SolvedModel,
        lags: int | None = None,
        filter: str | None = None,
        horizons: Sequence[int] | None = None,
        variables: Iterable[str] | None = None,
        pruning: bool | None = None,
    ) -> None:
        info, problem = solution.info, solution.info.problem
        lags = (problem.defaults.lags if problem else LAGS) if lags is None else lags
        filter = filter or (problem.defaults.filter if problem else "none")
        if pruning and solution.order == 1:
            info.notify(Note("pruning changes nothing at order 1" + "; add --order 2 or 3" * is_offered("--order")))
        self.pruned = bool(solution.curved and (problem and problem.defaults.pruning if pruning is None else pruning))
        self._solution, self._scale = solution, info.scale
        self._rows = rows = positions(variables, info.shown, "variable")
        self._filter = kind = parse_filter(filter, number_in)
        self.variables = picked(info.shown, rows)
        self.shocks = info.shocks
        self.lags = lags
        self.horizons = sorted(set(horizons or _HORIZONS))
        self._horizons_asked = bool(horizons)
        check_cells(self.horizons[0])
        check_cells(self.horizons[-1], len(rows), len(self.shocks))
        check_cells(lags, len(rows), least=0)
        self._factor = cholesky(covariance := info.covariance())
        has_log_means = bool(problem and problem.defaults.loglinear)
        self.basis = Basis.of(info, rows, covariance)._replace(has_log_means=has_log_means)
        if not self._factor.any():
            info.notify(Note("no shock has a variance, so nothing varies; give one in a shocks block, or with --std"))
        self._rule = rule = solution.natural_rule(self._factor)
        process, self._has_mean = stationary_part(rule, self._factor, rows)
        self._stationary = self._has_mean
        self._engine: SecondMoments = Unfiltered(process)
        if kind:
            process, loadings = without_roots(rule, self._factor, rows, kind.unbounded)
            self._engine, self._stationary = Filtered(process, kind), loadings <= LOADING_TOLERANCE
        # A variable that only rounding dust ties to a unit root has its moments.
        system = info.extended or info.system
        if not self._has_mean.all() and (clean := without_dust(system, rule, self._factor)):
            self._has_mean = self._has_mean | stationary_part(clean, self._factor, rows)[1]
            self._stationary = self._stationary | self._has_mean
        if not self._stationary.all():
            info.notify(self._unit_root_note())
        if solution.curved and self.pruned:
            self._prune(solution.curved)

    def _prune(self, higher: HigherTerms) -> None:
        from lede_cli.solvers.perturbation.pruned_moments import PrunedMoments

        notify = self._solution.info.notify
        self._engine = PrunedMoments(self._engine, higher.long_run, self._rows, self._filter)
        kept = self._has_mean & higher.long_run.is_stationary()[self._rows]
        if lost := picked(self.variables, np.flatnonzero(self._stationary & ~kept)):
            notify(Note(f"a unit root reaches {listing(lost)}, whose pruned second moments are left empty"))
        self._stationary = self._stationary & kept
        if len(self.shocks) > 1 or self._horizons_asked:
            notify(Note("shocks interact in the pruned rule, so the decompositions by shock are left empty"))

    def _unit_root_note(self) -> Note:
        from lede_cli.diagnosis.causes import unit_root_places

        problem = self._solution.info.problem
        names = picked(self.variables, np.flatnonzero(~self._stationary))
        if problem is None or self._solution.info.choice:
            return Note(f"no moments exist for {listing(names)}, which load on a root of modulus 1 or more")
        places = (
            unit_root_places(problem.model, problem.system, problem.defaults.cut)
            if problem.notify is not ignore
            else []
        )
        where = f" ({lines_of(places, 5)})" if places else ""
        has, so = ("has", "it has") if len(names) == 1 else ("have", "they have")
        return Note(f"{listing(names)} {has} a unit root{where}, so {so} no moments")

    def _named(self, values: Array, **axes: Iterable[str | int]) -> Named:
        return Named(values, variable=self.variables, **{name: list(labels) for name, labels in axes.items()})

    @cached_property
    def _noise(self) -> Array:
        """What rounding leaves of a constant: far below the terms that cancel in it."""
        return NOISE * self._rule.units[self._rows]

    @cached_property
    def _variances(self) -> Array:
        variances = self._engine.variances
        return np.where(self._stationary, np.where(np.sqrt(variances) < self._noise, 0.0, variances), np.nan)

    @cached_property
    def _divisors(self) -> Array:
        return np.where(self._variances > 0, self._variances, np.nan)

    @cached_property
    def mean(self) -> Named:
        """By variable: the steady state, and at orders 2 and 3 the shift that risk adds."""
        if self._solution.curved and not self.pruned:
            message = "the means are second order; the variances and all that follows from them are first order"
            self._solution.info.notify(Note(message + " without --pruning" * is_offered("--pruning")))
        return self._named(np.where(self._has_mean, self._solution.means()[self._rows], np.nan))

    @cached_property
    def variance(self) -> Named:
        """By variable: the diagonal of Σ = A Σ A′ + B Ω B′, after any filter."""
        return self._named(self._variances * self._scale**2)

    @cached_property
    def std(self) -> Named:
        """By variable: the square root of the variance."""
        return self._named(np.sqrt(self._variances) * self._scale)

    def _matrices(self, lags: int) -> Array:
        check_cells(lags + 1, len(self._rows), len(self._rows))
        exists = np.sign(self._variances)
        return self._engine.autocovariances(lags, diagonal=False) * (self._scale**2 * exists) * exists[:, None]

    @cached_property
    def covariance(self) -> Named:
        """Σ, variable × variable: `covariance["y", "c"]`."""
        return self._named(self._matrices(0)[0], other=self.variables)

    @cached_property
    def correlation(self) -> Named:
        """Σ_ij / (σ_i σ_j), variable × variable."""
        scales = np.sqrt(self._divisors) * self._scale
        return self._named((self.covariance.values / scales / scales[:, None]).clip(-1, 1), other=self.variables)

    @cached_property
    def autocorrelation(self) -> Named:
        """`autocorrelation["y", 1]` is at lag 1."""
        values = self._engine.autocovariances(self.lags, diagonal=True)[1:] / self._divisors
        return self._named(values.T, lag=range(1, self.lags + 1))

    @cached_property
    def variance_decomposition(self) -> Named:
        """In percent, with correlated shocks made orthogonal in the order of declaration. NaN if pruned."""
        return self._named(100 * self._engine.by_shock() / self._divisors[:, None], shock=self.shocks)

    @cached_property
    def autocovariance(self) -> Named:
        """`autocovariance[j, "y", "c"]` is the covariance of y(t) with c(t−j), from j = 0."""
        return Named(self._matrices(self.lags), lag=range(self.lags + 1), variable=self.variables, other=self.variables)

    @cached_property
    def forecast_error_decomposition(self) -> Named:
        """By horizon, variable and shock, in percent. It is never filtered, and exists under a unit root too."""
        rule = self._solution.rule
        with np.errstate(all="ignore"):
            squares = propagate(rule, rule.impact @ self._factor, self.horizons[-1], self._rows) ** 2
            parts = squares.cumsum(axis=0)[np.array(self.horizons) - 1]
            totals = parts.sum(axis=2, keepdims=True)
            shares = 100 * parts / np.where(np.sqrt(totals) > self._noise[:, None], totals, np.nan)
        if self.pruned:
            shares[:] = np.nan
        return Named(shares, horizon=self.horizons, variable=self.variables, shock=self.shocks)

    def _stacked(self, name: str, title: str, key: str, columns: Sequence[str], chosen: Indices) -> Table:
        def parts() -> Iterator[Rows]:
            result = getattr(self, name)
            for label, values in zip(result.axes[key], result.values):
                yield Rows([(label, variable) for variable in self.variables], values[:, chosen])

        return Table(name, title, [key, "variable"], picked(columns, chosen), parts, grouped=True)

    def report(self, shocks: Iterable[str] | None = None) -> Report:
        """The tables of `lede moments`. `shocks` picks the columns of the decompositions."""
        names, chosen = self.variables, positions(shocks, self.shocks, "shock")

        def table(name: str, title: str, columns: Iterable[str]) -> Table:
            return matrix_table(name, title, "variable", names, list(columns), lambda: getattr(self, name).values)

        def summary() -> Array:
            return np.column_stack((self.mean.values, self.std.values, self.variance.values))

        def shares() -> Array:
            return self.variance_decomposition.values[:, chosen]

        units = self._solution.reported_units
        title = "Exact moments" + (f" of {units}" if units != "deviations" else "")
        title += f", pruned at order {self._solution.order}" if self.pruned else ""
        title += f" ({self._filter.description})" if self._filter else ""
        decomposition = matrix_table(
            "variance_decomposition",
            "Variance decomposition, in percent",
            "variable",
            names,
            picked(self.shocks, chosen),
            shares,
        )
        title_of_errors = "Forecast-error decomposition, in percent, at horizon"
        errors = self._stacked("forecast_error_decomposition", title_of_errors, "horizon", self.shocks, chosen)
        tables = [
            matrix_table("moments", title, "variable", names, ["mean", "std", "variance"], summary),
            hidden(table("covariance", "Covariances", names)),
            table("correlation", "Correlations", names)._replace(digits=4, shown=1 < len(names) <= _MATRIX_SHOWN_UP_TO),
            table("autocorrelation", "Autocorrelations, by lag", map(str, range(1, self.lags + 1)))._replace(
                digits=4, shown=self.lags > 0
            ),
            hidden(self._stacked("autocovariance", "Autocovariances at lag", "lag", names, np.arange(len(names)))),
            decomposition._replace(digits=2, shown=len(self.shocks) > 1 and not self.pruned),
            errors._replace(digits=2, shown=self._horizons_asked and not self.pruned),
        ]
        size = len(self._solution.variables) * self._solution.order**2
        is_large = size > PREVIEWED_VARIABLES or size * max(self.lags, self.horizons[-1]) > PREVIEWED_CELLS
        return Report([own._replace(is_slow=is_large and "std" not in vars(self)) for own in tables])
