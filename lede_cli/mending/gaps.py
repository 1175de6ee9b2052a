"""Finds a factor or a term that was left out, from the value that it must have for a statement to come right."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from lede_cli.compiled.records import dated
from lede_cli.mending.draft import Draft, Statement
from lede_cli.mending.edits import Change, Edit
from lede_cli.mending.sketch import GAP, Sketch, Unsketchable

_NUMBERS = (2.0, 4.0, 0.5, 100.0, 400.0)
_MOST_PRODUCTS = 20_000


class Gaps:
    """`values` are those of the names, at a point where all should hold exactly."""

    def __init__(self, draft: Draft, values: Mapping[str, float]) -> None:
        self._draft = draft
        self._sketch = Sketch(draft, values)
        known = {name: value for name, value in values.items() if math.isfinite(value)}
        atoms = {name: (value, 0.0) for name, value in known.items() if not draft.wrappers[name, "exp"]}
        atoms |= {f"exp({n})": (math.exp(min(v, 99)), 0.0) for n, v in known.items() if draft.wrappers[n, "exp"]}
        parameters = {name: known[name] for name in draft.named("parameters") if name in known}
        variables = {text: atoms[text][0] for text in atoms if text not in parameters}
        for name, value in parameters.items():
            atoms |= {f"(1-{name})": (1 - value, 0.7), f"(1+{name})": (1 + value, 1.5), f"({name}-1)": (value - 1, 1.5)}
        atoms |= {f"{number:g}": (number, 2.0) for number in _NUMBERS} | {"1": (1.0, -0.5)}
        if len(parameters) * len(variables) < _MOST_PRODUCTS:
            weights = {text: atoms[text] for name in parameters for text in (name, f"(1-{name})")}
            for weight, (value, cost) in weights.items():
                atoms |= {f"{weight}*{text}": (value * level, 1.5 + cost) for text, level in variables.items()}
        self._texts = list(atoms)
        self._values, self._costs = np.array(list(atoms.values())).T

    def filled(self, statement: Statement, target: float = 0.0) -> Iterator[Edit]:
        """Edits after which the statement has the `target` value: an equation's is its left side − right side."""
        for run in statement.outline.runs:
            for term in run.terms:
                start, end = term[0].core, term[-1].end
                if self._draft.code[start:end] == "1" or (statement.subject and start == statement.start):
                    continue
                if (factor := self._needed(statement, Change(start, start, f"{GAP}*"), target, 1.0)) is not None:
                    # A missing variable is likely to have the date of its neighbours.
                    shifts = [m.shift for m in statement.variables if start <= m.start < end] or [0]
                    for text, cost in self._matching(factor):
                        text = dated(text, shifts[-1]) if self._draft.kinds.get(text) == "var" else text
                        yield self._edit(statement, Change(start, start, f"{text}*"), text, cost)
                    for text, cost in self._matching(1 / factor):
                        if "*" not in text:
                            yield self._edit(statement, Change(end, end, f"/{text}"), text, cost + 1)
            end = run.operands[-1].end
            if (rest := self._needed(statement, Change(end, end, f"+{GAP}"), target, 0.0)) is not None:
                doubt = 0.5 * (run is statement.outline.sides[0] and not statement.name)
                for sign, value in (("+", rest), ("-", -rest)):
                    for text, cost in self._matching(value):
                        yield self._edit(statement, Change(end, end, f" {sign} {text}"), text, cost + doubt)

    def _edit(self, statement: Statement, change: Change, text: str, cost: float) -> Edit:
        draft, words = self._draft, re.findall(r"[A-Za-z_]\w*", text)
        cost -= draft.idleness * any(word in draft.unused for word in words)
        # A name beside itself only cancels or squares it.
        cost += 2.0 * bool(
            set(words)
            & set(
                re.findall(r"\w+", draft.code[max(change.start - 14, statement.start) : change.end + 14].split(";")[0])
            )
        )
        cost += 3.0 * bool(re.search(rf"[-+]\s*{re.escape(text)}\s*$", draft.code[statement.start : change.start]))
        return Edit(
            (change,), 5.0 + cost + 20.0 * (statement.name in words), f"`{change.new.strip(' *')}` may be missing"
        )

    def _matching(self, value: float) -> list[tuple[str, float]]:
        """The more that match, the less a match means."""
        found = np.flatnonzero(np.abs(self._values - value) < 1e-6 * abs(value))
        found = found[self._costs[found] < self._costs[found].min(initial=9) + 1]
        return [(self._texts[index], self._costs[index] + math.log(len(found))) for index in found[:4]]

    def _needed(self, statement: Statement, change: Change, target: float, neutral: float) -> float | None:
        """The value in the gap, by the secant method from the `neutral` one that changes nothing."""
        node, sketch = self._draft.parsed(statement, Edit((change,), 0.0, "")), self._sketch
        if node is None:
            return None

        def miss(gap: float) -> float:
            sketch.gap = gap
            return sketch.value(sketch.lowered(node)) - target

        try:
            last, gap = neutral, neutral + 0.01
            before, now = miss(last), miss(gap)
            for _ in range(14):
                if not math.isfinite(now) or now == before:
                    return None
                last, gap, before = gap, gap - now * (gap - last) / (now - before), now
                if abs(gap - last) < 1e-9 * abs(gap) or (now := miss(gap)) == 0:
                    return gap if abs(gap) > 1e-9 and abs(gap - neutral) > 1e-7 else None
        except Unsketchable:
            return None
        return None
