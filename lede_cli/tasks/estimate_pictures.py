"""The pictures of an estimate: priors against posteriors, traces, and slices through the mode."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.problem.estimation import Estimation
from lede_cli.problem.log_posterior import LogPosterior
from lede_cli.report.pictures import Line, Multiples, Panel
from lede_cli.solvers.posterior.modes import Mode
from lede_cli.solvers.posterior.priors import Priors

if TYPE_CHECKING:
    from lede_cli.solvers.posterior.sampling import Draws

_SLICE_POINTS = 25


def density_of(values: Array) -> tuple[Array, Array]:
    """A kernel estimate from the draws: its grid and its heights."""
    from arviz_stats import base

    if values.size < 10 or values.std() == 0:
        return np.full(2, values.mean()), np.array([0.0, 1.0])
    statistics: Any = base
    # Mirroring at the ends suits only draws that pile up against a bound.
    ends = np.histogram(values, 30)[0][[0, -1]]
    is_cut = bool(ends.max() > values.size / 50)
    grid, heights, _ = statistics.array_stats.kde(
        values.ravel(), grid_len=512, bw="silverman", bound_correction=is_cut, extend=not is_cut
    )
    return grid, heights


def _title(estimation: Estimation, name: str) -> str:
    return estimation.problem.model.caption(name)


def densities(estimation: Estimation, draws: Draws) -> Multiples:
    panels = []
    for item, values in zip(estimation.estimated, draws.values.T):
        assert item.prior is not None
        grid, heights = density_of(values)
        # A vague prior would squeeze the posterior into a spike.
        reach = 1.5 * (grid[-1] - grid[0])
        low = max(min(float(item.prior.quantile(0.005)), grid[0]), grid[0] - reach, item.lower)
        high = min(max(float(item.prior.quantile(0.995)), grid[-1]), grid[-1] + reach, item.upper)
        x = np.linspace(low, high, 200)
        prior = np.exp(Priors([item.prior]).terms(x[:, None])[:, 0])
        prior[prior > 2 * max(heights.max(), np.median(prior))] = np.nan
        lines = [Line("posterior", grid, heights, (np.zeros(len(grid)), heights)), Line("prior", x, prior)]
        panels.append(Panel(_title(estimation, item.name), lines))
    return Multiples(panels, "value", "density")


def traces(estimation: Estimation, draws: Draws) -> Multiples:
    x = np.arange(1, draws.values.shape[1] + 1)
    series = [("log posterior", draws.log_posterior), *zip(estimation.names, draws.values.transpose(2, 0, 1))]
    panels = [
        Panel(
            _title(estimation, name),
            [Line(f"chain {number + 1}", x, chain, style=(number, 0)) for number, chain in enumerate(chains)],
            None,
        )
        for name, chains in series
    ]
    return Multiples(panels, "draw", "value")


def slices(estimation: Estimation, density: LogPosterior, mode: Mode) -> Multiples:
    """One value moves at a time. The curves end where there is no unique solution."""
    panels, top = [], np.array(density.parts(mode.x))
    for number, item in enumerate(estimation.estimated):
        centre, variance = mode.x[number], mode.covariance[number, number]
        usual = 0.2 * abs(centre) or 0.1
        width = min(2 * variance**0.5, 10 * usual) if variance > 0 else usual
        x = np.union1d(
            np.linspace(max(centre - width, item.lower), min(centre + width, item.upper), _SLICE_POINTS), centre
        )
        points = np.where(np.arange(len(mode.x)) == number, x[:, None], mode.x)
        with np.errstate(all="ignore"):
            parts = np.array([density.parts(point) for point in points]) - top
        parts[~np.isfinite(parts.sum(axis=1))] = np.nan
        lines = [Line("log posterior", x, parts.sum(axis=1))] * bool(estimation.priors) + [
            Line("log likelihood", x, parts[:, 0])
        ]
        panels.append(
            Panel(
                _title(estimation, item.name),
                [*lines, Line("mode", np.array([centre]), np.zeros(1), dotted=True)],
                None,
            )
        )
    return Multiples(panels, "value, with the others at the mode", "change from the mode")
