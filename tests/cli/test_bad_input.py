"""Limits, hostile text, and random damage: each ends in a result or in one of our errors."""

import re

import pytest
from helpers import AR1, close, failure, model, source
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede


def equation(right):
    return f"var y; varexo e; model; y = {right}; end;"


def test_large_input_within_the_limits():
    assert model(equation("+".join(["e"] * 5000))).solve().B[0, 0] == 5000
    assert model(equation("(1*" * 200 + "e" + ")" * 200)).solve().B[0, 0] == 1
    doubling = "".join(f"#a{n + 1} = a{n} + a{n};" for n in range(300))
    assert model(f"var y; varexo e; model; #a0 = e; {doubling} y = a300; end;").solve().B[0, 0] == close(2.0**300)


@pytest.mark.parametrize(
    "text",
    [
        equation("(" * 5000 + "e" + ")" * 5000),
        equation("-" * 20000 + "e"),
        equation("y(-1001)"),
        "var " + " ".join(f"y{n}" for n in range(20000)) + ";",
        "@#define a = 1:1e12",
        '@#define s = "ab"\n@#for i in 1:100\n@#define s = s + s\n@#endfor',
        "@#define f(x) = f(x)\n@{f(1)}",
        AR1 + "while 1\nend",
    ],
    ids=lambda text: text[-30:],
)
@pytest.mark.slow
def test_past_a_limit(text):
    assert "limit" in failure(text, lede.LimitError)


def test_an_array_past_the_limit():
    assert "past the limit" in failure(AR1 + "z = zeros(1e5);\nrho = z(1);")
    assert close(0.49) == model(AR1 + "z = zeros(70);\nfor i = 1:4900\nz(i) = 1e-4;\nend\nrho = sum(sum(z));").solve().A


def test_too_many_cells(cli):
    assert "the limit is" in cli("irf", "--periods", 10**9, text=AR1).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"", "is empty"),
        (b"\x7fELF\x02\x01\x00\x00\xff" * 9, "binary file"),
        (b'@#include "m.mod"', "cycle"),
        (AR1.replace("0.5", "9^9^9^9"), "chain of powers"),
        (equation("9^(9^(9^9))*e"), "infinite"),
    ],
)
def test_files_that_make_no_sense(cli, text, message):
    result = cli("solve", text=text)
    assert result.code in (1, 3)
    assert message in result.err
    assert result.err.count("error:") == 1


def test_a_folder_or_a_missing_file(cli):
    assert cli("solve", ".") == (1, "", "error: cannot read .: it is a folder\n")
    assert cli("solve", "no.mod") == (1, "", "error: cannot read no.mod: no such file or directory\n")


def test_a_tag_stays_text(cli):
    text = AR1.replace("model;", "model; [name='=cmd|[red]\x1b[2J\\input{x}_$,*']")
    shown = {form: cli("linearize", "--format", form, text=text).out for form in ("table", "csv", "latex", "markdown")}
    assert not any("\x1b" in out for out in shown.values())
    assert "=cmd|[red]?[2J" in shown["table"]
    assert ",\"'=cmd" in shown["csv"]
    assert r"\textbackslash{}input\{x\}\_\$" in shown["latex"]
    assert r"=cmd\|\[red\]" in shown["markdown"]
    assert "\x1b" not in cli("solve", "\x1b[2J.mod").err


SCRIPTED = """@#define names = ["a", "b"]
@#for n in names when n != "c"
var y_@{n}; varexo e_@{n}; parameters r_@{n};
@#endfor
v = [0.5 0.25]; s.k = 2;
for k = 1:s.k
  if v(k) > 0.3, w = v(k)'; else w = max(v)/4; end
end
r_a = w; set_param_value('r_b', v(end));
model;
@#for n in names
y_@{n} = r_@{n}*y_@{n}(-1) + e_@{n};
@#endfor
end;
shocks; var e_a = 1; var e_b = 2; corr e_a, e_b = 0.5; end;
"""
SEEDS = [
    re.findall(r"\w+|\s+|.", text)
    for text in (SCRIPTED, *map(source, ("brock_mirman", "new_keynesian", "growth_market", "growth_markov")))
]
INSERTS = [*";()[]{}=,'\"$#@^*/-+.:%\n", "", "end;", "0", "1e400", "(+1)", "(-2)", "@#", "@{", "/*", "log", "if ", "é"]


@settings(max_examples=150)
@given(st.sampled_from(SEEDS), st.randoms(use_true_random=True))
@pytest.mark.slow
def test_mutants(tokens, draw):
    tokens = list(tokens)
    for _ in range(draw.randint(1, 3)):
        tokens[draw.randrange(len(tokens))] = draw.choice(draw.choice([INSERTS, tokens]))
    try:
        assert model("".join(tokens)).solve().moments().report().tables[0].rows()
    except lede.LedeError as error:
        assert error.exit_code in (1, 3, 4, 5, 6)
        assert not re.search(r"__ANON|RPAR|LPAR|SEMICOLON", str(error))
