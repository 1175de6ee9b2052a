"""A solved model, and all that follows from its rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import counted
from lede_cli.problem.solved import HigherTerms, SolvedModel
from lede_cli.released import keeps_released_attributes, released_names
from lede_cli.report.named import Named, Names, position
from lede_cli.report.result import Result
from lede_cli.report.table import Report
from lede_cli.tasks.check import Check
from lede_cli.tasks.policy import policy_report
from lede_cli.tasks.responses import Responses, impulse_responses

if TYPE_CHECKING:
    from lede_cli.problem.start import Start
    from lede_cli.tasks.forecast import Forecast
    from lede_cli.tasks.moments import Moments
    from lede_cli.tasks.series import Series, ShockInput
    from lede_cli.tasks.statespace import StateSpace
else:
    __getattr__ = released_names(__name__)


@keeps_released_attributes
class Solution(SolvedModel, Result):
    """z(t) = A z(t−1) + B ε(t), in deviations from the steady state, with A n × n and B n × m.

    `variables` names z: the model's own variables, then helpers such as `p(-1)` for long leads and lags.
    `shocks` names ε, and `states` the past values that matter. In each method, `variables` and `shocks`
    pick what the result covers; None is all.
    """

    def _summary(self) -> str:
        return f"order {self.order}, {counted(len(self.info.shown), 'variable')}, {counted(len(self.shocks), 'shock')}"

    @cached_property
    def check(self) -> Check:
        """The verdict, and the count of roots behind it."""
        return Check(self.determinacy, self.info.system, self.info.problem)

    @property
    def roots(self) -> Array:
        """Complex, in rising modulus: one for each lagged and each led variable."""
        return self.check.roots

    @property
    def A(self) -> Array:
        """n × n: each variable's response to each of yesterday's, in the order of `variables`."""
        return self.rule.A[: len(self.variables), : len(self.variables)]

    @property
    def B(self) -> Array:
        """n × m: each variable's response to one unit of each shock."""
        return self.rule.impact[: len(self.variables)]

    @property
    def steady_state(self) -> Named:
        """`steady_state["k"]` is a variable's level, or its log under the file's `loglinear`."""
        return Named(self.info.steady[: len(self.info.shown)], variable=self.info.shown)

    @property
    def policy(self) -> Named:
        """`policy["c", "k(-1)"]` is the coefficient of c on a state, and `policy["c", "e"]` on a shock."""
        shown = self.info.shown
        return Named(self.rule.columns[: len(shown)], variable=shown, column=self.states + self.shocks)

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
        """z(t) = A^(t−1) B ε for t = 1 … periods, as shock × variable × period: `irf()["e", "y"]` is one path.

        ε is one standard deviation of each shock, or `size` in the shock's own units. `periods` is the file's,
        else 40. `cumulative` sums over time. `bubbles` adds the explosive path of each finite explosive root,
        as shocks `bubble_1`, `bubble_2`, …
        """
        return impulse_responses(self, periods, size, cumulative, bubbles, variables, shocks)

    def moments(
        self,
        lags: int | None = None,
        *,
        filter: str | None = None,
        horizons: Sequence[int] | None = None,
        pruning: bool | None = None,
        variables: Names = None,
    ) -> Moments:
        """Σ = A Σ A′ + B Ω B′, n × n, with Ω the shocks' covariance, and what follows: `moments().std["y"]`.

        `lags` counts the autocorrelations: the file's, else 5. `filter` is `none`, `hp=1600` or `band=6:32`; the
        default is the file's. `horizons` are those of the forecast-error decomposition. With `pruning` the second
        moments at order 2 or 3 are those of the pruned rule, and else of first order; the default is the file's.
        """
        from lede_cli.tasks.moments import Moments

        return Moments(self, lags, filter, horizons, variables, pruning)

    def statespace(self, *, variables: Names = None) -> StateSpace:
        """x(t+1) = A x(t) + C w(t+1) and y(t) = G x(t), where x is yesterday's states and today's shocks.

        With k entries in x, A is k × k, C is k × m and G is n × k. w has unit variance.
        """
        from lede_cli.tasks.statespace import StateSpace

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
        among: Sequence[str] = (),
    ) -> Series:
        """z(t) = A z(t−1) + B ε(t), plus the steady state, as period × variable: `simulate()["y"]` is one path.

        ε is drawn from `seed`, after `burn` periods that are dropped, unless `shocks` gives it as a CSV file or a
        mapping of shocks to series. `periods` is then their length, else 200. `start` has levels for period 0.
        Models that are given the same list of shocks as `among` get the same draws for those that they share.
        """
        from lede_cli.tasks.simulation import simulate

        return simulate(self, periods, seed, burn, shocks, start, variables, among)

    def forecast(
        self, periods: int = 20, *, start: Start = None, level: float = 0.9, variables: Names = None
    ) -> Forecast:
        """E z(t) = A^t z(0), plus the steady state, as variable × period: `forecast().mean["y"]` is one path.

        `start` has levels for period 0, over those of `histval`. The band has the probability `level`.
        """
        from lede_cli.tasks.forecast import Forecast

        return Forecast(self, periods, start, level, variables)

    def report(self, variables: Names = None, shocks: Names = None) -> Report:
        """The tables of `lede solve`, for `lede.render` and `lede.plot`."""
        return policy_report(self, variables, shocks)


@keeps_released_attributes
class SecondOrderSolution(Solution):
    """z = risk + A z(−1) + B ε + Σ_(i≤j) coefficient_ij v_i v_j, where v is the states and the shocks.

    Responses, simulations and means are those of the pruned rule. So are the other moments, with `pruning`.
    """

    higher: HigherTerms

    @property
    def risk(self) -> Named:
        """The constant that risk adds to each variable's rule: `risk["c"]`."""
        return Named(self.higher.correction[: len(self.info.shown)], variable=self.info.shown)

    def coefficient(self, variable: str, first: str, second: str) -> float:
        """Of the product of two states or shocks, with any ½ already in it."""
        return self._coefficient(variable, first, second)

    def _coefficient(self, variable: str, *factors: str) -> float:
        terms = [[position(name, self.states + self.shocks, "state or shock")] for name in factors]
        derivative = self.higher.derivatives(position(variable, self.variables, "variable"), np.array(terms))[0]
        return float(derivative) / math.prod(math.factorial(factors.count(name)) for name in set(factors))


class ThirdOrderSolution(SecondOrderSolution):
    """The second-order rule plus risk_slopes · v + Σ_(i≤j≤k) coefficient_ijk v_i v_j v_k.

    A response is the difference of the expected pruned paths, averaged over the ergodic distribution.
    """

    @property
    def risk_slopes(self) -> Named:
        """What risk adds to each coefficient of `policy`: `risk_slopes["c", "k(-1)"]`."""
        shown, cubic = self.info.shown, self.higher.cubic
        assert cubic is not None
        return Named(cubic.risk_slopes[: len(shown)], variable=shown, column=self.states + self.shocks)

    def coefficient(self, variable: str, first: str, second: str, third: str | None = None) -> float:
        """Of the product of two or three states or shocks, with any ½ or ⅙ already in it."""
        return self._coefficient(variable, first, second, *([] if third is None else [third]))
