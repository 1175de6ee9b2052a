"""Reading and assigning along a path such as `s(2).a{3}`.

An assignment changes a value in place only if nothing else holds it, which its count of references tells.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from lede_cli.errors import suggestion
from lede_cli.matlab.budget import Budget
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.handles import graphics_named
from lede_cli.matlab.indexing import assign, contents, delete, index, picked, placed, position
from lede_cli.matlab.joining import as_structs, with_fields
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Cell, Object, Strings, Structs, Value, boxed, class_of, shape_of

# Each step is "(" or "{" with its subscripts, or "." with a name.
Path = Sequence[tuple[str, Any]]
DELETION = object()
_DOUBLE = np.dtype(float)


def references(holder: Any, key: Any) -> int:
    return sys.getrefcount(holder[key])


def _item_references(container: Any) -> int:
    return sys.getrefcount(container.items)


ALONE = references([[]], 0)
_ITEMS_ALONE = _item_references(Cell(np.empty(0)))


def field_values(value: Value, name: str) -> list[Value]:
    """`value.name`, as a list whose items may be unknown."""
    if isinstance(value, Object):
        return [value.field(name)]
    if type(value) is float and (graphics := graphics_named(value)):
        return [graphics[0].field(name)]
    if not isinstance(value, dict | Structs):
        raise MatlabError(f"a {class_of(value)} has no fields, so no `{name}`", "MATLAB:structRefFromNonStruct")
    fields = value if isinstance(value, dict) else value.fields
    if name not in fields:
        raise MatlabError(f"there is no field `{name}`{suggestion(name, fields)}", "MATLAB:nonExistentField")
    return [value[name]] if isinstance(value, dict) else [record[name] for record in value.flat()]


def reached(value: Value | None, path: Path) -> Value:
    """What the path leads to, or `[]` where an assignment would have to make it."""
    try:
        for kind, key in path:
            value = field_values(value, key)[0] if kind == "." else index(value, key, kind == "{")
    except (MatlabError, IndexError):
        return EMPTY
    return EMPTY if value is None else known(value)


def separate_paths(value: Value | None, path: Path) -> list[Path]:
    """A path to each of the places that `[c{1:2}]` or `[s.a]` names."""
    *before, (kind, key) = path
    if kind == "{":
        return [
            [*before, ("{", each)] for each in _each_element(reached(EMPTY if value is None else value, before), key)
        ]
    if kind == "." and before and before[-1][0] == "(":
        elements = _each_element(reached(EMPTY if value is None else value, before[:-1]), before[-1][1])
        return [[*before[:-1], ("(", each), path[-1]] for each in elements]
    if kind == "." and value is not None and isinstance(holder := reached(value, before), Structs):
        return [[*before, ("(", [float(at + 1)]), path[-1]] for at in range(holder.items.size)]
    return [path]


def _each_element(holder: Value, subscripts: Sequence[Value]) -> list[Sequence[Value]]:
    if all(type(subscript) is float for subscript in subscripts):
        return [subscripts]
    shape = placed(np.zeros(shape_of(holder), bool), subscripts, np.ones((1, 1), bool), False).shape
    order = picked(np.arange(math.prod(shape)).reshape(shape, order="F"), subscripts).ravel("F")
    if len(subscripts) == 1:
        return [[at + 1.0] for at in order.tolist()]
    return [[float(each + 1) for each in at] for at in zip(*np.unravel_index(order, shape, order="F"))]


def set_number(store: dict[str, Value], name: str, subscripts: Sequence[Value], value: float, budget: Budget) -> bool:
    """The short cut for `x(i) = number`. False if it does not apply."""
    if type(store.get(name)) is not np.ndarray or sys.getrefcount(store[name]) != ALONE:
        return False
    array = store[name]
    if array.base is not None or array.dtype is not _DOUBLE or not array.flags.writeable:
        return False
    if at := position(array.shape, subscripts):
        array[at] = value
        return True
    return _appended(array, subscripts, value, budget)


def updated(old: Value | None, is_alone: bool, path: Path, value: Value, budget: Budget) -> Value:
    """`old` with the value at the end of the path. If that fails, nothing has changed."""
    if not path:
        return value
    kind, key = path[0]
    if type(old) is Unknown:
        raise old.with_traceback(None)
    if kind == ".":
        return _with_field(old, is_alone, key, path[1:], value, budget)
    if kind == "{":
        return _with_content(old, is_alone, key, path[1:], value, budget)
    if len(path) > 1:
        return _within_element(old, is_alone, key, path[1:], value, budget)
    if value is DELETION:
        return budget.made(delete(EMPTY if old is None else old, key))
    if is_alone and type(old) is np.ndarray and type(value) is float and old.dtype.char == "d" and _is_own(old):
        if at := position(old.shape, key):
            old[at] = value
            return old
        if _appended(old, key, value, budget):
            return old
    return budget.made(assign(old, key, value))


def _is_own(array: Any) -> bool:
    """Whether no other array can see this one's elements."""
    if array.base is None:
        return array.flags.writeable
    flags = array.flags
    return flags.forc and flags.writeable and _base_references(array) == _BASE_ALONE and _is_root(array.base)


