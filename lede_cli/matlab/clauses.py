"""One clause's tokens to syntax nodes, by way of Lark."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

from lede_cli.matlab import syntax
from lede_cli.matlab.scanning import Token, unquoted
from lede_cli.matlab.syntax import Access, Binary, Constant, Expression, Name, Target


class Marker(NamedTuple):
    """A line that opens, divides or closes a block."""

    offset: int
    word: str
    expression: Any = None
    target: Target | None = None


class Misread(Exception):
    """With `may_be_valid`, it is code that MATLAB might read."""

    def __init__(self, message: str, offset: int, may_be_valid: bool = False) -> None:
        self.may_be_valid = may_be_valid
        self.message = message
        self.offset = offset


class _Builder:
    """Lark calls the method that is named after each rule. A statement's offset is filled in later."""

    def evaluation(self, parts: list[Any]) -> syntax.Evaluate:
        return syntax.Evaluate(0, parts[0])

    def assignment(self, parts: list[Any]) -> syntax.Assign:
        left, value = parts
        if isinstance(left, syntax.Matrix) and len(left.rows) == 1 and not left.is_cell:
            return syntax.Assign(0, tuple(each for item in left.rows[0] for each in _targets(item)), value, False, True)
        return syntax.Assign(0, (_target(left),), value)

    def update(self, parts: list[Any]) -> syntax.Assign:
        left, symbol, value = parts
        return syntax.Assign(0, (_target(left),), Binary(symbol[:-1], left, value))

    def increment(self, parts: list[Any]) -> syntax.Assign:
        return self.update([*parts, Constant(1.0)])

    def test(self, parts: list[Any]) -> Marker:
        return Marker(0, str(parts[0]), parts[1])

    def loop(self, parts: list[Any]) -> Marker:
        return Marker(0, "for", parts[2], Target(str(parts[1])))

    def word(self, parts: list[Any]) -> Marker | syntax.Jump:
        word, name = parts
        if word in ("break", "continue", "return"):
            return syntax.Jump(0, str(word))
        return Marker(0, str(word), None, name and Target(str(name)))

    def declaration(self, parts: list[Any]) -> syntax.Declare:
        return syntax.Declare(0, str(parts[0]), tuple(parts[1:]))

    def declared(self, parts: list[Any]) -> tuple[str, Expression | None]:
        return str(parts[0]), parts[1]

    def procedure(self, parts: list[Any]) -> Marker:
        return self.function([parts[0], (), *parts[1:]])

    def function(self, parts: list[Any]) -> Marker:
        _, outputs, name, inputs = parts
        return Marker(0, "function", syntax.Function(0, str(name), inputs or (), outputs))

    def names(self, parts: list[Any]) -> tuple[str, ...]:
        return tuple(map(str, parts))

    def anonymous(self, parts: list[Any]) -> Expression:
        return syntax.Anonymous(*parts)

    def binary(self, parts: list[Any]) -> Expression:
        return Binary(str(parts[1]), parts[0], parts[2])

    def span(self, parts: list[Any]) -> Expression:
        while len(parts) > 2:
            parts = [syntax.Range(*parts[:3]), *parts[3:]]
        return syntax.Range(parts[0], None, parts[1]) if len(parts) == 2 else parts[0]

    def prefix(self, parts: list[Any]) -> Expression:
        return syntax.Unary(str(parts[0]), parts[1])

    def transpose(self, parts: list[Any]) -> Expression:
        turned = syntax.Unary(str(parts[1]), parts[0])
        return Access(turned, tuple(parts[2:])) if parts[2:] else turned

    def access(self, parts: list[Any]) -> Expression:
        return Access(parts[0], tuple(parts[1:]))

    def parentheses(self, parts: list[Any]) -> syntax.Subscripts:
        return syntax.Subscripts(tuple(each for part in parts for each in (part if type(part) is list else [part])))

    def braces(self, parts: list[Any]) -> syntax.Subscripts:
        return self.parentheses(parts)._replace(braces=True)

    def field(self, parts: list[Any]) -> syntax.Field:
        return syntax.Field(parts[0][1:].strip())

    def dynamic_field(self, parts: list[Any]) -> syntax.Field:
        return syntax.Field(parts[0])

    def all(self, parts: list[Any]) -> Expression:
        return syntax.All()

    def named_argument(self, parts: list[Any]) -> list[Expression]:
        return [Constant(str(parts[0])), parts[1]]

    def number(self, parts: list[Any]) -> Expression:
        text = parts[0].lower().replace("d", "e")
        if text.startswith("0x"):
            return Constant(float(int(parts[0][:18], 16)))
        return Constant(complex(0, float(text[:-1])) or 0.0) if text[-1] in "ij" else Constant(float(text))

    def characters(self, parts: list[Any]) -> Expression:
        return Constant(str(parts[0]))

    def string(self, parts: list[Any]) -> Expression:
        return syntax.StringLiteral(unquoted(parts[0]))

    def name(self, parts: list[Any]) -> Expression:
        return Name(str(parts[0]))

    def end(self, parts: list[Any]) -> Expression:
        return syntax.End()

    def reference(self, parts: list[Any]) -> Expression:
        return syntax.Reference(parts[0][1:].strip())

    def group(self, parts: list[Any]) -> Expression:
        return syntax.Group(parts[0])

    def matrix(self, parts: list[Any]) -> Expression:
        return syntax.Matrix(tuple(filter(None, parts)))

    def cell(self, parts: list[Any]) -> Expression:
        return syntax.Matrix(tuple(filter(None, parts)), True)

    def row(self, parts: list[Any]) -> tuple[Expression, ...]:
        return tuple(parts)


def _target(node: Expression) -> Target:
    match node:
        case Name(name):
            return Target(name)
        case Access(Name(name), steps):
            return Target(name, steps)
    raise Misread("the left of `=` is not something that can be assigned to", -1)


def _targets(node: Expression) -> list[Target]:
    """`[~ i]` has been read as `[~i]`."""
    if isinstance(node, syntax.Unary) and node.symbol == "~":
        return [Target(syntax.IGNORED), *_targets(node.operand)]
    return [_target(node)]


@functools.cache
def _parser(cached: bool) -> tuple[Any, dict[str, str]]:
    """The parser, and Lark's name for each symbol."""
    from lede_cli.language import grammar

    parser = grammar.parser("matlab", ["clause"], _Builder(), cached)
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def read_clause(tokens: list[Token], cached: bool) -> Any:
    """A statement or a `Marker`."""
    import lark

    parser, terminals = _parser(cached)
    reader = parser.parse_interactive("")
    start = tokens[0].offset
    for kind, text, offset in tokens:
        try:
            reader.feed_token(lark.Token(terminals.get(kind, kind if len(kind) > 1 else "?"), text))
        except lark.UnexpectedToken:
            is_quote = kind in ("'", '"')
            raise Misread("this quote is never closed" if is_quote else f"did not expect `{text}`", offset) from None
    try:
        return reader.feed_token(lark.Token("$END", ""))._replace(offset=start)
    except lark.UnexpectedToken:
        raise Misread("the statement ends too soon", tokens[-1].offset) from None
    except Misread as fault:
        raise Misread(fault.message, start) from None
