"""Sorting out a function's inputs: `inputParser`, and what `arguments` blocks are rewritten to call."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import DTYPES, unsupported
from lede_cli.matlab.library.system._access import session
from lede_cli.matlab.operators import truth
from lede_cli.matlab.runtime import RUNNING, Call, Exact, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Cell, Handle, Object, Value, as_int, as_text, class_of, is_text, shape_of

FUNCTIONS = Library()


def _matched(given: Value, names: Collection[str], exact_case: bool = False, partial: bool = True) -> str | None:
    if not is_text(given):
        return None
    fold = str if exact_case else str.lower
    text = fold(as_text(given))
    found = [name for name in names if fold(name) == text]
    found = found or [name for name in names if partial and text and fold(name).startswith(text)]
    return found[0] if len(found) == 1 else None


def _pairs(items: Sequence[Value]) -> list[tuple[str, Value]]:
    if len(items) % 2 or not all(is_text(known(name)) for name in items[::2]):
        raise MatlabError("options must come in pairs of a name and a value")
    return [(as_text(name), value) for name, value in zip(items[::2], items[1::2])]


@FUNCTIONS.add("arguments.sort", call=True, effects=["*"])
def sort_inputs(call: Call, given: Cell, required: Value, *declared: str) -> tuple[Value, ...]:
    """Sets the inputs that go by position, and gives the structs of those that go by name."""
    frame, items = session(call).workspace, given.flat()
    owners = {name.partition(".")[2]: name.partition(".")[0] for name in declared if "." in name}
    frame.nargin = 0
    for name in [name for name in declared if "." not in name]:
        if not items or (frame.nargin >= as_int(required) and len(items) > 1 and _matched(items[0], owners)):
            break
        frame.set(name, items.pop(0))
        frame.nargin += 1
    structs: dict[str, dict[str, Value]] = {owner: {} for owner in owners.values()}
    for text, value in _pairs(items):
        if (field := _matched(text, owners)) is None:
            raise MatlabError(f"the function has no option `{text}`")
        structs[owners[field]][field] = value
    return tuple(structs.values())


@FUNCTIONS.add("arguments.convert", call=True)
def convert_input(call: Call, value: Value, sizes: str, kind: str) -> Exact:
    """One element is repeated to fill the declared size, and a vector is turned to lie along it."""
    if kind and class_of(value) != kind:
        if kind not in (*DTYPES, "char", "string"):
            raise unsupported(f"conversion from {class_of(value)} to {kind}")
        (value,) = call.runtime.call(kind, [value])
    wanted = [None if size == ":" else int(size) for size in sizes.split(",") if size]

    def fits(shape: Sequence[int]) -> bool:
        padded = (*shape, *[1] * (len(wanted) - len(shape)))
        return len(padded) == len(wanted) and all(size in (None, actual) for size, actual in zip(wanted, padded))

    if not wanted or fits(shape := shape_of(value)):
        return Exact(value)
    if shape == (1, 1):
        return Exact(call.runtime.call("repmat", [value, *(float(size or 1) for size in wanted)])[0])
    if shape == (0, 0) and None in wanted:
        return Exact(call.runtime.call("reshape", [value, *(float(size or 0) for size in wanted)])[0])
    if 1 in shape and 1 in wanted and fits(shape[::-1]):
        return Exact(call.runtime.call("transpose", [value])[0])
    raise MatlabError(f"an input must be of size ({sizes})", "MATLAB:validation:IncompatibleSize")


class InputParser(Object):
    class_name = "inputParser"

    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        self.defaults: dict[str, Value] = {}
        self.checks: dict[str, Value] = {}
        self.properties: dict[str, Value] = {
            "FunctionName": "",
            "CaseSensitive": False,
            "KeepUnmatched": False,
            "PartialMatching": True,
            "StructExpand": True,
        }

    def field(self, name: str) -> Value:
        if name in _METHODS:
            return Handle(name, lambda arguments, _: _METHODS[name](self, *arguments) or [])
        return self.properties[name] if name in self.properties else super().field(name)

    def set_field(self, name: str, value: Value) -> None:
        if name not in self.properties:
            super().set_field(name, value)
        self.properties[name] = value

    def add(self, kind: str, name: Value, default: Value, check: Value) -> None:
        text = as_text(name)
        self.kinds[text], self.defaults[text], self.checks[text] = kind, default, check

    def parse(self, *arguments: Value) -> None:
        self.properties["Results"] = Unknown("inputParser", "has not parsed its inputs")
        items = list(arguments)
        given = self._by_position(items)
        unmatched = {}
        for text, value in _pairs(self._expanded(items)):
            if name := self._named(text, ("optional", "named")):
                given[name] = value
            elif self._is("KeepUnmatched"):
                unmatched[text] = value
            else:
                raise MatlabError(f"`{text}` is not a known option", "MATLAB:InputParser:UnmatchedParameter")
        for name, value in given.items():
            self._check(name, value)
        names = sorted(self.kinds, key=str.lower)
        self.properties |= {
            "Results": {name: given.get(name, self.defaults[name]) for name in names},
            "Unmatched": unmatched,
            "UsingDefaults": Cell.row(name for name in names if name not in given),
        }

    def _is(self, setting: str) -> bool:
        return truth(self.properties[setting])

    def _named(self, text: Value, kinds: Collection[str]) -> str | None:
        names = [name for name, kind in self.kinds.items() if kind in kinds]
        return _matched(text, names, self._is("CaseSensitive"), self._is("PartialMatching"))

    def _by_position(self, items: list[Value]) -> dict[str, Value]:
        given = {}
        for name in [name for name, kind in self.kinds.items() if kind == "required"]:
            if not items:
                raise MatlabError("Not enough input arguments.", "MATLAB:minrhs")
            given[name] = items.pop(0)
        for name in [name for name, kind in self.kinds.items() if kind == "optional"]:
            if not items or self._named(items[0], ("named",)):
                break
            if self.checks[name] is None and (is_text(items[0]) or self._is_expanded(items[0])):
                break
            given[name] = items.pop(0)
        return given

    def _is_expanded(self, item: Value) -> bool:
        return isinstance(item, dict) and self._is("StructExpand")

    def _expanded(self, items: list[Value]) -> list[Value]:
        flat: list[Value] = []
        for item in items:
            is_struct = len(flat) % 2 == 0 and self._is_expanded(item)
            flat += [part for pair in item.items() for part in pair] if is_struct else [item]
        return flat

    def _check(self, name: str, value: Value) -> None:
        """A validator either raises, or answers true or false."""
        if self.checks[name] is not None and (runtime := RUNNING.get()):
            answers = runtime.call(self.checks[name], [value], 0)
            if answers and not truth(answers[0]):
                message = f"The value of '{name}' is invalid."
                raise MatlabError(message, "MATLAB:InputParser:ArgumentFailedValidation", True)


def _add_required(parser: InputParser, name: Value, check: Value = None) -> None:
    parser.add("required", name, None, check)


def _add_optional(parser: InputParser, name: Value, default: Value, check: Value = None) -> None:
    parser.add("optional", name, default, check)


def _add_named(parser: InputParser, name: Value, default: Value, check: Value = None) -> None:
    parser.add("named", name, default, check)


_METHODS: dict[str, Value] = {
    "addRequired": _add_required,
    "addOptional": _add_optional,
    "addParameter": _add_named,
    "addParamValue": _add_named,
    "parse": InputParser.parse,
}
FUNCTIONS.add("inputParser")(InputParser)
for _name, _method in _METHODS.items():
    FUNCTIONS.add(_name, unknown=_name != "parse")(_method)


@FUNCTIONS.add("namedargs2cell")
def namedargs2cell(options: dict[str, Value]) -> Cell:
    return Cell.row(part for pair in options.items() for part in pair)
