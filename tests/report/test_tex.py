import math
import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp
from helpers import MODELS, close, model
from hypothesis import given, settings
from hypothesis import strategies as st

import lede_cli as lede
from lede_cli.model.functions import add, invert, multiply, negate, primitive
from lede_cli.model.latex import latex_text, model_equations
from lede_cli.model.symbols import Symbols
from lede_cli.report.table import Report, matrix_table, record_table
from lede_cli.report.tex_math import math_lines, math_width
from lede_cli.report.tex_text import escaped, text_lines, text_width

VALUES = {"a": 0.7, "b": 1.3, "c": 2.1}
SUM = " + ".join(f"{n}*rho^{n}*y(-1)*exp(e)" for n in range(2, 22))
NAME = "a long name, é α 中 100% " * 6
LONG = f"""var y; varexo e; parameters rho; rho = 0.1;
model; [name='{NAME}'] y = ({SUM})/(9 + sqrt(1 + {SUM})) + log(1 + {SUM})*rho^({SUM}); end;"""


def value_of(tex):
    """Reads the formula as a person would, by turning it into Python."""
    tex = re.sub(r"\\(left|right|bigl|bigr|big|,)", "", tex.replace(r"\mathbin{\hat{}}", "^").replace("{}", ""))
    tex = re.sub(r"\\(times|cdot)", "*", tex)
    while "{" in tex:
        tex = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", tex)
        tex = re.sub(r"(?<!frac)(?<!\})\{([^{}]*)\}", r"(\1)", tex)
    tex = re.sub(r"(?<=[abc\d)])\s*(?=[abc(\\])", "*", tex.replace(r"\sqrt", r"\R").replace(r"\exp", r"\E"))
    return eval(tex.replace("\\", "").replace("^", "**"), {**VALUES, "R": math.sqrt, "E": math.exp})


def _grown(parts):
    """Each stays positive, so that it can be a base or a divisor."""
    return st.one_of(
        st.builds(add, parts, parts, parts),
        st.builds(multiply, parts, parts),
        st.builds(lambda a, b: multiply(a, invert(b)), parts, parts),
        st.builds(lambda a, b: add(a, negate(add(b, negate(multiply(sp.Integer(2), b))))), parts, parts),
        st.builds(lambda a: primitive("sqrt", a), parts),
        st.builds(lambda a, b: primitive("pow", a, invert(add(sp.S.One, b))), parts, parts),
        st.builds(lambda a: primitive("exp", negate(invert(add(sp.S.One, a)))), parts),
    )


LEAVES = st.sampled_from([*sp.symbols("a b c"), sp.Integer(3), sp.Rational(2, 3), sp.Float(0.25)])


@settings(max_examples=30)
@given(_grown(_grown(st.recursive(LEAVES, _grown, max_leaves=6))), st.sampled_from([110, 160, 320]))
def test_a_broken_formula_keeps_its_value(expression, room):
    tex = latex_text(expression, Symbols())
    lines, expected = (
        math_lines(tex, room),
        float(expression.xreplace({sp.Symbol(k): sp.Float(v) for k, v in VALUES.items()})),
    )
    assert [value_of(tex), value_of(" ".join(lines))] == close([expected] * 2, 1e-9)
    assert all(line.count(r"\left") == line.count(r"\right") and line.count("{") == line.count("}") for line in lines)


def test_a_long_equation_is_broken_before_signs():
    [(_, tex)] = model_equations(model(LONG).symbolic)
    lines = math_lines(tex, 300)
    assert len(lines) > 10 and max(map(math_width, lines)) <= 290
    assert sum(line.startswith("{} +") for line in lines) >= len(lines) - 4
    assert math_lines("a = b + c", 300) == ["a = b + c"]


def test_different_names_look_different():
    symbols = Symbols()
    names = [symbols.at("c"), symbols.at("c_"), symbols.at("_c"), *sp.symbols("c_t a_b a__b")]
    assert len({latex_text(name, symbols) for name in names}) == len(names)


def test_text_is_wrapped_whole_and_runs_no_command():
    text = "some words " * 9 + "W" * 30
    lines = text_lines(text, 100)
    assert max(map(text_width, lines)) <= 100 and "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert escaped("é β 中^^5c") == r"\'{e} $\beta$ \textless{}U+4E2D\textgreater{}" + r"\textasciicircum{}" * 2 + "5c"


def _latex(rows, columns):
    values = np.arange(1.0, rows * columns + 1).reshape(rows, columns)
    names = [f"v{n}" for n in range(columns)]
    return lede.render(
        Report([matrix_table("t", "T", "key", [f"r{n}" for n in range(rows)], names, values.view)]), "latex"
    )


def test_a_wide_table_is_split_and_loses_nothing():
    text = _latex(3, 20)
    assert text.startswith("% Needs no package.") and text.count(r"\begin{tabular}") == text.count("\nr2 & ") > 3
    assert sorted(map(float, re.findall(r"\$(.*?)\$", text))) == list(range(1, 61))


def test_a_long_table_runs_over_pages():
    text = _latex(80, 2)
    assert text.startswith("% Needs \\usepackage{longtable}\n") and text.index("key &") < text.index(r"\endhead")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_nothing_overruns_the_page(cli, tmp_path):
    commands = """moments rbc; irf rbc --digits 12; explain rbc; derive growth_planner;
        solve new_keynesian --symbolic; linearize rbc --symbolic; smooth nk_estimated; msv forward;
        msv new_keynesian; explain second_order; solve brock_mirman --symbolic"""
    results = [
        cli(command, MODELS / f"{name}.mod", *flags, "--format", "latex")
        for command, name, *flags in map(str.split, commands.split(";"))
    ]
    results += [cli(command, "--format", "latex", text=LONG) for command in ("derive", "linearize")]
    assert [result.err for result in results if result.code] == []
    words = record_table(
        "words", "Words", ["old", "new", "why"], lambda: [["W" * 90, "[1] *x ~#$&", "so it is " * 40]] * 9
    )
    body = "\n\n".join([*(result.out for result in results), lede.render(Report([words]), "latex")])
    packages = "\n".join(dict.fromkeys(re.findall(r"(?m)^% Needs (\\usepackage.*)", body)))
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\n{packages}\n\\begin{{document}}\n{body}\\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True, cwd=tmp_path)
    assert re.findall(rb"(?m)^(?:!|Overfull).*", done.stdout) == [] and done.returncode == 0


def test_eulers_number_is_not_written_as_a_name():
    assert latex_text(2 * sp.E, Symbols()) == r"2 \exp\left(1\right)"
