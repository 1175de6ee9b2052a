"""The errors of MATLAB code itself, which its own `try` can catch."""

from __future__ import annotations

from lede_cli.errors import ModelError, Place


class MatlabError(Exception):
    """What MATLAB would raise here too. `is_deliberate` marks the user's own `error` or `assert`.

    `stack` grows as the error leaves each call: the function's name and the place in it, innermost first.
    """

    def __init__(self, message: str, identifier: str = "", is_deliberate: bool = False) -> None:
        super().__init__(message)
        self.message = message
        self.identifier = identifier
        self.is_deliberate = is_deliberate
        self.stack: list[tuple[str, Place]] = []

    def reported(self) -> ModelError:
        """With its file, its line and the calls that led there."""
        opening = "the file stops with an error: " if self.is_deliberate else ""
        calls = [f"Called from {place.file}:{place.line}" + f" ({name})" * bool(name) for name, place in self.stack[1:]]
        shown = calls if len(calls) <= 8 else [*calls[:4], f"... and {len(calls) - 7} more calls", *calls[-3:]]
        return ModelError(opening + self.message, self.stack[0][1] if self.stack else None, shown)


class Exit(BaseException):
    """The code called `exit` or `quit`. The outermost run ends there."""

    def __init__(self, status: int) -> None:
        self.status = status
