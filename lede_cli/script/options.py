"""The options of computing statements, read as the values that they stand for."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from lede_cli.errors import ModelError, Place
from lede_cli.language import syntax as s
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.execution import Execution
from lede_cli.script.settings import is_on


class Options:
    """Options persist from one statement to the next, as they do in Dynare."""

    def __init__(self, execution: Execution, own: Mapping[str, s.Option] | None = None) -> None:
        """`own` are those of a statement whose options do not persist, in place of the ones in force."""
        self._script = execution.script
        self._options = execution.state.options if own is None else own

    def get(self, name: str) -> s.Option | None:
        option = self._options.get(name)
        if isinstance(option, Unknown):
            raise option.error("this result")
        return option

    def place(self, name: str) -> Place | None:
        """None if the option is not set, or comes from the command line."""
        option = self.get(name)
        return self._script.source.place(option.at) if option and option.at >= 0 else None

    def text(self, name: str) -> str | None:
        option = self.get(name)
        return (option.text.strip().strip("'\"") or None) if option else None

    def whole_number(self, name: str, default: int, least: int) -> int:
        if (text := self.text(name)) is None:
            return default
        found = re.fullmatch(r"\[?\s*(\d{1,15})(\.0*)?\s*\]?", text, re.ASCII)
        if not found or int(found[1]) < least:
            raise ModelError(f"`{name}` needs one whole number, of at least {least}, not `{text}`", self.place(name))
        return int(found[1])

    def flag(self, name: str) -> bool:
        option = self.get(name)
        return option is not None and is_on(option)

    def numbers(self, name: str) -> list[float]:
        """The option's number, or its list such as `[1 4 8]` or `[1:10]`. Empty if it has no value."""
        option = self.get(name)
        if option is None or option.text.lower() == name:
            return []
        numbers: list[float] = []
        try:
            for word in re.findall(r"[^\s,\[\]()]+", re.sub(r"\s*:\s*", ":", option.text)):
                first, _, last = word.lower().replace("d", "e").partition(":")
                numbers += range(int(first), min(int(last), 10_000) + 1) if last else [float(first)]
        except ValueError:
            numbers = [math.nan]
        if not all(0 <= number < math.inf for number in numbers):
            raise self._script.error(option.at, f"`{name}` needs a number that is not negative, not `{option.text}`")
        return numbers

    def number(self, name: str, default: float) -> float:
        return next(iter(self.numbers(name)), default)

    def count(self, name: str, default: int) -> int:
        return int(self.number(name, default))

    def names(self, name: str) -> list[str]:
        option = self.get(name)
        return names_in(option) if option else []


def names_in(option: s.Option) -> list[str]:
    return re.findall(r"\w+", option.text)
