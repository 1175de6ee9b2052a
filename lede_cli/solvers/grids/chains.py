"""Finite Markov chains."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array


class Chain(NamedTuple):
    """Row i of `transition` has the probabilities of each state after state i."""

    states: Array
    transition: Array

    def stationary(self) -> Array | None:
        """The stationary distribution, or None if there is more than one."""
        reaches = (self.transition > 0) | np.eye(len(self.states), dtype=bool)
        for _ in range(len(self.states).bit_length()):
            reaches = reaches.astype(float) @ reaches > 0
        # There is just one if and only if some state can be reached from all.
        if not reaches.all(axis=0).any():
            return None
        equations = np.vstack((self.transition.T - np.eye(len(self.states)), np.ones(len(self.states))))
        return np.linalg.lstsq(equations, np.eye(len(equations))[-1])[0].clip(0)

    def moments(self, weights: Array) -> tuple[float, float, float]:
        """The mean, variance and first autocorrelation under these stationary weights."""
        mean = float(weights @ self.states)
        gaps = self.states - mean
        variance = float(weights @ gaps**2)
        is_constant = variance <= 1e-28 * np.abs(self.states).max() ** 2
        return mean, variance, 0.0 if is_constant else float(weights * gaps @ self.transition @ gaps) / variance

    def walker(self, generator: np.random.Generator, start: float | None) -> Callable[[int], Array]:
        """A function that draws the next so many values: after the state nearest `start`, or from the long run."""
        weights = self.stationary()
        assert weights is not None
        ladders = np.vstack((self.transition, weights)).cumsum(axis=1)[:, :-1].tolist()
        current = -1 if start is None else int(np.abs(self.states - start).argmin())

        def walk(periods: int) -> Array:
            nonlocal current
            visited = []
            for draw in generator.random(periods).tolist():
                current = bisect.bisect(ladders[current], draw)
                visited.append(current)
            return self.states[visited]

        return walk


def rouwenhorst(persistence: float, deviation: float, count: int) -> Chain:
    """The chain with the mean (0), variance and autocorrelation of x = persistence·x(−1) + deviation·w."""
    if not deviation or count == 1:
        return Chain(np.zeros(1), np.ones((1, 1)))
    stay = (1 + persistence) / 2
    # The state counts the heads among count − 1 coins, each of which keeps its face with probability `stay`.
    rows = [np.ones(1)] * count
    for heads, coin in itertools.product(range(count), range(count - 1)):
        rows[heads] = np.convolve(rows[heads], [1 - stay, stay] if coin < heads else [stay, 1 - stay])
    reach = deviation * math.sqrt((count - 1) / (1 - persistence**2))
    return Chain(np.linspace(-reach, reach, count), np.array(rows))


def joint(chains: Sequence[Chain]) -> Chain:
    """Independent chains as one, whose `states` has a row for each of them. The last moves fastest."""
    states = np.array([grid.ravel() for grid in np.meshgrid(*(chain.states for chain in chains), indexing="ij")])
    transition: Array = np.ones((1, 1))
    for chain in chains:
        transition = np.kron(transition, chain.transition)
    return Chain(states.reshape(len(chains), len(transition)), transition)
