"""The powers M, M², M⁴… of a matrix, and the equations that they solve by doubling."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array

# Enough for a root within 1e-8 of the circle to die away.
_MOST_SQUARES = 34
# A root within 1e-6 of the circle needs more than these to become negligible.
_SQUARES_OF_UNIT_ROOT = 25
# The square of a norm below which a power adds nothing.
_NEGLIGIBLE = 1e-34
_EXPLODED = 1e200


class Squares:
    """Each is computed once, when it is first needed."""

    def __init__(self, matrix: Array) -> None:
        self._powers = [matrix]
        self._sizes = [float(np.vdot(matrix, matrix))]

    def __len__(self) -> int:
        """How many have been needed so far."""
        return len(self._powers)

    def __getitem__(self, number: int) -> tuple[Array, float]:
        """M^(2^number), and the sum of the squares of its entries."""
        powers, sizes = self._powers, self._sizes
        while number >= len(powers):
            powers.append(power := powers[-1].dot(powers[-1]))
            sizes.append(float(np.vdot(power, power)))
        return powers[number], sizes[number]

    def die_away(self) -> bool:
        """True only if every root is inside the unit circle, which any power of norm below 1 proves."""
        for number in range(_MOST_SQUARES):
            size = self[number][1]
            if not 0.5 < size < _EXPLODED:
                return size <= 0.5
        return False


def doubled_stein(left: Squares, right: Squares, constant: Array, transposed: bool = False) -> Array:
    """X = C + L X R′, as the sum of Lⁿ C R′ⁿ; NaN if that does not settle.

    `transposed` solves X = C + L′ X R, which turns a gradient in the first X into the gradient in its C.
    """
    total = constant
    for number in range(_MOST_SQUARES):
        (first, first_size), (second, second_size) = left[number], right[number]
        if first_size * second_size < _NEGLIGIBLE:
            return total
        total = total + (first.T.dot(total).dot(second) if transposed else first.dot(total).dot(second.T))
    return np.full(constant.shape, np.nan)


class Lyapunov:
    """`variance` solves P = T P T′ + Σ, all k × k. It is NaN unless T is stable."""

    def __init__(self, transition: Array, noise: Array) -> None:
        self._transition, self._squares = transition, Squares(transition)
        self.variance = doubled_stein(self._squares, self._squares, noise)

    @property
    def is_clearly_stable(self) -> bool:
        """True only if every root of T is more than 1e-6 inside the unit circle."""
        return len(self._squares) <= _SQUARES_OF_UNIT_ROOT

    def pull_back(self, variance_bar: Array) -> tuple[Array, Array]:
        """The gradients in T and Σ, given a symmetric one in P."""
        noise_bar = doubled_stein(self._squares, self._squares, variance_bar, transposed=True)
        return 2 * noise_bar.dot(self._transition).dot(self.variance), noise_bar
