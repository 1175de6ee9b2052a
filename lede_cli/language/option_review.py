"""Looks options up in their tables, and warns of those that are in none."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lede_cli.errors import Note, suggestion
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.language.options.fields import FIELDS
from lede_cli.language.options.invocation import FIRST_LINE
from lede_cli.language.options.statements import STATEMENTS, TAGS
from lede_cli.language.options.treatments import Treatment
from lede_cli.language.source import Source

# The options of these statements hold until they are changed; any other's are its own.
_LASTING = (
    keywords.COMPUTING
    | keywords.PATH_SETUPS
    | {"occbin_setup", "occbin_solver"}
    | {"steady", "check", "forecast", "periods", "ramsey_model", "calib_smoother", "shock_decomposition"}
)
_FIELD = re.compile(r"options_((?:\.\w+)+)\s*(?:[({][^=]*)?=(?!=)")


def is_lasting(keyword: str) -> bool:
    return keyword in _LASTING


def treatment_of(keyword: str, name: str) -> Treatment | None:
    """Dynare refuses another command's option, but its meaning is plain."""
    owner = _owner(keyword, name)
    return STATEMENTS[owner][name] if owner else None


def _owner(keyword: str, name: str) -> str | None:
    if name in STATEMENTS.get(keyword, ()):
        return keyword
    others = ("stoch_simul", "simul", "steady", "forecast") if is_lasting(keyword) else ()
    return next((other for other in others if name in STATEMENTS[other]), None)


def treatment_of_field(field: str) -> Treatment | None:
    while field and field not in FIELDS:
        field = field.rpartition(".")[0]
    return FIELDS.get(field)


def unknown_options(source: Source, statements: Iterable[s.Statement]) -> Iterator[Note]:
    """A warning for each name, at its first use."""
    seen = set()
    for at, message in (*_in_first_line(source), *(found for item in statements for found in _in_statement(item))):
        if message not in seen:
            seen.add(message)
            yield Note(message, source.place(at), warning=True)


def _unknown(name: str, what: str, known: Iterable[str]) -> str:
    return f"`{name}` is not {what} that lede knows, and is passed over{suggestion(name, known)}"


def _in_first_line(source: Source) -> Iterator[tuple[int, str]]:
    for name, _ in source.first_line_words:
        if name not in FIRST_LINE:
            yield max(source.text.find(name), 0), _unknown(name, "an option of the first line", FIRST_LINE)


def _in_statement(statement: s.Statement) -> Iterator[tuple[int, str]]:
    if isinstance(statement, s.Native):
        for at, text in statement.statements:
            if (found := _FIELD.match(text)) and not treatment_of_field(field := found[1][1:]):
                yield at, _unknown(field, "a field of `options_`", FIELDS)
    elif isinstance(statement, s.Command) and statement.keyword not in keywords.NAME_A_FILE:
        keyword = statement.keyword
        for name, option in statement.options.items():
            if (owner := _owner(keyword, name)) is None:
                yield option.at, _unknown(name, f"an option of `{keyword}`", STATEMENTS.get(keyword, ()))
            elif owner != keyword:
                yield option.at, f"`{name}` is not an option of `{keyword}`; it is taken as that of `{owner}`"
        for item in statement.items:
            if isinstance(item, s.Equation):
                for tag in (tag for tag in item.tags if tag not in TAGS):
                    yield item.at, f"the tag `{tag}` is only a label, and changes nothing{suggestion(tag, TAGS)}"
