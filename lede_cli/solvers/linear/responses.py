"""Impulse responses of a rule z(t) = A z(t−1) + B ε(t)."""

from __future__ import annotations

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.linear.rule import Rule


def cholesky(covariance: Array) -> Array:
    """The lower factor L with L L′ = covariance. A shock that earlier ones explain in full gets a zero column."""
    variances = covariance.diagonal()
    if np.count_nonzero(covariance) == np.count_nonzero(variances):
        return np.diag(np.sqrt(variances))
    factor = np.zeros(covariance.shape)
    for column in range(len(covariance)):
        rest = covariance[column:, column] - factor[column:, :column] @ factor[column, :column]
        if rest[0] > 1e-13 * variances[column]:
            factor[column:, column] = rest / np.sqrt(rest[0])
    return factor


def propagate(rule: Rule, first: Array, periods: int, variables: Indices) -> Array:
    """The paths (periods × variables × k) that start from the k columns of z(1) = `first`, with no further shocks."""
    paths = np.empty((periods, len(variables), first.shape[1]))
    shown, carried = rule.transition[variables], rule.transition[rule.lagged]
    paths[:1], states = first[variables], first[rule.lagged]
    with np.errstate(all="ignore"):
        for period in range(1, periods):
            paths[period], states = shown @ states, carried @ states
    return paths
