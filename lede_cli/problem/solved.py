"""A rule, with what it is about and the paths that it makes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol

from lede_cli.arrays import Array, Indices
from lede_cli.errors import Notify
from lede_cli.problem.problem import Problem
from lede_cli.released import keeps_released_attributes
from lede_cli.report.named import picked
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.responses import propagate
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem
from lede_cli.solvers.paths.rule_paths import driven

if TYPE_CHECKING:
    from lede_cli.solvers.perturbation.ergodic import LongRun
    from lede_cli.solvers.perturbation.second_order import Quadratic
    from lede_cli.solvers.perturbation.third_order import Cubic

PERCENT = "percent deviations"


@keeps_released_attributes
class RuleInfo(NamedTuple):
    """What a rule is about. `names` are all of z; the first are `shown`, and have `steady` and `logged` values.

    `problem` is None for a system given as matrices. `choice` says which solution this is, if there are many.
    `extended` is the system that the rule solves, if that has more variables than the model's.
    """

    names: tuple[str, ...]
    shown: tuple[str, ...]
    states: tuple[str, ...]
    shocks: tuple[str, ...]
    steady: Array
    logged: Array
    covariance: Callable[[], Array]
    notify: Notify
    system: LinearSystem
    problem: Problem | None
    choice: str = ""
    extended: LinearSystem | None = None
    is_percent: bool = False

    @classmethod
    def of(cls, problem: Problem) -> RuleInfo:
        model = problem.model
        return cls(
            names=model.system_names,
            shown=model.shown,
            states=model.state_names,
            shocks=model.shocks,
            steady=problem.levels,
            logged=problem.logged,
            covariance=problem.covariance,
            notify=problem.notify,
            system=problem.system,
            problem=problem,
            is_percent=problem.is_percent,
        )

    @property
    def scale(self) -> float:
        """What a deviation is multiplied by when it is reported. The rule itself is never scaled."""
        return 100.0 if self.is_percent else 1.0

    def caption(self, name: str) -> str:
        return self.problem.model.caption(name) if self.problem else name

    def captions(self, rows: Indices) -> dict[str, str]:
        return {name: self.caption(name) for name in picked(self.shown, rows)}


class HigherTerms(Protocol):
    """What a rule has beyond first order. If `is_linear`, its terms are all zero."""

    order: int
    is_linear: bool
    curvature: Array
    correction: Array
    quadratic: Quadratic
    cubic: Cubic | None

    @property
    def long_run(self) -> LongRun: ...

    def derivatives(self, variable: int, terms: Indices) -> Array: ...

    def responses(self, impulses: Array, periods: int) -> Array: ...

    def stepper(self, start: Array) -> Callable[[Array], Array]: ...

    def means(self) -> Array: ...


class SolvedModel:
    """z(t) = A z(t−1) + B ε(t), in deviations from the steady state, and any `higher` terms."""

    def __init__(self, rule: Rule, determinacy: Determinacy, info: RuleInfo, higher: HigherTerms | None = None) -> None:
        self.rule = rule
        self.determinacy = determinacy
        self.info = info
        self.higher = higher
        self.order = higher.order if higher else 1
        self.verdict = determinacy.verdict
        self.variables = info.names
        self.states = info.states
        self.shocks = info.shocks
        self.curved = higher if higher and not higher.is_linear else None

    @property
    def units(self) -> str:
        """`deviations` or `log deviations`."""
        return "log deviations" if self.info.logged.any() else "deviations"

    @property
    def reported_units(self) -> str:
        """Those of responses and moments."""
        return PERCENT if self.info.is_percent else self.units

    def natural_rule(self, factor: Array) -> Rule:
        """The rule with each variable's usual movement as its unit, given the factor of the shocks' covariance."""
        from lede_cli.solvers.linear.movement import with_natural_units

        return with_natural_units(self.info.extended or self.info.system, self.rule, factor)

    def response_paths(self, impulses: Array, periods: int, rows: Indices) -> Array:
        """Shock × variable × period, after each column of innovations in period 1."""
        if self.curved:
            return self.curved.responses(impulses, periods)[:, rows]
        return propagate(self.rule, self.rule.impact @ impulses, periods, rows).transpose(2, 1, 0)

    def means(self) -> Array:
        """Of the model's variables, where they exist."""
        return self.curved.means() if self.curved else self.info.steady

    def stepper(self, start: Array) -> Callable[[Array], Array]:
        """A function from the shocks of the next periods to the variables in them, which keeps its place."""
        if self.curved:
            return self.curved.stepper(start)
        states = start.copy()

        def advance(shocks: Array) -> Array:
            path = driven(self.rule, states, shocks @ self.rule.impact.T)
            states[:] = path[-1, self.rule.lagged]
            return path

        return advance
