"""From a file to its script and compiled model, by way of the cache.

There are two entries. The script is filed under the file's bytes, and is good while its includes are
unchanged. The compiled model is filed under the text that defines the equations, so an edit to a
parameter's value reuses it. A hit on both needs neither Lark nor sympy. Data files and MATLAB programs
beside the model are read afresh on every run.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

from lede_cli import cache
from lede_cli.compiled.model import CompiledModel
from lede_cli.compiled.operations import EXTERNAL
from lede_cli.errors import Note, Notify, ignore
from lede_cli.language import syntax as s
from lede_cli.language.files import Include, Request
from lede_cli.language.source import Source
from lede_cli.script.script import Script, matlab_program
from lede_cli.stack import allow_nesting

if TYPE_CHECKING:
    from lede_cli.language.program import Program
    from lede_cli.matlab.syntax import Program as MatlabProgram
    from lede_cli.model.model import SymbolicModel


class _Entry(NamedTuple):
    source: Source
    statements: list[s.Statement]
    includes: list[Include]
    notes: list[Note]
    model_key: str
    programs: list[str]
    matlab: MatlabProgram | None


def load_script(request: Request, notify: Notify) -> Script:
    allow_nesting()
    key = cache.digest("script", os.path.abspath(request.name), request)
    entry: Any = cache.fetch(key) if request.cached else None
    model = cache.fetch(entry.model_key) if entry and all(item.unchanged() for item in entry.includes) else None
    if model is None:
        entry, model = _read(request, notify)
        if request.cached:
            cache.store(key, entry)
    else:
        for note in entry.notes:
            notify(note)
    return _script(request, entry, model, notify)


def load_aside(request: Request, models: dict[str, CompiledModel]) -> Script:
    """For a text that is only being tried. Its compiled model is kept in `models`, and nothing goes in the cache."""
    allow_nesting()
    return _script(request, *_read(request, ignore, models), ignore)


def _script(request: Request, entry: _Entry, model: CompiledModel, notify: Notify) -> Script:
    script = Script(entry.source, entry.statements, model, request.whole, entry.matlab, entry.programs, request.goal)
    for note in (*model.notes, *script.remarks()):
        notify(note)
    return script


def _read(
    request: Request, notify: Notify, aside: dict[str, CompiledModel] | None = None
) -> tuple[_Entry, CompiledModel]:
    from lede_cli.language.program import read_program

    notes: list[Note] = []

    def remember(note: Note) -> None:
        notes.append(note)
        notify(note)

    program = read_program(request, remember)
    key = cache.digest(
        "model",
        program.source.first_line_options,
        request.regime,
        _programs(program),
        [program.source.fingerprint(part.at, part.end) for part in program.structure],
    )
    model = aside.get(key) if aside is not None else cache.fetch(key) if request.cached else None
    if model is None:
        from lede_cli.model.compilation import compile_model

        model = compile_model(_symbolic(program, request))
        if aside is not None:
            aside[key] = model
        elif request.cached:
            cache.store(key, model)
    # The script has no use for the equations, which are most of the bulk.
    statements = [
        item._replace(items=()) if isinstance(item, s.Command) and item.keyword == "model" else item
        for item in program.statements
    ]
    matlab = matlab_program(program.source, program.statements, request.cached)
    return _Entry(program.source, statements, program.includes, notes, key, _programs(program), matlab), model


def _programs(program: Program) -> list[str]:
    """The external functions that are MATLAB code to be run. The user's file hides lede's own function."""
    return [
        name
        for name in s.external_functions(program.structure)
        if name in program.own_functions or name not in EXTERNAL
    ]


def _symbolic(program: Program, request: Request) -> SymbolicModel:
    from lede_cli.model.building import build

    return build(program.structure, program.source, request.regime, _programs(program))


def load_symbolic(request: Request) -> SymbolicModel:
    from lede_cli.language.program import read_program

    return _symbolic(read_program(request, ignore), request)


def expanded_text(request: Request, notify: Notify) -> str:
    from lede_cli.language.program import expanded

    allow_nesting()
    source, _, error = expanded(request, notify)
    if error:
        raise error
    return source.text.removesuffix("\n") + "\n"
