"""Sylvester equations, solved a column at a time in the Schur basis."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SingularError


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
