"""Does the statements of a run that take the model to data."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, listing
from lede_cli.language import syntax as s
from lede_cli.language.option_review import treatment_of
from lede_cli.problem.estimation import Estimation, ObservedModel
from lede_cli.problem.problem import Problem
from lede_cli.script.settings import is_on
from lede_cli.tasks.data_run import DataRun
from lede_cli.tasks.decomposition import Decomposition
from lede_cli.tasks.identification import Identification

_PRIOR_SETS = ("prior_mean", "prior_mode")
_ESTIMATED_SETS = ("posterior_mean", "posterior_mode", "mle_mode", "posterior_median")
# Values of these options that ask for no more than lede does.
_USUAL = {"order": "1", "prior_mc": "1", "type": "qoq"}


class DataStatements(DataRun):
    _decomposed: ObservedModel | None = None

    def do(self, problem: Problem) -> None:
        command = problem.command
        assert command is not None
        for name, option in command.options.items():
            treatment = treatment_of(command.keyword, name)
            if treatment and "run" in treatment.results and is_on(option) and option.text != _USUAL.get(name):
                message = f"`{command.keyword}` was done without `{name}`: {treatment.remark}"
                self.record.errors.append(self.execution.script.error(option.at, message))
        getattr(self, f"_{command.keyword}")(problem, command)

    def _estimation(self, problem: Problem, command: s.Command) -> None:
        from lede_cli.tasks.estimation_statement import estimate

        estimate(self, problem, command)

    def chosen(self, estimation: Estimation, command: s.Command, default: str) -> Array:
        """The values that the statement's `parameter_set` names."""
        option = command.options.get("parameter_set")
        name, place = option.text.lower() if option else default, self.execution.place((option or command).at)
        if name == "calibration":
            return estimation.start
        if name in _PRIOR_SETS:
            if option and not estimation.priors:
                raise ModelError(f"there is no `{name}`, as the file has no priors", place)
            priors = [item.prior for item in estimation.estimated if item.prior]
            return np.array([prior.mean if name == "prior_mean" else prior.mode for prior in priors])
        if name not in _ESTIMATED_SETS:
            known = listing(("calibration", *_PRIOR_SETS, *_ESTIMATED_SETS))
            raise ModelError(f"`parameter_set` must be one of {known}", place)
        if name not in self.sets or self.sets[name].keys() != set(estimation.names):
            raise ModelError(f"no `estimation` above has found the `{name}`", place)
        return np.array([self.sets[name][each] for each in estimation.names])

    def _calib_smoother(self, problem: Problem, command: s.Command) -> None:
        estimation = Estimation(problem, from_calibration=True)
        model = self.checked(estimation.at(self.chosen(estimation, command, "calibration")))
        self.keep_smoothed(problem, model, is_shown=True)
        self.adopt(model)

    def _shock_decomposition(self, problem: Problem, command: s.Command) -> None:
        estimation = Estimation(problem, from_calibration=True)
        default = next((name for name in _ESTIMATED_SETS if name in self.sets), "calibration")
        self._decomposed = model = self.checked(estimation.at(self.chosen(estimation, command, default)))
        self._keep_decomposition(problem, command, model)
        self.leave("smoothed.of_smoother", model, estimation.options)
        self.leave("smoothed.of_decomposition", model)
        self.adopt(model)

    def _plot_shock_decomposition(self, problem: Problem, command: s.Command) -> None:
        if self._decomposed is None:
            raise self.execution.script.error(command.at, "this needs a `shock_decomposition` above it")
        self._decomposed.estimation.shock_groups = Estimation(problem, from_calibration=True).shock_groups
        self._keep_decomposition(problem, command, self._decomposed)

    def _keep_decomposition(self, problem: Problem, command: s.Command, model: ObservedModel) -> None:
        groups = None
        if option := command.options.get("use_shock_groups"):
            groups = "default" if option.text.lower() == "use_shock_groups" else option.text.strip("'\"")
            if groups not in model.shock_groups:
                raise self.execution.script.error(option.at, f"no `shock_groups` block above is named `{groups}`")
        variables = self.variables(problem)
        report = Decomposition(model, variables or model.estimation.observed, groups).report()
        self.record.keep(report, draws="nograph" not in command.options and self.draws(problem))

    def _identification(self, problem: Problem, command: s.Command) -> None:
        stated = command.options.get("parameter_set")
        estimation = Estimation(problem, from_calibration=bool(stated and stated.text == "calibration"))
        estimation.start = self.chosen(estimation, command, "prior_mean" if estimation.priors else "calibration")
        periods = command.options.get("periods")
        result = Identification(estimation, int(periods.text) if periods and periods.text.isdigit() else None)
        self.record.keep(result.report(), draws="nograph" not in command.options and self.draws(problem))
        if estimation.names:
            message = "as in Dynare, later statements use the values at which this was checked, unless they set others"
            self.execution.notify(Note(message, self.execution.place(command.at)))
        self.adopt(estimation.at(quiet=True))
