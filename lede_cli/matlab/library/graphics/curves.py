"""Lines and points: `plot` and its kin."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import (
    Line,
    Properties,
    apply,
    columns,
    matrix,
    pairs,
    specification,
    vector,
    without_lines,
)
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import add_series, attempted, drawing, styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_numbers

FUNCTIONS = Library()
_IN_SPACE = np.array([[-37.5, 30.0]])


def _groups(data: Sequence[Value], size: int) -> Iterator[tuple[list[Value], Properties]]:
    """`x1, y1, 'r', x2, y2` is two groups."""
    group: list[Value] = []
    for item in data:
        if isinstance(item, Line):
            if group:
                yield group, item.properties
            group = []
        elif len(group) == size:
            yield group, {}
            group = [item]
        else:
            group.append(item)
    if group:
        yield group, {}


def _curves(axes: Graphic, kind: str, group: list[Value], properties: Properties) -> list[Graphic]:
    if len(group) == 1 and not isinstance(group[0], Unknown) and np.iscomplexobj(points := as_numbers(group[0])):
        group = [points.real, points.imag]
    series = zip(*(array.T for array in columns(*group)))
    return [add_series(axes, kind, properties, **dict(zip("xyz", values))) for values in series]


def _plot(
    axes: Graphic, data: list[Value], properties: Properties, kind: str = "line", size: int = 2, logs: str = ""
) -> list[Graphic]:
    if logs and not any(one.facts.get("on_right") == axes.facts.get("on_right", False) for one in axes.children):
        apply(axes, {f"{axis}scale": "log" for axis in logs})
    made = []
    for group, line in _groups(data, size):
        made += attempted(axes, functools.partial(_curves, axes, kind, group, line | properties))
    return made


for _name, _logs in (("plot", ""), ("semilogx", "x"), ("semilogy", "y"), ("loglog", "xy")):
    drawing(FUNCTIONS, _name)(functools.partial(_plot, logs=_logs))


def look_from_aside(axes: Graphic) -> None:
    """Axes that already hold a flat drawing keep their view."""
    if not axes.children:
        axes.properties.setdefault("view", _IN_SPACE)


@drawing(FUNCTIONS, "plot3")
def _plot3(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    look_from_aside(axes)
    return _plot(axes, data, properties, size=3)


@drawing(FUNCTIONS, "stairs")
def _stairs(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    return _plot(axes, data, properties, "stair")


@drawing(FUNCTIONS, "stem", flags=("filled", "fill"))
def _stem(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    data, line = without_lines(data)
    fill = {"markerfacecolor": "auto"} if properties.keys() & {"filled", "fill"} else {}
    line = {name: value for name, value in line.items() if value != "none"}
    return _curves(axes, "stem", data, {"marker": "o"} | fill | line | properties)


@drawing(FUNCTIONS, "line", adds=True)
def _line(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    data = data or [properties.get(name, np.array([[0.0, 1.0]])) for name in ("xdata", "ydata")]
    return _curves(axes, "line", data, properties)


@drawing(FUNCTIONS, "plotyy")
def _plotyy(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    for side, group in enumerate((data[:2], data[2:4])):
        axes.facts["on_right"] = bool(side)
        axes.part("yaxis")
        _plot(axes, group, {})
    axes.facts["on_right"] = False
    return [axes, axes]


@drawing(FUNCTIONS, "errorbar", flags=("vertical", "horizontal", "both"))
def _errorbar(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    data, line = without_lines(data)
    if len(data) > 4 or properties.keys() & {"horizontal", "both"}:
        raise MatlabError("lede draws only vertical error bars")
    points, lengths = (data[:1], data[1:]) if len(data) == 2 else (data[:2], data[2:])
    x, y = columns(*points)
    below, above = (matrix(part) for part in (lengths[0], lengths[-1]))
    below, above = (np.broadcast_to(p if p.shape == y.shape else p.reshape(-1, 1), y.shape) for p in (below, above))
    made = [add_series(axes, "errorbar", line | properties, x=one, y=other) for one, other in zip(x.T, y.T)]
    for series, *extra in zip(made, below.T, above.T):
        series.facts["extra"] = tuple(extra)
    return made


def _scatter(axes: Graphic, data: list[Value], properties: Properties, size: int = 2) -> list[Graphic]:
    if size == 3:
        look_from_aside(axes)
    data, line = without_lines(data)
    given = {"marker": line.get("marker", "o")} | ({"cdata": line["color"]} if "color" in line else {})
    given |= {name: v for name, v in zip(("sizedata", "cdata"), data[size:]) if getattr(v, "size", 1)}
    if properties.keys() & {"filled", "fill"}:
        given |= {"markerfacecolor": "flat", "markeredgecolor": "none"}
    series = zip(*(array.T for array in columns(*data[:size])))
    return [add_series(axes, "scatter", given | properties, "cdata", **dict(zip("xyz", one))) for one in series]


drawing(FUNCTIONS, "scatter", flags=("filled", "fill"))(_scatter)
drawing(FUNCTIONS, "scatter3", flags=("filled", "fill"))(functools.partial(_scatter, size=3))


def _constant_line(call: Call, figures: Figures, arguments: Sequence[Value], axis: str) -> Value:
    (axes, *_), (value, *rest) = figures.targets(arguments)
    line = specification(rest[0]) if rest else None
    rest = rest[1:] if line else rest
    given = {"color": np.full((1, 3), 0.15), "value": value} | (line.properties if line else {})
    given |= {"label": rest[0], **pairs(rest[1:])} if len(rest) % 2 else pairs(rest)
    series = add_series(axes, "constantline", given)
    series.facts["axis"] = axis
    return series


styling(FUNCTIONS, "xline")(functools.partial(_constant_line, axis="x"))
styling(FUNCTIONS, "yline")(functools.partial(_constant_line, axis="y"))


@drawing(FUNCTIONS, "refline", adds=True)
def _refline(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    slope, intercept = np.concatenate([vector(part) for part in data])
    x = vector(axes.field("xlim"))
    return [add_series(axes, "line", {}, x=x, y=intercept + slope * x)]


def _lacking(name: str, axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    raise MatlabError(f"lede cannot draw `{name}`")


for _name in """pie pie3 bar3 bar3h boxplot boxchart heatmap quiver quiver3 polarplot polar fplot ezplot
    fsurf fcontour fimplicit plotmatrix qqplot normplot histfit cdfplot stem3 fill3 contour3 ribbon
    stackedplot spy gscatter""".split():
    drawing(FUNCTIONS, _name)(functools.partial(_lacking, _name))
