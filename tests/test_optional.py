import sys

import pytest

from lede_cli import optional


@pytest.mark.parametrize(
    ("files", "command"),
    [
        ({}, "'/my tools/python' -m pip install"),
        ({"pipx_metadata.json": "{}"}, "pipx inject lede-cli"),
        ({"uv-receipt.toml": ""}, "uv pip install --python '/my tools/python'"),
        ({"pyvenv.cfg": "home = /usr\nuv = 0.5.0\n"}, "uv pip install --python '/my tools/python'"),
    ],
)
def test_the_command_suits_the_installation(monkeypatch, tmp_path, files, command):
    (prefix := tmp_path / "lede-cli").mkdir()
    for name, text in files.items():
        (prefix / name).write_text(text)
    for name, value in {"prefix": str(prefix), "executable": "/my tools/python", "platform": "linux"}.items():
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setitem(sys.modules, "pip", None)
    assert optional.needs("arviz_base") == f"needs arviz-base; to install it, run  {command} arviz-base"
    assert optional.install_command("distributed") == f"{command} 'dask[distributed]'"
