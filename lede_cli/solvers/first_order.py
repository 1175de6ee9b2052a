"""The verdict on a linear system, and its rule z(t) = A z(t−1) + B ε(t) if that is unique."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.errors import SearchError, counted
from lede_cli.solvers import pencil, scaling
from lede_cli.solvers.lapack import lu
from lede_cli.solvers.linear_system import LinearSystem, spread

UNIT_BAND = 1e-6
DEFAULT_CUT = 1 + UNIT_BAND
RANK_TOLERANCE = 1e-10
_SINGULAR = 1e-13
_RESIDUAL = 1e-8
_TIGHT_RESIDUAL = 1e-11
_SCHUR_FROM = 60
_QZ_AFFORDABLE = 800


class Rule(NamedTuple):
    """`transition` holds the columns of A that belong to the `lagged` variables; `impact` is B.

    `units` are sizes in which the variables are comparable: what is tiny beside its unit is noise.
    """

    transition: Array
    impact: Array
    lagged: Indices
    units: Array

    @property
    def A(self) -> Array:
        return spread(self.transition, self.lagged, len(self.transition))

    def in_units(self, units: Array) -> Rule:
        """The rule for z / `units`."""
        transition = self.transition / units[:, None] * units[self.lagged]
        return Rule(transition, self.impact / units[:, None], self.lagged, self.units / units)


class Determinacy(NamedTuple):
    """`roots` are in rising modulus. `conditioning` is near 0 when rounding could spoil the rule."""

    verdict: str
    roots: Array
    needed: int
    cut: float
    rule: Rule | None = None
    conditioning: float = 1.0

    @property
    def explosive(self) -> int:
        return int((np.abs(self.roots) >= self.cut).sum())

    @property
    def degree(self) -> int:
        return self.needed - self.explosive if self.verdict == "indeterminate" else 0

    @property
    def kinds(self) -> list[str]:
        return [root_kind(root, self.cut) for root in self.roots]

    @property
    def reason(self) -> str:
        counts = f"{counted(self.explosive, 'explosive root')} for {counted(self.needed, 'forward-looking variable')}"
        if self.verdict == "singular":
            return "an equation is redundant, or a variable is not determined"
        if self.verdict == "none" and self.explosive <= self.needed:
            return f"{counts}, but the rank condition fails"
        return counts

    @property
    def sentence(self) -> str:
        opening = {
            "unique": "The model has a unique stable solution",
            "indeterminate": f"The model is indeterminate, of degree {self.degree}",
            "none": "The model has no stable solution",
            "singular": "The model is singular",
        }
        return f"{opening[self.verdict]}: {self.reason}."


def root_kind(root: complex, cut: float) -> str:
    modulus = abs(root)
    if modulus >= cut:
        return "explosive" if np.isfinite(modulus) else "infinite"
    return "unit" if abs(modulus - 1) <= UNIT_BAND else "stable"


def solve_linear(system: LinearSystem, cut: float = DEFAULT_CUT) -> Determinacy:
    """Roots below `cut` in modulus count as stable. A rule is accepted only on its residual."""
    found = []
    for rows, columns in scalings(system):
        result = _solve_scaled(system.scaled(rows, columns), cut)
        if result and result.rule:
            result = result._replace(rule=result.rule.in_units(1 / columns))
            if result.conditioning > 1e-9:
                return result
        found += [result] if result else []
    if not found:
        raise SearchError("no rule satisfies the equations to rounding error: the system is too ill-conditioned")
    # Poor scaling can make a matrix look deficient in rank, but never the reverse.
    preference = ["unique", "indeterminate", "none", "singular"]
    return min(found, key=lambda result: (preference.index(result.verdict), -result.conditioning))


def with_exact_roots(system: LinearSystem, result: Determinacy) -> Determinacy:
    """The Schur route can leave a repeated infinite root finite and large. That is harmless, except to a reader."""
    moduli = np.abs(result.roots)
    if not _SCHUR_FROM <= len(moduli) <= _QZ_AFFORDABLE or not (np.isfinite(moduli) & (moduli > 10)).any():
        return result
    d, e, _ = pencil.reduced_pencil(system.scaled(*next(scalings(system))))
    exact = result._replace(roots=_sorted(pencil.qz(d, e).roots))
    return exact if exact.explosive == result.explosive else result


def scalings(system: LinearSystem) -> Iterator[scaling.Scales]:
    """The scalings worth trying, the better first."""
    sizes = system.sizes()
    if scaling.is_wide(sizes):
        yield scaling.by_geometric_mean(sizes)
    yield scaling.by_largest(sizes)


def _solve_scaled(system: LinearSystem, cut: float) -> Determinacy | None:
    d, e, independence = pencil.reduced_pencil(system)
    if len(d) >= _SCHUR_FROM and independence > 1e-8 and (spectrum := pencil.by_shifted_schur(d, e, cut)):
        result = _judge(system, spectrum, cut, _TIGHT_RESIDUAL)
        if result and result.rule:
            return result
    spectrum = pencil.by_qz(d, e, cut)
    result = _judge(system, spectrum, cut, _RESIDUAL)
    doubtful = min(independence, spectrum.regularity) < 1e-6 or not result or result.conditioning < 1e-9
    # QZ can hide a root 0/0, but not in a small pencil, where the test would cost more than the rest.
    if (doubtful or (result and not result.rule and len(d) > 4)) and is_singular(system):
        return Determinacy("singular", _sorted(spectrum.roots), len(system.led), cut)
    return result


def is_singular(system: LinearSystem) -> bool:
    """Whether α0 z² + α1 z + α2 is singular for every z. Three arbitrary points stand for all."""
    return all(lu(system.at(point)).rcond < _SINGULAR for point in (-1.00137, 1.00291, 0.6173))


def _sorted(roots: Array) -> Array:
    return roots[np.lexsort((-roots.imag, np.abs(roots).astype(np.float32).astype(float)))]


def _judge(system: LinearSystem, spectrum: pencil.Spectrum, cut: float, tolerance: float) -> Determinacy | None:
    states = len(system.lagged)
    past, jumps = spectrum.stable[:states], spectrum.stable[states:]
    result = Determinacy("none", _sorted(spectrum.roots), len(system.led), cut)
    if past.shape[1] < states:
        return result
    if past.shape[1] > states:
        past = np.delete(past, system.beliefs, axis=0) if system.beliefs else past
        reaches_every_state = not len(past) or np.linalg.svd(past, compute_uv=False)[-1] > RANK_TOLERANCE
        return result._replace(verdict="indeterminate") if reaches_every_state else result
    factored = lu(past)
    # The basis is orthonormal, so the rank condition is about the size of the inverse, not a ratio of sizes.
    rank = factored.rcond * np.abs(past).sum(axis=0).max() if states else 1.0
    if rank < RANK_TOLERANCE / 100:
        return result
    rule, conditioning = rule_given(system, factored.solve(jumps.T, transposed=True).T)
    if rule is None or residual(system, rule) > tolerance:
        return result if rank < RANK_TOLERANCE else None
    return result._replace(verdict="unique", rule=rule, conditioning=min(conditioning, rank))


def rule_given(system: LinearSystem, expectations: Array) -> tuple[Rule | None, float]:
    """The rule when the led variables are expected to be `expectations` times today's lagged ones.

    A = −(α0 A + α1)⁻¹ α2 and B = −(α0 A + α1)⁻¹ β. Also gives that matrix's reciprocal condition number.
    """
    factored = lu(today(system, expectations))
    if factored.rcond < 1e-17:
        return None, 0.0
    solved = factored.solve(-np.concatenate((system.lag, system.beta), axis=1)) + 0.0
    states = len(system.lagged)
    return Rule(solved[:, :states], solved[:, states:], system.lagged, np.ones(system.size)), factored.rcond


def today(system: LinearSystem, expectations: Array) -> Array:
    """α0 A + α1, given the led rows of A's lagged columns."""
    matrix = system.alpha1.copy()
    matrix[:, system.lagged] += system.lead @ expectations
    return matrix


def residual(system: LinearSystem, rule: Rule) -> float:
    """The largest entry of α0 A² + α1 A + α2 and of (α0 A + α1) B + β, beside the rule's size."""
    matrix = today(system, rule.transition[system.led])
    columns = np.concatenate((rule.transition, rule.impact), axis=1)
    errors = matrix @ columns + np.concatenate((system.lag, system.beta), axis=1)
    sizes = np.abs(columns).max(axis=0) + 1e-300
    sizes[: len(system.lagged)] += 1
    worst = float((np.abs(errors).max(axis=0) / sizes).max(initial=0))
    return worst if np.isfinite(worst) else np.inf
