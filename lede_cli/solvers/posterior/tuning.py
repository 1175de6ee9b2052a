"""How the sampler learns from its draws: the mixture, the paths' steps, and the moves in an iteration."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.chains import AIMED_ACCEPTANCE, Recipe, Stretch, adjusted_step
from lede_cli.solvers.posterior.coordinates import Coordinates
from lede_cli.solvers.posterior.mixture import Component, Mixture
from lede_cli.solvers.posterior.peaks import Mode

_MOST_COMPONENTS, _MOST_DRAWS = 10, 6000
_MOST_PROPOSALS = 6


def first_mixture(coordinates: Coordinates, modes: list[Mode]) -> Mixture:
    """A component at each mode, as wide as its curvature says."""
    target, components = coordinates.target, []
    step = min(1.0, 1.2 * len(target.lower) ** -0.25)
    for mode in modes:
        # The mass beside a mode on a bound lies to one side of it.
        inset = np.minimum(0.7 / np.sqrt(np.linalg.inv(mode.spread).diagonal()), (target.upper - target.lower) / 4)
        u = coordinates.of(mode.x.clip(target.lower + inset, target.upper - inset))
        slopes = coordinates.slopes(u)
        bounded = coordinates.between | coordinates.beside
        precision = np.linalg.inv(mode.spread / np.outer(slopes, slopes)) + np.diag(bounded * 1.0)
        components.append(Component(math.sqrt(mode.share) + 1e-12, u, np.linalg.inv(precision), step, True))
    return Mixture(components, step)


def acceptance(stretches: list[Stretch]) -> float:
    """The share of the mixture's proposals that were accepted."""
    return sum(each.tally.accepted for each in stretches) / max(sum(len(each.proposed) for each in stretches), 1)


def fits(stretches: list[Stretch]) -> bool:
    """Whether most proposals were accepted, and none found a place where the mixture is far too thin."""
    ratios = np.concatenate([part for each in stretches for part in (each.ratios, each.proposed_ratios)])
    return acceptance(stretches) > 0.65 and ratios.max() < np.median(stretches[0].ratios) + 1.5


def next_recipe(mixture: Mixture, recent: list[Stretch]) -> Recipe:
    """The better the mixture's proposals do, the fewer are needed, and the rarer the costly paths."""
    rate = acceptance(recent)
    proposals = min(math.ceil(0.55 / max(rate, 0.01)), _MOST_PROPOSALS)
    period = 16 if rate > 0.7 else 8 if rate > 0.55 else 2 if rate > 0.45 else 1
    return Recipe(proposals, 3 if period == 1 and len(mixture.components) > 1 else 0, period)


def with_steps(mixture: Mixture, recent: list[Stretch], tuning: bool) -> Mixture:
    """With the steps that these stretches, all made under `mixture`, call for."""
    paths = np.array([each.tally.paths for each in recent])
    if tuning:
        weights = paths + 1e-9
        steps = np.exp((weights * np.log([each.steps for each in recent])).sum(axis=0) / weights.sum(axis=0))
    else:
        excess = sum(each.tally.accepted_paths for each in recent) - AIMED_ACCEPTANCE * paths.sum(axis=0)
        changes = 1.5 * excess / (paths.sum(axis=0) + 5)
        steps = np.array([adjusted_step(step, change) for step, change in zip(mixture.steps, changes)])
    return Mixture([each._replace(step=step) for each, step in zip(mixture.components, steps)], steps[-1])


def refit(mixture: Mixture, history: list[Stretch], recent: list[Stretch]) -> Mixture:
    """The mixture fitted to `history`, with one more component if the `recent` stretches show a need for it."""
    u, gradients, values = (
        np.concatenate([getattr(s, name) for s in history]) for name in ("u", "gradients", "values")
    )
    rows = np.flatnonzero(np.isfinite(gradients[:, 0]))
    rows = rows[:: len(rows) // _MOST_DRAWS + 1]
    u, gradients, values, tail_step = u[rows], gradients[rows], values[rows], mixture.steps[-1]
    smooth = sum(each.tally.impossible for each in recent) < 0.03 * sum(each.tally.moves for each in recent)
    if not any(len(each.proposed) for each in recent):
        # Chains that were each kept to one mode say nothing of the modes' weights.
        fitted = mixture.refitted(u, values, gradients, smooth)
        return Mixture([new._replace(weight=old.weight) for new, old in zip(fitted, mixture.components)], tail_step)
    mixture = Mixture(mixture.refitted(u, values, gradients, smooth), tail_step)
    size, count = u.shape[1], len(mixture.components)
    if not fits(recent) and count < min(_MOST_COMPONENTS, len(u) / (30 + 3 * size)):
        mixture = Mixture([*mixture.components, _newcomer(mixture, u, values)], tail_step)
    for _ in range(3):
        components = mixture.refitted(u, values, gradients, smooth)
        heaviest = max(each.weight for each in components)
        least = min(heaviest, max(0.003, 3 / len(u)))
        mixture = Mixture([each for each in components if each.at_mode or each.weight >= least], tail_step)
    return mixture


def _newcomer(mixture: Mixture, u: Array, values: Array) -> Component:
    """A component at the draw that the mixture does least justice to, in the shape of the nearest one."""
    terms = mixture.log_terms(u)
    worst = int(np.argmax(values - np.logaddexp.reduce(terms)))
    parent = mixture.components[int(np.argmax(terms[:-1, worst]))]
    # In many dimensions most of a draw's offset is noise. The neighbours that lie the same way average it out.
    reach = (u - parent.mean) @ np.linalg.solve(parent.covariance, u[worst] - parent.mean)
    near = np.argsort(np.abs(reach - reach[worst]))[: max(5, len(u) // 30)]
    mean = u[near].mean(axis=0) if u.shape[1] > 4 else u[worst]
    return parent._replace(weight=0.05, mean=mean, at_mode=False)
