import pytest

MODEL = "var x y; varexo e U; model; x = e; y = U; end;"
CLEAN = "period,x,y\n1,0.5,-1.0\n2,0.0,0.002\n"


def simulated(cli, tmp_path, data, command="simulate", *flags):
    (tmp_path / "s.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return cli(command, "--shocks", "s.csv", "--csv", *flags, text=MODEL)


@pytest.mark.parametrize(
    "data",
    [
        "e,U\n0.5,-1\n0,2e-3",
        "\ufeffe,U\r\n0.5,-1\r\n0,0.002\r\n",
        "e\tU\n0.5\t-1\n0\t0.002\n".encode("utf-16"),
        "sep=;\ne;U\n0,5;-1\n0;0,002\n",
        'e,U\n"0,5",-1\n0,"0,002"\n',
        "  e     U\n 0.5   −1\n 0   0.002\n",
        "Shocks to e, run 3\n,,\n\nE , u,\n0.5, -1,\n,,\n0,0.002,\n\n",
        "period,U,e\n1,-1,0.5\n2,0.002,0\n",
        "Date,e,U\n2020-01-01,0.5,-1\n2020-04-01,0,0.002\n",
        ",e,U\n0,0.5,-1\n1,0,0.002\n",
        "time,e,U\n1999,0.5,-1\n2000,0,0.002\n",
    ],
)
def test_each_gives_the_clean_result(cli, tmp_path, data):
    assert simulated(cli, tmp_path, data) == (0, CLEAN, "")


def test_a_period_column_places_the_rows(cli, tmp_path):
    out = simulated(cli, tmp_path, "period,e\n2,7\n", "path", "--periods", 3).out
    assert out == "period,x,y\n0,0.0,0.0\n1,0.0,0.0\n2,7.0,0.0\n3,0.0,0.0\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("e,Uu\n1,2\n", "s.csv:1:3: the column `Uu` is not a shock; did you mean `U`?"),
        ("e,U\n1,2\n3,n/a\n", "s.csv:3:3: expected a number for `U`, but found `n/a`"),
        ("e,U\n,2\n", "an empty cell"),
        ("e,U\n1,2,3\n", "this row has 3 cells"),
        ("e\tU\n1,234\t0\n", "decimals or thousands"),
        ("e,E\n1,2\n", "two columns for `e`"),
        ("date,e\n2021Q1,1\n2020Q4,2\n", "run backwards"),
        ("date,e\n03/01/2020,1\n01/01/2020,2\n", "run backwards"),
        ("period,e\n2,1\n2,1\n", "must rise"),
        ("1,2\n3,4\n", "is not a shock"),
    ],
)
def test_faults_are_named(cli, tmp_path, data, message):
    result = simulated(cli, tmp_path, data)
    assert (result.code, result.out) == (1, "")
    assert message in result.err
