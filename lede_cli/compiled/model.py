"""A model as numeric routines, good for all parameter values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array, Indices
from lede_cli.compiled.constraints import CompiledConstraints
from lede_cli.compiled.external import Externals
from lede_cli.compiled.records import Argument, Declared, Label, StandIn, dated
from lede_cli.compiled.routine import Routine
from lede_cli.compiled.timing import Timing, companion_form
from lede_cli.errors import LimitError, Note, Place
from lede_cli.limits import LINEAR_SYSTEM_SIZE


class Point(NamedTuple):
    """Values of the variables, shocks and parameters that stand in every period."""

    variables: Array
    exogenous: Array
    parameters: Array

    @property
    def levels(self) -> Array:
        """The variables, then the shocks: what an argument's `source` counts."""
        return np.concatenate((self.variables, self.exogenous))


class CompiledPlanner(NamedTuple):
    """`objective` gives the objective and the discount factor, from the model's inputs.

    Under discretion the last `instruments` dynamic equations are empty, and are filled in by the solver.
    """

    regime: str
    objective: Routine
    instruments: int
    place: Place


@dataclass(frozen=True, eq=False)
class CompiledModel:
    """Both routines take the parameters, then the `arguments`.

    `sides` gives the left and right side of each of `labels` in turn. The first `dynamic` of those are
    the dynamic equations; `static_rows` are the ones that hold in the steady state. `jacobian` gives the
    derivative of left − right for each row and argument in `entries`. Each of `definitions` is an added
    variable and the row whose right side gives its value. Each of `bounded` is a row and the variable
    that its `mcp` tag bounds, and `limits` gives their lower and upper limits in turn. The rows
    `conditions` are first-order conditions, and are linear in the variables `multipliers`. With
    `constraints`, all of this is the regime in which none binds.
    """

    variables: tuple[Declared, ...]
    exogenous: tuple[Declared, ...]
    parameters: tuple[Declared, ...]
    labels: tuple[Label, ...]
    dynamic: int
    static_rows: tuple[int, ...]
    definitions: tuple[tuple[int, int], ...]
    arguments: tuple[Argument, ...]
    sides: Routine
    jacobian: Routine
    entries: tuple[tuple[int, int], ...]
    linear: bool
    bounded: tuple[tuple[int, int], ...]
    limits: Routine
    multipliers: tuple[int, ...]
    conditions: tuple[int, ...]
    planner: CompiledPlanner | None
    chains: tuple[StandIn, ...]
    notes: tuple[Note, ...]
    constraints: CompiledConstraints | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the variables, then the shocks: what an argument's `source` counts."""
        return tuple(declared.name for declared in self.variables + self.exogenous)

    @cached_property
    def sources(self) -> dict[str, int]:
        return {name: source for source, name in enumerate(self.names)}

    @cached_property
    def parameter_numbers(self) -> dict[str, int]:
        return {declared.name: number for number, declared in enumerate(self.parameters)}

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        return tuple(shock.name for shock in self.exogenous if shock.role != "deterministic")

    @cached_property
    def shown(self) -> tuple[str, ...]:
        """The variables that results list."""
        return tuple(variable.name for variable in self.variables if not variable.role)

    @cached_property
    def used_parameters(self) -> list[int]:
        routines = [self.sides, self.limits, *([self.planner.objective] if self.planner else [])]
        slots = {slot for routine in routines for slot in routine.behind(routine.outputs)}
        return sorted(slot for slot in slots if slot < len(self.parameters))

    @cached_property
    def argument_sources(self) -> Indices:
        return np.array([argument.source for argument in self.arguments], dtype=np.intp)

    @cached_property
    def entry_rows(self) -> Indices:
        return np.array([row for row, _ in self.entries], dtype=np.intp)

    @cached_property
    def entry_sources(self) -> Indices:
        return self.argument_sources[[argument for _, argument in self.entries]]

    @cached_property
    def dynamic_entries(self) -> list[tuple[int, int, int, int]]:
        """The entry's number, its row, and the source and shift of its argument."""
        return [
            (entry, row, self.arguments[argument].source, shift)
            for entry, (row, argument) in enumerate(self.entries)
            if row < self.dynamic and (shift := self.arguments[argument].shift) is not None
        ]

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The longest lag and the longest lead."""
        shifts = [0, *(shift for _, _, _, shift in self.dynamic_entries)]
        return -min(shifts), max(shifts)

    @cached_property
    def timing(self) -> Timing:
        dates = {(source, shift) for _, _, source, shift in self.dynamic_entries}
        longest = dict.fromkeys(range(2 * len(self.names)), 1)
        for source, shift in dates:
            side = 2 * source + (shift > 0)
            longest[side] = max(longest[side], abs(shift))
        size = len(self.variables) + sum(longest.values()) - len(longest)
        if size > LINEAR_SYSTEM_SIZE:
            message = f"with its long leads and lags the model has {size:,} variables"
            raise LimitError(f"{message}; the limit is {LINEAR_SYSTEM_SIZE:,}")
        return companion_form(len(self.variables), [self.sources[name] for name in self.shocks], dates)

    @cached_property
    def system_names(self) -> tuple[str, ...]:
        """The variables of the linear system: the model's own, then helpers such as `p(-2)`."""
        timing = self.timing
        return tuple(dated(self.names[source], int(offset)) for source, offset in zip(timing.sources, timing.offsets))

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(map(self.lagged_name, self.timing.lagged))

    @cached_property
    def sunspot_carriers(self) -> dict[str, int]:
        """What can have a forecast error: each variable, and under a long lead its expectations, such as `x(+1)`."""
        timing, count = self.timing, len(self.shown)
        indices = [*range(count), *np.flatnonzero((timing.offsets > 0) & (timing.sources < count)).tolist()]
        return {self.system_names[index]: index for index in indices}

    def calling(self, externals: Externals) -> CompiledModel:
        """The same model, with these behind its calls of the user's functions."""
        planner = self.planner and self.planner._replace(objective=self.planner.objective.calling(externals))
        sides, jacobian, limits = (routine.calling(externals) for routine in (self.sides, self.jacobian, self.limits))
        constraints = self.constraints and self.constraints.calling(externals)
        return replace(self, sides=sides, jacobian=jacobian, limits=limits, planner=planner, constraints=constraints)

    def lagged_name(self, index: int) -> str:
        """Yesterday's value of a variable of the linear system."""
        source, offset = self.timing.sources[index], int(self.timing.offsets[index])
        name = dated(self.names[source], offset - 1)
        return f"expectation(-1)({name})" if offset > 0 else name

    @property
    def under_discretion(self) -> bool:
        return self.planner is not None and self.planner.regime == "discretion"

    def caption(self, name: str) -> str:
        """A variable's, shock's or parameter's long name with its short one, for a picture."""
        long_name = (self.variables + self.exogenous)[self.sources[name]].long_name if name in self.sources else ""
        if name in self.parameter_numbers:
            long_name = self.parameters[self.parameter_numbers[name]].long_name
        return f"{long_name} ({name})" if long_name and long_name != name else name

    def inputs(self, point: Point) -> list[float]:
        return point.parameters.tolist() + point.levels[self.argument_sources].tolist()

    def sides_at(self, point: Point, signed_logs: bool = True) -> Array:
        """One row for each label: its left side and its right side.

        With `signed_logs`, an equation such as g = log(x) − log(x(−1)) has a value at a negative x too,
        because the logs' imaginary parts cancel.
        """
        inputs = self.inputs(point)
        sides = self.sides.at(inputs).reshape(-1, 2)
        if signed_logs and np.isnan(sides).any():
            both = self.sides.with_complex_logs(inputs).reshape(-1, 2)
            cancels = np.isclose(both[:, 0].imag, both[:, 1].imag, rtol=0, atol=1e-12)
            sides[cancels] = both[cancels].real
        return sides

    def input_name(self, slot: int) -> str:
        if slot < len(self.parameters):
            return self.parameters[slot].name
        source, shift = self.arguments[slot - len(self.parameters)]
        return dated(self.names[source], shift)
