"""Prints pip constraints that hold each dependency in pyproject.toml at its declared minimum."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parent.parent / "pyproject.toml"
# These hold our own tools, which users do not install.
TOOL_EXTRAS = ("test", "dev")


def pin(requirement: str) -> str:
    name, minimum = re.match(r"[\w.-]+", requirement), re.search(r">=\s*([\w.]+)", requirement.partition(";")[0])
    if not name or not minimum:
        raise SystemExit(f"`{requirement}` in pyproject.toml needs a lowest version, written with >=")
    return f"{name[0]}=={minimum[1]}"


def main() -> None:
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    extras = [listed for extra, listed in project["optional-dependencies"].items() if extra not in TOOL_EXTRAS]
    for requirements in (project["dependencies"], *extras):
        print(*map(pin, requirements), sep="\n")


if __name__ == "__main__":
    main()
