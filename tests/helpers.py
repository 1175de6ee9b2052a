import json
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import lede_cli as lede

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
LEDE = [sys.executable, "-m", "lede_cli"]
AR1 = "var y; varexo e; parameters rho; rho = 0.5;\nmodel; y = rho*y(-1) + e; end;\nshocks; var e; stderr 2; end;\n"


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def tables(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def close(expected, tolerance=1e-10):
    return pytest.approx(expected, rel=tolerance, abs=tolerance, nan_ok=True)


def model(text, name="m.mod", **options):
    return lede.load(name, text=text, notify=lambda note: None, **options)


def example(name):
    return lede.load(MODELS / f"{name}.mod", notify=lambda note: None)


def source(name):
    return (MODELS / f"{name}.mod").read_text("utf-8")


def notes(loaded):
    return "\n".join(map(str, loaded.notes))


def failure(text, kind=lede.ModelError, **options):
    """The message with which solving the text fails."""
    with pytest.raises(kind) as caught:
        model(text).solve(**options)
    return str(caught.value)


def value_after(lines, **options):
    """The value that these lines leave in the parameter `a`."""
    text = f"var y; parameters a b;\n{lines}\nmodel; y = a; end;"
    return model(text, **options).steady()["y"]
