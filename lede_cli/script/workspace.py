"""The MATLAB side of a run: one interpreter, with the structs of the model that is running as its globals."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from lede_cli.errors import Note, Notify, Place, counted, lines_of
from lede_cli.matlab.budget import Limits
from lede_cli.matlab.files import Files
from lede_cli.matlab.interpreter import Interpreter
from lede_cli.matlab.library.storage._disk import Ledger
from lede_cli.matlab.machine import PassedOver
from lede_cli.matlab.runtime import Builtin
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import NameList, Value
from lede_cli.script.exchange import INITIAL, NAMES, Exchange, Stateful
from lede_cli.script.structures import Struct

_CAUSES_SHOWN = 5


def _is_missing_program(place: Place, cause: Unknown) -> bool:
    """Whether the statement only calls a script or function that does not exist, and so was there for its effects."""
    found = re.match(r"(\w+)\s*(?:$|[;,%]|\([^=]*$)", place.text[place.column - 1 :])
    reasons = (f"`{found[1]}` is not defined", f"{found[1]} lede does not have") if found else ()
    return (cause.failure.message if cause.failure else f"{cause.subject} {cause.why}").startswith(reasons)


class Attached(NamedTuple):
    """A model's execution and its structs."""

    execution: Stateful
    exchange: Exchange


