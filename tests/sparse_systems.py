"""Sparse linear systems built from their solutions, and rewritings that must leave those alone."""

from typing import NamedTuple

import numpy as np


class Known(NamedTuple):
    """α0 z² + α1 z + α2 = M (F z − I)(z − A), so A is the stable rule and B the impact."""

    alphas: list
    beta: np.ndarray
    a: np.ndarray
    b: np.ndarray


def sparse(draw, shape, density):
    return np.round(draw.uniform(0.2, 1, shape) * draw.choice([-1, 1], shape), 1) * (draw.random(shape) < density)


def contraction(draw, size):
    matrix = sparse(draw, (size, size), 1.5 / size) * (draw.random(size) < 0.7)
    radius = np.abs(np.linalg.eigvals(matrix)).max()
    return matrix * min(1, draw.uniform(0.5, 0.95) / max(radius, 1e-3))


def known_system(draw, size):
    a, f = contraction(draw, size), contraction(draw, size)
    m = np.eye(size) + np.triu(sparse(draw, (size, size), 1 / size), 1)
    b = sparse(draw, (size, 2), 0.5)
    return Known([m @ f, -m @ (f @ a + np.eye(size)), m @ a], m @ b, a, b)


def with_dust(draw, known):
    def dusted(matrix):
        dust = 10.0 ** draw.uniform(-18, -12, matrix.shape) * draw.choice([-1, 1], matrix.shape)
        return np.where((matrix == 0) & (draw.random(matrix.shape) < share), dust, matrix)

    share = draw.choice([0.03, 0.1, 0.3])
    return known._replace(alphas=[dusted(alpha) for alpha in known.alphas], beta=dusted(known.beta))


def shuffled(draw, known):
    rows, columns = (draw.permutation(len(known.a)) for _ in range(2))
    alphas = [alpha[np.ix_(rows, columns)] for alpha in known.alphas]
    return Known(alphas, known.beta[rows], known.a[np.ix_(columns, columns)], known.b[columns])


def rescaled(draw, known, row_digits, unit_digits):
    """The matrices with each equation scaled and in the variables z / units, and those units."""
    size = len(known.a)
    rows = 10.0 ** draw.integers(-row_digits, row_digits + 1, (size, 1))
    units = 10.0 ** (draw.integers(-unit_digits, unit_digits + 1, size) * (draw.random(size) < 0.6))
    return [*(alpha * rows * units for alpha in known.alphas), known.beta * rows], units
