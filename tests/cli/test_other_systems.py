"""What Windows and macOS do differently, as far as it can be imitated on any system."""

import errno
import importlib.util
import io
import os
import subprocess
import sys

import pytest
from helpers import AR1, LEDE, MODELS

from lede_cli import cache
from lede_cli.cli.messages import is_coloured
from lede_cli.cli.output import Output
from lede_cli.errors import OutputError
from lede_cli.report import files
from lede_cli.solvers.algebra import lapack

pytestmark = pytest.mark.slow

RBC = MODELS / "rbc.mod"
SWEEP = ["sweep", RBC, "--grid", "beta=0.9:0.99:13", "--grid", "rho=0.5:1.1:21", "--report", "mean:k", "--csv"]
SPAWNING = "import multiprocessing; multiprocessing.set_start_method('spawn', force=True)\n"


def process(*command, **environment):
    return subprocess.run(list(map(str, command)), capture_output=True, env=os.environ | environment)


def test_workers_that_are_spawned(cli):
    done = process(sys.executable, "-c", SPAWNING + "from lede_cli.__main__ import main; main()", *SWEEP, "--jobs", 2)
    assert (done.returncode, done.stdout.decode()) == (0, cli(*SWEEP, "--jobs", 1).out)


def test_a_script_that_spawned_workers_would_run_again(tmp_path):
    sweep = f"lede.load('m.mod', text={AR1!r}).sweep({{'rho': range(600)}}, jobs=2).results()"
    (tmp_path / "script.py").write_text(f"{SPAWNING}import lede_cli as lede\n{sweep}\n", "utf-8")
    assert b'put the work under `if __name__ == "__main__":`' in process(sys.executable, tmp_path / "script.py").stderr


def printed(cli, monkeypatch, encoding, *arguments):
    streams = [io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True) for _ in range(2)]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        cli(*arguments)
    return [stream.buffer.getvalue() for stream in streams]


@pytest.mark.parametrize(("encoding", "rule"), [("cp1252", "---"), ("cp437", "───"), ("ascii", "---")])
@pytest.mark.parametrize("flags", [[], ["--plot"], ["--plot", "--format", "table"]])
def test_tables_and_pictures_keep_their_shape(cli, monkeypatch, encoding, rule, flags):
    command = ["irf", RBC, "--periods", 8, *flags]
    text = b"".join(printed(cli, monkeypatch, encoding, *command)).decode(encoding)
    usual = "".join(cli(*command)[1:])
    assert rule in text
    assert "?" not in text
    assert len(text) == len(usual)
    assert all(ours == theirs for ours, theirs in zip(text, usual) if theirs.isascii())


def test_messages_fit_the_encoding_and_data_stays_utf8(cli, monkeypatch, tmp_path):
    assert b"cannot read e?.mod" in printed(cli, monkeypatch, "ascii", "solve", "é世.mod")[1]
    (tmp_path / "m.mod").write_text(AR1.replace("model;", "model; [name='é世']"), "utf-8")
    assert "é世".encode() in printed(cli, monkeypatch, "cp1252", "linearize", "m.mod", "--csv")[0]


def test_no_file_is_read_in_the_systems_own_encoding(tmp_path):
    strict = [sys.executable, "-X", "warn_default_encoding", "-W", "always::EncodingWarning", *LEDE[1:]]
    done = process(*strict, "run", RBC, "--no-cache", "-o", f"{tmp_path}/")
    assert done.returncode == 0
    assert not [line for line in done.stderr.splitlines() if b"EncodingWarning" in line and b"lede_cli" in line]


def failing(error):
    def fail(*_):
        raise error

    return fail


def test_a_pipe_that_closes_with_an_invalid_argument(monkeypatch, capsysbinary):
    def chunks():
        yield b"first"
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "platform", "win32")
    Output(None, None, None, None).write(chunks())
    assert capsysbinary.readouterr() == (b"first", b"")
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(OutputError, match="invalid argument"):
        Output(None, None, None, None).write(chunks())


def test_a_file_that_is_open_elsewhere(monkeypatch, tmp_path):
    path, replace = tmp_path / "out.csv", os.replace
    path.write_bytes(b"old")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(os, "replace", failing(PermissionError()))
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    with pytest.raises(OutputError, match="open in another program"):
        files.write_files([(str(path), [b"new"])])
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
    monkeypatch.setattr(files.time, "sleep", lambda seconds: monkeypatch.setattr(os, "replace", replace))
    files.write_files([(str(path), [b"new"])])
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


def test_a_cache_entry_that_is_open_elsewhere(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    cache.store("key", 1)
    monkeypatch.setattr(os, "replace", failing(PermissionError()))
    cache.store("key", 1)
    assert (cache.fetch("key"), len(os.listdir(tmp_path / "lede"))) == (1, 1)


@pytest.mark.parametrize(("system", "folder"), [("linux", ".cache"), ("darwin", "Library/Caches"), ("win32", "Local")])
def test_the_cache_folder(monkeypatch, tmp_path, system, folder):
    monkeypatch.delenv("XDG_CACHE_HOME")
    for name, value in {"HOME": tmp_path, "USERPROFILE": tmp_path, "LOCALAPPDATA": tmp_path / "Local"}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr(sys, "platform", system)
    assert cache.user_folder() == tmp_path / folder


def test_no_colour_codes_on_the_older_windows_console(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    for name in ("TERM", "TERM_PROGRAM", "WT_SESSION", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert not is_coloured(terminal)
    monkeypatch.setenv("WT_SESSION", "1")
    assert is_coloured(terminal)


def test_lapack_is_found_if_its_private_module_will_not_load(monkeypatch):
    public = importlib.import_module("scipy.linalg.lapack")
    monkeypatch.delitem(sys.modules, "scipy.linalg._flapack")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(importlib.util, "module_from_spec", failing(ImportError("DLL load failed")))
    assert lapack._wrappers() is public


@pytest.mark.skipif(sys.platform == "win32", reason="imitates the stack that it has anyway")
@pytest.mark.parametrize(
    ("term", "codes"),
    [("0*sin(1+rho*" * 245 + "y" + ")" * 245, [0]), ("-" * 2900 + "e", [0, 1])],
    ids=["brackets", "signs"],
)
def test_deep_nesting_on_a_stack_of_two_megabytes(tmp_path, term, codes):
    (tmp_path / "m.mod").write_text(AR1.replace("+ e;", f"+ e + {term};"), "utf-8")
    done = process("sh", "-c", 'ulimit -s 1953; exec "$@"', "sh", *LEDE, "solve", tmp_path / "m.mod", "--no-cache")
    assert done.returncode in codes
    assert (b"nests too deeply" in done.stderr) == bool(done.returncode)


def test_results_do_not_depend_on_the_order_of_sets():
    command = [*LEDE, "solve", MODELS / "new_keynesian.mod", "--symbolic", "--csv", "--no-cache"]
    first, second = (process(*command, PYTHONHASHSEED=seed) for seed in "12")
    assert (first.returncode, first.stdout) == (0, second.stdout)
