"""The macro processor: runs the `@#` directives and fills in `@{...}`, remembering where each line came from."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from lede_cli import limits
from lede_cli.errors import LedeError, LimitError, ModelError, Note, Notify, listing, suggestion
from lede_cli.language.decoding import decode, read_bytes, straighten
from lede_cli.language.files import Include, Request, locate
from lede_cli.language.macro_expressions import Macros
from lede_cli.language.macro_values import MacroFault, kind, shown, truth
from lede_cli.language.source import Origin, Source

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.DOTALL)
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*+)(\}?)')
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "echo", "error", "echomacrovars", "line")


class _Line(NamedTuple):
    """Text, whose keyword is None, or a directive. `arms` are an opener's own body and its `else` parts."""

    origin: Origin
    keyword: str | None
    rest: str
    arms: list[tuple[_Line, list[_Line]]]


class Expansion(NamedTuple):
    """If a directive failed, `source` holds the text before it and `error` says why."""

    source: Source
    includes: list[Include]
    error: LedeError | None


def expand(request: Request, text: str, defines: Mapping[str, str], notify: Notify) -> Expansion:
    name, expander = request.name, _Expander(request, notify)
    error = None
    try:
        for variable, value in defines.items():
            expander.predefine(variable, value)
        expander.run_file(name, text)
        for variable in expander.unmentioned:
            notify(Note(f"-D {variable} has no effect, as the file never uses `{variable}`"))
    except ModelError as failure:
        error = failure
    source = Source(name, "\n".join(expander.lines), expander.origins or None, request.options)
    return Expansion(source, expander.includes, error)


def _nest(name: str, text: str) -> list[_Line]:
    """The lines of one file, with the bodies of `if` and `for` inside them."""
    top: list[_Line] = []
    opened: list[_Line] = []
    lines = enumerate(text.split("\n"), 1)
    for number, written in lines:
        origin = Origin(name, number, written)
        found = _DIRECTIVE.match(written) if "@#" in written else None
        keyword, rest = (found[1].lower(), found[2]) if found else (None, written)
        while found and (mark := _CONTINUED.search(rest)):
            rest = rest[: mark.start()] + next(lines, (0, ""))[1]
        line = _Line(origin, keyword, rest, [])
        closer = _CLOSERS[opened[-1].keyword or ""] if opened else None
        if keyword == closer and keyword:
            opened.pop()
        elif keyword in ("else", "elseif") and closer == "endif":
            opened[-1].arms.append((line, []))
        else:
            (opened[-1].arms[-1][1] if opened else top).append(line)
            if keyword in _CLOSERS:
                line.arms.append((line, []))
                opened.append(line)
        if len(opened) > limits.NESTING:
            raise LimitError(f"directives nest deeper than the limit of {limits.NESTING} levels", origin.place())
    for line in opened:
        line.arms.clear()
    return top


