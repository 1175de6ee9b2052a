"""Every kind of .mat file, against Octave's files and scipy's reader and writer."""

import io
import json
import random
import struct
import sys
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import snippets
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.mat_files import common
from lede_cli.matlab.saving import read_mat, workspace_json, write_mat
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Cell, Structs, boxed, padded, tidied

SAVED = Path(__file__).with_name("saved")
KINDS = ["version_4", "version_6", "version_7", "text", "zipped"]
UNKNOWN = Unknown("mystery", "lede does not have")


def assert_same(found, expected):
    snippets.assert_same(snippets.described(found), snippets.described(expected), 0)


@pytest.fixture(scope="module")
def originals():
    workspace = snippets.run((SAVED / "make.m").read_text().partition("%% saving")[0]).workspace
    return {name: workspace.get(name) for name in workspace.names()}


@pytest.mark.parametrize("kind", KINDS)
def test_octaves_files_hold_what_was_saved(kind, originals):
    found = read_mat((SAVED / f"{kind}.mat").read_bytes())
    if kind in ("text", "zipped"):
        assert isinstance(found.pop("handle"), Unknown)
    assert len(found) == (6 if kind == "version_4" else len(originals))
    for name, value in found.items():
        assert_same(value, originals[name])


def test_written_files_read_back(originals):
    assert_same(read_mat(write_mat(originals)), originals)


SHAPES = arrays.array_shapes(min_dims=2, max_dims=3, min_side=0, max_side=3)
WORDS = st.text("abé∑ ", max_size=4)
VALUES = st.recursive(
    arrays.arrays(st.sampled_from(["f8", "c16", "f4", "?", "i2", "u8"]), SHAPES).map(tidied)
    | WORDS
    | st.lists(WORDS.filter(bool), min_size=2, max_size=3).map(padded),
    lambda inner: (
        st.lists(inner, max_size=3).map(Cell.row)
        | st.dictionaries(st.sampled_from("pqr"), inner)
        | st.lists(inner, min_size=2, max_size=3).map(lambda items: Structs(boxed({"f": x} for x in items), ["f"]))
    ),
    max_leaves=6,
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(VALUES)
def test_any_value_survives_a_file(value):
    assert_same(read_mat(write_mat({"x": value}))["x"], value)


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_an_error_and_never_a_crash(kind):
    generator, whole = random.Random(0), (SAVED / f"{kind}.mat").read_bytes()
    refused = 0
    for _ in range(150):
        data = bytearray(whole[: generator.choice([len(whole), generator.randrange(1, len(whole))])])
        for _ in range(3):
            data[generator.randrange(len(data))] = generator.randrange(256)
        try:
            read_mat(bytes(data))
        except (MatlabError, LimitError, Unknown):
            refused += 1
    assert refused > 50


def test_a_claimed_size_is_not_allocated():
    data = write_mat({"x": Cell.row([1.0, 2.0, 3.0])}).replace(
        struct.pack("<2i", 1, 3), struct.pack("<2i", 10**5, 10**5)
    )
    with pytest.raises(LimitError):
        read_mat(data)
    with pytest.raises(LimitError):
        read_mat(b"# name: x\n# type: sparse matrix\n# nnz: 0\n# rows: 1000000\n# columns: 1000000\n")


def test_unpacking_is_bounded(monkeypatch):
    monkeypatch.setattr(common, "FILE_BYTES", 1000)
    packed = zlib.compress(bytes(5000))
    with pytest.raises(LimitError):
        read_mat(write_mat({}) + struct.pack("<2I", 15, len(packed)) + packed)


def version_7_3(fill):
    def add(group, name, data, kind, **attributes):
        node = group.create_group(name) if data is None else group.create_dataset(name, data=np.asarray(data).T)
        node.attrs.update({"MATLAB_class": np.bytes_(kind), **attributes} if kind else {})
        return node

    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=512) as file:
        fill(file, add)
    return b"MATLAB 7.3 MAT-file".ljust(512) + buffer.getvalue()[512:]


