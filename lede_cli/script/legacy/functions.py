"""The MATLAB functions that calibrations use."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lede_cli.arrays import Array
from lede_cli.compiled.operations import BUILT_IN, EXTERNAL, ON_ARRAYS
from lede_cli.script.legacy import values as v

Function = Callable[..., Any]
CONSTANTS: dict[str, Any] = {
    "pi": math.pi,
    "Inf": math.inf,
    "inf": math.inf,
    "NaN": math.nan,
    "nan": math.nan,
    "eps": 2.0**-52,
    "true": True,
    "false": False,
    "filesep": "/",
}


def _primitive(name: str, *arguments: Any) -> Any:
    return ON_ARRAYS[name](*arguments)


def _elementwise(function: Function, *leading: Any) -> Function:
    def apply(*arguments: Any) -> Any:
        arrays = [v.numeric(argument) for argument in arguments]
        v.check_size(*np.broadcast_shapes(*(array.shape for array in arrays)))
        return function(*leading, *arrays)

    return apply


def _axis(matrix: Array, dimension: Any) -> int:
    return int(len(matrix) == 1) if dimension is None else (0, 1)[v.whole(dimension) - 1]


def _along(function: Function, **options: Any) -> Function:
    """A function that works down the columns, or along a row vector."""

    def along(x: Any, dimension: Any = None) -> Any:
        matrix = v.numeric(x)
        if not matrix.size:
            raise ValueError("MATLAB has a rule of its own for each function of an empty array")
        if matrix.dtype.kind == "c" and function not in (np.sum, np.prod, np.mean, np.cumsum, np.cumprod):
            raise TypeError("MATLAB orders complex numbers by modulus")
        return function(matrix, axis=_axis(matrix, dimension), **options)

    return along


def _extreme(pairwise: Any) -> Function:
    def extreme(x: Any, other: Any = None, dimension: Any = None) -> Any:
        if other is not None and dimension is None:
            return _elementwise(lambda a, b: pairwise(a, b, dtype=float))(x, other)
        return _along(pairwise.reduce, keepdims=True)(x, dimension)

    return extreme


def _filled(make: Function) -> Function:
    def filled(rows: Any = 1.0, columns: Any = None) -> Any:
        size = np.resize(v.numeric(rows), 2).tolist() if columns is None else (rows, columns)
        v.check_size(*size)
        return make(tuple(max(v.whole(length), 0) for length in size))

    return filled


def _spread(function: Function) -> Function:
    def spread(x: Any) -> Any:
        matrix = v.numeric(x)
        return function(matrix, axis=_axis(matrix, None), ddof=1, keepdims=True) if matrix.size > 1 else 0.0

    return spread


def _remainder(function: Function) -> Function:
    """0 where a divisor with a fraction goes into x a whole number of times, but for rounding."""

    def remainder(x: Array, y: Array) -> Array:
        times = np.round(x / y)
        return np.where((y != np.round(y)) & (np.abs(x / y - times) < 2.0**-52 * np.abs(times)), 0.0, function(x, y))

    return _elementwise(remainder)


def _size(value: Any, dimension: Any = None) -> Any:
    return np.array([v.shape(value)]) if dimension is None else v.shape(value)[v.whole(dimension) - 1]


def _linspace(start: float, stop: float, count: float = 100.0) -> Any:
    v.check_size(count)
    return np.linspace(v.scalar(start), v.scalar(stop), v.whole(count))[None] if count > 1 else stop


def _repmat(x: Any, rows: Any, columns: Any = None) -> Any:
    size = _filled(np.empty)(rows, columns).shape
    v.check_size(*size, v.array(x).size)
    return np.tile(v.array(x), size)


def _kron(a: Any, b: Any) -> Any:
    v.check_size(v.numeric(a).size, v.numeric(b).size)
    return np.kron(v.numeric(a), v.numeric(b))


def _diag(x: Any) -> Any:
    matrix = v.numeric(x)
    v.check_size(*[max(matrix.shape)] * 2)
    return np.diag(matrix.ravel() if 1 in matrix.shape else matrix)


def _roots(coefficients: Any) -> Any:
    polynomial = v.numeric(coefficients).ravel()
    v.check_size(*[polynomial.size] * 3)
    return np.roots(polynomial)


def _find(x: Any) -> Any:
    return v.positions(v.array(x) != 0, 0) + 1


def _strings(value: Any) -> list[str]:
    strings = [value] if isinstance(value, str) else value
    if not (isinstance(strings, list) and all(isinstance(item, str) for item in strings)):
        raise TypeError("not text")
    return strings


def _strcmp(a: Any, b: Any) -> Any:
    one, many = (a, b) if isinstance(a, str) else (b, a)
    (text,) = _strings(one)
    return np.array([item == text for item in _strings(many)])


def _strmatch(name: Any, names: Any, exact: Any = None) -> Any:
    (text,) = _strings(name)
    return _find(np.array([[item == text if exact else item.startswith(text)] for item in _strings(names)]))


def _ismember(item: Any, collection: Any) -> Any:
    if isinstance(item, str | list):
        return np.array([text in _strings(collection) for text in _strings(item)])
    return np.isin(v.numeric(item), collection if isinstance(collection, list) else v.numeric(collection))


def _text(value: Any) -> str:
    (text,) = _strings(value)
    return text


def _isequal(a: Any, b: Any) -> bool:
    if isinstance(a, str) and isinstance(b, str):
        return a == b
    return np.array_equal(v.numeric(a), v.numeric(b))


FUNCTIONS: dict[str, Function] = {
    **{name: _elementwise(function, _primitive) for name, function in (BUILT_IN | EXTERNAL).items()},
    **{name: _elementwise(getattr(np, name)) for name in ("floor", "ceil", "real", "imag", "log2", "log1p", "expm1")},
    "log10": _elementwise(np.log10),
    **{name: _elementwise(getattr(np, name)) for name in ("isnan", "isinf", "isfinite", "power", "atan2")},
    **{name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean", "median", "any", "all")},
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod", "sort")},
    "diff": lambda x: _along(np.diff)(x),
    "fix": _elementwise(np.trunc),
    "round": _elementwise(lambda x: np.copysign(np.floor(np.abs(x) + 0.5), x)),
    "mod": _remainder(lambda x, y: np.where(y == 0, x, np.mod(x, y))),
    "rem": _remainder(np.fmod),
    "factorial": _elementwise(lambda x: np.round(ON_ARRAYS["gamma"](x + 1))),
    "nthroot": _elementwise(lambda x, n: np.where(n % 2 == 1, np.sign(x) * np.abs(x) ** (1 / n), x ** (1 / n))),
    "double": v.numeric,
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "std": _spread(np.std),
    "var": _spread(np.var),
    "zeros": _filled(np.zeros),
    "ones": _filled(np.ones),
    "eye": _filled(lambda size: np.eye(*size)),
    "NaN": _filled(lambda size: np.full(size, np.nan)),
    "nan": _filled(lambda size: np.full(size, np.nan)),
    "linspace": _linspace,
    "repmat": _repmat,
    "reshape": lambda x, rows, columns: v.array(x).reshape((v.whole(rows), v.whole(columns)), order="F"),
    "size": _size,
    "length": lambda x: max(v.shape(x)) * (0 not in v.shape(x)),
    "numel": lambda x: math.prod(v.shape(x)),
    "isempty": lambda x: 0 in v.shape(x),
    "isreal": lambda x: v.array(x).dtype.kind != "c",
    "isequal": _isequal,
    "find": _find,
    "transpose": lambda x: v.array(x).T,
    "fliplr": lambda x: np.fliplr(v.array(x)),
    "flipud": lambda x: np.flipud(v.array(x)),
    "diag": _diag,
    "kron": _kron,
    "inv": lambda x: v.solve(v.square(x), np.eye(len(v.square(x)))),
    "det": lambda x: np.linalg.det(v.square(x)),
    "chol": lambda x: np.linalg.cholesky(v.square(x).T).T,
    "trace": lambda x: np.trace(v.numeric(x)),
    "norm": lambda x: np.linalg.norm(v.square(x), 2),
    "roots": _roots,
    "strcmp": _strcmp,
    "strmatch": _strmatch,
    "ismember": _ismember,
    "varlist_indices": lambda names, all_names: np.array([_strings(all_names).index(n) + 1 for n in _strings(names)]),
    "char": _text,
    "deblank": lambda text: _text(text).rstrip(),
    "strtrim": lambda text: _text(text).strip(),
    "strcat": lambda *parts: v.concatenated([[_text(part) for part in parts]]),
    "int2str": lambda x: str(v.whole(x)),
    "num2str": lambda x: str(v.whole(x)),
}
