"""MATLAB's values in Python. Whoever holds a value may rely on it never changing.

| MATLAB | Python |
| --- | --- |
| one double, complex double or logical | `float`, `complex`, `bool` |
| other numbers or logicals | a numpy array of 2 or more axes: float64, complex128, bool, float32 or an integer type |
| a row of characters, or `''` | `str` |
| any other character array | a numpy array of dtype `<U1` |
| a string array, `"a"` included | `Strings` |
| a cell array | `Cell` |
| one struct | `dict` |
| any other struct array | `Structs` |
| a function handle | `Handle` |
| a graphics handle, a map and their kin | `Object` |

A variable, a field or a cell may hold an `Unknown` in place of a value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.unknown import Unknown, known

Value = Any
EMPTY = np.zeros((0, 0))


def boxed(items: Iterable[Value], shape: Sequence[int] | None = None) -> Array:
    """An object array, filled down its columns. With no shape it is a row."""
    listed = list(items)
    box = np.empty(len(listed), object)
    for position, item in enumerate(listed):
        box[position] = item
    return box.reshape((1, len(listed)) if shape is None else tuple(shape), order="F")


class Container:
    """`items` is an object array of 2 or more axes."""

    __slots__ = ("items",)

    def __init__(self, items: Array) -> None:
        self.items = items

    def flat(self) -> list[Value]:
        return self.items.ravel("F").tolist()


class Cell(Container):
    __slots__ = ()

    @classmethod
    def row(cls, items: Iterable[Value]) -> Cell:
        return cls(boxed(items))

    @classmethod
    def column(cls, items: Iterable[Value]) -> Cell:
        return cls(boxed(items).T)


class NameList(Cell):
    """A column of names that is also read as the rows of a character matrix: `names(2, :)` is text."""

    __slots__ = ()


class Strings(Container):
    """Each item is a `str`."""

    __slots__ = ()

    @classmethod
    def of(cls, text: str) -> Strings:
        return cls(boxed([text]))


class Structs(Container):
    """Each item is a dict with the keys `fields`, in that order."""

    __slots__ = ("fields",)

    def __init__(self, items: Array, fields: Sequence[str]) -> None:
        super().__init__(items)
        self.fields = tuple(fields)


class Handle:
    """`invoke(arguments, nargout)` gives the outputs. `text` is what `func2str` shows; `inputs` is -1 if not known."""

    __slots__ = ("inputs", "invoke", "text")

    def __init__(self, text: str, invoke: Callable[[Sequence[Value], int], list[Value]], inputs: int = -1) -> None:
        self.text = text
        self.invoke = invoke
        self.inputs = inputs


class Object:
    """A value that is shared and not copied. A subclass overrides the ways in which it can be indexed."""

    class_name = "object"

    @property
    def shape(self) -> tuple[int, ...]:
        return 1, 1

    def contents(self, subscripts: Sequence[Value]) -> Value:
        """`x{...}`"""
        raise MatlabError(f"a {self.class_name} cannot be indexed with braces")

    def with_field(self, name: str, value: Value) -> Object:
        """What `x` is after `x.name = value`."""
        self.set_field(name, value)
        return self

    def field(self, name: str) -> Value:
        """`x.name`. A method is a field that holds a `Handle`."""
        raise Unknown(f"{self.class_name}.{name}", "lede does not have")

    def set_field(self, name: str, value: Value) -> None:
        raise Unknown(f"{self.class_name}.{name}", "lede does not have")

    def element(self, subscripts: Sequence[Value]) -> Value:
        """`x(...)`"""
        return self

    def set_element(self, subscripts: Sequence[Value], value: Value) -> None:
        raise Unknown(f"{self.class_name}(...)", "lede cannot assign to")

    def as_number(self) -> float:
        """For an object that is stored in a numeric array, as graphics handles are."""
        raise MatlabError(f"a {self.class_name} is not a number")


def settled(result: Any) -> Value:
    """A Python or numpy result in the form that the table gives. A vector of one axis becomes a column.

    Python's `int` and numpy's index type become doubles, so a true int64 array must not pass through here.
    """
    kind = type(result)
    if kind is float or kind is bool or kind is str:
        return result
    if kind is Structs and result.items.size == 1:
        return result.items.flat[0]
    if not isinstance(result, np.ndarray | np.generic | int | complex):
        return result
    array = np.asarray(float(result) if type(result) is int else result)
    return tidied(array.astype(float) if array.dtype == np.intp else array)


def tidied(array: Array) -> Value:
    """As `settled`, for an array that keeps its class."""
    if array.ndim < 2:
        array = array.reshape(-1, 1)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind == "U":
        is_text = array.shape == (0, 0) or (array.ndim == 2 and len(array) == 1 and array.size > 0)
        return "".join([character or "\0" for character in array.ravel().tolist()]) if is_text else array
    return array.item() if array.size == 1 and array.dtype.char in "dD?" else array


def as_array(value: Value) -> Array:
    """A numeric, logical or character value as an array of 2 or more axes, keeping its class."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, str):
        return np.array(list(value), "<U1").reshape((1, -1) if value else (0, 0))
    if isinstance(value, float | bool | complex):
        return np.array([[value]])
    if isinstance(value, Object):
        return np.array([[value.as_number()]])
    raise MatlabError(f"expected numbers, but got a {class_of(value)}")


