"""The verdict on a linear system, and its rule z(t) = A z(t−1) + B ε(t) if that is unique."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.errors import SearchError, counted
from lede_cli.solvers.algebra import scaling
from lede_cli.solvers.algebra.lapack import lu
from lede_cli.solvers.linear import pencil
from lede_cli.solvers.linear.refinement import verified
from lede_cli.solvers.linear.rule import Rule, today
from lede_cli.solvers.linear.system import LinearSystem

UNIT_BAND = 1e-6
DEFAULT_CUT = 1 + UNIT_BAND
RANK_TOLERANCE = 1e-10
_SINGULAR = 1e-13
_SCHUR_FROM = 60
_QZ_AFFORDABLE = 800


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
    def fails_rank(self) -> bool:
        return self.verdict == "none" and self.explosive <= self.needed

    @property
    def kinds(self) -> list[str]:
        return [root_kind(root, self.cut) for root in self.roots]

    @property
    def reason(self) -> str:
        counts = f"{counted(self.explosive, 'explosive root')} for {counted(self.needed, 'forward-looking variable')}"
        if self.verdict == "singular":
            return "an equation is redundant, or a variable is not determined"
        if self.fails_rank:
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
    """Roots below `cut` in modulus count as stable. A rule is accepted only if it satisfies `system` as given."""
    sizes = system.sizes()
    first = _solve_scaled(system, scaling.cautious(sizes), cut)
    if first and first.verdict != "singular" and not first.fails_rank and first.conditioning > 1e-9:
        return first
    found = [first] if first else []
    # A weak link between two blocks can look like none, until the scales bring it out.
    if scaling.is_wide(sizes) or not first:
        second = _solve_scaled(system, scaling.by_geometric_mean(sizes), cut)
        if second and (not first or (first.verdict != "singular" and second.explosive == first.explosive)):
            found.append(second)
    if not found:
        raise SearchError("no rule satisfies the equations to rounding error: the system is too ill-conditioned")
    preference = ["unique", "indeterminate", "none", "singular"]
    return min(found, key=lambda result: (preference.index(result.verdict), -result.conditioning))


def decisive_dust(system: LinearSystem, result: Determinacy) -> tuple[int, int] | None:
    """The equation and variable of a coefficient at the level of rounding, if the rule exists only by such."""
    if result.rule is None or result.rule.units.max() < 1e-2 / scaling.DUST * result.rule.units.min():
        return None
    sizes = system.sizes()
    least = scaling.DUST * np.minimum(sizes.max(axis=1, keepdims=True), 1)
    dust = (sizes > 0) & (sizes < least)
    if not dust.any():
        return None
    lead, alpha1, lag = (np.where(np.abs(block) < least, 0.0, block) for block in system[:3])
    with contextlib.suppress(SearchError):
        if solve_linear(system._replace(lead=lead, alpha1=alpha1, lag=lag), result.cut).rule:
            return None
    row, column = np.unravel_index((dust * sizes * result.rule.units).argmax(), sizes.shape)
    return int(row), int(column)


def with_exact_roots(system: LinearSystem, result: Determinacy) -> Determinacy:
    """The Schur route can leave a repeated infinite root finite and large. That is harmless, except to a reader."""
    moduli = np.abs(result.roots)
    if not _SCHUR_FROM <= len(moduli) <= _QZ_AFFORDABLE or not (np.isfinite(moduli) & (moduli > 10)).any():
        return result
    d, e, _ = pencil.reduced_pencil(system.scaled(*scaling.cautious(system.sizes())))
    exact = result._replace(roots=_sorted(pencil.qz(d, e).roots))
    return exact if exact.explosive == result.explosive else result


def _solve_scaled(original: LinearSystem, scales: scaling.Scales, cut: float) -> Determinacy | None:
    system = original.scaled(*scales)
    d, e, independence = pencil.reduced_pencil(system)
    if len(d) >= _SCHUR_FROM and independence > 1e-8 and (spectrum := pencil.by_shifted_schur(d, e, cut)):
        result = _judge(system, scales[1], spectrum, cut)
        if result and result.rule:
            return result
    spectrum = pencil.by_qz(d, e, cut)
    result = _judge(system, scales[1], spectrum, cut)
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


def _judge(system: LinearSystem, units: Array, spectrum: pencil.Spectrum, cut: float) -> Determinacy | None:
    """`system` is in the variables z / `units`, and the rule that comes back is in z."""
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
    rule = rule and verified(system, rule, 1 / units)
    if rule is None:
        return result if rank < RANK_TOLERANCE else None
    return result._replace(verdict="unique", rule=rule.in_units(1 / units), conditioning=min(conditioning, rank))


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
