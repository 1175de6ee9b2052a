import os

import pytest
from helpers import Result
from hypothesis import HealthCheck, settings

from lede_cli.cli.app import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def cli(capsysbinary, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. `text` is written to m.mod, which becomes the model."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def call(command, *arguments, text=None):
        if text is not None:
            (tmp_path / "m.mod").write_bytes(text if isinstance(text, bytes) else text.encode())
            arguments = ("m.mod", *arguments)
        code = run([command, *map(str, arguments)])
        out, err = capsysbinary.readouterr()
        return Result(code, out.decode(), err.decode())

    return call
