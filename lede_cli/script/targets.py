"""What `--calibrate` asks for: an equation that the steady state must meet, and the parameter that gives way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from lede_cli.compiled.model import CompiledModel, Point
from lede_cli.errors import UsageError
from lede_cli.language import syntax as s
from lede_cli.script.arithmetic import parsed, value_of


class Target(NamedTuple):
    parameter: str
    equation: str
    left: s.Expression
    right: s.Expression

    @classmethod
    def of(cls, text: str, model: CompiledModel, cached: bool) -> Target:
        """From `psi:n=1/3`."""
        parameter, _, equation = (part.strip() for part in text.partition(":"))
        sides = equation.split("=")
        if not parameter or len(sides) != 2 or not all(side.strip() for side in sides):
            raise UsageError(f"a target is PARAMETER:EQUATION, such as `psi:n=1/3`; not `{text}`")
        try:
            target = cls(parameter, equation, parsed(sides[0], cached), parsed(sides[1], cached))
            target.sides(dict.fromkeys((*model.names, *model.parameter_numbers), 1.0))
        except UsageError as error:
            raise UsageError(f"in the target `{equation}`, {error.message}") from None
        return target

    def sides(self, values: Mapping[str, float]) -> tuple[float, float]:
        return value_of(self.left, values), value_of(self.right, values)


def values_at(model: CompiledModel, point: Point) -> dict[str, float]:
    """The value of each variable, shock and parameter."""
    return dict(zip((*model.names, *model.parameter_numbers), (*point.levels.tolist(), *point.parameters.tolist())))
