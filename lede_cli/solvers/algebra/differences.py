"""A gradient by differences, for where no exact one is to be had."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array

_STEPS = (1e-5, 1e-7, 1e-9)


def differences(function: Callable[[Array], float], x: Array, value: float, sizes: Array) -> Array:
    """Central differences around `value` = function(x), or one-sided ones where the function is not finite.

    `sizes` are the typical sizes of x. The slope is 0 for a size of 0, and where no step has a finite value.
    """
    slopes = np.zeros(len(x))
    for index in np.flatnonzero(sizes).tolist():
        for share in _STEPS:
            move = np.zeros(len(x))
            move[index] = step = share * sizes[index]
            above, below = function(x + move), function(x - move)
            if math.isfinite(above) and math.isfinite(below):
                slopes[index] = (above - below) / (2 * step)
                break
            sign, near = (1, above) if math.isfinite(above) else (-1, below)
            if math.isfinite(near) and math.isfinite(far := function(x + 2 * sign * move)):
                slopes[index] = sign * (4 * near - 3 * value - far) / (2 * step)
                break
    return slopes
