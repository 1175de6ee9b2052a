"""Faults that wait for a command that needs their statement."""

from __future__ import annotations

from collections.abc import Callable, Collection

from lede_cli.errors import LedeError
from lede_cli.language import syntax as s
from lede_cli.script.execution import Execution

Action = Callable[[Execution, s.Command], None]


def forgiven(action: Action) -> Action:
    def act(execution: Execution, command: s.Command) -> None:
        try:
            action(execution, command)
        except LedeError as error:
            setup, unread = execution.state.data, s.Unsupported(command.at, command.keyword, fault=error)
            execution.state.data = setup._replace(unread=(*setup.unread, unread))

    return act


def raise_faults(execution: Execution, needed: Collection[str]) -> None:
    """Raise the first fault in a statement with one of these keywords."""
    for statement in execution.state.data.unread:
        if statement.fault and statement.keyword in needed:
            raise statement.fault
