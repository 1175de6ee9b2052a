"""The mode of the posterior or of the likelihood, and draws from the posterior."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import LedeError, ModelError, Note, SearchError, UsageError, VerdictError, counted
from lede_cli.optional import needs
from lede_cli.problem.estimation import Estimation
from lede_cli.problem.log_posterior import LogPosterior
from lede_cli.report.named import Named, check_cells, position
from lede_cli.report.pictures import Picture
from lede_cli.report.result import Result
from lede_cli.report.table import Cell, Report, Rows, Table, record_table
from lede_cli.script.draw_files import PosteriorDraws
from lede_cli.solvers.posterior.density import Target
from lede_cli.solvers.posterior.modes import Mode, find_modes
from lede_cli.tasks.data_checks import data_warnings
from lede_cli.tasks.estimate_pictures import densities, slices, traces
from lede_cli.tasks.estimate_remarks import draws_remarks, mode_remarks, start_remarks, unsearched_remarks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lede_cli.solvers.posterior.sampling import Draws

Progress = Callable[[str, float, float], None]
PICTURES = ("densities", "traces", "slices")
_COLUMNS = "parameter value prior prior_mean prior_std mode std_error mean lower upper r_hat ess".split()
_FIT = "log_likelihood log_prior log_posterior laplace marginal marginal_error converged finished".split()


class Estimate(Result):
    """`value`, `mode`, `std_error`, `mean`, `lower`, `upper`, `r_hat` and `ess` are found by name: `mean["beta"]`.

    `value` is the mean if there are `draws` (parameter × chain × draw), and else the mode. `log_likelihood`,
    `log_prior` and `log_posterior` are at the mode. `laplace` and `marginal` are two values of the log marginal
    density. What does not apply is NaN. `converged` says whether to trust it all, and Ctrl-C leaves `finished` false.
    """

    def __init__(
        self,
        estimation: Estimation,
        draws: int | None = None,
        chains: int | None = None,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Progress | None = None,
        search: bool = True,
        level: float = 0.9,
    ) -> None:
        self.estimation, self.parameters, self.level = estimation, estimation.names, level
        _check(estimation, draws, chains, seed)
        for note in start_remarks(estimation):
            estimation.notify(note)
        priors = tuple(item.prior for item in estimation.estimated if item.prior)
        target = Target(self.density, estimation.lower, estimation.upper, priors)
        work: dict[str, Any] = {"seed": seed, "jobs": jobs, "scheduler": scheduler, "progress": progress}
        will_draw = bool(priors) and draws != 0
        self.modes = self._modes(target, search, work | {"thorough": will_draw})
        best = self.modes[0]
        self.log_likelihood, log_prior = self.density.parts(best.x)
        self.log_prior = log_prior if priors else math.nan
        self.log_posterior = self.log_likelihood + self.log_prior
        self.laplace = best.laplace if priors else math.nan
        self.mode, self.std_error = self._named(best.x), self._named(np.sqrt(best.covariance.diagonal().clip(0)))
        self.sampled: Draws | None = None
        for note in (
            *data_warnings(estimation.at(best.x, quiet=True)),
            *mode_remarks(estimation, self.modes, search, will_draw),
            *(() if search else unsearched_remarks(best, self.density.with_gradient(best.x)[1])),
        ):
            estimation.notify(note)
        if will_draw:
            from lede_cli.solvers.posterior.sampling import sample

            modes = self.modes if search else self._modes(target, True, work | {"thorough": True})
            self.sampled = sample(target, modes, draws=draws, chains=chains, **work)
            for note in draws_remarks(self.parameters, self.sampled, is_fixed=draws is not None):
                estimation.notify(note)
        elif draws:
            estimation.notify(
                Note("there are no draws, as the file has no priors: this is maximum likelihood", None, True)
            )
        self._summarise()

    def _modes(self, target: Target, search: bool, work: dict[str, Any]) -> list[Mode]:
        estimation = self.estimation
        failure = _failure_at_start(estimation) if self.density.value(estimation.start) == -math.inf else None
        # Another start may have a solution, but none mends a fault of the file or of the data.
        if failure and not (search and isinstance(failure, VerdictError | SearchError)):
            raise failure
        try:
            modes = find_modes(target, estimation.start, search=search, **work)
        except SearchError as error:
            raise failure or error from None
        if failure:
            message = f"at the starting values, {failure.message}; the search began elsewhere"
            estimation.notify(Note(message, failure.place, warning=True))
        return modes if estimation.priors else _without_signs(estimation, modes)

    def _named(self, values: Array) -> Named:
        return Named(values, parameter=self.parameters)

    def _summarise(self) -> None:
        sampled, columns = self.sampled, np.full((5, len(self.parameters)), np.nan)
        self.draws: Named | None = None
        if sampled:
            from lede_cli.solvers.posterior.diagnostics import hpd

            pooled = sampled.values.reshape(-1, len(self.parameters))
            columns = np.array([pooled.mean(axis=0), *hpd(pooled, self.level), sampled.r_hat, sampled.ess])
            self.draws = self._named(sampled.values.transpose(2, 0, 1)).counting("chain", "draw")
        self.mean, self.lower, self.upper, self.r_hat, self.ess = map(self._named, columns)
        self.value = self.mean if sampled else self.mode
        self.marginal, self.marginal_error = (sampled.marginal, sampled.marginal_error) if sampled else (math.nan,) * 2
        self.finished = not (sampled and sampled.interrupted)
        self.converged = self.finished and bool(sampled.converged if sampled else self.modes[0].converged)

    def _summary(self) -> str:
        return counted(len(self.parameters), "estimated value")

    @cached_property
    def density(self) -> LogPosterior:
        """The log posterior as a function of the estimated values."""
        return LogPosterior(self.estimation)

    @cached_property
    def _slices(self) -> Picture:
        return slices(self.estimation, self.density, self.modes[0])

    def __getstate__(self) -> dict[str, Any]:
        """Loading evaluates no likelihood, so it needs none of the model's files."""
        kept = {name: value for name, value in vars(self).items() if name != "density"}
        return kept if self.sampled else kept | {"_slices": self._slices}

    def plot(self, picture: str | None = None) -> Figure:
        """A matplotlib `Figure` of `densities`, `traces` or `slices`. The default is the first if there are draws."""
        return self.report(picture).plot()

    def to_dict(self) -> dict[str, float]:
        """Each `value` by its name, as `Model.with_params` takes them."""
        return dict(zip(self.parameters, self.value.values.tolist()))

    def posterior_draws(self) -> PosteriorDraws:
        """All chains' draws as the rows of one array, as `Model.posterior` takes them."""
        if self.sampled is None:
            raise UsageError("there are no draws: they need priors, and `draws` other than 0")
        return PosteriorDraws("the draws", self.parameters, self.sampled.values.reshape(-1, len(self.parameters)))

    def to_arviz(self) -> Any:
        """The draws as ArviZ holds them: a `DataTree` with the groups `posterior` and `sample_stats`."""
        self.posterior_draws()
        assert self.sampled is not None and self.draws is not None
        try:
            from arviz_base import from_dict
        except ImportError:
            raise LedeError(f"to_arviz() {needs('arviz_base')}") from None
        posterior = dict(zip(self.parameters, self.draws.values))
        return from_dict({"posterior": posterior, "sample_stats": {"lp": self.sampled.log_posterior}})

    def _description(self) -> str:
        sample = self.estimation.sample
        data = f"{counted(len(sample.values), 'period')} of {sample.source}"
        if self.sampled is None:
            return f"{'The posterior mode' if self.estimation.priors else 'Maximum likelihood'}, from {data}"
        chains, draws, _ = self.sampled.values.shape
        flag = "" if self.converged else "NOT CONVERGED. " if self.finished else "UNFINISHED. "
        return f"{flag}The posterior, from {data}, in {counted(chains, 'chain')} of {counted(draws, 'draw')}"

    def _rows(self) -> Iterator[list[Cell]]:
        for item in self.estimation.estimated:
            name, prior = item.name, item.prior
            numbers = [float(getattr(self, column)[name]) for column in _COLUMNS[5:]]
            yield [
                name,
                float(self.value[name]),
                *((prior.shape, prior.mean, prior.std) if prior else [None] * 3),
                *numbers,
            ]

    def _for_people(self, table: Table, rows: list[list[Cell]]) -> Table:
        """With draws, the prior takes one column in place of three, so that the table fits a page."""
        if self.sampled is None:
            shown = ["parameter", *_COLUMNS[2:5] * bool(self.estimation.priors), "mode", "std_error"]
            return _excerpt(table, rows, shown, 4)
        rows = [
            [*row[:2], _prior_text(*row[2:5]), *row[3:-2], _rounded(row[-2], 3), _rounded(row[-1], 0)] for row in rows
        ]
        excerpt = _excerpt(table, rows, ["parameter", "prior", "mode", "mean", "lower", "upper", "r_hat", "ess"], 4)
        return excerpt._replace(keys=["parameter", "prior(mean, std)", *excerpt.keys[2:]])

    def draws_table(self) -> Table:
        """A row for each draw: what `--posterior` reads."""

        def parts() -> Iterator[Rows]:
            for chain, pair in enumerate(
                zip(self.sampled.log_posterior, self.sampled.values) if self.sampled else (), 1
            ):
                yield Rows([(chain, draw, height) for draw, height in enumerate(pair[0].tolist(), 1)], pair[1])

        return Table("draws", "Draws", ["chain", "draw", "log_posterior"], self.parameters, parts, shown=False)

    def report(self, picture: str | None = None) -> Report:
        """The tables of `lede estimate`. `picture` is `densities`, `traces` or `slices`."""
        picture = picture or ("densities" if self.sampled else "slices")
        position(picture, PICTURES, "picture")
        rows, fit = list(self._rows()), [[getattr(self, column) for column in _FIT]]
        estimates = record_table("estimates", "Estimates", _COLUMNS, lambda: rows)
        fits = record_table("fit", "Fit", _FIT, lambda: fit)
        known = [name for name, value in zip(_FIT[:6], fit[0]) if value == value]
        tables = [
            estimates._replace(excerpt=self._for_people(estimates, rows)),
            fits._replace(excerpt=_excerpt(fits, fit, known, 3)),
            self.draws_table(),
        ]
        lead = [f"{self._description()}."] + [
            f"`lower` to `upper` is the shortest {100 * self.level:g}% interval."
        ] * bool(self.sampled)

        def draw() -> Any:
            if picture == "slices":
                return self._slices
            if self.sampled is None:
                raise UsageError(f"there are no draws, and so no picture of {picture}")
            return (traces if picture == "traces" else densities)(self.estimation, self.sampled)

        return Report(tables, lead, draw)