def _base_references(array: Any) -> int:
    return sys.getrefcount(array.base)


def _is_root(base: object) -> bool:
    return isinstance(base, np.ndarray) and base.flags.owndata


_BASE_ALONE = _base_references(np.empty(2)[1:])


def _appended(array: Any, subscripts: Sequence[Value], value: Value, budget: Budget) -> bool:
    """Lengthen a vector that nothing else holds, if the subscripts name the place just past its end."""
    size, last = array.size, subscripts[-1] if subscripts else None
    if size < 2 or array.base is not None or type(last) is not float:
        return False
    if array.shape == (1, size):
        shape = (1, size + 1)
    elif array.shape == (size, 1):
        shape = (size + 1, 1)
    else:
        return False
    if last != size + 1 if len(subscripts) == 1 else position(shape, subscripts) != (shape[0] - 1, shape[1] - 1):
        return False
    budget.lengthen(array, shape)
    array[-1, -1] = value
    return True


def _with_field(old: Value | None, is_alone: bool, name: str, rest: Path, value: Value, budget: Budget) -> Value:
    if type(old) is not dict:
        if rest and isinstance(old, Object) and graphics_named(old) and isinstance(old.field(name), Unknown):
            return old  # part of a style that lede does not draw
        if isinstance(old, Object):
            return old.with_field(name, updated(old.field(name), False, rest, value, budget) if rest else value)
        if type(old) is float and (graphics := graphics_named(old)):
            _with_field(graphics[0], False, name, rest, value, budget)
            return old
        if old is not None and all(shape_of(old)):
            what = "struct array with no subscript" if isinstance(old, Structs) else class_of(old)
            raise MatlabError(f"cannot set the field `{name}` of a {what}")
        old, is_alone = dict.fromkeys(old.fields if isinstance(old, Structs) else (), EMPTY), True
    if rest:
        is_inner_alone = is_alone and name in old and references(old, name) == ALONE
        value = updated(old.get(name), is_inner_alone, rest, value, budget)
    record = old if is_alone else budget.made(dict(old))
    record[name] = value
    return record


def _has_own_items(container: Any) -> bool:
    return _item_references(container) == _ITEMS_ALONE and _is_own(container.items)


def _with_content(old: Value, is_alone: bool, subscripts: Any, rest: Path, value: Value, budget: Budget) -> Value:
    if isinstance(old, Strings):
        return assign(
            old, subscripts, updated(contents(old, subscripts)[0], False, rest, value, budget) if rest else value
        )
    if not isinstance(old, Cell):
        if old is not None and all(shape_of(old)):
            raise MatlabError(f"a {class_of(old)} cannot be indexed with braces", "MATLAB:cellAssToNonCell")
        old = Cell(np.empty((0, 0), object))
    is_alone = is_alone and _has_own_items(old)
    if at := position(old.items.shape, subscripts):
        if rest:
            is_inner_alone = is_alone and references(old.items, at) == ALONE
            value = updated(old.items[at], is_inner_alone, rest, value, budget)
        cell = old if is_alone else budget.made(Cell(old.items.copy()))
        cell.items[at] = value
        return cell
    if len(_each_element(old, subscripts)) != 1:
        raise MatlabError("braces on the left of `=` must select one element")
    if rest:
        value = updated(reached(old, [("{", subscripts)]), False, rest, value, budget)
    if is_alone and _appended(old.items, subscripts, value, budget):
        return old
    return budget.made(assign(old, subscripts, Cell(boxed([value]))))


def _within_element(old: Value, is_alone: bool, subscripts: Any, rest: Path, value: Value, budget: Budget) -> Value:
    """`old(subscripts).name... = value`"""
    if isinstance(old, Object):
        inner = updated(old.element(subscripts), False, rest, value, budget)
        return old if inner is old else assign(old, subscripts, inner)
    if rest[0][0] != ".":
        raise MatlabError("on the left of `=`, parentheses can be followed only by a field")
    if isinstance(old, Structs) and rest[0][1] in old.fields and (at := position(old.items.shape, subscripts)):
        is_alone = is_alone and _has_own_items(old)
        is_inner_alone = is_alone and references(old.items, at) == ALONE
        record = updated(old.items[at], is_inner_alone, rest, value, budget)
        structs = old if is_alone else budget.made(Structs(old.items.copy(), old.fields))
        structs.items[at] = record
        return structs
    old = EMPTY if old is None else old
    if len(_each_element(old, subscripts)) != 1:
        raise MatlabError("to set a field, the subscripts must select one struct")
    record = updated(reached(old, [("(", subscripts)]), False, rest, value, budget)
    if isinstance(old, Structs) and set(record) <= set(old.fields):
        record = with_fields(as_structs(record), old.fields).item()
        if is_alone and _has_own_items(old) and _appended(old.items, subscripts, record, budget):
            return old
    return budget.made(assign(old, subscripts, record))
