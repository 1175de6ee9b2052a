"""Goes through a script in order, following MATLAB's control flow where its conditions are known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lede_cli import limits
from lede_cli.errors import LimitError, Note, counted, lines_of, listing
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.options.invocation import HELPERS
from lede_cli.script.legacy import values as v
from lede_cli.script.legacy.evaluation import FAULTS
from lede_cli.script.legacy.folder import Effects
from lede_cli.matlab.unknown import Unknown
from lede_cli.script import matlab_statements, statements
from lede_cli.script.execution import Execution
from lede_cli.script.invalidation import invalidate, invalidate_all
from lede_cli.script.settings import take_options

Stop = s.Command | s.Unsupported
_JUMPS = ("break", "continue", "return")


class _Jump(Exception):
    """`break`, `continue` or `return`. With a `cause`, the jump may or may not be taken."""

    def __init__(self, word: str, cause: Unknown | None = None) -> None:
        self.word = word
        self.cause = cause


class Interpreter:
    def __init__(self, execution: Execution) -> None:
        self.execution = execution
        self._passed_over: list[str] = []
        self._steps = -len(execution.script.written)

    def commands(self) -> Iterator[Stop]:
        """Each command of the model language, once the state is what that command sees."""
        script = self.execution.script
        try:
            yield from self._block(script.statements)
        except _Jump:
            return
        except matlab_statements.Raised as raised:
            raise script.error(raised.at, f"the file stops with an error: {raised.message}") from None

    def first_computation(self) -> s.Command | None:
        for command in self.commands():
            if isinstance(command, s.Command) and command.keyword in keywords.COMPUTING:
                return command
        return None

    def report_skipped(self) -> None:
        """One note for all that was passed over."""
        skipped = set(self.execution.skipped)
        parts = [listing(dict.fromkeys(self._passed_over), 6)] if self._passed_over else []
        if skipped:
            lines = lines_of(map(self.execution.script.source.place, skipped), 5)
            parts.append(f"{counted(len(skipped), 'MATLAB statement')} ({lines})")
        if parts:
            self.execution.notify(Note(f"passed over {', and '.join(parts)}"))

    def _count(self, at: int) -> None:
        self._steps += 1
        if self._steps > limits.MATLAB_STEPS:
            message = f"the file's loops take more than the limit of {limits.MATLAB_STEPS:,} steps"
            raise LimitError(message, self.execution.script.source.place(at))

    def _block(self, body: list[s.Statement]) -> Iterator[Stop]:
        execution = self.execution
        for statement in body:
            self._count(statement.at)
            if isinstance(statement, s.Assignment):
                statements.assign(execution, statement)
            elif isinstance(statement, s.Command):
                take_options(execution.state, statement)
                if statement.keyword in statements.ACTIONS:
                    statements.ACTIONS[statement.keyword](execution, statement)
                yield statement
                self._lose_results(statement)
                execution.computed |= statement.keyword in keywords.COMPUTING
            elif isinstance(statement, s.Native):
                if statement.text in _JUMPS:
                    raise _Jump(statement.text)
                matlab_statements.execute(execution, statement)
            elif isinstance(statement, s.Unsupported):
                self._pass_over(statement)
                yield statement
            elif isinstance(statement, s.Broken):
                raise statement.error
            else:
                yield from self._control(statement)

    def _pass_over(self, statement: s.Unsupported) -> None:
        self._passed_over.append(statement.keyword)
        if statement.keyword == "unit_root_vars":
            self.execution.state.options["nocheck"] = s.Option(statement.at, "nocheck")
        if statement.keyword in keywords.LOAD_VALUES:
            self.execution.state.lost["history"] = Unknown(statement.keyword, "lede does not read", statement.at)
        if statement.keyword == "method_of_moments" or "estimated_params" in self._passed_over:
            self._lose_results(statement)

    def _lose_results(self, statement: Stop) -> None:
        """A computation that is not done would have left other values behind."""
        if helper := HELPERS.get(statement.keyword):
            cause = Unknown(statement.keyword, "lede does not do", statement.at)
            invalidate(self.execution, Effects(frozenset(helper.results)), statement.at, cause)

    def _control(self, statement: s.Branches | s.Loop | s.Attempt) -> Iterator[Stop]:
        if isinstance(statement, s.Loop):
            yield from self._loop(statement)
        elif isinstance(statement, s.Branches):
            yield from self._branches(statement)
        else:
            skipped = len(self.execution.skipped)
            failed = False
            self.execution.attempts += 1
            try:
                yield from self._block(statement.body)
            except matlab_statements.Raised:
                failed = True
            finally:
                self.execution.attempts -= 1
            if failed:
                yield from self._block(statement.rescue)
            elif len(self.execution.skipped) > skipped:
                cause = Unknown("try", "may fail in code that lede does not run", statement.at)
                invalidate_all(self.execution, [statement] if statement.rescue else [], cause, statement.at)

    def _value(self, heading: s.Native, as_condition: bool) -> Any:
        try:
            if heading.value is not None and (heading.target is None) == as_condition:
                value = self.execution.in_matlab(heading.value)
                return v.truth(value) if as_condition else value if isinstance(value, list) else v.array(value)
        except FAULTS:
            pass
        raise Unknown(heading.text[:40], "lede cannot evaluate", heading.at)

    def _branches(self, statement: s.Branches) -> Iterator[Stop]:
        for position, (condition, body) in enumerate(statement.arms):
            try:
                holds = condition is None or self._value(condition, as_condition=True)
            except Unknown as cause:
                doubtful = [inner for _, arm in statement.arms[position:] for inner in arm]
                invalidate_all(self.execution, doubtful, cause, statement.at)
                if any(isinstance(inner, s.Native) and inner.text in _JUMPS[:2] for inner in _outside_loops(doubtful)):
                    raise _Jump("break", cause) from None
                return
            if holds:
                yield from self._block(body)
                return

    def _loop(self, loop: s.Loop) -> Iterator[Stop]:
        try:
            for _ in self._rounds(loop):
                self._count(loop.at)
                try:
                    yield from self._block(loop.body)
                except _Jump as jump:
                    if jump.word == "return":
                        raise
                    if jump.cause:
                        raise jump.cause from None
                    if jump.word == "break":
                        break
        except Unknown as cause:
            invalidate_all(self.execution, [loop], cause, loop.at)

    def _rounds(self, loop: s.Loop) -> Iterator[None]:
        if loop.keyword == "while":
            while self._value(loop.heading, as_condition=True):
                yield
            return
        values, target = self._value(loop.heading, as_condition=False), loop.heading.target
        if not isinstance(target, s.Name):
            raise Unknown(loop.heading.text[:40], "lede cannot evaluate", loop.at)
        for item in values.T if isinstance(values, np.ndarray) else values:
            self.execution.state.workspace[target.name] = v.settled(item) if isinstance(values, np.ndarray) else [item]
            yield


def _outside_loops(body: list[s.Statement]) -> Iterator[s.Statement]:
    for statement in body:
        yield statement
        if isinstance(statement, s.Branches):
            yield from _outside_loops([inner for _, arm in statement.arms for inner in arm])
