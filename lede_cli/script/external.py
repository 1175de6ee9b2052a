"""The user's own `external_function`s, and their derivatives: those that the code provides, else by differences."""

from __future__ import annotations

import math
from collections.abc import Callable

from lede_cli.arrays import Array
from lede_cli.errors import ModelError
from lede_cli.language import syntax as s
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import as_numbers
from lede_cli.script.script import Script
from lede_cli.script.workspace import DynareWorkspace

_PROVIDED = {1: "first_deriv_provided", 2: "second_deriv_provided"}
_SHRINK = 2.0


class ExternalFunctions:
    def __init__(self, script: Script, workspace: Callable[[], DynareWorkspace]) -> None:
        self._script, self._workspace = script, workspace
        self._declared = s.external_functions(script.commands)

    def __call__(self, name: str, orders: tuple[int, ...], point: tuple[float, ...]) -> float:
        """The derivative in each of the arguments `orders`. NaN where it is not real."""
        if not all(map(math.isfinite, point)):
            return math.nan
        option = self._declared[name].options.get(_PROVIDED.get(len(orders), ""))
        if orders and not option:
            moved = orders[-1]
            return _slope(lambda x: self(name, orders[:-1], (*point[:moved], x, *point[moved + 1 :])), point[moved])
        function, output = name, len(orders)
        if option and (own := option.text.strip("'\"")) not in (name, _PROVIDED[len(orders)]):
            function, output = own, 0
        values = self._output(self._declared[name], function, output, point)
        if values.size != len(point) ** len(orders):
            message = f"`{function}` gives {values.size} numbers where {len(point) ** len(orders)} are needed"
            raise self._script.error(self._declared[name].at, message)
        value = complex(values.reshape((len(point),) * len(orders))[orders])
        return math.nan if value.imag else value.real

    def _output(self, declared: s.Command, function: str, output: int, point: tuple[float, ...]) -> Array:
        place = self._script.source.place(declared.at)
        try:
            return as_numbers(known(self._workspace().call(function, list(point), output + 1)[output]))
        except MatlabError as error:
            error.stack.append(("", place))
            raise error.reported() from None
        except Unknown as unknown:
            failure = unknown.error("the model")
            raise failure if failure.place else ModelError(failure.message, place) from None


def _slope(function: Callable[[float], float], x: float) -> float:
    """Central differences at shrinking steps, extrapolated to a step of zero (Ridders)."""
    step, best, least = 1e-2 * (abs(x) if abs(x) > 1e-8 else 0.1), math.nan, math.inf
    previous: list[float] = []
    for _ in range(24):
        row = [(function(x + step) - function(x - step)) / (2 * step)]
        step /= _SHRINK
        if not math.isfinite(row[0]):
            previous = []
            continue
        for order, coarser in enumerate(previous, 1):
            row.append(row[-1] + (row[-1] - coarser) / (_SHRINK ** (2 * order) - 1))
            if (error := max(abs(row[-1] - row[-2]), abs(row[-1] - coarser))) <= least:
                best, least = row[-1], error
        is_lost_in_rounding = (
            len(previous) > 2 and abs(row[-1] - previous[-1]) >= 2 * least and least < 1e-6 * abs(best)
        )
        if is_lost_in_rounding or least <= 1e-13 * abs(best):
            break
        previous = row[:5]
    return best
