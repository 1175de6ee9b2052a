"""Turns the rules of mod.lark into syntax nodes, as the parser finishes them."""

from __future__ import annotations

from typing import Any

from lark import Token

from lede_cli.language import syntax as s
from lede_cli.language.grammar import number


class Misread(Exception):
    """Text that fits the grammar but not the language."""

    def __init__(self, at: int, message: str) -> None:
        self.at = at
        self.message = message


class ModBuilder:
    """`piece` is the text being parsed, and `base` its offset. `declared` gathers the on-the-fly declarations in it."""

    def __init__(self) -> None:
        self.base = 0
        self.piece = ""
        self.declared: list[tuple[str, s.Entry]] = []

    def _at(self, token: Any) -> int:
        return self.base + token.start_pos

    def number(self, parts: list[Token]) -> s.Number:
        return s.Number(self._at(parts[0]), number(parts[0]))

    def name(self, parts: list[Token]) -> s.Name:
        return s.Name(self._at(parts[0]), parts[0].value)

    def text(self, parts: list[Token]) -> s.Text:
        return s.Text(self._at(parts[0]), parts[0][1:-1].replace("''", "'"))

    def signed(self, parts: list[Any]) -> s.Expression:
        sign, operand = parts
        return operand if sign == "+" else s.Unary(self._at(sign), sign.value, operand)

    def binary(self, parts: list[Any]) -> s.Binary:
        left, operator, right = parts
        return s.Binary(left.at, operator.value, left, right)

    def sum(self, parts: list[Any]) -> s.Chain:
        return s.Chain(parts[0].at, parts[0], tuple(zip([sign.value for sign in parts[1::2]], parts[2::2])))

    product = sum

    def arguments(self, parts: list[s.Expression]) -> tuple[s.Expression, ...]:
        return tuple(parts)

    def declared_name(self, parts: list[Token]) -> s.Name:
        keyword = {"e": "var", "x": "varexo", "p": "parameters"}.get(parts[1])
        if keyword is None:
            raise Misread(self._at(parts[1]), "expected `e`, `x` or `p` after `|`")
        self.declared.append((keyword, s.Entry(self._at(parts[0]), parts[0].value)))
        return self.name(parts)

    def field(self, parts: list[Token]) -> s.Expression:
        first, *members = parts[0].split(".")
        node: s.Expression = s.Name(self._at(parts[0]), first)
        for member in members:
            node = s.Member(node.at, node, member)
        return node

    def call(self, parts: list[Any]) -> s.Call:
        target = self.field(parts)
        return s.Call(target.at, target, parts[1])

    def expectation(self, parts: list[Any]) -> s.Call:
        if parts[0].lower() != "expectation":
            raise Misread(parts[2].at - 1, "expected an operator before `(`; a product needs `*`")
        return s.Call(self._at(parts[0]), self.name(parts), (*parts[1], parts[2]))

    def statement(self, parts: list[Any]) -> s.Command:
        keyword, options, *entries = parts
        return s.Command(self._at(keyword), self._end(), keyword.lower(), options or {}, tuple(entries))

    def objective(self, parts: list[Any]) -> s.Command:
        item = s.ListItem(parts[1].at, (parts[1],))
        return s.Command(self._at(parts[0]), self._end(), parts[0].lower(), {}, (), (item,))

    def agent(self, parts: list[Any]) -> s.Command:
        return self.statement([parts[0], parts[2], s.Entry(self._at(parts[1]), parts[1].value)])

    def _end(self) -> int:
        return self.base + len(self.piece)

    def entry(self, parts: list[Any]) -> s.Entry:
        name, tex, attributes = parts
        return s.Entry(self._at(name), name.value, (tex or "")[1:-1], (attributes or {}).get("long_name", ""))

    def options(self, parts: list[tuple[str, s.Option]]) -> dict[str, s.Option]:
        return dict(parts)

    def option(self, parts: list[Any]) -> tuple[str, s.Option]:
        """A bare literal, such as a file's name, is its own key and text."""
        first, last = parts[min(1, len(parts) - 1)], parts[-1]
        text = self.piece[first.start_pos : last.start_pos + len(last)]
        return parts[0].lower(), s.Option(self._at(first), text)

    def tag(self, parts: list[Any]) -> tuple[str, str]:
        key, value = parts[0].lower(), (parts[1] or "")[1:-1]
        keyword = {"endogenous": "var", "exogenous": "varexo", "parameter": "parameters"}.get(key)
        if keyword and value.isidentifier() and self.piece.startswith("["):
            self.declared.append((keyword, s.Entry(self._at(parts[0]), value)))
        return key, value

    def tags(self, parts: list[tuple[str, str]]) -> dict[str, str]:
        return dict(parts)

    attributes = tags

    def equation(self, parts: list[Any]) -> s.Equation:
        tags, left, right, semicolon = parts
        at = left.at
        if right is None and isinstance(left, s.Binary) and left.operator == "==":
            raise Misread(at, "write an equation with `=`, not `==`")
        # Brackets leave no node, but they belong to the equation's text.
        before = self.piece[: at - self.base]
        opening = before[len(before.rstrip("(+ \t\n")) :].lstrip()
        right = s.Number(at, 0.0) if right is None else right
        return s.Equation(at - len(opening), self._at(semicolon), left, right, tags or {})

    def assignment(self, parts: list[Any]) -> s.Assignment:
        return s.Assignment(self._at(parts[0]), parts[0].value, parts[1])

    local = assignment

    def dated_assignment(self, parts: list[Any]) -> s.Assignment:
        shift = s.whole_number(parts[1])
        if shift is None:
            raise Misread(parts[1].at, "expected a period, such as 0 or -1")
        return s.Assignment(self._at(parts[0]), parts[0].value, parts[2], shift)

    def multiple_assignment(self, parts: list[Any]) -> s.Assignment:
        first, *others, value = parts
        if others and not isinstance(value, s.Call):
            raise Misread(value.at, "several names need a function that has as many outputs")
        return s.Assignment(self._at(first), first.value, value, others=tuple(name.value for name in others))

    def shock_entry(self, parts: list[Any]) -> s.ShockItem:
        keyword, *names, value = parts
        found = tuple(self.name([name]) for name in names if name is not None)
        return s.ShockItem(self._at(keyword), keyword.lower(), found, () if value is None else (value,))

    def shock_values(self, parts: list[Any]) -> s.ShockItem:
        return s.ShockItem(self._at(parts[0]), parts[0].lower(), values=tuple(parts[1:]))

    shock_stderr = shock_values

    def shock_periods(self, parts: list[Any]) -> s.ShockItem:
        return s.ShockItem(self._at(parts[0]), "periods", periods=tuple(parts[1:]))

    def span(self, parts: list[Any]) -> tuple[int, int]:
        first, last = number(parts[0]), number(parts[1] or parts[0])
        if not (first.is_integer() and last.is_integer() and first <= last):
            raise Misread(self._at(parts[0]), "expected a period or a range of periods, such as 3 or 1:4")
        return int(first), int(last)

    def list_item(self, parts: list[s.Expression]) -> s.ListItem:
        return s.ListItem(parts[0].at, tuple(parts))

    def estimated_item(self, parts: list[Any]) -> s.EstimatedItem:
        words = [part for part in parts if isinstance(part, Token)]
        fields, at = parts[len(words) :], self._at(words[0])
        keyword = words[0].lower() if len(words) > 1 else ""
        names = [self.name([word]) for word in words[bool(keyword) :]]
        if keyword == "corr" and len(names) == 1 and fields and isinstance(fields[0], s.Name):
            names.append(fields.pop(0))
        if len(names) != {"": 1, "stderr": 1, "corr": 2}.get(keyword):
            raise Misread(at, "expected a parameter, `stderr NAME` or `corr NAME, NAME`, and then a comma")
        return s.EstimatedItem(at, keyword, tuple(names), tuple(fields))

    def weight_item(self, parts: list[Any]) -> s.ShockItem:
        *names, value = parts
        return s.ShockItem(self._at(names[0]), "weight", tuple(self.name([name]) for name in names if name), (value,))

    def group_item(self, parts: list[Token]) -> s.GroupItem:
        return s.GroupItem(self._at(parts[0]), parts[0].strip("'\""), tuple(self.name([name]) for name in parts[1:]))
