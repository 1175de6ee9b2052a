import csv
import io
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import AR1, LEDE, MODELS, close, source

RBC, NK = MODELS / "rbc.mod", MODELS / "new_keynesian.mod"
FORTY = "var {}; varexo e; model; {} end;".format(
    " ".join(f"a_long_name_{n}" for n in range(40)),
    " ".join(f"a_long_name_{n} = 0.5*a_long_name_{(n + 1) % 40}(-1) + {n}*e;" for n in range(40)),
)


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("solve", {"policy": "variable steady_state y(-1) e", "roots": "real imag modulus kind"}),
        ("check", {"summary": "verdict explosive needed degree unit_roots reason", "roots": "real imag modulus kind"}),
        (
            "steady",
            {"steady_state": "variable value", "parameters": "parameter value", "residuals": "equation line residual"},
        ),
        ("linearize", {"coefficients": "matrix equation variable value", "alpha2": "equation y", "beta": "equation e"}),
        ("irf", {"irf": "shock period y"}),
        (
            "moments",
            {
                "moments": "variable mean std variance",
                "autocorrelation": "variable 1 2 3 4 5",
                "variance_decomposition": "variable e",
            },
        ),
    ],
)
def test_tables_and_columns(cli, command, columns):
    tables = cli(command, "--format", "json", text=AR1).tables
    assert next(iter(tables)) == next(iter(columns))
    assert {name: " ".join(tables[name][0]) for name in columns} == columns
    assert cli(command, "--csv", text=AR1).out.split("\n")[0] == next(iter(columns.values())).replace(" ", ",")


def test_solve_leads_with_the_verdict_and_hides_noise(cli):
    out = cli("solve", RBC).out
    assert out.startswith("The model has a unique stable solution")
    assert out.split("\n")[-2].split() == ["a", "1.000000", "0", "0.950000", "1.000000"]


def test_a_small_variable_is_not_shown_as_zero(cli):
    assert (
        "5.000e-10"
        in cli("irf", "--periods", 2, text="var y s; varexo e; model; y = .5*y(-1) + e; s = y/1e9; end;").out
    )


@pytest.mark.parametrize("command", ["solve", "irf", "moments", "check", "linearize", "steady"])
def test_wide_tables_fit_and_lose_nothing(cli, command):
    out = cli(command, text=FORTY).out
    assert max(map(len, out.split("\n"))) <= 80
    assert command == "check" or all(f"a_long_name_{n}" in out for n in range(40))


def test_csv_round_trips_and_json_has_real_types(cli):
    rows = list(csv.DictReader(io.StringIO(cli("irf", RBC, "--csv").out)))
    assert [float(row["k"]) for row in rows] == [row["k"] for row in cli("irf", RBC, "--format", "json").tables["irf"]]
    tables = cli("check", RBC, "--format", "json").tables
    assert tables["summary"][0]["explosive"] == 2
    assert tables["roots"][-1] == {"real": None, "imag": 0, "modulus": None, "kind": "infinite"}


def test_a_missing_value_is_an_empty_cell(cli):
    assert cli("moments", "--csv", "--set", "rho=1", text=AR1).out.split("\n")[1] == "y,,,"


def test_a_key_column_gives_way_to_the_model(cli):
    assert cli("irf", "--csv", text="var shock; varexo e; model; shock = e; end;").out.startswith(
        "shock_,period,shock\n"
    )


def test_the_file_sets_defaults_and_flags_override_them(cli):
    text = source("new_keynesian").replace("(irf=12)", "(irf=2, irf_shocks=(e_v)) y pi")

    def shape(*flags):
        rows = cli("irf", "--format", "json", *flags, text=text).tables["irf"]
        return len(rows), rows[0]["shock"], list(rows[0])[2:]

    assert shape() == (2, "e_v", ["pi", "y"])
    assert shape("--all") == (4, "e_u", ["pi", "y", "i", "u", "v"])
    assert shape("--var", "v,i", "--shock", "e_u", "--periods", 3) == (3, "e_u", ["i", "v"])


