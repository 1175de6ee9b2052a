"""Minimal state variable solutions: every real A with α0 A² + α1 A + α2 = 0.

A candidate is a choice of n finite roots. Some are the zeros of the variables whose column of α2 is
zero, each with that variable's unit vector; the others are roots of the reduced pencil.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.linear.refinement import verified_as_written
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.subspaces import Subspaces, distinct, null_vectors
from lede_cli.solvers.linear.system import LinearSystem


class Candidate(NamedTuple):
    """`rule` is None unless the status is `actual`. Its B is NaN where no B fits A."""

    id: int
    status: str
    stable: bool
    states_only: bool
    roots: Array
    rule: Rule | None


class _Run(NamedTuple):
    """Candidates that take `taken` roots of the pencil: the subsets from `first_rank` on, in colexical order."""

    taken: int
    first_rank: int
    length: int
    stable: bool
    states_only: bool


def _subset(rank: int, size: int) -> list[int]:
    """The subset of this colexical rank. All subsets of the first k numbers come before any other."""
    members = []
    for remaining in range(size, 0, -1):
        member = remaining - 1
        while rank and math.comb(member + 1, remaining) <= rank:
            member += 1
        members.append(member)
        rank -= math.comb(member, remaining)
    return members


class MsvSearch:
    """Candidates are numbered from 1, stable and states-only ones first, so an id never depends on a filter."""

    def __init__(self, system: LinearSystem, cut: float) -> None:
        self._written = system
        self._spaces = spaces = Subspaces(LinearSystem.of(system.alpha0, system.alpha1, system.alpha2, system.beta))
        finite = np.flatnonzero(np.isfinite(spaces.roots))
        self._order = finite[np.argsort(np.abs(spaces.roots[finite]), kind="stable")]
        self._unlagged = np.setdiff1d(np.arange(system.size), spaces.system.lagged)
        states, stable = len(spaces.system.lagged), int((np.abs(spaces.roots) < cut).sum())
        runs = []
        for taken in range(states, min(len(finite), system.size) + 1):
            zeros, stable_sets = math.comb(len(self._unlagged), system.size - taken), math.comb(stable, taken)
            other_sets = math.comb(len(finite), taken) - stable_sets
            runs.append(_Run(taken, 0, stable_sets * zeros, True, taken == states))
            runs.append(_Run(taken, stable_sets, other_sets * zeros, False, taken == states))
        self._runs = sorted(runs, key=lambda run: (not run.stable, run.taken))

    def _id_ranges(self, stable: bool, states_only: bool) -> Iterator[tuple[_Run, int]]:
        first = 1
        for run in self._runs:
            if run.stable >= stable and run.states_only >= states_only:
                yield run, first
            first += run.length

    def count(self, stable: bool = False, states_only: bool = False) -> int:
        return sum(run.length for run, _ in self._id_ranges(stable, states_only))

    def candidates(self, stable: bool, states_only: bool, limit: int) -> list[Candidate]:
        ids = (id for run, first in self._id_ranges(stable, states_only) for id in range(first, first + run.length))
        return [self.candidate(id) for id in itertools.islice(ids, limit)]

    def candidate(self, id: int) -> Candidate:
        run, first = next((run, first) for run, first in self._id_ranges(False, False) if id < first + run.length)
        roots, zeros = self._spaces.roots, self._spaces.system.size - run.taken
        rank, zero_rank = divmod(id - first, math.comb(len(self._unlagged), zeros))
        chosen = np.zeros(len(roots), bool)
        chosen[self._order[_subset(run.first_rank + rank, run.taken)]] = True
        listed = np.concatenate((np.zeros(zeros), roots[self._order[chosen[self._order]]]))
        # LAPACK stores a complex pair side by side, the positive imaginary part first.
        pairs = np.flatnonzero(roots.imag > 0)
        if (chosen[pairs] != chosen[pairs + 1]).any():
            return Candidate(id, "complex", run.stable, run.states_only, listed, None)
        rule = self._rule(chosen, np.delete(self._unlagged, _subset(zero_rank, zeros)))
        return Candidate(id, "actual" if rule else "singular", run.stable, run.states_only, listed, rule)

    def _rule(self, chosen: Array, extra: Array) -> Rule | None:
        """A = V1 V2⁻¹ on the lagged variables and the `extra` ones; its other columns are zero."""
        system, units = self._spaces.system, self._spaces.units
        space = self._spaces.spanned_by(chosen)
        if space is None:
            return None
        extra_past = np.linalg.lstsq(space.motion.T, space.present[extra].T, rcond=1e-10)[0].T
        past = np.vstack((space.past, extra_past))
        if past.size and np.linalg.svd(past, compute_uv=False)[-1] < 1e-9:
            return None
        a = np.zeros((system.size, system.size))
        a[:, np.concatenate((system.lagged, extra))] = lu(past).solve(space.present.T, transposed=True).T
        today = system.alpha1 + system.lead @ a[system.led]
        if np.abs(today @ a + system.alpha2).max() > 1e-8 * (1 + np.abs(a).max()):
            return None
        factored = lu(today)
        # Beside the terms that it is the sum of, since they can cancel.
        is_regular = factored.rcond * np.abs(today).sum(axis=0).max() > 1e-11 * (1 + np.abs(a).max())
        b = factored.solve(-system.beta) if is_regular else np.full(system.beta.shape, np.nan)
        lagged = np.concatenate((self._written.lagged, np.setdiff1d(extra, self._written.lagged)))
        rule = Rule(a[:, lagged], b, lagged, np.ones(system.size)).in_units(1 / units)
        if is_regular:
            return verified_as_written(self._written, rule)
        # With no B to find, Newton's method has no step either.
        return rule

    def repeated_roots(self) -> list[complex]:
        return [root for root, times in distinct(self._spaces.roots) if times > 1]

    def continuum_roots(self) -> list[complex]:
        """Repeated roots with more than one eigenvector, so that taking only some copies leaves a free choice."""
        spaces = self._spaces
        found = []
        for root, times in distinct(spaces.roots):
            own = len(self._unlagged) if abs(root) < 1e-7 else 0
            if times + own > 1 and null_vectors(spaces.system, root, times + own)[1].shape[1] > max(own, 1):
                found.append(root)
        return found
