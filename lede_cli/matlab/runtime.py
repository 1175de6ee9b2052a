"""What a library function may ask of the interpreter that calls it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol, TypeVar

from lede_cli.errors import Place
from lede_cli.matlab.files import Files
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value

T = TypeVar("T")


class Workspace(Protocol):
    """The variables of a script or of one call. A name declared `global` reads and writes the global."""

    def names(self) -> list[str]: ...

    def get(self, name: str) -> Value | None:
        """None if there is no such variable. It may be an `Unknown`."""

    def set(self, name: str, value: Value) -> None: ...

    def remove(self, name: str) -> None: ...

    def declare_global(self, name: str) -> None: ...

    def lose_all(self, cause: Unknown) -> None:
        """After code that could have set any variable: each is unknown, and so is any that seems not to exist."""


class Runtime(Protocol):
    files: Files
    globals: dict[str, Value]
    attempts: int  # how many `try` blocks are open

    @property
    def base(self) -> Workspace: ...

    @property
    def workspace(self) -> Workspace:
        """That of the code which is running now."""

    @property
    def place(self) -> Place | None:
        """Of the statement which is running now."""

    def call(self, function: Value, arguments: Sequence[Value], nargout: int = 1) -> list[Value]:
        """`function` is a handle or a name. There are at least `nargout` outputs."""

    def has_function(self, name: str) -> bool:
        """Whether the library or the host has it."""

    def write(self, text: str, is_error: bool = False) -> None:
        """What the code prints."""

    def warn(self, message: str, bears_on_numbers: bool = True) -> None:
        """A warning, or else a note, at the running statement."""

    def spend(self, steps: int) -> None:
        """Count work against the limit on steps."""

    def allocate(self, *shape: float) -> None:
        """Call before making an array whose size the user chose. It raises past the limit."""

    def shared(self, kind: Callable[[], T]) -> T:
        """This run's one instance of a class that holds a library's state, such as the random generator."""


# For the operators and indexing, which are called without a runtime.
RUNNING: ContextVar[Runtime | None] = ContextVar("running", default=None)


class Call(NamedTuple):
    runtime: Runtime
    nargout: int


class Builtin(NamedTuple):
    """`effects` are what it may change beside its outputs: dotted global names, or `*` for any of the caller's.

    With `takes_unknown` an argument that cannot be computed arrives as an `Unknown`, and with `is_cosmetic` any
    failure of the call is ignored.
    """

    function: Callable[..., Any]
    takes_call: bool = False
    effects: tuple[str, ...] = ()
    takes_unknown: bool = False
    is_cosmetic: bool = False


class Library(dict[str, Builtin]):
    """Each library module has one, named `FUNCTIONS`."""

    def add(
        self,
        *names: str,
        call: bool = False,
        effects: Sequence[str] = (),
        unknown: bool = False,
        cosmetic: bool = False,
    ) -> Callable[[Callable[..., T]], Callable[..., T]]:
        """A decorator. The function takes the MATLAB arguments, after a `Call` if `call` is set.

        It returns a value, a tuple of outputs, or None. The interpreter applies `settled` to each, unless it is
        wrapped in `Exact`.
        """

        def register(function: Callable[..., T]) -> Callable[..., T]:
            self.update(dict.fromkeys(names, Builtin(function, call, tuple(effects), unknown, cosmetic)))
            return function

        return register


class Exact(NamedTuple):
    """An output that is in its final form, such as an int64 array."""

    value: Value
