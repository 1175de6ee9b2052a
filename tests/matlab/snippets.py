"""Runs MATLAB snippets, and describes their results in the form that record.py takes from Octave."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lede_cli.matlab.files import Files
from lede_cli.matlab.interpreter import Interpreter
from lede_cli.matlab.values import Cell, Handle, Object, Strings, Structs, as_numbers, class_of, shape_of

FOLDER = Path(__file__).with_name("snippets")


class Snippet(NamedTuple):
    name: str
    code: str
    tolerance: float


def read(topic):
    pieces = re.split(
        r"^%% +(.*?)(?: \(tolerance (\S+)\))? *\n", (FOLDER / f"{topic}.m").read_text("utf-8"), flags=re.M
    )
    found = [Snippet(n, code, float(t or 1e-11)) for n, t, code in zip(pieces[1::3], pieces[2::3], pieces[3::3])]
    assert len({snippet.name for snippet in found}) == len(found), f"two snippets of {topic} share a name"
    return found


def start(folder=FOLDER, **options):
    """An interpreter whose `output` and `notes` are lists of what it has printed and remarked."""
    output, notes = [], []
    options = {"write": lambda text, is_error: output.append(text), "notify": notes.append, **options}
    interpreter = Interpreter(Files(str(folder)), **options)
    interpreter.output, interpreter.notes = output, notes
    return interpreter


def run(text, folder=FOLDER, **options):
    interpreter = start(folder, **options)
    interpreter.run_text(text)
    return interpreter


def described(value):
    """Its class, its shape and its items down the columns."""
    found = {"class": class_of(value), "shape": list(shape_of(value))}
    if isinstance(value, Strings):
        found["items"] = value.flat()
    elif isinstance(value, Cell):
        found["items"] = [described(item) for item in value.flat()]
    elif isinstance(value, dict | Structs):
        records, fields = ([value], list(value)) if isinstance(value, dict) else (value.flat(), list(value.fields))
        found["fields"] = fields
        found["items"] = [described(record[field]) for record in records for field in fields]
    elif not isinstance(value, Handle | Object):
        numbers = as_numbers(value).ravel("F")
        if found["class"] == "char":
            found["text"] = "".join(chr(int(code)) for code in numbers)
        else:
            found["real"] = numbers.real.tolist()
            if numbers.imag.any():
                found["imaginary"] = numbers.imag.tolist()
    return found


def assert_same(found, expected, tolerance=1e-11):
    for key in ("class", "shape", "fields", "text"):
        assert found.get(key) == expected.get(key), f"{key}: {found} is not {expected}"
    for one, other in zip(found.get("items", ()), expected.get("items", ()), strict=True):
        assert_same(one, other, tolerance)
    if "real" in expected:
        tolerance = max(tolerance, 1e-6) if expected["class"] == "single" else tolerance
        for key in ("real", "imaginary"):
            one, other = (np.array(each.get(key, [0] * len(each["real"])), float) for each in (found, expected))
            np.testing.assert_allclose(one, other, rtol=tolerance, atol=tolerance, err_msg=key)
