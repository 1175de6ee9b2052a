"""A function's `arguments` blocks, rewritten as the statements that give its inputs their defaults and check them."""

from __future__ import annotations

from typing import NamedTuple

from lede_cli.matlab import syntax
from lede_cli.matlab.clauses import Misread, read_clause
from lede_cli.matlab.scanning import Token
from lede_cli.matlab.syntax import Access, Constant, Expression, Name, Statement, Target


class Declaration(NamedTuple):
    """`name.field (sizes) kind {validators} = default`, where all but the name may be left out."""

    offset: int
    name: str
    field: str
    sizes: str
    kind: str
    validators: tuple[Expression, ...]
    default: Expression | None


def read_declaration(tokens: list[Token], cached: bool) -> Declaration:
    first, rest = tokens[0], tokens[1:]

    def take(opener: str, closer: str) -> list[Token]:
        kinds = [token.kind for token in rest]
        if kinds[:1] != [opener]:
            return []
        ends = (at for at in range(len(kinds) + 1) if at and kinds[:at].count(opener) == kinds[:at].count(closer))
        end = next(ends, len(kinds)) if closer else 1
        taken, rest[:] = rest[:end], rest[end:]
        return taken

    def text(taken: list[Token]) -> str:
        return "".join(token.text for token in taken)

    field, sizes, kind = text(take("FIELD", ""))[1:], text(take("(", ")"))[1:-1], text(take("NAME", ""))
    listed = take("{", "}")
    validators = sum(read_clause(listed, cached).expression.rows, ()) if listed else ()
    if first.kind != "NAME" or (rest and rest[0].kind != "="):
        raise Misread("this is not the declaration of an input", first.offset, may_be_valid=True)
    default = read_clause([first, *rest], cached).value if rest else None
    return Declaration(first.offset, first.text, field, sizes, kind, validators, default)


def _call(name: str, *arguments: Expression) -> Expression:
    return Access(Name(name), (syntax.Subscripts(arguments),))


def _only_if(offset: int, test: Expression, *body: Statement) -> Statement:
    return syntax.Choice(offset, None, (syntax.Branch(offset, test, body),), ())


def _statements(declared: Declaration) -> list[Statement]:
    offset, name, field, sizes, kind, validators, default = declared
    steps = (syntax.Field(field),) if field else ()
    target, value = (Target(name, steps),), Access(Name(name), steps) if field else Name(name)
    exists = _call("isfield", Name(name), Constant(field)) if field else _call("exist", Constant(name), Constant("var"))
    checks: list[Statement] = [
        syntax.Assign(offset, target, _call("arguments.convert", value, Constant(sizes), Constant(kind))),
        *(syntax.Evaluate(offset, _call(each.name, value) if isinstance(each, Name) else each) for each in validators),
    ]
    if default is not None:
        return [_only_if(offset, syntax.Unary("~", exists), syntax.Assign(offset, target, default)), *checks]
    return [_only_if(offset, exists, *checks)] if field else checks


def with_declarations(function: syntax.Function, declared: list[Declaration]) -> syntax.Function:
    """A function with named options takes any inputs, and sorts them out when it is called."""
    opening = [statement for each in declared for statement in _statements(each)]
    if any(each.field for each in declared):
        required = sum(not each.field and each.default is None for each in declared)
        names = [Constant(f"{each.name}.{each.field}".rstrip(".")) for each in declared]
        targets = tuple(Target(name) for name in dict.fromkeys(each.name for each in declared if each.field))
        sorting = _call("arguments.sort", Name("varargin"), Constant(float(required)), *names)
        opening.insert(0, syntax.Assign(function.offset, targets, sorting, False, True))
        function = function._replace(inputs=("varargin",))
    return function._replace(body=(*opening, *function.body))
