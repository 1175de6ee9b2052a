import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lede_cli.data.shock_files import read_shocks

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
        "Shocks to e, run 3\n,,\n\nE , u,\n0.5, -1,\n0,0.002,\n,,\n\n",
        "e,U\n\n0.5,-1\n\n0,0.002\n",
        "```csv\ne,U\n0.5,-1\n0,0.002\n```\n",
        "t,e,U\n1,0.5,-1\n,,\n2,0,0.002\n",
        "Période;e;U\n1;0,5;-1\n2;0;0,002\n".encode("cp1252"),
        "observation_date,e,U\n2020-01-01,0.5,-1\n2020-04-01,0,0.002\n",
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
        ("period,e\n8:5,1\n", "must rise"),
        ("period,e\n1:4,1\n4,2\n", "s.csv:3:1: periods must rise"),
        ("period,e\n1:999999999,1\n", "at most 1,000,000"),
        ("period,e\n1,1\n5 or 6,1\n9,1\n", "s.csv:3:1: expected a period or a range such as 5:8, but found `5 or 6`"),
        ("date,e\n2020Q1:2020Q4,1\n", "is a range of dates"),
        ("date,e\n2020Q1,1\n2020Q3,1\n2020Q2,1\n", "s.csv:4:1: `2020Q2` follows `2020Q3`"),
        ("date,e\n2020Q1,1\n2020Q1,1\n2020Q2,1\n", "one row for each"),
        ("date,e\n2020Q1,1\n2020Q2,1\nYhteensä,2\n", "s.csv:4:1: expected a period or a date, but found `Yhteensä`"),
        ("quarter,e\n3,1\n2,1\n1,1\n", "run backwards"),
        ("jakso,e\n1,1\n4,1\n", "If it holds the periods, call it `period`"),
        ("e,rate\n1,5%\n", "`rate` is not a shock"),
        ("e,Uu\n1,n/a\n1,n/a\n1,2\n", "did you mean `U`"),
        ("date,e\nTotal,1\n", "with numbers below it"),
    ],
)
def test_faults_are_named(cli, tmp_path, data, message):
    result = simulated(cli, tmp_path, data)
    assert (result.code, result.out) == (1, "")
    assert message in result.err


def read(folder, text):
    """The values of `e` by period, and what was said."""
    (folder / "s.csv").write_bytes(text.encode())
    notes = []
    series = read_shocks(folder / "s.csv", ["e"], notes.append)
    return dict(zip(series.periods, series.columns["e"], strict=True)), notes


def periods_of(folder, heading, labels):
    values, notes = read(folder, f"{heading};e\n" + "".join(f"{label};7\n" for label in labels))
    return list(values), " ".join(note.message for note in notes if note.warning)


@pytest.mark.parametrize("command", ["simulate", "path"])
@pytest.mark.parametrize("span", ["2:4", "2-4", "2 to 4", "2..4"])
def test_a_range_holds_its_value(cli, tmp_path, command, span):
    result = simulated(cli, tmp_path, f"period,e,U\n{span},7,0\n6,1,0\n", command, "--periods", 6)
    assert [float(line.split(",")[1]) for line in result.out.split()[-6:]] == [0, 7, 7, 7, 0, 1]
    assert not result.err


@pytest.mark.parametrize(
    ("heading", "labels", "periods", "warning"),
    [
        ("quarter", "1|4", [1, 4], "3 quarters after"),
        ("quarter", "1|5|9", [1, 5, 9], "gap is kept"),
        ("quarter", "1|2|3|4|1|2", [1, 2, 3, 4, 5, 6], ""),
        ("quarter", "3|4|2", [1, 2, 4], "the first row, `3`, is taken as period 1"),
        ("quarter", "2:3|5", [2, 3, 5], ""),
        ("Quartal", "Q1|Q3", [1, 3], "gap is kept"),
        ("month", "Nov|Dec|Feb", [1, 2, 4], "2 months after"),
        ("year", "2020|2021|2024", [1, 2, 5], "3 years after"),
        ("year", "2020|2025|2030", [1, 2, 3], "each row is taken as one period"),
        ("year", "2020|2020|2021|2021", [1, 2, 3, 4], "each row is taken as one period"),
        ("year;quarter", "2020;3|2020;4|2021;1", [1, 2, 3], ""),
        ("year;quarter", "2020;Q3|;Q4|2022;Q1", [1, 2, 7], "5 quarters after"),
        ("year;month", "2020;11|2020;12|2021;2", [1, 2, 4], "2 months after"),
        ("year;date", "2020;2020Q1|2020;2020Q2", [1, 2], ""),
        ("date;period", "2020Q1;3|2020Q2;4", [3, 4], ""),
        (";date", "0;2020Q1|1;2020Q3", [1, 3], "gap is kept"),
        ("date", "2020Q1|2020Q4", [1, 4], "3 quarters after"),
        ("date", "2020-01-01|2020-10-01", [1, 4], "3 quarters after"),
        ("date", "2020-12-31|2021-12-31|2022-12-30", [1, 2, 3], ""),
        ("date", "2020-12-31|2021-12-31", [1, 2], "each row is taken as one period"),
        ("date", "2020:03|2020:04|2021:01", [1, 2, 3], ""),
        ("date", "2020H2|2021H1|2022H1", [1, 2, 4], "2 half-years after"),
        ("date", "2020W52|2020W53|2021W01", [1, 2, 3], ""),
        ("date", "2024-01-05|2024-01-12|2024-01-26", [1, 2, 4], "2 weeks after"),
        ("date", "2024-01-04|2024-01-05|2024-01-08", [1, 2, 3], ""),
        ("date", "2024-01-31|2024-03-20|2024-05-02", [1, 2, 3], "each row is taken as one period"),
        ("date", "janv. 2020|févr. 2020|août 2020", [1, 2, 8], "6 months after"),
        ("date", "spring 2020|autumn 2020", [1, 2], "`spring 2020` is not a period or a date"),
        ("date", "before|after", [1, 2], ""),
        ("period", "t1|t4", [1, 4], "gap is kept"),
        ("period", "1500", [1], "is taken as period 1"),
        ("period", "1|1500", [1, 1500], ""),
        ("time", "0|0.25|0.5", [1, 2, 3], "each row is taken as one period"),
        ("date", "2020.09|2020.1|2020.11", [1, 2, 3], ""),
        ("date", "2020.9|2020.10|2020.11", [1, 2, 3], ""),
        ("obs", "202011|202012|202101", [1, 2, 3], ""),
        ("year", "98|99|00", [1, 2, 3], "each row is taken as one period"),
        ("time", "10:00|11:00", [1, 2], "each row is taken as one period"),
        ("period", "impact|1|2", [1, 2, 3], "each row is taken as one period"),
        ("obs", "101|102", [1, 2], ""),
        ("index", "2|0|1", [1, 2, 3], "each row is taken as one period"),
    ],
)
def test_labels_place_the_rows(tmp_path, heading, labels, periods, warning):
    found, said = periods_of(tmp_path, heading, labels.split("|"))
    assert found == periods
    assert warning in said if warning else not said


