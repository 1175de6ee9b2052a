"""Declared inputs, parsed inputs, cleanups and classes, with the values that MATLAB's documentation gives."""

import pytest
import snippets

from lede_cli.language.source import Source
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.parsing import parse
from lede_cli.matlab.unknown import Unknown

DECLARED = """
function r = f(x, scale, options)
arguments
    x (:,1) double {mustBeNumeric, mustBeGreaterThan(x, 0)}
    scale double = 2 * x(1)
end
arguments
    options.Shift (1,2) = 0
    options.Mode char {mustBeMember(options.Mode, {'a', 'b'})}
end
r = [size(x), scale, options.Shift, isfield(options, 'Mode'), nargin];
end
"""
PARSED = """
function r = f(varargin)
p = inputParser;
addRequired(p, 'x', @isnumeric);
p.addOptional('scale', 2, @(v) validateattributes(v, {'numeric'}, {'scalar', '>', 0}));
p.addParameter('Shift', 0, @(v) v >= 0);
parse(p, varargin{:});
r = [p.Results.x, p.Results.scale, p.Results.Shift, numel(p.UsingDefaults)];
end
"""


def numbers(code, folder=snippets.FOLDER):
    interpreter = snippets.run(code, folder)
    assert not interpreter.passed_over
    return snippets.described(interpreter.workspace.get("r"))["real"]


@pytest.mark.parametrize(
    ("function", "inputs", "expected"),
    [
        (DECLARED, "[3 4]", [2, 1, 6, 0, 0, 0, 1]),
        (DECLARED, "3, 'shift', 5", [1, 1, 6, 5, 5, 0, 1]),
        (DECLARED, "3, 7, Mode='b', Shift=[1; 2]", [1, 1, 7, 1, 2, 1, 2]),
        ("\nfunction r = f(a, b)\narguments\na\nb logical = 5\nend\nr = [a b];\nend", "3", [3, 1]),
        (PARSED, "1", [1, 2, 0, 2]),
        (PARSED, "1, 'sh', 4", [1, 2, 4, 1]),
        (PARSED, "1, 3, struct('Shift', 4)", [1, 3, 4, 0]),
    ],
)
def test_inputs_get_their_defaults_and_shapes(function, inputs, expected):
    assert numbers(f"r = f({inputs});{function}") == expected


@pytest.mark.parametrize("function", [DECLARED, PARSED])
@pytest.mark.parametrize("inputs", ["", "1, 'Mode', 'z'", "1, 'Other', 1", "1, 2, 'Shift'", "-1, -1"])
def test_bad_inputs_are_errors(function, inputs):
    with pytest.raises(MatlabError):
        snippets.run(f"r = f({inputs});{function}")


def test_a_cleanup_runs_when_its_variable_goes():
    code = """global r; f(0); try, f(1); end; c = onCleanup(@() note(7)); note(6); clear c; note(8);
    function f(fails), c = onCleanup(@() note(2)); note(1); assert(~fails); note(3); end
    function note(k), global r; r(end + 1) = k; end"""
    assert numbers(code) == [1, 3, 2, 1, 2, 6, 7, 8]


@pytest.mark.parametrize(
    "text",
    [
        "% A class\nclassdef thing < handle\nproperties\na\nend\nend",
        "classdef (Sealed) thing\nend",
        "function r = thing(a)\narguments (Repeating)\na\nend\nr = a;\nend",
        "function r = thing(a)\nr = ?double;\nend",
    ],
)
def test_code_that_lede_cannot_read_is_not_caught(tmp_path, text):
    (tmp_path / "thing.m").write_text(text)
    assert isinstance(snippets.run("try, r = thing(1); catch, r = 0; end", tmp_path).workspace.get("r"), Unknown)


def test_an_array_keeps_its_class_when_part_is_assigned():
    assert numbers("r = zeros(1, 2); r(1) = int32(3); r(2) = 0.5;") == [3, 0.5]


def test_a_variable_elsewhere_does_not_hide_a_command():
    assert numbers("r = f(); format long\nfunction format = f()\nformat = 2;\nend\nfunction g\nformat short\nend") == [
        2
    ]


def test_running_a_class_is_passed_over():
    interpreter = snippets.start()
    interpreter.run(parse(Source("thing.m", "classdef thing\nend")))
    assert "defines a class" in interpreter.passed_over[0].cause.why
