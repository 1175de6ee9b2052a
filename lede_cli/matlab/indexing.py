"""One level of indexing: reading, assigning and deleting. Nothing that is passed in is changed."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.budget import allocate
from lede_cli.matlab.conversion import converted, joint_type, strings_of
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.joining import as_structs, with_fields
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Container,
    Handle,
    NameList,
    Object,
    Strings,
    Structs,
    Value,
    as_array,
    as_numbers,
    boxed,
    class_of,
    settled,
    shape_of,
    tidied,
)

Shape = tuple[int, ...]
_LARGEST = 2.0**53


def is_colon(subscript: Value) -> bool:
    return type(subscript) is str and subscript == ":"


def extents(shape: Shape, count: int) -> Shape:
    """The shape as `count` subscripts see it."""
    if len(shape) <= count:
        return shape + (1,) * (count - len(shape))
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


def position(shape: Shape, subscripts: Sequence[Value]) -> Shape | None:
    """numpy's index of the one element, if the subscripts are plain numbers within a matrix."""
    if len(shape) != 2:
        return None
    rows, columns = shape
    if len(subscripts) == 1:
        at = subscripts[0]
        if type(at) is float and 0 < at <= rows * columns and at.is_integer():
            whole = int(at) - 1
            return whole % rows, whole // rows
    elif len(subscripts) == 2:
        i, j = subscripts
        if type(i) is type(j) is float and 0 < i <= rows and 0 < j <= columns and i.is_integer() and j.is_integer():
            return int(i) - 1, int(j) - 1
    return None


def _positions(subscript: Value, extent: int) -> tuple[Array, Shape, int]:
    """The positions from 0, the subscript's own shape, and the extent that it needs."""
    if type(subscript) is float and 0 < subscript < _LARGEST and subscript.is_integer():
        return np.array([int(subscript) - 1]), (1, 1), int(subscript)
    if is_colon(subscript):
        allocate([extent])
        return np.arange(extent), (extent, 1), extent
    if isinstance(known(subscript), Container | dict | Handle):
        raise MatlabError(f"a {class_of(subscript)} cannot be a subscript", "MATLAB:badsubscript")
    array = as_array(subscript)
    if array.dtype.kind == "b":
        found = np.flatnonzero(array.ravel("F"))
        count = len(found)
        if array.size == 1 or array.shape == (0, 0):
            shape: Shape = (count, count)
        else:
            shape = _along(array.shape, count) or (count, 1)
        return found, shape, int(found[-1]) + 1 if count else 0
    numbers = as_numbers(array).ravel("F")
    if not numbers.size:
        return np.zeros(0, np.intp), array.shape, 0
    if numbers.dtype.kind != "c" and numbers.min() >= 1 and (most := numbers.max()) < _LARGEST:
        found = numbers.astype(np.intp)
        if (found == numbers).all():
            return found - 1, array.shape, int(most)
    raise MatlabError("a subscript must be a positive whole number, or logical", "MATLAB:badsubscript")


def _along(shape: Shape, count: int) -> Shape | None:
    """The shape of a vector that lies the same way, if this is one."""
    return tuple(1 if size == 1 else count for size in shape) if shape.count(1) == len(shape) - 1 else None


def _trimmed(array: Array) -> Array:
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array


def _outside(needed: int, extent: int) -> MatlabError:
    return MatlabError(f"the index {needed} is out of bounds: it must not exceed {extent}", "MATLAB:badsubscript")


def _selector(subscripts: Sequence[Value], chosen: Sequence[Array]) -> tuple[Array | slice, ...]:
    """Slices where they will do, since they are much quicker."""
    plain = [type(subscript) is float or is_colon(subscript) for subscript in subscripts]
    if plain.count(False) > 1:
        return np.ix_(*chosen)
    return tuple(slice(at[0], at[-1] + 1) if is_plain and len(at) else at for is_plain, at in zip(plain, chosen))


def picked(array: Array, subscripts: Sequence[Value]) -> Array:
    if not subscripts:
        return array
    if len(subscripts) == 1:
        if is_colon(subscripts[0]):
            return array.reshape(array.size, 1, order="F")
        at, shape, needed = _positions(subscripts[0], array.size)
        if needed > array.size:
            raise _outside(needed, array.size)
        if shape.count(1) >= len(shape) - 1:
            shape = _along(array.shape, len(at)) or shape
        return _trimmed(array.ravel("F")[at].reshape(shape, order="F"))
    sizes = extents(array.shape, len(subscripts))
    chosen = []
    for subscript, size in zip(subscripts, sizes):
        at, _, needed = _positions(subscript, size)
        if needed > size:
            raise _outside(needed, size)
        chosen.append(at)
    counts = [len(at) for at in chosen]
    if not all(counts):
        return _trimmed(np.empty(counts, array.dtype))
    if math.prod(counts) > array.size:
        allocate(counts)
    return _trimmed(array.reshape(sizes, order="F")[_selector(subscripts, chosen)].copy())


