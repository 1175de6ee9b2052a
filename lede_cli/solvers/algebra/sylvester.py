"""Sylvester equations: by doubling where that converges, else a column at a time in the Schur basis."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SingularError


def solve_stein(left: Array, right: Array, constant: Array) -> Array | None:
    """X with X = C + L X R, or None if there is no single one."""
    total, powers = constant, (left, right)
    for _ in range(45):
        term = powers[0] @ total @ powers[1]
        if not np.isfinite(term).all():
            break
        total = total + term
        first, second = (np.abs(power).max(initial=0) for power in powers)
        if first * second < 1e-12 and (np.abs(term) <= 1e-8 * np.abs(total)).all():
            return total
        # One power may grow as the other shrinks, and neither must overflow.
        balance = np.exp2(np.round(np.log2(first / second) / 2)) if first * second else 1.0
        powers = powers[0] / balance, powers[1] * balance
        powers = powers[0] @ powers[0], powers[1] @ powers[1]
    try:
        return solve_sylvester(np.eye(len(left)), -left, right, constant)
    except (SingularError, ValueError):
        return None


def solve_sylvester(f: Array, g: Array, p: Array, c: Array) -> Array:
    """X with F X + G X P = C, for an invertible F."""
    from scipy.linalg import schur

    form, vectors = schur(p, output="complex")
    right, solved = c @ vectors, np.zeros(c.shape, complex)
    forward_roots = np.linalg.eigvals(np.linalg.solve(f, g))
    for column in range(len(p)):
        matrix = f + form[column, column] * g
        if np.abs(1 + form[column, column] * forward_roots).min() < 1e-10:
            raise SingularError("a root of P equals an explosive root of the system, so no B solves it")
        solved[:, column] = np.linalg.solve(matrix, right[:, column] - g @ (solved[:, :column] @ form[:column, column]))
    return (solved @ vectors.conj().T).real
