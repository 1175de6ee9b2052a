"""Numbers that an economist would query: a parameter out of its range, or guesses that one equation overrules."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.roles import has_role
from lede_cli.compiled.usage import Usage
from lede_cli.diagnosis.suspects_dates import Findings
from lede_cli.solvers.steady.blame import misfits
from lede_cli.solvers.steady.static_system import StaticSystem

_BELOW_ONE = {"discount": "a discount factor", "share": "a share", "depreciation": "a rate of depreciation"}
# Of an equation's terms: what careful guesses may leave over.
_ROUGH = 0.05


def out_of_range(model: CompiledModel, point: Point, equations: list[Usage]) -> Iterator[tuple[int, str, str]]:
    """The first row that has the parameter as it would a fraction, its name, and the reason."""
    for number in np.flatnonzero(point.parameters > 1).tolist():
        declared, value = model.parameters[number], point.parameters[number]
        # A `beta` of 1.5 is some other coefficient. One of 1.01 is a gross rate, and one of 99 a percentage.
        roles = [r for r in _BELOW_ONE if has_role(declared, r) and not (r == "discount" and 1.1 < value < 80)]
        rest = rf"\b1\s*-\s*{re.escape(declared.name)}\b"
        for equation in (equation for equation in equations if number in equation.parameters):
            text = model.labels[equation.row].text
            if roles and (max(equation.shifts, default=0) > 0 if "discount" in roles else re.search(rest, text)):
                what = _BELOW_ONE[roles[0]]
            elif re.match(rf"(\w+)\s*=\s*\(\s*{rest}\s*\)\s*\*\s*\1\s*\(-1\)", text):
                what = "the share of a stock that is lost"
            else:
                continue
            yield equation.row, declared.name, f"{what}, but {value:g} is above 1"
            break


def overruled_guesses(model: CompiledModel, point: Point, guesses: Array) -> Findings:
    """The one equation that careful guesses do not fit, if the steady state has ended up far from them."""
    if model.linear or model.conditions or not np.isfinite(guesses).all():
        return
    ratios = np.where(np.abs(guesses) > 1e-3, point.variables / guesses, 1)
    far = (ratios < 0.6) | (ratios > 1 / 0.6)
    if far.sum() < 3:
        return
    system = StaticSystem(model, point)
    gaps = misfits(system, guesses)
    worst = int(gaps.argmax())
    if np.delete(gaps, worst).max() < min(_ROUGH, gaps[worst] / 4) and gaps[worst] > _ROUGH:
        own = np.isin(np.arange(len(guesses)), system.layout.columns[system.layout.rows == worst])
        variable = int(np.argmax(far * (np.abs(np.log(np.abs(ratios) + 1e-12)) + 100 * own)))
        outcome = f"comes to {point.variables[variable]:.4g}, not {guesses[variable]:.4g}"
        yield model.static_rows[worst], variable, f"{outcome}: the guesses fit all but this line"
