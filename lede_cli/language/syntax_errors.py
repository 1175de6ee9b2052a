"""Syntax errors in words, with the fix for the slips that people commonly make."""

from __future__ import annotations

import re

from lark import UnexpectedInput, UnexpectedToken

from lede_cli.errors import ModelError, listing
from lede_cli.language import keywords
from lede_cli.language.source import Source

_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "quoted text",
    "WORD": "a value",
    "TIMES": "an operator",
    "LPAR": "`(`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "EQUAL": "`=`",
    "COMMA": "`,`",
    "SEMICOLON": "`;`",
    **{keyword.upper(): f"`{keyword}`" for keyword in ("var", "corr", "stderr", "periods", "values")},
}
IMPLICIT_EXPECTATIONS = "every equation already holds in expectation: write `x(+1)` with no operator around it"
_COMMENT = re.compile(r"""'[^'\n]*'|\$[^$\n]*\$|((?://|%)[^\n]*|/\*.*?\*/)""", re.DOTALL)


def without_comments(text: str) -> str:
    """The text with spaces in place of its comments."""
    return _COMMENT.sub(lambda found: re.sub(r".", " ", found[0]) if found[1] else found[0], text)


def expected_words(failure: UnexpectedInput) -> str:
    names = set(getattr(failure, "expected", None) or getattr(failure, "allowed", None) or ())
    if "NUMBER" in names:
        names -= {"STRING"}
    if "TIMES" in names:
        names -= {"LPAR", "NAME", "NUMBER"}
    words = list(dict.fromkeys(word for name, word in _WORDS.items() if name in names))
    return listing(words, quote="").replace(" and ", " or ") or "something else"


def syntax_error(failure: UnexpectedInput, rule: str, source: Source, start: int, end: int) -> ModelError:
    code = without_comments(source.text[start:end])
    ended = isinstance(failure, UnexpectedToken) and failure.token.type == "$END"
    at = len(code) if ended else failure.pos_in_stream or 0
    offset, message = _common_mistake(code, at, rule) or (at, "")
    if not message:
        token = re.match(r"\w{1,40}|.", code[at:])
        found = f"`{token[0]}`" if token else "the end of the statement"
        message = f"expected {_expected(failure, code[:at])}, but found {found}"
    return ModelError(message, source.place(start + offset))


def _expected(failure: UnexpectedInput, before: str) -> str:
    words = expected_words(failure)
    if words.startswith("an operator"):
        # LALR tables merge the contexts of an expression, so they allow more than this one does.
        return "an operator or " + ("`)`" if before.count("(") > before.count(")") else "`;`")
    return words


def _common_mistake(code: str, at: int, rule: str) -> tuple[int, str] | None:
    before, after = code[:at], code[at:]
    last = len(before.rstrip())
    tail = before[max(0, last - 200) : last]
    word = re.search(r"[A-Za-z_]\w*$", tail)
    unclosed = _unclosed(before)
    complete = bool(re.search(r"[\w).'$]$", tail))
    if code.startswith("#") and "=" not in code.split("\n")[0]:
        return 0, "a comment starts with `//` or `%`; `#` defines a local, as in `# name = value;`"
    if rule == "shock_item" and (missing := re.match(r"(?i)(var\s+\w+)\s+(stderr|periods)\b", code)):
        return missing.end(1), f"expected `;` before `{missing[2]}`"
    unquoted = re.sub(r"'[^']*'", lambda found: " " * len(found[0]), code)
    if rule != "statement" and (words := re.search(r"(?i)\b(?:subject\s+to\b|such\s+that\b|s\.\s?t\.)", unquoted)):
        cure = "remove" if re.fullmatch(r"\s*(?:\[[^\]]*\]\s*)?", code[: words.start()]) else "write `;` for"
        return words.start(), f"a constraint stands alone, with no words before it: {cure} `{words[0]}`"
    if word and word[0] in ("E", "E_t", "Et") and after.startswith(("[", "{")):
        return at, IMPLICIT_EXPECTATIONS
    if after.startswith("/*"):
        return at, "this comment is never closed with `*/`"
    if before.endswith("*") and after.startswith("*"):
        return at - 1, "write a power with `^`, not `**`"
    if after.startswith("^") and complete:
        return at, "a chain of powers is ambiguous; write `(a^b)^c` or `a^(b^c)`"
    if re.match(r"\.[*/^]", after):
        return at, f"write `{after[1]}` without the dot: the model language has no element-wise operators"
    if after.startswith("..."):
        return at, "remove `...`: a statement runs on to its `;` without it"
    if after.startswith(("&&", "||")):
        return at, f"the model language has no `{after[:2]}`; multiply or add comparisons, which give 0 or 1"
    if word and (index := re.match(r"[\[{]\s*t?\s*([-+]?\s*\d*)\s*[\]}]", after)):
        timed = word[0].removesuffix("_") + (f"({index[1]})" if index[1] else "")
        return at, f"write leads and lags in round brackets: `{timed}`"
    if (digits := re.search(r"(?<![\w.])\d+$", before[-40:])) and (decimals := re.match(r",(\d+)", after)):
        return at, f"write decimals with a point: `{digits[0]}.{decimals[1]}`"
    if unclosed is not None and (after.strip() in ("", ";") or after.startswith("=")):
        return unclosed, "this `(` is never closed"
    if after.startswith(")") and unclosed is None:
        return at, "this `)` closes nothing"
    if complete and (not after.strip() or re.match(r"end\b", after, re.IGNORECASE)):
        return last, "expected `;` here"
    if complete and "\n" in before[last:] and unclosed is None and re.match(r"[\w\[#(]", after):
        return last, "expected `;` at the end of this line"
    if after.startswith("=") and (above := _line_above(before)) and (rule == "statement" or "=" in before):
        return above, "expected `;` at the end of this line"
    if after.startswith("=") and "=" in before[before.rfind("]") + 1 :]:
        return at, "a statement has one `=`; is a `;` missing before this one?"
    if complete and rule != "statement" and (follower := re.match(r"[A-Za-z_]\w*|\(|\d", after)):
        left = re.search(r"[\w.]+$|.$", tail)
        example = f"{left[0] if left else ''}*{follower[0]}"
        if follower[0].lower() in keywords.ALL | {"stderr", "values"}:
            return last, f"expected `;` before `{follower[0]}`"
        return at, f"expected an operator before `{follower[0]}`; a product needs `*`, as in `{example}`"
    if after[:1] in ("'", '"', "$") and after[0] not in after[1:]:
        return at, f"this {after[0]} is never closed"
    if not after[:1].isascii():
        return at, f"`{after[0]}` cannot stand here: names use the letters a to z, digits and `_`"
    return None


def _unclosed(text: str) -> int | None:
    opened: list[int] = []
    for bracket in re.finditer(r"'[^']*'|[()]", text):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif bracket[0] == ")" and opened:
            opened.pop()
    return opened[-1] if opened else None


def _line_above(before: str) -> int:
    """The end of the code on the last line but one, or 0."""
    return len(before[: max(0, before.rfind("\n"))].rstrip())
