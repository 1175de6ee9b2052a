"""Says, in the model's own names and lines, why it has no unique solution."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lede_cli.compiled.model import CompiledModel
from lede_cli.diagnosis import tracing
from lede_cli.diagnosis.naming import is_inflation, is_interest_rate, is_spending
from lede_cli.diagnosis.tracing import Mode, Part
from lede_cli.errors import Place, counted, lines_of, listing
from lede_cli.solvers.linear.first_order import Determinacy
from lede_cli.solvers.linear.moments import persistent
from lede_cli.solvers.linear.system import LinearSystem

_MOST_NAMES = 6


class Fault(NamedTuple):
    part: Part
    modes: list[Mode]


class Diagnosis(NamedTuple):
    place: Place | None
    findings: list[str]
    faults: list[Fault]
    is_pegged: bool = False


def root_text(root: complex) -> str:
    if abs(root) < 1e-9:
        return "0"
    digits = 4 if abs(abs(root) - 1) > 1e-3 else 7
    if not root.imag:
        return f"{root.real:.{digits}g}"
    return f"{root.real:.4g} ± {abs(root.imag):.4g}i (modulus {abs(root):.{digits}g})"


def variable_names(model: CompiledModel, columns: Iterable[int]) -> list[str]:
    """A helper variable goes by the name of the variable whose lead or lag it holds."""
    return list(dict.fromkeys(model.names[model.timing.sources[column]] for column in columns))


def _places(model: CompiledModel, rows: Iterable[int]) -> list[Place]:
    return [model.labels[row].place for row in rows if row < model.dynamic]


def _parts(model: CompiledModel, system: LinearSystem, cut: float) -> Iterable[Part]:
    return tracing.dynamic_parts(system, model.timing.sources, len(model.variables), cut)


def diagnose(model: CompiledModel, system: LinearSystem, determinacy: Determinacy) -> Diagnosis:
    if determinacy.verdict == "singular":
        return _singular(model, system)
    parts = [part for part in _parts(model, system, determinacy.cut) if not part.determinacy.rule]
    faults = [Fault(part, tracing.offending_modes(part)) for part in parts[:6]]
    findings, places = [], []
    verdicts = {fault.part.determinacy.verdict for fault in faults}
    if determinacy.verdict == "none" and determinacy.explosive <= determinacy.needed and len(verdicts) > 1:
        findings.append("Two faults cancel in the count of roots.")
    for fault in sorted(faults, key=lambda fault: fault.part.determinacy.verdict != determinacy.verdict):
        rows = [row for mode in fault.modes for row in tracing.leading(mode.equations, fault.part.block.rows)]
        places += _places(model, [*rows, *fault.part.block.rows])
        findings += _describe(model, fault)
    for fault in faults:
        if peg := _peg(model, fault):
            return Diagnosis(peg[0], [peg[1], *findings[:1]], faults, True)
    return Diagnosis(places[0] if places else None, findings, faults)


def _peg(model: CompiledModel, fault: Fault) -> tuple[Place, str] | None:
    """An interest rate beside expected inflation, which nothing in an indeterminate block moves."""
    names = variable_names(model, fault.part.block.columns)
    prices = [name for name in names if is_inflation(name)]
    if fault.part.determinacy.verdict != "indeterminate" or not prices or any(map(is_interest_rate, names)):
        return None
    targets = listing([prices[0], *[name for name in names if is_spending(name)][:1]]).replace(" and ", " or ")
    for label in [model.labels[row] for row in fault.part.block.rows if row < model.dynamic]:
        rates = [word for word in re.findall(r"\w+", label.text) if is_interest_rate(word)]
        if rates and re.search(rf"\b{prices[0]}\s*\(\s*\+?1", label.text):
            # A rate that is a variable has a rule of its own, and that is where the response is missing.
            sets = re.compile(rf"(?:\w+\()?{rates[0]}\b[^=+*-]*=")
            place = next((other.place for other in model.labels if sets.match(other.text)), label.place)
            fact = f"`{rates[0]}` on line {place.line} is pegged, so nothing leans against inflation"
            return place, f"{fact}. It must be a variable that responds to {targets}, as in a Taylor rule."
    return None


def _describe(model: CompiledModel, fault: Fault) -> list[str]:
    (rows, columns), result = fault.part.block, fault.part.determinacy
    names, places = variable_names(model, columns), _places(model, rows)
    block = f"The block {listing(names)} ({lines_of(places)})"
    if len(names) > _MOST_NAMES:
        block = f"A block of {len(names)} variables"
    excess = result.explosive - result.needed
    if not fault.modes or not excess:
        return [f"{block} cannot reach a stable path from every starting point."]
    first = fault.modes[0]
    root = root_text(first.root)
    if excess > 0 and not result.needed:
        growing = listing(variable_names(model, tracing.leading(first.variables, columns)))
        lines = lines_of(
            places if len(places) <= 4 else _places(model, tracing.leading(first.equations, rows)) or places
        )
        verb = "grows by" if first.root.real > 0 else "is multiplied by"
        return [f"{growing} {verb} {root} a period ({lines}), and nothing can jump to offset it."]
    if excess < 0 and len(names) == 1:
        sets = f"{lines_of(places).capitalize()} sets only the expectation of `{names[0]}`"
        return [f"{sets}, so today's `{names[0]}` is free; the spare root is {root}."]
    nearest = min((r for r in result.roots if (abs(r) < result.cut) == (excess < 0)), key=lambda r: abs(abs(r) - 1))
    count = counted(abs(excess), "explosive root").replace("1 ", "one ", abs(excess) == 1)
    fault_words = f"lacks {count}" if excess < 0 else f"has {count} too many"
    findings = [f"{block} {fault_words}; the nearest is {root_text(nearest)}."]
    for rank, mode in enumerate(fault.modes[:2] if len(names) > 3 else ()):
        movers = listing(variable_names(model, tracing.leading(mode.variables, columns, 3)))
        lines = lines_of(_places(model, tracing.leading(mode.equations, rows, 3)) or places)
        side = "stable but comes from leads" if excess < 0 else "explosive but comes from lags"
        which = "The next" if rank else "The likeliest culprit"
        findings.append(f"{which}, the root {root_text(mode.root)}, is {side}: mostly of {movers} ({lines}).")
    return findings


def _singular(model: CompiledModel, system: LinearSystem) -> Diagnosis:
    rows, columns, lacking = tracing.dependence(system)
    places, names = _places(model, rows), variable_names(model, columns)
    lines = lines_of(places).capitalize()
    subject = lines if len({place[:2] for place in places}) > 1 else f"The equations on {lines.lower()}"
    cause = f"{subject} are dependent" if len(places) > 1 else f"{lines} says nothing at these values"
    short = "one equation" if lacking == 1 else f"{lacking} equations"
    findings = [f"{cause}, so {listing(names)} {'are' if len(names) > 1 else 'is'} {short} short."]
    if len(places) > 1:
        findings.append(
            "One of those equations follows from the others. Replace it with the condition that is missing."
        )
    else:
        findings.append("Its derivatives are all zero: look for a parameter that is 0, or terms that cancel.")
    return Diagnosis(places[-1] if places else None, findings, [])


def unit_root_places(model: CompiledModel, system: LinearSystem, cut: float) -> list[Place]:
    """The equations that give rise to the roots on the unit circle."""
    places = []
    for part in _parts(model, system, cut):
        roots = part.determinacy.roots
        for root in roots[persistent(roots) & (np.abs(roots) < cut)][:3]:
            shares = tracing.mode(part.system, root).equations
            places += _places(model, tracing.leading(shares, part.block.rows, most=2))
    return places
