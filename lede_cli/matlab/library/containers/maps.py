"""`containers.Map`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.containers.cells import elements
from lede_cli.matlab.library.text._texts import is_char, is_collection, is_on, named_options
from lede_cli.matlab.library.text.display import Shown
from lede_cli.matlab.runtime import Library
from lede_cli.matlab.unknown import known
from lede_cli.matlab.values import (
    Cell,
    Handle,
    Value,
    as_float,
    as_text,
    boxed,
    class_of,
    is_text,
    settled,
    shape_of,
)

FUNCTIONS = Library()
_NUMERIC_KEYS = ("double", "single", "int32", "uint32", "int64", "uint64")


class Map(Shown):
    class_name = "containers.Map"

    def __init__(self, key_type: str, value_type: str) -> None:
        self.key_type = key_type
        self.value_type = value_type
        self.entries: dict[Value, Value] = {}

    def __copy__(self) -> Map:
        twin = Map(self.key_type, self.value_type)
        twin.entries = dict(self.entries)
        return twin

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.entries), 1

    def fits(self, key: Value) -> bool:
        return is_text(known(key)) if self.key_type == "char" else not (is_char(key) or is_collection(key))

    def key(self, value: Value) -> str | float:
        if not self.fits(value):
            raise MatlabError("the key is not of this map's type", "MATLAB:Containers:TypeMismatch")
        return as_text(value) if self.key_type == "char" else as_float(value)

    def present(self, value: Value) -> str | float:
        if (key := self.key(value)) not in self.entries:
            raise MatlabError(f"the map has no key `{key}`", "MATLAB:Containers:Map:NoKey")
        return key

    def element(self, subscripts: Sequence[Value]) -> Value:
        (key,) = subscripts
        return known(self.entries[self.present(key)])

    def set_element(self, subscripts: Sequence[Value], value: Value) -> None:
        (key,) = subscripts
        if self.value_type != "any" and not _is_of(value, self.value_type):
            raise MatlabError("the value is not of this map's type", "MATLAB:Containers:TypeMismatch")
        self.entries[self.key(key)] = as_float(value) if self.value_type == "double" else value

    def field(self, name: str) -> Value:
        properties = {"Count": float(len(self.entries)), "KeyType": self.key_type, "ValueType": self.value_type}
        if name in _METHODS:
            return Handle(name, lambda arguments, _: [settled(_METHODS[name](self, *arguments))])
        return properties[name] if name in properties else super().field(name)

    def lines(self) -> list[str]:
        names = ("Count", "KeyType", "ValueType")
        texts = (len(self.entries), self.key_type, self.value_type)
        return ["  Map with properties:", "", *(f"{name:>13}: {text}" for name, text in zip(names, texts))]


def _is_of(value: Value, kind: str) -> bool:
    if kind == "char":
        return is_text(known(value))
    return shape_of(value) == (1, 1) and class_of(value) in (kind, "double", "logical")


@FUNCTIONS.add("containers.Map")
def new_map(*arguments: Value) -> Map:
    words = [as_text(argument).lower() if is_text(argument) else "" for argument in arguments[:1]]
    has_entries = words not in ([], ["keytype"], ["valuetype"], ["uniformvalues"])
    defaults = {"keytype": "char", "valuetype": "any", "uniformvalues": True}
    options = named_options("containers.Map", arguments[2 * has_entries :], defaults)
    made = Map(as_text(options["keytype"]), as_text(options["valuetype"]))
    if made.key_type not in ("char", *_NUMERIC_KEYS):
        raise MatlabError(f"a map cannot have keys of type `{made.key_type}`")
    if not has_entries:
        return made
    given, held = arguments[:2]
    keys = given.flat() if is_collection(given) else [given] if is_char(given) else elements(given)
    values = held.flat() if is_collection(held) else [held] if len(keys) == 1 else elements(held)
    if len(keys) != len(values):
        raise MatlabError("a map needs as many values as keys")
    made.key_type = "char" if all(map(is_text, keys)) else class_of(keys[0])
    kinds = {class_of(value) if is_text(value) or shape_of(value) == (1, 1) else "any" for value in values}
    if is_on(options["uniformvalues"]) and kinds in ({"double"}, {"char"}, {"logical"}):
        made.value_type = kinds.pop()
    made.entries = dict(zip(map(made.key, keys), values))
    return made


def _as_map(value: Value) -> Map:
    if not isinstance(value, Map):
        raise MatlabError(f"expected a containers.Map, but got a {class_of(value)}")
    return value


@FUNCTIONS.add("keys")
def keys(source: Value) -> Cell:
    return Cell.row(sorted(_as_map(source).entries))


@FUNCTIONS.add("values")
def values(source: Value, wanted: Value = None) -> Cell:
    wanted = keys(source) if wanted is None else wanted
    if not isinstance(wanted, Cell):
        raise MatlabError("the keys must be in a cell")
    return Cell(boxed((_as_map(source).entries[source.present(key)] for key in wanted.flat()), shape_of(wanted)))


@FUNCTIONS.add("isKey")
def is_key(source: Value, wanted: Value) -> Value:
    listed = wanted.items if is_collection(wanted) else boxed([wanted])
    answers = [_as_map(source).fits(key) and source.key(key) in source.entries for key in listed.flat]
    return np.array(answers, bool).reshape(listed.shape)


def _without(source: Value, wanted: Value) -> Map:
    for key in {_as_map(source).present(key) for key in (wanted.flat() if is_collection(wanted) else [wanted])}:
        del source.entries[key]
    return source


FUNCTIONS.add("remove", call=True)(lambda call, source, wanted: (_without(source, wanted),)[: call.nargout])
_METHODS: dict[str, Callable[..., Value]] = {
    "keys": keys,
    "values": values,
    "isKey": is_key,
    "remove": _without,
    "length": lambda source: len(source.entries),
}
