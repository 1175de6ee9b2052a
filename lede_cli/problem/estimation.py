"""A model file at the statement that takes it to data, and that model at one set of estimated values."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, NoStableSolutionError, Note, ignore, listing
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.problem.problem import Problem
from lede_cli.problem.sample import Sample, load_sample
from lede_cli.problem.solved import RuleInfo, SolvedModel
from lede_cli.problem.unknowns import estimated_values
from lede_cli.report.named import position
from lede_cli.script import estimated, shocks
from lede_cli.script.execution import Execution
from lede_cli.script.forgiving import raise_faults
from lede_cli.script.options import Options
from lede_cli.script.parameter_files import read_mode_file
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.filtering.starts import DIFFUSE, MIXED, start_of
from lede_cli.solvers.linear.first_order import DEFAULT_CUT, UNIT_BAND, solve_linear
from lede_cli.solvers.linear.movement import displaced_units
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.solvers.posterior.priors import Priors

# Passing over these would change the likelihood.
_NEEDED = ("data", "filter_initial_state", "deterministic_trends", "varexobs")
_OF_THE_START = ("lik_init", "diffuse_filter")
_EDITED = re.compile(r"(estim_params_|bayestopt_|dataset_|options_\.varobs)\b[^=]*=(?!=)")


class Estimation:
    """`estimated` is what the file estimates, and `start` the values from which Dynare's `estimation` would start.

    `data` and `options` go before the statement's own. With `from_calibration`, `start` is the values in force.
    `start_kind` is `lik_init`, and `cut` the largest modulus that counts as stable.
    """

    def __init__(
        self,
        problem: Problem,
        data: Any = None,
        options: Mapping[str, str] | None = None,
        from_calibration: bool = False,
    ) -> None:
        self.execution = execution = problem.execution.copy()
        self.problem = problem
        self.command, self.notify, self.log, self.model = problem.command, problem.notify, problem.log, problem.model
        self._data = data
        if self.command and self.command.keyword == "identification":
            # Unlike those of other statements, its options do not stay in force.
            execution.state.options |= {name: o for name, o in self.command.options.items() if name in _OF_THE_START}
        execution.state.options |= {name: s.Option(-1, text) for name, text in (options or {}).items()}
        self.options = Options(execution)
        self._refuse_unread()
        problem.note_relaxed_regime(warning=True)
        self.observed = tuple(entry.name for entry in execution.state.data.observed)
        if not self.observed:
            place = self.command and execution.place(self.command.at)
            raise ModelError("the file does not say what is observed: add a line such as `varobs y c;`", place)
        self.start_kind = self._start_kind()
        default = 1 - UNIT_BAND if self.start_kind == 1 else DEFAULT_CUT
        self.cut = self.options.number("qz_criterium", default)
        self.cut = min(self.cut, default) if default < 1 else self.cut
        execution.state.options["qz_criterium"] = s.Option(-1, repr(self.cut))
        self.estimated = estimated_values(execution)
        self.names = tuple(item.name for item in self.estimated)
        self.lower, self.upper = np.array([(item.lower, item.upper) for item in self.estimated]).reshape(-1, 2).T
        priors = [item.prior for item in self.estimated if item.prior]
        self.priors = Priors(priors) if priors else None
        self.start = self._starting_values(from_calibration)
        # From here on the state holds what `--std` gave, so that an estimated value can take its place.
        estimated.place(execution, {f"stderr {name}": value for name, value in execution.deviations.items()})
        execution.deviations = {}
        execution.fixed = {name: value for name, value in execution.fixed.items() if name not in self.names}
        self.trends = self._trends()
        self._check_errors()

    def _refuse_unread(self) -> None:
        raise_faults(self.execution, keywords.OF_LIKELIHOOD)
        for statement in self.execution.state.data.unread:
            if statement.keyword in _NEEDED or (statement.keyword == "prior" and not statement.text):
                what = "this way to give a prior" if statement.keyword == "prior" else f"`{statement.keyword}`"
                raise self.execution.script.error(statement.at, f"lede does not read {what}, on which the result rests")
        for at, text in s.native_statements(self.execution.script.statements):
            if (found := _EDITED.match(text)) and (self.command is None or at < self.command.at):
                raise self.execution.script.error(at, f"lede does not follow changes to `{found[1]}`")
        self.execution.require_part("data", "this result")
        self.execution.require_part("rule", "the solution")
        order = self.command.options.get("order") if self.command and self.command.keyword == "estimation" else None
        if order and order.text != "1" and not self.model.linear:
            message = f"the file asks for a particle filter at order {order.text}, and this result is of order 1"
            self.notify(Note(message, self.execution.place(order.at), warning=True))

    def _start_kind(self) -> int:
        kind = self.options.whole_number("lik_init", 1, least=1)
        if kind > 5 or (kind not in (1, 3) and self.options.flag("diffuse_filter")):
            why = "must be 1, 2, 3, 4 or 5" if kind > 5 else "and `diffuse_filter` each say how to start: give only one"
            raise ModelError(f"`lik_init` {why}", self.options.place("lik_init"))
        return 3 if self.options.flag("diffuse_filter") else kind

    def _starting_values(self, from_calibration: bool) -> Array:
        execution, given = self.execution, estimated.overrides(self.execution)
        if execution.params:
            given = estimated.named_values(execution, execution.params) | given
        if execution.computed:
            given = {name: value for name, value in given.items() if estimated.current_value(execution, name) == value}
        stated = self.options.text("mode_file")
        if stated and not from_calibration and not all(name in given for name in self.names):
            given = self._mode_values(stated) | given
        values = []
        for item, line in zip(self.estimated, execution.state.data.estimated):
            value = given.get(item.name, estimated.current_value(execution, item.name) if from_calibration else None)
            if value is None and from_calibration and item.kind != "parameter":
                value = 0.0
            is_start = value is None
            if value is None and (value := estimated.starting_value(execution, line)) is None:
                message = f"`{item.name}` has no starting value: give it one here, or calibrate it"
                raise ModelError(message, item.place)
            values.append(float(execution.require([value], f"the start of `{item.name}`")[0]))
            if is_start and not (item.lower <= values[-1] <= item.upper and math.isfinite(values[-1])):
                bounds = f"its bounds, {item.lower:.6g} and {item.upper:.6g}"
                raise ModelError(f"`{item.name}` starts at {values[-1]:g}, outside {bounds}", item.place)
        if not from_calibration:
            moved = [item.name for item in self.estimated if item.kind == "parameter"]
            estimated.warn_of_frozen(execution, moved, "is estimated")
            self._tell_of_calibration({name: v for name, v in zip(self.names, values) if name not in given})
        return np.array(values)

    def _tell_of_calibration(self, starts: Mapping[str, float]) -> None:
        """If the statement itself would use the calibration, and the starting values are others."""
        if (command := self.command) is None or command.keyword == "estimation":
            return
        stated = command.options.get("parameter_set")
        if not (stated.text == "calibration" if stated else command.keyword == "calib_smoother"):
            return
        calibrated = {name: estimated.current_value(self.execution, name) for name in starts}
        if names := [n for n, v in calibrated.items() if isinstance(v, float) and not math.isclose(v, starts[n])]:
            message = (
                f"this result takes {listing(names, 5)} from `estimated_params`, while `{command.keyword}` would use"
                " the calibration. For that, use `lede run`, or `estimated_params_init(use_calibration)`"
            )
            self.notify(Note(message, self.execution.place(command.at), warning=True))

    def _mode_values(self, stated: str) -> dict[str, float]:
        found = read_mode_file(self.execution, stated, self.options.place("mode_file"))
        values = estimated.named_values(self.execution, found, strict=False) if found else {}
        lacking, extra = [n for n in self.names if n not in values], [n for n in values if n not in self.names]
        for names, message in (
            (lacking, "lacks {}, which start as `estimated_params` says"),
            (extra, "also has {}, which is not used"),
        ):
            if found and names:
                self.notify(
                    Note(f"{found.source} {message.format(listing(names))}", self.options.place("mode_file"), True)
                )
        return values

    def _trends(self) -> dict[int, s.Expression]:
        """The slope's formula for each observable that has one, by its position in `observed`."""
        trends = {}
        for call in self.execution.state.data.trends:
            assert isinstance(call.target, s.Name)
            if call.target.name not in self.observed:
                raise self.execution.script.error(call.at, f"`{call.target.name}` has a trend, but is not in `varobs`")
            trends[self.observed.index(call.target.name)] = call.arguments[0]
        return trends

    def _check_errors(self) -> None:
        model, execution = self.model, self.execution
        for item in self.estimated:
            for name in [model.names[number] for number in item.numbers] if item.kind != "parameter" else ():
                if name not in model.shocks and name not in self.observed:
                    raise ModelError(
                        f"`{name}` is not a shock or in `varobs`, so it has no measurement error", item.place
                    )
            if item.name in execution.script.formula_targets:
                message = f"steady_state_model sets `{item.name}`, which overrides the estimated value"
                self.notify(Note(message, item.place, warning=True))
            if item.kind == "idle":
                message = (
                    f"as in Dynare, `{item.name}` has no effect: it starts at 0, so the calibrated covariance stays"
                )
                self.notify(Note(f"{message}. Give it another start, or remove that calibration", item.place, True))
        for (row, _), (_, at) in execution.state.measurement_errors.items():
            if model.names[row] not in self.observed:
                execution.warn(at, f"`{model.names[row]}` is not in `varobs`, so its measurement error is not used")

    @property
    def has_data(self) -> bool:
        """Whether data were given, or the file names any."""
        return self._data is not None or self.options.text("datafile") is not None

    @cached_property
    def sample(self) -> Sample:
        """The observations that are used: `values` has a row for each period and a column for each of `names`."""
        return load_sample(self.execution, self._data, self.observed)

    @cached_property
    def shock_groups(self) -> dict[str, dict[str, tuple[str, ...]]]:
        """For each block's name, each group's label and its shocks."""
        raise_faults(self.execution, {"shock_groups"})
        blocks: dict[str, dict[str, tuple[str, ...]]] = {}
        for name, group in self.execution.state.data.groups:
            block = blocks.setdefault(name, {})
            block[group.label] = (*block.get(group.label, ()), *(shock.name for shock in group.names))
        return blocks

    def chosen_groups(self, name: str | None) -> str | None:
        """The key of `shock_groups` for this name or `none`. By default it is the file's first block."""
        if name is None or name == "none":
            return None if name else next(iter(self.shock_groups), None)
        position(name, list(self.shock_groups), "block of shock groups")
        return name

    def log_prior(self, values: Array) -> float:
        """−∞ outside the bounds, and 0 inside them if there are no priors."""
        if not ((self.lower <= values) & (values <= self.upper)).all():
            return -math.inf
        return self.priors.log_density(values) if self.priors else 0.0

    def execution_at(self, values: Mapping[str, float]) -> Execution:
        """The file's state with these values in place."""
        execution = self.execution.copy()
        estimated.place(execution, values, self.command.at if self.command else 0)
        return execution

    def problem_at_start(self) -> Problem:
        """The model at `start`, not yet solved."""
        return Problem(self.execution_at(dict(zip(self.names, self.start.tolist()))), self.command)

    def at(self, values: Array | None = None, quiet: bool = False) -> ObservedModel:
        """The model at these estimated values, or at `start`. Raises the usual error if it has no unique solution."""
        values = self.start if values is None else np.asarray(values, float)
        return self.with_values(dict(zip(self.names, values.tolist())), quiet)

    def with_values(self, values: Mapping[str, float], quiet: bool = False) -> ObservedModel:
        """As `at`, by name. Values that are not estimated may be among them."""
        execution = self.execution_at(values)
        if quiet:
            execution.notify = ignore
        return ObservedModel(self, np.array([values[name] for name in self.names]), Problem(execution, self.command))


