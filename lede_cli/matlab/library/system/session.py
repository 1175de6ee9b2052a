"""What scripts open with: clearing variables, and settings of the console."""

from __future__ import annotations

import fnmatch
import re
import time
from collections.abc import Sequence

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_float, as_text

FUNCTIONS = Library()
_EVERYTHING = ("all", "-all", "-a", "classes")


@FUNCTIONS.add(*"clc home format pause more pkg diary beep echo rehash dbstop dbclear profile pack".split())
@FUNCTIONS.add(
    *"page_screen_output page_output_immediately output_precision commandwindow snapnow debug debug_on_error".split()
)
def console_setting(*arguments: Value) -> None:
    """lede has no console to set up or wait at."""


def matching(names: Sequence[str], patterns: Sequence[str], is_regular: bool = False) -> list[str]:
    if is_regular:
        return [name for name in names if any(re.search(pattern, name) for pattern in patterns)]
    return [name for name in names if any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)]


def _chosen(names: Sequence[str], words: Sequence[str]) -> list[str]:
    """Those that match the words before `-except`, or all if there are none, less those that match the rest."""
    groups: list[list[str]] = [[], []]
    is_exception = is_regular = False
    for word in words:
        if word in ("-except", "-x", "-exclusive"):
            is_exception, is_regular = True, False
        elif word in ("-regexp", "-r"):
            is_regular = True
        elif word.startswith("-"):
            raise Unknown(f"clear {word}", "lede does not have")
        else:
            groups[is_exception] += matching(names, [word], is_regular) or [""]
    return [name for name in names if (name in groups[0] or not groups[0]) and name not in groups[1]]


def _clear_variables(call: Call, words: list[str], is_global: bool) -> None:
    run = session(call)
    frame = run.workspace
    for name in _chosen(list(run.globals) if is_global else frame.names(), words):
        if is_global and name not in run.base.pinned:
            del run.globals[name]
        if not is_global or frame.is_global(name):
            frame.remove(name)
    if not words and not is_global:
        frame.lost = None


@FUNCTIONS.add("clear", call=True, effects=["*"])
def clear(call: Call, *arguments: Value) -> None:
    words = [as_text(argument) for argument in arguments]
    first = words[0] if words else ""
    if first in ("functions", "-functions", "-f", *_EVERYTHING):
        session(call).forget_persistent()
        if first in _EVERYTHING:
            _clear_variables(call, [], True)
            _clear_variables(call, [], False)
    elif first in ("global", "-global", "-g", "variables", "-variables", "-v"):
        _clear_variables(call, words[1:], "g" in first)
    else:
        _clear_variables(call, words, False)
        for word in words:
            session(call).forget_persistent(word)


@FUNCTIONS.add("clearvars", call=True, effects=["*"])
def clearvars(call: Call, *arguments: Value) -> None:
    words = [as_text(argument) for argument in arguments]
    _clear_variables(call, [word for word in words if word != "-global"], "-global" in words)


class _Warnings:
    def __init__(self) -> None:
        self.states = {"all": "on"}
        self.last = ("", "")


def message_of(call: Call, arguments: Sequence[Value]) -> tuple[str, str]:
    """The message and identifier that `error` or `warning` is given."""
    first = as_text(arguments[0])
    if len(arguments) == 1:
        return first, ""
    identifier = first if re.fullmatch(r"[\w-]+(:[\w-]+)+", first) else ""
    return as_text(call.runtime.call("sprintf", arguments[bool(identifier) :])[0]), identifier


@FUNCTIONS.add("warning", call=True)
def warning(call: Call, *arguments: Value) -> Value:
    record = call.runtime.shared(_Warnings)
    if arguments and isinstance(arguments[0], dict):
        arguments = (arguments[0]["state"], arguments[0]["identifier"])
    word = as_text(arguments[0]) if arguments else "query"
    if word in ("on", "off", "query"):
        name = as_text(arguments[1]) if arguments[1:] else "all"
        before = {"identifier": name, "state": record.states.get(name, record.states["all"])}
        if word != "query":
            record.states = {**({} if name == "all" else record.states), name: word}
        return before if call.nargout else None
    if word == "error":
        raise Unknown("warning('error')", "lede does not have")
    message, identifier = record.last = message_of(call, arguments)
    if message and record.states.get(identifier, record.states["all"]) == "on":
        call.runtime.write(f"Warning: {message.rstrip()}\n", True)
    return None


@FUNCTIONS.add("lastwarn", call=True)
def lastwarn(call: Call, *arguments: Value) -> tuple[str, str]:
    record = call.runtime.shared(_Warnings)
    before = record.last
    if arguments:
        record.last = (as_text(arguments[0]), as_text(arguments[1]) if arguments[1:] else "")
    return before


class _Stopwatch:
    started: float | None = None


@FUNCTIONS.add("tic", call=True)
def tic(call: Call) -> float | None:
    now = float(time.monotonic_ns() // 1000)
    if call.nargout:
        return now
    call.runtime.shared(_Stopwatch).started = now
    return None


@FUNCTIONS.add("toc", call=True)
def toc(call: Call, start: Value = None) -> float | None:
    started = call.runtime.shared(_Stopwatch).started if start is None else as_float(start)
    if started is None:
        raise MatlabError("`toc` needs an earlier `tic`")
    seconds = (time.monotonic_ns() // 1000 - started) / 1e6
    if call.nargout:
        return seconds
    call.runtime.write(f"Elapsed time is {seconds:.6f} seconds.\n")
    return None
