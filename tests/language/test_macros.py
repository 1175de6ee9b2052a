import pytest
from helpers import failure, model, value_after

import lede_cli as lede


def expanded(text, **options):
    return lede.expand("m.mod", text=text, **options).strip()


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("7/2", "3.5"),
        ("4/2", "2"),
        ("1/3", "0.333333333333333"),
        ("1:2:6", "[1, 3, 5]"),
        ("3:1", "[]"),
        ('["a","b"]-["a"]', "[b]"),
        ("[1,2]|[2,3]&[3]", "[1, 2, 3]"),
        ("true==1", "false"),
        ('"ab"+"}"', "ab}"),
        ('"abcd"[2:3]', "bc"),
        ("2 in [1,2] && !defined(q)", "true"),
        ("[i in 1:5 when mod(i,2)==0]", "[2, 4]"),
        ("[(j,i+1) for (i,j) in (1:2)^2 when i<j]", "[(2, 2)]"),
        ('(real) "1" + sum([1,2]) + length("ab")', "6"),
        ('(string) (3+4) + "x"', "7x"),
        ("isempty([]) && isreal(-2^2)", "true"),
    ],
)
def test_expressions(expression, text):
    assert expanded(f"@{{{expression}}}") == text


def test_directives():
    text = """@#define flag
        @#define f(x) = x + \\\\
            offset // a function sees the variables of its call
        @#define offset = 10
        @#for (name, n) in [("a", 1), ("b", 2), ("c", 3)] when n != 2
          @# if n == 1
            @{name}@{f(n)}
          @#elseif flag
            @{name}
          @#else
            never
          @#endif
        @#endfor
        @#ifndef n
          never
        @#endif
        // @#define offset = 0
        @{offset}"""
    assert expanded(text).split() == ["a11", "c", "//", "@#define", "offset", "=", "0", "10"]


def test_substitution_is_textual():
    assert value_after("@#define m = -2\na = @{m}^2;") == -4


def test_command_line_beats_the_first_line():
    text = '// --+ options: nostrict -Dx=2 -Ds="a b" +--\n@{x}@{s}'
    assert expanded(text).endswith("2a b")
    assert expanded(text, defines={"x": "[1]", "s": "plain"}).endswith("[1]plain")


def test_includes_as_windows_finds_them(tmp_path):
    (tmp_path / "Parts é").mkdir()
    (tmp_path / "Parts é" / "Values.MOD").write_text("a = 3;")
    name = tmp_path / "my model.DYN"
    assert value_after('@#include "parts é\\values.mod"', name=name) == 3
    assert value_after('@#includepath "Parts é"\n@#include "Values.MOD"', name=name) == 3
    assert value_after('@#include "Values.MOD"', include_dirs=[tmp_path / "Parts é"]) == 3


def test_an_error_points_at_what_the_user_wrote(tmp_path):
    (tmp_path / "part.inc").write_text('// equations\n@#for c in ["home"]\ny_@{c} = typo;\n@#endfor\n')
    with pytest.raises(lede.ModelError) as caught:
        model('var y_home;\nmodel;\n@#include "part.inc"\nend;', tmp_path / "m.mod")
    assert caught.value.place == (str(tmp_path / "part.inc"), 3, 10, "y_@{c} = typo;")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// @{unknown}", "m.mod:1:4: the macro variable `unknown` is not defined"),
        ('@#if "a"\n@#endif', "must be a boolean or a number"),
        ("@#define a = 1;", "takes no `;`"),
        ("@#define a = 'x'", "double quotes"),
        ("@#if 1\n", "never closed"),
        ("@#endfor", "has no `@#for`"),
        ("@#defne a = 1", "did you mean `define`"),
        ('\n@#error "stop " + "here"', "m.mod:2:1: stop here"),
        ('@#include "absent.mod"', "cannot find the included file"),
        ("@{[1][2]}", "not between 1 and 1"),
    ],
)
def test_errors(text, message):
    assert message in failure(text)


def test_echo(cli):
    assert cli("expand", "-Dn=2", text='@#echo "n is " + (string) n\nx@{n}') == (0, "x2\n", "note: m.mod:1:1: n is 2\n")
