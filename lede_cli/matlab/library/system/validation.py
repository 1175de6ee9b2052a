"""`validateattributes`, and the `mustBe...` functions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import unsupported, vector
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Cell, Value, as_float, as_text, as_texts, shape_of

FUNCTIONS = Library()
_OF_NUMBERS: dict[str, Callable[[Array], Value]] = {
    "positive": lambda x: ~(x <= 0),
    "negative": lambda x: x < 0,
    "nonnegative": lambda x: ~(x < 0),
    "nonpositive": lambda x: x <= 0,
    "nonzero": lambda x: x != 0,
    "finite": np.isfinite,
    "nonnan": lambda x: ~np.isnan(x),
    "real": np.isreal,
    "integer": lambda x: x % 1 == 0,
    "even": lambda x: x % 2 == 0,
    "odd": lambda x: x % 2 == 1,
    "binary": lambda x: (x == 0) | (x == 1),
    "increasing": lambda x: np.diff(x) > 0,
    "decreasing": lambda x: np.diff(x) < 0,
    "nondecreasing": lambda x: np.diff(x) >= 0,
    "nonincreasing": lambda x: np.diff(x) <= 0,
}
_OF_SHAPE: dict[str, Callable[[tuple[int, ...]], bool]] = {
    "scalar": lambda shape: shape == (1, 1),
    "vector": lambda shape: len(shape) == 2 and 1 in shape,
    "row": lambda shape: shape[:-1] == (1,),
    "column": lambda shape: shape[1:] == (1,),
    "2d": lambda shape: len(shape) == 2,
    "3d": lambda shape: len(shape) <= 3,
    "square": lambda shape: shape[:1] == shape[1:],
    "nonempty": lambda shape: 0 not in shape,
}
_WITH_BOUND: dict[str, Callable[[Value, Value], Value]] = {
    ">": lambda x, bound: vector(x) > as_float(bound),
    ">=": lambda x, bound: vector(x) >= as_float(bound),
    "<": lambda x, bound: vector(x) < as_float(bound),
    "<=": lambda x, bound: vector(x) <= as_float(bound),
    "numel": lambda x, bound: np.prod(shape_of(x)) == bound,
    "nrows": lambda x, bound: shape_of(x)[0] == bound,
    "ncols": lambda x, bound: shape_of(x)[1] == bound,
    "size": lambda x, bound: len(shape_of(x)) == bound.size and (np.isnan(bound) | (bound == shape_of(x))),
}


def _require(holds: Value, quality: str) -> None:
    if not np.all(holds):
        raise MatlabError(f"expected the input to be {quality}", "MATLAB:validators", True)


def _check(value: Value, *attributes: Value) -> None:
    rest = list(attributes)
    while rest:
        word = as_text(rest.pop(0)).lower()
        if word in _WITH_BOUND:
            bound = rest.pop(0)
            _require(_WITH_BOUND[word](value, bound), " ".join([word, *(f"{each:g}" for each in vector(bound))]))
        elif word in _OF_SHAPE:
            _require(_OF_SHAPE[word](shape_of(value)), word)
        elif word in _OF_NUMBERS:
            _require(_OF_NUMBERS[word](vector(value)), word)
        else:
            raise unsupported(f"the attribute '{word}'")


@FUNCTIONS.add("validateattributes", call=True)
def validateattributes(call: Call, value: Value, classes: Value, attributes: Value, *naming: Value) -> None:
    names = as_texts(classes)
    _require(not names or any(call.runtime.call("isa", [value, name])[0] for name in names), " or ".join(names))
    _check(value, *(attributes.flat() if isinstance(attributes, Cell) else as_texts(attributes)))


def _add_validator(name: str, word: str) -> None:
    FUNCTIONS.add(f"mustBe{name}")(lambda value, *bound: _check(value, word, *bound))


for _name in "Positive Negative Nonnegative Nonpositive Nonzero Finite NonNan Real Integer Vector Nonempty".split():
    _add_validator(_name, _name)
for _name, _word in {"GreaterThan": ">", "GreaterThanOrEqual": ">=", "LessThan": "<", "LessThanOrEqual": "<="}.items():
    _add_validator(_name, _word)


@FUNCTIONS.add("mustBeNumeric", call=True)
def must_be_numeric(call: Call, value: Value) -> None:
    _require(call.runtime.call("isnumeric", [value])[0], "numeric")


@FUNCTIONS.add("mustBeMember", call=True)
def must_be_member(call: Call, value: Value, allowed: Value) -> None:
    _require(call.runtime.call("ismember", [value, allowed])[0], "one of the allowed values")
