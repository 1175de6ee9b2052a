"""The figures of a run: which exist, which is current, and what was drawn in them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lede_cli.matlab.files import Files
from lede_cli.matlab.library.graphics.colours import ORDER
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.snapshots import drawing_of, is_blank, limits_of, name_of
from lede_cli.matlab.values import Value

if TYPE_CHECKING:
    from lede_cli.report.pictures import Picture


class Figures:
    def __init__(self) -> None:
        self.root = Graphic("root", None, 0.0)
        self.registry = self.root.registry
        self.registry.measure = limits_of
        self.registry.defaults["axes"] = {"colororder": ORDER}
        self.exported: dict[str, list[Graphic]] = {}  # by path, the pages as they were when saved
        self._made: list[Graphic | tuple[str, Picture]] = []
        self._recent: list[Graphic] = []

    def add(self, name: str, picture: Picture) -> None:
        """A figure that is not the code's own."""
        self._made.append((name, picture))

    def pictures(self) -> list[tuple[str, Picture]]:
        """In the order of creation. Closed figures count, and those with nothing in them do not."""
        shown = [made for made in self._made if isinstance(made, tuple) or not is_blank(made)]
        return [made if isinstance(made, tuple) else (name_of(made), drawing_of(made)) for made in shown]

    def write_exports(self, files: Files) -> None:
        """Render and write what `print` and its kin were asked for. Until then only the code sees those files."""
        for path in filter(files.is_file, self.exported):
            files.write(path, files.read(path))

    def open(self, number: float | None = None) -> Graphic:
        if number is None:
            number = next(float(n) for n in range(1, len(self.root.children) + 2) if n not in self.registry)
        if number not in self.registry:
            self._made.append(self.root.add("figure", number))
        self.select(self.registry[number])
        return self.registry[number]

    def select(self, graphic: Graphic) -> None:
        if (figure := graphic.ancestor("figure")) and figure.exists:
            self._recent = [other for other in self._recent if other is not figure and other.exists] + [figure]
            if graphic.kind == "axes":
                figure.facts["current"] = graphic

    @property
    def figure(self) -> Graphic:
        return next((figure for figure in reversed(self._recent) if figure.exists), None) or self.open()

    @property
    def axes(self) -> Graphic:
        figure = self.figure
        if not ((current := figure.facts.get("current")) and current.exists):
            others = [child for child in figure.children if child.kind == "axes"]
            figure.facts["current"] = others[-1] if others else figure.add("axes")
        return figure.facts["current"]

    def leading(self, arguments: Sequence[Value], *kinds: str) -> tuple[list[Graphic], Sequence[Value]]:
        """The objects of those kinds that the first argument names, if it does, and the other arguments."""
        named = self.registry.named_by(arguments[0]) if arguments else []
        return (named, arguments[1:]) if named and all(one.kind in kinds for one in named) else ([], arguments)

    def targets(self, arguments: Sequence[Value]) -> tuple[list[Graphic], Sequence[Value]]:
        """The axes that the first argument names, or else the current ones."""
        named, rest = self.leading(arguments, "axes")
        return named or [self.axes], rest