def quarter(day):
    return (day.month + 2) // 3


def quarter_end(day):
    return (day + datetime.timedelta(95)).replace(day=1) - datetime.timedelta(1)


SPELLINGS = [
    *(
        lambda day, form=form: day.strftime(form.replace("#", str(quarter(day))))
        for form in (
            "%YQ#|%Y-q#|Q# %Y|#Q%y|%Y:#|%Y.#|T# %Y|%Y#|%Y-%m-%d|%Y-%m-%d 00:00:00|%Y-%m-%dT00:00:00Z|%Y%m%d|"
            "%d/%m/%Y|%m/%d/%Y|%d.%m.%y|%Y-%m|%YM%m|%Y%m|%m/%Y|%b-%y|%B %Y|%d-%b-%Y|%B %d, %Y"
        ).split("|")
    ),
    lambda day: str(day.year + (quarter(day) - 1) / 4),
    lambda day: f"{day.year}:{['I', 'II', 'III', 'IV'][quarter(day) - 1]}",
    lambda day: quarter_end(day).strftime("%d/%m/%Y"),
    lambda day: str((day - datetime.date(1899, 12, 30)).days),
]


@pytest.mark.parametrize("spelt", SPELLINGS)
@settings(max_examples=15)
@given(start=st.integers(4 * 1985, 4 * 2030), steps=st.lists(st.integers(1, 6), max_size=5))
def test_quarters_keep_their_distance_in_every_spelling(tmp_path, spelt, start, steps):
    periods = [1, 2, 3]
    for step in steps:
        periods.append(periods[-1] + step)
    days = [datetime.date((start + period) // 4, (start + period) % 4 * 3 + 1, 1) for period in periods]
    found, said = periods_of(tmp_path, "date", map(spelt, days))
    assert found == periods
    assert bool(said) == (max(steps, default=1) > 1)


@pytest.mark.parametrize(
    ("text", "message", "is_warning"),
    [
        ("date,e\n2020-01-01,1\n2020-04-01,2\nTotal,3\n", "s.csv:4:1: left out the row `Total`", True),
        ("period,e\n1,1\n2,2\nMoyenne,1.5\nStd. dev.,0.7\n", "left out the row `Moyenne`", True),
        ("year,quarter,e\n2020,4,1\n2020,total,1\n2021,1,2\n", "s.csv:3:6: left out the row `total`", True),
        ("e,what\n1,\n2,\n3,sum\n", "left out the row `sum`", True),
        ("period,e\n1,1\n2,2\n,3\n", "has no label and is the total", True),
        ("period,e\n1,1\n2,2\n,1.5\n", "has no label and is the mean", True),
        ("e\n1\n\n2\n", "s.csv:3:1: this empty row is not counted", True),
        ("e,note\n,\n1,\n2,\n", "s.csv:2:1: this empty row", True),
        ("period,e,remarks\n1,1,rate rise\n2,2,total\n", "s.csv:1:10: passed over the column `remarks`", False),
        ('e,why\n1,"two\n\n""lines"""\n2,"x"\n', "passed over the column `why`", False),
        ('e,why\n1,"stray\n2,a "word" more\n', "passed over the column `why`", False),
        ("period,e\n1,1\n2,2\n\nSource: own guess\n", "s.csv:5:1: passed over this line", False),
    ],
)
def test_what_is_left_out_is_named(tmp_path, text, message, is_warning):
    values, notes = read(tmp_path, text)
    assert values == {1: 1, 2: 2}
    assert [note.warning for note in notes if message in str(note)] == [is_warning]


def test_a_total_without_any_labels_is_kept_with_a_warning(tmp_path):
    values, notes = read(tmp_path, "e\n1\n2\n4\n7\n")
    assert values == {1: 1, 2: 2, 3: 4, 4: 7}
    assert "is the total of those above" in notes[0].message
