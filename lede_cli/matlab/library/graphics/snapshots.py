"""A figure as it stands, turned into a drawing."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.library.graphics.arguments import matrix, vector, word
from lede_cli.matlab.library.graphics.colours import colour_of
from lede_cli.matlab.library.graphics.handles import FAULTS, Graphic, reason
from lede_cli.matlab.library.graphics.marks import bounded, mark_of, setting, text_of, texts_of
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_text
from lede_cli.report.drawings import Cell, Chart, Drawing, Legend, Limits, Mark, Note, Scale

_AXES = {"xaxis": "x", "yaxis": "y", "zaxis": "z", "right": "right"}


def _interval(value: Value) -> Limits:
    low, high = vector(value).tolist()
    if not low < high:
        raise ValueError
    return low, high


def _is_off(graphic: Graphic | None) -> bool:
    return setting(graphic, "visible", word, "") == "off"


def _scale(ruler: Graphic | None) -> Scale:
    if ruler is None:
        return Scale()
    ticks = setting(ruler, "tickvalues", vector, None)
    has_labels = not isinstance(ruler.properties.get("ticklabels"), Unknown | None)
    labels = texts_of(ruler, "ticklabels") if has_labels else None
    if "tickvalues" not in ruler.properties and (places := ruler.facts.get("bars")) is not None:
        ticks = places if labels or (len(places) <= 12 and (places == places.round()).all()) else None
    return Scale(
        text_of(ruler.parts.get("label")),
        setting(ruler, "limits", _interval, Scale().limits),
        ruler.facts.get("is_tight", False),
        setting(ruler, "scale", word, "") == "log",
        setting(ruler, "direction", word, "") == "reverse",
        setting(ruler, "grid", word, "") == "on",
        None if ticks is None else ticks[np.isfinite(ticks)],
        [] if labels == [""] else labels,
        setting(ruler, "ticklabelrotation", bounded(-360, 360), 0.0),
    )


def _notes(holder: Graphic) -> list[Note]:
    notes = []
    for text in holder.children:
        if text.kind in ("text", "textboxshape", "textarrowshape") and not _is_off(text):
            with contextlib.suppress(*FAULTS):
                notes.append(_note(text))
    return [note for note in notes if note.text and math.isfinite(note.x + note.y)]


def _note(text: Graphic) -> Note:
    across = setting(text, "horizontalalignment", word, "left")
    across = across if across in ("center", "right") else "left"
    up = setting(text, "verticalalignment", word, "")
    if text.kind == "textarrowshape":
        x, y = (vector(text.properties[name])[0] for name in "xy")
    else:
        x, y, *size = vector(text.properties["position"]).tolist()
        if text.kind == "textboxshape":
            x, y, up = x + size[0] * ("left", "center", "right").index(across) / 2, y + size[1], "top"
    colour = setting(text, "color", colour_of, None)
    return Note(
        text_of(text),
        x,
        y,
        setting(text, "units", word, "") == "normalized",
        colour or (0.0, 0.0, 0.0),
        across,
        up if up in ("top", "bottom", "baseline") else "center",
        setting(text, "rotation", bounded(-360, 360), 0.0),
    )


def _legend(axes: Graphic, drawn: Sequence[Graphic], is_alone: bool) -> Legend | None:
    if (legend := axes.parts.get("legend")) is None or _is_off(legend):
        return None
    listed = [series for series in axes.children if series.is_in_legend]
    order = [series.number for series in legend.facts.get("series", listed)]
    if "series" in legend.facts and setting(legend, "autoupdate", word, "") != "off":
        order += [
            one.number for one in listed if one.number > legend.facts["latest"] and "displayname" in one.properties
        ]
    names = {one.number: (place, text_of(one, "displayname", legend)) for place, one in enumerate(drawn)}
    entries = [names[number] for number in order if number in names and names[number][1]]
    location = setting(legend, "location", word, "best")
    if not is_alone and ("position" in legend.properties or "layout" in legend.parts):
        location = "shared"
    is_wide = setting(legend, "orientation", word, "") == "horizontal"
    columns = setting(legend, "numcolumns", bounded(1, 10), min(len(entries), 4) if is_wide else 1)
    return Legend(entries, location, max(int(columns), 1), text_of(legend.parts.get("title")))


def _marks(axes: Graphic) -> tuple[list[Graphic], list[Mark], list[str]]:
    """The series that can be drawn, their marks, and why each of the others cannot."""
    drawn, marks, missing = [], [], []
    for series in axes.children:
        if "missing" in series.facts:
            missing.append(series.facts["missing"])
        elif series.kind != "text" and not _is_off(series):
            try:
                with np.errstate(all="ignore"):
                    marks.append(mark_of(series))
                drawn.append(series)
            except FAULTS as fault:
                missing.append(reason(fault))
    return drawn, marks, missing


def _box(axes: Graphic) -> tuple[float, ...] | None:
    """A position that only nudges a subplot is left to the page's own layout."""
    box = setting(axes, "position", vector, np.zeros(0))
    is_usable = len(box) == 4 and (box[2:] > 0).all() and (box >= 0).all() and (box <= 1).all()
    return tuple(box.tolist()) if is_usable and "cell" not in axes.facts else None


