"""A model at the draws of a posterior."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from lede_cli.api.observed import ModelWithData
from lede_cli.problem.drawn import observed_at, problem_at
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.problem.solving import solve
from lede_cli.problem.start import Start
from lede_cli.report.named import Names
from lede_cli.script.draw_files import PosteriorDraws
from lede_cli.tasks import posterior_bands as bands
from lede_cli.tasks.decomposition import Decomposition
from lede_cli.tasks.forecast import Forecast, forecast_from_data
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.responses import Responses, impulse_responses

LEVEL = 0.9


class Posterior:
    """What `Model.posterior` returns. Each method gives a mean with its 90% band, over evenly spaced draws."""

    def __init__(
        self,
        draws: PosteriorDraws,
        calibrated: Callable[[], Problem],
        with_data: Callable[[], ModelWithData],
        observes: bool,
        progress: bands.Progress = None,
    ) -> None:
        self._observes = observes
        self.draws, self._calibrated, self._with_data, self._progress = draws, calibrated, with_data, progress

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_progress": None}

    def __repr__(self) -> str:
        return f"<Posterior: {len(self.draws.values)} draws of {len(self.draws.names)} values>"

    @cached_property
    def calibrated(self) -> Problem:
        """The model at its first computing statement, and at the first draw."""
        return self._calibrated()

    @cached_property
    def with_data(self) -> ModelWithData:
        """The model with its data, at the first draw."""
        return self._with_data()

    def _solved(self, values: dict[str, float], quiet: bool, order: int = 1) -> SolvedModel:
        return solve(problem_at(self.calibrated, values, quiet), order=order)

    def irf(
        self,
        periods: int | None = None,
        *,
        size: float | None = None,
        cumulative: bool = False,
        order: int = 1,
        variables: Names = None,
        shocks: Names = None,
    ) -> bands.Bands[Responses]:
        """As `Solution.irf`: `irf().mean["e", "y"]` is one path, and so are those of `lower` and `upper`."""

        def compute(values: dict[str, float], quiet: bool) -> Responses:
            return impulse_responses(
                self._solved(values, quiet, order), periods, size, cumulative, False, variables, shocks
            )

        return bands.responses(self.draws, compute, LEVEL, self._progress)

    def moments(
        self,
        lags: int | None = None,
        *,
        filter: str | None = None,
        horizons: Sequence[int] | None = None,
        order: int = 1,
        pruning: bool | None = None,
        variables: Names = None,
    ) -> bands.Bands[Moments]:
        """As `Solution.moments`: `moments().mean.std["y"]` is the posterior mean of a standard deviation."""

        def compute(values: dict[str, float], quiet: bool) -> Moments:
            return Moments(self._solved(values, quiet, order), lags, filter, horizons, variables, pruning)

        return bands.moments(self.draws, compute, LEVEL, self._progress)

    def decompose(self, *, variables: Names = None, groups: str | None = None) -> bands.Bands[Decomposition]:
        """As `ModelWithData.decompose`. The band covers doubt about the parameters, and not about the shocks."""
        model, block = self.with_data, self.with_data.chosen_groups(groups)

        def compute(values: dict[str, float], quiet: bool) -> Decomposition:
            return Decomposition(observed_at(model, values, quiet), variables, block)

        return bands.decomposition(self.draws, compute, LEVEL, self._progress)

    def forecast(
        self, periods: int = 20, *, start: Start = None, level: float = LEVEL, variables: Names = None
    ) -> Forecast:
        """From the end of the data; if there are none, or with `start`, as `Solution.forecast`.

        The band covers the shocks to come and doubt about the parameters.
        """
        if self.starts_from_data(start):
            return bands.forecast(
                self.draws,
                lambda values, quiet: forecast_from_data(
                    observed_at(self.with_data, values, quiet), periods, level, variables
                ),
                bands.MOST_WITH_SMOOTHER,
                self._progress,
            )
        return bands.forecast(
            self.draws,
            lambda values, quiet: Forecast(self._solved(values, quiet), periods, start, level, variables),
            bands.MOST_DRAWS,
            self._progress,
        )

    def starts_from_data(self, start: Start) -> bool:
        """Whether `forecast` goes on from the end of the data."""
        return not start and self._observes and self.with_data.has_data
