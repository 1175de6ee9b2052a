"""No edit may give a stale answer, and no fault of the cache may stop a run."""

import os
import stat
import subprocess
import sys

import pytest
from helpers import AR1, LEDE, notes
from hypothesis import given
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli import cache


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "cache" / "lede"


def imported(*arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", *LEDE[1:], *arguments], capture_output=True, text=True)
    assert done.returncode == 0
    return [name for name in ("lark", "sympy") if f" {name}\n" in done.stderr]


def test_what_each_run_imports(tmp_path):
    text = AR1.replace("rho = ", "\nrho = ")
    (tmp_path / "m.mod").write_text(text)
    assert imported("solve", "m.mod") == ["lark", "sympy"]
    assert imported("irf", "m.mod", "--set", "rho=0.1") == imported("moments", "m.mod") == []
    (tmp_path / "m.mod").write_text(text.replace("0.5", "0.123"))
    assert imported("solve", "m.mod") == ["lark"]
    assert imported("solve", "m.mod", "--no-cache") == ["lark", "sympy"]


FILES = {
    "m.mod": 'var y; parameters a;\n@#include "part.mod"\nload data.txt\na = {}*data;\n'
    "model;\n{blank}y = a + @{{p + d}};\nend;",
    "lib/part.mod": "@#define p = {}",
    "part.mod": "@#define p = 10*{}",
    "data.txt": "{}",
}


@given(st.lists(st.tuples(st.sampled_from([*FILES, "define", "remove"]), st.integers(1, 3)), max_size=6))
@pytest.mark.slow
def test_no_edit_gives_a_stale_answer(tmp_path, edits):
    def write(name, number):
        (tmp_path / name).write_text(FILES[name].format(number, blank="\n" * number))
        os.utime(tmp_path / name, (0, 0))

    def answer(cached):
        loaded = lede.load("m.mod", defines={"d": define}, include_dirs=["lib"], cache=cached)
        return [table.rows() for table in loaded.steady().report().tables]

    (tmp_path / "lib").mkdir(exist_ok=True)
    for name in FILES:
        write(name, 1)
    define = 1
    for name, number in edits:
        if name == "define":
            define = number
        elif name == "remove":
            (tmp_path / "part.mod").unlink(missing_ok=True)
        else:
            write(name, number)
        assert answer(cached=True) == answer(cached=False)


def test_new_code_misses(folder, monkeypatch):
    cache.store("key", 1)
    assert cache.fetch("key") == 1
    monkeypatch.setattr(cache, "code_version", lambda: "another")
    assert cache.fetch("key") is None


def test_warnings_are_repeated():
    text = "@#echo 1\nvar y;\n" + AR1.replace("y(-1)", "y(−1)") + "rhoo = 1;"
    first, second = (notes(lede.load("m.mod", text=text, notify=lambda note: None)) for _ in range(2))
    assert (second, len(first.split("\n"))) == (first, 4)


def test_a_corrupt_entry_is_a_miss(folder):
    lede.load("m.mod", text=AR1)
    for number, path in enumerate(folder.iterdir()):
        data = path.read_bytes()
        path.write_bytes(data[: len(data) // 2] if number % 2 else data.replace(b"rho", b"ohr"))
    assert lede.load("m.mod", text=AR1).solve(rho=0.25).A == 0.25


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert lede.load("m.mod", text=AR1).solve().A == 0.5


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_it_is_private(folder):
    cache.store("key", 1)
    assert {stat.S_IMODE(path.stat().st_mode) for path in (folder, *folder.iterdir())} == {0o700, 0o600}
    folder.chmod(0o777)
    assert cache.fetch("key") is None


def test_it_is_bounded(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 5000)
    for number in range(20):
        cache.store(f"key {number}", bytes(900))
    assert 0 < sum(path.stat().st_size for path in folder.iterdir()) <= 5000


@pytest.mark.slow
def test_parallel_first_runs_agree(tmp_path):
    (tmp_path / "m.mod").write_text(AR1)
    runs = [subprocess.Popen([*LEDE, "solve", "m.mod", "--csv"], stdout=subprocess.PIPE) for _ in range(4)]
    assert {run.communicate()[0] for run in runs} == {b"variable,steady_state,y(-1),e\ny,0.0,0.5,1.0\n"}


def test_what_cannot_be_pickled_is_not_kept():
    cache.store(key := cache.digest("a module"), os)
    assert cache.fetch(key) is None
