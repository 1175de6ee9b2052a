"""MATLAB text to a `Program`: clauses are read one by one, and nested into blocks."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import Any

from lede_cli import cache, limits, stack
from lede_cli.errors import LimitError
from lede_cli.language.source import Source
from lede_cli.matlab import syntax
from lede_cli.matlab.clauses import Marker, Misread, read_clause
from lede_cli.matlab.declarations import Declaration, read_declaration, with_declarations
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.scanning import Clause, Scanner, Token
from lede_cli.matlab.syntax import Block, Expression, Function, Program, Statement

# The words that may divide each kind of block.
_DIVIDERS = {
    "if": ("elseif", "else"),
    "switch": ("case", "otherwise"),
    "try": ("catch",),
    "unwind_protect": ("unwind_protect_cleanup",),
    "for": (),
    "while": (),
    "do": (),
    "function": (),
}
_REPEATABLE = ("elseif", "case")
Item = Statement | Marker | Declaration


def parse(source: Source, *, text: str | None = None, lenient: bool = False, cached: bool = True) -> Program:
    """`text` replaces the source's, and has the same offsets. With `lenient` nothing is a syntax error."""
    stack.allow_nesting()
    text = source.text if text is None else text
    if not text.replace(syntax.HOST, "").strip():
        return Program(source, tuple(syntax.HostStatement(c.tokens[0].offset) for c in Scanner(text).clauses()))
    key = cache.digest("matlab", text, lenient)
    parts = cache.fetch(key) if cached else None
    if parts is None:
        try:
            parts = _Nester(lenient).nest(list(_items(text, lenient, cached)))
        except Misread as fault:
            if fault.may_be_valid:
                return _stand_in(source, fault)
            error = MatlabError(f"syntax error: {fault.message}", "MATLAB:syntax")
            error.stack.append(("", source.place(fault.offset)))
            raise error from None
        if cached:
            cache.store(key, parts)
    return Program(source, *parts)


def _stand_in(source: Source, fault: Misread) -> Program:
    """A function whose every output is unknown, for a file that MATLAB could run and lede cannot."""
    code = syntax.Unreadable(source.name, f"lede cannot read: {fault.message}")
    body = (syntax.Assign(fault.offset, (syntax.Target("varargout"),), code),)
    return Program(source, (), (Function(fault.offset, source.name, ("varargin",), ("varargout",), body),))


@functools.lru_cache(maxsize=4096)
def parse_fragment(text: str, is_expression: bool, cached: bool) -> Block:
    """Text that the running code has put together."""
    if len(text) > limits.SOURCE_CHARACTERS:
        raise LimitError(f"the text to evaluate is past the limit of {limits.SOURCE_CHARACTERS:,} characters")
    try:
        body, functions = _Nester(False).nest(list(_items(text, False, cached, not is_expression)))
    except Misread as fault:
        raise MatlabError(f"syntax error in `{text[:60]}`: {fault.message}", "MATLAB:syntax") from None
    if functions:
        raise MatlabError("a function cannot be defined in evaluated text")
    return body


def parse_expression(text: str, cached: bool) -> Expression:
    match parse_fragment(text, True, cached):
        case (syntax.Evaluate(_, expression),):
            return expression
    raise MatlabError(f"`{text[:60]}` is not an expression", "MATLAB:syntax")


def _items(text: str, lenient: bool, cached: bool, commands: bool = True) -> Iterator[Item]:
    scanner = Scanner(text, lenient, commands)
    may_declare = False
    for count, clause in enumerate(scanner.clauses()):
        first = clause.tokens[0]
        if scanner.is_declaring:
            scanner.is_declaring = first.kind != "WORD"
            if scanner.is_declaring:
                yield read_declaration(clause.tokens, cached)
            continue
        words = [token.text for token in clause.tokens]
        if not lenient and may_declare and words[0] == "arguments" and "=" not in words:
            if words[2:-1] not in ([], ["Input"]):
                raise Misread(f"it has a block `{''.join(words)}`", first.offset, may_be_valid=True)
            scanner.is_declaring = True
            continue
        if not lenient and not count and words[0] == "classdef":
            raise Misread("it defines a class", first.offset, may_be_valid=True)
        may_declare = first.kind == "FUNCTION"
        if first.kind == syntax.HOST:
            yield syntax.HostStatement(first.offset)
            continue
        try:
            item = read_clause(clause.tokens, cached)
        except Misread as fault:
            if not lenient:
                raise
            item = _unreadable(clause, text[first.offset : clause.end], fault.message)
        yield item._replace(shows=clause.shows) if isinstance(item, syntax.Evaluate | syntax.Assign) else item


