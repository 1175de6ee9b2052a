"""Passing over, limits, errors and parsing: what Octave cannot judge."""

import contextlib
import random

import pytest
import snippets

from lede_cli.errors import LimitError
from lede_cli.language.source import Source
from lede_cli.matlab.budget import Limits
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.parsing import parse
from lede_cli.matlab.unknown import Unknown


def unknown_names(interpreter):
    frame = interpreter.workspace
    return {name for name in frame.names() if isinstance(frame.get(name), Unknown)}


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("a = absent(1); b = a + 1; c = 2;", "a b"),
        ("a = 1; b = 1; if absent(1), a = 2; end", "a"),
        ("a = 0; for k = 1:3, if absent(k), break, end; a = k; end; b = 1;", "a k"),
        ("a = 1; if absent(1), return, end; b = 2;", "b"),
        ("a = 1; try, absent(1); b = 2; catch, c = 3; end", "b c"),
        ("a = 1; try, absent(1); end", ""),
        ("a = 1; eval(absent(1)); b = 2;", "a"),
        ("global g h; g = 1; h = 1; f(absent(1));\nfunction f(x)\nglobal g h\ng = h;\nend", "g"),
        ("[a, b] = f();\nfunction [a, b] = f()\na = 1; b = absent(1);\nend", "b"),
        ("a = system('true'); b = py.math.sqrt(4); c = feval('unix', 'true'); d = input('?');", "a b c d"),
    ],
)
def test_passing_over_spoils_what_might_have_changed(code, names):
    assert unknown_names(snippets.run(code)) == set(names.split())


def test_passing_over_spoils_one_field():
    record = snippets.run("s.a = 1; s.b.c = absent(1);").workspace.get("s")
    assert record["a"] == 1 and isinstance(record["b"]["c"], Unknown)


def test_a_missing_function_has_its_line_and_a_spelling():
    [(place, cause)] = snippets.run("a = 1;\nb = lenght(a);").passed_over
    assert (place.line, cause.subject) == (2, "lenght") and "`length`" in cause.why


@pytest.mark.parametrize(
    "code",
    [
        "while true, end",
        "for k = 1:Inf, try, x = k; end, end",
        "f = @(f) f(f); f(f);",
        "f();\nfunction f()\nf();\nend",
        "s = 'eval(s)'; eval(s);",
        "x = 1:1e9;",
        "x(1e9) = 1;",
        "x = 'ab'; while true, x = [x x]; end",
        "x = (1:1e4)' + (1:1e4);",
        "c = {}; for k = 1:100, c{k} = 1:40000; end",
    ],
)
def test_limits_name_the_line_and_the_flag(code):
    with pytest.raises(LimitError) as caught:
        snippets.run(code, limits=Limits(0.002))
    assert caught.value.place and "--limits" in str(caught.value)


def test_endless_recursion_stops_at_the_full_limit():
    with pytest.raises(LimitError, match="nested"):
        snippets.run("f(1);\nfunction y = f(x)\nfor k = 1, if 1, y = 1 + cellfun(@(z) f(z), {x}); end, end\nend")


def test_an_error_has_its_file_line_and_calls(tmp_path):
    (tmp_path / "outer.m").write_text("function y = misnamed(x)\ny = inner(x);\nfunction y = inner(x)\n\ny = x(3);\n")
    with pytest.raises(MatlabError) as caught:
        snippets.run("outer(1);", tmp_path)
    assert [(place.file, place.line) for _, place in caught.value.stack] == [
        ("outer.m", 5),
        ("outer.m", 2),
        ("text", 1),
    ]


def test_the_host_runs_or_doubts_its_statements_and_faults_are_forgiven():
    events = []

    class Host:
        def execute(self, offset):
            events.append("run")

        def doubt(self, offset, cause):
            events.append("doubt")

    interpreter = snippets.start()
    text = "end\nfor k = 1:2\n\x01\nend\na = (1 +;\nb = nothing;\nif a\n\x01\nend\nc = 1;"
    interpreter.run(parse(Source("m.mod", text), lenient=True), Host())
    assert events == ["run", "run", "doubt"] and unknown_names(interpreter) == {"a", "b"}


def test_a_pinned_value_stays():
    interpreter = snippets.start()
    interpreter.base.pinned["a"] = 5.0
    interpreter.run_text("a = 1; a(1) = 2; clear; b = a;")
    assert interpreter.evaluate("b") == 5


def test_nested_functions_share_variables():
    code = """f = make(); f(); r = f();
        function h = make()
            n = 0; h = @next;
            function y = next(), n = n + 1; y = n; end
        end"""
    assert snippets.run(code).evaluate("r") == 2


def test_where_matlab_differs_from_octave():
    interpreter = snippets.run('a = [1 2; 3 4]; a([2 1]) = []; s = "n" + 1; x = [1 2] \\ 4; f = @(x) x + 1;')
    assert interpreter.evaluate('isequal(a, [2 4]) && s == "n1" && norm(x - [0; 2]) < 1e-12')
    assert interpreter.evaluate("func2str(f)") == "@(x)x+1"


def test_an_exception_can_be_made_and_thrown():
    code = "try, throw(MException('a:b', 'x%d', 1)); catch e, r = [e.identifier e.message getReport(e)]; end"
    assert snippets.run(code).evaluate("r") == "a:bx1x1"


def test_no_text_gives_a_traceback():
    pieces = """a b 1 2.5 ' " 'x' ( ) [ ] { } , ; : = == + - * ^ .' . ~ @ ... % %{ %} \\ && end if else for while switch
        case try catch function global break a(1) a.b ++ ! # do until é""".split()
    pieces += [" ", " ", "\n", "\n", "\x01"]
    draw = random.Random(14)
    for _ in range(1500):
        source = Source("m", "".join(draw.choice(pieces) + draw.choice(["", " "]) for _ in range(draw.randint(1, 12))))
        with contextlib.suppress(MatlabError):
            parse(source, cached=False)
        program = parse(source, lenient=True, cached=False)
        assert program.source is source
        with contextlib.suppress(MatlabError, LimitError):
            snippets.start(limits=Limits(0.0001)).run(program)