def contents(value: Value, subscripts: Sequence[Value]) -> list[Value]:
    """`value{...}`, as a list whose items may be unknown."""
    if isinstance(value, Object):
        return [value.contents(subscripts)]
    if not isinstance(value, Cell | Strings):
        raise MatlabError(f"a {class_of(value)} cannot be indexed with braces", "MATLAB:cellRefFromNonCell")
    if at := position(value.items.shape, subscripts):
        return [value.items[at]]
    return picked(value.items, subscripts).ravel("F").tolist()


def index(value: Value, subscripts: Sequence[Value], braces: bool = False) -> Value:
    if braces:
        if not (found := contents(value, subscripts)):
            raise MatlabError("the braces select nothing")
        return known(found[0])
    if type(value) is np.ndarray:
        if value.dtype.char == "d" and (at := position(value.shape, subscripts)):
            return value.item(at)
        return tidied(picked(value, subscripts))
    if isinstance(value, dict | Structs):
        structs = as_structs(value)
        if at := position(structs.items.shape, subscripts):
            return structs.items[at]
        return settled(Structs(picked(structs.items, subscripts), structs.fields))
    if isinstance(value, NameList):
        names = Cell(picked(value.items, subscripts))
        is_row = len(subscripts) == 2 and is_colon(subscripts[1]) and names.items.size == 1
        return names.items.flat[0] if is_row else names
    if isinstance(value, Container):
        return type(value)(picked(value.items, subscripts))
    if isinstance(value, Object):
        return value.element(subscripts)
    if at := position(shape_of(value), subscripts):
        return value[at[1]] if isinstance(value, str) else value
    return tidied(picked(as_array(value), subscripts))


def assign(old: Value | None, subscripts: Sequence[Value], value: Value) -> Value:
    """What `old` is after `old(subscripts) = value`. It is None if there was no such variable."""
    old = EMPTY if old is None else known(old)
    is_blank = isinstance(old, np.ndarray) and not old.size
    if isinstance(old, Object) and (old.class_name == "containers.Map" or not isinstance(value, float | Object)):
        old.set_element(subscripts, value)
        return old
    if isinstance(old, Cell) or (is_blank and isinstance(value, Cell)):
        items = old.items if isinstance(old, Cell) else np.empty(old.shape, object)
        return Cell(placed(items, subscripts, value.items if isinstance(value, Cell) else boxed([value]), EMPTY))
    if isinstance(value, dict | Structs) and (is_blank or isinstance(old, dict | Structs)):
        new = as_structs(value)
        before = Structs(np.empty(old.shape, object), new.fields) if isinstance(old, np.ndarray) else as_structs(old)
        fields = tuple(dict.fromkeys(before.fields + new.fields))
        items = placed(with_fields(before, fields), subscripts, with_fields(new, fields), dict.fromkeys(fields, EMPTY))
        return settled(Structs(items, fields))
    if isinstance(old, Strings) or (is_blank and isinstance(value, Strings)):
        return Strings(placed(strings_of(old), subscripts, strings_of(value), ""))
    if is_blank and isinstance(value, Handle | Object) and position((1, 1), subscripts):
        return value
    if any(isinstance(each, Container | dict | Handle) for each in (old, known(value))):
        raise MatlabError(f"a {class_of(value)} cannot be put in an array of class {class_of(old)}")
    array, part = as_array(old), as_array(value)
    if array.shape == (0, 0) and array.dtype.char == "d":
        kind = part.dtype
    elif "c" in (array.dtype.kind, part.dtype.kind):
        kind = joint_type([array, part])
    else:
        # An array keeps its class, so `mask(k) = 1` leaves a mask.
        kind = array.dtype
        if kind.kind == "b" and part.dtype.kind == "f" and np.isnan(part).any():
            raise MatlabError("NaN cannot be converted to a logical", "MATLAB:nologicalnan")
    return tidied(placed(converted(array, kind), subscripts, converted(part, kind), np.zeros((), kind)))


