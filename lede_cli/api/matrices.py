"""Solving a system given as matrices, with no file."""

from __future__ import annotations

from typing import Any

import numpy as np

from lede_cli.api.solution import Solution
from lede_cli.arrays import Array
from lede_cli.errors import SearchError, UsageError, ignore, verdict_error
from lede_cli.problem.solved import RuleInfo
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.sylvester import solve_sylvester
from lede_cli.solvers.linear.first_order import DEFAULT_CUT, solve_linear
from lede_cli.solvers.linear.refinement import verified_as_written
from lede_cli.solvers.linear.rule import Rule
from lede_cli.solvers.linear.system import LinearSystem


def solve_matrices(
    alpha0: Any,
    alpha1: Any,
    alpha2: Any,
    beta: Any = None,
    *,
    beta0: Any = None,
    beta1: Any = None,
    P: Any = None,
    qz_criterium: float = DEFAULT_CUT,
) -> Solution:
    """The stable solution of E[α0 z(t+1) + α1 z(t) + α2 z(t−1)] + β ε(t) = 0, with each α n × n and β n × m.

    With `beta0`, `beta1` and `P` the forcing term is β0 s(t+1) + β1 s(t), where s(t) = P s(t−1) + ε(t),
    and the rule is z(t) = A z(t−1) + B s(t). The variables are named z1, z2, … and the shocks e1, e2, …,
    each of variance 1. A verdict other than `unique` raises a `VerdictError`.
    """
    size = len(_matrix("alpha1", alpha1))
    alphas = [_matrix(f"alpha{n}", alpha, size, size) for n, alpha in enumerate((alpha0, alpha1, alpha2))]
    has_process = any(part is not None for part in (beta0, beta1, P))
    if has_process and (beta is not None or P is None):
        raise UsageError("give either beta, or P with beta0 and beta1")
    system = LinearSystem.of(
        alphas[0], alphas[1], alphas[2], np.zeros((size, 0)) if beta is None else _matrix("beta", beta, size)
    )
    result = solve_linear(system, qz_criterium)
    rule = result.rule
    if rule is None:
        raise verdict_error(result.verdict, result.sentence)
    extended = None
    if has_process:
        count = len(_matrix("P", P))
        lead, now = (
            np.zeros((size, count)) if part is None else _matrix(name, part, size, count)
            for name, part in (("beta0", beta0), ("beta1", beta1))
        )
        extended, rule = _forced(system, rule, lead, now, _matrix("P", P, count, count))
    count = rule.impact.shape[1]
    names, shocks = tuple(f"z{n + 1}" for n in range(size)), tuple(f"e{n + 1}" for n in range(count))
    states = tuple(f"z{n + 1}(-1)" if n < size else f"s{n - size + 1}(-1)" for n in rule.lagged)
    info = RuleInfo(
        names,
        names,
        states,
        shocks,
        np.zeros(size),
        np.zeros(size, bool),
        np.eye(count).copy,
        ignore,
        system,
        None,
        extended=extended,
    )
    return Solution(rule, result, info)


def _forced(system: LinearSystem, rule: Rule, beta0: Array, beta1: Array, p: Array) -> tuple[LinearSystem, Rule]:
    """The system in (z, s) and its rule, from (α0 A + α1) B + α0 B P + β0 P + β1 = 0."""
    size, count = beta0.shape
    matrix = rule.today(system)
    rows = scaling.by_largest(np.abs(matrix), rule.units)[0][:, None]
    scales = rows * rule.units
    b = rule.units[:, None] * solve_sylvester(matrix * scales, system.alpha0 * scales, p, rows * (-beta0 @ p - beta1))

    def joined(own: Array, by_process: Array, process: Array) -> Array:
        return np.block([[own, by_process], [np.zeros((count, own.shape[1])), process]])

    added, identity, nothing = size + np.arange(count), np.eye(count), np.zeros((size, count))
    extended = LinearSystem(
        joined(system.lead, beta0, 0 * p),
        joined(system.alpha1, beta1, identity),
        joined(system.lag, nothing, -p),
        np.vstack((nothing, -identity)),
        np.concatenate((system.led, added)),
        np.concatenate((system.lagged, added)),
    )
    units = np.concatenate((rule.units, np.ones(count)))
    found = Rule(joined(rule.transition, b @ p, p), np.vstack((b, identity)), extended.lagged, units)
    if (checked := verified_as_written(extended, found)) is None:
        raise SearchError("no B satisfies the equations to rounding error: the system is too ill-conditioned")
    return extended, checked


def _matrix(name: str, value: Any, rows: int | None = None, columns: int | None = None) -> Array:
    """A number is 1 × 1, and a vector is a column, or a row if only one row is wanted."""
    try:
        matrix = np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a matrix of real numbers") from None
    if matrix.ndim < 2:
        matrix = matrix.reshape((1, -1) if rows == 1 else (-1, 1))
    wanted = (rows or len(matrix), columns or matrix.shape[1])
    if matrix.shape != wanted or not len(matrix):
        raise UsageError(f"{name} must be {wanted[0] or 'n'} × {wanted[1]}, but its shape is {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise UsageError(f"{name} holds a NaN or an infinity")
    return matrix
