"""One stretch of one Markov chain, under a mixture that stays fixed meanwhile."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.posterior.coordinates import Coordinates
from lede_cli.solvers.posterior.mixture import Mixture

_PATH_LENGTH, _MOST_STEPS = 1.5, 24
AIMED_ACCEPTANCE = 0.72
# A path whose energy is out by this much has left the density behind.
_DIVERGED = 1000.0
_NO_UNIQUE_SOLUTION = ("indeterminate", "no stable solution")


class Recipe(NamedTuple):
    """An iteration is so many `proposals` from the mixture and `leaps` between its components.

    One in each `period` ends with a Hamiltonian path. With `tuning`, the paths' steps adapt as they go.
    """

    proposals: int
    leaps: int
    period: int
    tuning: bool = False


class Leg(NamedTuple):
    """The work to do: it alone decides the result, so it can be done anywhere, and done again."""

    start: Array
    mixture: Mixture
    recipe: Recipe
    iterations: int
    seed: tuple[int, ...]


class Tally:
    """Counts of moves. `paths` and `accepted_paths` are by component, and leave out the paths that met −∞."""

    def __init__(self, components: int) -> None:
        self.evaluations = self.moves = self.at_edge = self.impossible = self.divergences = self.accepted = 0
        self.paths, self.accepted_paths = np.zeros(components), np.zeros(components)


class Stretch(NamedTuple):
    """For each iteration: u, its log density p, log p/q for the mixture q, and the gradient (NaN if not taken).

    `proposed` are independent draws of q, and `proposed_ratios` their log p/q.
    """

    u: Array
    values: Array
    ratios: Array
    gradients: Array
    proposed: Array
    proposed_ratios: Array
    steps: Array
    tally: Tally


@np.errstate(all="ignore")
def walk(coordinates: Coordinates, leg: Leg) -> Stretch:
    return _Chain(coordinates, leg).run()


class _Chain:
    def __init__(self, coordinates: Coordinates, leg: Leg) -> None:
        self._coordinates, self._density, self._leg = coordinates, coordinates.target.density, leg
        self._mixture, self._random = leg.mixture, np.random.default_rng(leg.seed)
        self._steps, self._tally = leg.mixture.steps.copy(), Tally(len(leg.mixture.steps))
        self._tally.evaluations += 1
        self._settle(leg.start, *coordinates.with_gradient(leg.start))

    def _settle(self, u: Array, value: float, gradient: Array) -> None:
        self._u, self._value = u, value
        self._gradient: Array | None = gradient
        self._ratio = value - float(self._mixture.log_density(u[None])[0])

    def run(self) -> Stretch:
        (proposals, leaps, period, _), count = self._leg.recipe, self._leg.iterations
        proposed = self._mixture.draw(self._random, count * proposals)
        offers = self._offers(proposed)
        u, gradients = np.empty((count, len(self._u))), np.full((count, len(self._u)), math.nan)
        values, ratios, proposed_ratios = np.empty(count), np.empty(count), np.empty(len(proposed))
        for iteration in range(count):
            for number in range(iteration * proposals, (iteration + 1) * proposals):
                proposed_ratios[number], accepted = self._consider(*offers[number])
                self._tally.accepted += accepted
            for _ in range(leaps):
                self._leap()
            if iteration % period == period - 1:
                self._follow_path()
                gradients[iteration] = self._gradient
            u[iteration], values[iteration], ratios[iteration] = self._u, self._value, self._ratio
        return Stretch(u, values, ratios, gradients, proposed, proposed_ratios, self._steps, self._tally)

    def _offers(self, u: Array) -> list[tuple[Array, Array, float, float]]:
        jacobians, guesses = self._coordinates.log_slopes(u).sum(axis=1), self._mixture.log_density(u)
        return list(zip(u, self._coordinates.parameters(u), jacobians.tolist(), guesses.tolist()))

    def _consider(self, u: Array, x: Array, jacobian: float, guess: float) -> tuple[float, bool]:
        """Accepts with the probability min(1, p/q there ÷ p/q here). Gives log p/q there, and whether it moved."""
        self._tally.evaluations += 1
        self._tally.moves += 1
        value = self._density.value(x) + jacobian
        if not math.isfinite(ratio := value - guess):
            self._refuse(x)
            return -math.inf, False
        if accepted := ratio - self._ratio > -self._random.exponential():
            self._u, self._value, self._ratio, self._gradient = u, value, ratio, None
        return ratio, accepted

    def _refuse(self, x: Array) -> None:
        self._tally.impossible += 1
        self._tally.at_edge += self._density.why(x) in _NO_UNIQUE_SOLUTION

    def _component(self) -> int:
        """A component drawn by its share r_j of the mixture at the present point."""
        terms = self._mixture.log_terms(self._u[None])[:, 0]
        return int(np.argmax(terms + self._random.gumbel(size=len(terms))))

    def _leap(self) -> None:
        """To the same place in another component. What both fail to imitate cancels, so this often succeeds."""
        source, goal = self._component(), int(self._mixture.choose(self._random, 1)[0])
        if source != goal and max(source, goal) < len(self._mixture.components):
            self._consider(*self._offers(self._mixture.carried(self._u, source, goal)[None])[0])

    def _follow_path(self) -> None:
        """Hamiltonian Monte Carlo on p r_j, the part of the posterior that a component imitates, in its covariance."""
        tally, random, chosen = self._tally, self._random, self._component()
        if self._gradient is None:
            tally.evaluations += 1
            self._gradient = self._coordinates.with_gradient(self._u)[1]
        root, step = self._mixture.roots[chosen], self._steps[chosen] * random.uniform(0.8, 1.2)
        steps = min(math.ceil(_PATH_LENGTH * random.uniform(0.6, 1.2) / step), _MOST_STEPS)
        # Now and then a much shorter step gets into, and out of, a corner that is too tight for the usual one.
        step *= 10 ** -random.uniform(0.3, 1.5) if random.random() < 0.1 else 1

        def part(u: Array, value: float, gradient: Array) -> tuple[float, Array]:
            shares, slopes = self._mixture.log_shares(u[None])
            return value + shares[chosen, 0], (gradient + slopes[chosen, 0]) @ root

        u, momentum = self._u, random.normal(size=len(self._u))
        height, force = part(u, self._value, self._gradient)
        energy, error = momentum @ momentum / 2 - height, 0.0
        tally.moves += 1
        for _ in range(steps):
            momentum = momentum + step / 2 * force
            u = u + step * (root @ momentum)
            tally.evaluations += 1
            value, gradient = self._coordinates.with_gradient(u)
            if value == -math.inf:
                self._refuse(x := self._coordinates.parameters(u))
                # An edge says nothing of the step, unless the path was already astray or jumps far.
                if abs(error) < 5 and step * np.abs(momentum).max() < 5 and self._density.why(x) != "bounds":
                    return self._learn(chosen, 0.5 if self._leg.recipe.tuning else None)
                return self._learn(chosen, 0.0)
            height, force = part(u, value, gradient)
            momentum = momentum + step / 2 * force
            if not abs(error := momentum @ momentum / 2 - height - energy) < _DIVERGED:
                tally.divergences += 1
                return self._learn(chosen, 0.0)
        if error < random.exponential():
            self._settle(u, value, gradient)
        return self._learn(chosen, math.exp(-max(error, 0)))

    def _learn(self, component: int, acceptance: float | None) -> None:
        if acceptance is not None:
            self._tally.paths[component] += 1
            self._tally.accepted_paths[component] += acceptance
            if self._leg.recipe.tuning:
                self._steps[component] = adjusted_step(self._steps[component], 0.6 * (acceptance - AIMED_ACCEPTANCE))


def adjusted_step(step: float, log_change: float) -> float:
    return min(max(step * math.exp(log_change), 1e-4), 1.2)
