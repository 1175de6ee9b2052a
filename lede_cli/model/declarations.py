"""The names that a file declares, and what kind of thing each is."""

from __future__ import annotations

from collections.abc import Collection

from lede_cli.compiled.records import Declared
from lede_cli.errors import LedeError, ModelError, Note, suggestion
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.source import Source

KIND_WORDS = {
    "var": "a variable",
    "varexo": "a shock",
    "varexo_det": "a deterministic shock",
    "parameters": "a parameter",
    "trend_var": "a trend",
    "log_trend_var": "a trend",
}


class Declarations:
    """`kinds` maps each name to the keyword that declares it; `options` to that statement's options.

    `programs` are the external functions that are the user's own MATLAB code.
    """

    def __init__(self, structure: list[s.Command], source: Source, programs: Collection[str] = ()) -> None:
        self.programs = programs
        self.source = source
        self.kinds: dict[str, str] = {}
        self.records: dict[str, Declared] = {}
        self.options: dict[str, dict[str, s.Option]] = {}
        self.predetermined: set[str] = set()
        self.errors: list[LedeError] = []
        self.notes: list[Note] = []
        for command in structure:
            if command.keyword in keywords.DECLARATIONS:
                for entry in command.entries:
                    self._declare(command, entry)
        for command in structure:
            if command.keyword == "change_type":
                self._change_type(command)
        for command in structure:
            if command.keyword == "predetermined_variables":
                self.predetermined.update(entry.name for entry in command.entries if self.expect(entry, "var"))

    def of_kind(self, *kinds: str) -> list[Declared]:
        return [self.records[name] for kind in kinds for name in self.kinds if self.kinds[name] == kind]

    def add(self, declared: Declared, kind: str) -> None:
        self.kinds[declared.name], self.records[declared.name] = kind, declared
        self.options.setdefault(declared.name, {})

    def fresh(self, name: str) -> str:
        """The name, lengthened if the file uses it."""
        while name in self.kinds:
            name += "_"
        return name

    def fail(self, at: int, message: str) -> None:
        self.errors.append(ModelError(message, self.source.place(at)))

    def warn(self, at: int, message: str) -> None:
        self.notes.append(Note(message, self.source.place(at), warning=True))

    def expect(self, entry: s.Entry, *kinds: str) -> bool:
        """Whether the name is of one of the kinds; if not, that is an error."""
        kind = self.kinds.get(entry.name)
        if kind is None:
            self.fail(entry.at, f"`{entry.name}` is not declared{suggestion(entry.name, self.kinds)}")
        elif kind not in kinds:
            self.fail(entry.at, f"`{entry.name}` is {KIND_WORDS[kind]}, but this needs {KIND_WORDS[kinds[0]]}")
        return kind in kinds

    def _declare(self, command: s.Command, entry: s.Entry) -> None:
        name, kind = entry.name, command.keyword
        if name not in self.kinds:
            role = "deterministic" if kind == "varexo_det" else ""
            self.kinds[name], self.options[name] = kind, command.options
            self.records[name] = Declared(name, self.source.place(entry.at), entry.tex, entry.long_name, role)
        elif self.kinds[name] == kind:
            self.warn(entry.at, f"`{name}` is declared twice")
        else:
            line = self.records[name].place.line
            self.fail(entry.at, f"`{name}` is already {KIND_WORDS[self.kinds[name]]} (line {line})")

    def _change_type(self, command: s.Command) -> None:
        kind = next(iter(command.options), "")
        if kind not in ("var", "varexo", "varexo_det", "parameters"):
            return self.fail(command.at, "expected `change_type(var)`, `(varexo)`, `(varexo_det)` or `(parameters)`")
        for entry in command.entries:
            if self.expect(entry, *KIND_WORDS):
                self.retype(entry.name, kind)

    def retype(self, name: str, kind: str) -> None:
        self.kinds[name] = kind
        self.records[name] = self.records[name]._replace(role="deterministic" if kind == "varexo_det" else "")
