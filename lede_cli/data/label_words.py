"""The words that label a table's rows, in the languages that spreadsheets most often come in."""

from __future__ import annotations

import re
import unicodedata

_HEADINGS = {
    "period": "period periods t time periode periodes perioden periodo periodos periodi okres obdobi temps zeit tiempo",
    "year": "year years yr annee an jahr ano anno jaar rok ar",
    "quarter": "quarter quarters qtr trimestre quartal kwartaal kwartal kvartal",
    "month": "month months mois monat mes mese maand",
    "date": "date dates datum fecha data dato",
    "index": "obs observation index",
}
_KINDS = {word: kind for kind, words in _HEADINGS.items() for word in words.split()} | {
    "": "index",
    "unnamed: 0": "index",
}
_SUMMARIES = frozenset(
    """total totals subtotal sum mean average avg median min minimum max maximum std sd stdev deviation variance count
    somme moyenne summe gesamt insgesamt gesamtergebnis mittelwert durchschnitt suma promedio media totale somma soma
    totaal som gemiddelde""".split()
)
_QUALIFIERS = frozenset("grand general overall standard dev annual of all shocks".split())
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz mrt maa",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_MONTH_NUMBERS = {start: number for number, starts in enumerate(_MONTHS, 1) for start in starts.split()}


def folded(text: str) -> str:
    """In lower case, without accents."""
    if not text.isascii():
        text = "".join(part for part in unicodedata.normalize("NFKD", text) if not unicodedata.combining(part))
    return text.lower()


def heading_kind(heading: str) -> str | None:
    """`period`, `year`, `quarter`, `month`, `date` or `index`, if the heading is that of a column of labels."""
    return _KINDS.get(folded(heading))


def is_summary(label: str) -> bool:
    """Whether the label is one such as `Total`, `Std. dev.` or `Mean 2020`."""
    words = set(re.findall(r"[^\W\d_]+", folded(label))) - _QUALIFIERS
    return bool(words) and words <= _SUMMARIES


def month_named(word: str) -> int | None:
    """The number of the month, from its folded name."""
    return _MONTH_NUMBERS.get(word[:4]) or _MONTH_NUMBERS.get(word[:3])
