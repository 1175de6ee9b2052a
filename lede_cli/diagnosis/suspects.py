"""What an economist would query in a model that may well solve. Nothing here is proof of a mistake."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.usage import Usage, missing_exps, usages
from lede_cli.diagnosis.suspects_dates import Dates, Findings
from lede_cli.diagnosis.suspects_values import out_of_range, overruled_guesses
from lede_cli.errors import Place
from lede_cli.solvers.linear.responses import propagate
from lede_cli.solvers.linear.rule import Rule

_FLIPS = 8


class Suspect(NamedTuple):
    """A variable, shock or parameter in the equation at `place`, and why it looks wrong."""

    place: Place
    variable: str
    kind: str
    reason: str

    @property
    def line(self) -> int:
        return self.place.line


@np.errstate(all="ignore")
def suspects(
    model: CompiledModel,
    point: Point,
    rule: Rule | None = None,
    sizes: Array | None = None,
    guesses: Array | None = None,
) -> list[Suspect]:
    """In the order of the file. `point` is the steady state, and `sizes` are the shocks' standard deviations.

    Without a rule the responses are not judged, and without sizes every shock counts. `guesses` are those
    from which the steady state was searched for.
    """
    equations = usages(model)
    dates = Dates(model, point, equations)
    active = np.flatnonzero(np.ones(len(model.shocks)) if sizes is None else sizes)
    finders = [
        ("stock", dates.stocks()),
        ("euler", dates.eulers()),
        ("process", dates.processes()),
        ("date", dates.skipped()),
        ("date", dates.left_sides()),
        ("date", dates.odd_ones()),
        ("discount", dates.discount_factors()),
        ("logs", _mixed_logs(model, equations)),
        ("negative", _negatives(model, point, dates)),
        ("guess", overruled_guesses(model, point, point.variables if guesses is None else guesses)),
        ("idle", _idle_shocks(model, dates, rule, active)),
        ("flips", _flips(model, dates, rule, active)),
    ]
    found: dict[tuple[int, int], Suspect] = {}
    for kind, findings in finders:
        for row, source, reason in findings:
            found.setdefault((row, source), Suspect(model.labels[row].place, model.names[source], kind, reason))
    for rank, (row, name, reason) in enumerate(out_of_range(model, point, equations), 1):
        found[row, -rank] = Suspect(model.labels[row].place, name, "range", reason)
    return [found[key] for key in sorted(found)]


def _mixed_logs(model: CompiledModel, equations: list[Usage]) -> Findings:
    for row, variable in missing_exps(equations):
        yield row, variable, "in levels here, but inside exp() elsewhere"


def _home(dates: Dates, variable: int) -> int:
    """The row that is likeliest to determine a variable."""
    return min(dates.users[variable], key=lambda use: ((variable, 0) not in use.left, len(use.left))).row


def _negatives(model: CompiledModel, point: Point, dates: Dates) -> Findings:
    levels = [
        variable
        for variable, uses in dates.users.items()
        if dates.has_role(variable, "flow", "capital", "rental")
        and len(uses) > 1
        and all(variable in use.bare for use in uses)
    ]
    # In a model of deviations or of logs, a value below zero is nothing strange.
    values = point.variables[levels]
    if model.linear or not values.all() or (values > 0).sum() < 2:
        return
    for variable in [variable for variable in levels if point.variables[variable] < -1e-4][:3]:
        reason = f"a price or quantity with a steady state of {point.variables[variable]:.4g}"
        yield _home(dates, variable), variable, reason


def _idle_shocks(model: CompiledModel, dates: Dates, rule: Rule | None, active: Array) -> Findings:
    for number in active.tolist():
        shock = model.sources[model.shocks[number]]
        uses = [equation for equation in dates.equations if shock in equation.shocks]
        if len(uses) == 1 and len(uses[0].dates) == 1 and len(dates.equations) > 2:
            (variable,) = uses[0].dates
            if len(set(model.entry_rows[model.entry_sources == variable])) == 1:
                yield uses[0].row, shock, f"moves only {model.names[variable]}, which no other equation uses"
        if uses and rule and not rule.impact[:, number].any():
            yield uses[0].row, shock, "moves nothing at first order"


def _flips(model: CompiledModel, dates: Dates, rule: Rule | None, active: Array) -> Findings:
    if rule is None or not len(active) or not len(rule.lagged):
        return
    shown = np.arange(len(model.shown))
    paths = propagate(rule, rule.impact[:, active], _FLIPS + 1, shown) / rule.units[shown, None]
    late = paths[1:]
    strength = np.abs(late).min(axis=0) / np.abs(paths).max(axis=0)
    is_seen = np.abs(late).min(axis=0) > 1e-8 * np.abs(paths).max(axis=(0, 1))
    strength = np.where((late[1:] * late[:-1] < 0).all(axis=0) & is_seen, strength, 0)
    strength[[not dates.users[variable] for variable in shown.tolist()]] = 0
    if strength.max() > 1e-3:
        # Flipping starts in a state, and the other variables only follow.
        strength += (strength > 1e-3) * np.isin(shown, rule.lagged)[:, None]
        variable, shock = (int(index) for index in np.unravel_index(strength.argmax(), strength.shape))
        yield _home(dates, variable), variable, f"its response to {model.shocks[active[shock]]} flips sign every period"
