"""What code can ask about its variables, its inputs and the functions that there are."""

from __future__ import annotations

import os

from lede_cli.matlab import syntax
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.library.system.session import matching
from lede_cli.matlab.machine import Closure
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Cell, Value, as_float, as_int, as_text
from lede_cli.matlab.workspace import Workspace

FUNCTIONS = Library()


def _call_frame(call: Call, name: str) -> Workspace:
    frame = session(call).workspace
    if frame.caller is None:
        raise MatlabError(f"`{name}` is allowed only in a function")
    return frame


def _declared(call: Call, function: Value, part: str) -> int:
    """The number of inputs or outputs, negative if the last takes any number."""
    handle = session(call).handle(function) if isinstance(function, str) else function
    code: object = handle.code if isinstance(handle, Closure) else None
    if isinstance(handle, Closure) and isinstance(code, str):
        code = (callee := handle.scope.find(code)) and callee.code
    if isinstance(code, syntax.Anonymous) and part == "outputs":
        return -1
    if not isinstance(code, syntax.Anonymous | syntax.Function):
        raise Unknown(handle.text, f"lede cannot count the {part} of")
    names = getattr(code, part)
    return -len(names) if names[-1:] in (("varargin",), ("varargout",)) else len(names)


@FUNCTIONS.add("nargin", call=True)
def nargin(call: Call, function: Value = None) -> int:
    return _call_frame(call, "nargin").nargin if function is None else _declared(call, function, "inputs")


@FUNCTIONS.add("nargout", call=True)
def nargout(call: Call, function: Value = None) -> int:
    return _call_frame(call, "nargout").nargout if function is None else _declared(call, function, "outputs")


def _complaint(least: Value, most: Value, count: float, noun: str) -> str:
    if count < as_float(least):
        return f"Not enough {noun} arguments."
    return f"Too many {noun} arguments." if count > as_float(most) else ""


@FUNCTIONS.add("narginchk", call=True)
def narginchk(call: Call, least: Value, most: Value) -> None:
    if message := _complaint(least, most, nargin(call), "input"):
        raise MatlabError(message, "MATLAB:narginchk", True)


@FUNCTIONS.add("nargoutchk", call=True)
def nargoutchk(call: Call, least: Value, most: Value) -> None:
    if message := _complaint(least, most, nargout(call), "output"):
        raise MatlabError(message, "MATLAB:nargoutchk", True)


@FUNCTIONS.add("nargchk")
def nargchk(least: Value, most: Value, count: Value, form: Value = "string") -> Value:
    return _complaint(least, most, as_float(count), "input") or EMPTY


@FUNCTIONS.add("inputname", call=True)
def inputname(call: Call, number: Value) -> str:
    frame = _call_frame(call, "inputname")
    if not 1 <= as_int(number) <= frame.nargin:
        raise MatlabError("there is no input with that number")
    site = frame.called_from
    calls = [
        node.steps[0].arguments
        for node in syntax.walk(site.node if site else ())
        if isinstance(node, syntax.Access) and isinstance(node.base, syntax.Name)
        if isinstance(node.steps[0], syntax.Subscripts)
        if (callee := site.scope.find(node.base.name)) and callee.code is frame.function
    ]
    if len(calls) != 1 or len(calls[0]) != frame.nargin:
        raise Unknown("inputname", "lede cannot tell for this call")
    argument = calls[0][as_int(number) - 1]
    return argument.name if isinstance(argument, syntax.Name) else ""


@FUNCTIONS.add("exist", call=True)
def exist(call: Call, text: Value, kind: Value = "") -> int:
    run, name, wanted = session(call), as_text(text), as_text(kind).lower()
    if wanted not in ("", "var", "file", "dir", "builtin", "class"):
        raise MatlabError(f"`exist` has no kind `{wanted}`")
    if wanted in ("", "var"):
        if (lost := run.workspace.lost) and run.workspace.find(name) is None:
            raise lost
        if isinstance(value := run.workspace.find(name), Unknown):
            raise value  # what was passed over may never have made it
        if value is not None:
            return 1
    if not name or wanted in ("var", "class"):
        return 0
    if wanted in ("", "file") and (run.files.find(name, ("", ".m")) or run.site.scope.local(name)):
        return 2
    if wanted != "builtin" and run.files.is_folder(name):
        return 7
    if wanted != "dir" and run.has_function(name):
        return 2 if wanted == "file" else 5
    return 0


@FUNCTIONS.add("who", call=True)
def who(call: Call, *arguments: Value) -> Cell | None:
    run, patterns = session(call), [as_text(argument) for argument in arguments]
    if run.workspace.lost:
        raise run.workspace.lost
    names = list(run.globals) if patterns[:1] == ["global"] else run.workspace.names()
    patterns = [pattern for pattern in patterns if pattern != "global"]
    if any(pattern.startswith("-") and pattern != "-regexp" for pattern in patterns):
        raise Unknown(f"who {patterns[0]}", "lede does not have")
    found = sorted(matching(names, patterns or ["*"], "-regexp" in patterns))
    if call.nargout:
        return Cell.column(found)
    run.write("Your variables are:\n\n" + "  ".join(found) + "\n\n")
    return None


@FUNCTIONS.add("isglobal", call=True)
def isglobal(call: Call, name: Value) -> bool:
    return session(call).workspace.is_global(as_text(name))


@FUNCTIONS.add("which", call=True)
def which(call: Call, text: Value) -> str:
    run, name = session(call), as_text(text)
    if run.workspace.find(name) is not None:
        return "variable"
    path = run.file_of(name, run.site.scope) or run.files.find(name)
    return path or (f"built-in ({name})" if run.has_function(name) else "")


@FUNCTIONS.add("mfilename", call=True)
def mfilename(call: Call, form: Value = "") -> str:
    path = session(call).site.scope.path
    stem = os.path.splitext(path)[0]
    return {"fullpath": stem, "fullpathext": path}.get(as_text(form), os.path.basename(stem))
