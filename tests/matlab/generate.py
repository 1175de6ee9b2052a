"""`python tests/matlab/generate.py SEED COUNT` has Octave judge random expressions, indexing and assignments.

It prints those on which lede differs. With a third argument it writes them all as that topic's snippets instead.
"""

import random
import sys

import record
import snippets

from lede_cli.matlab.faults import MatlabError

NUMBERS = [
    "2",
    "3",
    "0.5",
    "0",
    "1",
    "[1 2 3]",
    "[4;5;7]",
    "[2 1;1 3]",
    "[1 -2 3;4 5 -6]",
    "(1:3)",
    "true",
    "'a'",
    "[]",
]
ARRAYS = ["7", "[]", "1:4", "(1:4)'", "[1 2 3;4 5 6]", "reshape(1:12,2,3,2)", "'abcd'", "{1,'b',3}", "{1,2;3,4}"]
SUBSCRIPTS = [":", ":", "1", "2", "end", "end+1", "[2 1]", "[1;2]", "1:end", "2:end", "[true false]", "[1 2;2 1]", "5"]


def expression(draw, depth):
    if not depth:
        return draw(NUMBERS)
    left, right = expression(draw, depth - 1), expression(draw, draw(range(depth)))
    symbol = draw(["+", "-", "*", ".*", "./", "==", "~=", "<", ">=", "&", "|"])
    forms = [f"{left} {symbol} {right}"] * 3 + [f"({left}) {symbol} {right}", f"-({left})", f"~({left})"]
    return draw([*forms, f"({left})'", f"({left}).^2'", f"2.^-({left})", f"[+({left}), +({right})]"])


def statement(draw):
    array = draw(ARRAYS)
    subscripts = ",".join(draw(SUBSCRIPTS) for _ in range(draw([1, 1, 2, 2, 2, 3])))
    values = ["{9}", "{8,9}"] if "{" in array else ["'z'", "'yz'"] if "abcd" in array else ["9", "[8 9]", "[6 7;8 9]"]
    # What is left of a matrix after a deletion with one subscript is a row in MATLAB, and at times a column in Octave.
    deleted = draw([draw(SUBSCRIPTS[2:5]), ":," + draw(SUBSCRIPTS[2:4] + SUBSCRIPTS[6:8]), "1,:"])
    return draw(
        [
            f"r = {expression(draw, draw([1, 2, 3]))};",
            f"x = {array}; r = x({subscripts});",
            f"r = {array}; r({subscripts}) = {draw(values)};",
            f"r = {array}; r({deleted}) = [];",
        ]
    )


def own_answer(code):
    try:
        return snippets.described(snippets.run(code).workspace.get("r"))
    except MatlabError:
        return "raises"


def main(seed, count, topic=None):
    draw = random.Random(int(seed)).choice
    codes = list(dict.fromkeys(statement(draw) for _ in range(int(count))))
    if topic:
        text = "".join(f"%% {number}\n{code}\n" for number, code in enumerate(codes, 1))
        (snippets.FOLDER / f"{topic}.m").write_text(text)
        record.record(topic)
        return
    for code, (expected, message) in zip(codes, record.judge(codes)):
        found = own_answer(code)
        try:
            assert (found == "raises") == (expected == "raises")
            if found != "raises":
                snippets.assert_same(found, expected)
        except AssertionError:
            print(f"{code}\n    lede: {str(found)[:110]}\n    Octave: {message or str(expected)[:110]}")


if __name__ == "__main__":
    main(*sys.argv[1:])
