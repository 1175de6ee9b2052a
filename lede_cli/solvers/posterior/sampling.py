"""Draws from a posterior, by chains that tune themselves and stop when they have enough."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior import tuning
from lede_cli.solvers.posterior.chains import Leg, Recipe, Stretch, walk
from lede_cli.solvers.posterior.coordinates import Coordinates
from lede_cli.solvers.posterior.density import Progress, Target, silent
from lede_cli.solvers.posterior.diagnostics import ENOUGH_ESS, LARGEST_R_HAT, effective_sizes, r_hats
from lede_cli.solvers.posterior.marginal import log_marginal
from lede_cli.solvers.posterior.peaks import Mode
from lede_cli.workers import Crew

CHAINS = 2
# Without a set number of draws, the sampler gives up after so many values and gradients.
MOST_EVALUATIONS = 400_000
_FEWEST_DRAWS = 800
# A mode with less of the mass than this, by its curvature, gets no component.
_LEAST_SHARE = 1e-5
_SCOUTING_ROUNDS, _MIXING_ROUNDS = 3, 3
# While the mixture fits badly, the warm-up goes on up to so many values and gradients.
_WARM_UP_EVALUATIONS = 2500
# The draws grow by this factor between one tuning and the next, so that tuning dies away.
_GROWTH = 1.15
# The bulk ESS goes by ranks, and misses a far tail that is slow to mix. The mean is what is reported, so its own ESS
# must be nearly as large, unless that would take more than so many times the draws.
_MEAN_ESS, _MOST_FOR_MEANS = 330, 3

Round = list[Stretch]


class Draws(NamedTuple):
    """`values` is chain × draw × k, and `log_posterior` chain × draw. `ess` is the bulk effective size.

    `marginal` is the log marginal density, and `marginal_error` its standard error.
    `edge_share` is the share of moves that were refused for lack of a unique solution.
    `evaluations` counts values and gradients, those of the warm-up included.
    """

    values: Array
    log_posterior: Array
    r_hat: Array
    ess: Array
    converged: bool
    interrupted: bool
    marginal: float
    marginal_error: float
    edge_share: float
    divergences: int
    evaluations: int


def sample(
    target: Target,
    modes: list[Mode],
    *,
    draws: int | None = None,
    chains: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Draws:
    """So many `draws` from each chain after its warm-up, or else as many as it takes to converge.

    The result depends on `seed`, but not on `jobs` or `scheduler`. After Ctrl-C it is the draws so far, if any.
    """
    coordinates = Coordinates(target, modes[0].x, np.sqrt(modes[0].spread.diagonal()))
    chains = chains or CHAINS
    with Crew(coordinates, min(jobs, chains), scheduler) as crew, np.errstate(all="ignore"):
        run = _Run(crew, coordinates, modes, chains, seed, progress or silent)
        try:
            run.warm_up()
            if draws is None:
                run.draw_until_converged()
            else:
                run.draw(draws, draws)
        except KeyboardInterrupt:
            if not run.kept:
                raise
            return run.result(interrupted=True)
    return run.result(interrupted=False)


class _Run:
    """All chains advance by one round at a time. They share the mixture, which changes only between rounds."""

    def __init__(
        self, crew: Crew, coordinates: Coordinates, modes: list[Mode], chains: int, seed: int, report: Progress
    ) -> None:
        self._crew, self._coordinates, self._chains, self._seed, self._report = crew, coordinates, chains, seed, report
        modes = [mode for mode in modes if mode is modes[0] or mode.share > _LEAST_SHARE]
        self._mixture, self._recipe = tuning.first_mixture(coordinates, modes), Recipe(0, 0, 1, tuning=True)
        starts = [self._start(mode, each.mean) for mode, each in zip(modes, self._mixture.components)]
        self._places = [starts[number % len(starts)] for number in range(max(chains, len(starts)))]
        self._rounds = self._evaluations = 0
        self._history: list[Stretch] = []
        self._recent: list[Stretch] = []
        self.kept: list[Round] = []

    def _start(self, mode: Mode, centre: Array) -> Array:
        """The component's centre or, if that has no density, a point nearer to the mode."""
        top = self._coordinates.of(mode.x)
        candidates = (top + share * (centre - top) for share in (1, 0.9, 0.5, 0.1))
        return next((u for u in candidates if math.isfinite(self._coordinates.with_gradient(u)[0])), top)

    def _advance(self, iterations: int, phase: str, done: float, total: float, worth: float) -> Round:
        """One round, which is `worth` so much of the phase's total."""
        legs = [
            Leg(place, self._mixture, self._recipe, iterations, (self._seed, self._rounds, chain))
            for chain, place in enumerate(self._places)
        ]
        stretches = []
        for stretch in self._crew.map(walk, legs):
            stretches.append(stretch)
            self._report(phase, done + worth * len(stretches) / len(legs), total)
        self._places, self._rounds = [each.u[-1] for each in stretches], self._rounds + 1
        self._evaluations += sum(each.tally.evaluations for each in stretches)
        self._history += stretches
        self._recent += stretches
        return stretches

    def _tune(self) -> None:
        mixture = tuning.with_steps(self._mixture, self._recent, self._recipe.tuning)
        self._mixture = tuning.refit(mixture, self._coordinates, self._history[len(self._history) // 5 :], self._recent)
        self._recipe, self._recent = tuning.next_recipe(self._mixture, self._recent), []

    def warm_up(self) -> None:
        """First each mode is explored by paths alone, so that it has a fair component before it must compete."""
        iterations = max(10, math.ceil((60 + len(self._places[0])) / len(self._places)))
        fewest = _SCOUTING_ROUNDS + _MIXING_ROUNDS
        self._report("warm-up", 0, total := float(fewest))
        for number in itertools.count():
            scouting = number < _SCOUTING_ROUNDS
            if number == _SCOUTING_ROUNDS + 1:
                del self._places[self._chains :]
            proposals = 0 if scouting else max(self._recipe.proposals, 3)
            self._recipe = Recipe(proposals, 0 if scouting else self._recipe.leaps, 1, tuning=True)
            fits = tuning.fits(self._advance(iterations, "warm-up", number, total, 1))
            self._tune()
            if number + 1 >= fewest:
                if fits or self._evaluations > _WARM_UP_EVALUATIONS:
                    return
                total = max(number + 2, (number + 1) * _WARM_UP_EVALUATIONS / self._evaluations)

    @property
    def _count(self) -> int:
        return sum(len(each[0].u) for each in self.kept)

    def draw(self, goal: int, expected: float) -> None:
        """Until each chain has `goal` draws, of the `expected` number in all."""
        while (count := self._count) < goal:
            iterations = min(24 if self._recipe.proposals > 1 else 192, goal - count)
            self.kept.append(self._advance(iterations, "draws", count, max(expected, goal), iterations))
            recent, learnt = (sum(len(each.u) for each in part) for part in (self._recent, self._history))
            if learnt >= _GROWTH * (learnt - recent):
                self._tune()

    def draw_until_converged(self) -> None:
        goal = max(math.ceil(_FEWEST_DRAWS / self._chains), 50)
        expected = 2.0 * goal
        while True:
            self.draw(goal, expected)
            shortfall = _shortfall(values := self._coordinates.parameters(_joined(self.kept, "u")))
            if shortfall > 1 and self._count * self._chains > 4 * _FEWEST_DRAWS:
                # The early draws were made with a poorer mixture, and may be more of a burden than a help.
                later = self.kept[len(self.kept) // 2 :]
                if (without := _shortfall(self._coordinates.parameters(_joined(later, "u")))) < shortfall:
                    self.kept, shortfall = later, without
            if shortfall <= 1 or self._evaluations >= MOST_EVALUATIONS:
                return
            affordable = self._count + values.shape[1] * (MOST_EVALUATIONS / self._evaluations - 1)
            expected = min(self._count * shortfall, affordable)
            goal = math.ceil(max(self._count * 1.05, min(self._count * 1.3, (self._count + expected) / 2)))

    def result(self, interrupted: bool) -> Draws:
        u, stretches = _joined(self.kept, "u"), [stretch for each in self.kept for stretch in each]
        values = self._coordinates.parameters(u)
        log_posterior = _joined(self.kept, "values") - self._coordinates.log_slopes(u).sum(axis=2)
        r_hat, ess = r_hats(values), effective_sizes(values)
        converged = bool((ess >= ENOUGH_ESS).all() and (r_hat <= LARGEST_R_HAT).all())
        proposals = np.concatenate([np.full(len(s.u), len(s.proposed) / len(s.u)) for s, *_ in self.kept])
        proposed = np.concatenate([each.proposed_ratios for each in stretches])
        marginal, error = log_marginal(_joined(self.kept, "ratios"), proposed, proposals)
        tallies = [each.tally for each in stretches]
        edge_share = sum(tally.at_edge for tally in tallies) / sum(tally.moves for tally in tallies)
        divergences = sum(tally.divergences for tally in tallies)
        return Draws(
            values, log_posterior, r_hat, ess, converged, interrupted, marginal, error, edge_share, divergences,
            self._evaluations,
        )  # fmt: skip


def _joined(rounds: list[Round], name: str) -> Array:
    """One field of the stretches, as chain × draw × …"""
    return np.concatenate([[getattr(stretch, name) for stretch in each] for each in rounds], axis=1)


def _shortfall(values: Array) -> float:
    """About how many times as many draws it would take to converge: 1 or less if these have."""
    bulk = ENOUGH_ESS / effective_sizes(values)
    needs = np.maximum(bulk, np.minimum(_MEAN_ESS / effective_sizes(values, "mean"), _MOST_FOR_MEANS * bulk.max()))
    if needs.max() <= 1:
        needs = np.maximum(needs, (r_hats(values) - 1) / (LARGEST_R_HAT - 1))
    return float(np.nan_to_num(needs, nan=1e6).max())
