"""Functions of two variables: contours, surfaces and images, with their colour maps."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import Properties, apply, matrix, pairs, vector, without_lines, word
from lede_cli.matlab.library.graphics.colours import colour_map
from lede_cli.matlab.library.graphics.curves import look_from_aside
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import add_series, drawing, styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value

FUNCTIONS = Library()


def _grid(data: Sequence[Value]) -> dict[str, Array]:
    """From `Z`, or from `X, Y, Z`."""
    z = matrix(data[-1])
    x, y = map(matrix, data[:2]) if len(data) == 3 else (np.arange(1.0, size + 1)[None] for size in z.shape[::-1])
    if min(z.shape) < 2:
        raise MatlabError("a surface needs a matrix of at least 2 by 2")
    return {"x": x, "y": y, "z": z}


def _surface(axes: Graphic, data: list[Value], properties: Properties, kind: str, is_flat: bool) -> list[Graphic]:
    if not is_flat:
        look_from_aside(axes)
    series = add_series(axes, "surface", properties, "", **_grid(data[:3] if len(data) > 2 else data[:1]))
    series.facts["kind"] = kind
    return [series]


drawing(FUNCTIONS, "surf", "surfc", "surfl")(functools.partial(_surface, kind="surface", is_flat=False))
drawing(FUNCTIONS, "mesh", "meshc", "meshz", "waterfall")(functools.partial(_surface, kind="mesh", is_flat=False))
drawing(FUNCTIONS, "pcolor")(functools.partial(_surface, kind="image", is_flat=True))


def _contour(axes: Graphic, data: list[Value], properties: Properties, kind: str) -> list[Graphic]:
    data, line = without_lines(data)
    levels = {"levellist": data.pop()} if len(data) in (2, 4) else {}
    series = add_series(axes, "contour", levels | line | properties, "", **_grid(data))
    series.facts["kind"] = kind
    return [series]


def _register_contour(name: str, kind: str) -> None:
    """The handle is the second output, after the lines' coordinates."""
    drawing(FUNCTIONS, name)(functools.partial(_contour, kind=kind))
    draw = FUNCTIONS[name].function

    @styling(FUNCTIONS, name)
    def run(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
        return Unknown(name, "gives coordinates that lede does not have"), *draw(call._replace(nargout=1), *arguments)


_register_contour("contour", "contour")
_register_contour("contourf", "bands")


@styling(FUNCTIONS, "clabel")
def _clabel(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    for series in figures.axes.children:
        series.set_field("showtext", "on")


@drawing(FUNCTIONS, "imagesc")
def _imagesc(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    if len(data) in (2, 4):
        axes.set_field("clim", data.pop())
    shades = matrix(data[-1])
    ends = [vector(part)[[0, -1]] for part in data[:-1]] or [np.array([1.0, size]) for size in shades.shape[::-1]]
    x, y = (np.linspace(first, last, size) for (first, last), size in zip(ends, shades.shape[::-1]))
    if not axes.children:
        axes.set_field("ydir", "reverse")
    series = add_series(axes, "image", {"cdata": shades} | properties, "", x=x, y=y)
    series.facts["kind"] = "image"
    return [series]


@styling(FUNCTIONS, "colorbar")
def _colorbar(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    if rest and word(rest[0]) in ("off", "delete", "hide"):
        return axes.part("colorbar").remove()
    return apply(axes.part("colorbar"), pairs(rest[len(rest) % 2 :]))


@styling(FUNCTIONS, "colormap")
def _colormap(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named, rest = figures.leading(arguments, "axes", "figure")
    target = named[0] if named else figures.figure
    if rest:
        name = word(rest[0]).replace("default", "parula")
        target.properties["colormap"] = colour_map(name) if name else rest[0]
    return target.field("colormap")


@styling(FUNCTIONS, "caxis", "clim")
def _clim(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    return axes.set_field("clim", rest[0]) if rest else axes.field("clim")


@styling(FUNCTIONS, "view")
def _view(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    if rest:
        angles = np.concatenate([vector(part) for part in rest]).tolist()
        axes.set_field(
            "view", np.array([{2: [0, 90], 3: [-37.5, 30]}[angles[0]] if len(angles) == 1 else angles], float)
        )
