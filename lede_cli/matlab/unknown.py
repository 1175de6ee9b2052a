"""A value that lede does not have, with the trail back to the reason."""

from __future__ import annotations

from typing import TypeVar

from lede_cli.errors import LedeError, ModelError, Place

T = TypeVar("T")
_STEPS_KEPT = 5


class Unknown(Exception):
    """Raised by code that lede cannot follow, stored in place of a value, and raised again when that is read.

    It reads as "`subject`, which `why`". `steps` are the assignments that it has passed through since,
    each a name and a place. `failure` is set if the reason is an error in its own right.
    """

    def __init__(
        self,
        subject: str,
        why: str,
        place: Place | None = None,
        steps: tuple[tuple[str, Place], ...] = (),
        failure: LedeError | None = None,
    ) -> None:
        self.subject = subject
        self.why = why
        self.place = place
        self.steps = steps
        self.failure = failure

    def passed_to(self, name: str, place: Place) -> Unknown:
        steps = (*self.steps[: _STEPS_KEPT - 1], (name, place))
        return Unknown(self.subject, self.why, self.place, steps, self.failure)

    def error(self, needer: str) -> LedeError:
        """The error for when `needer`, such as "the model", cannot do without the value."""
        if self.failure:
            return self.failure
        if not self.steps:
            return ModelError(f"{needer} needs `{self.subject}`, which {self.why}", self.place)
        (first, place), *later = self.steps
        cause = f"line {place.line} computes `{first}` from `{self.subject}`, which {self.why}"
        details = [f"{_line(other, place)} then computes `{name}` from that." for name, other in later]
        return ModelError(f"{needer} needs `{self.steps[-1][0]}`, but {cause}", place, details)


def _line(place: Place, beside: Place) -> str:
    return f"Line {place.line}" + (f" of {place.file}" if place.file != beside.file else "")


def known(value: T | Unknown) -> T:
    if isinstance(value, Unknown):
        raise value.with_traceback(None)
    return value
