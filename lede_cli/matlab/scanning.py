"""MATLAB text to clauses of tokens, for grammars/matlab.lark."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lede_cli.matlab.syntax import HOST

_ENDS = "end endif endfor endparfor endwhile endswitch endfunction end_try_catch end_unwind_protect".split()
_WORDS = "else otherwise try catch do break continue return unwind_protect unwind_protect_cleanup".split()
KEYWORDS = {
    **dict.fromkeys("if elseif while until switch case".split(), "TEST"),
    **dict.fromkeys([*_ENDS, *_WORDS], "WORD"),
    **dict.fromkeys(["for", "parfor"], "FOR"),
    **dict.fromkeys(["global", "persistent"], "DECLARE"),
    "function": "FUNCTION",
}
_OCTAVE_ONLY = {"do", "until", *_ENDS[1:]}
_SYNONYMS = {"!": "~", "!=": "~=", "**": "^", ".**": ".^"}
_VALUE_ENDS = {"NAME", "NUMBER", "CHARACTERS", "STRING", "FIELD", "HANDLE", "END", "IGNORED", ")", "]", "}", "'", ".'"}
_VALUE_STARTS = {"NAME", "NUMBER", "CHARACTERS", "STRING", "HANDLE", "END", "IGNORED", "(", "[", "{", "@", "~"}

_SPACE = re.compile(r"(?:[ \t\r\f\v\xa0]+|\.\.\.[^\n]*\n?(?:[ \t]*%(?!\{[ \t]*\n)[^\n]*\n)*)*")
_TOKEN = re.compile(
    r"""(?P<NAME>[A-Za-z_]\w*)
    |(?P<NUMBER>0[xX][0-9a-fA-F]+|(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ijIJ](?!\w))?)
    |(?P<FIELD>\.[ \t]*[A-Za-z_]\w*)
    |(?P<HANDLE>@[ \t]*[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)
    |(?P<STRING>"(?:[^"\n]|"")*+")
    |(?P<IGNORED>~(?=[ \t]*[,\])]))
    |(?P<INCREMENT>(?:\+\+|--)(?=[ \t]*(?:[;,\n%]|\Z)))
    |(?P<UPDATE>(?:[-+*/^|&]|\.[*/^])=(?!=))
    |\.?\*\*|\.[*/\\^'(]|[=~!<>]=|&&|\|\||(?s:.)""",
    re.VERBOSE | re.ASCII,
)
_CHARACTERS = re.compile(r"'(?:[^'\n]|'')*+'")
_LINE = re.compile(r"[^\n\x01]*")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t\r]*$", re.MULTILINE)
_CAUGHT = re.compile(r"[ \t]+([A-Za-z]\w*)(?=[ \t]*(?:[;,\n%#]|\Z))")
_AS_VARIABLE = re.compile(r"[ \t]*=(?!=)|\.\w")
_WORD_AFTER = re.compile(r"[ \t]+(?!end\b)[A-Za-z]")
# After a name and a space: not an assignment, a call, or an operator that is set off by a space.
_COMMAND = re.compile(
    r"""[ \t]+(?![ \t=(,;%#\n\x01]|\Z|\.\.\.|[-+*/^]=|(?:\+\+|--);|(?:[-+*\\^<>&|~!=:]+|\.?[*/\\^])\s)"""
)
_COMMAND_PIECE = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"|\.\.\.[^\n]*\n|[^\n\x01%]""")


class Token(NamedTuple):
    kind: str
    text: str
    offset: int


class Clause(NamedTuple):
    tokens: list[Token]
    shows: bool
    end: int


