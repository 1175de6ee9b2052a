"""A model at one set of values, for a user who wants several results from the same steady state."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from lede_cli.api.solution import SecondOrderSolution, Solution, ThirdOrderSolution
from lede_cli.errors import VerdictError, counted
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.released import keeps_released_attributes
from lede_cli.report.named import Names
from lede_cli.report.table import Report
from lede_cli.tasks.check import Check

if TYPE_CHECKING:
    from lede_cli.problem.start import Start
    from lede_cli.tasks.linearize import Linearization
    from lede_cli.tasks.msv import MsvSolutions
    from lede_cli.tasks.series import Series, ShockInput
    from lede_cli.tasks.steady import SteadyState


@keeps_released_attributes
class CalibratedModel(Problem):
    """What `Model.at` returns. Its methods are those of `Model`, and share one steady state and one linear system."""

    def __repr__(self) -> str:
        given = "".join(f", {name}={value:g}" for name, value in self.execution.fixed.items())
        return f"<CalibratedModel: {counted(len(self.model.shown), 'variable')}{given}>"

    def steady(self) -> SteadyState:
        """The steady state: `steady()["k"]`, and `steady().parameters["beta"]`."""
        from lede_cli.tasks.steady import SteadyState

        return SteadyState(self.model, self.point, self.levels, self.defaults.loglinear)

    def linearize(self) -> Linearization:
        """E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0, with each α n × n and β n × m."""
        from lede_cli.tasks.linearize import Linearization

        return Linearization(self)

    def check(self) -> Check:
        """The verdict and the roots, whatever the verdict is, and the `suspects`."""
        return Check(self.determinacy, self.system, self)

    def failure(self, repairs: bool) -> VerdictError:
        """The error that says why there is no unique solution. With `repairs` it also says what would cure that."""
        from lede_cli.problem.failure import failure

        return failure(self, repairs)

    def solve(
        self, *, order: int = 1, sunspot: Iterable[str] | None = None, msv: int | None = None, repairs: bool = False
    ) -> Solution:
        """z(t) = A z(t−1) + B ε(t), with A n × n and B n × m. See `Model.solve`."""
        found = solve(self, order=order, sunspot=sunspot, msv=msv, repairs=repairs)
        kind = (Solution, SecondOrderSolution, ThirdOrderSolution)[found.order - 1]
        return kind(found.rule, found.determinacy, found.info, found.higher)

    def msv(self, *, stable: bool = False, states_only: bool = False, limit: int | None = None) -> MsvSolutions:
        """Every real n × n matrix A with α0 A² + α1 A + α2 = 0. See `Model.msv`."""
        from lede_cli.tasks.msv import DEFAULT_LIMIT, MsvSolutions

        return MsvSolutions(self, stable, states_only, limit or DEFAULT_LIMIT)

    def explain(self) -> Report:
        """Each root, whether it is solved forward or backward, and the restrictions of the saddle path."""
        from lede_cli.tasks.explain import explain

        return explain(self)

    def path(
        self,
        periods: int | None = None,
        *,
        linear: bool = False,
        start: Start = None,
        shocks: ShockInput = None,
        variables: Names = None,
    ) -> Series:
        """The perfect-foresight path, as period × variable, from period 0. See `Model.path`."""
        from lede_cli.tasks.path import perfect_foresight

        return perfect_foresight(self, periods, linear, start, shocks, variables)[0]
