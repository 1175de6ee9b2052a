"""Dynare's solvers, called as functions. They work on the structs that they are given, and leave the globals alone."""

from __future__ import annotations

import functools
from typing import cast

import numpy as np

from lede_cli.compiled.model import Point
from lede_cli.errors import ModelError, Note, SearchError, SteadyStateError, VerdictError
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Builtin, Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Value, as_float, as_int, as_numbers, as_text, as_texts, shape_of
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.script import steady, structures
from lede_cli.script.execution import Execution
from lede_cli.script.state import NOT_A_NUMBER, NOT_REAL
from lede_cli.script.structures import Struct
from lede_cli.script.workspace import DynareWorkspace
from lede_cli.tasks.dynare import results, rules
from lede_cli.tasks.dynare.accessors import field, index_of
from lede_cli.tasks.dynare.failures import failure_code
from lede_cli.tasks.dynare.rule_paths import simulated
from lede_cli.tasks.simulation import explosion_warning
from lede_cli.tasks.stochastic import StochasticSimulation

_STATEMENTS = {
    "steady": ("oo_.steady_state",),
    "resid": (),
    **dict.fromkeys(
        ("perfect_foresight_setup", "perfect_foresight_solver", "simul"), ("oo_.endo_simul", "oo_.exo_simul")
    ),
}


class _Trial(Problem):
    """A search may try values that are no numbers. It is told that they have no steady state."""

    @functools.cached_property
    def point(self) -> Point:
        try:
            return self._solver.steady_state()
        except ModelError as error:
            values = [self.execution.state.parameters[number] for number in self.model.used_parameters]
            whys = {value.why for value in values if isinstance(value, Unknown)}
            if whys and whys <= {NOT_A_NUMBER, NOT_REAL}:
                raise SteadyStateError(error.message, error.place, error.details) from None
            raise


