"""The operators and brackets, called by name."""

from __future__ import annotations

import functools

from lede_cli.matlab.joining import concatenate
from lede_cli.matlab.library.numbers._arguments import axes_named, broadcast, reals
from lede_cli.matlab.operators import binary, span, unary
from lede_cli.matlab.runtime import Call, Exact, Library
from lede_cli.matlab.values import Value, as_array, tidied

FUNCTIONS = Library()
_BINARY = {
    "plus": "+",
    "minus": "-",
    "times": ".*",
    "mtimes": "*",
    "rdivide": "./",
    "ldivide": ".\\",
    "mrdivide": "/",
    "mldivide": "\\",
    "power": ".^",
    "mpower": "^",
    "eq": "==",
    "ne": "~=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "and": "&",
    "or": "|",
}
_UNARY = {"uminus": "-", "uplus": "+", "not": "~", "transpose": ".'", "ctranspose": "'"}


def _apply_binary(symbol: str, a: Value, b: Value) -> Exact:
    return Exact(binary(symbol, a, b))


def _apply_unary(symbol: str, a: Value) -> Exact:
    return Exact(unary(symbol, a))


for _name, _symbol in _BINARY.items():
    FUNCTIONS.add(_name)(functools.partial(_apply_binary, _symbol))
for _name, _symbol in _UNARY.items():
    FUNCTIONS.add(_name)(functools.partial(_apply_unary, _symbol))

FUNCTIONS.add("xor")(lambda a, b: binary("~=", unary("~", a), unary("~", b)))
FUNCTIONS.add("realpow")(lambda a, b: reals(binary(".^", a, b)))
FUNCTIONS.add("horzcat")(lambda *values: Exact(concatenate(1, list(values))))
FUNCTIONS.add("vertcat")(lambda *values: Exact(concatenate(0, list(values))))
FUNCTIONS.add("cat")(lambda dimension, *values: Exact(concatenate(axes_named(dimension)[0], list(values))))


@FUNCTIONS.add("colon")
def colon(start: Value, second: Value, stop: Value = None) -> Exact:
    return Exact(span(start, 1.0, second) if stop is None else span(start, second, stop))


@FUNCTIONS.add("bsxfun", call=True)
def bsxfun(call: Call, function: Value, a: Value, b: Value) -> Exact:
    expanded = broadcast(as_array(a), as_array(b), runtime=call.runtime)
    return Exact(call.runtime.call(function, [tidied(array.copy()) for array in expanded])[0])
