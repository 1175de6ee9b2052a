"""Arithmetic that a user types outside a file, such as `2/3`. The model's grammar reads it, and no code is run."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping

from lede_cli.compiled.operations import BUILT_IN, apply
from lede_cli.errors import ModelError, UsageError, suggestion
from lede_cli.language import syntax as s
from lede_cli.script.expressions import OPERATIONS

_LONGEST = 2000
# The grammar would take the `%` of `5%` for the start of a comment.
_FOREIGN = re.compile(r"//|/\*|[^\w\s.,()+\-*/^]")


def parsed(text: str, cached: bool) -> s.Expression:
    from lede_cli.language.parsing import Parser
    from lede_cli.language.source import Source

    if len(text) > _LONGEST:
        raise UsageError(f"an expression may have at most {_LONGEST:,} characters")
    if foreign := _FOREIGN.search(text):
        raise UsageError(f"`{foreign[0]}` has no place in arithmetic")
    try:
        node: s.Expression = Parser(Source("", text), cached).parse("expression", 0, len(text))
    except ModelError:
        raise UsageError(f"`{text}` cannot be read as arithmetic") from None
    return node


def value_of(node: s.Expression, values: Mapping[str, float]) -> float:
    """NaN if it is not a real number. `values` are those of a steady state, so `k(-1)` is `k`."""
    if isinstance(node, s.Number):
        return node.value
    if isinstance(node, s.Name) and (node.name in values or node.name == "pi"):
        return values.get(node.name, math.pi)
    if isinstance(node, s.Name):
        raise UsageError(f"`{node.name}` is not a name in the model{suggestion(node.name, values)}")
    if isinstance(node, s.Unary):
        return -value_of(node.operand, values)
    if isinstance(node, s.Binary):
        return apply(OPERATIONS[node.operator], value_of(node.left, values), value_of(node.right, values))
    if isinstance(node, s.Chain):
        total = value_of(node.first, values)
        for symbol, operand in node.rest:
            total = apply(OPERATIONS[symbol], total, value_of(operand, values))
        return total
    if isinstance(node, s.Call) and isinstance(node.target, s.Name):
        return _called(node.target, node.arguments, values)
    raise UsageError("only numbers, names, + - * / ^ and functions such as `log` may be used")


def _called(target: s.Name, arguments: tuple[s.Expression, ...], values: Mapping[str, float]) -> float:
    name = target.name.lower()
    if len(arguments) == 1 and target.name in values and s.whole_number(arguments[0]) is not None:
        return values[target.name]
    if len(arguments) == 1 and name == "steady_state":
        return value_of(arguments[0], values)
    if name not in BUILT_IN:
        raise UsageError(f"there is no function `{target.name}`{suggestion(name, BUILT_IN)}")
    numbers = [value_of(argument, values) for argument in arguments]
    try:
        return float(BUILT_IN[name](apply, *numbers))
    except (TypeError, IndexError):
        raise UsageError(f"`{name}` has the wrong number of arguments") from None
    except ZeroDivisionError:
        return math.nan


def number_in(text: str, cached: bool = False) -> float:
    """NaN unless the text is a number, or arithmetic on numbers."""
    try:
        return float(text)
    except ValueError:
        pass
    try:
        return value_of(parsed(text, cached), {})
    except UsageError:
        return math.nan


def listed(text: str) -> Iterator[str]:
    """The parts between commas, but for those inside brackets."""
    depth = start = 0
    for position, mark in enumerate(text):
        depth += (mark == "(") - (mark == ")")
        if mark == "," and not depth:
            yield text[start:position].strip()
            start = position + 1
    yield text[start:].strip()