def test_version_7_3():
    def fill(file, add):
        add(file, "matrix", [[1.0, 2, 3], [4, 5, 6]], "double")
        add(file, "none", np.uint64([0, 3]), "double", MATLAB_empty=1)
        add(file, "z", np.array([[(1, 2)]], [("real", "f8"), ("imag", "f8")]), "double")
        add(add(file, "record", None, "struct"), "flag", np.uint8([[1]]), "logical")
        hidden = file.create_group("#refs#")
        items = [add(hidden, "a", np.uint16([[104, 105]]), "char").ref, add(hidden, "b", [[7.0]], "double").ref]
        add(file, "cells", np.array([items], h5py.ref_dtype), "cell")
        add(add(file, "records", None, "struct"), "v", np.array([items], h5py.ref_dtype), "")
        thin = add(file, "thin", None, "double", MATLAB_sparse=2)
        thin.update(data=[5.0], ir=np.uint64([1]), jc=np.uint64([0, 0, 1]))
        add(file, "when", np.uint32([[1]]), "datetime")

    found = read_mat(version_7_3(fill))
    assert isinstance(found.pop("when"), Unknown)
    expected = """r.cells = {'hi', 7}; r.matrix = [1 2 3; 4 5 6]; r.none = zeros(0, 3); r.record.flag = true;
        r.records = struct('v', {'hi', 7}); r.thin = [0 0; 0 5]; r.z = 1 + 2i;"""
    assert_same(found, snippets.run(expected).workspace.get("r"))


def test_version_7_3_follows_no_link_to_another_file(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["x"] = [[1.0]]
    with pytest.raises(MatlabError):
        read_mat(version_7_3(lambda file, add: file.update(x=h5py.ExternalLink(str(tmp_path / "other.h5"), "x"))))


def test_without_h5py_the_message_says_how_to_install_it(monkeypatch):
    data = version_7_3(lambda file, add: None)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(Unknown) as caught:
        read_mat(data)
    assert "needs h5py; to install it, run" in caught.value.why


def test_unknown_values_are_never_written_as_numbers():
    variables = {"a": UNKNOWN, "s": {"x": 1.0, "y": UNKNOWN}, "c": Cell.row([UNKNOWN])}
    found = scipy.io.loadmat(io.BytesIO(write_mat(variables)))
    assert "a" not in found and found["s"].dtype.names == ("x",) and found["c"][0, 0].dtype == object
    assert json.loads(workspace_json(variables)) == {"s": {"x": 1.0}, "c": [[None]]}


def test_json_has_numbers_and_lists_of_rows():
    variables = {"x": 2.0, "m": np.array([[1, np.nan], [np.inf, 4]]), "column": np.ones((2, 1)), "t": "y", "no": np.nan}
    expected = {"x": 2, "m": [[1, None], [None, 4]], "column": [[1], [1]], "t": "y", "no": None}
    assert json.loads(workspace_json(variables)) == expected


@pytest.mark.parametrize(
    "writer", ["csvwrite('f.csv', mystery(1))", "f = fopen('f.csv', 'w'); fprintf(f, '1 %g', mystery(1)); fclose(f)"]
)
def test_a_file_that_could_not_be_written_is_not_read_in_its_old_state(writer, tmp_path):
    (tmp_path / "f.csv").write_text("5\n")
    assert isinstance(snippets.run(f"{writer}; r = load('f.csv');", tmp_path).workspace.get("r"), Unknown)


def test_an_unknown_value_is_still_unknown_when_loaded(tmp_path):
    code = "a = mystery(1); b = 2; save f a b; copyfile f.mat g.mat; a = 1; b = 1; load g"
    workspace = snippets.run(code, tmp_path).workspace
    assert isinstance(workspace.get("a"), Unknown) and workspace.get("b") == 2


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "cut.mat").write_bytes((SAVED / "version_6.mat").read_bytes()[:200])
    with pytest.raises(MatlabError, match=r"cut\.mat`: the file is damaged"):
        snippets.run("load cut", tmp_path)
