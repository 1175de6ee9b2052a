"""How the sampler learns from its draws: the mixture, the paths' steps, and the moves in an iteration."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.chains import AIMED_ACCEPTANCE, Recipe, Stretch, adjusted_step
from lede_cli.solvers.posterior.coordinates import Coordinates
from lede_cli.solvers.posterior.mixture import Component, Mixture, Seen
from lede_cli.solvers.posterior.peaks import Mode

_MOST_COMPONENTS, _MOST_DRAWS = 10, 5000
_MOST_PROPOSALS = 6
# A proposal leaves a point about one time in fifty if its log p/q is this far above the typical one.
_STUCK = 3.8
# Beyond so many standard deviations, a draw is in a tail.
_TAIL = 2.5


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
    """The better the mixture's proposals do, the fewer are needed."""
    rate = acceptance(recent)
    proposals = min(math.ceil((0.55 if rate > 0.45 else 0.9) / max(rate, 0.01)), _MOST_PROPOSALS)
    proposed, drawn = (np.concatenate([getattr(s, name) for s in recent]) for name in ("proposed_ratios", "ratios"))
    typical = min(np.median(drawn), np.logaddexp.reduce(proposed) - math.log(max(len(proposed), 1)))
    return Recipe(proposals, 2 if rate < 0.45 and len(mixture.components) > 1 else 0, 4, float(typical) + _STUCK)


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


def refit(mixture: Mixture, coordinates: Coordinates, history: list[Stretch], recent: list[Stretch]) -> Mixture:
    """The mixture fitted to `history`, with one more component if the `recent` stretches show a need for it."""
    u, values, probes = (np.concatenate([getattr(s, name) for s in history]) for name in ("u", "values", "probes"))
    u, values, probes = (rows[:: len(rows) // _MOST_DRAWS + 1] for rows in (u, values, probes))
    x, tail_step = coordinates.parameters(u), mixture.steps[-1]
    distances = np.nan_to_num((x - x.mean(axis=0)) / x.std(axis=0))
    # A mean is only as precise as its tails are often visited, so they get more than their share of the proposals.
    worth = (np.abs(distances).max(axis=1) / _TAIL).clip(1, 2) ** 4
    smooth = sum(each.tally.impossible for each in recent) < 0.03 * sum(each.tally.moves for each in recent)
    seen = Seen(u, values, worth, probes, smooth)
    if not any(len(each.proposed) for each in recent):
        # Chains that were each kept to one mode say nothing of the modes' weights.
        fitted = mixture.refitted(seen._replace(worth=np.ones(len(u))))
        return Mixture([new._replace(weight=old.weight) for new, old in zip(fitted, mixture.components)], tail_step)
    mixture = Mixture(mixture.refitted(seen), tail_step)
    size, count = u.shape[1], len(mixture.components)
    if not fits(recent) and count < min(_MOST_COMPONENTS, len(u) / (30 + 3 * size)):
        mixture = Mixture([*mixture.components, _newcomer(mixture, seen, distances)], tail_step)
    for _ in range(3):
        components = mixture.refitted(seen)
        heaviest = max(each.weight for each in components)
        least = min(heaviest, max(0.003, 3 / len(u)))
        mixture = Mixture([each for each in components if each.at_mode or each.weight >= least], tail_step)
    return mixture


def _newcomer(mixture: Mixture, seen: Seen, distances: Array) -> Component:
    """A component where the mixture is too thin, in the shape of the nearest one."""
    terms = mixture.log_terms(seen.u)
    guesses = np.logaddexp.reduce(terms)
    excess = seen.values - guesses
    shares = (excess == excess.max()) * 1.0
    if seen.u.shape[1] > 4:
        # In many dimensions most of one draw's offset is noise. So take the tail that slows a mean the most.
        sides = np.concatenate((distances, -distances), axis=1).T
        burdens = np.where(sides > 2, sides**2, 0) * np.exp((excess - np.median(excess)).clip(0, 3))
        shares = burdens[burdens.sum(axis=1).argmax()] if burdens.any() else shares
    shares = shares / shares.sum()
    parent = mixture.components[int(np.argmax(np.exp(terms[:-1] - guesses) @ shares))]
    return parent._replace(weight=0.05, mean=shares @ seen.u, at_mode=False)
