import json
from pathlib import Path

from helpers import AR1

SOLVED = AR1 + "stoch_simul(order=1, irf=3, noprint, nograph);\n"


def put(name, text):
    """Writes a file under the test's own folder."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def workspace(cli, *arguments, text=None):
    """The variables that a run leaves, with nothing passed over."""
    result = cli("run", *arguments, "--strict", "--workspace", "workspace.json", text=text)
    assert result.code == 0, result.err
    return json.loads(Path("workspace.json").read_text())


def steady(cli, *arguments, text=None):
    """Levels and parameters, by name."""
    tables = cli("steady", *arguments, "--format", "json", text=text).tables
    levels = {row["variable"]: row["value"] for row in tables["steady_state"]}
    return levels | {row["parameter"]: row["value"] for row in tables["parameters"]}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
