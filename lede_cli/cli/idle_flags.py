"""Notes for flags that a command accepts and that change nothing in its result."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from lede_cli.errors import listing

if TYPE_CHECKING:
    from lede_cli.api.model import Model

_FLAGS = {"variables": "--var", "shocks": "--shock", "everything": "--all", "deviations": "--std", "log": "--log"}
_IDLE = {
    "check": "variables shocks everything deviations log",
    "steady": "shocks deviations log",
    "linearize": "everything deviations",
    "simulate": "shocks",
    "forecast": "shocks",
    "path": "shocks deviations",
    "occbin": "shocks everything deviations",
    "msv": "deviations",
    "explain": "variables shocks everything deviations",
    "sweep": "variables shocks everything",
    "global": "shocks",
    "likelihood": "variables shocks log",
    "smooth": "shocks",
    "decompose": "shocks",
    "estimate": "variables shocks log",
    "osr": "variables shocks log",
    "identify": "variables shocks log",
}
_ALL_SHOCKS = ("simulate", "forecast", "path", "occbin", "global", "sweep")


def idle_flags(command: str, given: Mapping[str, Any], model: Model) -> Iterator[str]:
    """`given` has the value of each of the command's options."""
    whys = dict.fromkeys(_IDLE.get(command, "").split(), f"on `{command}`")
    if command in _ALL_SHOCKS:
        whys["shocks"] += ", which covers all shocks"
    whys |= dict(_idle_here(command, given))
    # A file may compute a parameter from a shock's size.
    if re.search(r"\bM_\.Sigma_e|get_shock_stderr_by_name", model.script.source.text):
        whys.pop("deviations", None)
    for key, why in whys.items():
        if given.get(key) or (key == "digits" and given.get(key) == 0):
            yield f"{_FLAGS.get(key, '--' + key)} has no effect {why}"
    if command == "moments" and given["shocks"]:
        yield "the moments cover all shocks: --shock only picks the columns of the decompositions"
    for key, flag in (("values", "--set"), ("varied", "--vary")):
        if unread := [name for name in given.get(key, ()) if not model.script.reads_parameter(name)]:
            yield f"{flag} has no effect for {listing(unread)}, which nothing in the model reads"
    sizes = [name for name in given.get("varied", ()) if name.removeprefix("stderr ") in model.shocks]
    if sizes and "deviations" in whys:
        yield f"--vary has no effect for {listing(sizes)} {whys['deviations']}"


def _idle_here(command: str, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Flags that the others on this command line leave with nothing to do."""
    is_first_order = given.get("order") == 1
    if command == "solve" and is_first_order:
        yield "deviations", "on a first-order rule, which is for unit shocks"
    if command == "simulate" and given["file"] and not given["burn"]:
        for key in ("seed", "deviations") if is_first_order else ("seed",):
            yield key, "when every shock comes from --shocks"
    if command == "sweep" and not given["reports"]:
        yield from dict.fromkeys(("deviations", "log", "percent"), "on the verdicts; add a --report").items()
    if given.get("variables") and (command not in ("irf", "run") or given["shocks"]):
        yield "everything", "when the command line lists what to show"
    output = given["output"] or ""
    is_exact = output.lower().endswith((".csv", ".json", "/", os.sep)) or os.path.isdir(output)
    if given.get("csv") or given.get("format") in ("csv", "json") or (is_exact and not given.get("format")):
        yield "digits", "on CSV and JSON, which keep every digit"
    elif output.lower().endswith((".xlsx", ".mat")) and not given.get("format"):
        yield "digits", "on .xlsx and .mat files, which keep every digit"
