"""Every command and program in the README and the docs runs, and prints what the page shows."""

import re
import shlex
import shutil

import click
import pytest
from helpers import MODELS, ROOT

import lede_cli
from lede_cli.cli.app import lede

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"\d+\.\d+(?:e[-+]\d+)?"


def words_and_numbers(text):
    return re.sub(f"{NUMBER}|─+", " ", text).split(), [float(number) for number in re.findall(NUMBER, text)]


def edit(path, diff):
    """Makes the change that a page shows as lines marked - and +."""
    old, new = ("".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] == mark) for mark in "-+")
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_page(cli, tmp_path, page):
    if page.name != "tutorial.md":  # its reader has no clone
        shutil.copytree(MODELS, tmp_path / "models")
    text, namespace = page.read_text("utf-8"), {}
    assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)#]+)", text))
    for kind, name, body in re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", text):
        if name and kind == "diff":
            edit(tmp_path / name, body)
        elif name:
            (tmp_path / name).write_text(body, "utf-8")
        elif kind == "python":
            exec(body, namespace)
        for line, shown in re.findall(r"(?m)^\$ lede (.*)\n((?:(?!\$ ).*\n)*)", body):
            result = cli(*shlex.split(line))
            assert (result.code != 0) == ("error:" in shown), result.err
            # A terminal wraps messages, and rounding noise differs between machines.
            words, numbers = words_and_numbers(result.out + result.err)
            expected_words, expected_numbers = words_and_numbers(shown.removesuffix("...\n"))
            if shown.endswith("...\n"):
                words, numbers = words[: len(expected_words)], numbers[: len(expected_numbers)]
            assert words == expected_words
            assert numbers == pytest.approx(expected_numbers, rel=1e-6, abs=2e-6)


def test_every_command_and_option_is_documented():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for name, command in lede.commands.items():
        assert f"`{name}" in text
        assert all(
            any(flag in text for flag in option.opts) for option in command.params if isinstance(option, click.Option)
        )


def test_the_library_reference_has_every_public_name():
    listed = re.findall(r"(?m)^::: .*\.(\w+)$", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    assert set(lede_cli.__all__) <= set(listed)
