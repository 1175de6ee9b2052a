"""A mixture of Student t densities that imitates a posterior, and its fit to draws."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices

_DEGREES, _TAIL_DEGREES = 5.0, 2.0
_STRESS = 0.6
_TAIL_WEIGHT, _LEAST_WEIGHT = 0.05, 0.02


class Component(NamedTuple):
    """`step` is that of a Hamiltonian path in this covariance. A component that began at a mode is never dropped."""

    weight: float
    mean: Array
    covariance: Array
    step: float
    at_mode: bool


class Seen(NamedTuple):
    """What a mixture is fitted to: n × k draws, their log densities, and how much each is `worth` imitating.

    `probes` (m × 2 × k) are points and their gradients. A density with an edge is not `smooth`.
    """

    u: Array
    values: Array
    worth: Array
    probes: Array
    smooth: bool


class Mixture:
    """q(u) = Σ_j w_j t(u; mean_j, root_j root_j′, degrees_j), for u of n × k.

    After the given components comes one that spans them all with heavy tails, so that no region is out of reach.
    """

    def __init__(self, components: list[Component], tail_step: float) -> None:
        self.components = components
        weights = np.array([each.weight for each in components])
        weights = np.maximum(weights / weights.sum(), _LEAST_WEIGHT)
        weights /= weights.sum()
        means, covariances = np.array([c.mean for c in components]), np.array([c.covariance for c in components])
        centre = weights @ means
        overall = np.tensordot(weights, covariances, 1) + (means - centre).T * weights @ (means - centre)
        self.weights = np.append((1 - _TAIL_WEIGHT) * weights, _TAIL_WEIGHT)
        self.means = np.vstack([means, centre])
        self.steps = np.array([*(each.step for each in components), tail_step])
        self._degrees = np.append(np.full(len(components), _DEGREES + len(centre)), _TAIL_DEGREES)
        self.roots = np.array([_root(matrix) for matrix in (*covariances, overall)])
        self._inverses = np.linalg.inv(self.roots)
        self._powers = (self._degrees + len(centre)) / 2
        gammas = [math.lgamma(power) - math.lgamma(degrees / 2) for power, degrees in zip(self._powers, self._degrees)]
        volumes = np.log(self.roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
        self._constants = np.log(self.weights) + gammas - volumes - len(centre) / 2 * np.log(math.pi * self._degrees)

    def draw(self, random: np.random.Generator, count: int) -> Array:
        chosen = self.choose(random, count)
        degrees = self._degrees[chosen]
        u = random.normal(size=(count, self.means.shape[1])) * np.sqrt(degrees / random.chisquare(degrees))[:, None]
        for number, (mean, root) in enumerate(zip(self.means, self.roots)):
            u[chosen == number] = mean + u[chosen == number] @ root.T
        return u

    def choose(self, random: np.random.Generator, count: int) -> Indices:
        return np.searchsorted(self.weights.cumsum()[:-1], random.random(count))

    def _standardised(self, u: Array) -> tuple[Array, Array, Array]:
        z = (u - self.means[:, None]) @ self._inverses.transpose(0, 2, 1)
        squares = np.einsum("cnk,cnk->cn", z, z) + self._degrees[:, None]
        return z, squares, self._constants[:, None] - self._powers[:, None] * np.log(squares / self._degrees[:, None])

    def log_terms(self, u: Array) -> Array:
        """log w_j t_j(u), components × n."""
        return self._standardised(u)[2]

    def log_density(self, u: Array) -> Array:
        return np.logaddexp.reduce(self.log_terms(u))

    def log_shares(self, u: Array) -> tuple[Array, Array]:
        """log r_j(u), where r_j = w_j t_j / q, and its gradient: components × n, and components × n × k."""
        z, squares, terms = self._standardised(u)
        shares = terms - np.logaddexp.reduce(terms)
        slopes = z @ self._inverses
        slopes *= (-2 * self._powers[:, None] / squares)[..., None]
        slopes -= np.einsum("cn,cnk->nk", np.exp(shares), slopes)
        return shares, slopes

    def standardised(self, u: Array, component: int) -> Array:
        return self._inverses[component] @ (u - self.means[component])

    def carried(self, u: Array, source: int, goal: int) -> Array:
        """The point that lies in one component as u lies in another."""
        return self.means[goal] + self.roots[goal] @ self.standardised(u, source)

    def refitted(self, seen: Seen) -> list[Component]:
        """One step of EM.

        For a normal density, the matrix geometric mean of cov(points) and cov(gradients)⁻¹ is exact from any k + 1
        probes. So it serves while draws are few, and gives way to cov(u) once they far outnumber its entries.
        """
        u, values, worth, probes, smooth = seen
        size, components, terms = u.shape[1], [], self.log_terms(u)
        guesses = np.logaddexp.reduce(terms)
        # A chain sticks where the mixture is too thin, and only wastes a proposal where it is too thick.
        excess = values - guesses
        stress = worth * np.exp(_STRESS * len(u) / (len(u) + size**2) * (excess - np.median(excess)).clip(0, 4))
        draw_shares = stress / stress.mean() * np.exp(terms - guesses)
        log_shares, slopes = self.log_shares(probes[:, 0])
        for number, old in enumerate(self.components):
            root, whitening, shares = self.roots[number], self._inverses[number].T, np.exp(log_shares[number])
            own, near = draw_shares[number] > 1e-3, shares > 1e-3
            mean, spread = _moments((u[own] - old.mean) @ whitening, draw_shares[number, own])
            z, scores = (probes[near, 0] - old.mean) @ whitening, (probes[near, 1] + slopes[number, near]) @ root
            # A few probes on a steep wall would otherwise decide the whole shape.
            misfits = ((z + scores) ** 2).sum(axis=1)
            weights = shares[near] * 1.5 / (1 + misfits / size)
            (centre, reach), (score, bend) = _moments(z, weights), _moments(scores, weights)
            count = float(draw_shares[number].sum())
            matched, trust = _geometric_mean(reach, bend), size**3 / (4 * count + size**3)
            shift = trust * smooth * (centre + matched @ score - mean)
            mean += shift / max(1.0, float(np.linalg.norm(shift)) / math.sqrt(size))
            covariance = root @ (trust * matched + (1 - trust) * spread) @ root.T
            weight = count / len(u) + 1e-12
            components.append(old._replace(weight=weight, mean=old.mean + root @ mean, covariance=covariance))
        return components


def _moments(z: Array, shares: Array) -> tuple[Array, Array]:
    """The weighted mean and covariance. In these units the old component is standard, and counts for a few rows."""
    prior = 3 + z.shape[1] / 8
    total = shares.sum() + prior
    z = z - (mean := shares @ z / total)
    return mean, (z.T * shares @ z + prior * np.eye(len(mean))) / total


def _root(covariance: Array) -> Array:
    """A Cholesky factor, of a slightly wider matrix if rounding has spoilt this one."""
    scales = np.sqrt(covariance.diagonal())
    roots, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
    return scales[:, None] * np.linalg.cholesky((vectors * np.maximum(roots, 1e-13 * roots[-1])) @ vectors.T)


def _geometric_mean(spread: Array, bend: Array) -> Array:
    """The positive X with X bend X = spread."""
    root = _root(spread)
    roots, vectors = np.linalg.eigh(root.T @ bend @ root)
    half = root @ vectors / np.maximum(roots, 1e-12 * roots[-1]) ** 0.25
    return half @ half.T
