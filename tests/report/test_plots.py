import importlib.util
import re

import pytest
from helpers import AR1, MODELS, source

NK = MODELS / "new_keynesian.mod"
PICTURES = [
    (["irf", NK], "inflation (pi)"),
    (["irf", NK, MODELS / "indeterminate.mod", "--set", "phi_pi=2"], "indeterminate"),
    (["simulate", NK, "--periods", 20_000, "--var", "y"], "output gap (y)"),
    (["forecast", NK], "periods ahead"),
    (["path", MODELS / "transition.mod"], "capital (k)"),
    (["check", NK], "explosive"),
    (["sweep", NK, "--grid", "phi_pi=0:2:5", "--grid", "phi_y=0:1:3"], "indeterminate"),
    (["sweep", NK, "--grid", "phi_pi=0:2:5"], "phi_pi"),
]


@pytest.mark.parametrize(("arguments", "label"), PICTURES)
def test_in_the_terminal_and_in_a_file(cli, tmp_path, arguments, label):
    out = cli(*arguments, "--plot").out
    assert label in out
    assert re.search("[⠁-⣿█]", out)
    assert max(map(len, out.split("\n"))) <= 80
    assert cli(*arguments, "--plot", "picture.svg")[:2] == (0, "")
    assert label in (tmp_path / "picture.svg").read_text("utf-8")


@pytest.mark.parametrize(("name", "opening"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_formats_and_names_that_look_like_markup(cli, tmp_path, name, opening):
    text = AR1.replace("var y;", r"var y (long_name='$\broken{ 50%');")
    assert cli("irf", "--plot", name, "--csv", text=text).out.startswith("shock,period,y")
    assert (tmp_path / name).read_bytes().startswith(opening)


def test_a_terminal_picture_never_mixes_with_a_table(cli):
    result = cli("irf", NK, "--csv", "--plot")
    assert (result.out, "┤" in result.err) == (cli("irf", NK, "--csv").out, True)


def test_without_matplotlib(cli, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert cli("irf", NK, "--plot", "a.png").err.endswith(" matplotlib\n")


def test_several_models_share_one_table(cli):
    out = cli("irf", NK, "--csv", "--periods", 1, "--var", "v", "--shock", "e_v", text=source("new_keynesian")).out
    assert out == "model,shock,period,v\nm,e_v,1,0.25\nnew_keynesian,e_v,1,0.25\n"
