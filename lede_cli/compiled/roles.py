"""What economists usually mean by a name. It is only a hint, so no number ever rests on it."""

from __future__ import annotations

import re

from lede_cli.compiled.records import Declared

_ENDING = r"(?:_?(?:t|hat|h|f|flex|tilde|gap|obs))?"
# For each role: its usual short names, and its usual long names.
_ROLES = {
    "capital": (r"kk?|kp|kbar|cap|capital", r"capital(?: stock)?"),
    "inflation": (r"pi[ie]?|pinf|ppi|infl?|inflation|dp", r"(?:price )?inflation(?: rate)?"),
    "rate": (r"r|i|rn|ii|nom|rate|int|interest", r"(?:nominal )?interest(?: rate)?"),
    "rental": (r"r_?k|mpk", r"rental rate.*|marginal product of capital"),
    "flow": (
        r"yy?|cc?|inve?|invest|n|h|l|lab|w|mc|g|out|output|cons|wage|hours",
        r"output|consumption|investment|hours(?: worked)?|labou?r|(?:real )?wage|marginal costs?",
    ),
    "price of capital": (r"qq?k?|pk", r"tobin.*|price of capital"),
    "discount factor": (r"sdf|df|m|lamb?(?:da)?", r"stochastic discount factor"),
    "share": (r"c?al(?:p+h|f)a?", r"(?:capital|labou?r) share"),
    "depreciation": (r"c?delt+a?", r"depreciation(?: rate)?"),
    "discount": (r"c?bet+a?|disc|discount", r"discount factor"),
}


def has_role(declared: Declared, *roles: str) -> bool:
    name = declared.name.lower()
    long_name = re.sub(r"^(?:gross|aggregate) ", "", declared.long_name.lower())
    return any(
        re.fullmatch(f"(?:{short}){_ENDING}", name) or re.fullmatch(long, long_name)
        for short, long in map(_ROLES.__getitem__, roles)
    )
