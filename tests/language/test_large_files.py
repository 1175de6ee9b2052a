import pytest
from helpers import AR1, model
from hypothesis import given
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli import limits
from lede_cli.language import bulk
from lede_cli.language.reader import read
from lede_cli.language.source import Source

FILLERS = {
    "assignments": "rho = 0.5;\n" * 300,
    "one line": "rho=0.5;" * 300,
    "initval": "initval;\n" + "y = 0;\n" * 300 + "end;",
    "matlab": "x = 2*3;\n" * 300,
    "one sum": "rho = 0.5" + "+0" * 600 + ";",
    "macros": "@#for i in 1:300\nrho = 0.5;\n@#endfor\n",
}


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(limits, "SOURCE_TOKENS", 1000)
    monkeypatch.setattr(limits, "NAMES", 100)


@pytest.mark.parametrize("filler", FILLERS.values(), ids=FILLERS)
def test_too_much_code_is_refused_unless_it_is_never_read(low_limits, filler):
    with pytest.raises(lede.LimitError, match="names, numbers and signs than the limit of 1,000"):
        model(AR1 + filler, cache=False)
    assert model(f"{AR1}stoch_simul;\n{filler}", cache=False).solve().A[0, 0] == 0.5


def test_comments_do_not_count(low_limits):
    words = "a = 1; " * 1000
    assert model(f"{AR1}// {words}\n% {words}\nrho = /* {words} */ 0.25;", cache=False).solve().A[0, 0] == 0.25


def test_too_many_names(low_limits):
    with pytest.raises(lede.LimitError, match="more names than the limit of 100"):
        model(f"{AR1}parameters {' '.join(f'p{n}' for n in range(100))};", cache=False)


def statements(text):
    """As text, since nodes of different kinds compare equal if their fields do."""
    return repr(read(Source("m.mod", text), frozenset(), True, lambda note: None))


NUMBERS = st.sampled_from(["1", "-2.5", ".5", "3.", "1e-3", "-4E2", "+1", "- 1", "1d2", "1.2.3", "2i", "a", "1-1", ""])
SEPARATORS = st.sampled_from([" ", ",", ", ", ";", "\n", " ; ", ";\n", ",,", " ,;", " % c\n", " ...\n"])


@given(st.lists(st.tuples(NUMBERS, SEPARATORS), max_size=4), NUMBERS)
def test_short_cuts_agree_with_the_grammars(elements, last):
    inside = "".join(number + separator for number, separator in elements) + last
    text = f"var y; parameters a;\na = {last};\ninitval; y={last} ; end;\nX = [{inside}];"
    quick = statements(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bulk, "plain_assignment", lambda *_: None)
        assert statements(text) == quick


def test_short_cuts_are_taken():
    assert bulk.plain_assignment("a = -2.5;", 0, 9).value.operand.value == 2.5
