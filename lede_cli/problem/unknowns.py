"""What a file estimates: each value with its prior and its bounds."""

from __future__ import annotations

import math
from typing import NamedTuple

from lede_cli.errors import ModelError, Place, listing
from lede_cli.script.estimated import idle_correlations, sources_of
from lede_cli.script.execution import Execution
from lede_cli.script.options import Options
from lede_cli.script.state import EstimatedLine, Scalar
from lede_cli.solvers.posterior.priors import ImpossiblePrior, Prior, prior_from

_TRUNCATION = 1e-10
_SHIFTED_OTHERWISE = ("inv_gamma", "inv_gamma2", "weibull")


class Estimated(NamedTuple):
    """`kind` is `parameter`, `stderr`, `corr`, or `idle` for a correlation that has no effect.

    `numbers` has the parameter's number, or the one or two sources: shocks, or observed variables for their
    measurement errors. `prior` is None under maximum likelihood.
    """

    name: str
    kind: str
    numbers: tuple[int, ...]
    prior: Prior | None
    lower: float
    upper: float
    place: Place


def estimated_values(execution: Execution) -> tuple[Estimated, ...]:
    """In the order of `estimated_params`."""
    lines = execution.state.data.estimated
    if (plain := [line for line in lines if not line.shape]) and len(plain) < len(lines):
        message = f"there is no prior for {listing(line.name for line in plain)}; give one to all, or to none"
        raise execution.script.error(plain[0].at, message)
    truncation = Options(execution).number("prior_trunc", _TRUNCATION)
    if truncation >= 0.5:
        raise ModelError("`prior_trunc` must be below 0.5", Options(execution).place("prior_trunc"))
    return tuple(_estimated(execution, line, truncation) for line in lines)


def _estimated(execution: Execution, line: EstimatedLine, truncation: float) -> Estimated:
    def number(value: Scalar | None) -> float | None:
        return None if value is None else float(execution.require([value], f"the line for `{line.name}`")[0])

    sources, place = tuple(sources_of(execution, line.name)), execution.place(line.at)
    kind, stated = ("parameter", "stderr", "corr")[len(sources)], (number(line.lower), number(line.upper))
    limit, prior = 1.0 if kind == "corr" else math.inf, None
    lower = -limit if stated[0] is None else max(-limit, stated[0])
    upper = limit if stated[1] is None else min(limit, stated[1])
    if line.shape:
        try:
            prior = prior_from(line.shape, *map(number, line.moments))
        except ImpossiblePrior as error:
            raise ModelError(f"the {line.shape}_pdf prior of `{line.name}` is impossible: {error}", place) from None
        if prior.low and prior.shape in _SHIFTED_OTHERWISE:
            message = (
                f"the {line.shape}_pdf prior of `{line.name}` begins at {prior.low:g} and has the mean given."
                " Dynare 5.3 gives such a prior another mean, so its log prior differs"
            )
            execution.warn(line.at, message)
        lower = max(lower, float(prior.quantile(truncation)))
        upper = min(upper, float(prior.quantile(truncation, from_top=True)))
    if not lower < upper:
        why = "and its prior leave" if prior else "leave"
        raise ModelError(f"the bounds of `{line.name}` {why} it no room: from {lower:g} to {upper:g}", place)
    kind = "idle" if line.name in idle_correlations(execution) else kind
    numbers = sources or (execution.model.parameter_numbers[line.name],)
    return Estimated(line.name, kind, numbers, prior, lower, upper, place)
