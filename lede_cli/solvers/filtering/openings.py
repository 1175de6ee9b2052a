"""Period 1 under each `lik_init`, as in `starts.py`, but quickly and with a gradient.

An opening says that [x; obs](1) = `loading` δ + noise of covariance `variance`, where δ is diffuse.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.solvers.algebra.lapack import Schur, lapack, schur
from lede_cli.solvers.algebra.squares import Lyapunov
from lede_cli.solvers.filtering import starts
from lede_cli.solvers.filtering.blocks import Breakdown, Join, Period, shifted
from lede_cli.solvers.filtering.schedule import Pair
from lede_cli.solvers.linear.moments import persistent

_DUST = 1e-10
_MOST_JOINS = 18


class Motion(NamedTuple):
    """[x; obs] = W x(−1) + noise. `loading` is W, and the noise's covariance is that from `shocks` plus `errors`."""

    loading: Array
    shocks: Array
    errors: Array


class Opening(Protocol):
    loading: Array
    variance: Array

    def pull_back(self, loading_bar: Array, variance_bar: Array) -> Motion: ...


def opening(start: int, motion: Motion, rows: Indices, units: Array, shift: Array) -> Opening:
    """`rows` say which variable each row of the motion is, and `units` give their sizes."""
    k = motion.loading.shape[1]
    if start == starts.WIDE:
        return _Wide(motion, rows, np.ones(len(rows), bool))
    if start == starts.RICCATI and k:
        return _Settled(motion, shift)
    if start in (starts.DIFFUSE, starts.MIXED):
        scaled = motion.loading / units[:, None] * units[:k]
        form = schur(scaled[:k])
        if count := int((lasting := persistent(form.roots)).sum()):
            form = form.reordered(lasting)
            if start == starts.DIFFUSE:
                return _Diffuse(motion, form, count, units[:k], np.abs(scaled).max(axis=0) > _DUST)
            loads = np.linalg.norm(scaled.dot(form.vectors[:, :count]), axis=1)
            if ((loads > _DUST / 100) & (loads < 1e-3)).any():
                raise Breakdown
            return _Wide(motion, rows, loads > _DUST)
    return _Unconditional(motion)


def _stationary(transition: Array, noise: Array) -> Lyapunov:
    found = Lyapunov(transition, noise)
    if not found.is_clearly_stable:
        raise Breakdown
    return found


class _Unconditional:
    """The states before period 1 have P = T P T′ + Σ_xx."""

    def __init__(self, motion: Motion) -> None:
        self._moved, k = motion.loading, motion.loading.shape[1]
        self._states = _stationary(self._moved[:k], motion.shocks[:k, :k])
        self._reach = self._moved.dot(self._states.variance)
        self.loading = self._moved[:, :0]
        self.variance = self._reach.dot(self._moved.T) + motion.shocks + motion.errors

    def pull_back(self, loading_bar: Array, variance_bar: Array) -> Motion:
        k = self._moved.shape[1]
        moved_bar, shocks_bar = 2 * variance_bar.dot(self._reach), variance_bar.copy()
        transition_bar, noise_bar = self._states.pull_back(self._moved.T.dot(variance_bar).dot(self._moved))
        moved_bar[:k] += transition_bar
        shocks_bar[:k, :k] += noise_bar
        return Motion(moved_bar, shocks_bar, variance_bar)


class _Wide:
    """The variables that `is_wide` marks are independent. The others have their variance as if those were zero."""

    def __init__(self, motion: Motion, rows: Indices, is_wide: Array) -> None:
        self.loading, self._narrow = motion.loading[:, :0], None
        self._shape = motion.loading.shape
        self.variance = (rows[:, None] == rows) * (is_wide * starts.WIDE_VARIANCE) + motion.errors
        if not is_wide.all():
            kept, k = np.outer(~is_wide, ~is_wide), self._shape[1]
            narrow = _Unconditional(Motion(motion.loading * kept[:, :k], motion.shocks * kept, self.variance))
            self.variance, self._narrow = narrow.variance, (narrow, kept)

    def pull_back(self, loading_bar: Array, variance_bar: Array) -> Motion:
        if self._narrow is None:
            return Motion(np.zeros(self._shape), np.zeros(variance_bar.shape), variance_bar)
        narrow, kept = self._narrow
        bar = narrow.pull_back(loading_bar, variance_bar)
        return Motion(bar.loading * kept[:, : self._shape[1]], bar.shocks * kept, variance_bar)


