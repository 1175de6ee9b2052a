"""What is known of a file's script before it runs, and so holds for every run."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.operations import BUILT_IN
from lede_cli.errors import LedeError, ModelError, Note, raise_all, suggestion
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.files import locate
from lede_cli.language.misspellings import shortenings
from lede_cli.language.source import Source
from lede_cli.matlab.unknown import Unknown

if TYPE_CHECKING:
    from lede_cli.matlab.syntax import Program


def statement_runs(statements: list[s.Statement]) -> dict[int, list[s.Statement]]:
    """The statements of the model language between MATLAB lines, by the offset at which each run starts."""
    groups = itertools.groupby(statements, key=lambda statement: isinstance(statement, s.Native))
    runs = [list(group) for is_native, group in groups if not is_native]
    return {min(statement.at for statement in run): run for run in runs}


def matlab_program(source: Source, statements: list[s.Statement], cached: bool) -> Program | None:
    """The file as MATLAB sees it, with a mark for each run of other statements. None if it has no MATLAB."""
    pieces = [(line.at, line.text) for line in statements if isinstance(line, s.Native)]
    if not pieces:
        return None
    from lede_cli.matlab.parsing import parse
    from lede_cli.matlab.syntax import HOST

    text, done = [], 0
    for at, piece in sorted([*pieces, *((at, HOST) for at in statement_runs(statements))]):
        text += [re.sub("[^\n]+", lambda found: " " * len(found[0]), source.text[done:at]), piece]
        done = at + len(piece)
    return parse(source, text="".join(text) + "\n", lenient=True, cached=cached)


class Script:
    """`matlab` is the file as a MATLAB program, if it has such lines. `programs` are its own external functions.

    A command sees the file at the first statement whose keyword is in `stops`.
    """

    def __init__(
        self,
        source: Source,
        statements: list[s.Statement],
        model: CompiledModel,
        whole: bool,
        matlab: Program | None = None,
        programs: Sequence[str] = (),
        goal: str = "",
    ) -> None:
        self.source = source
        self.statements = statements
        self.model = model
        self.matlab = matlab
        self.programs = programs
        self.folder, file = os.path.split(source.name)
        self.stem = os.path.splitext(file)[0]
        self.stops = s.stops_for(statements, goal)
        self.written = list(statements if whole else s.before_computing(statements, self.stops))
        self.commands = [statement for statement in self.written if isinstance(statement, s.Command)]

    @cached_property
    def runs(self) -> dict[int, list[s.Statement]]:
        return statement_runs(self.statements)

    def native_at(self, words: str) -> int:
        """The offset of the first MATLAB statement that holds these words, for a message about what it did."""
        return next((at for at, text in s.native_statements(self.statements) if words in text), 0)

    def mentions(self, keyword: str) -> bool:
        """Whether a statement anywhere in the file, read or not, may open with this keyword."""
        return bool(re.search(rf"(?im)(?:^|;)[ \t]*{keyword}\b", self.source.text))

    def error(self, at: int, message: str) -> LedeError:
        return ModelError(message, self.source.place(at))

    def line(self, at: int) -> int:
        return self.source.place(at).line

    @cached_property
    def formulas(self) -> list[s.Assignment] | None:
        """The `steady_state_model` block, wherever it stands."""
        blocks = [command for command in self.commands if command.keyword == "steady_state_model"]
        items = [item for block in blocks for item in block.items if isinstance(item, s.Assignment)]
        return items if blocks else None

    @cached_property
    def formula_targets(self) -> list[str]:
        """The names that `steady_state_model` sets before it reads them."""
        read: set[str] = set()
        targets = []
        for formula in self.formulas or ():
            read.update(node.name for node in s.names_in(formula.value))
            targets += [name for name in formula.names if name not in read]
        return list(dict.fromkeys(targets))

    @property
    def has_steady_program(self) -> bool:
        return self.formulas is None and bool(locate(f"{self.stem}_steadystate.m", [self.folder]))

    @cached_property
    def calls_matlab(self) -> bool:
        """Whether the steady state or the equations may run the user's MATLAB code."""
        pending = [formula.value for formula in self.formulas or ()]
        while pending:
            node = pending.pop()
            if (
                isinstance(node, s.Call)
                and isinstance(node.target, s.Name)
                and node.target.name.lower() not in BUILT_IN
            ):
                return True
            pending += s.children(node)
        return bool(self.programs) or self.has_steady_program

    def reads_parameter(self, name: str) -> bool:
        """False only if the file does no more than declare and assign it."""
        if self.model.parameter_numbers.get(name) in (None, *self.model.used_parameters):
            return True
        assignments = sum(isinstance(item, s.Assignment) and item.name == name for item in self.written)
        mentions = len(re.findall(rf"\b{re.escape(name)}\b", self.source.text))
        return mentions > 1 + assignments or self.matlab is not None or self.has_steady_program

    @cached_property
    def unassigned(self) -> list[float | Unknown]:
        """For each parameter, why it has no value before the file gives it one."""
        whys: dict[str, tuple[str, int | None]] = {}
        for statement in [*self.written, *(self.formulas or ())]:
            if isinstance(statement, s.Assignment):
                whys.setdefault(statement.name, (f"gets its value on line {self.line(statement.at)}", statement.at))
        for name, parameter, at in self.stray_assignments:
            why = f"is assigned on line {self.line(at)} only as a MATLAB variable"
            why = why if name == parameter else f"is never assigned: line {self.line(at)} assigns `{name}`"
            whys.setdefault(parameter, (why, at))
        unknowns: list[float | Unknown] = []
        for declared in self.model.parameters:
            why, offset = whys.get(declared.name, ("is never given a value", None))
            unknowns.append(Unknown(declared.name, why, None if offset is None else self.source.place(offset)))
        return unknowns

    @cached_property
    def stray_assignments(self) -> list[tuple[str, str, int]]:
        """MATLAB assignments that were probably meant for a parameter: the name, that parameter, the offset."""
        early = s.native_statements(list(s.before_computing(self.written)))
        assignments = ((re.match(r"(\w+)\s*=(?!=)", text), at) for at, text in early)
        natives = [(found[1], at) for found, at in assignments if found]
        parameters = self.model.parameter_numbers
        near: dict[str, str] = {}
        for parameter in parameters if natives else ():
            near |= dict.fromkeys(shortenings(parameter), parameter)
        assigned = {statement.name for statement in self.written if isinstance(statement, s.Assignment)}
        read = self._names_read() if natives else set()
        strays = []
        for name, at in natives:
            if name in parameters:
                strays += [] if name in assigned and name in read else [(name, name, at)]
            elif name not in read and (meant := [near[key] for key in shortenings(name) if key in near]):
                likeliest = min(meant, key=lambda parameter: parameter in assigned)
                strays += (
                    [(name, likeliest, at)] if likeliest not in assigned or _is_misspelling(name, likeliest) else []
                )
        return strays

    def _names_read(self) -> set[str]:
        text = re.sub(r"(?m)(//|%).*|^\s*\w+\s*=(?!=)", "", self.source.text)
        return set(re.findall(r"\w+", text))

    def remarks(self) -> list[Note]:
        """Check the names in the blocks, and warn of assignments that Dynare would drop in silence."""
        raise_all([error for command in self.commands for error in self._name_errors(command)][:10])
        notes = []
        for name, parameter, at in self.stray_assignments:
            message = f"`{name}` is not declared and is never used; did you mean the parameter `{parameter}`?"
            if name == parameter:
                message = (
                    f"this does not set the parameter `{name}`: put it on a line of its own, below the declaration"
                )
            notes.append(Note(message, self.source.place(at), warning=True))
        return notes

    def _name_errors(self, command: s.Command) -> list[LedeError]:
        names: list[s.Name | s.Assignment | s.Entry] = []
        if command.keyword in ("initval", "endval", "histval"):
            names += [item for item in command.items if isinstance(item, s.Assignment)]
        elif command.keyword in ("shocks", "mshocks"):
            names += [name for item in command.items if isinstance(item, s.ShockItem) for name in item.names]
        elif command.keyword in keywords.COMPUTING:
            names += command.entries
        if self.source.lenient and command.keyword not in ("shocks", "mshocks"):
            return []
        errors = []
        for node in names:
            if node.name in self.model.parameter_numbers:
                message = f"`{node.name}` is a parameter, which has no place in `{command.keyword}`"
                errors.append(self.error(node.at, message))
            elif node.name not in self.model.sources and not re.fullmatch(r"MULT_\d+", node.name):
                message = f"`{node.name}` is not declared{suggestion(node.name, self.model.sources)}"
                errors.append(self.error(node.at, message))
        return errors


def _is_misspelling(name: str, parameter: str) -> bool:
    """Families of names differ in their first letter or their last, as `cy_ss` and `y_ss` or `rho_a` and `rho_b`."""
    a, b = name.lower(), parameter.lower()
    in_family = a[0] != b[0] or (a[:-1] == b[:-1] and not a[-2:].isalpha()) or a[-1].isdigit() or b[-1].isdigit()
    return a == b or (len(a) > 2 and not in_family)
