"""A rule together with what is observed of it."""

from __future__ import annotations

from typing import NamedTuple

from lede_cli.arrays import Array, Indices


class ObservedRule(NamedTuple):
    """z(t) = transition z[lagged](t−1) + impact ε(t), and obs(t) = z[observed](t) + u(t).

    `transition` is n × k and `impact` n × m. `shocks` (m × m) and `errors` (p × p) are the covariances of ε and u.
    `start` is the file's `lik_init`, which says what is believed of period 1 before any data.
    `units` (n) are the variables' natural units, which tell a small coefficient from the dust of rounding.
    If they were widened to cover a diffuse start, `movement` (n) are those that the shocks alone give.
    """

    transition: Array
    impact: Array
    lagged: Indices
    observed: Indices
    shocks: Array
    errors: Array
    start: int
    units: Array | None = None
    movement: Array | None = None