class _Expander:
    def __init__(self, request: Request, notify: Notify) -> None:
        self.macros = Macros(request.cached)
        self.home = os.path.dirname(request.name)
        self.folders = list(request.folders)
        self.overlay = dict(request.overlay)
        self.notify = notify
        self.lines: list[str] = []
        self.origins: list[Origin] = []
        self.includes: list[Include] = []
        self.open_files: list[str] = []
        self.size = 0
        self.predefined: set[str] = set()
        self.unmentioned: list[str] = []

    def predefine(self, variable: str, value: str) -> None:
        self.predefined.add(variable)
        self.unmentioned.append(variable)
        try:
            self.macros.variables[variable] = self.macros.value(value)
        except MacroFault as fault:
            # The shell takes the quotes from -D name="text".
            if not re.fullmatch(r"[A-Za-z_][\w./-]*", value):
                raise ModelError(f"-D {variable}={value}: {fault}") from None
            self.macros.variables[variable] = value

    def run_file(self, name: str, text: str) -> None:
        self.unmentioned = [word for word in self.unmentioned if not re.search(rf"\b{re.escape(word)}\b", text)]
        self.open_files.append(name)
        self._run(_nest(name, text))
        self.open_files.pop()

    def _run(self, lines: list[_Line]) -> None:
        for line in lines:
            try:
                self.macros.spend(1)
                if line.keyword is None:
                    self._text(line.origin)
                else:
                    self._directive(line)
            except MacroFault as fault:
                raise _located(fault, line.origin, line.origin.text.find("@")) from None

    def _text(self, origin: Origin) -> None:
        text = origin.text
        if "@{" in text:
            text, done, spans = "", 0, []
            for found in _SUBSTITUTION.finditer(origin.text):
                try:
                    if not found[2]:
                        raise MacroFault("this `@{` is never closed")
                    value = shown(self.macros.value(found[1]))
                    self.macros.spend(len(value) // 16)
                except MacroFault as fault:
                    raise _located(fault, origin, found.start()) from None
                text += origin.text[done : found.start()]
                spans.append((len(text), len(text) + len(value), *found.span()))
                text, done = text + value, found.end()
            text, origin = text + origin.text[done:], origin._replace(substitutions=tuple(spans))
        self.size += len(text) + 1
        if self.size > limits.SOURCE_CHARACTERS or len(self.lines) > limits.SOURCE_LINES:
            limit = f"{limits.SOURCE_CHARACTERS:,} characters or {limits.SOURCE_LINES:,} lines"
            raise MacroFault(f"the expanded text is over the limit of {limit}")
        self.lines.append(text)
        self.origins.append(origin)

    def _directive(self, line: _Line) -> None:
        keyword, macros = line.keyword or "", self.macros
        if keyword in _CLOSERS and not line.arms:
            raise MacroFault(f"this `@#{keyword}` is never closed with `@#{_CLOSERS[keyword]}`")
        if keyword == "for":
            parts: list[Any] = macros.parse("loop", line.rest).children
            for _ in macros.iterate(parts[0], parts[1], macros.variables):
                self._run(line.arms[0][1])
        elif keyword in _CLOSERS:
            self._run(next((body for arm, body in line.arms if self._holds(arm)), []))
        elif keyword == "define":
            self._define(line)
        elif keyword == "include":
            self._include(self._string(line), line.origin)
        elif keyword == "includepath":
            self.folders.append(os.path.join(self.home, self._string(line)))
        elif keyword == "echo":
            self.notify(Note(shown(macros.value(line.rest)), line.origin.place()))
        elif keyword == "error":
            raise MacroFault(shown(macros.value(line.rest)))
        elif keyword == "echomacrovars":
            wanted = set(re.findall(r"\w+", line.rest)) - {"save"} or macros.variables
            pairs = [f"{name} = {shown(value)}" for name, value in macros.variables.items() if name in wanted]
            self.notify(Note("; ".join(pairs), line.origin.place()))
        elif keyword in ("else", "elseif", "endif", "endfor"):
            raise MacroFault(f"this `@#{keyword}` has no `@#{'for' if keyword == 'endfor' else 'if'}`")
        elif keyword != "line":
            known = [*_SIMPLE, *_CLOSERS, *_CLOSERS.values(), "else", "elseif"]
            raise MacroFault(f"there is no directive `@#{keyword}`{suggestion(keyword, known)}")

    def _define(self, line: _Line) -> None:
        variables = self.macros.variables
        given = {name: variables[name] for name in self.predefined}
        self.macros.define(line.rest)
        for name in (name for name, value in given.items() if variables[name] != value):
            self.predefined.remove(name)
            message = f"this replaces the value that -D gave `{name}`; put it inside `@#ifndef {name}`"
            self.notify(Note(message, line.origin.place(), warning=True))

    def _holds(self, arm: _Line) -> bool:
        try:
            if arm.keyword in ("ifdef", "ifndef"):
                name = self.macros.parse("expression", arm.rest)
                if name.data != "name":
                    raise MacroFault("expected the name of a macro variable")
                return self.macros.defined(str(name.children[0])) == (arm.keyword == "ifdef")
            return arm.keyword == "else" or truth(self.macros.value(arm.rest))
        except MacroFault as fault:
            raise _located(fault, arm.origin, arm.origin.text.find("@")) from None

    def _string(self, line: _Line) -> str:
        value = self.macros.value(line.rest)
        if not isinstance(value, str):
            raise MacroFault(f"`@#{line.keyword}` needs a string, not {kind(value)}")
        return value

    def _include(self, name: str, origin: Origin) -> None:
        folders = tuple(dict.fromkeys([self.home, *self.folders, os.path.dirname(origin.file)]))
        written = (os.path.abspath(os.path.join(folder, name)) for folder in folders)
        if path := next(filter(self.overlay.__contains__, written), None):
            data = self.overlay[path]
        else:
            path = locate(name, folders)
            data = read_bytes(path, origin.place()) if path else b""
        self.includes.append(Include.of(name, folders, path, data))
        if path is None:
            searched = listing((folder or "." for folder in folders), quote="")
            raise MacroFault(f"cannot find the included file {name}; looked in {searched}")
        if len(self.open_files) > limits.INCLUDE_DEPTH:
            # A file may include itself under a condition, so a cycle shows only as depth.
            cycle = listing(dict.fromkeys(map(os.path.normpath, self.open_files)), quote="")
            if os.path.normpath(path) in self.open_files:
                raise MacroFault(f"these files include each other in a cycle: {cycle}")
            raise MacroFault(f"includes nest deeper than the limit of {limits.INCLUDE_DEPTH}")
        if len(self.includes) > limits.INCLUDES:
            raise MacroFault(f"there are more includes than the limit of {limits.INCLUDES:,}")
        self.macros.spend(len(data) // 40 + data.count(b"\n"))
        path = os.path.normpath(path)
        self.run_file(path, straighten(decode(data, path), path, self.notify))


def _located(fault: MacroFault, origin: Origin, column: int) -> ModelError:
    return (LimitError if "the limit of" in str(fault) else ModelError)(str(fault), origin.place(max(column, 0)))
