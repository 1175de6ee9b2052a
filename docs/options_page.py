"""Writes options.md from the tables in lede_cli/language/options. Run it after changing one."""

from pathlib import Path

from lede_cli.language.options.fields import FIELDS
from lede_cli.language.options.invocation import FIRST_LINE, HELPERS
from lede_cli.language.options.statements import STATEMENTS, TAGS
from lede_cli.language.options.treatments import RESULTS

OPENING = """# Options

`lede` does one of three things with each of Dynare's options.

| treatment | meaning |
| --- | --- |
| obeyed | `lede` does what the option asks. |
| harmless | The option changes no number that `lede` prints. |
| refused | A result that the option would change is not given, and the message names the option. |

An option that is in no table gets a warning, and is passed over. As in Dynare, a command's options stay in
force for later commands, except `order`.

`python docs/options_page.py` writes this page from the tables that `lede` itself uses.
"""


def table(entries, noun):
    groups = {}
    for name, treatment in entries.items():
        groups.setdefault(treatment, []).append(f"`{name}`")
    lines = [f"| {noun} | treatment | remark |", "| --- | --- | --- |"]
    for treatment in sorted(groups, key=lambda other: ("obeyed", "refused", "harmless").index(other.kind)):
        results = " and ".join(RESULTS.get(result, f"what reads `{result}`") for result in treatment.results)
        remark = treatment.remark + (f". Refused: {results}" if results else "")
        lines.append(f"| {', '.join(groups[treatment])} | {treatment.kind} | {remark} |")
    return "\n".join(lines) + "\n"


def statement(keyword, entries):
    """A statement that has all the options of an earlier one lists only its own."""
    heading = f"### `{keyword}`\n\n"
    for base in ("stoch_simul", "perfect_foresight_solver"):
        if base != keyword and STATEMENTS[base].items() <= entries.items():
            own = {name: treatment for name, treatment in entries.items() if name not in STATEMENTS[base]}
            return f"{heading}The options of `{base}`, and these:\n\n{table(own, 'option')}"
    return heading + table(entries, "option")


def page():
    shared = {pair for entries in STATEMENTS.values() for pair in entries.items()}
    fields = {name: treatment for name, treatment in FIELDS.items() if (name, treatment) not in shared}
    parts = [
        OPENING,
        "## Statements and blocks\n",
        *(statement(keyword, entries) for keyword, entries in STATEMENTS.items()),
        "## Equation tags\n\nAny other tag is only a label.\n",
        table(TAGS, "tag"),
        "## The first line\n\nThese stand in `// --+ options: ... +--`.\n",
        table(FIRST_LINE, "option"),
        "## Fields of `options_`\n\nA field that has the name of an option above is treated as that option. "
        "These are the others;\neach covers the fields inside it.\n",
        table(fields, "field"),
        "## Helper commands\n",
        table(HELPERS, "command"),
    ]
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("options.md").write_text(page(), "utf-8")
