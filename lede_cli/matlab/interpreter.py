"""Runs MATLAB code: finds its functions, and keeps the record of what was passed over."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from lede_cli import stack
from lede_cli.errors import LimitError, ModelError, Note, Notify, Place, closest, suggestion
from lede_cli.language.decoding import decode
from lede_cli.language.source import Source
from lede_cli.matlab import expressions, library, syntax
from lede_cli.matlab.budget import TICKS_PER_STEP, Budget, Limits
from lede_cli.matlab.effects import Effects
from lede_cli.matlab.faults import Exit, MatlabError
from lede_cli.matlab.files import Files
from lede_cli.matlab.functions import builtin_callee, define, run_code, script_callee
from lede_cli.matlab.machine import Callee, Host, Machine, PassedOver, Scope, Site
from lede_cli.matlab.parsing import parse, parse_expression, parse_fragment
from lede_cli.matlab.runtime import RUNNING, Builtin
from lede_cli.matlab.statements import block
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Handle, Value, as_text
from lede_cli.matlab.workspace import Workspace

T = TypeVar("T")
_FRAGMENTS_KEPT = 2000
_FOREIGN = {"py": "Python", "java": "Java", "javax": "Java", "com": "Java", "NET": ".NET", "System": ".NET"}
_PACKAGES = ("matlab", "containers", "parallel", "coder", "optim", "dynare", "occbin")


def _exit_error(leaving: Exit) -> MatlabError:
    return MatlabError(f"it calls `exit` with status {leaving.status}", is_deliberate=True)


class Interpreter(Machine):
    """`functions` are the host's own. They hide the library's, and the user's files hide both."""

    def __init__(
        self,
        files: Files,
        *,
        write: Callable[[str, bool], None],
        notify: Notify,
        functions: Mapping[str, Builtin] | None = None,
        limits: Limits | None = None,
        cached: bool = True,
    ) -> None:
        super().__init__(files, Budget(limits or Limits()))
        self.passed_over: list[PassedOver] = []
        self.printed = False
        self._write = write
        self._notify = notify
        self._host_functions = {} if functions is None else functions
        self.limits, self.cached = limits, cached
        self._builtins: dict[str, Callee] = {}
        self._loaded: dict[str, tuple[bytes, Callee]] = {}
        self._defined: dict[str, Callee] = {}
        self._shared: dict[Any, Any] = {}
        self._remarked: set[object] = set()
        self._captures: list[list[str]] = []

    def run(self, program: syntax.Program, host: Host | None = None, *, forgiving: bool = True) -> None:
        """Run in the current workspace. A file that holds only functions has its first one called."""
        scope = Scope(self, program.source, os.path.abspath(program.source.name))
        scope.host, scope.forgiving = host, forgiving
        callees = define(program.functions, scope)
        self._defined.update(scope.functions)
        code = block(program.body, scope)
        is_outermost = RUNNING.get() is not self
        with self._running():
            try:
                if program.is_script:
                    run_code(code, scope, self.workspace, "")
                else:
                    callees[0].invoke([], 0)
            except Exit as leaving:
                if not is_outermost:
                    raise
                if leaving.status:
                    raise _exit_error(leaving) from None

    def run_text(self, text: str) -> None:
        program = parse(Source("text", text), cached=self.cached)
        self.run(program if program.is_script else program._replace(body=(syntax.Jump(0, "return"),)), forgiving=False)

    def evaluate(self, text: str) -> Value:
        with self._running():
            return expressions.first(self.evaluate_in(self.workspace, text, 1))

    def evaluate_in(self, frame: Workspace, text: str, nargout: int) -> list[Value]:
        """`eval`: statements if no output is wanted, and otherwise an expression."""
        site, key = self.site, (text, nargout > 0)
        code: Any = site.evaluated.get(key)
        if code is None:
            self.spend(20 + len(text))
            scope = site.scope.inner()
            scope.evaluated_at, scope.forgiving = site, site.scope.forgiving
            if nargout:
                code = expressions.many(parse_expression(text, self.cached), scope)
            else:
                code = block(parse_fragment(text, False, self.cached), scope)
            if len(site.evaluated) < _FRAGMENTS_KEPT:
                site.evaluated[key] = code
        values: list[Value] = []
        signal = run_code((lambda f: values.extend(code(f, nargout))) if nargout else code, site.scope, frame, None)
        if signal:
            raise signal.doubt or Unknown(signal.word, "lede cannot follow inside `eval`")
        return [known(value) for value in values]

    def call(self, function: Value, arguments: Sequence[Value], nargout: int = 1) -> list[Value]:
        if RUNNING.get() is not self:
            with self._running():
                return self.call(function, arguments, nargout)
        handle = function if isinstance(function, Handle) else self.handle(as_text(function))
        return handle.invoke(arguments, nargout)

    def handle(self, text: str) -> Handle:
        """For a function's name, or the text of an anonymous function."""
        text = text.strip()
        if text.startswith("@"):
            return self.evaluate_in(Workspace(self.globals, {}), text, 1)[0]
        return expressions.reference(text, self.site.scope)

    def call_file(self, path: str, arguments: Sequence[Value], nargout: int) -> list[Value]:
        with self._running():
            return [known(value) for value in self._load(path).invoke(arguments, nargout)]

    def signature(self, path: str) -> tuple[list[str], list[str]]:
        code = self._load(path).code
        return (list(code.inputs), list(code.outputs)) if isinstance(code, syntax.Function) else ([], [])

    @contextlib.contextmanager
    def in_base(self) -> Iterator[None]:
        current, self.workspace = self.workspace, self.base
        try:
            yield
        finally:
            self.workspace = current

    @contextlib.contextmanager
    def _running(self) -> Iterator[None]:
        if RUNNING.get() is self:
            yield
            return
        stack.allow_nesting()
        token = RUNNING.set(self)
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)
                yield
        except Exit as leaving:
            raise _exit_error(leaving) from None
        except RecursionError:
            raise LimitError("the MATLAB code is nested too deeply", self.place) from None
        finally:
            RUNNING.reset(token)

    def look_up(self, name: str, scope: Scope) -> Callee | None:
        if path := self.file_of(name, scope):
            return self._load(path)
        if name not in self._builtins:
            if (builtin := self._host_functions.get(name) or library.find(name)) is None:
                return self._defined.get(name)
            self._builtins[name] = builtin_callee(name, builtin, self, self.budget)
        return self._builtins[name]

    def file_of(self, name: str, scope: Scope) -> str | None:
        if not name.replace(".", "_").isidentifier():
            return None
        if "." in name:
            *packages, last = name.split(".")
            return self.files.find("/".join([*(f"+{package}" for package in packages), last]), (".m",))
        folder = os.path.dirname(scope.path)
        private = folder if os.path.basename(folder) == "private" else os.path.join(folder, "private")
        if folder and self.files.is_folder(private) and self.files.exists(path := os.path.join(private, name + ".m")):
            return path
        return self.files.program(name)

    def _load(self, path: str) -> Callee:
        path = self.files.resolve(path)
        data = self.files.read(path)
        if path in self._loaded and self._loaded[path][0] == data:
            return self._loaded[path][1]
        name, shown = os.path.splitext(os.path.basename(path))[0], self.files.shown(path)
        try:
            text = decode(data, shown)
        except ModelError as error:
            raise MatlabError(error.message) from None
        self.spend(len(text) // 4)
        try:
            program = parse(Source(shown, text), cached=self.cached)
        except MatlabError as error:
            if not self.attempts:
                raise
            # MATLAB may read what lede cannot, and then no `catch` would run.
            raise Unknown(shown, f"lede cannot read: {error.message}", None, (), error.reported()) from None
        scope = Scope(self, program.source, path)
        callees = define(program.functions, scope)
        if program.is_script:
            self._defined.update(scope.functions)
            callee = script_callee(name, program, scope)
        else:
            # The file's name counts, and not the one after `function`.
            callee = callees[0]
            scope.functions = {each.name: each for each in reversed(callees[1:])} | {name: callee}
        self._loaded[path] = (data, callee)
        return callee

    def forget_persistent(self, name: str | None = None) -> None:
        """Of the function with that name, or of all."""
        for _, callee in self._loaded.values():
            scope = callee.scope and (callee.scope.outer or callee.scope)
            for each in scope.functions.values() if scope and name in (None, callee.name) else ():
                each.persistent = {}

    def start_afresh(self) -> None:
        """Forget the work done, and what functions remember between calls, such as the last random draw."""
        self.budget.renew()
        self.forget_persistent()
        self._shared.clear()

    def missing(self, name: str, scope: Scope, is_call: bool) -> Exception:
        root = name.partition(".")[0]
        if root != name and root in _FOREIGN:
            return Unknown(name, f"needs {_FOREIGN[root]}, and lede never lets MATLAB code reach that")
        variables = self.workspace.names()
        if not is_call and (root == name or root not in _PACKAGES):
            self.spend(50 * len(variables))
            hint = "" if self.attempts else suggestion(root, variables)
            return MatlabError(f"`{root}` is not defined{hint}", "MATLAB:UndefinedFunction")
        if (key := ("spelling", name)) not in self._shared:
            own = [file[:-2] for file in self.files.listing(self.files.cwd) if file.endswith(".m")]
            builtins = [each for names in (self._host_functions, *library.libraries()) for each in names]
            self._shared[key] = closest(name, [*builtins, *own, *scope.functions, *variables])
        other = self._shared[key]
        is_near = other and len(set(other.lower()) ^ set(name.lower())) <= 2 and abs(len(other) - len(name)) <= 2
        return Unknown(name, "lede does not have" + (f" (did you mean `{other}`?)" if is_near else ""))

    def pass_over(self, site: Site, code: tuple[Any, ...], cause: Unknown) -> Unknown:
        place = site.place
        if cause.place is None:
            cause = Unknown(cause.subject, cause.why, place, cause.steps, cause.failure)
        self.skips += 1
        self.last_skip = cause
        if place not in self._remarked:
            self._remarked.add(place)
            self.passed_over.append(PassedOver(place, cause))
        self.spoil(site, code, cause)
        return cause

    def spoil(self, site: Site, code: tuple[Any, ...], cause: Unknown) -> None:
        self.spend(50 + sum(2 for _ in syntax.walk(code)))
        effects = Effects(self.workspace)
        effects.add(code, site.scope)
        effects.apply(site, cause)

    @property
    def place(self) -> Place | None:
        return None if self.site is self.outside else self.site.place

    def has_function(self, name: str) -> bool:
        return name in self._host_functions or library.find(name) is not None

    def write(self, text: str, is_error: bool = False) -> None:
        self.budget.print(len(text))
        if self._captures:
            self._captures[-1].append(text)
        elif text:
            self.printed = True
            self._write(text, is_error)

    @contextlib.contextmanager
    def capturing(self) -> Iterator[list[str]]:
        """What is printed meanwhile goes to the list."""
        self._captures.append([])
        try:
            yield self._captures[-1]
        finally:
            self._captures.pop()

    def warn(self, message: str, bears_on_numbers: bool = True) -> None:
        note = Note(message, self.place, bears_on_numbers)
        if note not in self._remarked:
            self.budget.print(100 + len(message))
            self._remarked.add(note)
            self._notify(note)

    def spend(self, steps: int) -> None:
        self.budget.spend(steps * TICKS_PER_STEP)

    def allocate(self, *shape: float) -> None:
        self.budget.allocate(shape)

    def shared(self, kind: Callable[[], T]) -> T:
        if kind not in self._shared:
            self._shared[kind] = kind()
        return self._shared[kind]
