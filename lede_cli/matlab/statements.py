"""Blocks and control flow, compiled to closures. This is where code that cannot be followed is passed over."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from lede_cli.errors import LedeError, LimitError
from lede_cli.matlab import syntax
from lede_cli.matlab.assignments import assignment, evaluation
from lede_cli.matlab.effects import jumps_out
from lede_cli.matlab.exceptions import Failure
from lede_cli.matlab.expressions import condition, one, range_parts
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.indexing import extents, index
from lede_cli.matlab.machine import Scope, Site
from lede_cli.matlab.operators import binary, span, span_length, truth
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Cell, Handle, Object, Value, as_text, is_text, shape_of
from lede_cli.matlab.workspace import Workspace


class Signal(NamedTuple):
    """A `break`, `continue` or `return`. With a `doubt` it may or may not have happened."""

    word: str
    doubt: Unknown | None = None


Run = Callable[[Workspace], Signal | None]


def block(body: syntax.Block, scope: Scope) -> Run:
    machine, budget = scope.machine, scope.machine.budget
    ticks = max(8, 3 + sum(map(_ticks, body)))
    compiled: list[tuple[Site, Run]] = []

    def run(frame: Workspace) -> Signal | None:
        if body and not compiled:
            compiled.extend([(Site(scope, node.offset, node), _statement(node, scope)) for node in body])
        budget.ticks -= ticks
        if budget.ticks < 0:
            budget.spend(0)
        for site, execute in compiled:
            machine.site = site
            try:
                signal = execute(frame)
            except Exception as failure:
                signal = _recovered(site, failure)
            if signal is not None:
                if signal.doubt:
                    machine.spoil(site, body[[each for each, _ in compiled].index(site) + 1 :], signal.doubt)
                return signal
        return None

    return run


def _ticks(node: syntax.Statement) -> int:
    """Those of a statement's own expressions. Its blocks count their own."""
    match node:
        case syntax.Evaluate() | syntax.Assign():
            return 1 + sum(1 for _ in syntax.walk(node))
        case syntax.Choice():
            return 3 + sum(1 for branch in node.branches for _ in syntax.walk(branch.test))
    return 10


def _recovered(site: Site, failure: Exception) -> Signal | None:
    """Pass the statement over, or raise."""
    machine = site.scope.machine
    if isinstance(failure, RecursionError | MemoryError):
        what = "the calls or values are nested too deeply" if isinstance(failure, RecursionError) else "memory ran out"
        raise LimitError(what, site.place) from None
    if isinstance(failure, LimitError) and failure.place is None:
        raise LimitError(failure.message, site.place, failure.details) from None
    if isinstance(failure, MatlabError):
        if not site.scope.forgiving or failure.is_deliberate or machine.attempts:
            raise failure
        failure.stack.append(("", machine.site.place))
        failure = Unknown(_subject(site), f"fails: {failure.message}", None, (), failure.reported())
    elif isinstance(failure, LedeError) or (
        isinstance(machine.site.node, syntax.HostStatement) and type(failure) is not Unknown
    ):
        raise failure
    elif not isinstance(failure, Unknown):
        failure = Unknown(_subject(site), "lede cannot follow")
    return _doubted(site.node, machine.pass_over(site, site.node, failure))


def _subject(site: Site) -> str:
    place = site.place
    return place.text[place.column - 1 :].split(";")[0].strip()[:60]


def _doubted(code: tuple[Any, ...], cause: Unknown) -> Signal | None:
    word = jumps_out(code)
    return Signal(word, cause) if word else None


def _statement(node: syntax.Statement, scope: Scope) -> Run:
    match node:
        case syntax.Assign():
            return assignment(node, scope)
        case syntax.Evaluate():
            return evaluation(node, scope)
        case syntax.Choice():
            return _choice(node, scope)
        case syntax.For():
            return _for(node, scope)
        case syntax.While():
            return _while(node, scope)
        case syntax.Try():
            return _try(node, scope)
        case syntax.Protect():
            return _protect(node, scope)
        case syntax.Declare():
            return _declare(node, scope)
        case syntax.Jump(_, word):
            signal = Signal(word)
            return lambda frame: signal

    def execute(frame: Workspace) -> None:
        if scope.host is None:
            raise MatlabError("syntax error: did not expect a control character")
        scope.host.execute(node.offset)

    return execute


def _choice(node: syntax.Choice, scope: Scope) -> Run:
    machine = scope.machine
    subject_of = None if node.subject is None else one(node.subject, scope)
    compile_test = one if subject_of else condition
    branches = [
        (Site(scope, at, test), compile_test(test, scope), block(body, scope)) for at, test, body in node.branches
    ]
    otherwise = block(node.otherwise, scope) if node.otherwise else None

    def choose(frame: Workspace) -> Signal | None:
        subject = subject_of(frame) if subject_of else None
        for site, test, body in branches:
            machine.site = site
            if test(frame) if subject is None else _matches(subject, test(frame)):
                return body(frame)
        return otherwise(frame) if otherwise else None

    return choose


