"""MATLAB code as plain data. Each statement holds its offset in the source."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from lede_cli.language.source import Source

HOST = "\x01"
IGNORED = "~"


class Constant(NamedTuple):
    value: float | complex | str


class StringLiteral(NamedTuple):
    text: str


class Name(NamedTuple):
    name: str


class End(NamedTuple):
    """`end` in a subscript."""


class All(NamedTuple):
    """`:` as a subscript."""


class Group(NamedTuple):
    inner: Expression


class Unary(NamedTuple):
    symbol: str
    operand: Expression


class Binary(NamedTuple):
    symbol: str
    left: Expression
    right: Expression


class Range(NamedTuple):
    start: Expression
    step: Expression | None
    stop: Expression


class Matrix(NamedTuple):
    rows: tuple[tuple[Expression, ...], ...]
    is_cell: bool = False


class Subscripts(NamedTuple):
    arguments: tuple[Expression, ...]
    braces: bool = False


class Field(NamedTuple):
    name: str | Expression


class Access(NamedTuple):
    """Indexing or a call: only the running code can tell which."""

    base: Expression
    steps: tuple[Step, ...]


class Anonymous(NamedTuple):
    inputs: tuple[str, ...]
    body: Expression


class Reference(NamedTuple):
    """`@name`"""

    name: str


class Unreadable(NamedTuple):
    """Code that did not parse, with the names in it."""

    text: str
    why: str
    names: tuple[Name, ...] = ()


class Evaluate(NamedTuple):
    offset: int
    expression: Expression
    shows: bool = False


class Assign(NamedTuple):
    offset: int
    targets: tuple[Target, ...]
    value: Expression
    shows: bool = False
    is_bracketed: bool = False


class Target(NamedTuple):
    name: str
    steps: tuple[Step, ...] = ()


class Branch(NamedTuple):
    offset: int
    test: Expression
    body: Block


class Choice(NamedTuple):
    """`switch` if there is a subject, and otherwise `if`."""

    offset: int
    subject: Expression | None
    branches: tuple[Branch, ...]
    otherwise: Block


class For(NamedTuple):
    offset: int
    target: Target
    values: Expression
    body: Block


class While(NamedTuple):
    offset: int
    test: Expression
    body: Block
    is_until: bool = False


class Try(NamedTuple):
    offset: int
    body: Block
    target: Target | None
    handler: Block


class Protect(NamedTuple):
    offset: int
    body: Block
    cleanup: Block


class Jump(NamedTuple):
    offset: int
    word: str


class Declare(NamedTuple):
    """`global` or `persistent` names, each with any first value."""

    offset: int
    word: str
    names: tuple[tuple[str, Expression | None], ...]


class HostStatement(NamedTuple):
    offset: int


class Function(NamedTuple):
    offset: int
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: Block = ()
    nested: tuple[Function, ...] = ()


class Program(NamedTuple):
    source: Source
    body: Block
    functions: tuple[Function, ...] = ()

    @property
    def is_script(self) -> bool:
        return bool(self.body) or not self.functions


Step = Subscripts | Field
Literal = Constant | StringLiteral | Matrix | Anonymous | Reference
Expression = Literal | Name | End | All | Group | Unary | Binary | Range | Access | Unreadable
Statement = Evaluate | Assign | Choice | For | While | Try | Protect | Jump | Declare | HostStatement
Block = tuple[Statement, ...]


def walk(root: tuple[Any, ...]) -> Iterator[Any]:
    """Every node and tuple of nodes under the root, in the order written."""
    waiting = [root]
    while waiting:
        yield (node := waiting.pop())
        waiting += [part for part in reversed(node) if isinstance(part, tuple)]


def names_in(root: tuple[Any, ...]) -> list[str]:
    return list(dict.fromkeys(node.name for node in walk(root) if isinstance(node, Name | Target)))


def spelling(node: Expression | Step) -> str:
    """With no spaces, as `func2str` gives it."""
    match node:
        case Constant(str(text)):
            return "'" + text.replace("'", "''") + "'"
        case Constant(complex() as number):
            return repr(number.imag).removesuffix(".0") + "i"
        case Constant(number):
            return repr(number).removesuffix(".0")
        case StringLiteral(text):
            return '"' + text.replace('"', '""') + '"'
        case Name(text) | Unreadable(text):
            return text
        case End():
            return "end"
        case All():
            return ":"
        case Group(inner):
            return f"({spelling(inner)})"
        case Unary(symbol, operand):
            return spelling(operand) + symbol if "'" in symbol else symbol + spelling(operand)
        case Binary(symbol, left, right):
            return spelling(left) + symbol + spelling(right)
        case Range():
            return ":".join(spelling(part) for part in node if part is not None)
        case Matrix(rows, is_cell):
            inside = ";".join(",".join(map(spelling, row)) for row in rows)
            return "{" + inside + "}" if is_cell else f"[{inside}]"
        case Subscripts(arguments, braces):
            inside = ",".join(map(spelling, arguments))
            return "{" + inside + "}" if braces else f"({inside})"
        case Field(name):
            return f".{name}" if isinstance(name, str) else f".({spelling(name)})"
        case Access(base, steps):
            return spelling(base) + "".join(map(spelling, steps))
        case Anonymous(inputs, body):
            return f"@({','.join(inputs)}){spelling(body)}"
    return f"@{node.name}"
