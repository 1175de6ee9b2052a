"""A model together with its data."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.report.named import Names

if TYPE_CHECKING:
    from lede_cli.tasks.decomposition import Decomposition
    from lede_cli.tasks.estimate import Estimate, Progress
    from lede_cli.tasks.forecast import Forecast
    from lede_cli.tasks.identification import Identification
    from lede_cli.tasks.likelihood import Likelihood
    from lede_cli.tasks.smoothing import Smoothing


class ModelWithData(Estimation):
    """What `Model.with_data` returns. `names` are the estimated values, and `start` is where the methods work."""

    def __repr__(self) -> str:
        return f"<ModelWithData: {len(self.observed)} observables, {len(self.names)} estimated values>"

    @cached_property
    def _checked(self) -> ObservedModel:
        from lede_cli.tasks.data_checks import data_warnings

        model = self.at()
        for note in data_warnings(model):
            self.notify(note)
        return model

    def likelihood(self) -> Likelihood:
        """log p(data | values) = Σ_t log N(forecast error; 0, F_t), by the exact Kalman filter, and the log prior."""
        from lede_cli.tasks.likelihood import Likelihood

        return Likelihood(self._checked)

    def smooth(self, *, variables: Names = None) -> Smoothing:
        """E[y(t) | all the data], in levels, and the shocks behind it: `smooth().smoothed["y"]` is one path."""
        from lede_cli.tasks.smoothing import Smoothing

        return Smoothing(self._checked, variables)

    def decompose(self, *, variables: Names = None, groups: str | None = None) -> Decomposition:
        """y(t) − steady state = Σ over shocks of the response to their smoothed values, plus an initial part.

        `groups` names a block of `shock_groups`, or is `none`. The default is the file's, if it has one.
        """
        from lede_cli.tasks.decomposition import Decomposition

        return Decomposition(self._checked, variables, self.chosen_groups(groups))

    def forecast(self, periods: int = 20, *, level: float = 0.9, variables: Names = None) -> Forecast:
        """E[y(T + h) | all the data] for h = 1 … periods, with a band of the probability `level`."""
        from lede_cli.tasks.forecast import forecast_from_data

        return forecast_from_data(self._checked, periods, level, variables)

    def estimate(
        self,
        *,
        draws: int | None = None,
        chains: int | None = None,
        seed: int = 0,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> Estimate:
        """The mode of p(values | data) ∝ likelihood × prior, and draws from it. See `Model.estimate`."""
        from lede_cli.tasks.estimate import Estimate

        self._require_lasting_targets(self.names, "estimation")
        return Estimate(self, draws, chains, seed, jobs, scheduler, progress)

    def identify(self) -> Identification:
        """Whether each estimated value moves the observables' means and autocovariances in a way of its own."""
        from lede_cli.tasks.identification import Identification

        self._require_lasting_targets(self.names or self.model.parameter_numbers, "the check of identification")
        return Identification(self)

    def _require_lasting_targets(self, names: Iterable[str], doer: str) -> None:
        if self.execution.targets:
            from lede_cli.problem.calibration import require_unmoved

            require_unmoved(self.problem_at_start(), names, doer)
