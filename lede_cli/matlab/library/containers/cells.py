"""Cell arrays, and functions that are applied to each item."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import elements as array_of
from lede_cli.matlab.library.numbers._arguments import like
from lede_cli.matlab.library.text._texts import is_on, named_options
from lede_cli.matlab.runtime import Call, Exact, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Container,
    Handle,
    Object,
    Value,
    as_int,
    as_numbers,
    as_text,
    boxed,
    class_of,
    is_text,
    shape_of,
    tidied,
)

FUNCTIONS = Library()
FUNCTIONS.add("iscell")(lambda value: isinstance(value, Cell))


def elements(value: Value) -> list[Value]:
    """`value(1)`, `value(2)` and so on."""
    array = array_of(value)
    if array.dtype.char in "d?":
        return array.ravel("F").tolist()
    return [like(value, element) for element in array.ravel("F").reshape(-1, 1, 1)]


@FUNCTIONS.add("cell", call=True)
def cell(call: Call, *sizes: Value) -> Cell:
    shape = [max(as_int(size), 0) for given in sizes for size in as_numbers(given).ravel().tolist()] or [0]
    shape = shape * 2 if len(shape) == 1 else shape
    call.runtime.allocate(*shape)
    items = np.empty(shape, object)
    items.fill(EMPTY)
    return like(Cell(items), items)


def _blocks(call: Call, value: Value, sizes: Sequence[Sequence[int]]) -> Cell:
    array = array_of(value)
    array = array.reshape(array.shape + (1,) * (len(sizes) - array.ndim))
    if [sum(own) for own in sizes] != list(array.shape) or any(size < 0 for own in sizes for size in own):
        raise MatlabError("the sizes of the blocks must add up to the size of the array")
    call.runtime.allocate(*map(len, sizes))
    call.runtime.spend(math.prod(map(len, sizes)))
    cuts = [[slice(*ends) for ends in itertools.pairwise(itertools.accumulate(own, initial=0))] for own in sizes]
    blocks = boxed((like(value, array[cut[::-1]]) for cut in itertools.product(*cuts[::-1])), list(map(len, sizes)))
    return like(Cell(blocks), blocks)


@FUNCTIONS.add("mat2cell", call=True)
def mat2cell(call: Call, value: Value, *sizes: Value) -> Cell:
    given = [list(map(as_int, as_numbers(own).ravel().tolist())) for own in sizes]
    return _blocks(call, value, given + [[size] for size in shape_of(value)[len(given) :]])


@FUNCTIONS.add("num2cell", call=True)
def num2cell(call: Call, value: Value, dimensions: Value = None) -> Cell:
    if dimensions is None:
        call.runtime.spend(math.prod(shape_of(value)) // 10)
        return Cell(boxed(elements(value), shape_of(value)))
    whole = as_numbers(dimensions)
    return _blocks(call, value, [[n] if axis in whole else [1] * n for axis, n in enumerate(shape_of(value), 1)])


@FUNCTIONS.add("cell2mat", call=True)
def cell2mat(call: Call, value: Value) -> Exact:
    if not isinstance(value, Cell):
        raise MatlabError(f"cell2mat takes a cell, not a {class_of(value)}")
    kinds = {class_of(item) for item in value.flat()}
    if len(kinds) > 1 or "cell" in kinds:
        raise MatlabError("the items given to cell2mat must all be of one class, and not cells")
    if all(type(item) is float for item in value.flat()):
        return Exact(tidied(value.items.astype(float)) if kinds else EMPTY)

    def joined(items: Array) -> Value:
        """Rows first, as their blocks need not line up."""
        if items.ndim == 1:
            return call.runtime.call("horzcat", items.tolist())[0]
        if items.ndim == 2:
            return call.runtime.call("vertcat", [joined(row) for row in items])[0]
        return call.runtime.call("cat", [float(items.ndim), *map(joined, np.moveaxis(items, -1, 0))])[0]

    return Exact(joined(value.items))


@FUNCTIONS.add("deal", call=True)
def deal(call: Call, *values: Value) -> tuple[Exact, ...]:
    if len(values) not in (1, count := max(call.nargout, 1)):
        raise MatlabError("deal takes one input, or as many as it has outputs")
    return tuple(map(Exact, values * count if len(values) == 1 else values))


def _without_options(name: str, arguments: Sequence[Value]) -> tuple[Sequence[Value], dict[str, Value]]:
    defaults = {"uniformoutput": True, "errorhandler": None}
    count = len(arguments)
    while count > 2 and is_text(word := arguments[count - 2]) and len(as_text(word)) > 1:
        if not any(option.startswith(as_text(word).lower()) for option in defaults):
            break
        count -= 2
    return arguments[:count], named_options(name, arguments[count:], defaults)


def _applied(call: Call, function: Value, columns: list[list[Value]], handler: Value) -> list[list[Value]]:
    """For each output, its value at each item."""
    results = []
    for position, arguments in enumerate(zip(*columns), 1):
        call.runtime.spend(1)
        try:
            results.append(call.runtime.call(function, list(map(known, arguments)), call.nargout))
        except MatlabError as error:
            if handler is None:
                raise
            details = {"message": error.message, "identifier": error.identifier, "index": float(position)}
            results.append(call.runtime.call(handler, [details, *arguments], call.nargout))
    count = call.nargout or all(results)
    return [[result[output] for result in results] for output in range(count)]


def _uniform(items: list[Value], shape: Sequence[int]) -> Value:
    if all(type(item) is float for item in items):
        return tidied(np.array(items, float).reshape(shape, order="F"))
    if any(shape_of(item) != (1, 1) or isinstance(item, Container | Handle | Object) for item in items):
        raise MatlabError("each result must be a single value; set 'UniformOutput' to false to get a cell")
    if len({class_of(item) for item in items}) > 1:
        raise MatlabError("the results must all be of one class; set 'UniformOutput' to false to get a cell")
    return like(items[0], np.concatenate([array_of(item) for item in items]).reshape(shape, order="F"))


def _mapped(
    call: Call, function: Value, columns: list[list[Value]], shapes: set[tuple[int, ...]], options: dict[str, Value]
) -> tuple[Exact, ...]:
    if len(shapes) != 1:
        raise MatlabError("all the arrays must have the same size")
    shape, is_uniform = shapes.pop(), is_on(options["uniformoutput"])
    outputs = _applied(call, as_text(function) if is_text(function) else function, columns, options["errorhandler"])
    return tuple(Exact(_uniform(items, shape) if is_uniform else Cell(boxed(items, shape))) for items in outputs)


@FUNCTIONS.add("cellfun", call=True)
def cellfun(call: Call, function: Value, *arguments: Value) -> tuple[Exact, ...]:
    cells, options = _without_options("cellfun", arguments)
    if is_text(function) and as_text(function) in ("size", "isclass") and len(cells) == 2:
        name, extra = as_text(function), cells[1]
        cells = [cells[0], Cell(boxed([extra] * math.prod(shape_of(cells[0])), shape_of(cells[0])))]
        function = "isa" if name == "isclass" else name
    elif is_text(function) and as_text(function) == "prodofsize":
        function = "numel"
    if not all(isinstance(given, Cell) for given in cells):
        raise MatlabError("cellfun takes cell arrays")
    return _mapped(call, function, [given.flat() for given in cells], set(map(shape_of, cells)), options)


@FUNCTIONS.add("arrayfun", call=True)
def arrayfun(call: Call, function: Value, *arguments: Value) -> tuple[Exact, ...]:
    arrays, options = _without_options("arrayfun", arguments)
    return _mapped(call, function, list(map(elements, arrays)), set(map(shape_of, arrays)), options)


@FUNCTIONS.add("structfun", call=True)
def structfun(call: Call, function: Value, *arguments: Value) -> tuple[Exact, ...]:
    (record,), options = _without_options("structfun", arguments)
    if not isinstance(record, dict):
        raise MatlabError("structfun takes one struct")
    outputs = _mapped(call, function, [list(record.values())], {(len(record), 1)}, options)
    if is_on(options["uniformoutput"]):
        return outputs
    return tuple(Exact(dict(zip(record, output.value.flat()))) for output in outputs)
