"""The sandbox's promises about files."""

import os

import pytest

from lede_cli.errors import LimitError
from lede_cli.matlab import files as sandbox
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.files import Files

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")


@pytest.fixture
def home(tmp_path):
    for name in ("home/data.txt", "home/Sub/Inner.m", "outside/precious.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"old")
    return tmp_path / "home"


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_without_write_the_disk_never_changes(home):
    before, files = contents(home.parent), Files(str(home))
    files.write("data.txt", b"er", append=True)
    files.write("new/deep.txt", b"x")
    files.delete("Sub")
    files.mkdir("Sub")
    assert files.read("data.txt") == b"older"
    assert (files.listing("."), files.listing("Sub")) == (["Sub", "data.txt", "new"], [])
    assert files.written == {str(home / "data.txt"): b"older", str(home / "new" / "deep.txt"): b"x"}
    assert contents(home.parent) == before


def test_with_write_the_users_folder_changes(home):
    files = Files(str(home), write=True)
    files.write("new/deep.txt", b"x")
    files.write("new/deep.txt", b"y", append=True)
    files.delete("Sub")
    assert contents(home) == {home / "data.txt": b"old", home / "new": False, home / "new/deep.txt": b"xy"}
    assert not files.written


@posix
@pytest.mark.parametrize(
    "name",
    ["../outside/precious.txt", "..\\outside\\precious.txt", "{}/precious.txt", "door/precious.txt", "link", "hard"],
)
def test_with_write_nothing_outside_changes(home, name):
    outside = home.parent / "outside"
    (home / "door").symlink_to(outside)
    (home / "link").symlink_to(outside / "precious.txt")
    (home / "hard").hardlink_to(outside / "precious.txt")
    before, files, name = contents(outside), Files(str(home), write=True), name.format(outside)
    files.write(name, b"er", append=True)
    assert files.read(name) == b"older"
    files.delete(name)
    assert not files.exists(name)
    files.mkdir("door/made")
    files.delete("door")
    assert contents(outside) == before


@posix
def test_a_dangling_link_makes_no_file_outside(home):
    (home / "link").symlink_to(home.parent / "made")
    Files(str(home), write=True).write("link", b"x")
    assert not (home.parent / "made").exists()


@pytest.mark.parametrize("name", [".", ".."])
def test_the_users_folder_cannot_be_deleted(home, name):
    with pytest.raises(MatlabError):
        Files(str(home), write=True).delete(name)


@posix
def test_only_ordinary_files_are_read_or_written(home):
    os.mkfifo(home / "pipe")
    files = Files(str(home), write=True)
    for name in ("pipe", "Sub"):
        with pytest.raises(MatlabError, match="not an ordinary file"):
            files.read(name)
        with pytest.raises(MatlabError, match="not an ordinary file"):
            files.write(name, b"")


@pytest.mark.parametrize(("limit", "size"), [("FILE_BYTES", 2), ("WRITTEN_BYTES", 10), ("NEW_FILES", 3)])
def test_writing_is_bounded(home, monkeypatch, limit, size):
    monkeypatch.setattr(sandbox, limit, size)
    files = Files(str(home))
    with pytest.raises(LimitError):
        for name in "abcd":
            files.write(name, b"123")


def test_reading_is_bounded(home, monkeypatch):
    monkeypatch.setattr(sandbox, "FILE_BYTES", 2)
    with pytest.raises(LimitError):
        Files(str(home)).read("data.txt")


def test_names_may_be_spelt_as_on_windows_but_functions_keep_their_case(home):
    files = Files(str(home))
    assert files.read("sub\\INNER.m") == b"old"
    assert files.program("Inner") is None
    files.addpath("Sub")
    assert files.shown(files.program("Inner")) == os.path.join("Sub", "Inner.m")
    assert files.program("inner") is None


def test_a_written_program_is_found(home):
    files = Files(str(home))
    version = files.version
    assert files.program("made") is None
    files.write("made.m", b"")
    assert files.program("made") == str(home / "made.m") and files.version != version


def test_a_kept_file_is_made_once_and_never_written(home):
    files, calls = Files(str(home), write=True), []
    files.keep("model/Output/results.mat", lambda: calls.append(1) or b"made")
    assert files.is_folder("model") and not calls
    assert files.read("model/Output/results.mat") == files.read("model/Output/results.mat") == b"made"
    assert calls == [1] and not files.written and not (home / "model").exists()
