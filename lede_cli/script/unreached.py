"""What a file does after the computing statement at which a command stops."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lede_cli.errors import Note
from lede_cli.language import keywords
from lede_cli.language import syntax as s
from lede_cli.script.script import Script

# The rest of the file is never parsed, as its faults must not matter. Comments are matched only to be skipped.
_OPENING = re.compile(
    r"""(?://|%)[^\n]*|/\*.*?(?:\*/|\Z)
      | (?:^|(?<=;))[ \t]*(?:set_(?:param|shock_stderr)_value\s*\(\s*['"](?P<named>\w+)
                           | (?P<word>[A-Za-z_][\w.]*)[ \t]*(?P<assigns>=(?!=))?)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_COMPUTATIONS = keywords.COMPUTING | {"forecast"}
_CALIBRATIONS = frozenset({"shocks", "mshocks", "initval", "endval", "histval", "load_params_and_steady_state"})


def unreached(script: Script, command: s.Command, has_params: bool = False) -> Iterator[Note]:
    """Names the next calibration and the next computation."""
    if script.stops != keywords.COMPUTING:
        return
    if command.keyword in ("estimation", "osr") and not has_params:
        message = f"`{command.keyword}` is not done: this result is at the values that the file gives before it"
        yield Note(f"{message}; --params takes others", script.source.place(command.at))
    events: dict[str, tuple[int, str]] = {}
    for found in _OPENING.finditer(script.source.text, command.end):
        word, at = found["named"] or found["word"] or "", found.end()
        is_parameter = found["assigns"] and word in script.model.parameter_numbers
        if found["named"] or is_parameter or word in ("M_.params", "M_.Sigma_e"):
            events.setdefault("calibration", (at, f"sets `{word}`"))
        elif word.lower() in _CALIBRATIONS and not found["assigns"]:
            events.setdefault("calibration", (at, f"has `{word}`"))
        elif word.lower() in _COMPUTATIONS and not found["assigns"]:
            events["computation"] = (at, f"runs `{word}`")
            break
    later = [f"line {script.line(at)} {event}" for at, event in events.values()]
    if (loop := _enclosing_loop(script, command)) is not None:
        later.insert(0, f"the loop of line {script.line(loop)} repeats it")
    stop = f"this result stops at the `{command.keyword}` of line {script.line(command.at)}"
    if later:
        yield Note(f"{stop}, but {' and '.join(later)}; `lede run` does the whole file")


def _enclosing_loop(script: Script, command: s.Command) -> int | None:
    opened: list[tuple[int, str]] = []
    for at, text in s.native_statements(line for line in script.statements if line.at < command.at):
        from lede_cli.language.matlab_lines import depth_change  # only a file with MATLAB pays for it

        change = depth_change(s.Native(at, text, ((at, text),)))
        opened = [*opened, (at, text)] if change > 0 else opened[: len(opened) + change]
    return next((at for at, text in opened if text.startswith(("for", "parfor", "while"))), None)
