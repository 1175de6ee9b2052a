"""Files beside the model: data that it loads, and MATLAB programs, which are read but never run."""

from __future__ import annotations

import os
import re
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lede_cli.errors import ModelError
from lede_cli.language.decoding import decode, read_bytes
from lede_cli.language.files import locate
from lede_cli.language.matlab_lines import split_line
from lede_cli.language.options.invocation import HELPERS
from lede_cli.script.legacy import values as v
from lede_cli.matlab.unknown import Unknown

_PIECES = re.compile(r"""'[^']*'|"[^"]*"|[=~<>!]=|\+\+|--|[\w.]+|\S""")
_READS_PARAMETER = re.compile(r"\w+\s*=\s*(M_?\.params\s*\([^()]*(\([^()]*\))?\)|get_param_by_name\s*\([^()]*\))")
_RUNS_TEXT = re.compile(r"(?:^|(?<![\w.])(?=\w+\s*\())(eval|evalc|evalin|assignin|run|source|load|dynare)\b(?!\s*=)")
_READERS = {name for name, helper in HELPERS.items() if not helper.results} - {"set_shock_stderr_value"}


class Effects(NamedTuple):
    """What MATLAB code may change. `targets` are dotted names; a parameter of None is any of them."""

    targets: frozenset[str] = frozenset()
    parameters: frozenset[str | None] = frozenset()
    any_variable: bool = False

    def joined(self, other: Effects) -> Effects:
        either = self.any_variable or other.any_variable
        return Effects(self.targets | other.targets, self.parameters | other.parameters, either)


ANYTHING = Effects(frozenset({"M_", "oo_"}), any_variable=True)


def targets_of(statement: str) -> frozenset[str]:
    """The dotted names to the left of a statement's `=`, subscripts left out."""
    names: list[str] = []
    depth = 0
    for piece in _PIECES.findall(statement):
        depth += (piece in "({") - (piece in ")}")
        if depth == 0 and piece in ("=", "++", "--"):
            return frozenset(names)
        if depth == 0 and (piece[0].isalpha() or piece[0] == "_"):
            names.append(piece.rstrip("."))
    return frozenset()


def statements_of(text: str) -> list[str]:
    statements, at = [], 0
    while at < len(text):
        found, at = split_line(text, at)
        statements += [statement for _, statement in found]
        at += 1
    return statements