def as_numbers(value: Value) -> Array:
    """As `as_array`, in float64 or complex128. Characters give their codes."""
    array = as_array(value)
    if array.dtype.kind == "U":
        return np.ascontiguousarray(array).view(np.uint32).astype(float)
    return array if array.dtype.char in "dD" else array.astype(complex if array.dtype.kind == "c" else float)


def as_float(value: Value) -> float:
    if type(value) is float:
        return value
    array = as_numbers(value)
    if array.size != 1 or array.dtype.kind == "c":
        raise MatlabError("expected one real number")
    return float(array.item())


def as_int(value: Value) -> int:
    if not (number := as_float(value)).is_integer():
        raise MatlabError(f"expected a whole number, but got {number:g}")
    return int(number)


def is_text(value: Value) -> bool:
    """A row of characters, or one string."""
    if isinstance(value, np.ndarray):
        return value.dtype.kind == "U" and not value.size
    return isinstance(value, str) or (isinstance(value, Strings) and value.items.size == 1)


def as_text(value: Value) -> str:
    if not is_text(known(value)):
        raise MatlabError(f"expected text, but got a {class_of(value)}")
    return value if isinstance(value, str) else value.items.flat[0] if isinstance(value, Strings) else ""


def as_texts(value: Value) -> list[str]:
    """The texts of a cell or string array, the rows of a character matrix, or one text."""
    if isinstance(value, Cell | Strings):
        return [as_text(item) for item in value.flat()]
    if isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.size:
        return ["".join(row) for row in value.reshape(len(value), -1).tolist()]
    return [as_text(value)]


def padded(rows: Sequence[str]) -> Value:
    """A character matrix, filled out with spaces."""
    width = max(map(len, rows), default=0)
    return tidied(np.array([list(row.ljust(width)) for row in rows], "<U1").reshape(len(rows), width))


def shape_of(value: Value) -> tuple[int, ...]:
    if isinstance(value, np.ndarray):
        return value.shape
    if isinstance(value, str):
        return (1, len(value)) if value else (0, 0)
    if isinstance(known(value), Container):
        return value.items.shape
    return value.shape if isinstance(value, Object) else (1, 1)


_CLASSES: dict[type, str] = {
    float: "double",
    complex: "double",
    bool: "logical",
    str: "char",
    dict: "struct",
    Structs: "struct",
    Cell: "cell",
    NameList: "cell",
    Strings: "string",
}
_ARRAY_CLASSES = {"d": "double", "D": "double", "f": "single", "F": "single", "?": "logical", "U": "char"}


def class_of(value: Value) -> str:
    if isinstance(value, np.ndarray):
        return _ARRAY_CLASSES.get(value.dtype.char, value.dtype.name)
    if isinstance(value, Handle):
        return "function_handle"
    return value.class_name if isinstance(known(value), Object) else _CLASSES[type(value)]
