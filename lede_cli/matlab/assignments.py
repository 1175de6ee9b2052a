"""Assignments and expression statements, compiled to closures."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lede_cli.matlab import syntax
from lede_cli.matlab.expressions import Arguments, field_name, many, one, several
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.machine import Scope
from lede_cli.matlab.paths import ALONE, DELETION, Path, reached, references, separate_paths, set_number, updated
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import EMPTY, Value
from lede_cli.matlab.workspace import Workspace

Action = Callable[[Workspace], None]


def _show(scope: Scope, name: str, value: Value) -> None:
    from lede_cli.matlab.library.text.display import display_text

    machine = scope.machine
    try:
        text = display_text(name, known(value))
    except Unknown:
        text = f"{name} = (unknown)\n"
    machine.budget.spend(100 + 2 * len(text))
    machine.write(text)


def evaluation(node: syntax.Evaluate, scope: Scope) -> Action:
    outputs = many(node.expression, scope)
    name = node.expression.name if isinstance(node.expression, syntax.Name) else ""

    def evaluate(frame: Workspace) -> None:
        is_variable = frame.find(name) is not None
        for value in outputs(frame, 0):
            if not is_variable:
                frame.set("ans", known(value))
            if node.shows:
                _show(scope, name if is_variable else "ans", value)

    return evaluate


def assignment(node: syntax.Assign, scope: Scope) -> Action:
    assign = _to_several(node, scope) if node.is_bracketed else _to_one(node.targets[0], node.value, scope)
    if not node.shows:
        return assign

    def assign_and_show(frame: Workspace) -> None:
        assign(frame)
        for target in node.targets:
            if (value := frame.find(target.name)) is not None:
                _show(scope, target.name, value)

    return assign_and_show


def _to_one(target: syntax.Target, source: syntax.Expression, scope: Scope) -> Action:
    name, value_of = target.name, one(source, scope)
    if not target.steps:

        def assign(frame: Workspace) -> None:
            value = value_of(frame)
            if frame.pinned or name in frame.linked:
                frame.set(name, value)
            else:
                frame.variables[name] = value

        return assign
    path_of, last = _path(target, scope), target.steps[-1]
    is_nothing = (isinstance(source, syntax.Matrix) and not source.rows and not source.is_cell) or (
        isinstance(source, syntax.Constant) and source.value == ""
    )
    deletes = is_nothing and isinstance(last, syntax.Subscripts) and not last.braces

    def assign_part(frame: Workspace) -> None:
        value = DELETION if deletes else value_of(frame)
        _store(scope, frame, name, path_of(frame), value)

    match target.steps:
        case (syntax.Field(str(field)),):

            def assign_field(frame: Workspace) -> None:
                value, variables = value_of(frame), frame.variables
                if type(variables.get(name)) is dict and references(variables, name) == ALONE:
                    variables[name][field] = value
                else:
                    _store(scope, frame, name, [(".", field)], value)

            return assign_field
        case (syntax.Subscripts(nodes, False),) if not deletes and not Arguments(nodes, scope).has_end:
            subscripts_of, budget = several(nodes, scope), scope.machine.budget

            def assign_element(frame: Workspace) -> None:
                value, subscripts = value_of(frame), subscripts_of(frame)
                if type(value) is not float or not set_number(frame.variables, name, subscripts, value, budget):
                    _store(scope, frame, name, [("(", subscripts)], value)

            return assign_element
    return assign_part


def _store(scope: Scope, frame: Workspace, name: str, path: Path, value: Value) -> None:
    store = frame.linked.get(name, frame.variables)
    is_alone = name in store and references(store, name) == ALONE
    value = updated(store.get(name, frame.lost), is_alone, path, value, scope.machine.budget)
    store[name] = frame.pinned.get(name, value)


def _path(target: syntax.Target, scope: Scope) -> Callable[[Workspace], Path]:
    steps: list[tuple[str, Any]] = [
        (".", field_name(step, scope))
        if isinstance(step, syntax.Field)
        else ("{" if step.braces else "(", Arguments(step.arguments, scope))
        for step in target.steps
    ]

    def path_of(frame: Workspace) -> Path:
        path: list[tuple[str, Any]] = []
        for kind, key in steps:
            if kind == ".":
                path.append((kind, key(frame)))
            elif key.has_end:
                whole = frame.get(target.name)
                path.append((kind, key.subscripts(frame, EMPTY if whole is None else reached(whole, path))))
            else:
                path.append((kind, key.values(frame)))
        return path

    return path_of


def _to_several(node: syntax.Assign, scope: Scope) -> Action:
    outputs = many(node.value, scope)
    targets = [(target.name, _path(target, scope)) for target in node.targets]
    machine = scope.machine

    def assign(frame: Workspace) -> None:
        places: list[tuple[str, Path]] = []
        for name, path_of in targets:
            path = path_of(frame)
            places += [(name, each) for each in (separate_paths(frame.get(name), path) if path else [path])]
        values = outputs(frame, len(places))
        if len(values) < len(places):
            raise MatlabError(f"the right side gives {len(values)} of the {len(places)} values that the left needs")
        for (name, path), value in zip(places, values):
            if name == syntax.IGNORED:
                continue
            if isinstance(value, Unknown):
                target = next(target for target in node.targets if target.name == name)
                machine.pass_over(machine.site, (target,) if len(places) == len(targets) and not path else node, value)
            else:
                _store(scope, frame, name, path, value)

    return assign
