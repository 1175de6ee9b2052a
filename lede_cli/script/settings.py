"""Puts options in force, as their tables say: from a statement, or from a field of `options_`."""

from __future__ import annotations

from lede_cli.language import syntax as s
from lede_cli.language.option_review import is_lasting, treatment_of, treatment_of_field
from lede_cli.language.options.fields import ALIASES, FIELDS, PASSBAND
from lede_cli.language.options.treatments import Treatment
from lede_cli.matlab.unknown import Unknown
from lede_cli.script.state import Refusal, State


def is_on(option: s.Option) -> bool:
    return option.text.lower() not in ("0", "0.0", "false", "")


def take_options(state: State, command: s.Command) -> None:
    for name, option in command.options.items():
        if (treatment := treatment_of(command.keyword, name)) is None:
            continue
        _note_refusal(state, name, treatment, option)
        if is_lasting(command.keyword):
            state.options[name] = option
        if name == "print":
            state.options.pop("noprint", None)
        elif name == "bandpass_filter" and option.text.lower() != name:
            state.options[PASSBAND] = option


def set_field(state: State, field: str, value: s.Option | Unknown) -> None:
    """`field` is what follows `options_.`. A field in no table changes nothing."""
    if treatment := treatment_of_field(field):
        name = ALIASES.get(field, field)
        state.options[name] = value
        _note_refusal(state, name, treatment, value)
    elif field not in ALIASES.values():
        state.options[field] = value  # MATLAB lines may read it back


def lose_fields(state: State, field: str, unknown: Unknown) -> None:
    """For a skipped line that may change this field and those inside it; an empty name is all of `options_`."""
    for name, treatment in FIELDS.items():
        is_named = f"{name}.".startswith(f"{field}.") or field.startswith(f"{name}.")
        # What is rare enough to be refused is not presumed of a line that does not name it.
        if is_named or (not field and treatment.kind == "obeyed"):
            set_field(state, name, unknown)


def _note_refusal(state: State, name: str, treatment: Treatment, value: s.Option | Unknown) -> None:
    if treatment.kind != "refused":
        return
    if isinstance(value, Unknown) or is_on(value):
        state.refusals[name] = Refusal(value.at if isinstance(value, s.Option) else 0, treatment)
    else:
        state.refusals.pop(name, None)
