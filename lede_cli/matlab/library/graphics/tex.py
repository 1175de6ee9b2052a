"""TeX in a label, as Unicode. No label is ever handed to a program that would read it as markup."""

from __future__ import annotations

import re
import unicodedata

_LONGEST = 2000
_DEEPEST = 20
_TOKEN = r"\\[A-Za-z]+|\\.|[A-Za-z0-9]+|."
_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau
    upsilon phi chi psi omega""".split()
_SIGNS = """varepsilon ε vartheta ϑ varphi φ varrho ϱ varpi ϖ varkappa ϰ infty ∞ times × cdot · pm ± mp ∓
    leq ≤ le ≤ geq ≥ ge ≥ neq ≠ ne ≠ approx ≈ sim ~ equiv ≡ propto ∝ partial ∂ nabla ∇ sum Σ prod Π int ∫ in
    ∈ rightarrow → to → leftarrow ← uparrow ↑ downarrow ↓ Rightarrow ⇒ Leftarrow ⇐ leftrightarrow ↔ ast *
    star * circ ° prime ′ ell ℓ ldots … dots … cdots … mid | sqrt √ div ÷ bullet • dagger † forall ∀ langle
    ⟨ rangle ⟩ euro € pounds £ log log ln ln exp exp max max min min""".split()
_SYMBOLS = {
    **{name: chr(0x3B1 + place) for place, name in enumerate(_GREEK)},
    **{name.capitalize(): chr(0x3B1 + place).upper() for place, name in enumerate(_GREEK)},
    **dict(zip(_SIGNS[::2], _SIGNS[1::2])),
    **dict.fromkeys((",", ";", ":", " ", "quad", "qquad"), " "),
    **dict.fromkeys(("newline", "\\"), "\n"),
    **dict.fromkeys(
        """! bf it rm sl em cal left right big Big displaystyle text textbf textit textrm textsf texttt emph mbox mathrm
        mathbf mathit mathcal mathbb mathsf boldsymbol bm operatorname underline small large Large""".split(),
        "",
    ),
}
_ACCENTS = {
    **dict.fromkeys(("hat", "widehat"), "\u0302"),
    **dict.fromkeys(("tilde", "widetilde"), "\u0303"),
    **dict.fromkeys(("bar", "overline"), "\u0304"),
    **{"dot": "\u0307", "ddot": "\u0308", "check": "\u030c", "breve": "\u0306", "'": "\u0301", '"': "\u0308"},
}
_SCRIPTS = {
    "_": dict(zip("0123456789+-=()aehijklmnoprstuvxβγρφχ,", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ,")),
    "^": dict(
        zip(
            "0123456789+-=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUW*°′",
            "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁᵂ*°′",
        )
    ),
}


def _script(sign: str, text: str, is_braced: bool) -> str:
    """A name such as `y_gap` stays as it is: MATLAB would lower its `g`, but nobody means that."""
    small, tight = _SCRIPTS[sign], text.replace(" ", "")
    is_meant = is_braced or len(text) == 1 or text.isdecimal()
    if text and is_meant and all(character in small for character in tight):
        return "".join(small[character] for character in tight)
    return sign + (text if text.isalnum() or not is_braced else f"({text})")


def _operand(text: str) -> str:
    return f"({text})" if re.search(r"[-+ */]", text) else text


def _item(tokens: list[str], depth: int) -> str:
    """Takes one character, word, group or command from the end of `tokens`."""
    token = tokens.pop() if tokens else ""
    if depth > _DEEPEST:
        return token
    if token == "{":
        parts = []
        while tokens and tokens[-1] != "}":
            parts.append(_item(tokens, depth + 1))
        del tokens[-1:]
        return "".join(parts)
    if token in _SCRIPTS:
        is_braced = tokens[-1:] == ["{"]
        return _script(token, _item(tokens, depth + 1), is_braced)
    return _command(token[1:], tokens, depth + 1) if len(token) > 1 and token[0] == "\\" else token


def _command(name: str, tokens: list[str], depth: int) -> str:
    if name in _ACCENTS:
        if tokens[-1:] == [" "]:
            tokens.pop()
        text = _item(tokens, depth)
        return text[:1] + _ACCENTS[name] + text[1:] if text else ""
    if name in ("frac", "dfrac", "tfrac"):
        return f"{_operand(_item(tokens, depth))}/{_operand(_item(tokens, depth))}"
    if name == "sqrt":
        return f"√{_operand(_item(tokens, depth))}"
    if name in ("fontsize", "fontname", "color"):
        while tokens and tokens.pop() != "}":
            pass
        return ""
    if name in _SYMBOLS or not name.isalpha():
        return _SYMBOLS.get(name, name)
    # MATLAB needs no space after a command: `\Deltay` is Δy.
    starts = (other for other in _SYMBOLS if other.lower() in (*_GREEK, "bf", "it", "rm") and name.startswith(other))
    start = max(starts, key=len, default="")
    return _SYMBOLS[start] + name[len(start) :] if start else name


def readable(label: str) -> str:
    label = label[:_LONGEST]
    if len(re.findall(r"(?<!\\)\$", label)) % 2 == 0:
        label = re.sub(r"(?<!\\)\$", "", label)
    tokens, parts = re.findall(_TOKEN, label, re.DOTALL)[::-1], []
    while tokens:
        parts.append(_item(tokens, 0))
    return unicodedata.normalize("NFC", re.sub(" +", " ", "".join(parts)).strip())
