"""The size and class of a value, conversions between classes, and equality."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    DTYPES,
    INTEGER_CLASSES,
    axes_named,
    converted,
    kept,
    reals,
    requested_class,
    unsupported,
)
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import (
    Cell,
    Container,
    Handle,
    Object,
    Strings,
    Value,
    as_numbers,
    as_text,
    class_of,
    is_text,
    shape_of,
)

FUNCTIONS = Library()
_FAMILIES = {
    "float": ["double", "single"],
    "integer": INTEGER_CLASSES,
    "numeric": ["double", "single", *INTEGER_CLASSES],
}


def _shape(value: Value) -> tuple[int, ...]:
    if isinstance(value, Object) and value.class_name == "containers.Map":
        return int(value.field("Count")), 1
    return shape_of(value)


@FUNCTIONS.add("size", call=True)
def size(call: Call, value: Value, *dimensions: Value) -> Value:
    shape, count = _shape(value), call.nargout
    if dimensions:
        axes = [axis for dimension in dimensions for axis in axes_named(dimension)]
        shape = tuple(shape[axis] if axis < len(shape) else 1 for axis in axes)
    elif count > 1:
        shape = (*(shape + (1,) * count)[: count - 1], math.prod(shape[count - 1 :]))
    if count > 1 or len(shape) == 1:
        return tuple(map(float, shape))
    return np.array([shape], float)


def _add_shape_test(name: str, test: Callable[[tuple[int, ...]], Value]) -> None:
    FUNCTIONS.add(name)(lambda value: test(_shape(value)))


_add_shape_test("length", lambda shape: 0.0 if 0 in shape else float(max(shape)))
_add_shape_test("numel", lambda shape: float(math.prod(shape)))
_add_shape_test("ndims", len)
_add_shape_test("rows", lambda shape: shape[0])
_add_shape_test("height", lambda shape: shape[0])
_add_shape_test("columns", lambda shape: shape[1])
_add_shape_test("width", lambda shape: shape[1])
_add_shape_test("isempty", lambda shape: 0 in shape)
_add_shape_test("isscalar", lambda shape: shape == (1, 1))
_add_shape_test("isvector", lambda shape: len(shape) == 2 and 1 in shape)
_add_shape_test("isrow", lambda shape: len(shape) == 2 and shape[0] == 1)
_add_shape_test("iscolumn", lambda shape: len(shape) == 2 and shape[1] == 1)
_add_shape_test("ismatrix", lambda shape: len(shape) == 2)
_add_shape_test("issquare", lambda shape: len(shape) == 2 and shape[0] == shape[1])
FUNCTIONS.add("size_equal")(lambda *values: len({_shape(value) for value in values}) < 2)


@FUNCTIONS.add("isa")
def isa(value: Value, name: Value) -> bool:
    return class_of(value) in _FAMILIES.get(as_text(name), [as_text(name)])


def _is_array(value: Value) -> bool:
    return isinstance(value, float | bool | complex | str | np.ndarray)


FUNCTIONS.add("class")(class_of)
FUNCTIONS.add("isnumeric")(lambda value: isa(value, "numeric"))
FUNCTIONS.add("isfloat")(lambda value: isa(value, "float"))
FUNCTIONS.add("isinteger")(lambda value: isa(value, "integer"))
FUNCTIONS.add("islogical", "isbool")(lambda value: isa(value, "logical"))
FUNCTIONS.add("isreal")(lambda value: _is_array(value) and not np.iscomplexobj(value))
FUNCTIONS.add("iscomplex")(lambda value: _is_array(value) and np.iscomplexobj(value))
# Sparse matrices are stored in full.
FUNCTIONS.add("issparse")(lambda value: False)
FUNCTIONS.add("full")(lambda value: kept(value) if isinstance(value, np.ndarray) else value)


def _cast(value: Value, dtype: str) -> Value:
    if isinstance(value, Strings):
        raise unsupported("a string converted to a number")
    if isinstance(value, np.ndarray) and value.dtype == dtype:
        return kept(value)
    if dtype == "bool" and np.isnan(reals(value)).any():
        raise MatlabError("NaN cannot be converted to logical")
    return kept(converted(as_numbers(value), dtype))


def _add_conversion(name: str) -> None:
    FUNCTIONS.add(name)(lambda value: _cast(value, DTYPES[name]))


for _name in DTYPES:
    _add_conversion(_name)


@FUNCTIONS.add("cast")
def cast(value: Value, *target: Value) -> Value:
    return _cast(value, requested_class(target)[1])


def _are_equal(a: Value, b: Value, equal_nan: bool) -> bool:
    a, b = known(a), known(b)
    if is_text(a) and is_text(b):
        return as_text(a) == as_text(b)
    if shape_of(a) != shape_of(b):
        return False
    if _is_array(a) and _is_array(b):
        return np.array_equal(as_numbers(a), as_numbers(b), equal_nan)
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_are_equal(a[field], b[field], equal_nan) for field in a)
    if isinstance(a, Container) and (type(a) is type(b) or all(isinstance(side, Cell | Strings) for side in (a, b))):
        return all(_are_equal(left, right, equal_nan) for left, right in zip(a.flat(), b.flat()))
    if isinstance(a, Handle) and isinstance(b, Handle):
        return a is b or (a.text == b.text and "(" not in a.text)
    if isinstance(a, Object) and isinstance(b, Object) and a is not b:
        raise unsupported(f"isequal of a {a.class_name}")
    return a is b


@FUNCTIONS.add("isequal")
def isequal(first: Value, second: Value, *others: Value) -> bool:
    return all(_are_equal(first, other, False) for other in (second, *others))


@FUNCTIONS.add("isequaln", "isequalwithequalnans")
def isequaln(first: Value, second: Value, *others: Value) -> bool:
    return all(_are_equal(first, other, True) for other in (second, *others))
