"""What all the data say of each period: the filter's rotations, undone from the last period to the first."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.filtering.kalman import Filter, Step, Tie
from lede_cli.solvers.filtering.space import ObservedRule
from lede_cli.solvers.filtering.updating import Belief

_CELLS_AT_ONCE = 4_000_000


class Smoothed(NamedTuple):
    """Expected deviations, a row for each period: `variables` (T × n), `shocks` (T × m) and `errors` (T × p) given
    all the data, and `updated` (T × n) given the data so far. What still depends on a diffuse start is NaN.

    `states` (T × k) and `diffuse` (T of k × d) are the mean and the diffuse loadings of the lagged variables given
    the data so far, and `last_root` is a root of their last variance. `faint` is the start's.
    """

    variables: Array
    updated: Array
    shocks: Array
    errors: Array
    states: Array
    diffuse: list[Array]
    last_root: Array
    faint: Array
    ties: tuple[Tie, ...]

    @property
    def last(self) -> Belief:
        """In the lagged variables of the last period."""
        return Belief(self.states[-1], self.last_root, self.diffuse[-1])


def known(values: Array, diffuse: Array, faint: Array) -> Array:
    """The values, with NaN for those that load on something diffuse."""
    return np.where(np.linalg.norm(diffuse, axis=-1) > faint, np.nan, values) if diffuse.size else values


def run_smoother(space: ObservedRule, deviations: Array) -> Smoothed:
    """E[z(t) | all data] and its kin, given `deviations` (T × p, with NaN for a gap)."""
    (size, k), periods = space.transition.shape, len(deviations)
    loop = Filter(space, deviations, np.ones(k, bool))
    start, impact = loop.start, space.impact @ loop.shock_factor
    variables, updated, states = np.zeros((periods, size)), np.zeros((periods, size)), np.zeros((periods, k))
    shocks, errors = np.zeros((periods, len(space.shocks))), np.zeros(deviations.shape)
    diffuse: list[Array] = []
    ties: list[Tie] = []

    def expected(before: Step | None, w: Array, delta: Array, unknown: Array) -> Array:
        """z(t), given the period's own w and δ, and the directions of δ that are not known."""
        if before is None:
            values = start.finite @ w[: start.finite.shape[1]] + start.diffuse @ delta
            return known(values, start.diffuse @ unknown, start.faint)
        old = before.states.finite.shape[1]
        values = space.transition @ before.states.at(w[:old], delta) + impact @ w[old : old + impact.shape[1]]
        return known(values, space.transition @ (before.states.diffuse @ unknown), start.faint)

    for before, step in _backward(loop, max(_CELLS_AT_ONCE // (k + sum(shocks.shape[1:] + errors.shape[1:])) ** 2, 16)):
        row, (width, directions) = step.period - 1, (step.states.finite.shape[1], step.states.diffuse.shape[1])
        if step.period == periods:
            later, delta, unknown = np.zeros(width), np.zeros(directions), np.eye(directions)
            last_root = step.states.finite
        w = step.rotation.undone(step.surprises, np.zeros(width))
        updated[row] = expected(before, w, step.delta.at(w, np.zeros(directions)), step.delta.diffuse)
        w = step.rotation.undone(step.surprises, later)
        delta, unknown = step.delta.at(w, delta), step.delta.diffuse @ unknown
        variables[row], states[row] = expected(before, w, delta, unknown), step.states.mean
        own = len(w) - loop.error_factor.shape[1]
        later = w[: own - impact.shape[1]]
        shocks[row] = loop.shock_factor @ w[len(later) : own] if before else start.shocks @ w[:own]
        errors[row] = loop.error_factor @ w[own:]
        diffuse.append(step.states.diffuse)
        ties += step.ties[::-1]
    return Smoothed(
        variables, updated, shocks, errors, states, diffuse[::-1], last_root, start.faint, tuple(ties[::-1])
    )


@np.errstate(all="ignore")
def ahead(space: ObservedRule, states: Belief, faint: Array, periods: int) -> tuple[Array, Array]:
    """Later periods' means and standard deviations (periods × n), from a belief in the states and with no shocks."""
    means, spreads = np.empty((2, periods, len(space.impact)))
    for period in range(periods):
        belief = states.through(space.transition)
        means[period] = known(belief.mean, belief.diffuse, faint)
        spreads[period] = known(np.linalg.norm(belief.finite, axis=1), belief.diffuse, faint)
        states = belief.part(space.lagged)
    return means, spreads


def _backward(loop: Filter, length: int) -> Iterator[tuple[Step | None, Step]]:
    """Each step after the one before it, last first. To save memory, stretches of this length are filtered again."""
    marks: list[Step | None] = []
    stretch: list[Step] = []
    for step in loop.steps():
        if (step.period - 1) % length == 0:
            marks.append(stretch[-1] if stretch else None)
            stretch = []
        stretch.append(step)
    for mark in reversed(marks):
        stretch = stretch or list(itertools.islice(loop.steps(mark), length))
        while stretch:
            step = stretch.pop()
            yield stretch[-1] if stretch else mark, step
