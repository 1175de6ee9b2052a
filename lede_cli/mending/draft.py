"""A file that can be read, as statements to edit, with how it writes each name."""

from __future__ import annotations

import difflib
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from lede_cli.errors import ModelError
from lede_cli.language import syntax as s
from lede_cli.language.parsing import Parser
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import without_comments
from lede_cli.mending.edits import Edit, changed
from lede_cli.mending.outline import Mention, Outline

_WORD = re.compile(r"[\w.]+(?:\s*\(\s*[-+]?\s*\d+\s*\))?|\S")
_KINDS = {"steady_state_model": "formula", "initval": "guess", "model": "local"}
_AROUND = 40
_Phrase = tuple[str, ...]


class Statement:
    """An `equation`, or what is assigned to `name`: a `local`, `formula`, `guess` or `parameter`.

    It begins `at`, and its expression runs from `start` to the semicolon at `end`.
    """

    def __init__(self, draft: Draft, kind: str, node: s.Equation | s.Assignment) -> None:
        self.kind, self.node, self.at = kind, node, node.at
        self._draft = draft
        if isinstance(node, s.Equation):
            self.name, self.start, self.end = "", node.at, node.end
        else:
            self.name, self.start = node.name, draft.code.find("=", node.at) + 1
            self.end = draft.code.find(";", self.start)
        self.start = self.end - len(draft.code[self.start : self.end].lstrip())

    @property
    def text(self) -> str:
        return self._draft.code[self.start : self.end]

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._draft.code, self.start, self.end, self._draft.kinds)

    @cached_property
    def variables(self) -> list[Mention]:
        """Its mentions of variables, but for their steady states."""
        kinds = self._draft.kinds
        return [m for m in self.outline.mentions if kinds[m.name] == "var" and m.within != "steady_state"]

    @cached_property
    def names(self) -> set[str]:
        return {mention.name for mention in self.outline.mentions}

    @cached_property
    def subject(self) -> Mention | None:
        """The variable that an equation's left side holds alone."""
        sides = self.outline.sides
        left = [m for m in self.variables if len(sides) == 2 and m.start < sides[0].operands[-1].end]
        return left[0] if len(left) == 1 else None