def _without_signs(estimation: Estimation, modes: list[Mode]) -> list[Mode]:
    """Only the square of a standard deviation counts, so a search with no bound on it finds mirror images."""
    is_deviation = np.array([item.kind == "stderr" for item in estimation.estimated])
    kept: list[Mode] = []
    for mode in modes:
        signs = np.where(is_deviation & (mode.x < 0) & (-mode.x <= estimation.upper), -1.0, 1.0)
        x, near = mode.x * signs, np.sqrt(mode.spread.diagonal())
        if any((np.abs(x - other.x) < 0.1 * near).all() for other in kept):
            continue
        # Zero is then a smooth top, but it is a bound of the variance all the same.
        is_zero = is_deviation & (np.abs(x) < 1e-3 * np.sqrt(mode.covariance.diagonal().clip(0)))
        covariance = np.where(is_zero | is_zero[:, None], np.nan, mode.covariance * signs * signs[:, None])
        kept.append(mode._replace(x=x, covariance=covariance, on_bound=mode.on_bound | is_zero))
    return kept


def _rounded(cell: Cell, digits: int) -> Cell:
    return f"{cell:.{digits}f}" if isinstance(cell, float) and math.isfinite(cell) else cell


def _prior_text(shape: Cell, *moments: Cell) -> str:
    """`gamma(0.15, 0.05)`."""
    texts = (f"{value:.{4 if abs(value) < 1 else 6}g}" for value in moments if isinstance(value, int | float))
    return f"{shape}({', '.join(texts)})"


