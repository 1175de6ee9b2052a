"""Syntax nodes to unevaluated sympy expressions, checking each name on the way."""

from __future__ import annotations

import re

import sympy as sp

from lede_cli import limits
from lede_cli.compiled.external import EXTERNAL_PREFIX
from lede_cli.compiled.operations import BUILT_IN, EXTERNAL
from lede_cli.compiled.records import Declared, Label
from lede_cli.errors import LimitError, raise_all, suggestion
from lede_cli.language import syntax as s
from lede_cli.language.syntax_errors import IMPLICIT_EXPECTATIONS
from lede_cli.model.declarations import Declarations
from lede_cli.model.functions import CLASSES, Expr, add, external, invert, multiply, negate, number, primitive
from lede_cli.model.model import Bound, Equation
from lede_cli.model.printing import mod_text
from lede_cli.model.symbols import Symbols, replaced

_COMPARISONS = {"<": "lt", "<=": "le", ">": "lt", ">=": "le", "==": "eq", "!=": "ne"}
_MOST_SHIFTED_NODES = 500_000


class Translator:
    """Faults go to the declarations' list, so that one pass reports them all.

    `helpers` and `definitions` gather the variables that stand for `expectation(-k)(...)`.
    """

    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.symbols = Symbols()
        self.locals: dict[str, Expr] = {}
        self.later_locals: dict[str, int] = {}
        self.helpers: list[Declared] = []
        self.definitions: list[Equation] = []
        self._expectations: dict[tuple[int, Expr], str] = {}
        self._reported: set[str] = set()

    def __call__(self, node: s.Expression) -> Expr:
        if isinstance(node, s.Name):
            return self._name(node, 0)
        if isinstance(node, s.Number):
            return number(node.value)
        if isinstance(node, s.Chain):
            inverse = {"-": negate, "/": invert}
            rest = [inverse[sign](self(part)) if sign in inverse else self(part) for sign, part in node.rest]
            return (add if node.rest[0][0] in "+-" else multiply)(self(node.first), *rest)
        if isinstance(node, s.Unary):
            return negate(self(node.operand))
        if isinstance(node, s.Binary):
            sides = [self(node.left), self(node.right)]
            name = _COMPARISONS.get(node.operator, "pow")
            return primitive(name, *(reversed(sides) if node.operator.startswith(">") else sides))
        if isinstance(node, s.Call) and isinstance(node.target, s.Name):
            return self._call(node, node.target)
        return self._fail(node.at, "an equation cannot hold text or MATLAB values; assign a parameter instead")

    def as_dated(self, node: s.Expression) -> Expr:
        """With predetermined variables left where they are written, as Dynare reads an objective or a trend."""
        kept, self.declarations.predetermined = self.declarations.predetermined, set()
        expression = self(node)
        self.declarations.predetermined = kept
        return expression

    def define_local(self, local: s.Assignment) -> None:
        if local.name in self.locals or local.name in self.declarations.kinds:
            self._fail(local.at, f"`{local.name}` is already defined, so it cannot be a new `#` local")
        self.locals[local.name] = self(local.value)

    def bound(self, node: s.Expression) -> Bound | None:
        """`i > 0`, `i < top` or `0 < i < 1`."""
        terms, signs = [], set()
        while isinstance(node, s.Binary) and node.operator[0] in "<>":
            terms.append(self(node.right))
            signs.add(node.operator[0])
            node = node.left
        terms.append(self(node))
        rising = [-sp.oo, *(terms[::-1] if signs == {"<"} else terms), sp.oo]
        moving = [position for position, term in enumerate(rising) if self.symbols.dates_in(term)]
        name = self.symbols.dates.get(rising[moving[0]], ("", 0))[0] if len(moving) == len(signs) == 1 else ""
        if self.declarations.kinds.get(name) != "var" or len(terms) > 3:
            self._fail(node.at, "a bound is on one variable, as in `i > 0`; for any other, bound a slack variable")
            return None
        return Bound(name, rising[moving[0] - 1], rising[moving[0] + 1])

    def _fail(self, at: int, message: str) -> Expr:
        if message not in self._reported:
            self._reported.add(message)
            self.declarations.fail(at, message)
        if len(self.declarations.errors) >= limits.ERRORS_SHOWN:
            raise_all(self.declarations.errors)
        return sp.S.One

    def _name(self, node: s.Name, shift: int) -> Expr:
        name = node.name
        kind = self.declarations.kinds.get(name)
        if kind == "parameters":
            if shift:
                self.declarations.warn(node.at, f"`{name}` is a parameter, so its lead or lag is ignored")
            return sp.Symbol(name)
        if kind:
            return self.symbols.at(name, shift - (name in self.declarations.predetermined))
        if name in self.locals:
            return self._moved(self.locals[name], shift, node.at)
        if name in self.later_locals:
            line = self.declarations.source.place(self.later_locals[name]).line
            return self._fail(node.at, f"the local `{name}` is used before its definition on line {line}")
        hint = suggestion(name, [*self.declarations.kinds, *self.locals])
        return self._fail(node.at, f"`{name}` is not declared{hint or '; add it to var, varexo or parameters'}")

    def _call(self, node: s.Call, target: s.Name) -> Expr:
        name, arguments = target.name, node.arguments
        known = name in self.declarations.kinds or name in self.locals or name in self.later_locals
        shift = s.whole_number(arguments[0]) if arguments else None
        if known and shift is not None and len(arguments) == 1:
            return self._name(target, self._checked(shift, node.at))
        if not known and arguments and name in self.declarations.programs:
            return external(EXTERNAL_PREFIX + name)(*map(self, arguments), evaluate=False)
        function = BUILT_IN.get(name.lower()) or EXTERNAL.get(name)
        if known and not function:
            return self._fail(node.at, self._bad_timing(node, name))
        if name.lower() == "expectation" and shift is not None and len(arguments) == 2:
            return self._expectation(node, self._checked(shift, node.at), self(arguments[1]))
        if name.lower() in ("steady_state", "diff") and len(arguments) == 1:
            inside = self(arguments[0])
            if name.lower() == "diff":
                return add(inside, negate(self._moved(inside, -1, node.at)))
            return self._moved(inside, None, node.at)
        if function:
            most = function.__code__.co_argcount - 1
            if not most - len(function.__defaults__ or ()) <= len(arguments) <= most:
                return self._fail(
                    node.at, f"`{name}` does not take {len(arguments)} arguments (decimals are written with a point)"
                )
            values = [self(argument) for argument in arguments]
            if most == 1 and name.lower() in CLASSES:
                return primitive(name.lower(), *values)
            # The formula is worked out on stand-ins, so that sympy leaves the arguments as written.
            stand_ins = {sp.Symbol(f"#{position}"): value for position, value in enumerate(values)}
            return replaced(function(primitive, *stand_ins), stand_ins.__getitem__)
        if shift is not None and len(arguments) == 1:
            return self._name(target, shift)
        if name in ("E", "E_t", "Et"):
            return self._fail(node.at, IMPLICIT_EXPECTATIONS)
        hint = suggestion(name, [*BUILT_IN, *EXTERNAL, "steady_state", "expectation", "diff"])
        return self._fail(
            node.at, f"`{name}` is not a function that lede has{hint or '; declare your own with `external_function`'}"
        )

    def _moved(self, expression: Expr, periods: int | None, at: int) -> Expr:
        moved = self.symbols.shifted(expression, periods)
        if self.symbols.copied > _MOST_SHIFTED_NODES:
            message = f"these operators expand to more than the limit of {_MOST_SHIFTED_NODES:,} terms"
            raise LimitError(message, self.declarations.source.place(at))
        return moved

    def _checked(self, shift: int, at: int) -> int:
        if abs(shift) > limits.SHIFT:
            message = f"this lead or lag is longer than the limit of {limits.SHIFT:,} periods"
            raise LimitError(message, self.declarations.source.place(at))
        return shift

    def _bad_timing(self, node: s.Call, name: str) -> str:
        text = self.declarations.source.text[node.at : node.at + len(name) + 20]
        if found := re.match(r"\w+\s*\(\s*t\s*([-+]\s*\d+)?\s*\)", text):
            fixed = name + (f"({found[1].replace(' ', '')})" if found[1] else "")
            return f"time has no name here: write `{fixed}`, not `{found[0]}`"
        product = f"; for a product write `{name}*(...)`" if any(map(any, map(s.names_in, node.arguments))) else ""
        return f"`{name}(...)` takes a whole number of periods{product}"

    def _expectation(self, node: s.Call, shift: int, inside: Expr) -> Expr:
        """E(t+shift)[inside] is a helper's value at that date."""
        if (shift, inside) not in self._expectations:
            place = self.declarations.source.place(node.at)
            name = f"expectation({shift})({mod_text(inside, most=60)})"
            if name in self._expectations.values():
                name += f"#{len(self.helpers) + 1}"
            self._expectations[shift, inside] = name
            self.helpers.append(Declared(name, place, role="helper"))
            ahead = self._moved(inside, -shift, node.at)
            self.definitions.append(Equation(self.symbols.at(name), ahead, Label(name, place, name), {}, name))
        return self.symbols.at(self._expectations[shift, inside], shift)
