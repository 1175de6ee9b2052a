"""Tables: named columns of one height."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.indexing import index
from lede_cli.matlab.joining import concatenate
from lede_cli.matlab.library.containers.cells import elements
from lede_cli.matlab.library.containers.structs import fields_of, records_of, structs
from lede_cli.matlab.library.text._texts import is_char, is_collection, named_options
from lede_cli.matlab.library.text.display import Shown, summary
from lede_cli.matlab.library.text.formatting import number_text
from lede_cli.matlab.runtime import Call, Exact, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Value,
    as_numbers,
    as_texts,
    boxed,
    class_of,
    is_text,
    shape_of,
    tidied,
)

FUNCTIONS = Library()
_OPTIONS = {"variablenames": None, "rownames": None}


class Table(Shown):
    """Unlike other objects a table is a value, so it never changes. A column may be an `Unknown`."""

    class_name = "table"

    def __init__(self, names: Sequence[str], columns: Sequence[Value], row_names: Sequence[str] = ()) -> None:
        heights = {shape_of(column)[0] for column in columns if not isinstance(column, Unknown)}
        heights |= {len(row_names)} - {0}
        if len(heights) > 1:
            raise MatlabError("all the variables of a table, and its row names, must have the same number of rows")
        if len(set(names)) != len(names) or len(names) != len(columns):
            raise MatlabError("each variable of a table needs one name of its own")
        self.columns = dict(zip(names, columns))
        self.row_names = list(row_names)
        self._height = heights.pop() if heights else 0

    @property
    def shape(self) -> tuple[int, ...]:
        return self._height, len(self.columns)

    def field(self, name: str) -> Value:
        if name in self.columns:
            return known(self.columns[name])
        if name == "Properties":
            row_names = Cell.column(self.row_names) if self.row_names else Cell(boxed([], (0, 0)))
            return {"VariableNames": Cell.row(self.columns), "RowNames": row_names}
        if name == "Variables":
            return self.joined()
        if name == "Row":
            return Cell.column(self.row_names)
        raise MatlabError(f"the table has no variable `{name}`", "MATLAB:table:UnrecognizedVarName")

    def with_field(self, name: str, value: Value) -> Table:
        """The table after `x.name = value`."""
        if name == "Properties":
            names, row_names = (_names(known(value)[key]) for key in ("VariableNames", "RowNames"))
            return Table(names, list(self.columns.values()), row_names)
        if name in ("Variables", "Row"):
            raise Unknown(f"table.{name}", "lede cannot assign to")
        columns = {**self.columns, name: value}
        if isinstance(value, np.ndarray) and value.shape == (0, 0):
            del columns[name]
        return Table(list(columns), list(columns.values()), self.row_names)

    def element(self, subscripts: Sequence[Value]) -> Table:
        if len(subscripts) != 2:
            raise MatlabError("a table takes two subscripts: rows and variables")
        rows = _positions(subscripts[0], self.row_names, self.shape[0])
        names = list(self.columns)
        names = [names[position] for position in _positions(subscripts[1], names, len(names))]
        chosen = tidied(np.array(rows, float) + 1)
        columns = [index(known(self.columns[name]), [chosen, ":"]) for name in names]
        return Table(names, columns, [self.row_names[row] for row in rows] if self.row_names else ())

    def contents(self, subscripts: Sequence[Value]) -> Value:
        """`x{...}`"""
        return self.element(subscripts).joined()

    def joined(self) -> Value:
        return concatenate(1, list(map(known, self.columns.values()))) if self.columns else EMPTY

    def lines(self) -> list[str]:
        columns = [["", "", "", *self.row_names]] if self.row_names else []
        for name, column in self.columns.items():
            texts = ["    ".join(map(_shown, row)) for row in rows_of(known(column))]
            width = max([len(name), *map(len, texts)])
            aligned = [text.ljust(width) if is_collection(column) else text.rjust(width) for text in texts]
            columns.append([name.center(width), "_" * width, "", *aligned])
        widths = [max(map(len, column)) for column in columns]
        return ["".join(f"    {text:{width}}" for text, width in zip(row, widths)).rstrip() for row in zip(*columns)]


def _shown(item: Value) -> str:
    return number_text(item, 16 if item.is_integer() else 5) if isinstance(item, float) else summary(item)


def rows_of(value: Value) -> list[list[Value]]:
    """The items of a matrix or a cell. A row of characters is one item."""
    if is_char(value):
        return [[text] for text in as_texts(value)]
    items = value.items if is_collection(value) else as_numbers(value)
    return items.reshape(len(items), math.prod(items.shape[1:]), order="F").tolist()


def _names(value: Value) -> list[str]:
    return [] if value is None or 0 in shape_of(value) else as_texts(value)


def _positions(subscript: Value, names: list[str], count: int) -> list[int]:
    if isinstance(subscript, str) and subscript == ":":
        return list(range(count))
    if not (is_text(subscript) or is_collection(subscript)):
        return as_numbers(index(tidied(np.arange(float(count))), [subscript])).ravel("F").astype(int).tolist()
    for missing in set(as_texts(subscript)) - set(names):
        raise MatlabError(f"the table has no row or variable `{missing}`")
    return [names.index(name) for name in as_texts(subscript)]


def _built(
    call: Call, function: str, sources: Sequence[Value], columns: list[Value], options: Sequence[Value]
) -> Table:
    """With no names given, a column is named after the variable that it came from."""
    chosen = named_options(function, options, _OPTIONS)
    names = _names(chosen["variablenames"])
    if not names:
        workspace = call.runtime.workspace
        owners = {id(workspace.get(name)): name for name in workspace.names()}
        for number, source in enumerate(sources, 1):
            owner = owners.get(id(source))
            name = f"{owner}{number}" if function != "table" and len(columns) > 1 else owner
            names.append(name if owner and name and name not in names else f"Var{number}")
    return Table(names, columns, _names(chosen["rownames"]))


@FUNCTIONS.add("table", call=True)
def table(call: Call, *arguments: Value) -> Table:
    count = next((at for at, argument in enumerate(arguments) if isinstance(argument, str)), len(arguments))
    return _built(call, "table", arguments[:count], list(arguments[:count]), arguments[count:])


@FUNCTIONS.add("array2table", call=True)
def array2table(call: Call, array: Value, *options: Value) -> Table:
    columns = [index(array, [":", number + 1.0]) for number in range(shape_of(array)[1])]
    return _built(call, "array2table", [array] * len(columns), columns, options)


def _column_of(items: list[Value]) -> Value:
    kinds = {(class_of(item), shape_of(item)) for item in items}
    kind, shape = kinds.pop() if len(kinds) == 1 else ("cell", (1, 1))
    return Cell.column(items) if kind in ("cell", "char") or shape[0] != 1 else concatenate(0, items)


@FUNCTIONS.add("cell2table", call=True)
def cell2table(call: Call, cell: Value, *options: Value) -> Table:
    if not isinstance(cell, Cell):
        raise MatlabError("cell2table takes a cell")
    columns = list(map(_column_of, cell.items.T.tolist()))
    return _built(call, "cell2table", [cell] * len(columns), columns, options)


@FUNCTIONS.add("struct2table")
def struct2table(value: Value) -> Table:
    names = fields_of(value)
    if isinstance(value, dict):
        return Table(names, list(value.values()))
    return Table(names, [_column_of([record[name] for record in records_of(value)]) for name in names])


def as_table(value: Value) -> Table:
    if not isinstance(known(value), Table):
        raise MatlabError(f"expected a table, but got a {class_of(value)}")
    return value


@FUNCTIONS.add("table2cell")
def table2cell(value: Value) -> Cell:
    items = []
    for column in map(known, as_table(value).columns.values()):
        if shape_of(column)[1] == 1:
            items += column.flat() if isinstance(column, Cell) else elements(column)
        else:
            items += [index(column, [row + 1.0, ":"]) for row in range(value.shape[0])]
    return Cell(boxed(items, value.shape))


@FUNCTIONS.add("table2struct")
def table2struct(value: Value, *options: Value) -> Value:
    names = list(as_table(value).columns)
    if named_options("table2struct", options, {"toscalar": False})["toscalar"]:
        return dict(value.columns)
    return structs([dict(zip(names, row)) for row in table2cell(value).items.tolist()], (value.shape[0], 1), names)


FUNCTIONS.add("table2array")(lambda value: Exact(as_table(value).joined()))
FUNCTIONS.add("istable")(lambda value: isinstance(value, Table))
