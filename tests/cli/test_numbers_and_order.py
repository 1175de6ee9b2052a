"""Arithmetic wherever a number is asked for, and the order of --var."""

import re

import pytest
from helpers import AR1, MODELS, example

import lede_cli as lede

RBC = MODELS / "rbc.mod"


@pytest.mark.parametrize(
    "line",
    [
        "irf --set rho={}",
        "irf --std e={}",
        "irf --size {}",
        "forecast --from y={}",
        "forecast --level {}",
        "sweep --grid rho=0:{}:3",
        "moments --filter hp={}",
        "steady --limits {}",
    ],
)
def test_a_fraction_is_its_value(cli, line):
    typed, plain = (cli(*line.format(text).split(), "--csv", text=AR1) for text in ("(1+1)/sqrt(3^2)", 2 / 3))
    assert (typed.code, typed.out) == (0, plain.out)


@pytest.mark.parametrize(
    "text", ["1/0", "5%", "1//2", "2/", "rho", "1<2", "log(-1)", "max(1)", "a.b", "open(1)", "(" * 900]
)
def test_what_is_not_arithmetic_is_refused(cli, text):
    assert cli("irf", "--set", f"rho={text}", text=AR1).code == 2
    assert cli("irf", "--size", text, text=AR1).code == 2


@pytest.mark.parametrize(
    "line",
    [
        "steady",
        "solve",
        "irf",
        "irf --plot",
        "irf --vary rho=0.5 --format markdown",
        "moments --table covariance",
        "moments --table autocovariance --lags 0",
        "simulate --plot",
        "forecast",
        "forecast --vary rho=0.5 --periods 1",
        "statespace --table G",
        "run",
        "run --table 01_stoch_simul_policy",
    ],
)
def test_people_get_the_order_typed(cli, line):
    command, *flags = line.split()
    result = cli(command, RBC, *flags, "--var", "w,y,n")
    assert list(dict.fromkeys(re.findall(r"\b[wyn]\b", result.out))) == ["w", "y", "n"], result.err


def test_programs_get_the_order_of_declaration(cli, tmp_path):
    assert cli("irf", RBC, "--var", "w,y", "--csv").out.startswith("shock,period,y,w\n")
    assert [
        row["variable"] for row in cli("steady", RBC, "--var", "w,y", "--format", "json").tables["steady_state"]
    ] == ["y", "w"]
    cli("irf", RBC, "--var", "w,y", "-o", "out/")
    assert (tmp_path / "out" / "irf.csv").read_text().startswith("shock,period,y,w\n")


def test_numbers_move_with_their_names():
    report = example("rbc").solve().moments(2, variables=["y", "n", "w"]).report()

    def cells(table):
        keys = len(table.keys)
        return {
            (*row[:keys], name): repr(value) for row in table.rows() for name, value in zip(table.values, row[keys:])
        }

    ordered = lede.in_order(report, ["w", "y", "n"])
    assert list(map(cells, ordered.tables)) == list(map(cells, report.tables))
    assert ordered.tables[1].values == [row[0] for row in ordered.tables[1].rows()] == ["w", "y", "n"]
