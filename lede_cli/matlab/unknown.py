"""A value that lede does not have, with the trail back to the reason."""

from __future__ import annotations

from typing import TypeVar

from lede_cli.errors import LedeError, ModelError
from lede_cli.language.source import Source

T = TypeVar("T")
_STEPS_KEPT = 5


class Unknown(Exception):
    """Stored in place of a value, and raised when that value is read.

    It reads as "`subject`, which `why`". `steps` are the assignments that it has passed through since,
    each a name and an offset. `failure` is set if the reason is an error in its own right.
    """

    def __init__(
        self,
        subject: str,
        why: str,
        at: int | None = None,
        steps: tuple[tuple[str, int], ...] = (),
        failure: LedeError | None = None,
    ) -> None:
        self.subject = subject
        self.why = why
        self.at = at
        self.steps = steps
        self.failure = failure

    def passed_to(self, name: str, at: int) -> Unknown:
        steps = (*self.steps[: _STEPS_KEPT - 1], (name, at))
        return Unknown(self.subject, self.why, self.at, steps, self.failure)

    def error(self, needer: str, source: Source) -> LedeError:
        """The error for when `needer`, such as "the model", cannot do without the value."""
        if self.failure:
            return self.failure
        if not self.steps:
            place = None if self.at is None else source.place(self.at)
            return ModelError(f"{needer} needs `{self.subject}`, which {self.why}", place)
        (first, at), *later = self.steps
        place = source.place(at)
        cause = f"line {place.line} computes `{first}` from `{self.subject}`, which {self.why}"
        details = [f"Line {source.place(offset).line} then computes `{name}` from that." for name, offset in later]
        return ModelError(f"{needer} needs `{self.steps[-1][0]}`, but {cause}", place, details)


def known(value: T | Unknown) -> T:
    if isinstance(value, Unknown):
        raise value.with_traceback(None)
    return value