def _colours(value: Value) -> Array:
    return np.nan_to_num(matrix(value)[:, [0, 1, 2]]).clip(0, 1)


def _chart(axes: Graphic, figure: Graphic, is_alone: bool) -> Chart:
    drawn, marks, missing = _marks(axes)
    parts = axes.parts
    view = setting(axes, "view", vector, np.zeros(0))
    is_solid = len(view) == 2 and view[1] != 90 and all(m.kind in ("line", "scatter", "surface", "mesh") for m in marks)
    return Chart(
        marks,
        "\n".join(filter(None, [text_of(parts.get("title")), text_of(parts.get("subtitle"))])),
        x=_scale(parts.get("xaxis")),
        y=_scale(parts.get("yaxis")),
        z=_scale(parts.get("zaxis")),
        right=_scale(parts["right"]) if "right" in parts else None,
        cell=axes.facts.get("cell", Cell()),
        box=_box(axes),
        legend=_legend(axes, drawn, is_alone),
        notes=_notes(axes),
        remark=f"{len(missing)} series not drawn: {missing[0]}" if missing else "",
        has_frame=not _is_off(axes),
        is_equal=axes.facts.get("is_equal", False),
        view=(float(view[0]), float(view[1])) if is_solid else None,
        colour_bar=text_of(parts["colorbar"].parts.get("label")) if "colorbar" in parts else None,
        colour_map=setting(axes, "colormap", _colours, setting(figure, "colormap", _colours, None)),
        colour_limits=setting(axes, "clim", _interval, None),
    )


def limits_of(ruler: Graphic) -> Value:
    """What `xlim` gives: the limits that were set, or else those that lede would draw."""
    axes, given = ruler.parent, ruler.properties.get("limits")
    limits = setting(ruler, "limits", _interval, Scale().limits)
    if isinstance(given, Unknown) or math.isfinite(limits[0] + limits[1]) or axes is None:
        return given if isinstance(given, Unknown) else np.array([limits])
    chart = _chart(axes, axes, True)
    name = next((_AXES[name] for name, part in axes.parts.items() if part is ruler), None)
    if chart.remark or name is None:
        return Unknown("the limits of the axes", "depend on data that lede does not have")
    return np.array([chart.limits(name)], float)


def _flowed(charts: list[Chart], direction: str) -> list[Chart]:
    count = max((chart.cell.last + 1 for chart in charts), default=1)
    columns = {"vertical": 1, "horizontal": count}.get(direction, math.ceil(math.sqrt(count)))
    return [c._replace(cell=c.cell._replace(rows=math.ceil(count / columns), columns=columns)) for c in charts]


def drawing_of(figure: Graphic) -> Drawing:
    every = [child for child in figure.children if child.kind == "axes"]
    placed = [axes for axes in every if not axes.facts.get("is_lost")]
    charts = [_chart(axes, figure, len(placed) == 1) for axes in placed]
    parts = dict(figure.parts)
    if layout := parts.get("tiledlayout"):
        parts |= {name: part for name, part in layout.parts.items() if text_of(part)}
        charts = charts if "size" in layout.facts else _flowed(charts, layout.facts.get("flow", ""))
    title, x_label, y_label = (text_of(parts.get(name)) for name in ("title", "xlabel", "ylabel"))
    lost = len(every) - len(placed)
    remark = f"{lost} of the panels not drawn, for want of a known place in the grid" if lost else ""
    return Drawing(charts, title or _window_name(figure), x_label, y_label, _notes(figure), remark)


def _window_name(figure: Graphic) -> str:
    return setting(figure, "name", as_text, "").strip()


def name_of(figure: Graphic) -> str:
    return _window_name(figure) or text_of(figure.parts.get("title")) or f"Figure {figure.number:g}"


def is_blank(figure: Graphic) -> bool:
    return not any(axes.children for axes in figure.children)
