"""Colours by name, and colour maps."""

from __future__ import annotations

import functools

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import vector, word
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_int

FUNCTIONS = Library()
ORDER = np.array(
    [
        [0.0, 0.447, 0.741],
        [0.85, 0.325, 0.098],
        [0.929, 0.694, 0.125],
        [0.494, 0.184, 0.556],
        [0.466, 0.674, 0.188],
        [0.301, 0.745, 0.933],
        [0.635, 0.078, 0.184],
    ]
)
_CODES = ("#f00", "#0f0", "#00f", "#0ff", "#f0f", "#ff0", "#000", "#fff")
_NAMED = dict(zip([*"rgbcmykw", *"red green blue cyan magenta yellow black white".split()], _CODES * 2))
# Evenly spaced colours that each map passes through. Those with bends look like MATLAB's, but are not equal to them.
MAPS = {
    "parula": "#3e26a8 #4757f7 #2797eb #18bfb5 #81cc59 #fcbb3d #f9fb15",
    "turbo": "#30123b #4686fb #1ae4b6 #a4fc3c #faba39 #e4460a #7a0403",
    "jet": "#000080 #00f #0080ff #0ff #80ff80 #ff0 #ff8000 #f00 #800000",
    "hsv": "#f00 #ff0 #0f0 #0ff #00f #f0f #f00",
    "hot": "#000 #f00 #ff0 #fff",
    "bone": "#000 #4a4a68 #94b1b4 #fff",
    "copper": "#000 #9f643f #ffc77f",
    "pink": "#1e0000 #b87979 #e0e0ab #fff",
    "gray": "#000 #fff",
    "cool": "#0ff #f0f",
    "spring": "#f0f #ff0",
    "summer": "#008066 #ff6",
    "autumn": "#f00 #ff0",
    "winter": "#00f #00ff80",
}


def colour_of(value: Value) -> tuple[float, ...] | None:
    """Red, green and blue from 0 to 1, or None for 'none'."""
    code = _NAMED.get(word(value), word(value))
    if code == "none":
        return None
    if code.startswith("#") and len(code) in (4, 7):
        digits = code[1:] if len(code) == 7 else "".join(digit * 2 for digit in code[1:])
        return tuple(int(digits[start : start + 2], 16) / 255 for start in (0, 2, 4))
    if code or len(parts := vector(value)) not in (3, 4) or not ((parts >= 0) & (parts <= 1)).all():
        raise MatlabError("that is not a colour")
    return tuple(parts.tolist())


def colour_map(name: str, count: int = 256) -> Array:
    if name == "lines":
        return ORDER[np.arange(count) % len(ORDER)]
    stops = np.array([colour_of(code) for code in MAPS[name].split()])
    places = np.linspace(0, 1, count, endpoint=name != "hsv")
    return np.column_stack([np.interp(places, np.linspace(0, 1, len(stops)), part) for part in stops.T])


def _table(name: str, call: Call, *sizes: Value) -> Array:
    count = max(as_int(sizes[0]), 0) if sizes else 256
    call.runtime.allocate(count, 3)
    return colour_map(name, count)


for _name in (*MAPS, "lines"):
    FUNCTIONS.add(_name, call=True)(functools.partial(_table, _name))
