"""A whole file, read: decoded, expanded and cut into statements."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from lede_cli import limits
from lede_cli.errors import LimitError, ModelError, Note, Notify, raise_all
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.decoding import decode, read_bytes, straighten
from lede_cli.language.discount import discount_declaration
from lede_cli.language.files import Include, Request, locate
from lede_cli.language.macros import Expansion, expand
from lede_cli.language.option_review import unknown_options
from lede_cli.language.reader import read
from lede_cli.language.source import Source
from lede_cli.language.syntax_errors import without_comments

_LATE = re.compile(r"^[ \t]*(steady_state_model|predetermined_variables)\b", re.MULTILINE)


class Program(NamedTuple):
    """`statements` are the script. `structure` is the part of it that defines the equations.

    `own_functions` are the external functions that have a file beside the model. `includes` record that search too.
    """

    source: Source
    statements: list[s.Statement]
    structure: list[s.Command]
    includes: list[Include]
    own_functions: list[str]


def expanded(request: Request, notify: Notify) -> Expansion:
    name = request.name
    text = decode(request.data, name)
    if len(text) > limits.SOURCE_CHARACTERS:
        raise LimitError(f"{name} is longer than the limit of {limits.SOURCE_CHARACTERS:,} characters")
    if text.count("\n") > limits.SOURCE_LINES:
        raise LimitError(f"{name} has more lines than the limit of {limits.SOURCE_LINES:,}")
    text = straighten(text, name, notify)
    if "@#" not in text and "@{" not in text:
        for flag in ["-D"] * bool(request.defines) + ["-I"] * bool(request.folders):
            notify(Note(f"{flag} has no effect, as the file has no macros"))
        return Expansion(Source(name, text, options=request.options), [], None)
    defines, folders = {}, list(request.folders)
    for flag, value in Source(name, text, options=request.options).first_line_words:
        if flag == "-D":
            variable, _, expression = value.partition("=")
            defines[variable] = expression or "1"
        elif flag == "-I":
            folders.append(os.path.join(os.path.dirname(name), value.strip('"')))
    expansion = expand(request._replace(folders=tuple(folders)), text, defines | dict(request.defines), notify)
    if request.folders and not expansion.includes and not expansion.error:
        notify(Note("-I has no effect, as the file includes no other"))
    return expansion


def read_program(request: Request, notify: Notify) -> Program:
    source, includes, macro_error = expanded(request, notify)
    if macro_error and not re.search("(?i)" + "|".join(keywords.COMPUTING), source.text):
        raise macro_error
    likeliest = keywords.GOALS[request.goal][0] if request.goal else keywords.COMPUTING
    statements = read(source, frozenset() if request.whole else likeliest, request.cached, notify)
    if macro_error:
        statements.append(s.Broken(len(source.text), macro_error))
    relevant = list(
        statements if request.whole else s.before_computing(statements, s.stops_for(statements, request.goal))
    )
    errors = [statement.error for statement in relevant if isinstance(statement, s.Broken)]
    # Text that a failed macro cut short has further errors that mean nothing.
    raise_all([macro_error] if macro_error and macro_error in errors else errors)
    for statement in relevant:
        if isinstance(statement, s.Unsupported) and statement.keyword in keywords.REFUSED:
            message = f"lede does not do `{statement.keyword}`, and the model would be wrong without it"
            raise ModelError(message, source.place(statement.at))
    for note in unknown_options(source, relevant):
        notify(note)
    structure = [item for item in relevant if isinstance(item, s.Command) and item.keyword in keywords.STRUCTURAL]
    structure += discount_declaration(relevant, source)
    last = relevant[-1].at if relevant else 0
    if not request.whole and (late := _LATE.search(without_comments(source.text[last:]), 1)):
        message = f"`{late[1]}` comes after the first computation, so it is not used; Dynare would use it. Move it up"
        notify(Note(message, source.place(last + late.start(1)), warning=True))
    folders, own_functions = (os.path.dirname(source.name),), []
    for name in s.external_functions(structure):
        path = locate(f"{name}.m", folders)
        includes = [*includes, Include.of(f"{name}.m", folders, path, read_bytes(path) if path else b"")]
        own_functions += [name] if path else []
    return Program(source, statements, structure, includes, own_functions)