class ObservedModel:
    """obs(t) = offsets(t) + z[observed](t) + u(t), where z follows `solution` and u is the measurement error."""

    def __init__(self, estimation: Estimation, values: Array, problem: Problem) -> None:
        self.estimation, self.values, self.problem = estimation, values, problem
        model, execution = problem.model, problem.execution
        with execution.in_view():
            rule = problem.determinacy.rule
        if rule is None:
            raise _failure(problem)
        self.solution = SolvedModel(rule, problem.determinacy, RuleInfo.of(problem))
        rows = np.array([model.sources[name] for name in estimation.observed], dtype=np.intp)
        errors = shocks.checked_matrix(execution, execution.state.measurement_errors, model.shown)[rows][:, rows]
        covariance = problem.covariance()
        units = self.solution.natural_rule(cholesky(covariance)).units
        self.space = ObservedRule(
            rule.transition, rule.impact, rule.lagged, rows, covariance, errors, estimation.start_kind, units
        )
        if estimation.start_kind in (DIFFUSE, MIXED):
            is_free = start_of(self.space._replace(start=DIFFUSE, units=rule.units)).is_diffuse[rule.lagged]
            system = self.solution.info.extended or self.solution.info.system
            self.space = self.space._replace(units=displaced_units(system, rule, units, is_free), movement=units)
        self.levels: Array = problem.levels[rows]
        self.slopes = np.zeros(len(rows))
        evaluate = execution.evaluator(problem.point.parameters.tolist(), problem.point.levels.tolist())
        for number, formula in estimation.trends.items():
            name = f"the trend of {estimation.observed[number]}"
            self.slopes[number] = execution.require([evaluate.number(formula, name, formula.at)], "this result")[0]

    @property
    def sample(self) -> Sample:
        return self.estimation.sample

    @property
    def shock_groups(self) -> dict[str, dict[str, tuple[str, ...]]]:
        return self.estimation.shock_groups

    @cached_property
    def offsets(self) -> Array:
        """T × p: the steady state, the trend, and the mean that `prefilter` took out."""
        if self.sample.prefilter and (far := np.abs(self.levels) > 1e-9).any():
            names = listing(name for name, is_far in zip(self.sample.names, far) if is_far)
            message = f"`prefilter` takes the mean out of the data, but the steady state of {names} is not zero"
            advice = "Remove `prefilter`, or the constant in the equation that defines the observable."
            raise ModelError(message, self.estimation.options.place("prefilter"), [advice])
        return self._offsets(self.sample.times)

    def _offsets(self, times: Array) -> Array:
        return self.levels + self.sample.means + times[:, None] * self.slopes

    def offsets_ahead(self, periods: int) -> Array:
        """As `offsets`, for the periods after the data."""
        return self._offsets(self.sample.times[-1] + np.arange(1, periods + 1))

    @cached_property
    def deviations(self) -> Array:
        """T × p: what is left of the data for z and u to explain."""
        return self.sample.values - self.offsets


def _failure(problem: Problem) -> Exception:
    from lede_cli.problem.failure import failure

    if problem.determinacy.cut < 1 and (loose := solve_linear(problem.system)).rule and "unit" in loose.kinds:
        from lede_cli.solvers.linear.moments import persistent

        roots, vectors = np.linalg.eig(loose.rule.transition[loose.rule.lagged])
        weights = np.abs(vectors[:, persistent(roots)] / loose.rule.units[loose.rule.lagged, None]).max(
            axis=1, initial=0
        )
        names = [problem.model.system_names[row] for row in loose.rule.lagged[weights > 1e-6 * weights.max(initial=0)]]
        where = f" (in {listing(names, 5)})" if names else ""
        return NoStableSolutionError(
            f"the model has a unit root{where}, so the filter has no variance to start from",
            problem.command and problem.execution.place(problem.command.at),
            ["Add the option `diffuse_filter` to this statement, or give the flag --diffuse-filter."],
        )
    return failure(problem, repairs=False)
