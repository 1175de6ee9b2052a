"""What one `stoch_simul` computes, by the options in force."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from lede_cli.arrays import Array
from lede_cli.errors import Note, counted
from lede_cli.limits import CELLS
from lede_cli.problem.problem import Problem
from lede_cli.problem.solving import solve
from lede_cli.problem.start import initial_states
from lede_cli.report.table import Report, hidden
from lede_cli.solvers.linear.responses import cholesky
from lede_cli.tasks.moments import Moments
from lede_cli.tasks.policy import policy_report
from lede_cli.tasks.responses import Responses, impulse_responses
from lede_cli.tasks.simulation import explosion_warning, sampler, simulate


class StochasticSimulation:
    """The model is solved at once, and the rest is computed when it is first needed."""

    def __init__(self, problem: Problem, variables: list[str] | None, shocks: list[str] | None, seed: int) -> None:
        self.problem = problem
        self.options = options = problem.defaults.options
        self.variables = variables
        self.shocks = shocks
        self.seed = seed
        self.periods = options.count("periods", 0)
        self.horizons = [int(number) for number in options.numbers("conditional_variance_decomposition")]
        self.solution = solve(problem, order=problem.defaults.order, repairs=not options.flag("noprint"))

    @cached_property
    def moments(self) -> Moments:
        return Moments(
            self.solution, self.options.count("ar", 5), horizons=self.horizons or None, variables=self.variables
        )

    @cached_property
    def responses(self) -> Responses:
        size = (100.0, 0.01)[self.solution.order > 1] if self.options.flag("relative_irf") else None
        periods = self.options.count("irf", 40)
        return impulse_responses(self.solution, periods, size=size, variables=self.variables, shocks=self.shocks)

    @cached_property
    def history(self) -> tuple[Array, Array]:
        """The shocks and the deviations of the simulated periods, which are pruned only if the file says so."""
        problem, solution = self.problem, self.solution
        start = initial_states(solution.info, solution.rule.lagged, None)
        shocks = sampler(solution, self.seed, cholesky(problem.covariance()), start)(self.periods)
        if not solution.curved or problem.defaults.pruning:
            return shocks, solution.stepper(start)(shocks)
        from lede_cli.solvers.perturbation.pruning import explosion, unpruned

        path = unpruned(solution.rule, solution.curved.quadratic, start, shocks, solution.curved.cubic)
        if period := explosion(solution.rule, start, shocks, path):
            place = problem.defaults.place("periods")
            problem.notify(explosion_warning(period, "add the option `pruning`", place))
        return shocks, path

    def check_simulation(self) -> None:
        """Warn if the simulation that the file asks for explodes, whether or not any later line reads it."""
        is_unpruned = self.solution.curved and not self.problem.defaults.pruning
        if is_unpruned and 0 < self.periods * len(self.solution.variables) <= CELLS:
            _ = self.history

    def reports(self) -> Iterator[Report]:
        options, solution = self.options, self.solution
        yield _without(policy_report(solution, self.variables), {"policy"} if options.flag("nofunctions") else set())
        if not options.flag("nomoments"):
            unwanted = {"nocorr": "correlation", "nodecomposition": "variance_decomposition"}
            yield _without(self.moments.report(), {name for option, name in unwanted.items() if options.flag(option)})
        if options.count("irf", 40):
            yield self.responses.report()
        if self.periods:
            message = f"the moments are exact, not those of the {counted(self.periods, 'simulated period')}"
            if solution.curved and not self.problem.defaults.pruning:
                message += "; the table `simulation` is pruned, though `oo_.endo_simul` is not"
            self.problem.notify(Note(message))
            series = simulate(solution, self.periods, self.seed, 0, None, None, self.variables)
            yield _without(series.report(), {"simulation"})._replace(picture=None)


def _without(report: Report, names: set[str]) -> Report:
    """The named tables are kept for files, but not shown."""
    return report._replace(tables=[hidden(table) if table.name in names else table for table in report.tables])