def placed(array: Array, subscripts: Sequence[Value], part: Array, filler: Value) -> Array:
    """A copy of the array with the part in place, grown with the filler if need be."""
    if not subscripts:
        raise MatlabError("an assignment needs at least one subscript")
    if len(subscripts) == 1:
        at, _, needed = _positions(subscripts[0], array.size)
        if part.size != 1 and part.size != len(at):
            raise _unequal([len(at)], part)
        result = _grown(array, _longer(array.shape, needed), filler)
        result.reshape(-1, order="F")[at] = part.ravel("F")
        return result
    sizes = extents(array.shape, len(subscripts))
    open_sizes = sizes if any(array.shape) else _sizes_taken(subscripts, part.shape)
    chosen, _, needs = zip(*map(_positions, subscripts, open_sizes))
    counts = [len(at) for at in chosen]
    if part.size != 1 and [n for n in counts if n != 1] != [n for n in part.shape if n != 1]:
        if part.size or all(counts):
            raise _unequal(counts, part)
        return array
    if not any(array.shape):
        sizes = (0,) * len(sizes)
    shape = tuple(map(max, sizes, needs))
    if shape != sizes and len(sizes) < array.ndim:
        raise MatlabError("it is ambiguous along which dimension the array should grow")
    result = _grown(array.reshape(sizes, order="F"), shape, filler)
    if all(counts):
        allocate(counts)
        result[_selector(subscripts, chosen)] = part.reshape(counts if part.size > 1 else [1] * len(counts), order="F")
    return _trimmed(result.reshape(array.shape, order="F") if len(sizes) < array.ndim else result)


def _unequal(counts: Sequence[int], part: Array) -> MatlabError:
    left, right = ("x".join(map(str, shape)) for shape in (counts, part.shape))
    return MatlabError(f"cannot assign an array of size {right} to {left} elements", "MATLAB:subsassigndimmismatch")


def _sizes_taken(subscripts: Sequence[Value], shape: Shape) -> Shape:
    """In an array with no size yet, each colon takes its extent from what is assigned."""
    is_wide = [is_colon(subscript) or math.prod(shape_of(subscript)) != 1 for subscript in subscripts]
    offered = iter(shape if sum(is_wide) >= len(shape) else [size for size in shape if size != 1])
    return tuple(next(offered, 1) if wide else 1 for wide in is_wide)


def _longer(shape: Shape, needed: int) -> Shape:
    if needed <= math.prod(shape):
        return shape
    if len(shape) == 2 and shape[0] <= 1:
        return (1, needed)
    if len(shape) == 2 and shape[1] == 1:
        return (needed, 1)
    raise MatlabError("it is ambiguous along which dimension the array should grow")


def _grown(array: Array, shape: Shape, filler: Value) -> Array:
    if shape == array.shape:
        return array.copy("F")
    allocate(shape)
    result = np.empty(shape, array.dtype, "F")
    result[...] = boxed([filler]) if array.dtype.kind == "O" else filler
    if array.size:
        result[tuple(map(slice, array.shape))] = array
    return result


def delete(old: Value, subscripts: Sequence[Value]) -> Value:
    """`old(subscripts) = []`"""
    if isinstance(old, dict | Structs):
        structs = as_structs(old)
        return settled(Structs(_without(structs.items, subscripts), structs.fields))
    if isinstance(old, Container):
        return type(old)(_without(old.items, subscripts))
    return tidied(_without(as_array(known(old)), subscripts))


def _without(array: Array, subscripts: Sequence[Value]) -> Array:
    if not subscripts:
        raise MatlabError("a deletion needs at least one subscript")
    if 1 < len(subscripts) < array.ndim:
        subscripts = [*subscripts, *":" * (array.ndim - len(subscripts))]
    count = len(subscripts)
    sizes = extents(array.shape, count)
    chosen, _, needs = zip(*map(_positions, subscripts, sizes))
    if count == 1 and is_colon(subscripts[0]):
        return np.empty((0, 0), array.dtype)
    named = [axis for axis in range(count) if not is_colon(subscripts[axis])]
    partial = [axis for axis in named if needs[axis] != sizes[axis] or len(set(chosen[axis].tolist())) != sizes[axis]]
    axis = (partial or named or [0])[0]
    if not all(len(chosen[each]) for each in partial or [axis]):
        return array
    if len(partial) > 1:
        raise MatlabError("a deletion can have only one subscript that is not a colon")
    if needs[axis] > sizes[axis]:
        raise _outside(needs[axis], sizes[axis])
    rest = np.delete(array.reshape(sizes, order="F"), chosen[axis], axis)
    return _trimmed(rest.reshape(_along(array.shape, len(rest)) or (1, len(rest))) if count == 1 else rest)