class ModelFolder:
    def __init__(self, path: str) -> None:
        self.path = path
        self._effects: dict[str, Effects] = {}
        self._loaded: dict[str, Any] = {}

    @cached_property
    def _programs(self) -> dict[str, str]:
        try:
            return {name[:-2].lower(): name for name in os.listdir(self.path or ".") if name.lower().endswith(".m")}
        except OSError:
            return {}

    def program(self, name: str) -> str | None:
        """The file of the MATLAB script or function of this name."""
        return self._programs.get(name.lower())

    def _statements(self, file: str) -> list[str]:
        path = os.path.join(self.path, file)
        return statements_of(decode(read_bytes(path), path))

    def effects(self, statement: str) -> Effects:
        """What a statement may change, the programs that it calls included."""
        code = re.sub(r"'[^']*'", "''", statement)
        calls = re.findall(r"""set_param_value\b(?:\s*\(\s*['"](\w+)['"]\s*,)?""", statement)
        effects = Effects(targets_of(statement), frozenset(name or None for name in calls))
        for word in HELPERS.keys() & set(re.findall(r"(?:^|(?<![\w.])(?=\w+\s*\())\w+", code)) - effects.targets:
            changed = ("M_.Sigma_e",) if word == "set_shock_stderr_value" else HELPERS[word].results
            effects = effects.joined(Effects(frozenset(changed)))
        if (runs := _RUNS_TEXT.search(code)) and not (runs[0] == "load" and effects.targets):
            is_opaque = runs[0] != "load" and not re.search("['\"]", statement)
            touches_model = is_opaque or runs[0] in ("run", "source", "dynare")
            structures = re.findall(r"\b(?:M_|oo_|options_)(?:\.\w+)*(?=[^=]*=)", statement)
            effects = effects.joined(ANYTHING if touches_model else Effects(frozenset(structures), any_variable=True))
        for word in set(re.findall(r"(?<![\w.])[A-Za-z]\w*", code)) - effects.targets:
            if file := self.program(word):
                effects = effects.joined(self._program_effects(file))
        return effects

    def _program_effects(self, file: str) -> Effects:
        if file not in self._effects:
            self._effects[file] = effects = Effects()
            statements = self._statements(file)
            for statement in statements:
                effects = effects.joined(self.effects(statement))
            if statements and re.match(r"function\b", statements[0]):
                # A function reaches the file's values only through its globals.
                shared = {word for line in statements if line.startswith("global") for word in line.split()}
                targets = frozenset(name for name in effects.targets if name.split(".")[0] in shared)
                reaches_out = any(re.search(r"\b(evalin|assignin)\b", line) for line in statements)
                # Dynare's own helpers, and text that is run outside, need no `global`.
                if reaches_out or any(
                    HELPERS.keys() & set(re.findall(r"\w+(?=\s*\()", line)) - _READERS for line in statements
                ):
                    targets |= {name for name in effects.targets if name.split(".")[0] in ("M_", "oo_", "options_")}
                effects = Effects(targets, effects.parameters, reaches_out)
            self._effects[file] = effects
        return self._effects[file]

    def parameters_set_by(self, file: str, parameters: list[str]) -> set[str]:
        """The parameters that a steady-state program gives values to."""
        found: set[str] = set()
        statements = [line for line in self._statements(file) if not _READS_PARAMETER.fullmatch(line)]
        for statement in statements:
            effects = self.effects(statement)
            found.update(name.split(".")[-1] for name in effects.targets)
            found.update(filter(None, effects.parameters))
            if any(name.split(".")[-1] == "params" for name in effects.targets):
                left = statement.partition("=")[0]
                found.update(re.findall(r"'(\w+)'", left))
                found.update(
                    parameters[n - 1] for n in map(int, re.findall(r"\((\d+)\)", left)) if n <= len(parameters)
                )
        return found.intersection(parameters)

    def load(self, name: str) -> Any:
        """A .mat file's variables as a dict, or a text file's numbers. Raises OSError if it cannot be read."""
        if name not in self._loaded:
            path = locate(f"{name}.mat", [self.path]) or locate(name, [self.path])
            if path is None:
                raise FileNotFoundError(f"there is no file {name}")
            try:
                data = read_bytes(path)
                self._loaded[name] = (
                    _mat_file(data) if path.lower().endswith(".mat") else _text_file(decode(data, path))
                )
            except (ModelError, ValueError) as error:
                raise OSError(f"{name} is not a file of numbers that lede can read") from error
        return self._loaded[name]


def _text_file(text: str) -> Any:
    if re.search(r"(?m)^# name:", text):
        raise ValueError("Octave's own format, which names its variables")
    lines = [re.split(r"[\s,;]+", line.strip(" \t,;")) for line in re.sub(r"[%#].*", "", text).split("\n")]
    return v.settled(np.array([line for line in lines if line != [""]], dtype=float))


def _mat_file(data: bytes) -> dict[str, Any]:
    import io
    import warnings

    import scipy.io

    try:
        with warnings.catch_warnings(action="ignore"):
            contents = scipy.io.loadmat(io.BytesIO(data))
    except Exception as error:  # a damaged file can raise nearly anything
        raise ValueError from error
    return {name: _mat_value(name, value) for name, value in contents.items() if not name.startswith("__")}


def _mat_value(name: str, value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.names and value.size == 1:
            return {field: _mat_value(field, value[field].item()) for field in value.dtype.names}
        if value.dtype.kind in "fiub" and value.ndim == 2:
            return v.settled(value.astype(float))
        if value.dtype.kind == "U" and value.size == 1:
            return str(value.item())
    return Unknown(name, "its .mat file holds in a form that lede does not read")
