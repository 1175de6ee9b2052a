"""What a reader must know before trusting an estimate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import Note, counted, listing
from lede_cli.problem.estimation import Estimation
from lede_cli.script.estimated import overrides
from lede_cli.solvers.posterior.modes import Mode

if TYPE_CHECKING:
    from lede_cli.solvers.posterior.sampling import Draws

_REAL_MASS = 0.01
_CLOSE_HEIGHT = 2.0
_NEAR_TOP = 0.1
EDGES = {
    "indeterminate": "the model is indeterminate",
    "no stable solution": "the model has no stable solution",
    "steady state": "the model has no steady state",
    "covariance": "the shocks' correlations are impossible",
    "singular": "the model is singular",
}


def _names(names: Sequence[str], chosen: Sequence[bool] | np.ndarray) -> str:
    return listing(np.array(names)[np.asarray(chosen)].tolist(), 6)


def start_remarks(estimation: Estimation) -> Iterator[Note]:
    given = overrides(estimation.problem.execution)
    if names := [name for name in estimation.names if name in given]:
        advice = "To hold a value, take its line out of `estimated_params`"
        yield Note(f"the file estimates {listing(names)}, so what you set is only a start. {advice}", warning=True)


def mode_remarks(estimation: Estimation, modes: list[Mode], searched: bool, will_draw: bool) -> Iterator[Note]:
    best, names = modes[0], estimation.names
    height = "posterior" if estimation.priors else "likelihood"
    if searched and not best.converged:
        yield Note(f"the search stopped while the {height} was still rising, so this may not be the mode", None, True)
    if best.on_bound.any():
        first = estimation.estimated[int(best.on_bound.argmax())]
        message = f"the mode is on a bound of {_names(names, best.on_bound)}, where no standard error applies"
        yield Note(message, first.place, warning=True)
    if best.edge:
        along = f" in {_names(names, best.at_edge)}" if best.at_edge.any() else ""
        beyond = EDGES.get(best.edge, f"there is no {height}")
        yield Note(f"the mode is at an edge: one step further{along}, {beyond}", warning=True)
    for direction in best.flat[:3] if searched else ():
        along = _names(names, direction) + (" together" if len(direction) > 1 else "")
        yield Note(f"the {height} is flat along {along}, so other values fit as well; see `lede identify`", None, True)
    for other in modes[1:4]:
        if (other.share >= _REAL_MASS) if estimation.priors else (best.height - other.height < _CLOSE_HEIGHT):
            yield _other_mode(names, best, other, bool(estimation.priors), will_draw)


def unsearched_remarks(point: Mode, gradient: Array) -> Iterator[Note]:
    """Under `mode_compute=0`. Newton's step tells how much higher the top is."""
    slope = np.where(point.on_bound | point.at_edge, 0, gradient)
    if slope @ point.spread @ slope / 2 > _NEAR_TOP:
        what = "do not report `mode`, `std_error` or `laplace`"
        yield Note(f"`mode_compute=0` keeps values that are not the mode for these data: {what}", warning=True)


def _other_mode(names: Sequence[str], best: Mode, other: Mode, has_mass: bool, will_draw: bool) -> Note:
    scales = np.fmax(np.sqrt(best.covariance.diagonal().clip(0)), 1e-3 * np.abs(best.x) + 1e-12)
    distances = np.abs(other.x - best.x) / scales
    apart = [number for number in np.argsort(-distances)[:3] if distances[number] > distances.max() / 3]
    where = listing((f"`{names[n]}` is {other.x[n]:.3g} and not {best.x[n]:.3g}" for n in apart), quote="")
    size = (
        f"about {100 * other.share:.0f}% of the mass"
        if has_mass
        else f"a log likelihood {best.height - other.height:.2f} lower"
    )
    message = f"there is another mode, with {size}, where {where}"
    return Note(message + ("; the draws cover it" if will_draw else ""), warning=not will_draw)


def draws_remarks(names: Sequence[str], draws: Draws, is_fixed: bool) -> Iterator[Note]:
    from lede_cli.solvers.posterior.diagnostics import ENOUGH_ESS, LARGEST_R_HAT

    if not draws.converged and not draws.interrupted:
        short = ~((draws.ess >= ENOUGH_ESS) & ~(draws.r_hat > LARGEST_R_HAT))
        worst = f"the least effective size is {np.nan_to_num(draws.ess).min():.0f}, of the {ENOUGH_ESS} needed"
        if (draws.r_hat > LARGEST_R_HAT).any():
            worst += f", and R-hat reaches {np.nanmax(draws.r_hat):.3f}, above {LARGEST_R_HAT}"
        advice = (
            "Ask for more, or leave the number open" if is_fixed else "See `lede identify`, or tighten their priors"
        )
        where = f" for {_names(names, short)}" if short.any() else ""
        yield Note(f"the draws have not converged{where}: {worst}. {advice}", warning=True)
    if draws.edge_share > 0.05:
        share = f"{100 * draws.edge_share:.0f}%"
        yield Note(f"the posterior presses against values with no unique solution: {share} of the moves met them")
    if draws.divergences > 0.01 * draws.log_posterior.size:
        paths = counted(draws.divergences, "path")
        yield Note(
            f"{paths} of the sampler diverged, so a narrow part of the posterior may be undercounted", None, True
        )
    if draws.marginal_error > 0.5:
        yield Note(f"the log marginal density is rough: its standard error is {draws.marginal_error:.1f}", warning=True)
