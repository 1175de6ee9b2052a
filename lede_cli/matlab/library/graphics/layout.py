"""Opening and closing figures, and dividing them into axes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import apply, pairs, vector, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import FAULTS, Graphic
from lede_cli.matlab.library.graphics.series import reset, styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_int, is_text
from lede_cli.report.drawings import Cell

FUNCTIONS = Library()
_MOST_TILES = 10_000


@styling(FUNCTIONS, "figure")
def _figure(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    number = arguments[0].number if arguments and isinstance(arguments[0], Graphic) else None
    if len(arguments) % 2 and (isinstance(arguments[0], float) or word(arguments[0]).isdecimal()):
        number = float(arguments[0])
    is_valid = number is not None and number >= 1 and number.is_integer()
    return apply(figures.open(number if is_valid else None), pairs(arguments[len(arguments) % 2 :]))


@FUNCTIONS.add("gcf", call=True)
def _gcf(call: Call) -> Value:
    return call.runtime.shared(Figures).figure


@FUNCTIONS.add("gca", call=True)
def _gca(call: Call, *figure: Value) -> Value:
    return call.runtime.shared(Figures).axes


@FUNCTIONS.add("groot", call=True)
def _groot(call: Call) -> Value:
    return call.runtime.shared(Figures).root


@styling(FUNCTIONS, "close")
def _close(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    opened = figures.root.children
    chosen = figures.registry.named_by(arguments[0]) if arguments else [figures.figure] if opened else []
    if name := word(arguments[0]) if arguments else "":
        chosen = [one for one in opened if name in ("all", word(one.field("name")), f"{one.number:g}")]
    for figure in chosen:
        if figure.kind == "figure":
            figure.remove()
    return 1.0


@styling(FUNCTIONS, "clf")
def _clf(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    figure = (figures.leading(arguments, "figure")[0] or [figures.figure])[0]
    figure.clear()
    figure.facts.clear()
    return figure


@styling(FUNCTIONS, "cla")
def _cla(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    for child in axes.children:
        child.remove()
    axes.properties.pop("colororderindex", None)
    if rest:
        reset(axes)


@styling(FUNCTIONS, "axes")
def _axes(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.leading(arguments, "axes", "figure")
    properties = pairs(rest)
    holder = (named or figures.leading([properties.get("parent")], "figure")[0] or [figures.figure])[0]
    axes = holder if holder.kind == "axes" else holder.add("axes")
    figures.select(axes)
    return apply(axes, properties)


def _overlap(one: Cell, other: Cell) -> bool:
    sides = zip(one.spans, other.spans, (one.rows, one.columns), (other.rows, other.columns))
    return all(a[0] * size_b < b[1] * size_a and b[0] * size_a < a[1] * size_b for a, b, size_a, size_b in sides)


def _axes_in(figures: Figures, cell: Cell | None, may_reuse: bool = True) -> Graphic:
    """Axes that are in the way are deleted. With no cell, the new ones have no known place and are not drawn."""
    figure = figures.figure
    others = [axes for axes in figure.children if axes.kind == "axes" and not axes.facts.get("is_lost")]
    axes = next((one for one in others if cell and may_reuse and one.facts.get("cell", Cell()) == cell), None)
    if axes is None:
        for other in others if cell else ():
            if cell and "position" not in other.properties and _overlap(cell, other.facts.get("cell", Cell())):
                other.remove()
        axes = figure.add("axes")
    axes.facts |= {"cell": cell} if cell else {"is_lost": True}
    figures.select(axes)
    return axes


def _cell(rows: int, columns: int, first: int, last: int) -> Cell:
    if not (min(rows, columns) > 0 and 0 <= first <= last < rows * columns <= _MOST_TILES):
        raise MatlabError("there is no such tile")
    return Cell(rows, columns, first, last)


@styling(FUNCTIONS, "subplot")
def _subplot(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    if figures.leading(arguments, "axes")[0] or word(arguments[0]) == "position":
        return _axes(call, figures, arguments)
    try:
        if len(arguments) < 3:
            arguments = [*map(float, word(arguments[0]) or str(as_int(arguments[0]))), *arguments[1:]]
        tiles = vector(arguments[2])
        cell = _cell(as_int(arguments[0]), as_int(arguments[1]), int(tiles.min()) - 1, int(tiles.max()) - 1)
    except FAULTS:
        cell = None
    rest = arguments[3:]
    for parent in figures.leading([pairs(rest).get("parent")], "figure")[0]:
        figures.select(parent)
    return apply(_axes_in(figures, cell, "replace" not in map(word, rest)), pairs(rest[len(rest) % 2 :]))


@styling(FUNCTIONS, "tiledlayout")
def _tiledlayout(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    if len(arguments) % 2 and not is_text(arguments[0]):
        for parent in figures.leading(arguments, "figure")[0]:
            figures.select(parent)
        arguments = arguments[1:]
    figures.figure.clear()
    layout = figures.figure.part("tiledlayout")
    if len(arguments) > 1 and not is_text(arguments[0]):
        layout.facts["size"] = as_int(arguments[0]), as_int(arguments[1])
    layout.facts["flow"] = word(arguments[0]) if arguments else "flow"
    return layout


@styling(FUNCTIONS, "nexttile")
def _nexttile(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.leading(arguments, "tiledlayout")
    layout = named[0] if named else figures.figure.part("tiledlayout")
    figures.select(layout)
    # A layout that flows is one long row until the figure is drawn.
    rows, columns = layout.facts.get("size", (1, _MOST_TILES))
    taken = [axes.facts["cell"] for axes in figures.figure.children if "cell" in axes.facts]
    try:
        given = {len(numbers): numbers.astype(int).tolist() for numbers in map(vector, rest)}
        high, wide = given.get(2, (1, 1)) if "size" in layout.facts else (1, 1)
        starts = np.array(given[1]) - 1 if 1 in given else range(rows * columns)
        cells = (
            _cell(rows, columns, int(s), int(s) + (high - 1) * columns + wide - 1)
            for s in starts
            if s % columns + wide <= columns
        )
        cell = next((one for one in cells if 1 in given or not any(_overlap(one, other) for other in taken)), None)
    except FAULTS:
        cell = None
    return _axes_in(figures, cell)


@styling(FUNCTIONS, "hold")
def _hold(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    targets, rest = figures.targets(arguments)
    for axes in targets:
        is_held = word(rest[0]) != "off" if rest else word(axes.field("nextplot")) != "add"
        axes.properties["nextplot"] = "add" if is_held else "replace"


@FUNCTIONS.add("ishold", call=True)
def _ishold(call: Call, *arguments: Value) -> bool:
    return word(call.runtime.shared(Figures).targets(arguments)[0][0].field("nextplot")) == "add"


@styling(FUNCTIONS, "yyaxis")
def _yyaxis(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), (side,) = figures.targets(arguments)
    axes.facts["on_right"] = False
    axes.part("yaxis")
    axes.part("right")
    axes.facts["on_right"] = word(side) == "right"
