"""The forms of argument that many functions share: sizes, dimensions, option words and classes."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.runtime import Exact, Runtime
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import (
    Container,
    Structs,
    Value,
    as_array,
    as_numbers,
    as_text,
    boxed,
    is_text,
    settled,
    shape_of,
    tidied,
)

EPSILON = 2.0**-52
INTEGER_CLASSES = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
DTYPES = {"double": "float64", "single": "float32", "logical": "bool"} | {name: name for name in INTEGER_CLASSES}


def unsupported(form: str) -> Unknown:
    return Unknown(form, "lede does not have")


def is_empty(value: Value) -> bool:
    """Also true of an argument that was left out."""
    return value is None or 0 in shape_of(value)


def is_vector(array: Array) -> bool:
    return array.ndim == 2 and 1 in array.shape


def reals(value: Value) -> Array:
    if (array := as_numbers(value)).dtype.kind == "c":
        raise MatlabError("expected real numbers")
    return array


def vector(value: Value) -> Array:
    return as_numbers(value).ravel("F")


def matrix(value: Value) -> Array:
    if (array := as_numbers(value)).ndim > 2:
        raise MatlabError("expected a matrix, but got an array with more dimensions")
    return array


def square(value: Value) -> Array:
    rows, columns = (array := matrix(value)).shape
    if rows != columns:
        raise MatlabError(f"expected a square matrix, but got one of size {rows}x{columns}")
    return array


def whole_numbers(value: Value) -> list[int]:
    numbers = [value] if type(value) is float else reals(value).ravel("F").tolist()
    if not all(number.is_integer() for number in numbers):
        raise MatlabError("expected whole numbers")
    return [int(number) for number in numbers]


def broadcast(*arrays: Array, runtime: Runtime | None = None) -> Sequence[Array]:
    """Expanded to one size. MATLAB lines up the first axes, and numpy the last."""
    axes = max(array.ndim for array in arrays)
    try:
        expanded = np.broadcast_arrays(*[with_axes(array, axes) for array in arrays])
    except ValueError:
        raise MatlabError("the arrays have incompatible sizes") from None
    if runtime:
        runtime.allocate(*expanded[0].shape)
    return expanded


def with_axes(array: Array, count: int) -> Array:
    return array.reshape(array.shape + (1,) * (count - array.ndim))


def split_words(name: str, arguments: Sequence[Value], allowed: Collection[str]) -> tuple[list[Value], set[str]]:
    """The arguments that are not text, and those that are, in lower case."""
    words = {as_text(argument).lower() for argument in arguments if is_text(argument)}
    if strange := sorted(words.difference(allowed)):
        raise unsupported(f"{name}(..., '{strange[0]}')")
    return [argument for argument in arguments if not is_text(argument)], words


def named_options(name: str, arguments: Sequence[Value], allowed: Collection[str]) -> dict[str, Value]:
    """Pairs of a name and a value."""
    if len(arguments) % 2:
        raise unsupported(f"{name} with these options")
    split_words(name, arguments[::2], allowed)
    return {as_text(key).lower(): value for key, value in zip(arguments[::2], arguments[1::2])}


def requested_shape(runtime: Runtime, sizes: Sequence[Value]) -> tuple[int, ...]:
    """From `(n)`, `(m, n, ...)` or `([m n ...])`."""
    shape = [max(size, 0) for argument in sizes for size in whole_numbers(argument) or [0]] or [1]
    if len(sizes) > 1 and len(shape) != len(sizes):
        raise MatlabError("each size must be one number")
    if len(shape) == 1:
        shape *= 2
    runtime.allocate(*shape)
    return tuple(shape)


def requested_class(arguments: Sequence[Value], default: str = "float64") -> tuple[Sequence[Value], Any]:
    """Takes a final `'int8'` or `'like', x` from the sizes."""
    if len(arguments) > 1 and is_text(arguments[-2]) and as_text(arguments[-2]) == "like":
        return arguments[:-2], as_array(arguments[-1]).real.dtype
    if arguments and is_text(arguments[-1]):
        return arguments[:-1], class_named(arguments[-1])
    return arguments, default


def class_named(name: Value) -> str:
    if as_text(name) not in DTYPES:
        raise unsupported(f"the class '{as_text(name)}'")
    return DTYPES[as_text(name)]


def first_long_axis(shape: Sequence[int]) -> int:
    return next((axis for axis, size in enumerate(shape) if size != 1), 0)


def axes_named(dimensions: Value) -> list[int]:
    numbers = whole_numbers(dimensions)
    if not numbers or min(numbers) < 1:
        raise MatlabError("a dimension must be a positive whole number")
    return [number - 1 for number in numbers]


def along(array: Array, dimension: Value = None) -> tuple[Array, int]:
    """The axis to work along, and the array with enough axes to have it."""
    if is_empty(dimension):
        return array, first_long_axis(array.shape)
    (axis,) = axes_named(dimension)
    return with_axes(array, axis + 1), axis


def to_reduce(array: Array, dimensions: Sequence[Value], words: Collection[str] = ()) -> tuple[Array, int]:
    """As `along`. Several dimensions, or 'all', are merged into one axis, and `[]` counts as a column."""
    if "all" in words or (array.shape == (0, 0) and not dimensions):
        return array.reshape(-1, 1, order="F"), 0
    (dimension,) = dimensions or [None]
    if is_empty(dimension) or len(axes := sorted(axes_named(dimension))) == 1:
        return along(array, dimension)
    array = with_axes(array, axes[-1] + 1)
    shape = [1 if axis in axes else size for axis, size in enumerate(array.shape)]
    shape[axes[0]] = math.prod(array.shape[axis] for axis in axes)
    return np.moveaxis(array, axes, range(axes[0], axes[0] + len(axes))).reshape(shape, order="F"), axes[0]


def rounded(numbers: Array) -> Array:
    """Halves go away from zero."""
    whole = np.trunc(numbers)
    return np.where(np.abs(numbers - whole) >= 0.5, whole + np.sign(numbers), whole)


def converted(numbers: Array, dtype: Any) -> Array:
    """Integers round and saturate."""
    target = np.dtype(dtype)
    if numbers.dtype.kind == "c":
        if target.kind not in "fc":
            raise unsupported("complex integers")
        return numbers.astype(np.result_type(target, np.complex64))
    if target.kind not in "iu":
        return numbers.astype(target)
    limits = np.iinfo(target)
    whole = np.maximum(np.nan_to_num(rounded(numbers.astype(float))), limits.min)
    is_over = whole >= limits.max
    return np.where(is_over, target.type(limits.max), np.where(is_over, 0, whole).astype(target))


def kept(array: Array) -> Value:
    """An output whose class must stay, even if it is int64."""
    return Exact(tidied(array)) if array.dtype == np.intp else array


def in_class_of(result: Array, *sources: Value) -> Value:
    """A result computed in doubles, put back in the integer or single class of its inputs."""
    narrow = [source.dtype for source in sources if isinstance(source, np.ndarray) and source.dtype.char not in "dD?U"]
    if not narrow:
        return result
    return kept(converted(np.asarray(result), min(narrow, key=lambda dtype: dtype.kind not in "iu").type(0).real.dtype))


def elements(value: Value) -> Array:
    """Any value as an array that can be rearranged."""
    if isinstance(value, Container):
        return value.items
    return as_array(value) if isinstance(value, np.ndarray | float | bool | complex | str) else boxed([value])


def rebuilt(original: Value, array: Array) -> Value:
    """As `like`, for a function's output."""
    return like(original, array) if array.dtype == object else kept(array)


def like(original: Value, array: Array) -> Value:
    """The rearranged `elements` of a value, or some of them, as a value of its kind."""
    if array.dtype != object:
        return tidied(array)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    if isinstance(original, dict | Structs):
        return settled(Structs(array, list(original) if isinstance(original, dict) else original.fields))
    if isinstance(original, Container):
        return type(original)(array)
    if array.size != 1:
        raise unsupported("an array of handles")
    return original


def oriented_like(numbers: Array, model: Array) -> Array:
    """A row if the model is one, and otherwise a column."""
    return numbers.reshape((1, -1) if model.shape[0] == 1 else (-1, 1))
