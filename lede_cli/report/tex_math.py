"""Breaks a LaTeX formula into lines of a given width.

TeX breaks no display by itself, and nothing inside a fraction, a root or `\\left(`. So the formula is measured here,
and a part that is too wide for a line is rewritten in a form that can be broken.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_TOKEN = re.compile(r"\s*(\\(?:left|right)\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\.|[\d.]+|\S)")
_RELATIONS = {"=", "<", ">", r"\le", r"\ne", r"\to"}
_SIGNS = {"+", "-", r"\pm"}
_PRODUCTS = {r"\cdot", r"\times"}
_WORDS = {r"\mathit", r"\mathrm", r"\operatorname", r"\text"}
_FUNCTIONS = {f"\\{name}" for name in "exp log sin cos tan sinh cosh tanh lim".split()}
_ARGUMENTS = {r"\frac": 2, r"\sqrt": 1, r"\bar": 1, **dict.fromkeys(_WORDS, 1)}
_WIDTHS = {
    **dict.fromkeys("ijlt,()[]", 4.5),
    **dict.fromkeys("acegorsz", 5.3),
    **dict.fromkeys("mw", 8.8),
    **dict.fromkeys("MW", 11.0),
    **dict.fromkeys(_RELATIONS | _SIGNS | {r"\times"}, 7.8),
    **{r"\cdot": 2.8, r"\,": 1.7, r"\infty": 10.0, r"\sum": 16.2},
}
_SCRIPT, _BRACKET, _TALL_BRACKET, _OPERATOR_SPACE, _TIMES = 0.82, 6.3, 9.6, 5.6, 12.3
# What a break costs before a relation, a sign, a factor or a name's own bracket, and for each bracket that is open.
_AT_RELATION, _AT_SIGN, _AT_FACTOR, _NEVER, _DEEPER = 0, 1, 4, 1000, 2


class _Node(NamedTuple):
    """`head` is the first token, and `parts` its arguments or what it encloses. `tex` leaves out the exponent."""

    head: str
    tex: str
    width: float
    parts: Sequence[Sequence[_Node]] = ()
    closer: str = ""
    power: Sequence[_Node] = ()
    power_width: float = 0.0

    @property
    def whole(self) -> str:
        return self.tex + (f"^{{{_tex(self.power)}}}" if self.power else "")


class _Piece(NamedTuple):
    """`cost` is that of a break before it, and `is_factor` says that such a break needs a multiplication sign."""

    tex: str
    width: float
    cost: int
    is_factor: bool = False


def _tex(nodes: Sequence[_Node]) -> str:
    return " ".join(node.whole for node in nodes)


def _width(nodes: Sequence[_Node], is_script: bool = False) -> float:
    """TeX puts no space around the operators of a script."""
    return sum(node.width + node.power_width + (0 if is_script else _space(node)) for node in nodes)


def _space(node: _Node) -> float:
    return _OPERATOR_SPACE if node.head in _RELATIONS or node.head in _SIGNS or node.head in _PRODUCTS else 0.0


def _token_width(token: str) -> float:
    if token in _FUNCTIONS:
        return 5.0 * len(token)
    if token[0] in "0123456789.":
        return 5.0 * len(token) - 2.2 * token.count(".")
    return _WIDTHS.get(token, 9.2 if token.lstrip("\\")[:1].isupper() else 6.5)


class _Reader:
    def __init__(self, tex: str) -> None:
        self._tex = tex
        self._tokens = list(_TOKEN.finditer(tex))
        self._at = 0

    def _next(self) -> str:
        return self._tokens[self._at][1] if self._at < len(self._tokens) else ""

    def _take(self) -> str:
        token = self._next()
        self._at += bool(token)
        return token

    def _since(self, start: int) -> str:
        return self._tex[self._tokens[start].start(1) : self._tokens[self._at - 1].end()]

    def nodes(self) -> list[_Node]:
        found = []
        while self._next() not in ("", "}") and not self._next().startswith(r"\right"):
            found.append(self._with_scripts(self._bare()))
        return found

    def _argument(self) -> Sequence[_Node]:
        node = self._bare()
        return node.parts[0] if node.head == "{" else [node]

    def _bare(self) -> _Node:
        start, head = self._at, self._take()
        if head == "{" or head.startswith(r"\left"):
            inside, closer = self.nodes(), self._take()
            tex = self._since(start)
            bracket = 0 if head == "{" else _TALL_BRACKET if r"\frac" in tex or "^" in tex else _BRACKET
            return _Node(head, tex, _width(inside) + 2 * bracket, [inside], closer)
        if head not in _ARGUMENTS:
            return _Node(head, head, _token_width(head))
        if head == r"\sqrt" and self._next() == "[":
            while self._take() not in ("]", ""):
                head = "root"
        parts = [self._argument() for _ in range(_ARGUMENTS.get(head, 1))]
        extra = {r"\frac": 2.4, r"\sqrt": 10.6, "root": 16.0}.get(head, 0.0)
        return _Node(head, self._since(start), max(map(_width, parts)) + extra, parts)

    def _with_scripts(self, node: _Node) -> _Node:
        below = 0.0
        while self._next() in ("_", "^"):
            start, mark, script = self._at, self._take(), self._argument()
            width = _SCRIPT * _width(script, is_script=True) + 0.5
            if mark == "_":
                node, below = node._replace(tex=node.tex + self._since(start), width=node.width + width), width
            else:
                node = node._replace(power=script, power_width=max(width - below, 0))
        return node


def _bracketed(nodes: Sequence[_Node], room: float, depth: int, opener: str = "(", closer: str = ")") -> list[_Piece]:
    first, *rest = _pieces(nodes, room - 2 * _BRACKET, depth + 1)
    pieces = [first._replace(tex=rf"\bigl{opener} {first.tex}", width=first.width + _BRACKET), *rest]
    return _followed(pieces, rf" \bigr{closer}", _BRACKET)


def _followed(pieces: list[_Piece], tex: str, width: float) -> list[_Piece]:
    return [*pieces[:-1], pieces[-1]._replace(tex=pieces[-1].tex + tex, width=pieces[-1].width + width)]


def _joined(before: list[_Piece], operator: str, after: list[_Piece], cost: int) -> list[_Piece]:
    return [*before, _Piece(f"{operator} {after[0].tex}", after[0].width + _TIMES, cost), *after[1:]]


def _opened(node: _Node, room: float, depth: int, ends_term: bool) -> list[_Piece]:
    """One factor, as a single piece if it fits."""
    if node.width + node.power_width <= room or not (any(node.parts) or node.power):
        return [_Piece(node.whole, node.width + node.power_width, 0)]
    cost = _AT_SIGN + _DEEPER * depth
    if node.power:
        base = node._replace(power=(), power_width=0.0)
        if node.power_width < room / 2 and (node.head.startswith(r"\left") or not node.parts):
            pieces = _opened(base, room - node.power_width, depth, False)
            return _followed(pieces, f"^{{{_tex(node.power)}}}", node.power_width)
        power = _bracketed(node.power, room, depth)
        return _joined(_bracketed([base], room, depth), r"\mathbin{\hat{}}", power, cost + _DEEPER)
    if node.head == "{":
        return list(_pieces(node.parts[0], room, depth))
    if node.head.startswith(r"\left"):
        return _bracketed(node.parts[0], room, depth, node.head[5:], node.closer[6:])
    if node.head == r"\sqrt":
        return _followed(_bracketed(node.parts[0], room - 13, depth), "^{1/2}", 13)
    if node.head == r"\frac":
        above, below = (_bracketed(part, room - 11, depth) for part in node.parts)
        # A reader could not tell whether `a/b c` divides by c.
        if ends_term:
            return _joined(above, r"\big/", below, cost)
        return _joined(above, r"\times", _followed(below, "^{-1}", 11), cost)
    return [_Piece(node.tex, node.width, 0)]


def _pieces(nodes: Sequence[_Node], room: float, depth: int) -> Iterator[_Piece]:
    operators = _RELATIONS | _SIGNS | _PRODUCTS | {","}
    nodes = [node for node in nodes if node.head != r"\,"]
    for index, node in enumerate(nodes):
        before = nodes[index - 1].head if index else "+"
        ends_term = index + 1 == len(nodes) or nodes[index + 1].head in operators - _PRODUCTS
        is_factor = False
        if before == ",":
            cost = _AT_SIGN
        elif before in operators or before in _FUNCTIONS or before in _WORDS - {r"\mathit"} or node.head == ",":
            cost = _NEVER
        elif node.head in operators:
            cost = _AT_RELATION if node.head in _RELATIONS else _AT_SIGN if node.head in _SIGNS else _AT_FACTOR
        else:
            cost, is_factor = _AT_FACTOR, True
        # What cannot be parted from this factor shares its line.
        lead = nodes[index - 1].width if index and cost == _NEVER and before not in operators else 0.0
        first, *rest = _opened(node, room - lead, depth, ends_term)
        thin = r"\, " * (is_factor and r"\mathit" in (before, node.head))
        width = first.width + _space(node) + 1.7 * bool(thin)
        yield _Piece(thin + first.tex, width, cost + _DEEPER * depth, is_factor)
        yield from rest


def math_width(tex: str) -> float:
    """In display style, in points of a 10 pt font. It errs on the wide side."""
    return _width(_Reader(tex).nodes())


def math_lines(tex: str, room: float) -> list[str]:
    """Lines that are each a whole formula. Later ones start with their operator, and leave room for a `\\quad`."""
    nodes = _Reader(tex).nodes()
    if _width(nodes) <= room:
        return [tex]
    room -= 10 + _TIMES
    pieces, lines, start = list(_pieces(nodes, room - 2 * _TIMES, 0)), [], 0
    while start < len(pieces):
        end = _line_end(pieces, start, room)
        opening = "" if not start else r"{} \times " if pieces[start].is_factor else "{} "
        lines.append(opening + " ".join(piece.tex for piece in pieces[start:end]))
        start = end
    return lines


def _line_end(pieces: Sequence[_Piece], start: int, room: float) -> int:
    """The cheapest break that fits, where a line left empty costs as much as a break between factors."""
    used = 0.0
    choices: list[tuple[float, int]] = []
    for end in range(start + 1, len(pieces) + 1):
        used += pieces[end - 1].width
        if used > room and choices:
            break
        if end == len(pieces):
            return end
        choices.append((pieces[end].cost + _AT_FACTOR * (1 - used / room), end))
    return min(choices)[1]
