"""A model at one set of values, as one computing statement sees it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.api import sunspots
from lede_cli.api.defaults import Defaults
from lede_cli.api.linear import Check, Linearization
from lede_cli.api.named import positions
from lede_cli.api.solution import Setting, Solution
from lede_cli.api.steady import SteadyState
from lede_cli.arrays import Array
from lede_cli.compiled.model import Point
from lede_cli.errors import ModelError, Note, SteadyStateError, UsageError, VerdictError, ignore, listing, verdict_error
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.script import shocks
from lede_cli.script.context import Context
from lede_cli.script.interpreter import Interpreter
from lede_cli.script.steady import steady_state
from lede_cli.script.unreached import unreached
from lede_cli.solvers.domain import kink_warnings
from lede_cli.solvers.first_order import Determinacy, decisive_dust, solve_linear
from lede_cli.solvers.linear_system import LinearSystem, linearize
from lede_cli.solvers.static_system import StaticSystem
from lede_cli.solvers.steady_failure import describe_row, failing_rows

if TYPE_CHECKING:
    from lede_cli.api.msv import MsvSolutions
    from lede_cli.api.series import Series, ShockInput, Start
    from lede_cli.report.table import Report

_ILL_CONDITIONED = 1e-10


class Case:
    """Each stage is computed when first needed, and kept."""

    def __init__(self, context: Context, command: s.Command | None, log: bool = False) -> None:
        self.context = context
        self.command = command
        self.model = context.model
        self.notify = context.notify
        self.defaults = Defaults(context, command)
        self.log = log

    @staticmethod
    def of(context: Context, command: s.Command | None, log: bool) -> Case:
        if not context.model.under_discretion:
            return Case(context, command, log)
        from lede_cli.api.discretion import DiscretionCase

        return DiscretionCase(context, command, log)

    @staticmethod
    def at_first_computation(context: Context, log: bool) -> Case:
        interpreter = Interpreter(context)
        command = interpreter.first_computation()
        interpreter.report_skipped()
        if command and context.notify is not ignore:
            for note in unreached(context.script, command):
                context.notify(note)
        return Case.of(context, command, log)

    def refuse_under_discretion(self, what: str) -> None:
        if self.model.planner and self.model.under_discretion:
            raise ModelError(
                f"policy under discretion is a linear rule in numbers, so there is no {what}", self.model.planner.place
            )

    @cached_property
    def honours_bounds(self) -> bool:
        options, model = self.defaults.options, self.model
        by_algorithm = options.count("stack_solve_algo", 0) == 7 and options.count("solve_algo", 0) in (10, 11)
        honoured = not self.is_path or options.flag("lmmcp") or by_algorithm
        if model.bounded and not honoured:
            place = model.labels[model.bounded[0][0]].place
            self.notify(
                Note("as in Dynare, this bound is ignored unless the solver has the option `lmmcp`", place, True)
            )
        return honoured and bool(model.bounded)

    @property
    def is_path(self) -> bool:
        return self.command is not None and self.command.keyword in keywords.PATH_SOLVERS

    def rerun(self, values: Mapping[str, float], guess: Array | None = None) -> Case:
        """The same file, quietly, with further parameter values and a steady state to start from."""
        old = self.context
        context = Context(old.script, {**old.fixed, **values}, old.deviations, ignore, guess)
        return Case.at_first_computation(context, self.log)

    @cached_property
    def point(self) -> Point:
        return steady_state(self.context)

    @cached_property
    def logged(self) -> Array:
        """Which of the model's variables are in logs."""
        values, count = self.point.variables, len(self.model.shown)
        if not (self.log or self.defaults.loglinear):
            return np.zeros(len(values), bool)
        positive = values > 1e-12 * min(max(np.abs(values).max(), 1e-3), 1)
        for variable in np.flatnonzero(~positive & (values > 1e-15)).tolist():
            positive[variable] = not StaticSystem(self.model, self.point).is_noise(values, variable)
        if others := [name for name, is_positive in zip(self.model.shown, positive) if not is_positive]:
            if self.defaults.loglinear:
                message = f"`loglinear` needs a positive steady state, which {listing(others)} lacks"
                raise ModelError(message, self.defaults.place("loglinear"), ["Remove it, and use --log instead."])
            self.notify(Note(f"left in levels, for lack of a positive steady state: {listing(others)}"))
        positive[count:] = False
        return positive

    @property
    def levels(self) -> Array:
        """The steady state as it is reported: in logs under `loglinear`."""
        values = self.point.variables
        return np.log(values, out=values.copy(), where=self.logged) if self.defaults.loglinear else values

    @cached_property
    def units(self) -> Array:
        """The change in each variable of the linear system for one reported unit."""
        scales = np.where(self.logged, self.point.variables, 1.0)
        return np.concatenate((scales, np.ones(len(self.model.exogenous))))[self.model.timing.sources]

    @cached_property
    def system(self) -> LinearSystem:
        model, point = self.model, self.point
        if len(model.labels) > model.dynamic and not self.defaults.options.flag("nocheck"):
            for row in np.flatnonzero(failing_rows(model.sides_at(point)))[:1]:
                message = "the steady state of the [static] equations does not satisfy this [dynamic] one"
                raise SteadyStateError(message, model.labels[row].place, [describe_row(model, row, point)])
        if model.bounded and failing_rows(model.sides_at(point))[[row for row, _ in model.bounded]].any():
            message = "the steady state is at a bound, where no linear rule holds; use `lede global` or `lede path`"
            raise ModelError(message, model.labels[model.bounded[0][0]].place)
        system = linearize(model, point)
        for note in kink_warnings(model, point):
            self.notify(note)
        return system.scaled(np.ones(len(system.alpha1)), self.units) if self.logged.any() else system

    @cached_property
    def determinacy(self) -> Determinacy:
        result = solve_linear(self.system, self.defaults.cut)
        if result.conditioning < _ILL_CONDITIONED:
            digits = max(int(np.log10(result.conditioning / 1e-16)), 0)
            self.notify(Note(f"the solution is ill-conditioned: as few as {digits} digits may be right", warning=True))
        if (dust := decisive_dust(self.system, result)) and dust[0] < self.model.dynamic:
            message = f"the solution rests on a coefficient of `{self.model.system_names[dust[1]]}` that is tiny here"
            place = self.model.labels[dust[0]].place
            self.notify(Note(f"{message}; if it is zero but for rounding, there is no unique solution", place, True))
        return result

    def steady(self) -> SteadyState:
        return SteadyState(self.model, self.point, self.levels, self.defaults.loglinear)

    def linearize(self) -> Linearization:
        return Linearization(self.model, self.system, bool(self.logged.any()))

    def check(self) -> Check:
        return Check(self.determinacy, self.system)

    def covariance(self) -> Array:
        return shocks.covariance(self.context)

    def msv(self, *, stable: bool = False, states_only: bool = False, limit: int | None = None) -> MsvSolutions:
        from lede_cli.api.msv import DEFAULT_LIMIT, MsvSolutions

        return MsvSolutions(self, stable, states_only, limit or DEFAULT_LIMIT)

    def in_levels(self) -> Case:
        case = Case.of(self.context, self.command, log=False)
        case.point, case.logged = self.point, np.zeros(len(self.model.variables), bool)
        return case

    def path(
        self,
        periods: int | None = None,
        *,
        linear: bool = False,
        start: Start = None,
        shocks: ShockInput = None,
        variables: Iterable[str] | None = None,
    ) -> Series:
        """The perfect-foresight path, from period 0. `shocks` holds levels, as a CSV file or a mapping."""
        from lede_cli.api.foresight import perfect_foresight

        return perfect_foresight(self, periods, linear, start, shocks, variables)[0]

    def explain(self) -> Report:
        from lede_cli.api.explanation import explain

        return explain(self)

    def solve(
        self, *, order: int = 1, sunspot: Iterable[str] | None = None, msv: int | None = None, repairs: bool = False
    ) -> Solution:
        """The unique stable solution, unless `sunspot` variables or an `msv` id choose another."""
        if order not in (1, 2):
            raise ModelError(f"lede solves at order 1 or 2, not {order}; for more accuracy try `lede global`")
        if order == 2 and (sunspot or msv is not None):
            raise ModelError("only the unique stable solution has a second order; leave out --sunspot and --msv")
        if order == 2 and not self.model.linear:
            self.refuse_under_discretion("second order")
        if sunspot and msv is not None:
            raise UsageError("--sunspot and --msv each choose a solution: give only one of them")
        allowed = [*self.model.shocks, *sunspots.shock_names([sunspot] if isinstance(sunspot, str) else sunspot or ())]
        positions(self.context.deviations, allowed, "shock")
        self.defaults.review(order)
        try:
            self.covariance()
        except shocks.InvalidCovariance:
            raise
        except ModelError:
            pass  # The rule does not depend on the shocks' sizes, so they need not be known yet.
        if sunspot:
            return sunspots.sunspot_solution(self, sunspot)
        if msv is not None:
            from lede_cli.api.msv import msv_solution

            return msv_solution(self, msv)
        if self.determinacy.rule is None:
            raise self.failure(repairs)
        solution = Solution(self.determinacy.rule, self.determinacy, self.setting())
        if order == 1:
            return solution
        from lede_cli.api.second_order import SecondOrderSolution

        return SecondOrderSolution(solution, self)

    def setting(self) -> Setting:
        model = self.model
        return Setting(
            names=model.system_names,
            shown=model.shown,
            states=model.state_names,
            shocks=model.shocks,
            steady=self.levels,
            logged=self.logged,
            covariance=self.covariance,
            notify=self.notify,
            system=self.system,
            case=self,
        )

    def failure(self, repairs: bool) -> VerdictError:
        """The error for a verdict other than `unique`, with its diagnosis."""
        from lede_cli.analysis import repairs as repairing
        from lede_cli.analysis.diagnosis import diagnose

        result = self.determinacy
        place, findings, faults = diagnose(self.model, self.system, result)
        if repairs and faults:
            try:
                impulses = np.sqrt(self.covariance().diagonal())
            except ModelError:
                impulses = np.zeros(len(self.model.shocks))

            def linearized(values: Mapping[str, float]) -> LinearSystem:
                return self.rerun(values, self.point.variables).system

            patient = repairing.Patient(self.model, self.point, self.system, result.cut, impulses, linearized)
            advice, culprit = repairing.repairs(patient, faults)
            findings, place = findings + advice, culprit or place
        if result.verdict == "indeterminate":
            findings += sunspots.advice(self)
        return verdict_error(result.verdict, result.sentence, place, findings)
