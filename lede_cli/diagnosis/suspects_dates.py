"""Leads and lags that an economist would query. Each finder gives a row, a variable and the reason."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.compiled.roles import has_role
from lede_cli.compiled.usage import Usage
from lede_cli.errors import lines_of

Findings = Iterator[tuple[int, int, str]]


def _word(shift: int) -> str:
    return "lead" if shift > 0 else "lag"


class Dates:
    """The equations by date. `slopes` has the derivative for each row, variable and date."""

    def __init__(self, model: CompiledModel, point: Point, equations: list[Usage]) -> None:
        self.model, self.point, self.equations = model, point, equations
        values = model.jacobian.at(model.inputs(point))
        self.slopes = {(row, source, shift): float(values[at]) for at, row, source, shift in model.dynamic_entries}
        self.users: dict[int, list[Usage]] = defaultdict(list)
        for equation in equations:
            for variable in equation.dates:
                self.users[variable].append(equation)
        # `i` is investment if it adds to capital, and otherwise an interest rate.
        self._investments: set[int] = set()
        added = {variable for law, _ in self._laws_of_motion() for variable in law.dates}
        self._investments = {variable for variable in added if model.names[variable].lower() in ("i", "ii", "x")}

    def has_role(self, variable: int, *roles: str) -> bool:
        if variable in self._investments:
            return "flow" in roles
        return has_role(self.model.variables[variable], *roles)

    def _uses(self, equation: Usage, role: str) -> bool:
        return any(has_role(self.model.parameters[number], role) for number in equation.parameters)

    def _line(self, *equations: Usage) -> str:
        return lines_of((self.model.labels[equation.row].place for equation in equations), 3)

    def _times_written(self, equation: Usage, variable: int) -> int:
        name = re.escape(self.model.names[variable])
        return len(re.findall(rf"\b{name}\b(?!\s*\))", self.model.labels[equation.row].text))

    def _laws_of_motion(self) -> Iterator[tuple[Usage, int]]:
        """Equations in which today's flows add to what is left of yesterday's capital."""
        for equation in self.equations:
            for stock, shifts in equation.dates.items():
                if shifts == {-1, 0} and self.has_role(stock, "capital") and max(equation.shifts) == 0:
                    today, before = (self.slopes.get((equation.row, stock, shift), 0.0) for shift in (0, -1))
                    flows = [dates for variable, dates in equation.dates.items() if variable != stock]
                    if today and 0.7 < -before / today < 1.1 and flows and all(0 in dates for dates in flows):
                        yield equation, stock

    def stocks(self) -> Findings:
        for law, stock in self._laws_of_motion():
            for use in self.users[stock]:
                shifts, is_static = use.dates[stock], use.shifts == {0}
                produces = any(self.has_role(other, "flow") for other in use.dates)
                if shifts == {1}:
                    yield use.row, stock, "tomorrow's return needs the stock chosen today"
                elif (
                    is_static and produces and not any(self.has_role(other, "price of capital") for other in use.dates)
                ):
                    yield use.row, stock, f"used in the period in which {self._line(law)} chooses it"

    def eulers(self) -> Findings:
        for equation in self.equations:
            dates = equation.dates
            if equation.shifts == {0} and self._uses(equation, "discount"):
                twice = [variable for variable, _ in equation.left if self._times_written(equation, variable) > 1]
                if twice:
                    yield equation.row, twice[0], "discounted against itself, with no lead"
            if not any({0, 1} <= shifts for shifts in dates.values()):
                continue
            rates = [variable for variable in dates if self.has_role(variable, "rate")]
            prices = [variable for variable in dates if self.has_role(variable, "inflation")]
            if len(rates) == len(prices) == 1 and not any((v, 0) in equation.left for v in rates + prices):
                if dates[rates[0]] == {0} and max(dates[prices[0]]) < 1:
                    yield equation.row, prices[0], "today's rate usually goes with tomorrow's inflation"
                elif dates[rates[0]] in ({1}, {-1}) and dates[prices[0]] == {1}:
                    yield equation.row, rates[0], "tomorrow's inflation usually goes with today's rate"
            for variable, shifts in dates.items():
                if shifts == {0} and self.has_role(variable, "rental") and (variable, 0) not in equation.left:
                    yield equation.row, variable, "capital earns tomorrow's return, but this has no lead"

    def processes(self) -> Findings:
        for equation in self.equations:
            if len(equation.dates) == 1 and equation.shocks:
                ((variable, shifts),) = equation.dates.items()
                if max(shifts) > 0 and len(shifts) > 1 and not self._uses(equation, "discount"):
                    yield equation.row, variable, "a process usually has a lag, not a lead"
                elif shifts == {0} and self._times_written(equation, variable) > 1:
                    yield equation.row, variable, "today's value is on both sides: is a lag missing?"

    def skipped(self) -> Findings:
        for equation in self.equations:
            for variable, shifts in equation.dates.items():
                # A belief may be defined as a blend of the future and the past.
                is_blended = len(equation.left) == 1 and not equation.left & {(variable, -1), (variable, 1)}
                if shifts == {-1, 1} and not (is_blended and len(equation.dates) <= 3):
                    yield equation.row, variable, "a lead and a lag, but no value for today"

    def left_sides(self) -> Findings:
        for equation in self.equations:
            if len(equation.left) == 1 and len(equation.dates) > 1:
                ((variable, shift),) = equation.left
                others = set().union(*(dates for other, dates in equation.dates.items() if other != variable))
                # A return is often defined by what it will be, or an interest rate by what it paid.
                is_return = self.has_role(variable, "rate", "rental") or self.model.names[variable][0] in "rR"
                is_alone = max(others) < 1 or (shift < 0 and not self.has_role(variable, "capital"))
                if equation.dates[variable] == {shift} != {0} and 0 in others and is_alone and not is_return:
                    yield equation.row, variable, f"a {_word(shift)} on the left, but today's values on the right"

    def odd_ones(self) -> Findings:
        """A flow or a process with only a lead or only a lag, where nothing else explains that date."""
        processes = {
            variable
            for equation in self.equations
            for variable, shifts in equation.dates.items()
            if len(equation.dates) == 1 and equation.shocks and shifts == {-1, 0}
        }
        for equation in self.equations:
            for variable, shifts in equation.dates.items():
                if shifts not in ({1}, {-1}) or len(equation.dates) < 3:
                    continue
                (shift,) = shifts
                alike = [v for v, dates in equation.dates.items() if v != variable and shift in dates]
                if shift < 0:
                    alike = [v for v in alike if not self.has_role(v, "capital")]
                if not alike and variable in processes:
                    yield equation.row, variable, f"a process with a {_word(shift)}, beside today's values"
                elif not alike and self.has_role(variable, "flow") and not (shift < 0 and self._may_be_stock(variable)):
                    yield equation.row, variable, f"a flow with a {_word(shift)}, beside today's values"

    def _may_be_stock(self, variable: int) -> bool:
        """Hours share their letters with net worth, housing and loans, which are carried over."""
        return self.model.names[variable][0] in "nNhHlL"

    def discount_factors(self) -> Findings:
        """A stochastic discount factor has one date in all the equations that price the future."""
        for variable, uses in self.users.items():
            if not self.has_role(variable, "discount factor") or any(len(use.dates[variable]) > 1 for use in uses):
                continue
            pricing = [use for use in uses if 1 in use.shifts and use.left != {(variable, min(use.dates[variable]))}]
            led, unled = ([use for use in pricing if use.dates[variable] == {shift}] for shift in (1, 0))
            # One that is defined from yesterday and today needs a lead, and one defined from tomorrow does not.
            is_backward = any(use.left == {(variable, 0)} and use.shifts == {-1, 0} for use in uses)
            odd, usual = (unled, led) if is_backward or len(unled) < len(led) else (led, unled)
            if len(odd) == 1 and usual:
                yield odd[0].row, variable, f"dated otherwise on {self._line(*usual)}"
