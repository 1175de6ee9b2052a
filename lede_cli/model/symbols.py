"""Dated symbols, and walks over expressions that stay linear however much their parts are shared."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator

import sympy as sp

from lede_cli.compiled.records import dated
from lede_cli.model.functions import Expr


def postorder(root: Expr, done: Container[int]) -> Iterator[Expr]:
    """Each node after its arguments, leaving out those whose `id` the caller has put in `done`."""
    pending = [(root, False)]
    while pending:
        node, opened = pending.pop()
        if id(node) in done:
            continue
        if opened or not node.args:
            yield node
        else:
            pending.append((node, True))
            pending += [(argument, False) for argument in node.args]


def replaced(root: Expr, replacement: Callable[[Expr], Expr]) -> Expr:
    """The expression with each symbol replaced, and otherwise as written."""
    done: dict[int, Expr] = {}
    for node in postorder(root, done):
        if node.args:
            done[id(node)] = node.func(*(done[id(argument)] for argument in node.args), evaluate=False)
        else:
            done[id(node)] = replacement(node) if node.is_Symbol else node
    return done[id(root)]


def evaluated(root: Expr) -> Expr:
    """The expression in sympy's canonical form, as its algebra expects."""
    done: dict[int, Expr] = {}
    for node in postorder(root, done):
        arguments = [done[id(argument)] for argument in node.args]
        if node.is_Pow and all(argument.is_Number for argument in arguments) and abs(arguments[1]) > 64:
            arguments[0] = sp.Float(arguments[0])  # an exact power could have billions of digits
        done[id(node)] = node.func(*arguments) if arguments else node
    return done[id(root)]


def nodes_of(root: Expr) -> list[Expr]:
    done: dict[int, Expr] = {}
    for node in postorder(root, done):
        done[id(node)] = node
    return list(done.values())


def symbols_in(root: Expr) -> list[Expr]:
    return list(dict.fromkeys(node for node in nodes_of(root) if node.is_Symbol))


def written_size(root: Expr) -> int:
    """The number of nodes with every shared part written out."""
    sizes: dict[int, int] = {}
    for node in postorder(root, sizes):
        sizes[id(node)] = 1 + sum(sizes[id(argument)] for argument in node.args)
    return sizes[id(root)]


class Symbols:
    """One symbol for each variable or shock at each date, named as the file would write it.

    `copied` counts the nodes that shifting has made.
    """

    def __init__(self) -> None:
        self.dates: dict[Expr, tuple[str, int | None]] = {}
        self.copied = 0
        self._made: dict[tuple[str, int | None], Expr] = {}

    def at(self, name: str, shift: int | None = 0) -> Expr:
        """A shift of None is the steady state."""
        if (name, shift) not in self._made:
            symbol = self._made[name, shift] = sp.Symbol(dated(name, shift))
            self.dates[symbol] = (name, shift)
        return self._made[name, shift]

    def shifted(self, expression: Expr, periods: int | None) -> Expr:
        """Every date moved by `periods`, or to the steady state."""

        def move(symbol: Expr) -> Expr:
            name, shift = self.dates.get(symbol, ("", None))
            return symbol if shift is None else self.at(name, None if periods is None else shift + periods)

        if periods == 0:
            return expression
        self.copied += len(nodes_of(expression))
        return replaced(expression, move)

    def dates_in(self, expression: Expr) -> list[tuple[str, int]]:
        found = (self.dates.get(symbol, ("", None)) for symbol in symbols_in(expression))
        return [(name, shift) for name, shift in found if shift is not None]
