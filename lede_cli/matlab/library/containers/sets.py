"""Numbers, rows or texts as sets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._texts import is_char, is_collection, unsupported
from lede_cli.matlab.runtime import Exact, Library
from lede_cli.matlab.values import (
    Cell,
    Strings,
    Value,
    as_array,
    as_numbers,
    as_text,
    as_texts,
    boxed,
    shape_of,
    tidied,
)

FUNCTIONS = Library()


class _Members(NamedTuple):
    """The members of all the arguments, one after another. Equal members have equal ranks, and no NaN has another's."""

    items: Array
    ranks: Array
    first_count: int
    kind: type[Cell] | type[Strings] | None
    is_row: bool

    @property
    def sides(self) -> tuple[Array, Array]:
        return self.ranks[: self.first_count], self.ranks[self.first_count :]

    def chosen(self, positions: Array) -> Exact:
        items = self.items[positions]
        if items.ndim == 1:
            items = items[None] if self.is_row else items[:, None]
        return Exact(self.kind(items) if self.kind else tidied(items))


def _flags(function: str, options: Sequence[Value], allowed: str = "rows stable sorted") -> set[str]:
    flags = {as_text(option).lower() for option in options}
    for flag in flags - set(allowed.split()):
        raise unsupported(function, flag)
    return flags


def _texts(value: Value) -> list[str]:
    if not is_char(value) and 0 in shape_of(value):
        return []
    texts = as_texts(value)
    return [text.rstrip() for text in texts] if is_char(value) and len(texts) > 1 else texts


def _members(values: Sequence[Value], flags: set[str]) -> _Members:
    shapes = list(map(shape_of, values))
    is_row = all(shape[:-1] == (1,) for shape in shapes)
    if any(map(is_collection, values)):
        sides = list(map(_texts, values))
        items = boxed(text for side in sides for text in side)[0]
        order = {text: rank for rank, text in enumerate(sorted(set(items)))}
        kind = Strings if any(isinstance(value, Strings) for value in values) else Cell
        return _Members(items, np.array([order[text] for text in items], int), len(sides[0]), kind, is_row)
    arrays = list(map(as_array, values))
    parts = [array if "rows" in flags else array.ravel("F") for array in arrays]
    filled = [part for part in parts if len(part)] or parts[:1]
    if len({part.shape[1:] for part in filled}) > 1:
        raise MatlabError("the rows to compare must have the same length")
    has_text = any(part.dtype.kind == "U" for part in filled)
    items = np.concatenate([as_numbers(part) if has_text else part for part in filled])
    columns = list(items.T) if "rows" in flags else [items]
    if items.dtype.kind == "c":
        columns = [part for column in columns for part in (np.abs(column), np.angle(column))]
    sorting = np.lexsort(columns[::-1]) if columns else np.arange(len(items))
    differs = np.zeros(len(items), bool)
    for column in columns:
        differs[1:] |= column[sorting][1:] != column[sorting][:-1]
    ranks = np.empty(len(items), int)
    ranks[sorting] = np.cumsum(differs)
    return _Members(items.astype(np.uint32).view("<U1") if has_text else items, ranks, len(parts[0]), None, is_row)


def _distinct(ranks: Array, flags: set[str], among: Array | None = None) -> Array:
    """The position of each distinct member, in the order that the flags ask for."""
    candidates = np.arange(len(ranks)) if among is None else np.flatnonzero(among)
    candidates = candidates[::-1] if "last" in flags else candidates
    positions = candidates[np.unique(ranks[candidates], return_index=True)[1]]
    return np.sort(positions) if "stable" in flags else positions


def _places(ranks: Array, within: Array) -> Array:
    """Where each rank first is in `within`, counted from 1, or 0."""
    table = np.zeros(max(ranks.max(initial=0), within.max(initial=0)) + 1)
    distinct, positions = np.unique(within, return_index=True)
    table[distinct] = positions + 1
    return table[ranks]


@FUNCTIONS.add("unique")
def unique(value: Value, *options: Value) -> tuple[Value, ...]:
    flags = _flags("unique", options, "rows stable sorted first last")
    members = _members([value], flags)
    positions = _distinct(members.ranks, flags)
    distinct = Exact(value) if shape_of(value) == (0, 0) else members.chosen(positions)
    return distinct, positions + 1.0, _places(members.ranks, members.ranks[positions])


@FUNCTIONS.add("ismember")
def ismember(value: Value, among: Value, *options: Value) -> tuple[Array, Array]:
    flags = _flags("ismember", options, "rows")
    members = _members([value, among], flags)
    places = _places(*members.sides)
    if is_collection(value) or not ((members.kind and is_char(value)) or (not members.kind and "rows" in flags)):
        places = places.reshape(shape_of(value), order="F")
    return places > 0, places


def _split(members: _Members, positions: Array) -> tuple[Value, ...]:
    second = positions >= members.first_count
    return members.chosen(positions), positions[~second] + 1.0, positions[second] - members.first_count + 1.0


@FUNCTIONS.add("union")
def union(first: Value, second: Value, *options: Value) -> tuple[Value, ...]:
    members = _members([first, second], flags := _flags("union", options))
    return _split(members, _distinct(members.ranks, flags))


@FUNCTIONS.add("setxor")
def setxor(first: Value, second: Value, *options: Value) -> tuple[Value, ...]:
    members = _members([first, second], flags := _flags("setxor", options))
    return _split(members, _distinct(members.ranks, flags, ~np.isin(members.ranks, np.intersect1d(*members.sides))))


@FUNCTIONS.add("intersect")
def intersect(first: Value, second: Value, *options: Value) -> tuple[Value, ...]:
    members = _members([first, second], flags := _flags("intersect", options))
    own, other = members.sides
    positions = _distinct(own, flags, np.isin(own, other))
    return members.chosen(positions), positions + 1.0, _places(own[positions], other)


@FUNCTIONS.add("setdiff")
def setdiff(first: Value, second: Value, *options: Value) -> tuple[Value, ...]:
    members = _members([first, second], flags := _flags("setdiff", options))
    own, other = members.sides
    positions = _distinct(own, flags, ~np.isin(own, other))
    is_row = shape_of(first)[:-1] == (1,) and (len(own) > 1 or members.is_row or not members.kind)
    return members._replace(is_row=is_row).chosen(positions), positions + 1.0