class Draft:
    """`code` is the text without its comments. `kinds` has each name's keyword, or `local` or `temporary`."""

    def __init__(self, source: Source, statements: list[s.Statement], cached: bool) -> None:
        self.source = source
        self.code = without_comments(source.text)
        self.commands = [item for item in s.before_computing(statements) if isinstance(item, s.Command)]
        self._cached = cached
        declaring = [c for c in self.commands if c.keyword in ("var", "varexo", "varexo_det", "parameters")]
        self.kinds = {entry.name: c.keyword.removesuffix("_det") for c in declaring for entry in c.entries}
        self.predetermined = {e.name for c in self.blocks("predetermined_variables") for e in c.entries}
        self.statements = list(self._statements(statements))
        for statement in self.statements:
            if statement.name:
                self.kinds.setdefault(statement.name, "local" if statement.kind == "local" else "temporary")
        self.equations = self.of_kind("equation")
        self._similar: dict[str, list[tuple[float, str]]] = {}

    def _statements(self, statements: list[s.Statement]) -> Iterator[Statement]:
        for top in s.before_computing(statements):
            if isinstance(top, s.Assignment):
                yield Statement(self, "parameter", top)
            elif isinstance(top, s.Command) and top.keyword in _KINDS:
                for item in top.items:
                    if isinstance(item, s.Equation | s.Assignment):
                        yield Statement(self, "equation" if isinstance(item, s.Equation) else _KINDS[top.keyword], item)

    def of_kind(self, *kinds: str) -> list[Statement]:
        return [statement for statement in self.statements if statement.kind in kinds]

    def blocks(self, keyword: str) -> list[s.Command]:
        return [command for command in self.commands if command.keyword == keyword]

    def named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def assignment(self, kind: str, name: str) -> Statement | None:
        """The last of this kind to the name."""
        return next((item for item in reversed(self.statements) if (item.kind, item.name) == (kind, name)), None)

    @cached_property
    def dates(self) -> Counter[tuple[str, int]]:
        """How often the equations have each variable at each date."""
        return Counter((m.name, m.shift) for item in self.of_kind("equation", "local") for m in item.variables)

    @cached_property
    def subjects(self) -> Counter[str]:
        """How many equations have each variable alone on their left."""
        return Counter(equation.subject.name for equation in self.equations if equation.subject)

    @cached_property
    def wrappers(self) -> Counter[tuple[str, str]]:
        """How often the equations have each variable inside each function."""
        return Counter((m.name, m.within) for item in self.of_kind("equation", "local") for m in item.variables)

    @cached_property
    def uses(self) -> Counter[str]:
        """In how many equations, locals and formulas for parameters each name is read."""
        return Counter(name for item in self.of_kind("equation", "local", "parameter") for name in item.names)

    @cached_property
    def unused(self) -> list[str]:
        """The names that nothing reads, though they were given a value or a declaration."""
        read = {name for item in self.of_kind("formula") for name in item.names}
        return [
            name
            for name, kind in self.kinds.items()
            if not self.uses[name] and (kind in ("var", "varexo") or name not in read)
        ]

    @property
    def idleness(self) -> float:
        """How much it tells that a name is unused: little, if many are."""
        return max(2.5 - math.log(max(len(self.unused) - 1, 1)), 0.3)

    @property
    def is_declared_linear(self) -> bool:
        return any("linear" in block.options for block in self.blocks("model"))

    def similar(self, name: str) -> list[tuple[float, str]]:
        """The other names that look most like this one, each with a likeness between 0 and 1."""
        if name not in self._similar:
            near = difflib.get_close_matches(name, self.kinds.keys() - {name}, 16, 0.5)
            likeness = {other: difflib.SequenceMatcher(None, name, other).ratio() for other in near}
            likeness |= {other: 0.9 for other in self.kinds if other != name and other.lower() == name.lower()}
            self._similar[name] = sorted(((ratio, other) for other, ratio in likeness.items()), reverse=True)
        return self._similar[name]

    def parsed(self, statement: Statement, edit: Edit) -> s.Expression | None:
        """The edited expression, or for an equation its left side − right side. None if it cannot be read."""
        own = [change for change in edit.changes if statement.start <= change.start <= statement.end]
        sides = re.split(r"(?<![<>=!])=(?!=)", changed(self.code, own, statement.start, statement.end))
        text = "-".join(f"({side})" for side in sides)
        try:
            node: s.Expression = Parser(Source("", text), self._cached).parse("expression", 0, len(text))
        except ModelError:
            return None
        return node

    @cached_property
    def _phrases(self) -> Counter[_Phrase]:
        return Counter(phrase for item in self.statements for phrase in _phrases(item.text))

    def strangeness(self, statement: Statement, edit: Edit) -> float:
        """Below 0 if the edit makes the statement read more like the rest of the file."""
        start = max(min(change.start for change in edit.changes) - _AROUND, statement.start)
        end = min(max(change.end for change in edit.changes) + _AROUND, statement.end)
        before, after = _phrases(self.code[start:end]), _phrases(changed(self.code, edit.changes, start, end))
        lost, gained = (
            sum(self._phrases[phrase] > before[phrase] for phrase in phrases)
            for phrases in (before - after, after - before)
        )
        return 0.4 * (min(lost, 4) - min(gained, 4))


def _phrases(text: str) -> Counter[_Phrase]:
    """Each three words in a row, if two are names or numbers."""
    words = [word.replace(" ", "").replace("(+", "(") for word in _WORD.findall(text)]
    triples = zip(words, words[1:], words[2:])
    return Counter(triple for triple in triples if sum(word[0].isalnum() for word in triple) > 1)
