"""Nests statements under MATLAB's `if`, `for`, `while`, `switch` and `try`."""

from __future__ import annotations

import re
from typing import NamedTuple

from lede_cli import limits
from lede_cli.errors import LimitError
from lede_cli.language import syntax as s
from lede_cli.language.parsing import Parser

_KEYWORD = re.compile(
    r"(if|elseif|else|for|parfor|while|switch|case|otherwise|try|catch|function"
    r"|end(?:if|for|while|switch|function|_try_catch)?)\b\s*"
)
# `if (a > 0) b = 1` needs no comma: the body starts where one value follows another.
_TOKENS = re.compile(r"""'[^']*'|"[^"]*"|[(\[{]|[)\]}]|[\w.]+|\S""")


class _Open(NamedTuple):
    statement: s.Statement | None
    outer: list[s.Statement]
    subject: s.Native | None = None


class ControlFlow:
    """Statements go to `body`, the innermost open block; `statements` is the top level."""

    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._open: list[_Open] = []
        self.statements: list[s.Statement] = []
        self.body = self.statements

    @property
    def nested(self) -> bool:
        return bool(self._open)

    def add_native(self, at: int, text: str) -> None:
        while found := _KEYWORD.match(text):
            keyword, start = found[1], found.end()
            if keyword == "function":
                self._push(None, [], at)
                return
            takes_heading = keyword in ("if", "elseif", "for", "parfor", "while", "switch", "case")
            end = start + _heading_length(text[start:]) if takes_heading else start
            self._keyword(keyword, at, at + start, text[start:end].strip())
            at, text = at + end, text[end:]
        if text:
            self.body.append(self._parser.native(text, at))

    def _keyword(self, keyword: str, at: int, heading_at: int, heading: str) -> None:
        inner = self._open[-1] if self._open else _Open(None, self.statements)
        body: list[s.Statement] = []
        if keyword in ("for", "parfor", "while"):
            if keyword != "while" and heading.startswith("(") and heading.endswith(")"):
                heading, heading_at = heading[1:-1], heading_at + 1
            self._push(s.Loop(at, keyword, self._parser.native(heading, heading_at), body), body, at)
        elif keyword == "if":
            self._push(s.Branches(at, [(self._parser.native(heading, heading_at), body)]), body, at)
        elif keyword == "switch":
            self._push(s.Branches(at, []), body, at, self._parser.native(heading, heading_at))
        elif keyword == "try":
            self._push(s.Attempt(at, body, []), body, at)
        elif keyword == "catch" and isinstance(inner.statement, s.Attempt):
            self.body = inner.statement.rescue
        elif keyword.startswith("end"):
            self.body = inner.outer
            del self._open[-1:]
        elif isinstance(inner.statement, s.Branches):
            condition = self._parser.native(heading, heading_at) if heading else None
            if condition and inner.subject:
                condition = _matches(inner.subject, condition)
            inner.statement.arms.append((condition, body))
            self.body = body

    def _push(
        self, statement: s.Statement | None, body: list[s.Statement], at: int, subject: s.Native | None = None
    ) -> None:
        if len(self._open) >= limits.NESTING:
            message = f"MATLAB blocks nest deeper than the limit of {limits.NESTING} levels"
            raise LimitError(message, self._parser.source.place(at))
        if statement:
            self.body.append(statement)
        self._open.append(_Open(statement, self.body, subject))
        self.body = body


def _matches(subject: s.Native, case: s.Native) -> s.Native:
    if subject.value is None or case.value is None:
        return case._replace(value=None)
    return case._replace(value=s.Call(case.at, s.Name(case.at, "ismember"), (subject.value, case.value)))


def _heading_length(text: str) -> int:
    depth, after_value = 0, False
    for token in _TOKENS.finditer(text):
        first = token[0][0]
        if depth == 0 and after_value and (first.isalpha() or first == "_"):
            return token.start()
        depth += (first in "([{") - (first in ")]}")
        after_value = first.isalnum() or first in "_)]}'\"`" or token[0][-1].isdigit()
    return len(text)
