"""Runs the filter on a model's data, and explains a stochastic singularity in the model's own names."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import ModelError, Note, Place, counted, listing
from lede_cli.problem.estimation import ObservedModel
from lede_cli.solvers.filtering.kalman import Filtered, ImpossibleData, run_filter
from lede_cli.solvers.filtering.smoother import Smoothed, run_smoother
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.filtering.starts import DIFFUSE, MIXED, start_of

Result = TypeVar("Result", Filtered, Smoothed)


def filtered(model: ObservedModel) -> Filtered:
    """Each period's log density."""
    return _explained(model, run_filter)


def smoothed(model: ObservedModel) -> Smoothed:
    """The expected variables, shocks and measurement errors, as deviations."""
    return _explained(model, run_smoother)


def _explained(model: ObservedModel, run: Callable[[ObservedRule, Array], Result]) -> Result:
    """Too few shocks are refused only if they tie what is observed, which gaps in the data can prevent."""
    if model.space.start == MIXED:
        _warn_of_mixed_start(model)
    try:
        result = run(model.space, model.deviations)
    except ImpossibleData as impossible:
        evidence = f"In {_when(model, impossible.period)} the data are {abs(impossible.gap):.3g} away from that."
        raise _refusal(model, impossible.weights, evidence) from None
    if result.ties:
        first, names = result.ties[0], model.sample.names
        if _shortage(model):
            raise _refusal(model, first.weights, f"That first happens in {_when(model, first.period)}.")
        dropped = listing(dict.fromkeys(names[tie.dropped] for tie in result.ties))
        periods = counted(len({tie.period for tie in result.ties}), "period")
        message = f"{_tie(model, first.weights)}. The data agree, so nothing is learned from {dropped} in {periods}"
        model.solution.info.notify(Note(message, _place(model), warning=True))
    return result


def _warn_of_mixed_start(model: ObservedModel) -> None:
    space = model.space
    start, rows = start_of(space._replace(start=DIFFUSE)), np.union1d(space.lagged, space.observed)
    if np.count_nonzero(start.is_diffuse[rows]) > start.diffuse.shape[1]:
        message = (
            "lik_init=5 gives each variable with a unit root a variance of 10, as Dynare's manual says. Dynare 5.3"
            " itself leaves some of them out here, so its numbers differ. `diffuse_filter` is exact in both"
        )
        model.solution.info.notify(Note(message, model.estimation.options.place("lik_init"), warning=True))


def _shortage(model: ObservedModel) -> str:
    shocks, errors = (np.count_nonzero(matrix.diagonal()) for matrix in (model.space.shocks, model.space.errors))
    if shocks + errors >= len(model.sample.names):
        return ""
    sources = f"{counted(int(shocks), 'shock')} with a variance and {counted(int(errors), 'measurement error')}"
    return f"The model has {counted(len(model.sample.names), 'observable')}, but only {sources}."


def _tied(model: ObservedModel, weights: Array) -> dict[str, float]:
    return {name: weight for name, weight in zip(model.sample.names, weights.tolist()) if weight}


def _tie(model: ObservedModel, weights: Array) -> str:
    tied = _tied(model, weights)
    if len(tied) == 1:
        return f"the model can foretell {listing(tied)} without error"
    terms = [
        f"{'-' if weight < 0 else '+'} {f'{abs(weight):.4g}*'.removeprefix('1*')}{name}"
        for name, weight in reversed(tied.items())
    ]
    return f"the model ties {listing(tied)} together: it can foretell {' '.join(terms).lstrip('+ ')} without error"


def _refusal(model: ObservedModel, weights: Array, evidence: str) -> ModelError:
    *others, last = _tied(model, weights)
    advice = (
        f"Take {'one of them' if others else 'it'} out of `varobs`, add a shock that moves it, or give it a"
        f" measurement error, as in `shocks; var {last}; stderr 0.01; end;`."
    )
    details = [line for line in (evidence, _shortage(model), advice) if line]
    return ModelError(f"stochastic singularity: {_tie(model, weights)}", _place(model), details)


def _when(model: ObservedModel, period: int) -> str:
    dates = model.sample.dates
    return f"period {period}" + (f" ({dates.labels[period - 1]})" if dates else "")


def _place(model: ObservedModel) -> Place:
    execution = model.estimation.execution
    return execution.place(execution.state.data.observed[0].at)
