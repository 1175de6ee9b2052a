"""The methods of `Model` for simple rules and conditional forecasts."""

from __future__ import annotations

import abc
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lede_cli.api.data_methods import Data, Values

if TYPE_CHECKING:
    from lede_cli.api.observed import ModelWithData
    from lede_cli.problem.problem import Log, Problem
    from lede_cli.problem.start import Start
    from lede_cli.tasks.conditional import ConditionalForecast
    from lede_cli.tasks.simple_rule import OptimalRule


class PolicyMethods(abc.ABC):
    @abc.abstractmethod
    def _reading_on(self, goal: str, values: Values, std: Values | None, log: Log) -> Problem: ...

    def osr(
        self, values: Values | None = None, /, *, seed: int = 0, std: Values | None = None, **parameters: float
    ) -> OptimalRule:
        """min Σ_ij w_ij cov(y_i, y_j) over the file's `osr_params`, for its `optim_weights`: `osr().value["phi"]`.

        The search starts from the file's values and from others, which `seed` picks.
        """
        from lede_cli.tasks.simple_rule import OptimalRule

        problem = self._reading_on("osr", {**(values or {}), **parameters}, std, False)
        if problem.execution.targets:
            from lede_cli.problem.calibration import require_unmoved

            require_unmoved(problem, (entry.name for entry in problem.execution.state.rule.parameters), "`osr`")
        return OptimalRule(problem, seed)

    def conditional_forecast(
        self,
        given: Data = None,
        using: Sequence[str] | None = None,
        values: Values | None = None,
        /,
        *,
        periods: int | None = None,
        start: Start = None,
        level: float = 0.9,
        after: ModelWithData | None = None,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> ConditionalForecast:
        """E z(t), where surprises in the shocks `using` hold some variables on the paths `given`: `.mean["y"]`.

        `given` is a file, a frame, or a mapping such as `{"r": [1, 1, None, 2]}`, in which None is free. The defaults
        are the file's `conditional_forecast_paths` and `controlled_varexo`. With `after=model.with_data()`, the
        forecast starts from the end of the data.
        """
        from lede_cli.data.held_paths import read_held
        from lede_cli.problem.solving import solve
        from lede_cli.tasks.conditional import ConditionalForecast, stated_paths, stated_shocks

        def stated() -> Problem:
            return self._reading_on("conditional", {**(values or {}), **parameters}, std, log)

        problem = after.problem if after and given is not None and using else stated()
        past, dates = (len(after.sample.values), after.sample.dates) if after else (0, None)
        held = (
            stated_paths(problem)
            if given is None
            else read_held(given, problem.model.shown, problem.notify, past, dates)
        )
        shocks = [using] if isinstance(using, str) else using or stated_shocks(problem)
        return ConditionalForecast(
            after.at() if after else solve(problem, repairs=True), held, shocks, periods, start, level
        )
