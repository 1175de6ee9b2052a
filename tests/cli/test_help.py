import shlex

import pytest

from lede_cli.cli.app import lede
from lede_cli.cli.help import GROUPS


def test_help_lists_each_command_once_under_its_purpose(cli):
    text = cli("--help").out
    sections = [block.split("\n") for block in text.split("\n\n")]
    listed = [line.split()[0] for title, *lines in sections if title[:-1] in GROUPS for line in lines]
    assert sorted(listed) == sorted(lede.commands)
    assert "..." not in text.partition("\n")[2]


@pytest.mark.slow
@pytest.mark.parametrize("name", lede.commands)
def test_help_ends_with_an_example_that_runs_in_an_empty_folder(cli, name):
    text = cli(name, "--help").out
    assert max(map(len, text.split("\n"))) <= 80
    lines = [shlex.split(line) for line in text.split("Example:\n")[1].splitlines()]
    assert lines[-1][:2] == ["lede", name]
    for _, *arguments in lines:
        result = cli(*arguments)
        assert result.code == 0, result.err
        assert "warning" not in result.err
