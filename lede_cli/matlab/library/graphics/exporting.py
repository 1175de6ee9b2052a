"""Saving a figure. Its file is rendered only if it is read, or written out at the end of the run."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence

from lede_cli.errors import OutputError
from lede_cli.matlab.library.graphics.arguments import pairs, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import styling
from lede_cli.matlab.library.graphics.snapshots import drawing_of, name_of
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import Value, as_text, is_text
from lede_cli.optional import is_installed, needs

FUNCTIONS = Library()
# MATLAB's names for the formats that matplotlib has, each with its suffix.
_SUFFIXES = {
    **{name: name for name in ("png", "pdf", "svg", "jpg")},
    **dict.fromkeys(("eps", "epsc", "eps2", "epsc2"), "eps"),
    **dict.fromkeys(("ps", "psc", "ps2", "psc2"), "ps"),
    **dict.fromkeys(("tif", "tiff", "tiffn"), "tif"),
    "jpeg": "jpg",
}


def _rendered(pages: Sequence[Graphic], suffix: str) -> bytes:
    if not is_installed("matplotlib"):
        raise OutputError(f"saving the code's figures {needs('matplotlib')}")
    from lede_cli.report.figures import document, page

    pictures = [(name_of(figure), drawing_of(figure)) for figure in pages]
    return document(pictures) if suffix == "pdf" else page(*pictures[-1], suffix)


def _export(
    call: Call, figures: Figures, named: Sequence[Graphic], name: str, format: str, append: bool = False
) -> None:
    given = os.path.splitext(name)[1][1:]
    if (suffix := _SUFFIXES.get(format or given.lower())) is None:
        return
    path = call.runtime.files.resolve(name if given else f"{name}.{suffix}")
    figure = (named[0].ancestor("figure") if named else None) or figures.figure
    copy = figure.frozen()
    if named and named[0].kind == "axes":
        copy.children, copy.parts = [named[0].frozen()], {}
        copy.children[0].facts.pop("cell", None)
    pages = figures.exported[path] = [*(figures.exported.get(path, ()) if append else ()), copy]
    call.runtime.files.keep(path, functools.partial(_rendered, pages, suffix))


@styling(FUNCTIONS, "print")
def _print(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    named = [one for argument in arguments for one in figures.registry.named_by(known(argument))]
    texts = [as_text(argument) for argument in arguments if is_text(argument)]
    for text in texts:
        if text.startswith("-f") and text[2:].isdecimal():
            named += figures.registry.named_by(float(text[2:]))
    format = next((text[2:].lower() for text in texts if text.startswith("-d")), "")
    if name := next((text for text in texts if not text.startswith("-")), ""):
        _export(call, figures, named, name, format)


@styling(FUNCTIONS, "saveas")
def _saveas(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    if named := figures.registry.named_by(arguments[0]):
        figure = named[0].ancestor("figure") or figures.figure
        _export(call, figures, [figure], as_text(arguments[1]), word(arguments[2]) if len(arguments) > 2 else "")


@styling(FUNCTIONS, "exportgraphics")
def _exportgraphics(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    if named := figures.registry.named_by(arguments[0]):
        _export(call, figures, named, as_text(arguments[1]), "", bool(pairs(arguments[2:]).get("append")))


@styling(FUNCTIONS, "savefig", "hgsave", "hgexport")
def _unwritten(call: Call, figures: Figures, arguments: Sequence[Value]) -> Value:
    """Only MATLAB can write a .fig file."""
