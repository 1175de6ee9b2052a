"""Regular expressions."""

from __future__ import annotations

import functools
import re
from typing import Any

import numpy as np

from lede_cli.errors import LimitError
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.text._formats import unescaped
from lede_cli.matlab.library.text._texts import each_text, is_collection, unsupported
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import (
    EMPTY,
    Cell,
    Strings,
    Structs,
    Value,
    as_int,
    as_text,
    as_texts,
    boxed,
    is_text,
    settled,
    shape_of,
)

FUNCTIONS = Library()
SECONDS = 10.0
_REPEATS = 100_000
_OUTPUTS = ("start", "end", "tokenextents", "match", "tokens", "names", "split")
_MODES = frozenset(
    """once all ignorecase matchcase dotall dotexceptnewline lineanchors stringanchors freespacing literalspacing
    emptymatch noemptymatch warnings nowarnings""".split()
)
_SPELLINGS = {r"\<": r"\b(?=\w)", r"\>": r"\b(?<=\w)", r"\b": r"\x08", r"\e": r"\x1b"}
_PIECE = re.compile(r"\\k<\w+>|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?[?@]|\(\?<?[:=!>#(]|\(\?[-imsx]+[:)]|.", re.S)


@functools.lru_cache(256)
def _compiled(pattern: str, modes: frozenset[str]) -> tuple[Any, list[int]]:
    """The pattern and the groups that are tokens: those that no other token encloses."""
    import regex

    pieces, tokens, count = [], [], 0
    opened: list[bool] = []
    for piece in _PIECE.findall(pattern):
        if piece in ("(??", "(?@"):
            raise Unknown("a dynamic regular expression", "lede does not have")
        if piece == "(":
            count += 1
            tokens += [] if any(opened) else [count]
        if piece[0] == "(" and piece[-1] != ")":
            opened.append(piece == "(")
        elif piece == ")" and opened:
            opened.pop()
        elif piece.startswith(r"\k<"):
            piece = f"(?P={piece[3:-1]})"
        elif piece[0] == "\\" and piece[1:].isalpha() and piece[1] not in "abdDefnrsStvwWx":
            piece = piece[1]
        pieces.append(_SPELLINGS.get(piece, piece))
    repeats = 1.0
    for times in re.findall(r"\{(\d+)", pattern):  # the engine writes out each counted repeat
        repeats *= max(float(times), 1)
    if repeats > _REPEATS and re.search(r"\)\{|\{\d{5}", pattern):
        raise LimitError(f"a regular expression repeats a part more than {_REPEATS:,} times")
    flags = {"ignorecase": regex.I, "lineanchors": regex.M, "freespacing": regex.X, "dotexceptnewline": regex.S}
    chosen = functools.reduce(int.__xor__, (int(flag) for mode, flag in flags.items() if mode in modes), int(regex.S))
    try:
        return regex.compile("".join(pieces), chosen), tokens
    except regex.error:
        raise Unknown(pattern, "lede cannot read as a regular expression") from None


def _matches(call: Call, text: str, pattern: str, modes: frozenset[str]) -> list[Any]:
    matches = []
    try:
        for match in _compiled(pattern, modes)[0].finditer(text, timeout=SECONDS):
            call.runtime.spend(1)
            if match[0] or "emptymatch" in modes:
                matches.append(match)
                if "once" in modes:
                    break
    except (TimeoutError, MemoryError):
        raise LimitError(f"the regular expression `{pattern[:60]}` takes more than {SECONDS:g} seconds") from None
    return matches


def _words(function: str, options: tuple[Value, ...], allowed: frozenset[str]) -> list[str]:
    words = []
    for word in (as_text(option).lower() for option in options):
        words.append(next((full for full in sorted(allowed, key=len) if full.startswith(word)), word))
        if words[-1] not in allowed:
            raise unsupported(function, word)
    return words


def _token_spans(match: Any, tokens: list[int]) -> list[tuple[int, int]]:
    return [match.span(group) if match.start(group) >= 0 else (match.start(),) * 2 for group in tokens or [0]]


