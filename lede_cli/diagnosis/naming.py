"""What the customary names stand for. A name is only a hint: it orders advice, and decides no result."""

from __future__ import annotations

import re

_TRIMMINGS = r"(?:_?(?:hat|tilde|gap|obs|ann|t|q|h|w|p|\d))*"


def _is(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(rf"(?:log_?|hat_?)?(?:{pattern}){_TRIMMINGS}", name, re.IGNORECASE))


def is_inflation(name: str) -> bool:
    return _is("p?pi[ei]?|pai|pinf|inf[a-z]*|dp", name.partition("_")[0]) or _is("pie?", name)


def is_for_inflation(parameter: str) -> bool:
    """As `phi_pi` is."""
    return bool(re.search(r".(pie?|inf[a-z]*)$", parameter, re.IGNORECASE))


def is_interest_rate(name: str) -> bool:
    return _is("i|ii|r|rn|rate|int[a-z]*|[ir]_?nom[a-z]*|ffr", name)


def is_spending(name: str) -> bool:
    return _is("c|cons[a-z]*|y|x|gap|out(?:put)?|gdp", name)


def is_slack(name: str) -> bool:
    return (is_spending(name) and not name.startswith("X")) or _is("r?mc|cost", name)


def is_discount_factor(name: str) -> bool:
    return bool(re.fullmatch(r"c?b+et+a*|disc[a-z_]*", name, re.IGNORECASE))


def is_persistence(name: str) -> bool:
    return bool(re.match(r"c?r+ho|persist", name, re.IGNORECASE))


def is_share(name: str) -> bool:
    """Capital's share, the rate of depreciation, and their like."""
    return is_depreciation(name) or bool(re.fullmatch(r"c?al+(?:p+h+|f)a*|share|habit|calvo", name, re.IGNORECASE))


def is_depreciation(name: str) -> bool:
    return bool(re.fullmatch(r"c?del+(?:t+a*)?", name, re.IGNORECASE))


def without_bar(name: str) -> str:
    """The variable whose steady state a parameter such as `Rbar` or `pi_ss` is."""
    return re.sub(r"(?<=.)_?(?:bar|ss|star|target)$", "", name, flags=re.IGNORECASE)