def _unreadable(clause: Clause, text: str, message: str) -> Statement | Marker:
    first = clause.tokens[0]
    names = tuple(syntax.Name(token.text) for token in clause.tokens if token.kind == "NAME")
    code = syntax.Unreadable(text.split("\n")[0].strip()[:60], f"lede cannot read: {message}", names)
    targets = _seeming_targets(clause.tokens)
    if first.kind == "TEST":
        return Marker(first.offset, first.text, code)
    if first.kind == "FOR":
        return Marker(first.offset, "for", code, syntax.Target(names[0].name if names else syntax.IGNORED))
    return syntax.Assign(first.offset, targets, code, False, True) if targets else syntax.Evaluate(first.offset, code)


def _seeming_targets(tokens: list[Token]) -> tuple[syntax.Target, ...]:
    """The names, with their fields, that stand outside parentheses and before an `=`."""
    targets: list[syntax.Target] = []
    count = depth = 0
    is_in_name = False
    for kind, text, _ in tokens:
        if kind == "FIELD" and is_in_name:
            targets[-1] = targets[-1]._replace(steps=(*targets[-1].steps, syntax.Field(text[1:].strip())))
            continue
        depth += (kind in ("(", ".(")) - (kind == ")")
        if is_in_name := kind == "NAME" and depth <= 0:
            targets.append(syntax.Target(text))
        elif kind in ("=", "UPDATE") and depth <= 0:
            count = len(targets)
    return tuple(targets[:count])


class _Open:
    """A block that has not ended. Each of its sections is a marker and the statements after it."""

    def __init__(self, marker: Marker) -> None:
        self.marker = marker
        self.sections: list[tuple[Marker, list[Statement]]] = [(marker, [])]
        self.functions: list[Function] = []
        self.declared: list[Declaration] = []

    def add(self, statement: Statement) -> None:
        self.sections[-1][1].append(statement)

    def takes(self, word: str) -> bool:
        last = self.sections[-1][0]
        may_follow = last is self.marker or last.word in _REPEATABLE or (word, last.word) == ("case", "otherwise")
        return may_follow and word in _DIVIDERS.get(self.marker.word, ())

    def closed(self, closer: Marker | None) -> Any:
        offset, word, expression, target = self.marker
        body = tuple(self.sections[0][1])
        last, rest = self.sections[-1][0], tuple(self.sections[-1][1]) if self.sections[1:] else ()
        match word:
            case "function":
                function = expression._replace(offset=offset, body=body, nested=tuple(self.functions))
                return with_declarations(function, self.declared)
            case "for" if target:
                return syntax.For(offset, target, expression, body)
            case "while":
                return syntax.While(offset, expression, body)
            case "do":
                test = closer.expression if closer else syntax.Unreadable("do", "has no `until`")
                return syntax.While(offset, test, body, True)
            case "try":
                return syntax.Try(offset, body, last.target, rest)
            case "unwind_protect":
                return syntax.Protect(offset, body, rest)
        sections = self.sections[word == "switch" :]
        branches = [
            syntax.Branch(m.offset, m.expression, tuple(part)) for m, part in sections if m.expression is not None
        ]
        otherwise = [statement for m, part in sections if m.expression is None for statement in part]
        return syntax.Choice(offset, expression if word == "switch" else None, tuple(branches), tuple(otherwise))


class _Nester:
    def __init__(self, lenient: bool) -> None:
        self._lenient = lenient
        self._open = [_Open(Marker(0, "file"))]

    def nest(self, items: list[Item]) -> tuple[Block, tuple[Function, ...]]:
        for item in items:
            if isinstance(item, Marker):
                self._mark(item)
            elif isinstance(item, Declaration):
                self._open[-1].declared.append(item)
            else:
                self._open[-1].add(item)
        while len(self._open) > 1:
            block = self._open[-1]
            if block.marker.word != "function":
                self._fault(f"this `{block.marker.word}` has no `end`", block.marker)
            # Functions with no `end` follow one another, and none is nested.
            following, block.functions = block.functions, []
            self._close(None)
            self._open[-1].functions += following
        return tuple(self._open[0].sections[0][1]), tuple(self._open[0].functions)

    def _mark(self, marker: Marker) -> None:
        block = self._open[-1]
        if marker.word in _DIVIDERS:
            if sum(each.marker.word != "function" for each in self._open) > limits.NESTING:
                raise LimitError(f"blocks are nested past the limit of {limits.NESTING}")
            self._open.append(_Open(marker))
        elif block.takes(marker.word):
            block.sections.append((marker, []))
        elif len(self._open) > 1 and marker.word == ("until" if block.marker.word == "do" else "end"):
            self._close(marker)
        else:
            self._fault(f"did not expect `{marker.word}`", marker)

    def _close(self, closer: Marker | None) -> None:
        block = self._open.pop()
        node = block.closed(closer)
        if isinstance(node, Function):
            self._open[-1].functions.append(node)
        else:
            self._open[-1].add(node)
            self._open[-1].functions += block.functions

    def _fault(self, message: str, marker: Marker) -> None:
        if not self._lenient:
            raise Misread(message, marker.offset)