class Scanner:
    """With `lenient`, a line's end also ends a clause whose parentheses are open."""

    def __init__(self, text: str, lenient: bool = False, commands: bool = True) -> None:
        self._text = text
        self._lenient = lenient
        self._commands = commands
        self._at = 0
        self._variables: set[str] = set()
        self.is_declaring = False  # inside an `arguments` block, where `x double` is no command

    def clauses(self) -> Iterator[Clause]:
        text = self._text
        while self._skip_space() < len(text):
            if text[self._at] in ",;\n":
                self._at += 1
                continue
            tokens = self._opening()
            if not tokens or tokens[0].kind not in ("WORD", HOST, "NAME"):
                self._read_rest(tokens)
            if tokens[0].kind == "NAME" and any(token.kind == "=" for token in tokens):
                self._variables.add(tokens[0].text)
            yield Clause(tokens, not text.startswith(";", self._skip_space()), self._at)

    def _skip_space(self) -> int:
        """Comments and continued lines count as space."""
        text = self._text
        self._at = _end(_SPACE, text, self._at)
        if text.startswith(("%", "#"), self._at):
            mark = _BLOCK_MARK.match(text, text.rfind("\n", 0, self._at) + 1)
            self._at = self._block_comment_end(mark.start()) if mark and mark[1] == "{" else _end(_LINE, text, self._at)
        return self._at

    def _block_comment_end(self, start: int) -> int:
        depth = 0
        for mark in _BLOCK_MARK.finditer(self._text, start):
            depth += 1 if mark[1] == "{" else -1
            if not depth:
                return mark.end()
        return len(self._text)

    def _opening(self) -> list[Token]:
        """A keyword, or the whole of a command. Nothing if the clause opens with an expression."""
        text, start = self._text, self._at
        if text[start] == HOST:
            self._at += 1
            return [Token(HOST, HOST, start)]
        if text[start] == "!" and self._commands:
            self._at = _end(_LINE, text, start)
            return _call("system", [text[start + 1 : self._at]], start)
        end = _end(_TOKEN, text, start)
        word = text[start:end]
        if word in KEYWORDS and not (
            word in _OCTAVE_ONLY and (word in self._variables or _AS_VARIABLE.match(text, end))
        ):
            self._at = end
            tokens = [Token(KEYWORDS[word], "end" if word in _ENDS else word, start)]
            if word == "catch" and (caught := _CAUGHT.match(text, end)) and caught[1] not in KEYWORDS:
                self._at = caught.end()
                tokens.append(Token("NAME", caught[1], caught.start(1)))
            return tokens
        is_operand = self.is_declaring or (word in self._variables and not _WORD_AFTER.match(text, end))
        if self._commands and word.isidentifier() and not is_operand and _COMMAND.match(text, end):
            self._at = end
            return _call(word, self._command_words(), start)
        return []

    def _command_words(self) -> list[str]:
        words: list[list[str]] = [[]]
        depth = 0
        while found := _COMMAND_PIECE.match(self._text, self._at):
            piece = found[0]
            if not depth and piece in ",;":
                break
            self._at = found.end()
            depth = max(0, depth + (piece in "([{") - (piece in ")]}"))
            if piece.startswith("...") or (piece.isspace() and not depth):
                words.append([])
            else:
                words[-1].append(unquoted(piece) if len(piece) > 1 and piece[0] == "'" and not depth else piece)
        joined = ["".join(word) for word in words if word]
        return [unquoted(word) if re.fullmatch(r'"[^"]*"', word) else word for word in joined]

    def _read_rest(self, tokens: list[Token]) -> None:
        text = self._text
        is_header = bool(tokens) and tokens[0].kind != "DECLARE"
        # "[" where spaces part the items, "@" for an anonymous function's inputs, and otherwise "(".
        brackets: list[str] = []
        after_value = False
        while True:
            before = self._at
            start = self._skip_space()
            character = text[start : start + 1]
            in_matrix = bool(brackets) and brackets[-1] == "["
            if character in ("", HOST) or (character in ",;\n" and not brackets):
                return
            if character == "\n":
                if self._lenient and not in_matrix:
                    return
                self._at += 1
                if in_matrix:
                    tokens.append(Token(";", ";", start))
                    after_value = False
                continue
            is_apart = in_matrix and after_value and start > before
            kind, word, end = self._token(start, is_apart or not after_value)
            if is_header and after_value and not brackets and kind in ("NAME", "NUMBER", "["):
                return
            if kind == "NAME" and word == "end":
                if tokens and not brackets:
                    return
                kind = "END"
            if is_apart and (kind in _VALUE_STARTS or (kind in "+-" and not text[end : end + 1].isspace())):
                tokens.append(Token(",", ",", start))
                after_value = False
            closed = brackets.pop() if brackets and kind in ")]}" else ""
            if kind == "[" or (kind == "{" and not after_value):
                brackets.append("[")
            elif kind in ("(", ".(", "{"):
                brackets.append("@" if tokens and tokens[-1].kind == "@" else "(")
            tokens.append(Token(kind, word, start))
            after_value = kind in _VALUE_ENDS and closed != "@"
            self._at = end

    def _token(self, start: int, may_be_text: bool) -> tuple[str, str, int]:
        if may_be_text and (found := _CHARACTERS.match(self._text, start)):
            return "CHARACTERS", unquoted(found[0]), found.end()
        found = _TOKEN.match(self._text, start)
        assert found
        word = _SYNONYMS.get(found[0], found[0])
        return found.lastgroup or word, word, found.end()


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def unquoted(text: str) -> str:
    return text[1:-1].replace(text[0] * 2, text[0])


def _call(name: str, words: list[str], offset: int) -> list[Token]:
    arguments = [token for word in words for token in (("CHARACTERS", word), (",", ","))][:-1]
    return [Token(kind, text, offset) for kind, text in [("NAME", name), ("(", "("), *arguments, (")", ")")]]
