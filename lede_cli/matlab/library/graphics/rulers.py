"""Limits, ticks and grids."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from lede_cli.matlab.library.graphics.arguments import vector, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import styling
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value

FUNCTIONS = Library()
_PROPERTIES = {"lim": "lim", "ticks": "tick", "ticklabels": "ticklabel", "tickangle": "ticklabelrotation"}


def _fit(axes: Graphic, axis: str, mode: str) -> None:
    axes.set_field(f"{axis}limmode", mode)
    axes.part(f"{axis}axis").facts["is_tight"] = mode == "tight"


def _ruler(call: Call, figures: Figures, arguments: Sequence[Value], axis: str, name: str) -> Value:
    targets, rest = figures.targets(arguments)
    if not rest:
        return targets[0].field(axis + name)
    for axes in targets:
        mode = word(rest[0])
        if name == "lim" and mode:
            _fit(axes, axis, mode)
        elif mode == "auto":
            axes.set_field(f"{axis}{name}mode", mode)
        elif mode not in ("manual", "mode"):
            axes.set_field(axis + name, rest[0])
    return None


for _axis in "xyz":
    for _command, _name in (*_PROPERTIES.items(), ("scale", "scale")):
        styling(FUNCTIONS, _axis + _command)(functools.partial(_ruler, axis=_axis, name=_name))


@styling(FUNCTIONS, "axis")
def _axis_command(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    targets, rest = figures.targets(arguments)
    if not rest:
        names = "xyz" if "view" in targets[0].properties else "xy"
        return np.concatenate([vector(targets[0].field(f"{axis}lim")) for axis in names])[None]
    for axes in targets:
        for argument in rest:
            _style_axis(axes, argument)
    return None


def _style_axis(axes: Graphic, argument: Value) -> None:
    mode = word(argument)
    if not mode:
        for axis, limits in zip("xyz", vector(argument).reshape(-1, 2)):
            axes.set_field(f"{axis}lim", limits[None])
    if mode in ("tight", "auto", "manual", "image"):
        for axis in "xyz":
            _fit(axes, axis, mode.replace("image", "tight"))
    if mode in ("equal", "image", "normal"):
        axes.facts["is_equal"] = mode != "normal"
    if mode in ("on", "off"):
        axes.set_field("visible", mode)
    if mode in ("ij", "xy"):
        axes.set_field("ydir", "reverse" if mode == "ij" else "normal")


@styling(FUNCTIONS, "grid")
def _grid(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    targets, rest = figures.targets(arguments)
    for axes in targets:
        is_on = word(rest[0]) != "off" if rest else word(axes.field("xgrid")) != "on"
        for axis in "xyz":
            axes.set_field(f"{axis}grid", "on" if is_on else "off")


@styling(FUNCTIONS, "linkaxes")
def _linkaxes(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    linked = figures.leading(arguments, "axes")[0]
    for axis in set(word(arguments[1]) if len(arguments) > 1 else "xy") & set("xyz"):
        ends = np.concatenate([vector(axes.field(f"{axis}lim")) for axes in linked if axes.children])
        for axes in linked:
            axes.set_field(f"{axis}lim", np.array([[ends.min(), ends.max()]]))


@styling(FUNCTIONS, "colororder")
def _colororder(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    (axes, *_), rest = figures.targets(arguments)
    return axes.set_field("colororder", rest[-1]) if rest else axes.field("colororder")


@styling(FUNCTIONS, "alpha")
def _alpha(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named = figures.registry.named_by(arguments[0]) if len(arguments) > 1 else [figures.axes]
    for member in (member for graphic in named for member in graphic.family()):
        member.set_field("facealpha", arguments[-1])


@styling(
    FUNCTIONS,
    *"""box drawnow orient shg refresh shading lighting camlight light material hidden rotate3d zoom pan brighten
    daspect pbaspect xtickformat ytickformat ztickformat datetick fontsize fontname uistack movegui datacursormode
    linkprop opengl graphics_toolkit uicontrol uimenu waitbar axtoolbar theme""".split(),
)
def _ignored(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    """These concern a window on a screen, or a look that the page has its own rules for."""