class _Diffuse:
    """T = [U V] [T₁₁ T₁₂; 0 T₂₂] [U V]′ in the states' `units`, with the `count` unit roots in T₁₁.

    The loading spans W U, and is orthonormal over the `moving` states. V′x has its unconditional variance.
    """

    def __init__(self, motion: Motion, form: Schur, count: int, units: Array, moving: Array) -> None:
        k = len(units)
        self._form, self._count, self._units, self._moving = form, count, units, np.flatnonzero(moving)
        self._moved = motion.loading * units
        basis, rest = form.vectors[:, :count], form.vectors[:, count:]
        self._noise = (motion.shocks[:k, :k] / units / units[:, None]).dot(rest)
        self._stable = _stationary(form.form[count:, count:], rest.T.dot(self._noise))
        self._onward = self._moved.dot(rest)
        self.variance = self._onward.dot(self._stable.variance).dot(self._onward.T) + motion.shocks + motion.errors
        lasting = self._moved.dot(basis)
        self._metric, failed = lapack.dtrtri(np.linalg.qr(lasting[self._moving], mode="r"))
        if failed:
            raise Breakdown
        self.loading = lasting.dot(self._metric)

    def pull_back(self, loading_bar: Array, variance_bar: Array) -> Motion:
        """The bases turn by dU = V Y and dV = −U Y′, where T₂₂Y − Y T₁₁ = −V′ dT U."""
        (form, vectors, _), d, units, k = self._form, self._count, self._units, len(self._units)
        basis, rest = vectors[:, :d], vectors[:, d:]
        stretch, lasting_bar = self.loading.T.dot(loading_bar), loading_bar.copy()
        lasting_bar[self._moving] -= self.loading[self._moving].dot(stretch + stretch.T) / 2
        lasting_bar = lasting_bar.dot(self._metric.T)
        weighted = variance_bar.dot(self._onward)
        moved_bar = (lasting_bar.dot(basis.T) + 2 * weighted.dot(self._stable.variance).dot(rest.T)) * units
        shocks_bar = variance_bar.copy()
        if d < k:
            stable_bar, noise_bar = self._stable.pull_back(self._onward.T.dot(weighted))
            turn_bar = (
                self._onward.T.dot(lasting_bar)
                - 2 * noise_bar.dot(self._noise.T).dot(basis)
                - stable_bar.dot(form[:d, d:].T)
            )
            turn, scale, _ = lapack.dtrsyl(form[d:, d:], form[:d, :d], turn_bar, trana="T", tranb="T", isgn=-1)
            moved_bar[:k] += rest.dot(stable_bar.dot(rest.T) - turn.dot(basis.T) / scale) / units[:, None] * units
            shocks_bar[:k, :k] += rest.dot(noise_bar).dot(rest.T) / units / units[:, None]
        return Motion(moved_bar, shocks_bar, variance_bar)


class _Settled:
    """The states before period 1 have the variance V that endless data leave: the C of an endless block."""

    def __init__(self, motion: Motion, shift: Array) -> None:
        self._moved, noise, k = motion.loading, motion.shocks + motion.errors, len(shift)
        values, none = np.zeros((0, len(noise) - k)), slice(0, 0)
        blocks = Period(self._moved, shifted(noise, self._moved, shift, shift), values, np.zeros(0), False).blocks
        for _ in range(_MOST_JOINS):
            if np.vdot(blocks.A, blocks.A) < 1e-30:
                break
            blocks = Join(blocks, blocks, Pair(0, 0, none, none, 0)).blocks
        else:
            raise Breakdown
        assert blocks.C is not None
        self._reach = self._moved.dot(blocks.C + np.diag(shift))
        self.loading, self.variance = self._moved[:, :0], self._reach.dot(self._moved.T) + noise

    def pull_back(self, loading_bar: Array, variance_bar: Array) -> Motion:
        """V = E (W V W′ + Σ) E′ with E = [I −K], and a small change in the gain K does not move it."""
        k = self._moved.shape[1]
        gain = np.linalg.solve(self.variance[k:, k:], self.variance[k:, :k])
        update = np.concatenate((np.eye(k), -gain))
        settled_bar = Lyapunov(self._moved.T.dot(update), self._moved.T.dot(variance_bar).dot(self._moved)).variance
        total = variance_bar + update.dot(settled_bar).dot(update.T)
        return Motion(2 * total.dot(self._reach), total, total)
