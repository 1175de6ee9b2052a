"""Cuts expanded text into statements, telling the model language from MATLAB as Dynare does.

A statement that opens with a keyword or a declared name runs to its `;`. Any other is MATLAB, and
runs to the end of its line.
"""

from __future__ import annotations

import re

from lede_cli import limits
from lede_cli.errors import LedeError, LimitError, ModelError, Note, Notify, listing
from lede_cli.language import bulk, keywords, misspellings
from lede_cli.language import syntax as s
from lede_cli.language.matlab_lines import depth_change, native_line
from lede_cli.language.parsing import Parser
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import without_comments

_BLANK = r"(?:\s+|(?://|%)[^\n]*|/\*.*?\*/)*+"
_GAP = re.compile(r"(?:[\s;]+|(?://|%)[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_OPENING = re.compile(rf"([A-Za-z_]\w*){_BLANK}(=(?!=)|\.\w|)", re.DOTALL | re.ASCII)
_TO_SEMICOLON = re.compile(
    r"""(?:[^;'"$%/]+|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|(?://|%)[^\n]*|/\*.*?(?:\*/|\Z)|[^;])*+;?""", re.DOTALL
)
_END = re.compile(rf"end\b(?:{_BLANK}(;))?", re.DOTALL | re.IGNORECASE)
_NEXT_STATEMENT = re.compile(r"(\w+)\s*(?:;|\(\s*[A-Za-z_]\w+[^()\n]*\)[\w\s,]*;)")
_TRIANGLE = re.compile(r"Sigma_e\s*=\s*\[")
_MARKOV = re.compile(r"markov\s+[A-Za-z_]\w*\s*;", re.IGNORECASE)
_AGENT = re.compile(r"agent\s+[A-Za-z_]\w*\s*[(;]", re.IGNORECASE)
# Inside an agent, what tells each kind of item from a constraint, and its rule.
_AGENT_ITEMS = {
    r"(?i)choose\s[\w\s,]*;?$": "statement",
    r"(?i)m(ax|in)imize\b([^=]|[=<>!]=)*$": "objective",
    r"[^=\[#]*[<>]([^=]|(?<=[<>])=)*$": "list_item",
}
_EXPRESSION_OPTIONS = ("discount", "planner_discount", "deflator", "log_deflator", "growth_factor", "log_growth_factor")


def read(source: Source, stops: frozenset[str], cached: bool, notify: Notify) -> list[s.Statement]:
    """The statements of the text, up to the first of `stops` that is sure to run."""
    bulk.check_length(source, stops)
    return _Reader(source, stops, cached, notify).read()


def _is_open(piece: str) -> bool:
    """Whether a `;` at the end of this piece is inside a matrix, short of the block's end."""
    tail = piece[-200:]
    return piece.rfind("[") > piece.rfind("]") and not re.search(r"(?i)\bend\s*;$", tail)


class _Reader:
    def __init__(self, source: Source, stops: frozenset[str], cached: bool, notify: Notify) -> None:
        self.stops = stops
        self.notify = notify
        self.source = source
        self.text = source.text
        self.parser = Parser(source, cached)
        self.statements: list[s.Statement] = []
        self.open_blocks = 0
        self.names: set[str] = set()
        self.seen: set[str] = set()
        self.variables = 0
        self.errors = 0
        self.at = 0

    def read(self) -> list[s.Statement]:
        while self._skip_gap() and self.errors < limits.ERRORS_SHOWN:
            start = self.at
            try:
                self._statement()
            except LedeError as error:
                self._fail(start, error)
                if isinstance(error, LimitError):
                    break
            if not self.open_blocks and self._complete():
                break
        return self.statements

    def _complete(self) -> bool:
        # Dynare lets the objective follow the statement that uses it.
        lacks_objective = self.seen & keywords.PLANNERS and "planner_objective" not in self.seen
        return "computed" in self.seen and not lacks_objective

    def _fail(self, at: int, error: LedeError) -> None:
        self.errors += 1
        self.statements.append(s.Broken(at, error))

    def _skip_gap(self) -> bool:
        self.at = self._past(_GAP)
        return self.at < len(self.text)

    def _past(self, pattern: re.Pattern[str]) -> int:
        found = pattern.match(self.text, self.at)
        return found.end() if found else self.at

    def _piece(self, keyword: str = "") -> tuple[int, int]:
        start, self.at = self.at, self._past(_TO_SEMICOLON)
        if keyword in keywords.MATLAB_FUNCTIONS:
            self.at = min(self.at, start + len(native_line(self.text, start).text))
        return start, self.at

    def _statement(self) -> None:
        opening = _OPENING.match(self.text, self.at)
        word, follower = opening.groups() if opening else ("", "")
        keyword = word.lower()
        if self.text.startswith("/*", self.at):
            start, self.at = self.at, len(self.text)
            message = "this comment is never closed with `*/`, so the rest of the file is left out"
            self.notify(Note(message, self.source.place(start), warning=True))
        elif _MARKOV.match(self.text, self.at):
            self._block_items(self._heading(*self._piece()))
        elif _AGENT.match(self.text, self.at):
            start, end = self._piece()
            self._block_items(self._heading(start, end, "agent"))
        elif word in self.names and follower.startswith("."):
            self.statements.append(s.Unsupported(self._piece()[0], "prior"))
        elif word in self.names and (follower or keyword not in keywords.ALL):
            self.statements.append(self.parser.parse("assignment", *self._piece()))
        elif keyword == "periods" and (found := re.compile(r"\w+[\s=]*(\d+)\s*;").match(self.text, self.at)):
            option = s.Option(found.start(1), found[1])
            self.statements.append(s.Command(*self._piece(), keyword, {"periods": option}))
        elif keyword in keywords.FORGIVEN and not follower:
            self._forgiven_statement(keyword)
        elif keyword in keywords.ALL and keyword != "periods" and not follower:
            self._keyword_statement(keyword)
        elif word == "Sigma_e" and (triangle := _TRIANGLE.match(self.text, self.at)):
            self._triangle(triangle.end())
        else:
            start = self.at
            self._native_line()
            if not re.match(r"\w+\s*(\([^()]*\)|\{.*\})?\s*[=.]", self.text[start : self.at]):
                self._warn_if_misspelt(word, start, misspellings.KEYWORDS, "is taken for MATLAB code")

    def _warn_if_misspelt(self, word: str, at: int, known: frozenset[str], outcome: str) -> None:
        if meant := misspellings.meant(word, known):
            self.notify(Note(f"`{word}` {outcome}; did you mean `{meant}`?", self.source.place(at), warning=True))

    def _native_line(self) -> None:
        line = native_line(self.text, self.at)
        self.at += len(line.text)
        if line.statements and self.at == len(self.text) and "\n" in line.text.rstrip():
            last = re.sub(r"'[^']*'", "", line.statements[-1][1])
            if last.count("[") + last.count("{") > last.count("]") + last.count("}"):
                raise ModelError("a bracket on this line is never closed", self.source.place(line.at))
        self.open_blocks = max(self.open_blocks + depth_change(line), 0)
        self.statements.append(line)

    def _triangle(self, first: int) -> None:
        """The old statement `Sigma_e = [...]`, whose rows may differ in length."""
        start, text = native_line(self.text, self.at).statements[0]
        rows: list[s.Item] = []
        row: list[s.Expression] = []
        self.at, depth = start + len(text), 0
        for mark in re.compile(r"[(),;\]]").finditer(text, first - start):
            depth += (mark[0] == "(") - (mark[0] == ")")
            if not depth and mark[0] in ",;]":
                if text[first - start : mark.start()].strip():
                    row.append(self.parser.parse("expression", first, start + mark.start()))
                if row and mark[0] != ",":
                    rows, row = [*rows, s.ListItem(first, tuple(row))], []
                first = start + mark.end()
        self.statements.append(s.Command(start, self.at, "sigma_e", {}, (), tuple(rows)))

    def _forgiven_statement(self, keyword: str) -> None:
        """Its first fault is kept for a command that needs the statement."""
        start, count, errors = self.at, len(self.statements), self.errors
        try:
            self._keyword_statement(keyword)
        except ModelError as error:
            self._fail(start, error)
        if faults := [item.error for item in self.statements[count:] if isinstance(item, s.Broken)]:
            self.statements[count:], self.errors = [], errors
            if keyword in keywords.BLOCKS:
                # Reading may have stopped short of the block's end, at the limit on errors.
                self.at = start
                self._piece()
                while self._in_block(keyword, start):
                    self._piece()
            self.statements.append(s.Unsupported(start, keyword, fault=faults[0]))

    def _keyword_statement(self, keyword: str) -> None:
        self.seen.add(keyword)
        if keyword in self.stops and not self.open_blocks:
            self.seen.add("computed")
        if keyword in keywords.UNREAD:
            return self._pass_over(keyword)
        start, end = self._piece(keyword)
        if keyword == "resid":
            self.statements.append(s.Command(start, end, keyword, {}))
        elif keyword == "verbatim":
            while self._skip_gap() and not self._closes_verbatim():
                self._native_line()
        elif keyword == "planner_objective":
            self.statements.append(self.parser.parse("objective", start, end))
        elif keyword in keywords.BLOCKS:
            self._block(keyword, start, end)
        else:
            if keyword in keywords.DECLARATIONS and end - start > 10 * limits.VARIABLES:
                self._check_size(keyword, len(re.findall(r"\w+", self._bare_names(start, end))), start)
            try:
                command = self._heading(start, end)
            except ModelError:
                # The names still count as declared, so that one slip gives one error.
                if keyword in keywords.DECLARATIONS:
                    self.names.update(re.findall(r"\w+", self._bare_names(start, end))[1:])
                raise
            self._add(command)

    def _bare_names(self, start: int, end: int) -> str:
        return re.sub(r"(?s)\$[^$]*\$|'[^']*'|(//|%)[^\n]*|/\*.*?\*/|\w+\s*=", " ", self.text[start:end])

    def _closes_verbatim(self) -> bool:
        end = _END.match(self.text, self.at)
        if end and end[1]:
            self.at = end.end()
        return bool(end and end[1])

    def _pass_over(self, keyword: str) -> None:
        start = self.at
        end = self._piece(keyword)[1]
        if keyword in keywords.UNREAD_BLOCKS:
            while self._in_block(keyword, start):
                self._piece()
        self.statements.append(s.Unsupported(start, keyword, without_comments(self.text[start:end])))

    def _heading(self, start: int, end: int, rule: str = "statement") -> s.Command:
        command: s.Command = self.parser.parse(rule, start, end)
        for name in _EXPRESSION_OPTIONS:
            if option := command.options.get(name):
                expression = self.parser.parse("expression", option.at, option.at + len(option.text))
                command.options[name] = option._replace(expression=expression)
        return command

    def _add(self, command: s.Command) -> None:
        if command.keyword in keywords.DECLARATIONS:
            self._check_runs_on(command)
            self._check_size(command.keyword, len(command.entries), command.at)
            self.variables += len(command.entries) * (command.keyword == "var")
            self.names.update(entry.name for entry in command.entries)
        self.statements.append(command)

    def _check_size(self, keyword: str, more: int, at: int) -> None:
        if keyword == "var" and self.variables + more > limits.VARIABLES:
            message = f"the model has more variables than the limit of {limits.VARIABLES:,}"
            raise LimitError(message, self.source.place(at))
        if len(self.names) + more > limits.NAMES:
            raise LimitError(f"the file declares more names than the limit of {limits.NAMES:,}", self.source.place(at))

    def _check_runs_on(self, command: s.Command) -> None:
        """A declaration that lacks its `;` would take the next keyword for one more name."""
        for before, entry in zip(command.entries, command.entries[1:]):
            if entry.name.lower() in keywords.DECLARATIONS | {"model"}:
                self.names.update(entry.name for entry in command.entries if entry.name not in keywords.ALL)
                self.at = entry.at
                place = self.source.place(before.at + len(before.name))
                raise ModelError(f"expected `;` before `{entry.name}`", place)

    def _block(self, keyword: str, start: int, end: int) -> None:
        unended = re.compile(r"\w+(?:[ \t]*\([^()]*\))?(?=[ \t]*(?:(?://|%).*)?\n\s*[^\s;(])").match(self.text, start)
        if unended:
            self.at = unended.end()
            self._fail(start, ModelError(f"expected `;` after `{unended[0]}`", self.source.place(self.at)))
        heading = s.Command(start, end, keyword, {}) if unended else self._heading(start, end)
        if heading.entries:
            names = listing(entry.name for entry in heading.entries)
            self._fail(
                start,
                ModelError(
                    "write `model(linear);`" if names == "`linear`" else f"expected `;` before {names}",
                    self.source.place(heading.entries[0].at),
                ),
            )
        self._block_items(heading)

    def _block_items(self, heading: s.Command) -> None:
        keyword, start = heading.keyword, heading.at
        items: list[s.Item] = []
        while self.errors < limits.ERRORS_SHOWN and self._in_block(keyword, start):
            first, last = self._piece()
            while keyword == "markov" and last < len(self.text) and _is_open(self.text[first:last]):
                last = self._piece()[1]
            try:
                items.append(self._item(keyword, first, last))
            except ModelError as error:
                self._fail(first, error)
                if closing := re.search(r"(?i)\bend\s*;$", self.text[first:last]):
                    self.at = first + closing.start()
        for declaration, entry in self.parser.declared:
            if entry.name not in self.names:
                self._add(s.Command(entry.at, entry.at, declaration, {}, (entry,)))
        self.parser.declared.clear()
        self.statements.append(heading._replace(end=self.at, items=tuple(items)))

    def _item(self, keyword: str, start: int, end: int) -> s.Item:
        if keyword == "markov":
            return self._chain_item(start, end)
        rule = keywords.BLOCKS.get(keyword, "model_item")
        if keyword == "agent":
            code = without_comments(self.text[start:end])
            rule = next((other for pattern, other in _AGENT_ITEMS.items() if re.match(pattern, code)), rule)
        item: s.Item = self.parser.parse(rule, start, end)
        if isinstance(item, s.Equation) and keyword == "agent" and (name := item.tags.get("multiplier")):
            if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
                raise ModelError(f"`{name}` cannot be the name of a multiplier", self.source.place(start))
            self.parser.declared.append(("var", s.Entry(start, name)))
        if isinstance(item, s.Equation) and (bound := item.tags.get("mcp")):
            at = self.text.rindex(bound, start, item.at)
            return item._replace(bound=self.parser.parse("expression", at, at + len(bound)))
        return item

    def _chain_item(self, start: int, end: int) -> s.Item:
        found = re.match(r"(?is)(states|transition)\b[\s=]?(.*);", without_comments(self.text[start:end]))
        numbers = found[2].lstrip("= ") if found else ""
        if not found or not numbers.strip() or numbers.count("[") != numbers.count("]"):
            message = "expected `states 0.9 1.1;` or `transition [0.8 0.2; 0.3 0.7];`"
            raise ModelError(message, self.source.place(start))
        return s.Assignment(start, found[1].lower(), s.Text(start, f"[{numbers}]"))

    def _in_block(self, keyword: str, start: int) -> bool:
        """Move to the block's next item, or past its `end;`."""
        more = self._skip_gap()
        if end := _END.match(self.text, self.at):
            self.at = end.end()
            if not end[1]:
                self._fail(start, ModelError("expected `;` after `end`", self.source.place(self.at)))
            return False
        next_statement = _NEXT_STATEMENT.match(self.text, self.at)
        word = next_statement[1] if next_statement else ""
        if more and (word in self.names or word.lower() not in keywords.ALL - {"periods", "var"}):
            return True
        opened = self.source.place(start)
        message = f"the `{keyword}` block of line {opened.line} is never closed; expected `end;`"
        place = self.source.place(self.at) if more else opened
        self._fail(start, ModelError(message + (f" before `{word}`" if more else ""), place))
        return False
