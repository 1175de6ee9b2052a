"""Each snippet gives what Octave gave."""

import json

import pytest
import snippets

from lede_cli.matlab.faults import MatlabError


def cases():
    for path in sorted(snippets.FOLDER.glob("*.m")):
        answers = path.with_suffix(".json")
        recorded = json.loads(answers.read_text("utf-8")) if answers.exists() else {}
        for snippet in snippets.read(path.stem):
            yield pytest.param(snippet, recorded.get(snippet.name), id=f"{path.stem}-{snippet.name}")


@pytest.mark.parametrize(("snippet", "expected"), list(cases()))
def test_snippet(snippet, expected):
    assert expected is not None, "not recorded: run tests/matlab/record.py"
    if expected == "raises":
        with pytest.raises(MatlabError):
            snippets.run(snippet.code)
        return
    interpreter = snippets.run(snippet.code)
    assert not [(place.line, cause.subject, cause.why) for place, cause in interpreter.passed_over]
    snippets.assert_same(snippets.described(interpreter.workspace.get("r")), expected, snippet.tolerance)