def _excerpt(table: Table, rows: list[list[Cell]], columns: list[str], digits: int) -> Table:
    """What people see: no column that is empty or said twice."""
    chosen = [table.keys.index(column) for column in columns]
    picked = [[row[number] for number in chosen] for row in rows]
    return record_table(table.name, table.title, columns, lambda: picked)._replace(digits=digits)


def _check(estimation: Estimation, draws: int | None, chains: int | None, seed: int) -> None:
    if not estimation.names:
        place = estimation.command and estimation.execution.place(estimation.command.at)
        raise ModelError("the file estimates nothing: list the parameters in an `estimated_params` block", place)
    for error in estimation.execution.refusals("posterior"):
        raise error
    if (draws or 0) < 0 or seed < 0 or (chains is not None and chains < 1):
        raise UsageError("`draws` and `seed` cannot be negative, and there must be at least one chain")
    check_cells(draws or 0, chains or 4, len(estimation.names), least=0)
    for item, value in zip(estimation.estimated, estimation.start.tolist()):
        if not item.lower <= value <= item.upper:
            bounds = f"its bounds, {item.lower:.6g} and {item.upper:.6g}"
            raise ModelError(f"`{item.name}` starts at {value:g}, outside {bounds}", item.place)


def _failure_at_start(estimation: Estimation) -> LedeError:
    from lede_cli.tasks.singularity import filtered

    try:
        filtered(estimation.at())
    except LedeError as error:
        return error
    return SearchError("the prior or the likelihood is zero")
