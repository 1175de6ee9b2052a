"""Structs and their fields."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.indexing import assign, index
from lede_cli.matlab.library.text._texts import is_collection
from lede_cli.matlab.runtime import Call, Exact, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Object,
    Structs,
    Value,
    as_int,
    as_numbers,
    as_text,
    as_texts,
    boxed,
    class_of,
    is_text,
    settled,
    shape_of,
)

FUNCTIONS = Library()
Record = dict[str, Value]


def fields_of(value: Value) -> list[str]:
    if isinstance(known(value), Object):
        raise Unknown(f"the fields of a {value.class_name}", "lede does not have")
    if not isinstance(value, dict | Structs):
        raise MatlabError(f"expected a struct, but got a {class_of(value)}")
    return list(value.fields if isinstance(value, Structs) else value)


def records_of(value: Value) -> list[Record]:
    fields_of(value)
    return value.flat() if isinstance(value, Structs) else [value]


def structs(records: Sequence[Record], shape: Sequence[int], fields: Sequence[str]) -> Value:
    return settled(Structs(boxed(records, shape), fields))


def _field_name(value: Value) -> str:
    if not re.fullmatch(r"[A-Za-z]\w*", name := as_text(value), re.A):
        raise MatlabError(f"`{name}` is not a valid field name", "MATLAB:AddField:InvalidFieldName")
    return name


def _with_fields(value: Value, fields: list[str]) -> Value:
    return structs([{name: record[name] for name in fields} for record in records_of(value)], shape_of(value), fields)


@FUNCTIONS.add("struct")
def struct(*arguments: Value) -> Value:
    if len(arguments) == 1 and isinstance(arguments[0], dict | Structs | Object):
        return _with_fields(arguments[0], fields_of(arguments[0]))
    if len(arguments) == 1 and 0 in shape_of(arguments[0]):
        return structs([], (0, 0), [])
    if len(arguments) % 2:
        raise MatlabError("struct takes pairs of a name and a value")
    shapes = {value.items.shape for value in arguments[1::2] if isinstance(value, Cell)} - {(1, 1)}
    if len(shapes) > 1:
        raise MatlabError("the cells given to struct must have the same size")
    shape = shapes.pop() if shapes else (1, 1)
    pairs = zip(arguments[::2], arguments[1::2])
    columns = {_field_name(name): value.flat() if isinstance(value, Cell) else [value] for name, value in pairs}
    records = [{name: items[at % len(items)] for name, items in columns.items()} for at in range(np.prod(shape))]
    return structs(records, shape, list(columns))


FUNCTIONS.add("isstruct")(lambda value: isinstance(value, dict | Structs))
FUNCTIONS.add("fieldnames", "fields")(lambda value: Cell.column(fields_of(value)))
FUNCTIONS.add("numfields")(lambda value: len(fields_of(value)))


@FUNCTIONS.add("isfield")
def isfield(value: Value, names: Value) -> Value:
    """A field that lede could not compute may never have been made."""
    fields = fields_of(value) if isinstance(value, dict | Structs) else []

    def has(name: Value) -> bool:
        if not (is_text(known(name)) and as_text(name) in fields):
            return False
        if isinstance(value, dict):
            known(value[as_text(name)])
        return True

    if is_collection(names):
        return np.array(list(map(has, names.flat())), bool).reshape(shape_of(names), order="F")
    return has(names)


@FUNCTIONS.add("rmfield")
def rmfield(value: Value, names: Value) -> Value:
    fields, removed = fields_of(value), [name.rstrip() for name in as_texts(names)]
    for name in set(removed) - set(fields):
        raise MatlabError(f"there is no field `{name}` to remove", "MATLAB:rmfield:InvalidFieldname")
    return _with_fields(value, [name for name in fields if name not in removed])


@FUNCTIONS.add("orderfields")
def orderfields(value: Value, order: Value = None) -> tuple[Value, Value]:
    fields = fields_of(value)
    if order is None or isinstance(order, dict | Structs):
        wanted = sorted(fields) if order is None else fields_of(order)
    elif is_collection(order):
        wanted = as_texts(order)
    else:
        wanted = [dict(enumerate(fields, 1)).get(number, "") for number in as_numbers(order).ravel().tolist()]
    if sorted(wanted) != sorted(fields):
        raise MatlabError("the new order must have each field once")
    return _with_fields(value, wanted), np.array([fields.index(name) + 1.0 for name in wanted])


@FUNCTIONS.add("getfield")
def getfield(value: Value, *steps: Value) -> Exact:
    for step in steps:
        if isinstance(step, Cell):
            value = index(value, step.flat())
        elif isinstance(value, Object):
            value = value.field(as_text(step))
        elif (name := as_text(step).rstrip()) in fields_of(value):
            value = known(records_of(value)[0][name])
        else:
            raise MatlabError(f"there is no field `{name}`", "MATLAB:nonExistentField")
    return Exact(value)


@FUNCTIONS.add("setfield", call=True)
def setfield(call: Call, value: Value, step: Value, *rest: Value) -> Exact:
    return Exact(_with_part(call, value, step, *rest))


def _with_part(call: Call, value: Value, step: Value, *rest: Value) -> Value:
    def part(old: Callable[[], Value]) -> Value:
        return rest[0] if len(rest) == 1 else _with_part(call, old(), *rest)

    if isinstance(step, Cell):
        subscripts = step.flat()
        call.runtime.allocate(*(as_numbers(item).max(initial=0) for item in subscripts if not is_text(item)))
        return assign(value, subscripts, part(lambda: index(value, subscripts)))
    record = {} if shape_of(value) == (0, 0) else value
    if not isinstance(record, dict):
        raise MatlabError("setfield takes one struct")
    name = _field_name(as_text(step).rstrip())
    return {**record, name: part(lambda: known(record.get(name, EMPTY)))}


@FUNCTIONS.add("struct2cell")
def struct2cell(value: Value) -> Cell:
    fields = fields_of(value)
    shape = shape_of(value)[:-1] if shape_of(value)[-1] == 1 else shape_of(value)
    return Cell(boxed((record[name] for record in records_of(value) for name in fields), (len(fields), *shape)))


@FUNCTIONS.add("struct2array", call=True)
def struct2array(call: Call, value: Value) -> Exact:
    return Exact(call.runtime.call("horzcat", list(map(known, struct2cell(value).flat())))[0])


@FUNCTIONS.add("cell2struct")
def cell2struct(cell: Value, names: Value, dimension: Value = 1.0) -> Value:
    fields, axis = [_field_name(name.rstrip()) for name in as_texts(names)], as_int(dimension) - 1
    if not isinstance(cell, Cell) or not 0 <= axis < cell.items.ndim or cell.items.shape[axis] != len(fields):
        raise MatlabError("cell2struct takes a cell with one item for each field along that dimension")
    items = np.moveaxis(cell.items, axis, 0)
    records = [dict(zip(fields, column)) for column in items.reshape(len(fields), -1, order="F").T.tolist()]
    return structs(records, (*items.shape[1:], 1)[: max(2, items.ndim - 1)], fields)
