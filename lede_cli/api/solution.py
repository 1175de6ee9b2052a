"""A solved model, and all that follows from its rule."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lede_cli.analysis.paths import driven
from lede_cli.analysis.responses import propagate
from lede_cli.api.linear import Check
from lede_cli.api.named import Named, picked, positions
from lede_cli.api.responses import Responses, impulse_responses
from lede_cli.arrays import Array, Indices
from lede_cli.errors import Notify
from lede_cli.report.table import Report, hidden, matrix_table
from lede_cli.solvers.first_order import Determinacy
from lede_cli.solvers.linear_system import LinearSystem
from lede_cli.solvers.rule import Rule

if TYPE_CHECKING:
    from lede_cli.api.case import Case
    from lede_cli.api.moments import Moments
    from lede_cli.api.series import Series, ShockInput, Start
    from lede_cli.api.simulation import Forecast, StateSpace

Names = Iterable[str] | None


class Setting(NamedTuple):
    """What a rule is about. `names` are all of z; the first are `shown`, and have `steady` and `logged` values.

    `case` is None for a system given as matrices. `choice` says which solution this is, if there are many.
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
    case: Case | None
    choice: str = ""
    extended: LinearSystem | None = None

    def caption(self, name: str) -> str:
        return self.case.model.caption(name) if self.case else name

    def captions(self, rows: Indices) -> dict[str, str]:
        return {name: self.caption(name) for name in picked(self.shown, rows)}


class Solution:
    """z(t) = A z(t−1) + B ε(t), in deviations from the steady state.

    `variables` names z: the model's own variables, then helpers such as `p(-1)` for long leads and lags.
    """

    order = 1

    def __init__(self, rule: Rule, determinacy: Determinacy, setting: Setting) -> None:
        self.rule = rule
        self.determinacy = determinacy
        self.setting = setting
        self.verdict = determinacy.verdict
        self.variables = setting.names
        self.states = setting.states
        self.shocks = setting.shocks

    def __repr__(self) -> str:
        return f"<Solution: {self.determinacy.sentence}>"

    @cached_property
    def check(self) -> Check:
        return Check(self.determinacy, self.setting.system)

    @property
    def roots(self) -> Array:
        return self.check.roots

    @property
    def A(self) -> Array:
        return self.rule.A[: len(self.variables), : len(self.variables)]

    @property
    def B(self) -> Array:
        return self.rule.impact[: len(self.variables)]

    @property
    def steady_state(self) -> Named:
        return Named(self.setting.steady[: len(self.setting.shown)], variable=self.setting.shown)

    @property
    def policy(self) -> Named:
        """`policy["c", "k(-1)"]` is the coefficient of c on a state, and `policy["c", "e"]` on a shock."""
        coefficients = np.hstack((self.rule.transition, self.rule.impact))[: len(self.setting.shown)]
        return Named(coefficients, variable=self.setting.shown, column=self.states + self.shocks)

    @property
    def units(self) -> str:
        return "log deviations" if self.setting.logged.any() else "deviations"

    def irf(
        self,
        periods: int | None = None,
        *,
        size: float | None = None,
        cumulative: bool = False,
        bubbles: bool = False,
        variables: Names = None,
        shocks: Names = None,
    ) -> Responses:
        """Responses to one standard deviation of each shock, or to `size` in the shock's own units.

        `bubbles` adds the explosive path of each finite explosive root, as shocks `bubble_1`, `bubble_2`, …
        """
        case = self.setting.case
        periods = (case.defaults.periods if case else 40) if periods is None else periods
        return impulse_responses(self, periods, size, cumulative, bubbles, variables, shocks)

    def moments(
        self,
        lags: int | None = None,
        *,
        filter: str | None = None,
        horizons: Sequence[int] | None = None,
        variables: Names = None,
    ) -> Moments:
        """Exact moments. `filter` is `none`, `hp=1600` or `band=6:32`; the default is the file's."""
        from lede_cli.api.moments import Moments

        case = self.setting.case
        lags = (case.defaults.lags if case else 5) if lags is None else lags
        return Moments(self, lags, filter or (case.defaults.filter if case else "none"), horizons, variables)

    def statespace(self, *, variables: Names = None) -> StateSpace:
        from lede_cli.api.simulation import StateSpace

        return StateSpace(self, variables)

    def simulate(
        self,
        periods: int | None = None,
        *,
        seed: int = 0,
        burn: int = 0,
        shocks: ShockInput = None,
        start: Start = None,
        variables: Names = None,
    ) -> Series:
        """In levels. `shocks` is a CSV file or a mapping of shocks to series; `start` has levels for period 0."""
        from lede_cli.api.simulation import simulate

        return simulate(self, periods, seed, burn, shocks, start, variables)

    def forecast(
        self, periods: int = 20, *, start: Start = None, level: float = 0.9, variables: Names = None
    ) -> Forecast:
        from lede_cli.api.simulation import Forecast

        return Forecast(self, periods, start, level, variables)

    def natural_rule(self, factor: Array) -> Rule:
        """The rule with each variable's usual movement as its unit, given the factor of the shocks' covariance."""
        from lede_cli.solvers.movement import with_natural_units

        return with_natural_units(self.setting.extended or self.setting.system, self.rule, factor)

    def response_paths(self, impulses: Array, periods: int, rows: Indices) -> Array:
        """Shock × variable × period, after each column of innovations in period 1."""
        return propagate(self.rule, self.rule.impact @ impulses, periods, rows).transpose(2, 1, 0)

    def means(self) -> Array:
        """Of the model's variables, where they exist."""
        return self.setting.steady

    def stepper(self, start: Array) -> Callable[[Array], Array]:
        """A function from the shocks of the next periods to the variables in them, which keeps its place."""
        states = start.copy()

        def advance(shocks: Array) -> Array:
            path = driven(self.rule, states, shocks @ self.rule.impact.T)
            states[:] = path[-1, self.rule.lagged]
            return path

        return advance

    def report(self, variables: Names = None, shocks: Names = None) -> Report:
        rows = positions(variables, self.setting.shown, "variable")
        chosen = positions(shocks, self.shocks, "shock")
        columns = ["steady_state", *self.states, *picked(self.shocks, chosen)]

        def values() -> Array:
            return np.hstack(
                (
                    self.setting.steady[rows, None],
                    self.rule.transition[rows],
                    self.rule.impact[rows][:, chosen],
                )
            )

        title = f"Policy rule, in {self.units} from the steady state"
        policy = matrix_table("policy", title, "variable", picked(self.setting.shown, rows), columns, values)
        check, lead = self.check, f"{self.determinacy.sentence} {self.setting.choice}".strip()
        return Report([policy, *map(hidden, check.tables())], [lead], check.picture)
