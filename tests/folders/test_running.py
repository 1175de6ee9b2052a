"""The flags of `lede run`, where its output goes, and the sandbox."""

import re
from pathlib import Path

import pytest
from folder_helpers import SOLVED, contents, put, workspace
from helpers import AR1, close
from scipy.io import loadmat

DRAWN = AR1 + "stoch_simul(order=1, irf=3, noprint);\nfigure; plot(y_e); title('Mine');\n"
SAVING = """x = 7; save kept x
clear x; load kept
out = fopen('notes.txt', 'w'); fprintf(out, 'x is %d', x); fclose(out);
delete old.txt
"""


@pytest.mark.parametrize("arguments", [("m.mod",), ("m",), ("run", "m")])
def test_a_file_alone_is_run(cli, arguments):
    expected = cli("run", text=AR1 + "stoch_simul(order=1, irf=0);")
    assert "5.333333" in expected.out
    assert cli(*arguments) == expected


def test_a_quiet_run_says_what_it_did(cli):
    result = cli("run", text=SOLVED)
    assert (result.code, result.out) == (0, "") and "1 computing statement" in result.err


def test_printed_text_keeps_its_place_among_the_tables(cli):
    out = cli("run", text=AR1 + "disp('before')\nsteady;\ndisp('after')\n").out
    assert out.index("before") < out.index("Steady state") < out.index("after")


@pytest.mark.parametrize("flags", [["--csv"], ["--format", "json"], ["-o", "out/"]])
def test_printed_text_stays_out_of_other_formats(cli, flags):
    result = cli("run", *flags, text=AR1 + "steady;\ndisp('hello')\n")
    assert result.code == 0 and "hello" in result.err and "hello" not in result.out


@pytest.mark.parametrize("line", ["x = wavelet(3);", "x = ones(2)*ones(3);"])
def test_strict_fails_on_what_is_passed_over(cli, line):
    lenient = cli("run", text=f"{SOLVED}{line}\ndisp('went on')")
    assert lenient.code == 0 and "m.mod:5" in lenient.err and "went on" in lenient.out
    assert cli("run", "m", "--strict").code == 1


def test_strict_allows_statements_with_no_results(cli):
    assert cli("run", "--strict", text=SOLVED + "write_latex_dynamic_model; model_info; model_diagnostics;").code == 0


def test_a_result_never_rests_on_what_was_passed_over(cli):
    code = "set_param_value('rho', wavelet(3));\nstoch_simul(order=1);"
    result = cli("run", text=SOLVED + code)
    assert result.code == 1 and "`wavelet`" in result.err


def test_the_workspace_as_json(cli):
    found = workspace(cli, text=SOLVED + "s.grid = [1 2; NaN Inf]; s.name = 'text';")
    assert found["s"] == {"grid": [[1, 2], [None, None]], "name": "text"}
    assert found["y_e"] == [[2], [1], [0.5]]


def test_the_workspace_as_mat(cli):
    assert cli("run", "--workspace", "w.mat", text=SOLVED).code == 0
    assert loadmat("w.mat", simplify_cells=True)["oo_"]["irfs"]["y_e"] == close([2, 1, 0.5])
    assert cli("run", "m", "--workspace", "w.txt").code == 2


def test_plot_has_dynares_figure_and_the_codes(cli):
    assert "2 figures" in cli("run", text=DRAWN).err
    assert "Mine" in cli("run", "m", "--plot").out
    assert cli("run", "m", "--plot", "all.pdf").code == cli("run", "m", "--plot", "each/").code == 0
    assert len(re.findall(rb"/Type /Page\b", Path("all.pdf").read_bytes())) == 2
    assert [path.read_bytes()[:4] for path in Path("each").iterdir()] == [b"\x89PNG"] * 2


@pytest.fixture
def saving(cli):
    put("project/m.mod", SOLVED + SAVING)
    put("project/old.txt", "old")
    return contents("project")


def test_the_folder_is_left_as_it_was(cli, saving):
    assert workspace(cli, "project/m")["x"] == 7
    assert "--write" in cli("run", "project/m").err
    assert contents("project") == saving


def test_an_output_folder_collects_what_is_saved(cli, saving):
    assert cli("run", "project/m", "-o", "out/").code == 0
    assert Path("out/notes.txt").read_text() == "x is 7" and loadmat("out/kept.mat")["x"] == 7
    assert Path("out/01_stoch_simul_irf.csv").exists()
    assert contents("project") == saving


def test_write_changes_the_folder(cli, saving):
    assert cli("run", "project/m", "--write").code == 0
    assert {path.name for path in contents("project")} == {"m.mod", "kept.mat", "notes.txt"}
    assert Path("project/notes.txt").read_text() == "x is 7"


def test_write_stays_inside_the_folder(cli):
    put("beside.txt", "mine")
    put("project/main.m", "x = 1; save ../outside x\ndelete ../beside.txt")
    before = contents(".")
    assert "outside the folder" in cli("run", "project/main.m", "--write").err
    assert contents(".") == before


@pytest.mark.parametrize(
    "line", ["system('echo > made');", "!echo > made", "eval('unix(''echo > made'')');", "feval('dos', 'echo > made');"]
)
def test_there_is_no_shell(cli, line):
    put("main.m", line)
    result = cli("run", "main.m", "--write", "--strict")
    assert result.code == 1 and "never" in result.err and not Path("made").exists()


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("while true, x = x + 1; end", "steps"),
        ("while true, try, x = x + 1; catch, end, end", "steps"),
        ("f = @(g) g(g); f(f);", "nested"),
        ("x = zeros(1e5);", "elements"),
        ("for n = 1:30, disp(repmat('a', 1, 1000)); end", "characters"),
    ],
)
def test_a_limit_names_the_line_and_the_flag(cli, line, word):
    put("main.m", f"x = 1;\n{line}")
    result = cli("run", "main.m", "--limits", "0.001")
    assert result.code == 1 and all(part in result.err for part in ("main.m:2", word, "--limits"))


def test_limits_are_multiplied(cli):
    put("main.m", "total = 0;\nfor n = 1:5000, total = total + n; end")
    assert cli("run", "main.m", "--limits", "0.0001").code == 1
    assert workspace(cli, "main.m", "--limits", "0.01")["total"] == 5000 * 5001 / 2
