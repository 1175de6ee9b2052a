"""Where the operands, brackets and names of an expression lie in its text, which the syntax tree does not keep."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|[A-Za-z_][\w.]*|[<>=!]=|\S")
_DATE = re.compile(r"\s*\(\s*([-+]?)\s*(\d{1,4})\s*\)")
_OPERATORS = frozenset("+-*/^")


class Operand(NamedTuple):
    """`operator` stands before it, at `operator_at`, unless it is the first. `core` is past any sign of its own."""

    operator: str
    operator_at: int
    start: int
    core: int
    end: int


class Run(NamedTuple):
    """Operands joined by arithmetic: a side of an equation, an argument, or the inside of a bracket."""

    operands: list[Operand]

    @property
    def terms(self) -> list[list[Operand]]:
        terms: list[list[Operand]] = []
        for operand in self.operands:
            if operand.operator in ("", "+", "-"):
                terms.append([])
            terms[-1].append(operand)
        return terms


class Bracket(NamedTuple):
    """`function` is the name before it, if any, and starts at `start`. It is operand `position` of `outer`."""

    function: str
    start: int
    opening: int
    closing: int
    inner: Run
    outer: Run
    position: int


class Mention(NamedTuple):
    """A declared name, with its date if it has one. `within` is the nearest function around it."""

    name: str
    shift: int
    start: int
    end: int
    within: str


class Outline:
    """`sides` are the outermost runs, and `runs` all of them. Brackets need not balance."""

    def __init__(self, code: str, start: int, end: int, names: Container[str]) -> None:
        self.runs: list[Run] = []
        self.brackets: list[Bracket] = []
        self.mentions: list[Mention] = []
        self._code, self._at, self._end, self._names = code, start, end, names
        self.sides = self._runs("")
        while self._at < end:
            self.sides += self._runs("")

    def _runs(self, within: str) -> list[Run]:
        """Read up to a closing bracket, and past it."""
        runs, operator, operator_at, sign = [Run([])], "", self._at, None
        while token := _TOKEN.search(self._code, self._at, self._end):
            word, start, self._at = token[0], token.start(), token.end()
            if word == ")":
                break
            if word in _OPERATORS:
                if runs[-1].operands and not operator:
                    operator, operator_at = word, start
                elif sign is None:
                    sign = start
            elif word == "(" or word[0].isalnum() or word[0] in "._":
                self._operand(word, start, within, runs[-1])
                runs[-1].operands.append(
                    Operand(operator, operator_at, start if sign is None else sign, start, self._at)
                )
                operator, sign = "", None
            else:
                runs.append(Run([]))
        else:
            self._at = self._end
        runs = [run for run in runs if run.operands]
        self.runs += runs
        return runs

    def _operand(self, word: str, start: int, within: str, outer: Run) -> None:
        date = _DATE.match(self._code, self._at, self._end) if word in self._names else None
        opening = None if date or word == "(" else re.compile(r"\s*\(").match(self._code, self._at, self._end)
        if opening or word == "(":
            function, self._at = (word, opening.end()) if opening else ("", self._at)
            at = self._at - 1
            inner = self._runs(function.lower() or within)
            if len(inner) == 1:
                self.brackets.append(Bracket(function, start, at, self._at - 1, inner[0], outer, len(outer.operands)))
        elif word in self._names:
            self._at = date.end() if date else self._at
            self.mentions.append(Mention(word, int(date[1] + date[2]) if date else 0, start, self._at, within))