def _matches(subject: Value, case: Value) -> bool:
    if isinstance(known(case), Cell):
        return any(_matches(subject, each) for each in case.flat())
    if is_text(subject) or is_text(case):
        return is_text(subject) and is_text(case) and as_text(subject) == as_text(case)
    if not math.prod(shape_of(subject)):
        return not math.prod(shape_of(case))
    return shape_of(subject) == shape_of(case) and truth(binary("==", subject, case))


def _after_loop(site: Site, signal: Signal) -> Signal | None:
    """What a loop passes on when a jump ends it."""
    if signal.doubt:
        site.scope.machine.spoil(site, site.node, signal.doubt)
        return _doubted(site.node, signal.doubt)
    return signal if signal.word == "return" else None


def _for(node: syntax.For, scope: Scope) -> Run:
    name, body, site = node.target.name, block(node.body, scope), Site(scope, node.offset, node)
    source = node.values
    while isinstance(source, syntax.Group):
        source = source.inner
    parts = range_parts(source, scope) if isinstance(source, syntax.Range) else [one(source, scope)]

    def loop(frame: Workspace) -> Signal | None:
        values = [part(frame) for part in parts]
        turns = _counted(*values) if len(values) == 3 else _columns(values[0])
        is_empty = True
        for value in turns:
            is_empty = False
            if frame.pinned or name in frame.linked:
                frame.set(name, value)
            else:
                frame.variables[name] = value
            signal = body(frame)
            if signal is not None and (signal.word != "continue" or signal.doubt):
                return _after_loop(site, signal)
        if is_empty:
            frame.set(name, span(*values) if len(values) == 3 else values[0])
        return None

    return loop


def _counted(start: Value, step: Value, stop: Value) -> Iterable[Value]:
    """A range of whole numbers is never made, so it may be endless."""
    if type(start) is type(step) is type(stop) is float and start.is_integer() and step.is_integer() and stop == stop:
        length = span_length(start, step, stop)
        return itertools.islice(itertools.count(start, step), int(min(length, 2**62)))
    return _columns(span(start, step, stop))


def _columns(value: Value) -> Iterable[Value]:
    if isinstance(value, Handle | Object):
        return [value]
    rows, columns = extents(shape_of(value), 2)
    return (index(value, [float(at + 1)] if rows == 1 else [":", float(at + 1)]) for at in range(columns))


def _while(node: syntax.While, scope: Scope) -> Run:
    test, body, site = condition(node.test, scope), block(node.body, scope), Site(scope, node.offset, node)
    machine, ticks = scope.machine, sum(1 for _ in syntax.walk(node.test))

    def loop(frame: Workspace) -> Signal | None:
        goes_on = node.is_until or test(frame)
        while goes_on:
            signal = body(frame)
            if signal is not None and (signal.word != "continue" or signal.doubt):
                return _after_loop(site, signal)
            machine.site = site
            machine.budget.ticks -= ticks
            goes_on = test(frame) is not node.is_until
        return None

    return loop


def _try(node: syntax.Try, scope: Scope) -> Run:
    machine, site = scope.machine, Site(scope, node.offset, node)
    parts = [block((statement,), scope) for statement in node.body]
    handler = block(node.handler, scope)

    def attempt(frame: Workspace) -> Signal | None:
        skips = machine.skips
        machine.attempts += 1
        try:
            for count, part in enumerate(parts):
                try:
                    signal = part(frame)
                except MatlabError as error:
                    if machine.skips == skips:
                        error.stack.append((frame.function.name if frame.function else "", machine.site.place))
                        machine.last_error = caught = error.with_traceback(None)
                        break
                    signal = None
                if machine.skips != skips:
                    # What was passed over might have failed, so it is not known how much more would run.
                    rest = (node.body[count:], node.handler, node.target or ())
                    machine.spoil(site, rest, machine.last_skip)
                    return _doubted(rest, machine.last_skip)
                if signal is not None:
                    return signal
            else:
                return None
        finally:
            machine.attempts -= 1
        if node.target:
            frame.set(node.target.name, Failure(caught))
        return handler(frame)

    return attempt


def _protect(node: syntax.Protect, scope: Scope) -> Run:
    body, cleanup = block(node.body, scope), block(node.cleanup, scope)

    def protect(frame: Workspace) -> Signal | None:
        try:
            signal = body(frame)
        except MatlabError:
            site = scope.machine.site
            cleanup(frame)
            scope.machine.site = site
            raise
        return cleanup(frame) or signal

    return protect


def _declare(node: syntax.Declare, scope: Scope) -> Run:
    names = [(name, None if value is None else one(value, scope)) for name, value in node.names]

    def declare(frame: Workspace) -> None:
        if node.word == "persistent" and frame.function is None:
            raise MatlabError("`persistent` is allowed only in a function")
        store = frame.globals if node.word == "global" else frame.persistent
        for name, first_value in names:
            is_new = name not in store
            frame.link(name, store)
            if is_new and first_value:
                frame.set(name, first_value(frame))

    return declare