@pytest.mark.parametrize(
    ("flags", "path"),
    [
        ([], [2, 1]),
        (["--size", 3], [3, 1.5]),
        (["--cumulative"], [2, 3]),
        (["--std", "e=4", "--set", "rho=0.25"], [4, 1]),
    ],
)
def test_irf_options(cli, flags, path):
    assert [row["y"] for row in cli("irf", "--periods", 2, "--format", "json", *flags, text=AR1).tables["irf"]] == path


def test_log_leaves_the_rest_in_levels(cli):
    result = cli(
        "solve", "--log", "--format", "json", text="var y z; varexo e; model; y = 4 + e; z = 0.3 - 0.1*3 + e; end;"
    )
    assert [row["e"] for row in result.tables["policy"]] == close([0.25, 1])
    assert "left in levels" in result.err


def test_quiet_drops_notes(cli):
    text = "var y; varexo e; model; y = e; end;"
    assert "unit shocks" in cli("irf", text=text).err
    assert cli("irf", "-q", text=text).err == ""


@pytest.mark.parametrize(
    ("equations", "code"), [("y = 2*y(+1); x = e;", 4), ("y = 2*y(-1); x = e;", 5), ("y = x + e; x = y - e;", 6)]
)
def test_exit_codes_follow_the_verdict(cli, equations, code):
    text = f"var y x; varexo e; model; {equations} end;"
    codes = [cli(command, text=text).code for command in ("solve", "irf", "moments", "check", "steady", "linearize")]
    assert codes == [code] * 4 + [0, 0]
    assert cli("check", "--csv", text=text).out.startswith("verdict,")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "bta=1"], "did you mean `beta`"),
        (["--var", "pii"], "did you mean `pi`"),
        (["--shock", "eu"], "did you mean `e_u`"),
        (["--table", "polcy"], "did you mean `policy`"),
        (["--set", "beta=x"], "with a number"),
        (["--std", "e_u=-1"], "cannot have"),
        (["-o", "out.docx"], "cannot tell a format"),
    ],
)
def test_wrong_command_lines(cli, flags, message):
    result = cli("solve", NK, *flags)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_output_files(cli, tmp_path):
    for name, opening in [("a.csv", "variable,"), ("a.json", "{"), ("a.tex", "%"), ("a.md", "The model")]:
        assert cli("solve", RBC, "-o", name).out == ""
        assert (tmp_path / name).read_text().startswith(opening)
    cli("solve", RBC, "-o", "all/")
    assert sorted(os.listdir("all")) == ["policy.csv", "roots.csv", "summary.csv"]


def test_a_failed_run_leaves_the_output_as_it_was(cli, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    assert cli("irf", "--set", "rho=2", "-o", "out.csv", text=AR1).code == 5
    assert cli("irf", "-o", "m.mod", text=AR1).code == 2
    assert "cannot write" in cli("irf", "-o", "no/such.csv", text=AR1).err
    assert (tmp_path / "out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["m.mod", "out.csv"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*LEDE, "irf", RBC], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "error: cannot write the result: no space left on device\n")


@pytest.mark.skipif(sys.platform == "win32", reason="SIGTERM cannot be caught there")
def test_an_interrupt_leaves_the_output_as_it_was(tmp_path):
    (tmp_path / "out.txt").write_text("old")
    command = [*LEDE, "irf", RBC, "--periods", "500000", "-o", tmp_path / "out.txt"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while len(os.listdir(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert (process.stderr.read().strip(), process.wait()) == ("interrupted", 130)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_standard_input_and_a_closed_pipe():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*LEDE, "irf", "-", "--csv", "--periods", "100000"], text=True, **pipes) as process:
        process.stdin.write(AR1)
        process.stdin.close()
        assert process.stdout.readline() == "shock,period,y\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lede_cli", "--help"], capture_output=True, text=True
    )
    assert "solve" in done.stdout
    assert not [name for name in ("numpy", "scipy", "sympy", "lark") if f" {name}\n" in done.stderr]


def test_an_example_names_its_data(cli, tmp_path):
    assert "`lede example nk_simulated.csv -o" in cli("example", "nk_estimated", "-o", tmp_path / "m.mod").err
    assert not cli("example", "rbc", "-o", tmp_path / "m.mod").err


def test_example(cli):
    assert cli("example", "rbc").out == RBC.read_text()
    assert all(len(line) <= 80 for line in cli("example").out.split("\n"))
    assert "did you mean `rbc`" in cli("example", "rcb").err
