"""Expressions and statements as written. `at` is an offset that `Source.place` resolves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from lede_cli.errors import LedeError
from lede_cli.language import keywords

# ---- Expressions


class Number(NamedTuple):
    at: int
    value: float


class Name(NamedTuple):
    at: int
    name: str


class Text(NamedTuple):
    at: int
    value: str


class Unary(NamedTuple):
    at: int
    operator: str
    operand: Expression


class Binary(NamedTuple):
    at: int
    operator: str
    left: Expression
    right: Expression


class Chain(NamedTuple):
    """A sum or a product, kept flat so that its length costs no depth."""

    at: int
    first: Expression
    rest: tuple[tuple[str, Expression], ...]


class Call(NamedTuple):
    """`f(x)`, `k(-1)` or `v(2)`: only the declarations tell which."""

    at: int
    target: Expression
    arguments: tuple[Expression, ...]


class Member(NamedTuple):
    at: int
    target: Expression
    name: str


Expression: TypeAlias = Number | Name | Text | Unary | Binary | Chain | Call | Member


def children(node: Expression) -> tuple[Expression, ...]:
    if isinstance(node, Number | Name | Text):
        return ()
    if isinstance(node, Chain):
        return (node.first, *(operand for _, operand in node.rest))
    if isinstance(node, Call):
        return (node.target, *node.arguments)
    if isinstance(node, Binary):
        return node.left, node.right
    if isinstance(node, Unary):
        return (node.operand,)
    return (node.target,)


def names_in(node: Expression) -> Iterator[Name]:
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            yield node
        pending += reversed(children(node))


def whole_number(node: Expression) -> int | None:
    """The value of a literal such as `-1`, or None."""
    if isinstance(node, Unary) and node.operator == "-":
        inner = whole_number(node.operand)
        return None if inner is None else -inner
    return int(node.value) if isinstance(node, Number) and node.value.is_integer() else None


# ---- Parts of statements


class Option(NamedTuple):
    """`name=text`. The options that take an expression have it parsed as well."""

    at: int
    text: str
    expression: Expression | None = None


class Entry(NamedTuple):
    at: int
    name: str
    tex: str = ""
    long_name: str = ""


class Equation(NamedTuple):
    at: int
    end: int
    left: Expression
    right: Expression
    tags: dict[str, str]
    bound: Expression | None = None


class Assignment(NamedTuple):
    """`name = value`: of a parameter, a `#` local, or in a block. `shift` is histval's period.

    In `[a, b] = f(x)`, `others` are the names after the first.
    """

    at: int
    name: str
    value: Expression
    shift: int = 0
    others: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.others)


class ShockItem(NamedTuple):
    """One line of a shocks block: var, corr, stderr, periods or values."""

    at: int
    keyword: str
    names: tuple[Name, ...] = ()
    values: tuple[Expression, ...] = ()
    periods: tuple[tuple[int, int], ...] = ()


class ListItem(NamedTuple):
    at: int
    values: tuple[Expression, ...]


class EstimatedItem(NamedTuple):
    """`keyword` is `stderr`, `corr` or empty. A field that is left empty is None."""

    at: int
    keyword: str
    names: tuple[Name, ...]
    fields: tuple[Expression | None, ...]


class GroupItem(NamedTuple):
    at: int
    label: str
    names: tuple[Name, ...]


Item: TypeAlias = "Equation | Assignment | ShockItem | ListItem | EstimatedItem | GroupItem | Command"

# ---- Statements of the model language


class Command(NamedTuple):
    """A declaration, a command, or a block with its items. `keyword` is in lower case."""

    at: int
    end: int
    keyword: str
    options: dict[str, Option]
    entries: tuple[Entry, ...] = ()
    items: tuple[Item, ...] = ()


def objective_of(command: Command) -> Expression:
    """The expression of `planner_objective` or `maximize`."""
    item = command.items[0]
    assert isinstance(item, ListItem)
    return item.values[0]


def external_functions(commands: Iterable[Command]) -> dict[str, Command]:
    """Each `external_function` statement, by the name that it declares."""
    declaring = (command for command in commands if command.keyword == "external_function")
    return {command.options["name"].text.strip("'\""): command for command in declaring if "name" in command.options}


class Unsupported(NamedTuple):
    """A statement or block for something that lede does not do, or one whose `fault` matters only if it is needed."""

    at: int
    keyword: str
    text: str = ""
    fault: LedeError | None = None


class Broken(NamedTuple):
    """Text that could not be read. It is an error only for a command that gets this far."""

    at: int
    error: LedeError


class Native(NamedTuple):
    """A line of MATLAB. `text` has spaces in place of its comments, and `statements` are its parts by offset."""

    at: int
    text: str
    statements: tuple[tuple[int, str], ...]


Statement: TypeAlias = Command | Assignment | Unsupported | Broken | Native


def native_statements(statements: Iterable[Statement]) -> Iterator[tuple[int, str]]:
    for line in statements:
        if isinstance(line, Native):
            yield from line.statements


def stops_for(statements: list[Statement], goal: str) -> frozenset[str]:
    """The keywords at the first of which a command with this goal sees the file."""
    if not goal:
        return keywords.COMPUTING
    written = [statement.keyword for statement in statements if isinstance(statement, Command | Unsupported)]
    for stops in keywords.GOALS[goal]:
        if stops.intersection(written):
            return stops
    if (setup := keywords.GOAL_SETUPS.get(goal)) is None:
        return frozenset()
    is_late = setup in written and keywords.COMPUTING.intersection(written[: written.index(setup)])
    return frozenset() if is_late else keywords.COMPUTING


def before_computing(statements: list[Statement], stops: frozenset[str] = keywords.COMPUTING) -> Iterator[Statement]:
    computed = False
    for statement in statements:
        keyword = statement.keyword if isinstance(statement, Command | Unsupported) else ""
        if not computed or keyword == "planner_objective":
            yield statement
        computed = computed or keyword in stops
