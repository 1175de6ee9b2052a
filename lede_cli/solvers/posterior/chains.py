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
# Even a chain that the mixture serves well tries a path this often, in logs.
_LEAST_URGE = -4.0
# A path whose energy is out by these is no longer typical of the density, or has left it behind.
_ASTRAY, _DIVERGED = 4.0, 1000.0
_NO_UNIQUE_SOLUTION = ("indeterminate", "no stable solution")


class Recipe(NamedTuple):
    """An iteration is so many `proposals` from the mixture, `leaps` between its components, and Hamiltonian `paths`.

    Paths are costly, and are needed only where log p/q is so high that proposals fail. So below `stuck` they are
    tried ever more rarely. With `tuning`, their steps adapt as they go.
    """

    proposals: int
    leaps: int
    paths: int
    stuck: float = -math.inf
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
    """For each iteration: u, its log density p, and log p/q for the mixture q.

    `probes` (m × 2 × k) are points along the paths and their gradients. `proposed` are independent draws of q, and
    `proposed_ratios` their log p/q.
    """

    u: Array
    values: Array
    ratios: Array
    probes: Array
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
        self._probes: list[tuple[Array, Array]] = []
        self._u, self._value = leg.start, coordinates.value(leg.start)
        self._ratio = self._value - float(self._mixture.log_density(leg.start[None])[0])

    def run(self) -> Stretch:
        (proposals, leaps, paths, *_), count = self._leg.recipe, self._leg.iterations
        proposed = self._mixture.draw(self._random, count * proposals)
        offers = self._offers(proposed)
        u = np.empty((count, len(self._u)))
        values, ratios, proposed_ratios = np.empty(count), np.empty(count), np.empty(len(proposed))
        for iteration in range(count):
            for number in range(iteration * proposals, (iteration + 1) * proposals):
                proposed_ratios[number], accepted = self._consider(*offers[number])
                self._tally.accepted += accepted
            for _ in range(leaps):
                self._leap()
            for _ in range(paths):
                if self._urge(self._ratio) >= -self._random.exponential():
                    self._follow_path()
            u[iteration], values[iteration], ratios[iteration] = self._u, self._value, self._ratio
        probes: Array = np.array(self._probes).reshape(-1, 2, len(self._u))
        return Stretch(u, values, ratios, probes, proposed, proposed_ratios, self._steps, self._tally)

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
            self._u, self._value, self._ratio = u, value, ratio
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

    def _urge(self, ratio: float) -> float:
        """The log of the chance of trying a path from a point with this log p/q."""
        return min(0, max(ratio - self._leg.recipe.stuck, _LEAST_URGE))

    def _follow_path(self) -> None:
        """Hamiltonian Monte Carlo on p r_j, the part of the posterior that a component imitates, in its covariance.

        The pull of the component's own normal density is followed exactly, so only the rest makes an error
        (Casas, Sanz-Serna and Shaw, 2022). The heavy tail has no such pull.
        """
        tally, random, mixture = self._tally, self._random, self._mixture
        chosen = self._component()
        mean, root, pull = mixture.means[chosen], mixture.roots[chosen], chosen < len(mixture.components)
        step = self._steps[chosen] * random.uniform(0.8, 1.2)
        steps = min(math.ceil(_PATH_LENGTH * random.uniform(0.6, 1.2) / step), _MOST_STEPS)
        # Now and then a much shorter step gets into, and out of, a corner that is too tight for the usual one.
        step *= 10 ** -random.uniform(0.3, 1.5) if random.random() < 0.1 else 1
        cos, sin = (math.cos(step / 2), math.sin(step / 2)) if pull else (1, step / 2)
        half_step = np.array([[cos, sin], [-sin * pull, cos]])
        z, momentum = mixture.standardised(self._u, chosen), random.normal(size=len(mean))
        energy = momentum @ momentum / 2 - self._value - mixture.log_shares(self._u[None])[0][chosen, 0]
        error = 0.0
        tally.moves += 1
        for number in range(steps + 1):
            z, momentum = half_step @ (z, momentum)
            u, kick, gradient = mean + root @ z, np.zeros(len(z)), None
            shares, slopes = mixture.log_shares(u[None])
            tally.evaluations += 1
            if number < steps:
                value, gradient = self._coordinates.with_gradient(u)
                kick = step / 2 * ((gradient + slopes[chosen, 0]) @ root + pull * z)
            else:
                value = self._coordinates.value(u)
            if value == -math.inf:
                self._refuse(x := self._coordinates.parameters(u))
                # An edge says nothing of the step, unless the path was already astray or jumps far.
                if abs(error) < _ASTRAY and step * np.abs(momentum).max() < 5 and self._density.why(x) != "bounds":
                    return self._learn(chosen, 0.5 if self._leg.recipe.tuning else None)
                return self._learn(chosen, 0.0)
            momentum += kick
            if not abs(error := momentum @ momentum / 2 - value - shares[chosen, 0] - energy) < _DIVERGED:
                tally.divergences += 1
                return self._learn(chosen, 0.0)
            if gradient is not None and error < _ASTRAY:
                self._probes.append((u, gradient))
            momentum += kick
            if number < steps - 1:
                z, momentum = half_step @ (z, momentum)
        ratio = value - float(mixture.log_density(u[None])[0])
        if error + self._urge(self._ratio) - self._urge(ratio) < random.exponential():
            self._u, self._value, self._ratio = u, value, ratio
        return self._learn(chosen, math.exp(-max(error, 0)))

    def _learn(self, component: int, acceptance: float | None) -> None:
        if acceptance is not None:
            self._tally.paths[component] += 1
            self._tally.accepted_paths[component] += acceptance
            if self._leg.recipe.tuning:
                self._steps[component] = adjusted_step(self._steps[component], 0.6 * (acceptance - AIMED_ACCEPTANCE))


def adjusted_step(step: float, log_change: float) -> float:
    return min(max(step * math.exp(log_change), 1e-4), 1.2)
