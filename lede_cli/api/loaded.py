"""A model file with the values that its user has put in place of its own."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from lede_cli.api.calibrated import CalibratedModel
from lede_cli.compiled.records import sunspot_names
from lede_cli.errors import Note, Notify, UsageError, ignore, warn
from lede_cli.language.files import Request
from lede_cli.problem import loading
from lede_cli.problem.problem import Log, Problem
from lede_cli.report.named import position
from lede_cli.script.execution import Execution
from lede_cli.script.state import ParameterValues
from lede_cli.stack import allow_nesting
from lede_cli.tasks.dynare.opening import Sandbox

if TYPE_CHECKING:
    from lede_cli.script.draw_files import PosteriorDraws
    from lede_cli.script.targets import Target

Values = Mapping[str, float]
PathLike = str | os.PathLike[str]
_NOTES_KEPT = 200


class LoadedModel:
    """The part of `Model` that says at which values it is solved."""

    def __init__(self, request: Request, notify: Notify) -> None:
        self.request = request
        self.notes: list[Note] = []
        self.sandbox = Sandbox(cached=request.cached)
        self.params: ParameterValues | None = None
        self.targets: tuple[Target, ...] = ()
        self._values: Values = {}
        self._deviations: Values = {}
        self._listener = notify
        self._others: dict[Request, Self] = {}
        self.script = loading.load_script(request, self.notify)
        compiled = self.script.model
        self.name = request.name
        self.variables = compiled.shown
        self.shocks = compiled.shocks
        derived = {name for chain in compiled.chains for name in chain}
        self.parameters = tuple(name for name in compiled.parameter_numbers if name not in derived)

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        """A listener belongs to its process, and the equations in sympy are read again when they are wanted."""
        kept = {name: value for name, value in vars(self).items() if name not in ("symbolic", "equations")}
        return kept | {"_listener": ignore if self._listener is ignore else warn, "_others": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        allow_nesting()
        vars(self).update(state)

    def notify(self, note: Note) -> None:
        """Keep a note in `notes` and pass it to the listener, unless it was seen before."""
        if note not in self.notes:
            self.notes[:] = [*self.notes[1 - _NOTES_KEPT :], note]
            self._listener(note)

    def telling(self, notify: Notify) -> Self:
        """The same model with `notes` of its own, which go to this listener."""
        other = copy.copy(self)
        other.notes = []
        other.listen(notify)
        return other

    def listen(self, notify: Notify) -> None:
        """Send later notes to this listener, in place of the one that `load` was given."""
        self._listener = notify

    def with_values(self, values: Values | None = None, /, *, std: Values | None = None, **parameters: float) -> Self:
        """The same model, which passes these to each of its methods unless that is given others."""
        other = copy.copy(self)
        other._values = {**self._values, **(values or {}), **parameters}
        other._deviations = {**self._deviations, **(std or {})}
        return other

    def calibrate(self, *targets: str) -> Self:
        """The same model, in which each parameter is such that the steady state meets its equation: `"psi:n=1/3"`.

        The values are found together and for each result anew, so they follow the other parameters.
        `steady().parameters` has them. A result raises `SearchError` if there are none.
        """
        if not targets:
            return self
        from lede_cli.script.targets import Target

        other = copy.copy(self)
        other.targets += tuple(Target.of(text, self.script.model, self.request.cached) for text in targets)
        names = [target.parameter for target in other.targets]
        for name in names:
            position(name, self.parameters, "parameter")
            if names.count(name) > 1:
                raise UsageError(f"`{name}` has more than one target; each target needs a parameter of its own")
        return other

    def with_params(self, params: PathLike | Values) -> Self:
        """The same model, with these values put in place at its computing statement, as `--params` does.

        `params` is a CSV file with the columns `parameter` and `value`, Dynare's mode file, or a mapping of names such
        as `beta`, `stderr e` and `corr e u`. Unlike `values`, they do not reach the file's earlier assignments.
        """
        from lede_cli.script.parameter_files import read_params

        other = copy.copy(self)
        if isinstance(params, Mapping):
            other.params = ParameterValues("params", tuple(params), tuple(finite(*pair) for pair in params.items()))
        else:
            other.params = read_params(params)
        if other.params.names is None and not self.request.goal:
            from lede_cli.script.estimated import named_values

            names = named_values(self._reading_on("data", {}, None, False).execution, other.params)
            other.params = other.params._replace(names=tuple(names))
        return other

    def with_draws(self, draws: PosteriorDraws) -> Self:
        """As `with_params` for the first of the draws, over any values that this model was given before."""
        other, earlier = copy.copy(self), self.params
        values = dict(zip(earlier.names or (), earlier.values)) if earlier else {}
        values |= dict(zip(draws.names, draws.values[0].tolist()))
        other.params = ParameterValues(
            draws.source, tuple(values), tuple(values.values()), bool(earlier and earlier.is_mode_file)
        )
        return other

    def _reread(self, request: Request) -> Self:
        if request == self.request:
            return self
        if request not in self._others:
            self._others[request] = type(self)(request, self.notify)
        other = copy.copy(self._others[request])
        other.sandbox, other.params, other.targets = self.sandbox, self.params, self.targets
        other._values, other._deviations = self._values, self._deviations
        other.notes, other._listener = [], self.notify
        return other

    def given(self, values: Values, std: Values | None) -> tuple[dict[str, float], dict[str, float]]:
        """These parameter values and standard deviations, over those of `with_values`."""
        fixed = {name: finite(name, value) for name, value in {**self._values, **values}.items()}
        return fixed, {name: finite(name, value) for name, value in {**self._deviations, **(std or {})}.items()}

    def _uncalibrated(self, values: Values, std: Values | None, sandbox: Sandbox | None = None) -> Execution:
        fixed, deviations = self.given(values, std)
        for name in fixed:
            position(name, self.parameters, "parameter")
        for name, value in deviations.items():
            if name not in sunspot_names(self.script.model.sunspot_carriers):
                position(name, self.shocks, "shock")
            if any(name == chain.shock for chain in self.script.model.chains):
                raise UsageError(f"the size of `{name}` follows from its markov block")
            if not 0 <= value < 1e150:
                raise UsageError(f"`{name}` cannot have a standard deviation of {value:g}")
        opening = (sandbox or self.sandbox).open
        return Execution(self.script, fixed, deviations, self.notify, opening, None, self.params, self.targets)

    def execution(self, values: Values, std: Values | None, sandbox: Sandbox | None = None) -> Execution:
        """A fresh run of the file, with these parameter values and standard deviations in place of its own."""
        execution = self._uncalibrated(values, std, sandbox)
        if not self.targets:
            return execution
        from lede_cli.problem.calibration import calibrated, require_no_search

        if self.request.whole:
            require_no_search(self.script)
        return calibrated(execution, self._trial, self.sandbox.open)

    def _trial(self, execution: Execution) -> Problem:
        """The model at the values that a result will use, which with data are those where estimation starts."""
        if not self.request.goal:
            return Problem.at_first_computation(execution, False)
        if self.request.goal != "data":
            return _read_on(execution, False)
        from lede_cli.problem.estimation import Estimation

        return Estimation(_read_on(execution, False)).problem_at_start()

    def _reading_on(self, goal: str, values: Values, std: Values | None, log: Log) -> CalibratedModel:
        return _read_on(self._reread(self.request._replace(goal=goal, whole=False)).execution(values, std), log)

    def at(
        self,
        values: Values | None = None,
        /,
        *,
        std: Values | None = None,
        log: Log = False,
        **parameters: float,
    ) -> CalibratedModel:
        """The model as it stands at the file's first computing statement, or at its end.

        Use it to get several results from one steady state.
        """
        return CalibratedModel.at_first_computation(self.execution({**(values or {}), **parameters}, std), log)


def _read_on(execution: Execution, log: Log) -> CalibratedModel:
    listener = None
    if execution.script.matlab or "oo_" in execution.script.source.text:
        from lede_cli.tasks.statements import on_the_way

        listener = on_the_way(execution)
    return CalibratedModel.at_first_computation(execution, log, listener=listener)


def finite(name: str, value: float) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise UsageError(f"the value of `{name}` must be a finite number, not {value!r}")
