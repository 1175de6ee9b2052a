"""Parses and evaluates the expressions of macro.lark."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

from lark import Lark, Tree, UnexpectedInput

from lede_cli import limits
from lede_cli.errors import suggestion
from lede_cli.language import grammar
from lede_cli.language import macro_values as values
from lede_cli.language.macro_values import MacroFault, Value
from lede_cli.language.syntax_errors import expected_words

Node = Tree[Any]


@functools.cache
def _parser(cached: bool) -> Lark:
    return grammar.parser("macro", ["definition", "loop", "expression"], None, cached)


class Macros:
    """The macro variables and functions, and a count of the work done with them."""

    def __init__(self, cached: bool) -> None:
        self.variables: dict[str, Value] = {}
        self.functions: dict[str, tuple[list[str], Node]] = {}
        self._cached = cached
        self._parsed: dict[tuple[str, str], Node] = {}
        self._steps = 0
        self._calls = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > limits.MACRO_STEPS:
            raise MacroFault(f"the macros take more than the limit of {limits.MACRO_STEPS:,} steps")

    def parse(self, rule: str, text: str) -> Node:
        if (rule, text) not in self._parsed:
            try:
                self._parsed[rule, text] = _parser(self._cached).parse(text, start=rule)
            except UnexpectedInput as failure:
                ended = getattr(getattr(failure, "token", None), "type", "") == "$END"
                rest = "" if ended else text[failure.pos_in_stream or 0 :]
                found = f"`{rest[:20].strip()}`" if rest else "the end of the line"
                hint = {
                    ";": "a directive takes no `;`",
                    "%": "only `//` starts a comment here",
                    "'": "macro strings take double quotes",
                }.get(rest[:1], f"expected {expected_words(failure)}")
                raise MacroFault(f"{hint}, but found {found}" if hint.startswith("expected") else hint) from None
        return self._parsed[rule, text]

    def value(self, text: str) -> Value:
        return self.evaluate(self.parse("expression", text), self.variables)

    def define(self, text: str) -> None:
        parts: list[Any] = self.parse("definition", text).children
        name, formals, body = parts
        if formals is not None and body is not None:
            self.functions[str(name)] = (list(map(str, formals.children)), body)
        else:
            self.variables[str(name)] = 1.0 if body is None else self.evaluate(body, self.variables)

    def defined(self, name: str) -> bool:
        return name in self.variables or name in self.functions

    def iterate(self, heading: Node, condition: Node | None, scope: MutableMapping[str, Value]) -> Iterator[Value]:
        """Bind the names of `names in array` in `scope`, for each element that meets the condition."""
        parts: list[Any] = heading.children
        if heading.data != "binary" or parts[1] != "in":
            raise MacroFault("expected `name in array`")
        names = parts[0].children if parts[0].data == "tuple" else [parts[0]]
        array = self.evaluate(parts[2], scope)
        if any(name.data != "name" for name in names) or not isinstance(array, list):
            raise MacroFault(f"expected `name in array`, but this loop is over {values.kind(array)}")
        for item in array:
            self.spend(1)
            members = item if parts[0].data == "tuple" and isinstance(item, tuple) else (item,)
            if len(members) != len(names):
                raise MacroFault(f"{values.shown(item)} does not fit the loop's {len(names)} names")
            scope.update(zip((str(name.children[0]) for name in names), members))
            if condition is None or values.truth(self.evaluate(condition, scope)):
                yield item

    def evaluate(self, node: Node, scope: Mapping[str, Value]) -> Value:
        try:
            result = self._evaluate(node, scope)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise MacroFault(f"this macro expression has no value: {error}") from None
        except RecursionError:
            raise MacroFault("this macro expression nests too deeply") from None
        size = 1 if node.data == "name" else values.size(result)
        if size > limits.MACRO_ARRAY:
            raise MacroFault(f"this value is larger than the limit of {limits.MACRO_ARRAY:,} elements")
        self.spend(1 + size // 4)
        return result

    def _evaluate(self, node: Node, scope: Mapping[str, Value]) -> Value:
        parts: list[Any] = node.children
        match node.data:
            case "number":
                return grammar.number(parts[0])
            case "string":
                return str(parts[0][1:-1])
            case "name":
                return self._variable(str(parts[0]), scope)
            case "unary":
                return values.unary(str(parts[0]), self.evaluate(parts[1], scope))
            case "binary":
                left = self.evaluate(parts[0], scope)
                if parts[1] in ("&&", "||"):
                    settled = values.truth(left) == (parts[1] == "||")
                    return values.truth(left if settled else self.evaluate(parts[2], scope))
                right = self.evaluate(parts[2], scope)
                self.spend((values.size(left) + values.size(right)) // 8)
                return values.binary(str(parts[1]), left, right)
            case "call":
                return self._call(str(parts[0]), parts[1:], scope)
            case "filter":
                return list(self.iterate(parts[0], parts[1], dict(scope)))
            case "map":
                inner = dict(scope)
                return [self.evaluate(parts[0], inner) for _ in self.iterate(parts[1], parts[2], inner)]
        items = [self.evaluate(part, scope) for part in parts if part is not None]
        if node.data == "span":
            return values.span(items[0], items[1] if len(items) == 3 else 1.0, items[-1])
        if node.data == "index":
            return values.indexed(items[0], items[1:])
        return tuple(items) if node.data == "tuple" else items

    def _variable(self, name: str, scope: Mapping[str, Value]) -> Value:
        if name in scope:
            return scope[name]
        if name.lower() in ("true", "false"):
            return name.lower() == "true"
        raise MacroFault(f"the macro variable `{name}` is not defined{suggestion(name, scope)}")

    def _call(self, name: str, arguments: list[Node], scope: Mapping[str, Value]) -> Value:
        if name == "defined" and len(arguments) == 1 and arguments[0].data == "name":
            return self.defined(str(arguments[0].children[0]))
        given = [self.evaluate(argument, scope) for argument in arguments]
        if name not in self.functions:
            self.spend(sum(len(item) for item in given if isinstance(item, list)) // 20 * (name == "sum"))
            return values.call(name.lower(), given)
        formals, body = self.functions[name]
        if len(formals) != len(given):
            raise MacroFault(f"`{name}` takes {len(formals)} arguments, not {len(given)}")
        if self._calls >= limits.NESTING:
            raise MacroFault(f"`{name}` calls itself deeper than the limit of {limits.NESTING} levels")
        self._calls += 1
        try:
            return self.evaluate(body, {**scope, **dict(zip(formals, given))})
        finally:
            self._calls -= 1