class DynareWorkspace:
    """Statements of the model language run between `collect` and `publish`, and MATLAB code outside them.

    `turns` counts the stretches of MATLAB code so far. `seed` and `simulations` pick the next random draws.
    """

    def __init__(
        self,
        files: Files,
        notify: Notify,
        functions: Callable[[DynareWorkspace], Mapping[str, Builtin]],
        write: Callable[[str, bool], None] = lambda text, is_error: None,
        limits: Limits | None = None,
        cached: bool = True,
    ) -> None:
        self.files = files
        self.notify = notify
        self.models: dict[str, Attached] = {}
        self.current: Attached | None = None
        self.in_matlab = False
        self.in_steady_program = False
        self.turns = self.simulations = self.seed = 0
        self._reported = self._before_computing = 0
        # Is given each `stoch_simul` that MATLAB code calls as a function.
        self.on_solved: Callable[[Any], None] = lambda result: None
        self.interpreter = Interpreter(
            files, write=write, notify=notify, functions=functions(self), limits=limits or Limits(), cached=cached
        )

    def attach(self, execution: Stateful, kept: Struct | None = None) -> None:
        """Start on a model. `kept` are results of the one before that stay in `oo_`."""
        self.current = self.models[execution.script.stem] = Attached(execution, Exchange(execution.script))
        self.current.exchange.shown["oo_"] |= kept or {}
        self.in_matlab = False
        for name in INITIAL:
            self.interpreter.base.remove(name)
            self.interpreter.globals.pop(name, None)

    def next_seed(self, periods: int) -> int:
        """Each simulation has its own draws, and the same ones after the same `set_dynare_seed`."""
        seed = self.seed + (self.simulations << 32)
        self.simulations += periods > 0
        return seed

    def pin(self, values: Mapping[str, float]) -> None:
        """These variables and parameters keep their values, whatever MATLAB code assigns to them."""
        base = self.interpreter.base
        base.pinned = {}
        for name, value in values.items():
            base.set(name, value)
        base.pinned = dict(values)

    def publish(self) -> None:
        """Let MATLAB code see what the statements have done."""
        if self.current is None or self.in_matlab:
            return
        (execution, exchange), base = self.current, self.interpreter.base
        exchange.show(execution)
        # Making a result may run MATLAB code, which must not start on the next one.
        waiting, execution.waiting[:] = execution.waiting.copy(), []
        for make in waiting:
            results, variables = make(exchange.shown["oo_"])
            exchange.shown["oo_"] = results
            for name, value in variables.items():
                base.set(name, value)
        for name, value in execution.state.variables.items():
            base.set(name, NameList.column(value) if isinstance(value, tuple) else value)
        execution.state.variables.clear()
        for name, value in exchange.initial_columns(execution.state).items():
            base.declare_global(name)
            base.set(name, value)
        for name in NAMES:
            base.declare_global(name)
        self.interpreter.globals.update(exchange.shown)
        self.in_matlab = True

    def collect(self) -> None:
        """Let the statements see what MATLAB code has done."""
        if self.current is None or not self.in_matlab:
            return
        self.in_matlab = False
        self.current.exchange.keep(self.current.execution, self.structs())
        base = self.interpreter.base
        self.current.exchange.take_initial(
            self.current.execution.state, {name: base.get(name) for name in INITIAL if name in base.names()}
        )

    def structs(self) -> dict[str, Value]:
        """Those of the three that still exist. A `load` after `clear` makes plain variables of them."""
        base, shared = self.interpreter.base, self.interpreter.globals
        found = {name: base.get(name) if name in base.names() else shared.get(name) for name in NAMES}
        return {name: value for name, value in found.items() if isinstance(value, dict | Unknown)}

    def variable(self, name: str) -> Value | None:
        """For a statement of the model language that reads one of MATLAB's."""
        if name in NAMES and not self.in_matlab:
            self.publish()
            self.in_matlab = False
        return self.interpreter.base.get(name)

    def call(self, function: Value, arguments: list[Value], nargout: int = 1) -> list[Value]:
        """For a statement of the model language that calls MATLAB code."""
        was_in_matlab = self.in_matlab
        self.publish()
        try:
            with self.interpreter.in_base():
                return self.interpreter.call(function, arguments, nargout)
        finally:
            if not was_in_matlab:
                self.collect()

    @contextlib.contextmanager
    def viewing(self, execution: Stateful) -> Iterator[None]:
        """For a while, the structs show this copy of the running model's state."""
        was_in_matlab, running = self.in_matlab, self.current
        if running is None or running.execution is execution:
            yield
            return
        self.collect()
        self.current = running._replace(execution=execution)
        try:
            yield
        finally:
            self.collect()
            self.current = running
            running.exchange.show(running.execution)
            if was_in_matlab:
                self.publish()

    @contextlib.contextmanager
    def steady_program(self) -> Iterator[None]:
        """The program may do as it likes with the three structs: they are put back afterwards."""
        was_in_matlab, shared = self.in_matlab, self.interpreter.globals
        self.publish()
        assert self.current is not None
        saved = {
            name: shared.get(name) if isinstance(shared.get(name), dict) else self.current.exchange.shown[name]
            for name in NAMES
        }
        shared.update(saved)
        self.in_steady_program = True
        try:
            with self.interpreter.in_base():
                yield
        finally:
            shared.update(saved)
            self.in_matlab, self.in_steady_program = was_in_matlab, False

    def evaluate(self, text: str, values: Mapping[str, Value]) -> Value:
        """A MATLAB expression, in which these names have these values."""
        names = [name for name in values if name in text]
        return known(
            self.call(self.call("eval", [f"@({', '.join(names)}) {text}"])[0], [values[name] for name in names])[0]
        )

    @property
    def ledger(self) -> Ledger:
        return self.interpreter.shared(Ledger)

    def require_written(self, names: Iterable[str]) -> None:
        """Raise if code that lede could not follow would have written a file of one of these names."""
        for name in names:
            known(self.ledger.spoiled.get(self.files.resolve(name)))

    def saved_in(self, path: str) -> dict[str, Value] | None:
        """The variables of a file that the code has saved, those that are unknown included."""
        return self.ledger.variables(path, self.files.read(path)) if path in self.ledger.saved else None

    def mark_computed(self) -> None:
        self._before_computing = len(self.interpreter.passed_over)

    def report_passed_over(self, is_finished: bool = False) -> None:
        """A note for each reason why code was not followed, since the last report.

        Once the run `is_finished`, what came after its last computation cannot have changed one.
        """
        early = {place for place, _ in self.interpreter.passed_over[: self._before_computing if is_finished else None]}
        fresh, self._reported = self.interpreter.passed_over[self._reported :], len(self.interpreter.passed_over)
        causes: dict[object, PassedOver] = {}
        for passed in fresh:
            causes.setdefault((passed.cause.subject, passed.cause.why), passed)
        for place, cause in list(causes.values())[:_CAUSES_SHOWN]:
            if _is_missing_program(place, cause):
                name = re.split(r"\W", place.text[place.column - 1 :])[0]
                message = (
                    f"passed over `{name}`, which is neither in the folder nor in lede; it is taken to change nothing"
                )
                self.notify(Note(message, place, warning=place in early))
            elif cause.failure:
                calls = "".join(f". {line}" for line in cause.failure.details[:3])
                self.notify(
                    Note(f"passed over, as it fails: {cause.failure.message}{calls}", cause.failure.place or place)
                )
            else:
                self.notify(
                    Note(f"passed over, as it needs `{cause.subject}`, which {cause.why}", cause.place or place)
                )
        if len(fresh) > min(len(causes), _CAUSES_SHOWN):
            lines = lines_of((place for place, _ in fresh), 5)
            self.notify(Note(f"passed over {counted(len(fresh), 'MATLAB statement')} in all ({lines})"))
