"""Traces roots to the variables and equations that produce them, by block structure and eigenvectors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.blocks import Block, triangular_blocks
from lede_cli.solvers.linear.first_order import Determinacy, solve_linear
from lede_cli.solvers.linear.system import LinearSystem


class Part(NamedTuple):
    """A block of equations that is solved apart from the rest, taking earlier blocks as given."""

    block: Block
    system: LinearSystem
    determinacy: Determinacy


class Mode(NamedTuple):
    """A root with its null vectors: left′ M(root) = 0 and M(root) right = 0, for M(z) = α0 z + α1 + α2/z.

    `variables` and `equations` are shares in the root, which sum to 1 and do not depend on units.
    `forward` is the share that comes through leads rather than lags.
    """

    root: complex
    left: Array
    right: Array
    variables: Array
    equations: Array
    forward: float


def balanced(system: LinearSystem) -> LinearSystem:
    return system.scaled(*scaling.even(system.sizes()))


def restricted(system: LinearSystem, block: Block) -> LinearSystem:
    rows, columns = block
    position = np.full(system.size, -1)
    position[columns] = np.arange(len(columns))
    sides = []
    for matrix, members in ((system.lead, system.led), (system.lag, system.lagged)):
        kept = (position[members] >= 0) & matrix[rows].any(axis=0)
        sides.append((matrix[rows][:, kept], position[members[kept]]))
    (lead, led), (lag, lagged) = sides
    return LinearSystem(lead, system.alpha1[np.ix_(rows, columns)], lag, np.zeros((len(rows), 0)), led, lagged)


def own_blocks(pattern: Array, sources: Indices, count: int) -> Iterator[Block]:
    """The blocks of a system whose first `count` variables are the model's.

    Each helper stays with the variable that `sources` names; a shock's helpers are in no block.
    """
    merged = np.zeros((count, count), bool)
    rows, columns = np.nonzero(pattern[:count] & (sources < count))
    merged[rows, sources[columns]] = True
    for own in triangular_blocks(merged):
        helpers = count + np.flatnonzero(np.isin(sources[count:], own.columns))
        yield Block(np.concatenate((own.rows, helpers)), np.concatenate((own.columns, helpers)))


def dynamic_parts(system: LinearSystem, sources: Indices, count: int, cut: float) -> Iterator[Part]:
    """The blocks that have roots of their own."""
    for block in own_blocks(system.sizes() > 0, sources, count):
        inner = restricted(system, block)
        if len(inner.led) or len(inner.lagged):
            try:
                yield Part(block, inner, solve_linear(inner, cut))
            except SearchError:
                continue


def mode(system: LinearSystem, root: complex) -> Mode:
    """By inverse iteration, a hair away from the root."""
    rows, columns = scaling.even(system.sizes())
    near = root * (1 + 1e-10) + 1e-12
    inverse = np.linalg.inv(system.scaled(rows, columns).at(near.real if not root.imag else near))
    start = np.cos(np.arange(system.size) + 0.5)
    left, right = rows * _dominant(inverse.T, start), columns * _dominant(inverse, start)
    leads = left[:, None] * system.alpha0 * right * near**2
    terms = leads - left[:, None] * system.alpha2 * right
    variables, equations = (np.abs(terms.sum(axis=axis)) + 1e-300 for axis in (0, 1))
    forward = float((leads.sum() / (terms.sum() or 1.0)).real)
    return Mode(root, left, right, variables / variables.sum(), equations / equations.sum(), forward)


def _dominant(inverse: Array, start: Array) -> Array:
    vector = inverse @ start
    vector = inverse @ (vector / np.abs(vector).max())
    return vector / vector[np.abs(vector).argmax()]


def offending_modes(part: Part) -> list[Mode]:
    """The roots most likely to be on the wrong side: stable ones made by leads, explosive ones made by lags."""
    result = part.determinacy
    spare = result.verdict == "indeterminate"
    moduli = np.abs(result.roots)
    on_side = (moduli < result.cut) if spare else (moduli >= result.cut) & np.isfinite(moduli)
    roots = sorted(result.roots[on_side & (result.roots.imag >= 0)], key=lambda root: abs(abs(root) - 1))
    affordable = int(np.clip(3e8 / part.system.size**3, 2, 60))
    modes = [mode(part.system, root) for root in roots[:affordable]]
    modes.sort(key=lambda found: -min(found.forward if spare else 1 - found.forward, 0.75))
    return modes[: max(abs(result.needed - result.explosive), 1)]


def leading(shares: Array, members: Indices, most: int = 4) -> list[int]:
    """The members with the largest shares."""
    order = np.argsort(-shares, kind="stable")[:most]
    return [int(members[index]) for index in order if shares[index] >= 0.15 * shares.max()]


def dependence(system: LinearSystem) -> tuple[Indices, Indices, int]:
    """For a singular system: the dependent equations, the free variables, and how many equations are lacking."""
    left, singular, right = np.linalg.svd(balanced(system).at(1.00291))
    lacking = max(int((singular < 1e-11 * singular[0]).sum()), 1)
    equations, variables = np.abs(left[:, -lacking:]).max(axis=1), np.abs(right[-lacking:]).max(axis=0)
    return np.flatnonzero(equations > 1e-7), np.flatnonzero(variables > 1e-7), lacking