def _search(call: Call, text: str, pattern: str, modes: frozenset[str], kind: type[Cell | Strings]) -> dict[str, Value]:
    compiled, tokens = _compiled(pattern, modes)
    matches = _matches(call, text, pattern, modes)
    spans = [_token_spans(match, tokens) for match in matches]
    each: dict[str, list[Value]] = {
        "start": [match.start() + 1.0 for match in matches],
        "end": [float(match.end()) for match in matches],
        "tokenextents": [np.add(own, [1.0, 0.0]) for own in spans],
        "match": [match[0] for match in matches],
        "tokens": [kind(boxed(text[start:end] for start, end in own)) for own in spans],
    }
    found: dict[str, Value]
    if "once" in modes:
        nothing = {"match": "", "tokens": kind(boxed([], (0, 0)))}
        found = {name: items[0] if items else nothing.get(name, EMPTY) for name, items in each.items()}
        found["match"] = Strings.of(found["match"]) if kind is Strings else found["match"]
    else:
        found = {name: Cell(boxed(items, None if items else (0, 0))) for name, items in each.items()}
        found["match"] = kind(found["match"].items)
        found |= {name: settled(np.array([each[name]])) if matches else EMPTY for name in ("start", "end")}
    names = sorted(compiled.groupindex, key=compiled.groupindex.get)
    records = [{name: match[name] or "" for name in names} for match in matches]
    found["names"] = settled(Structs(boxed(records, None if records else (0, 0)), names)) if names else {}
    edges = [0, *(edge for match in matches for edge in match.span()), len(text)]
    found["split"] = kind(boxed(text[start:end] for start, end in zip(edges[::2], edges[1::2])))
    return found


@FUNCTIONS.add("regexp", call=True)
def regexp(call: Call, value: Value, pattern: Value, *options: Value) -> tuple[Value, ...]:
    words = _words("regexp", options, _MODES | set(_OUTPUTS))
    order = list(dict.fromkeys([*(word for word in words if word in _OUTPUTS), *_OUTPUTS]))
    modes = frozenset(words) - ({"ignorecase"} if "matchcase" in words else set())
    kind = Strings if isinstance(value, Strings) else Cell
    many = [side for side in (value, pattern) if is_collection(side) and not is_text(side)]
    if not many:
        found = _search(call, as_text(value), as_text(pattern), modes, kind)
        return tuple(found[name] for name in order)
    pairs = np.broadcast(np.array(as_texts(value), object), np.array(as_texts(pattern), object))
    results = [_search(call, str(text), str(wanted), modes, kind) for text, wanted in pairs]
    shape = next(shape_of(side) for side in many if side.items.size == len(results))
    outputs: dict[str, Value] = {name: Cell(boxed((found[name] for found in results), shape)) for name in order}
    if kind is Strings and "once" in modes:
        outputs["match"] = Strings(boxed(as_texts(outputs["match"]), shape))
    return tuple(outputs.values())


@FUNCTIONS.add("regexpi", call=True)
def regexpi(call: Call, value: Value, pattern: Value, *options: Value) -> tuple[Value, ...]:
    return regexp(call, value, pattern, *options, "ignorecase")


def _replacement(template: str, match: Any, tokens: list[int]) -> str:
    def part(found: re.Match[str]) -> str:
        if found[0] == "${":
            raise Unknown("a dynamic regular expression", "lede does not have")
        if found[1]:
            groups = [0, *tokens]
            return (match[groups[int(found[1])]] or "") if int(found[1]) < len(groups) else found[0]
        return (match[found[2]] or "") if found[2] else unescaped(found[0])[-1]

    return re.sub(r"\$(\d)|\$<(\w+)>|\$\{|\\.", part, template)


@FUNCTIONS.add("regexprep", call=True)
def regexprep(call: Call, value: Value, patterns: Value, replacements: Value, *options: Value) -> Value:
    modes = frozenset(_words("regexprep", tuple(filter(is_text, options)), _MODES))
    only = [as_int(option) for option in options if not is_text(option)]
    olds, news = as_texts(patterns), as_texts(replacements)
    if len(news) not in (1, len(olds)):
        raise MatlabError("there must be one replacement, or one for each pattern")

    def replaced(text: str) -> str:
        for pattern, template in zip(olds, news * len(olds)):
            matches = _matches(call, text, pattern, modes)
            pieces, end, length = [], 0, len(text)
            for match in matches[only[0] - 1 : only[0]] if only else matches:
                call.runtime.allocate(length + template.count("$") * len(match[0]))
                pieces += [text[end : match.start()], _replacement(template, match, _compiled(pattern, modes)[1])]
                end, length = match.end(), length + len(pieces[-1])
            text = "".join(pieces) + text[end:]
        return text

    return each_text(value, replaced)


@FUNCTIONS.add("regexptranslate")
def regexptranslate(operation: Value, value: Value) -> Value:
    if as_text(operation) == "escape":
        return each_text(value, lambda text: re.sub(r"[][$.?*+^|(){}\\-]", r"\\\g<0>", text))
    if as_text(operation) == "wildcard":
        return each_text(value, lambda text: text.replace(".", r"\.").replace("*", ".*").replace("?", "."))
    raise unsupported("regexptranslate", as_text(operation))
