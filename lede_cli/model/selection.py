"""`exclude_eqs` and `include_eqs`: leaves equations out, and makes shocks of the variables that they set."""

from __future__ import annotations

import os
import re

from lede_cli.errors import ModelError, Place, listing
from lede_cli.language import syntax as s
from lede_cli.language.files import locate
from lede_cli.language.source import Source
from lede_cli.model.declarations import Declarations


def selected(blocks: list[s.Command], declarations: Declarations) -> list[s.Command]:
    source = declarations.source
    for option, text in source.first_line_words:
        if option in ("exclude_eqs", "include_eqs"):
            place = source.place(source.text.find(option))
            tag, values = _wanted(text, source, place)
            equations = [item for block in blocks for item in block.items if isinstance(item, s.Equation)]
            labels = {item.at: item.tags.get(tag) for item in equations}
            if missing := [value for value in values if value not in labels.values()]:
                raise ModelError(f"no equation has the tag `{tag}` with the value {listing(missing)}", place)
            dropped = [item for item in equations if (labels[item.at] in values) == (option == "exclude_eqs")]
            gone = {item.at for item in dropped}
            blocks = [block._replace(items=tuple(i for i in block.items if i.at not in gone)) for block in blocks]
            _retype({_variable_of(item, declarations) for item in dropped}, blocks, declarations)
    return blocks


def _wanted(text: str, source: Source, place: Place) -> tuple[str, list[str]]:
    """The tag and its values, from `eq1`, `[eq1, eq 2]` or `[tag=(a, 'b, c')]`."""
    if locate(text, [os.path.dirname(source.name)]):
        raise ModelError(f"lede does not read tags from the file {text}; list them in brackets", place)
    text = text.removeprefix("[").removesuffix("]")
    tag, values = found.groups() if (found := re.fullmatch(r"\s*(\w+)\s*=\s*\(?(.*?)\)?\s*", text)) else ("name", text)
    return tag.lower(), [value.strip().strip("'") for value in re.findall(r"\s*'[^']*'|[^,]+", values) if value.strip()]


def _variable_of(equation: s.Equation, declarations: Declarations) -> str:
    names = {node.name for node in s.names_in(equation.left) if declarations.kinds.get(node.name) == "var"}
    names = {equation.tags["endogenous"]} if "endogenous" in equation.tags else names
    if len(names) != 1 or declarations.kinds.get(next(iter(names))) != "var":
        message = "to be left out, this equation needs one variable on its left side, or an `endogenous` tag"
        raise ModelError(message, declarations.source.place(equation.at))
    return names.pop()


def _retype(names: set[str], blocks: list[s.Command], declarations: Declarations) -> None:
    """Those that no equation holds any longer stay declared, so that initval may still name them."""
    items = [item for block in blocks for item in block.items]
    sides = [side for item in items if isinstance(item, s.Equation) for side in (item.left, item.right)]
    sides += [item.value for item in items if isinstance(item, s.Assignment)]
    used = {node.name for side in sides for node in s.names_in(side)}
    for name in names:
        declarations.retype(name, "varexo" if name in used else "varexo_det")
