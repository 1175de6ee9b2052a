"""The packages that lede can do without, and the command that installs each where lede is."""

from __future__ import annotations

import importlib.util
import os
import shlex
import sys

# By the name that is imported. An extra of lede's own is never named, as pip would look for lede on PyPI.
_PACKAGES = {
    "matplotlib": "matplotlib",
    "pandas": "pandas",
    "h5py": "h5py",
    "arviz_base": "arviz-base",
    "distributed": "dask[distributed]",
}


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def _quoted(word: str) -> str:
    if sys.platform == "win32":
        return f'"{word}"' if any(mark in word for mark in " &()[]") else word
    return shlex.quote(word)


def _is_from_uv() -> bool:
    """uv leaves a receipt beside a tool, and puts no pip in the other environments that it makes."""
    if os.path.exists(os.path.join(sys.prefix, "uv-receipt.toml")):
        return True
    try:
        with open(os.path.join(sys.prefix, "pyvenv.cfg"), "rb") as settings:
            return any(line.startswith(b"uv =") for line in settings) and not is_installed("pip")
    except OSError:
        return False


def install_command(module: str) -> str:
    """What to type in a shell, by the way that lede itself was installed: pipx, uv or pip."""
    if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
        words = ["pipx", "inject", os.path.basename(sys.prefix)]
    elif _is_from_uv():
        words = ["uv", "pip", "install", "--python", sys.executable]
    else:
        words = [sys.executable, "-m", "pip", "install"]
    return " ".join(map(_quoted, [*words, _PACKAGES[module]]))


def needs(module: str) -> str:
    """The end of a message that starts with what cannot be done."""
    return f"needs {_PACKAGES[module].partition('[')[0]}; to install it, run  {install_command(module)}"
