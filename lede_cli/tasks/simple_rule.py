"""Optimal simple rules: the parameters that give the least weighted variance."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, SearchError, listing
from lede_cli.language import keywords
from lede_cli.problem.problem import Problem
from lede_cli.problem.rule_loss import RuleLoss
from lede_cli.problem.solving import solve
from lede_cli.report.named import Named, picked
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.report.result import Result
from lede_cli.report.table import Report, matrix_table, record_table
from lede_cli.script.estimated import warn_of_frozen
from lede_cli.script.forgiving import raise_faults
from lede_cli.solvers.posterior.density import Target
from lede_cli.solvers.posterior.modes import Mode, find_modes
from lede_cli.tasks.estimate_remarks import EDGES
from lede_cli.tasks.moments import Moments

# A fall of 1% in the loss counts as one unit of log density, for which the search's tolerances are set.
_SHARPNESS = 100.0
_PATIENCE = 2000
_FLAT = 1e-2
_SLICE_POINTS = 41


class _Score:
    """About −100 log L, but defined for a loss of zero or less too."""

    def __init__(self, loss: RuleLoss, start_loss: float) -> None:
        self._loss, self._floor, self.why = loss, 1e-9 * abs(start_loss) or 1e-300, loss.why

    def value(self, x: Array) -> float:
        return -_SHARPNESS * math.asinh(self._loss(x) / self._floor)

    def with_gradient(self, x: Array) -> tuple[float, Array]:
        loss, gradient = self._loss.with_gradient(x)
        return -_SHARPNESS * math.asinh(loss / self._floor), -_SHARPNESS * gradient / math.hypot(loss, self._floor)


class OptimalRule(Result):
    """`value["phi"]` is a parameter at the optimum, and `start`, `lower` and `upper` are where it was looked for.

    `loss` is Σ weight × covariance there, and `start_loss` is that at the file's values.
    """

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        execution, setup = problem.execution, problem.execution.state.rule
        raise_faults(execution, keywords.OF_RULE)
        place = problem.command and execution.place(problem.command.at)
        if not setup.parameters or not setup.weights:
            lacking = "a block `optim_weights`" if setup.parameters else "a line such as `osr_params phi_pi phi_y;`"
            raise ModelError(f"an optimal simple rule needs {lacking}", place)
        self._problem, self.parameters = problem, tuple(entry.name for entry in setup.parameters)
        rows = np.array(sorted({row for *pair, _ in setup.weights for row in pair}), dtype=np.intp)
        weights = np.zeros((len(problem.model.shown),) * 2)
        for (first, second, _), weight in zip(
            setup.weights, execution.require([w for *_, w in setup.weights], "the loss")
        ):
            weights[first, second] = weight
        rows = rows[(weights + weights.T != 0)[rows].any(axis=1)]
        moments = Moments(solve(problem, repairs=True), 0, "none", variables=picked(problem.model.shown, rows))
        if lacking_variance := [name for name in moments.variables if math.isnan(moments.variance[name])]:
            raise ModelError(f"the loss is infinite, as {listing(lacking_variance)} has no variance", place)
        warn_of_frozen(execution, self.parameters, "is searched for")
        for entry in setup.parameters:
            if entry.name in execution.script.formula_targets:
                execution.warn(entry.at, f"steady_state_model sets `{entry.name}`, which overrides the chosen value")
        self._loss = loss = RuleLoss(problem, self.parameters, rows, weights[rows][:, rows])
        self.start_loss = float((weights[rows][:, rows] * moments.covariance.values).sum())
        if not moments.variance.values.any():
            raise ModelError("nothing in the loss varies, so every rule is as good; give the shocks variances", place)
        lower, upper = self._bounds()
        target = Target(_Score(loss, self.start_loss), lower, upper, (), _PATIENCE)
        try:
            modes = find_modes(target, loss.start.clip(lower, upper), seed=seed)
        except SearchError:
            why = EDGES.get(loss.why(loss.start.clip(lower, upper)), "the loss is infinite")
            message = f"no rule within `osr_params_bounds` was found to work: at the nearest to the start, {why}"
            raise SearchError(message, place) from None
        # At an edge, the plain method may put the very last point on the other side.
        for share in (0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3):
            best = modes[0].x + share * (loss.start.clip(lower, upper) - modes[0].x)
            if not isinstance(checked := loss.plain(best), str):
                break
        if isinstance(checked, str):
            raise SearchError(f"the search ended where the loss cannot be computed ({checked})", place)
        if checked < -1e3 * abs(self.start_loss):
            raise SearchError(
                "the loss has no least value: the weights reward a variance that can grow without end", place
            )
        self.loss = checked
        named = (Named(part, parameter=self.parameters) for part in (best, loss.start, lower, upper))
        self.value, self.start, self.lower, self.upper = named
        for note in self._remarks(modes):
            problem.notify(note)

    def _bounds(self) -> tuple[Array, Array]:
        execution, ends = self._problem.execution, dict.fromkeys(self.parameters, (-math.inf, math.inf))
        for name, *stated, at in execution.state.rule.bounds:
            lower, upper = execution.require(list(stated), f"the bounds of `{name}`").tolist()
            if name not in ends or not lower < upper:
                fault = "has bounds that leave it no room" if name in ends else "has bounds, but is not in `osr_params`"
                raise execution.script.error(at, f"`{name}` {fault}")
            ends[name] = lower, upper
        lowers, uppers = np.array(list(ends.values())).T
        return lowers, uppers

    def _names(self, chosen: Array) -> str:
        return listing(np.array(self.parameters)[chosen].tolist())

    def _remarks(self, modes: list[Mode]) -> Iterator[Note]:
        best = modes[0]
        if best.on_bound.any():
            yield Note(f"the optimum is on a bound of {self._names(best.on_bound)}", warning=True)
        if best.edge:
            beyond = EDGES.get(best.edge, "the loss is infinite")
            yield Note(
                f"the optimum is at an edge: one step further in {self._names(best.at_edge)}, {beyond}", None, True
            )
        if (growing := self._ridge(best)).any():
            advice = "do not take the values literally. Bound them, or put more weight on the instrument"
            message = f"the optimum lies on a ridge: the loss hardly depends on the size of {self._names(growing)}"
            yield Note(f"{message}, so {advice}", warning=True)
        elif best.flat:
            along = self._names(np.concatenate(best.flat))
            yield Note(f"the optimum lies on a ridge: other values of {along} give the same loss", warning=True)
        elif not best.converged:
            yield Note(
                "the search stopped while the loss was still falling, so this may not be the optimum", None, True
            )
        for other in modes[1:2] if not (growing.any() or best.flat or best.edge) else ():
            where = listing((f"`{name}` = {value:.3g}" for name, value in zip(self.parameters, other.x)), quote="")
            yield Note(f"there is another local optimum, with a loss of {self._loss(other.x):.6g}, at {where}")

    def _ridge(self, best: Mode) -> Array:
        """The parameters that have gone far from the start, and that can move by half at a cost of under 1%."""
        sizes, start = np.abs(best.x), np.maximum(np.abs(self.start.values), 1)
        is_far = (sizes > 5 * start) & ~best.on_bound
        is_cheap = self._loss(np.where(is_far, 1.5, 1) * best.x) <= self.loss + _FLAT * abs(self.loss) + 1e-8 * abs(
            self.start_loss
        )
        return is_far & (is_cheap | (np.sqrt(best.spread.diagonal().clip(0)) > sizes / 2) | (sizes > 1e3 * start))

    def _summary(self) -> str:
        return f"a loss of {self.loss:.6g}, from {self.start_loss:.6g}"

    def to_dict(self) -> dict[str, float]:
        """Each `value` by its name, as `Model.with_params` takes them."""
        return dict(zip(self.parameters, self.value.values.tolist()))

    def report(self) -> Report:
        """The tables of `lede osr`. A bound that the file does not give is empty."""
        values = np.column_stack([part.values for part in (self.value, self.start, self.lower, self.upper)])
        values[np.isinf(values)] = np.nan
        columns = ["value", "start", "lower", "upper"]
        return Report(
            [
                matrix_table(
                    "optimum", "The optimal simple rule", "parameter", self.parameters, columns, lambda: values
                ),
                record_table(
                    "loss", "Weighted variances", ["loss", "start_loss"], lambda: [(self.loss, self.start_loss)]
                ),
            ],
            picture=self._picture,
        )

    def _picture(self) -> Multiples:
        """One parameter moves at a time. A curve ends where there is no unique solution."""
        best, panels = self.value.values, []
        for number, name in enumerate(self.parameters):
            width = max(abs(best[number]) / 2, 1.2 * abs(best[number] - self.start[name])) or 1.0
            x = np.linspace(
                max(best[number] - width, self.lower[name]), min(best[number] + width, self.upper[name]), _SLICE_POINTS
            )
            losses = np.array([self._loss(np.where(np.arange(len(best)) == number, value, best)) for value in x])
            losses[losses > self.loss + 2 * max(abs(self.loss), self.start_loss - self.loss)] = np.nan
            lines = [Line("loss", x, losses), Line("optimum", best[[number]], np.array([self.loss]), dotted=True)]
            panels.append(Panel(self._problem.model.caption(name), lines, None))
        return Multiples(panels, "value, with the others at the optimum", "loss")
