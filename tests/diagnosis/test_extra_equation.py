"""With one equation too many, the caret is on the likeliest extra one, or nowhere."""

import pytest
from helpers import model

import lede_cli as lede

GROWTH = """var c k z; varexo e; model;
1/c = 0.96/c(+1)*(0.3*exp(z(+1))*k^(-0.7) + 0.9);
{}
c + k = exp(z)*k(-1)^0.3 + 0.9*k(-1);
z = 0.9*z(-1) + e; end;"""


@pytest.mark.parametrize(
    ("extra", "line", "words"),
    [
        ("c = 0.8*k;", 3, "`c` is on the left of lines 2 and 3"),
        ("c = 0.8*k(-1) + 0.1*c(-1);", 3, "`c` is on the left of lines 2 and 3"),
        ("c+k = 1;", 3, "on the left of lines 3 and 4"),
        ("k = 3;", 3, "line 3 fixes a value"),
        ("c/k = 1/3;", 3, "line 3 fixes a value"),
        ("c*k = exp(z);", None, "one of those on lines 2, 3, 4 and 5"),
    ],
)
def test_the_extra_equation(extra, line, words):
    with pytest.raises(lede.ModelError) as caught:
        model(GROWTH.format(extra)).solve()
    assert (caught.value.place and caught.value.place.line) == line and words in caught.value.details[0]
