"""A model with occasionally binding constraints, simulated by the method of Guerrieri and Iacoviello (2015)."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.constraints import CompiledConstraints
from lede_cli.compiled.timing import Timing
from lede_cli.errors import ModelError, Note, SearchError, listing
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.solvers.linear.first_order import solve_linear
from lede_cli.solvers.paths.regime_conditions import Conditions, periods_to_settle
from lede_cli.solvers.paths.regime_rules import RegimeRules
from lede_cli.solvers.paths.regime_search import Plan, Search, Stuck, ever, padded
from lede_cli.solvers.paths.regime_systems import RegimeSystems
from lede_cli.solvers.paths.rule_paths import driven

_CHECK_AHEAD = 200
_FURTHEST_CHECK = 100_000
_THOROUGH_SEARCHES = 4


class History(NamedTuple):
    """Deviations from the steady state, as periods × the variables of `timing`, and periods × constraints.

    `expected` has the regimes foreseen in the first period and at each surprise, by the period's number from 0.
    """

    piecewise: Array
    linear: Array
    binding: Array
    expected: dict[int, Array]
    timing: Timing


def spells(binding: Array, first: int = 1) -> str:
    """`periods 1 to 4, 9`, for flags that start in period `first`."""
    edges = np.flatnonzero(np.diff(binding, prepend=False, append=False)).reshape(-1, 2) + np.array([first, first - 1])
    runs = [f"{start}" if start == end else f"{start} to {end}" for start, end in edges.tolist()]
    return f"period{'s' * bool(binding.sum() > 1)} {listing(runs, 6, quote='')}" if runs else "no period"


def constraints_of(problem: Problem) -> CompiledConstraints:
    model = problem.model
    if model.constraints is None or not model.constraints.declared:
        message = "no `occbin_constraints` block says when a constraint binds"
        hint = "For a bound in a model with no surprises, `lede path` follows an `mcp` tag."
        raise ModelError(message, model.constraints and model.constraints.forms[0].label.place, [hint])
    if model.planner:
        raise ModelError("lede does not derive a planner's conditions for each regime", model.planner.place)
    return model.constraints


class PiecewiseModel:
    """α0(r) E z(t+1) + α1(r) z(t) + α2(r) z(t−1) + β(r) ε(t) + constant(r) = 0 in the regime r of period t.

    After each surprise people expect no other, and foresee the regimes until all constraints are relaxed for good.
    `problem` is in levels.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, model, options = problem, problem.model, problem.defaults.options
        self._constraints = constraints = constraints_of(problem)
        rule = solve(problem, repairs=True).rule
        self._require_parameters()
        self._systems = systems = RegimeSystems(model, constraints, problem.point)
        if systems.timing.columns != model.timing.columns:
            relaxed = systems.regime(np.zeros(len(constraints.declared), bool))
            if (wider := solve_linear(relaxed.system, problem.defaults.cut).rule) is None:
                raise SearchError("the relaxed model has no unique solution with the leads and lags of the other forms")
            rule = wider
        self._rules = RegimeRules(rule, systems.regime)
        asked = min(options.whole_number("simul_check_ahead_periods", 0, least=1), _FURTHEST_CHECK)
        roots = problem.determinacy.roots
        settling = periods_to_settle(roots[np.abs(roots) < problem.determinacy.cut]) + 2 * len(rule.lagged)
        with np.errstate(all="ignore"):
            self._conditions = Conditions(constraints, problem.point, rule, max(asked, settling, _CHECK_AHEAD))
        self._is_curbed = options.flag("simul_curb_retrench")
        self._warned: set[str] = set()
        self._check_steady_state()

    def _require_parameters(self) -> None:
        execution, values = self._problem.execution, self._problem.point.parameters
        for routine in (self._constraints.expansion, self._constraints.conditions):
            unset = [slot for slot in routine.behind(routine.outputs) if slot < len(values) and np.isnan(values[slot])]
            execution.require([execution.state.parameters[slot] for slot in unset], "a constraint")

    def _check_steady_state(self) -> None:
        gaps, noise = (part[0, :, 0] for part in self._conditions.at_rest)
        for constraint in itertools.compress(self._constraints.declared, ~(gaps <= 100 * noise)):
            message = f"`{constraint.name}` never relaxes: its `bind` condition is not false in the steady state"
            hint = "The `relax` forms are those of the steady state, and `bind` says when the others take over."
            raise SearchError(message, constraint.place, [hint])

    @np.errstate(all="ignore")
    def simulate(self, shocks: Array) -> History:
        """From the steady state, with a row of `shocks` for each period."""
        rules, rule = self._rules, self._rules.rule
        start = np.zeros(len(rule.lagged))
        linear = driven(rule, start, shocks @ rule.impact.T)
        path, binding = np.zeros(linear.shape), np.zeros((len(shocks), len(self._constraints.declared)), bool)
        dates = [0, *(np.flatnonzero(shocks[1:].any(axis=1)) + 1).tolist(), len(shocks)]
        expected, foreseen, thorough = {}, binding[:0], _THOROUGH_SEARCHES
        for date, end in itertools.pairwise(dates):
            search = Search(rules, self._conditions, start, shocks[date])
            plan = search.plan(foreseen, self._is_curbed)
            if isinstance(plan, Stuck):
                raise self._failure(plan, date)
            self._review(search, plan, date)
            if "rival" not in self._warned:
                is_thorough = date == 0 or (thorough > 0 and len(plan.binding) > 0)
                thorough -= is_thorough
                if rival := search.rival(plan, foreseen, is_thorough):
                    self._warn_of_rival(plan, rival, date)
            path[date:end] = rules.extended(plan.path, end - date)[: end - date]
            binding[date:end] = padded(plan.binding, end - date)[: end - date]
            expected[date], foreseen, start = plan.binding, plan.binding[end - date :], path[end - 1, rule.lagged]
        if not np.isfinite(path).all():
            raise SearchError("the path grows beyond any number")
        return History(path, linear, binding, expected, self._systems.timing)

    def _named(self, marked: Array, date: int) -> str:
        pairs = [(name, flags) for name, flags in zip(self._constraints.names, marked.T) if flags.any()]
        return " and ".join(f"`{name}` in {spells(flags, date + 1)}" for name, flags in pairs) or "no constraint"

    def _warn(self, kind: str, message: str, marked: Array) -> None:
        """Once for each kind, at the first constraint that is `marked`."""
        if kind not in self._warned:
            self._warned.add(kind)
            self._problem.notify(Note(message, self._constraints.declared[int(marked.argmax())].place, warning=True))

    def _warn_of_rival(self, plan: Plan, rival: Plan, date: int) -> None:
        ours, theirs = (self._named(each.binding, date) for each in (plan, rival))
        periods, shown = max(len(plan.path), len(rival.path)), self._problem.model.shown
        gaps = np.abs(self._rules.extended(plan.path, periods) - self._rules.extended(rival.path, periods)).max(axis=0)
        widest = int(gaps[: len(shown)].argmax())
        message = (
            f"the solution is not unique. In period {date + 1}, this path expects {ours} to bind. Another is as"
            f" consistent, with {theirs}; there `{shown[widest]}` differs by up to {gaps[widest]:.2g}"
        )
        self._warn("rival", message, ever(padded(plan.binding, periods) != padded(rival.binding, periods)))

    def _review(self, search: Search, plan: Plan, date: int) -> None:
        if plan.untested.any():
            message = (
                f"nothing tests whether {self._named(plan.binding & plan.untested, date)} should bind, as the two sides"
                " of the condition are then equal; give `relax` a variable that still moves, such as a multiplier"
            )
            self._warn("untested", message, plan.untested)
        if search.was_hard:
            message = (
                f"in period {date + 1} the usual search for regimes failed; a wider one found"
                f" {self._named(plan.binding, date)} to be consistent, and there may be other solutions"
            )
            self._warn("hard", message, ever(plan.binding))
        for flags in {flags.tobytes(): flags for flags in plan.binding[plan.binding.sum(axis=1) > 1]}.values():
            for first, second, *_ in (forms for forms in self._systems.forms_in(flags).values() if len(forms) > 1):
                message = f"this form and that of line {first.label.place.line} both hold; as in Dynare, they add up"
                self._problem.notify(Note(message, second.label.place, warning=True))

    def _failure(self, stuck: Stuck, date: int) -> SearchError:
        if stuck.why == "endless" and not stuck.marked.any():
            return SearchError(f"the path grows beyond any number after the surprise of period {date + 1}")
        named, place = (
            self._named(stuck.marked, date),
            self._constraints.declared[ever(stuck.marked).argmax()].place,
        )
        why, hint = {
            "cycle": (
                f"the guesses cycle for {named}",
                "There may be no solution for so large a shock. Or the conditions may disagree with the linearised"
                " equations: write them as linear, in a variable that still moves at the bound, such as a multiplier.",
            ),
            "endless": (
                f"the constraint never relaxes; the last guess had {named}",
                "Every path must end in the relaxed regime. Try a smaller or less persistent shock.",
            ),
            "singular": (
                f"the equations do not determine the variables with {named}",
                "Check that the `bind` forms leave no variable without an equation.",
            ),
            "undefined": (
                f"the condition has no value for {named}",
                "A linear path can leave the domain of a log or a root. Write the condition without them.",
            ),
            "inexact": (f"rounding spoils the path with {named}", "The equations of that regime are nearly singular."),
        }[stuck.why]
        for forms in self._systems.forms_in(ever(stuck.marked)).items() if stuck.why == "singular" else ():
            if not forms[1]:
                hint = f"The equation `{self._problem.model.labels[forms[0]].name}` has no form for that regime."
        return SearchError(f"found no consistent regimes after the surprise of period {date + 1}: {why}", place, [hint])
