"""Does `osr` and `conditional_forecast` in a run."""

from __future__ import annotations

from lede_cli.errors import ModelError
from lede_cli.language import syntax as s
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.problem.solved import SolvedModel
from lede_cli.problem.solving import solve
from lede_cli.script import estimated
from lede_cli.script.options import Options
from lede_cli.tasks.conditional import ConditionalForecast, stated_paths, stated_shocks
from lede_cli.tasks.data_statements import DataStatements

_PERIODS, _LEVEL = 40, 0.8


class PolicyStatements:
    """A forecast may start from what the statements of `run` have estimated."""

    def __init__(self, run: DataStatements) -> None:
        self._run, self._execution = run, run.execution
        self._forecast: ConditionalForecast | None = None

    def osr(self, problem: Problem) -> None:
        """Leaves the optimum in place, for the `stoch_simul` that ends the statement and for those after it."""
        from lede_cli.tasks.simple_rule import OptimalRule

        rule = OptimalRule(Problem(problem.execution, problem.command))
        is_quiet = problem.defaults.options.flag("noprint")
        self._run.record.keep(rule.report(), is_quiet, draws=self._run.draws(problem))
        estimated.place(self._execution, rule.to_dict())
        self._run.leave("policy.of_rule", rule)

    def conditional_forecast(self, problem: Problem) -> None:
        command = problem.command
        assert command is not None
        options = Options(self._execution, command.options)
        source: SolvedModel | ObservedModel
        if (options.text("parameter_set") or "calibration").lower() == "calibration":
            source = solve(Problem(problem.execution, command), repairs=True)
        else:
            estimation = Estimation(Problem(problem.execution, command), from_calibration=True)
            source = estimation.at(self._run.chosen(estimation, command, "calibration"))
            self._run.adopt(source)
        periods, level = options.whole_number("periods", _PERIODS, least=1), options.number("conf_sig", _LEVEL)
        self._forecast = ConditionalForecast(
            source, stated_paths(problem), stated_shocks(problem), periods, None, level
        )
        first = len(problem.model.variables) + len(problem.model.shocks)
        if isinstance(source, SolvedModel) and any(k.source >= first for k in self._execution.state.known_shocks):
            self._execution.warn(command.at, "this forecast follows the paths of `varexo_det`, which Dynare's ignores")
        self._run.record.keep(self._forecast.showing(self._run.variables(problem)).report())
        self._run.leave("policy.of_conditional", self._forecast, source)

    def plot_conditional_forecast(self, problem: Problem) -> None:
        command = problem.command
        assert isinstance(command, s.Command)
        if self._forecast is None:
            raise ModelError("this needs a `conditional_forecast` above it", self._execution.place(command.at))
        periods = Options(self._execution, command.options).whole_number("periods", 0, least=1) or None
        report = self._forecast.showing(self._run.variables(problem), periods).report()
        self._run.record.keep(report._replace(tables=[]), draws=True)
