"""Raising errors, and asking about them."""

from __future__ import annotations

from lede_cli.matlab.exceptions import Failure
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.library.system.session import message_of
from lede_cli.matlab.operators import truth
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_text, is_text, shape_of

FUNCTIONS = Library()


@FUNCTIONS.add("error", call=True, unknown=True)
def error(call: Call, first: Value, *rest: Value) -> None:
    """An empty message is no error. One whose details are unknown still stops the code."""
    if isinstance(first, Failure):
        first.throw()
    if isinstance(first, dict):
        message, identifier = as_text(first.get("message", "")), as_text(first.get("identifier", ""))
    elif any(isinstance(each, Unknown) for each in (first, *rest)):
        message, identifier = first if isinstance(first, str) else "its message is unknown", ""
    elif 0 in shape_of(first):
        return
    else:
        message, identifier = message_of(call, (first, *rest))
    if message:
        raise MatlabError(message.rstrip("\n"), identifier, True)


@FUNCTIONS.add("assert", call=True)
def assertion(call: Call, condition: Value, *message: Value) -> None:
    if message and not is_text(message[0]):
        raise Unknown("assert", "lede does not have in Octave's form, with an expected value")
    if not truth(condition):
        error(call, *(message or ["Assertion failed."]))


@FUNCTIONS.add("MException", call=True)
def exception(call: Call, identifier: Value, *message: Value) -> Failure:
    return Failure(MatlabError(as_text(call.runtime.call("sprintf", message)[0]), as_text(identifier), True))


@FUNCTIONS.add("throw", "rethrow", "throwAsCaller", call=True)
def throw(call: Call, failure: Value) -> None:
    if not isinstance(failure, Failure | dict):
        raise MatlabError("only an MException can be thrown")
    error(call, failure)


@FUNCTIONS.add("getReport")
def report(failure: Failure, *style: Value) -> str:
    return known(failure).error.message


@FUNCTIONS.add("lasterr", call=True)
def lasterr(call: Call) -> tuple[str, str]:
    last = session(call).last_error
    return (last.message, last.identifier) if last else ("", "")


@FUNCTIONS.add("lasterror", call=True)
def lasterror(call: Call) -> dict[str, Value]:
    return dict(zip(("message", "identifier"), lasterr(call)))


@FUNCTIONS.add("print_usage")
def print_usage() -> None:
    raise MatlabError("invalid call to the function", "Octave:invalid-fun-call", True)
