"""Data to delimited text and spreadsheets."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lede_cli.matlab.library.containers.tables import as_table, rows_of
from lede_cli.matlab.library.storage._disk import output_path, suffix_of, write_bytes, writing
from lede_cli.matlab.library.storage._grids import WORKBOOKS, Grid, area_of, write_sheet
from lede_cli.matlab.library.storage.importing import delimiter_of
from lede_cli.matlab.library.text._formats import formatted
from lede_cli.matlab.library.text._texts import is_on, named_options, unsupported
from lede_cli.matlab.library.text.formatting import number_text
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_float, as_int, as_text, is_text, shape_of

FUNCTIONS = Library()
_OPTIONS = {"delimiter": ",", "sheet": 1.0, "range": "", "writemode": "", "filetype": "", "quotestrings": False}


def _add_writer(name: str, file_position: int, suffix: str) -> Callable[[Callable[..., None]], None]:
    """The writer is given the file's path, and then the other arguments."""

    def register(write: Callable[..., None]) -> None:
        @FUNCTIONS.add(name, call=True, unknown=True)
        def run(call: Call, *arguments: Value) -> tuple[Value, ...]:
            others = list(arguments)
            path = output_path(call.runtime, others.pop(file_position), suffix)
            with writing(call.runtime, path):
                write(call.runtime, path, *map(known, others))
            return (True, {"message": "", "identifier": ""})[: call.nargout]

    return register


def _item(value: Value) -> Value:
    if is_text(known(value)):
        return as_text(value)
    if shape_of(value) != (1, 1) and all(shape_of(value)):
        raise Unknown("writing an array to one cell of a file", "lede does not have")
    return as_float(value) if all(shape_of(value)) else None


def _grid(runtime: Runtime, value: Value) -> Grid:
    rows = rows_of(value)
    runtime.spend(sum(map(len, rows)) // 4)
    return [list(map(_item, row)) for row in rows]


def _write_numbers(runtime: Runtime, path: str, value: Value, *arguments: Value) -> None:
    rest = [argument for argument in arguments if not (is_text(argument) and as_text(argument) == "-append")]
    append = len(rest) < len(arguments)
    options = {"delimiter": ",", "roffset": 0.0, "coffset": 0.0, "precision": 5.0, "newline": "unix"}
    if rest and as_text(rest[0]).lower() not in options:
        count = 3 if len(rest) > 2 and not is_text(rest[1]) else 1
        options, rest = options | dict(zip(options, rest[:count])), rest[count:]
    options = named_options("dlmwrite", rest, options)
    delimiter, precision = delimiter_of(options["delimiter"]), options["precision"]
    style = precision if is_text(precision) else f"%.{as_int(precision)}g"
    down, across = as_int(options["roffset"]), as_int(options["coffset"])
    grid = _grid(runtime, value)
    runtime.allocate(down + len(grid), across + shape_of(value)[1])
    rows = [[item if isinstance(item, str) else formatted(runtime, style, [item]) for item in row] for row in grid]
    lines = [delimiter * across + delimiter.join(row) for row in [[""] * shape_of(value)[1]] * down + rows]
    end = "\r\n" if as_text(options["newline"]) == "pc" else "\n"
    write_bytes(runtime, path, "".join(line + end for line in lines), append)


_add_writer("dlmwrite", 0, "")(_write_numbers)
_add_writer("csvwrite", 0, "")(lambda runtime, path, value, *corner: _write_numbers(runtime, path, value, ",", *corner))


def _write_grid(runtime: Runtime, path: str, grid: Grid, options: dict[str, Value]) -> None:
    mode, kind = as_text(options["writemode"]), as_text(options["filetype"])
    if kind == "spreadsheet" or (suffix_of(path) in WORKBOOKS and not kind):
        if mode not in ("", "inplace", "replacefile"):
            raise unsupported("a workbook's writer", mode)
        write_sheet(runtime, path, options["sheet"], area_of(as_text(options["range"])), grid, mode == "replacefile")
        return
    delimiter = delimiter_of(options["delimiter"])

    def field(item: Value) -> str:
        if not isinstance(item, str):
            return "" if item is None else number_text(item, 15)
        is_quoted = is_on(options["quotestrings"]) or any(mark in item for mark in (delimiter, '"', "\n"))
        return '"' + item.replace('"', '""') + '"' if is_quoted else item

    write_bytes(runtime, path, "".join(delimiter.join(map(field, row)) + "\n" for row in grid), mode == "append")


def _write_array(runtime: Runtime, path: str, value: Value, *options: Value) -> None:
    _write_grid(runtime, path, _grid(runtime, value), named_options("writematrix", options, _OPTIONS))


def _write_table(runtime: Runtime, path: str, value: Value, *arguments: Value) -> None:
    table = as_table(value)
    options = named_options("writetable", arguments, _OPTIONS | {"writevariablenames": None, "writerownames": False})
    grid: Grid = [[] for _ in range(table.shape[0] + 1)]
    if is_on(options["writerownames"]) and table.row_names:
        grid = [[name] for name in ("Row", *table.row_names)]
    for name, column in table.columns.items():
        rows = _grid(runtime, known(column))
        for line, items in zip(grid, [_headings(name, rows), *rows]):
            line += items
    wanted = options["writevariablenames"]
    has_names = as_text(options["writemode"]) != "append" if wanted is None else is_on(wanted)
    _write_grid(runtime, path, grid if has_names else grid[1:], options)


def _headings(name: str, rows: Sequence[Sequence[Value]]) -> list[str]:
    width = len(rows[0]) if rows else 1
    return [name] if width == 1 else [f"{name}_{number + 1}" for number in range(width)]


def _write_excel(runtime: Runtime, path: str, value: Value, sheet: Value = 1.0, area: Value = "") -> None:
    if is_text(sheet) and ":" in as_text(sheet):
        sheet, area = 1.0, sheet
    _write_grid(runtime, path, _grid(runtime, value), _OPTIONS | {"sheet": sheet, "range": area})


_add_writer("writematrix", 1, ".txt")(_write_array)
_add_writer("writecell", 1, ".txt")(_write_array)
_add_writer("writetable", 1, ".txt")(_write_table)
_add_writer("xlswrite", 0, ".xls")(_write_excel)
