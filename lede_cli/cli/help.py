"""What `--help` says beyond each command's own text: the groups of commands, and an example of each."""

from __future__ import annotations

from collections.abc import Mapping

import click

# By purpose, in the order shown. Each command has the arguments of its example.
GROUPS = {
    "Start here": {
        "example": "rbc -o rbc.mod",
        "run": "rbc.mod",
    },
    "Solve a model": {
        "solve": "rbc.mod --set beta=0.98",
        "steady": 'rbc.mod --calibrate "psi:n=1/3"',
        "linearize": "share_price.mod --symbolic",
        "statespace": "rbc.mod --var y,c",
        "global": "growth_markov.mod --plot",
    },
    "See what it implies": {
        "irf": "rbc.mod --vary rho=0.5,0.95 --percent --var y,c --plot",
        "moments": "rbc.mod --percent --filter hp=1600 -o moments.tex",
        "simulate": "rbc.mod --periods 200 --seed 1 -o history.csv",
        "forecast": "rbc.mod --from k=9 --var y --plot",
        "path": "transition.mod --plot",
        "occbin": "occbin_floor.mod --var y,i --plot",
    },
    "Understand it, or mend it": {
        "check": "new_keynesian.mod",
        "repair": "indeterminate.mod",
        "explain": "second_order.mod",
        "msv": "indeterminate.mod --stable",
        "sweep": "new_keynesian.mod --grid phi_pi=0:2:11 --plot",
    },
    "Take it to data": {
        "estimate": "nk_estimated.mod --draws 0 -o mode.csv",
        "likelihood": "nk_estimated.mod --data nk_simulated.csv",
        "identify": "nk_estimated.mod",
        "smooth": "nk_estimated.mod --var y --plot",
        "decompose": "nk_estimated.mod --var inflation --plot",
    },
    "Find the best choice or policy": {
        "derive": "growth_planner.mod",
        "compare": "optimal_policy.mod --periods 8",
        "osr": "simple_rule.mod -o rule.csv",
    },
    "Tools": {
        "expand": "multi_country.mod -D countries=2",
        "completion": "bash",
    },
}
DATA_OF = {"nk_estimated.mod": "nk_simulated.csv"}


def example_lines(name: str, arguments: str) -> list[str]:
    """The example, after the lines that fetch its files, so that it runs in an empty folder."""
    model = arguments.split()[0]
    files = [model, DATA_OF.get(model)] if model.endswith(".mod") else []
    fetches = [f"lede example {file.removesuffix('.mod')} -o {file}" for file in files if file]
    return [*fetches, f"lede {name} {arguments}"]


def add_examples(commands: Mapping[str, click.Command]) -> None:
    for group in GROUPS.values():
        for name, arguments in group.items():
            # \b keeps click from wrapping the lines.
            commands[name].epilog = "\b\nExample:\n  " + "\n  ".join(example_lines(name, arguments))


def write_groups(commands: Mapping[str, click.Command], formatter: click.HelpFormatter) -> None:
    width = max(map(len, commands))
    for title, group in GROUPS.items():
        with formatter.section(title):
            formatter.write_dl([(name.ljust(width), commands[name].get_short_help_str(80)) for name in group])