class _Solvers:
    def __init__(self, workspace: DynareWorkspace) -> None:
        self._workspace = workspace

    def _globals(self) -> list[Value]:
        return [field(self._workspace.interpreter.globals, name) for name in ("M_", "options_", "oo_")]

    def _problem(self, model: Value, options: Value, found: Value) -> Problem:
        workspace, stem = self._workspace, as_text(field(model, "fname"))
        if workspace.in_steady_program:
            raise Unknown("a solution inside a steady-state program", "lede does not do")
        if stem not in workspace.models:
            raise Unknown(f"the model {stem}", "no `dynare` command has loaded")
        attached = workspace.models[stem]
        execution = cast(Execution, attached.execution).copy()
        attached.exchange.take(execution, {"M_": model, "options_": options, "oo_": found})
        workspace.turns += 1
        workspace.mark_computed()
        execution.state.options["order"] = order = s.Option(0, str(as_int(field(options, "order"))))
        problem = _Trial(execution, s.Command(0, 0, "stoch_simul", {"order": order}))
        if problem.defaults.order > 3:
            raise Unknown(f"a solution of order {problem.defaults.order}", "lede does not do")
        return problem

    def _failed(self, error: VerdictError | SearchError, is_quiet: bool) -> float:
        if not is_quiet and not self._workspace.interpreter.attempts:
            raise error
        if not is_quiet:
            raise MatlabError(error.message)
        message = "the model has no unique solution at some of the values tried here; `info` says which"
        self._workspace.notify(Note(message, self._workspace.interpreter.place))
        return failure_code(error)

    def stoch_simul(self, call: Call, *arguments: Value) -> tuple[Value, ...]:
        """Before Dynare 4.6 it took only the list of variables, and worked on the globals."""
        workspace, is_old = self._workspace, len(arguments) <= 1
        model, options, found, listed = (*self._globals(), *(arguments or [EMPTY])) if is_old else arguments
        problem = self._problem(model, options, found)
        names = [name.rstrip() for name in as_texts(listed)] if 0 not in shape_of(listed) else []
        for name in names:
            index_of(model, "endo_names", name)
        try:
            run = StochasticSimulation(
                problem,
                names or None,
                problem.defaults.shocks,
                workspace.next_seed(problem.defaults.options.count("periods", 0)),
            )
        except (VerdictError, SearchError) as error:
            return self._failed(error, problem.defaults.options.flag("noprint")), found, options, model
        found, variables = results.of_stochastic(run, found)
        for name, value in variables.items():
            workspace.interpreter.base.set(name, value)
        workspace.on_solved(run)
        options = {
            **options,
            "order": float(run.solution.order),
            "logged_steady_state": float(problem.defaults.loglinear),
        }
        model = _with_parameters(model, problem)
        if is_old:
            workspace.interpreter.globals.update(M_=model, options_=options, oo_=found)
        return 0.0, found, options, model

    def resol(self, call: Call, only_check: Value, model: Value, options: Value, found: Value) -> tuple[Value, ...]:
        """Before Dynare 5 it gave `options_` back too."""
        problem, code, rule = self._problem(model, options, found), 0.0, found.get("dr", EMPTY)
        try:
            rule = rules.decision_rule(solve(problem, order=1 if as_float(only_check) else problem.defaults.order))
            model = _with_parameters(model, problem)
        except (VerdictError, SearchError) as error:
            code = self._failed(error, is_quiet=True)
            rule = rules.root_fields(problem) if isinstance(error, VerdictError) else rule
        return rule, code, model, *[options] * (call.nargout > 4), {**found, "dr": rule}

    def check(self, call: Call, *structs: Value) -> tuple[Value, ...] | None:
        if not call.nargout:
            self.statement("check", call)
            return None
        problem = self._problem(*(structs or self._globals()))
        try:
            return rules.root_fields(problem)["eigval"], float(problem.determinacy.rule is not None), 0.0
        except SearchError as error:
            return EMPTY, 0.0, self._failed(error, is_quiet=False)

    def steady_(self, call: Call, model: Value, options: Value, found: Value) -> tuple[Value, ...]:
        problem = self._problem(model, options, found)
        try:
            return rules.steady_column(problem), _with_parameters(model, problem)["params"], 0.0
        except SearchError as error:
            return Unknown("the steady state", "was not found"), model["params"], self._failed(error, is_quiet=True)

    def evaluate_steady_state(
        self, call: Call, start: Value, model: Value, options: Value, found: Value, *_: Value
    ) -> tuple[Value, ...]:
        return self.steady_(call, model, options, {**found, "steady_state": start})

    def irf(self, call: Call, *arguments: Value) -> Value:
        """The response to a vector of innovations. Before Dynare 4.6 it did not take `M_` and `options_`."""
        rule, impulse, periods, _, _, order = arguments[-6:]
        if as_int(order) != 1:
            raise Unknown("irf above order 1", "lede does not do")
        levels = as_numbers(field(rule, "ys"))
        call.runtime.allocate(as_int(periods), levels.size)
        shocks = np.outer(np.arange(as_int(periods)) == 0, as_numbers(impulse))
        return simulated(rule, levels, shocks, 1, False)[0][:, 1:] - levels

    def simult_(self, call: Call, *arguments: Value) -> Value:
        """Before Dynare 4.6 it did not take `M_` and `options_`."""
        _, options, start, rule, shocks, order = (
            (*self._globals()[:2], *arguments) if len(arguments) == 4 else arguments
        )
        if field(options, "loglinear") and not field(options, "logged_steady_state"):
            raise Unknown("simult_ under `loglinear`", "lede does only after `stoch_simul`")
        shocks, start = as_numbers(shocks), as_numbers(start)
        call.runtime.allocate(len(shocks), start.size)
        call.runtime.spend(len(shocks))
        path, exploded = simulated(rule, start, shocks, as_int(order), bool(field(options, "pruning")))
        if exploded:
            cure = "use the option `pruning`, or set `options_.pruning = 1`"
            self._workspace.notify(explosion_warning(exploded, cure, self._workspace.interpreter.place))
        return path

    def disp_th_moments(
        self, call: Call, rule: Value, listed: Value, model: Value, options: Value, found: Value
    ) -> Value:
        """The moments of `rule`, if it is the one that these structs give."""
        problem = self._problem(model, {**options, "periods": 0.0, "irf": 0.0, "nomoments": 0.0}, found)
        names = [name.rstrip() for name in as_texts(listed)] if 0 not in shape_of(listed) else None
        computed, _ = results.of_stochastic(StochasticSimulation(problem, names, None, 0), found)
        if not all(np.array_equal(field(rule, name), computed["dr"][name]) for name in ("ghx", "ghu")):
            raise Unknown("disp_th_moments", "lede does only for the rule of the model that it is given")
        return {
            **found,
            **{name: computed[name] for name in (*results.MOMENTS, "contemporaneous_correlation") if name in computed},
        }

    def statement(self, keyword: str, call: Call) -> None:
        """One of those that work on the globals."""
        current = self._workspace.current
        perform = current and cast(Execution, current.execution).perform
        if not perform or self._workspace.in_steady_program:
            raise Unknown(keyword, "lede does only after a model is loaded")
        perform(keyword)


def _with_parameters(model: Struct, problem: Problem) -> Struct:
    """With those that the steady state sets."""
    execution = problem.execution
    before = execution.state.parameters.copy()
    steady.adopt_parameters(execution, problem.point)
    if execution.state.parameters == before:
        return model
    return {**model, "params": structures.parameter_column(execution.script, execution.state.parameters)}


def functions(workspace: DynareWorkspace) -> Library:
    library, solvers = Library(), _Solvers(workspace)
    for name in ("resol", "check", "steady_", "evaluate_steady_state", "irf", "simult_", "disp_th_moments"):
        library[name] = Builtin(getattr(solvers, name), takes_call=True)
    library["stoch_simul"] = Builtin(solvers.stoch_simul, True, ("oo_", "*"))
    for name, effects in _STATEMENTS.items():
        library[name] = Builtin(functools.partial(solvers.statement, name), True, effects)
    return library
