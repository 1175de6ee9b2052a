"""Graphics handles: a tree of figures, axes and series, each with the properties that the code has set."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.indexing import index
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import EMPTY, Container, Object, Value, as_numbers, boxed

# What goes wrong with a value that is unknown or of the wrong form.
FAULTS = (Unknown, MatlabError, ValueError, TypeError, IndexError, KeyError, OverflowError)
_RULER_PROPERTIES = {
    "lim": "limits",
    "limmode": "limitsmode",
    "tick": "tickvalues",
    "tickmode": "tickvaluesmode",
    "ticklabelmode": "ticklabelsmode",
    "ticklabel": "ticklabels",
    "ticklabels": "ticklabels",
    "ticklabelrotation": "ticklabelrotation",
    "scale": "scale",
    "dir": "direction",
    "grid": "grid",
    "label": "label",
}
_TEXT_PARTS = ("title", "subtitle", "label", "xlabel", "ylabel")
_OTHER_PARTS = """xaxis yaxis zaxis right baseline annotation legendinformation ruler toolbar markerhandle edge face
    boxface axle layout secondarylabel""".split()
_COMMON = {"visible": "on", "tag": "", "userdata": EMPTY, "handlevisibility": "on"}
_DEFAULTS: dict[str, dict[str, Value]] = {
    "figure": {"name": "", "units": "pixels", "position": np.array([[100.0, 100.0, 560.0, 420.0]])},
    "root": {"screensize": np.array([[1.0, 1.0, 1920.0, 1080.0]])},
    "axes": {"nextplot": "replace", "units": "normalized"},
    "ruler": {"scale": "linear", "direction": "normal", "grid": "off"},
    "line": {"linewidth": 0.5, "linestyle": "-", "marker": "none", "markersize": 6.0, "displayname": ""},
    "text": {"string": ""},
}
_CLASSES = {"figure": "matlab.ui.Figure", "root": "matlab.ui.Root", "axes": "matlab.graphics.axis.Axes"}


class Graphic(Object):
    """`properties` have names in lower case. `facts` are what lede has worked out for drawing, such as a bar's foot.

    `parts` are the objects that it always has, as axes have a title. They are made when first named.
    """

    def __init__(self, kind: str, parent: Graphic | None, number: float | None = None) -> None:
        self.kind = kind
        self.parent = parent
        self.registry: Registry = parent.registry if parent else Registry()
        self.number = self.registry.enter(self, number)
        self.properties: dict[str, Value] = dict(self.registry.defaults.get(kind, ()))
        self.facts: dict[str, Any] = {}
        self.children: list[Graphic] = []
        self.parts: dict[str, Graphic] = {}
        self.class_name = _CLASSES.get(kind) or f"matlab.graphics.chart.primitive.{kind.capitalize()}"

    def add(self, kind: str, number: float | None = None) -> Graphic:
        self.children.append(Graphic(kind, self, number))
        return self.children[-1]

    def part(self, name: str) -> Graphic:
        if name == "yaxis" and self.facts.get("on_right"):
            name = "right"
        if name not in self.parts:
            kind = "text" if name in _TEXT_PARTS else "ruler" if name.endswith(("axis", "right")) else name
            self.parts[name] = Graphic(kind, self)
        return self.parts[name]

    def family(self) -> Iterator[Graphic]:
        yield self
        for child in reversed(self.children):
            yield from child.family()

    def ancestor(self, kind: str) -> Graphic | None:
        return self if self.kind == kind else self.parent.ancestor(kind) if self.parent else None

    @property
    def exists(self) -> bool:
        return self.registry.get(self.number) is self

    @property
    def is_in_legend(self) -> bool:
        information = self.parts["annotation"].part("legendinformation") if "annotation" in self.parts else self
        settings = self.properties.get("handlevisibility"), information.properties.get("icondisplaystyle")
        return self.kind not in ("text", "image") and not any(isinstance(s, str) and s == "off" for s in settings)

    def retire(self) -> None:
        """Its handle is no longer valid, though a closed figure keeps what was drawn in it."""
        if self.exists:
            del self.registry[self.number]
        for member in (*self.children, *self.parts.values()):
            member.retire()

    def remove(self) -> None:
        if self.parent and self.exists:
            self.retire()
            self.parent.children = [child for child in self.parent.children if child is not self]
            self.parent.parts = {name: part for name, part in self.parent.parts.items() if part is not self}

    def clear(self) -> None:
        for member in (*self.children, *self.parts.values()):
            member.retire()
        self.children, self.parts = [], {}

    def frozen(self) -> Graphic:
        """A copy that later commands do not change."""
        twin = copy.copy(self)
        twin.properties, twin.facts = dict(self.properties), dict(self.facts)
        twin.children = [child.frozen() for child in self.children]
        twin.parts = {name: part.frozen() for name, part in self.parts.items()}
        return twin

    def _holder(self, name: str) -> tuple[Graphic, str]:
        """The `XLim` of axes is the `Limits` of their `XAxis`, and so on."""
        name = name.lower()
        if self.kind == "axes" and name[:1] in ("x", "y", "z") and name[1:] in _RULER_PROPERTIES:
            return self.part(f"{name[0]}axis"), _RULER_PROPERTIES[name[1:]]
        return self, name

    def field(self, name: str) -> Value:
        holder, key = self._holder(name)
        if key in _TEXT_PARTS or key in _OTHER_PARTS:
            if key == "yaxis" and "right" in holder.parts:
                return Graphics(boxed([holder.parts["yaxis"], holder.parts["right"]]).T)
            if (holder.kind, key) != ("constantline", "label"):
                return holder.part(key)
        if key == "limits" and holder.kind == "ruler":
            return self.registry.measure(holder)
        if key in holder.properties:
            return holder.properties[key]
        given = {
            **_COMMON,
            **({} if "missing" in holder.facts else _DEFAULTS.get(holder.kind, {})),
            **({"number": holder.number} if holder.kind == "figure" else {}),
            **({"legend": holder.parts.get("legend", EMPTY)} if holder.kind == "axes" else {}),
            "type": holder.kind,
            "parent": holder.parent or EMPTY,
            "children": grouped(holder.children[::-1]),
        }
        return given.get(key, Unknown(name, "is a property of a figure that lede does not have"))

    def set_field(self, name: str, value: Value) -> None:
        holder, key = self._holder(name)
        if key.startswith("default"):
            kind = next((kind for kind in ("line", "axes", "text") if key.startswith(kind, 7)), "")
            self.registry.defaults.setdefault(kind, {})[key[7 + len(kind) :]] = value
        elif key in _TEXT_PARTS and holder.kind != "constantline":
            if isinstance(value, str):
                holder.part(key).properties["string"] = value
        elif key in ("limitsmode", "tickvaluesmode", "ticklabelsmode"):
            if not (isinstance(value, str) and value == "manual"):
                holder.properties.pop(key.removesuffix("mode"), None)
            elif key == "limitsmode":
                holder.properties["limits"] = self.registry.measure(holder)
        elif key not in ("parent", "children", "type", "number", *_OTHER_PARTS):
            holder.properties[key] = value

    def set_element(self, subscripts: Sequence[Value], value: Value) -> None:
        if value is not self:
            super().set_element(subscripts, value)

    def as_number(self) -> float:
        return self.number


class Registry(dict[float, Graphic]):
    """The objects that exist, by number. Only figures have whole numbers."""

    def __init__(self) -> None:
        self.defaults: dict[str, dict[str, Value]] = {}
        self.measure: Callable[[Graphic], Value] = lambda ruler: EMPTY  # gives a ruler's limits
        self._count = 0

    def enter(self, graphic: Graphic, number: float | None) -> float:
        self._count += 1
        number = self._count + 2.0**-13 if number is None else number
        self[number] = graphic
        return number

    def named_by(self, value: Value) -> list[Graphic]:
        """The objects that a handle, an array of them, or their numbers stand for. Anything else gives none."""
        if isinstance(value, Graphic):
            return [value]
        if isinstance(value, Container):
            return [graphic for item in value.flat() for graphic in self.named_by(item)]
        if isinstance(value, float | np.ndarray):
            with contextlib.suppress(*FAULTS):
                return [self[number] for number in as_numbers(value).ravel("F").tolist()]
        return []


class Graphics(Object, Container):
    """Several handles, as `plot` gives for a matrix."""

    class_name = "matlab.graphics.Graphics"

    def __new__(cls, items: Array) -> Any:
        """One picked out of several is that handle itself."""
        return items.item() if items.size == 1 else super().__new__(cls)

    def element(self, subscripts: Sequence[Value]) -> Value:
        """Only `h(k).Name = value` asks. It changes this struct, which `set_element` then applies."""
        chosen = index(self, subscripts)
        if not isinstance(chosen, Graphic):
            return {}
        return {name: chosen.field(name) for name in ("XData", "YData", "ZData") if name.lower() in chosen.properties}

    def set_element(self, subscripts: Sequence[Value], value: Value) -> None:
        if not isinstance(value, dict):
            return super().set_element(subscripts, value)
        _change(index(self, subscripts), value)

    def field(self, name: str) -> Value:
        return Unknown(name, "is a property of several objects at once")

    def set_field(self, name: str, value: Value) -> None:
        for graphic in self.flat():
            graphic.set_field(name, value)


def _change(graphic: Graphic, changes: dict[str, Value]) -> None:
    for name, value in changes.items():
        if isinstance(value, dict) and isinstance(part := graphic.field(name), Graphic):
            _change(part, value)
        else:
            graphic.set_field(name, value)


def grouped(graphics: Sequence[Graphic]) -> Value:
    return Graphics(boxed(graphics).T) if graphics else EMPTY


def reason(fault: Exception) -> str:
    if isinstance(fault, Unknown):
        return f"it needs `{fault.subject}`, which {fault.why}"
    return fault.message if isinstance(fault, MatlabError) else "lede does not follow this form of the command"
