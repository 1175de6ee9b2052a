"""MATLAB lines: what is understood, and what a skipped line makes unknown."""

import numpy as np
import pytest
import scipy.io
from helpers import AR1, close, failure, model, value_after

import lede_cli as lede


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("zz = 3\na = zz*2;", 6),
        ("zz = 2^3^2;\na = zz;", 64),
        ("zz = 1 + ... more\n 2; % done\na = zz;", 3),
        ("a = mod(7, 4) + floor(2.5);", 5),
        ("v = [1 -2, 3 - 4 5]';\nn = length(v) + v(end) + sum(v(1:2));\na = n;", 8),
        ("m = [1 2\n 3 4];\nx = m\\[5; 6]; x(3) = 7;\na = x(2) + x(3) + m(2, 1);", 14.5),
        ("m = zeros(2); m(2, :) = [1 2]; t = m'*m.^2;\na = t(2, 2);", 8),
        ("r = roots([1 -3 1.25]); r = r(abs(r) < 1);\na = r;", 0.5),
        ("s.x.y = 4;\na = s.x.y;", 4),
        ("a = 1;\nif 0\na = 2;\nelseif a == 1 && ~false\na = 3;\nelse\na = 4;\nend", 3),
        ("a = 0;\nfor k = 1:5\nif k == 2, continue; end\nif k > 3 break; end\na = a + k;\nend;", 4),
        ("n = 1; while n < 20, n = 2*n; end\na = n;", 32),
        ("kind = 'b';\nswitch kind\ncase 'a'\na = 1;\ncase {'b', 'c'}\na = 2;\notherwise\na = 3;\nend", 2),
        ("set_param_value('a', 4)", 4),
        ("z = fzero(@(x) x - 2, 1);\na = z;", 2),
        ("[z, w] = deal(2, 3);\nz += w;\na = z;", 5),
        ("z = 1;\neval('z = 2;');\na = z;", 2),
        ("z = sqrt(-4);\na = abs(z);", 2),
        ("b = mystery(1);\nset_param_value('a', 4);\nset_param_value('a', 2*get_param_by_name('a'));", 8),
        ("b = 3;\nM_.params(1) = 2*M_.params(strmatch('b', M_.param_names, 'exact'));", 6),
        ("a = 1;\n%{\na = 2;\n%}", 2),
        ("if ~exist('z', 'var')\nz = 7;\nend\na = z;", 7),
        ("z = 8;\nclear z\nif ~exist('z', 'var'), z = 3; end\na = z;", 3),
        ("a = 1;\nif exist('absent.mat', 'file')\nload absent\nend", 1),
        ("verbatim;\nz = 5;\nend;\na = z;", 5),
        ("a = 1;\ndisp('50% done; a = 2'); figure; plot(unknown')\nq = fsolve(@f, 1);", 1),
    ],
)
def test_understood(lines, value):
    assert value_after(lines) == close(value)


def test_reading_the_steady_state():
    text = """var x y; parameters a; a = 0; model; x = 2; y = 3*x + a; end; steady;
        iy = varlist_indices('y', M_.endo_names);
        a = oo_.steady_state(iy) + oo_.steady_state(1);"""
    assert model(text).steady()["y"] == close(14)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("z = 1;\nz = mystery(1);\na = z;", "line 3 computes `z` from `mystery`, which lede does not have"),
        ("z = 1;\n[z, w] = mystery(2, 3);\na = z;", "line 3 computes `z` from `mystery`"),
        ("z = 1;\neval(mystery(2));\na = z;", "`mystery`"),
        ("a = 1;\nM_.params = recalibrate(M_);", "from `recalibrate`"),
        ("a = 1;\nif mystery(1) > 0.5\na = 2;\nend", "computes `a` from `mystery`"),
        ("a = 0;\nfor k = 1:3\nif mystery(k), break; end\na = a + 1;\nend", "`mystery`"),
        ("z = sqrt(-1);\na = z;", "is not a real number"),
        ("z = 1; save v z\nif mystery(1), w = 2; save v w, end\ns = load('v');\na = s.z;", "`mystery`"),
        ("z = 1; a = 5;", "assigned on line 2 only as a MATLAB variable"),
        ("a = 1;\nerror('bad calibration')", "m.mod:3:1: the file stops with an error: bad calibration"),
    ],
)
def test_a_skipped_line_never_changes_a_number_in_silence(lines, message):
    with pytest.raises(lede.ModelError) as caught:
        value_after(lines)
    assert message in str(caught.value)


def test_a_skipped_write_matters_only_to_the_commands_that_use_it():
    solution = model(AR1 + "M_.Sigma_e = estimate();").solve()
    assert solution.policy["y", "e"] == 1
    with pytest.raises(lede.ModelError, match="line 4"):
        solution.irf()


def test_a_computation_under_an_unknown_condition():
    assert "whether `stoch_simul` runs" in failure(AR1 + "if mystery(1)\nstoch_simul;\nend")


def test_load(tmp_path):
    scipy.io.savemat(tmp_path / "values.mat", {"v": np.array([1.0, 2.0]), "s": {"x": 3.0}})
    (tmp_path / "table.txt").write_text("1 2\n3 4 % comment\n")
    name = tmp_path / "m.mod"
    assert value_after("load values\na = v(2) + s.x;", name=name) == 5
    assert value_after("d = load('values.mat');\na = d.s.x;", name=name) == 3
    assert value_after("load table.txt;\na = table(2, 1);", name=name) == 3
    with pytest.raises(lede.ModelError, match="no file `absent`"):
        value_after("v = 1;\nload absent\na = v;", name=name)


def test_a_program_beside_the_file_is_run(tmp_path):
    (tmp_path / "setup.m").write_text("z = 2;\n")
    (tmp_path / "tune.m").write_text("function tune()\nw = 9;\nset_param_value('b', 1);\n")
    name = tmp_path / "m.mod"
    assert value_after("w = 1;\nsetup\ntune();\na = w;", name=name) == 1
    assert value_after("z = 1;\nsetup\na = z;", name=name) == 2
    assert value_after("b = 2;\ntune();\na = b;", name=name) == 1


@pytest.mark.parametrize("line", ["my_calibration;", "my_calibration(1);", "my_calibration"])
def test_a_program_that_is_missing_gets_a_warning(line):
    loaded = model(AR1 + line)
    assert close(0.5) == loaded.solve().A
    assert [note.warning for note in loaded.notes if "`my_calibration`" in note.message] == [True]


def test_handles_keep_their_properties_in_an_array():
    lines = "p = zeros(1, 2); p(2) = plot(1:3); p(2).LineWidth = 3; h = [plot(eye(2)); plot(1)];\nw = p(2).LineWidth;"
    assert value_after("hold on\n" + lines + "\nw = w + numel(h);\na = w;") == 6
