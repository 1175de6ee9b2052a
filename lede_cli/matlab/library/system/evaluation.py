"""Running text, scripts and handles."""

from __future__ import annotations

import os
import re

from lede_cli.matlab.cleanups import Cleanup
from lede_cli.matlab.faults import Exit, MatlabError
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.runtime import Call, Exact, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Handle, Value, as_int, as_text, as_texts, class_of
from lede_cli.matlab.workspace import Workspace

FUNCTIONS = Library()


def _evaluated(call: Call, frame: Workspace, text: Value, fallback: Value) -> tuple[Exact, ...]:
    run = session(call)
    code = "\n".join(as_texts(text))
    if fallback is not None:
        skips = run.skips
        run.attempts += 1
        try:
            values = run.evaluate_in(frame, code, call.nargout)
        except MatlabError as error:
            values, run.last_error, code = None, error, as_text(fallback)
        finally:
            run.attempts -= 1
        if run.skips != skips:
            raise run.last_skip
        if values is not None:
            return tuple(map(Exact, values))
    return tuple(map(Exact, run.evaluate_in(frame, code, call.nargout)))


@FUNCTIONS.add("eval", call=True, effects=["*"])
def evaluate(call: Call, text: Value, fallback: Value = None) -> tuple[Exact, ...]:
    return _evaluated(call, session(call).workspace, text, fallback)


@FUNCTIONS.add("evalc", call=True, effects=["*"])
def evalc(call: Call, text: Value) -> tuple[Value, ...]:
    run = session(call)
    skips = run.skips
    with run.capturing() as printed:
        values = _evaluated(call._replace(nargout=max(call.nargout - 1, 0)), run.workspace, text, None)
    return ("".join(printed) if run.skips == skips else run.last_skip, *values)


def _workspace(call: Call, which: Value) -> Workspace:
    run = session(call)
    if as_text(which) not in ("base", "caller"):
        raise MatlabError("the workspace must be 'base' or 'caller'")
    return run.base if as_text(which) == "base" else run.workspace.caller or run.base


@FUNCTIONS.add("evalin", call=True, effects=["*"])
def evalin(call: Call, which: Value, text: Value, fallback: Value = None) -> tuple[Exact, ...]:
    return _evaluated(call, _workspace(call, which), text, fallback)


@FUNCTIONS.add("assignin", call=True, effects=["*"], unknown=True)
def assignin(call: Call, which: Value, name: Value, value: Value) -> None:
    if not as_text(name).isidentifier():
        raise MatlabError(f"`{as_text(name)}` is not a valid name for a variable")
    _workspace(call, which).set(as_text(name), value)


def _script(call: Call, name: Value) -> str:
    if (path := call.runtime.files.find(as_text(name), (".m", ""))) is None:
        raise MatlabError(f"there is no script `{as_text(name)}`", "MATLAB:run:FileNotFound")
    return path


@FUNCTIONS.add("run", call=True, effects=["*"])
def run_script(call: Call, name: Value) -> None:
    """A script that is named with its folder runs in that folder."""
    files, path = call.runtime.files, _script(call, name)
    home = files.cwd
    folder = os.path.dirname(path) if re.search(r"[/\\]", as_text(name)) else home
    files.cd(folder)
    try:
        session(call).call_file(path, [], 0)
    finally:
        if files.cwd == folder:
            files.cd(home)


@FUNCTIONS.add("source", call=True, effects=["*"])
def source(call: Call, name: Value) -> None:
    session(call).call_file(_script(call, name), [], 0)


@FUNCTIONS.add("feval", call=True)
def feval(call: Call, function: Value, *arguments: Value) -> tuple[Exact, ...]:
    return tuple(map(Exact, call.runtime.call(function, arguments, call.nargout)))


@FUNCTIONS.add("str2func", "fcnchk", call=True)
def str2func(call: Call, text: Value) -> Handle:
    return text if isinstance(text, Handle) else session(call).handle(as_text(text))


@FUNCTIONS.add("onCleanup", call=True)
def on_cleanup(call: Call, task: Value) -> Cleanup:
    cleanup = Cleanup(str2func(call, task), call.runtime)
    session(call).workspace.cleanups += (cleanup,)
    return cleanup


@FUNCTIONS.add("func2str")
def func2str(handle: Value) -> str:
    if not isinstance(handle, Handle):
        raise MatlabError(f"expected a function handle, but got a {class_of(handle)}")
    return handle.text


@FUNCTIONS.add("is_function_handle")
def is_function_handle(value: Value) -> bool:
    return isinstance(value, Handle)


@FUNCTIONS.add("inline", call=True)
def inline(call: Call, formula: Value, *names: Value) -> Handle:
    text = as_text(formula)
    if len(names) == 1 and isinstance(names[0], float):
        call.runtime.spend(as_int(names[0]))
        inputs = ["x", *(f"P{count + 1}" for count in range(as_int(names[0])))]
    else:
        found = set(re.findall(r"(?<![\w.])[A-Za-z]\w*+(?!\s*\()", text)) - {"i", "j", "pi", "eps", "Inf", "NaN"}
        inputs = [as_text(name) for name in names] or sorted(found) or ["x"]
    return session(call).handle(f"@({','.join(inputs)}) {text}")


@FUNCTIONS.add("exit", "quit")
def leave(*arguments: Value) -> None:
    raise Exit(as_int(arguments[0]) if arguments and isinstance(arguments[0], float) else 0)


def _refuse(names: str, why: str, effects: tuple[str, ...] = ()) -> None:
    for name in names.split():

        def refuse(*arguments: Value, name: str = name) -> None:
            raise Unknown(name, why)

        FUNCTIONS.add(name, effects=effects)(refuse)


_refuse("input menu inputdlg questdlg uigetfile uigetdir", "asks a question, and lede runs with no one to answer")
_refuse("keyboard", "waits for typed commands, and lede runs with no one to type them", ("*",))
_refuse("system unix dos shell_cmd popen popen2 perl winopen mex", "would run a program, and lede never allows that")
_refuse("web urlread urlwrite webread websave webwrite ftp sendmail", "needs the network, and lede never allows that")
_refuse("python pyrun pyrunfile pyenv", "needs Python, and lede never lets MATLAB code reach that")
_refuse("javaObject javaMethod javaaddpath", "needs Java, and lede never lets MATLAB code reach that")
