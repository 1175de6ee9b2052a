"""Random numbers. They are the same at every run, but they are not the ones that MATLAB would draw."""

from __future__ import annotations

import zlib

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.numbers._arguments import (
    broadcast,
    is_empty,
    is_vector,
    kept,
    matrix,
    oriented_like,
    requested_class,
    requested_shape,
    unsupported,
    vector,
    whole_numbers,
)
from lede_cli.matlab.library.numbers.distributions import FAMILIES, covariance_matrix, short_name
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.values import Value, as_float, as_int, as_text, is_text

FUNCTIONS = Library()
_STATE_WORDS = 625


class Stream:
    def __init__(self) -> None:
        self.seed = 0.0
        self.generator = np.random.Generator(np.random.MT19937(0))
        self.is_announced = False

    def state(self) -> Array:
        state = self.generator.bit_generator.state["state"]
        return np.r_[state["key"], state["pos"]].astype(float)[:, None]

    def restart(self, value: Value) -> None:
        """From a seed, or from a state that was saved."""
        numbers = vector(value)
        if len(numbers) == _STATE_WORDS and 0 <= numbers[-1] < _STATE_WORDS:
            state = {"key": numbers[:-1].astype(np.uint32), "pos": int(numbers[-1])}
            self.generator.bit_generator.state = {"bit_generator": "MT19937", "state": state}
            return
        is_plain = len(numbers) == 1 and numbers[0] % 1 == 0 and 0 <= numbers[0] < 2**32
        self.seed = float(numbers[0] if is_plain else zlib.crc32(numbers.tobytes()))
        self.generator = np.random.Generator(np.random.MT19937(int(self.seed)))


def _generator(call: Call) -> np.random.Generator:
    stream = call.runtime.shared(Stream)
    if not stream.is_announced:
        stream.is_announced = True
        call.runtime.warn("random numbers are the same at every run, but are not MATLAB's", bears_on_numbers=False)
    return stream.generator


@FUNCTIONS.add("rng", call=True)
def rng(call: Call, seed: Value = None, algorithm: Value = None) -> Value:
    stream = call.runtime.shared(Stream)
    before = {"Type": "twister", "Seed": stream.seed, "State": stream.state()}
    if isinstance(seed, dict):
        stream.restart(seed["State"])
        stream.seed = as_float(seed["Seed"])
    elif seed is not None and not (is_text(seed) and as_text(seed) == "shuffle"):
        stream.restart(0.0 if is_text(seed) else seed)
    return before if call.nargout or seed is None else None


@FUNCTIONS.add("wishrnd", call=True)
def wishrnd(call: Call, scale: Value, freedom: Value) -> Array:
    """By Bartlett's decomposition."""
    root, generator = np.linalg.cholesky(matrix(scale)), _generator(call)
    diagonal = np.sqrt(generator.chisquare(as_float(freedom) - np.arange(len(root))))
    factor = root @ (np.tril(generator.standard_normal(root.shape), -1) + np.diag(diagonal))
    return factor @ factor.T


@FUNCTIONS.add("iwishrnd", call=True)
def iwishrnd(call: Call, scale: Value, freedom: Value) -> Array:
    return np.linalg.inv(wishrnd(call, np.linalg.inv(matrix(scale)), freedom))


def _add_basic(name: str, method: str) -> None:
    @FUNCTIONS.add(name, call=True)
    def basic(call: Call, *arguments: Value) -> Value:
        if arguments and is_text(arguments[0]) and as_text(arguments[0]) in ("seed", "state", "twister"):
            stream = call.runtime.shared(Stream)
            if len(arguments) == 1:
                return stream.state()
            stream.restart(0.0 if is_text(arguments[1]) else arguments[1])
            return None
        sizes, dtype = requested_class(arguments)
        return getattr(_generator(call), method)(requested_shape(call.runtime, sizes)).astype(dtype, copy=False)


_add_basic("rand", "random")
_add_basic("randn", "standard_normal")


@FUNCTIONS.add("randi", "unidrnd", call=True)
def randi(call: Call, limits: Value, *arguments: Value) -> Value:
    (sizes, dtype), (low, high) = requested_class(arguments), [1, *whole_numbers(limits)][-2:]
    if low > high or len(vector(limits)) > 2:
        raise MatlabError("randi needs a largest number, or a range from low to high")
    return kept(_generator(call).integers(low, high + 1, requested_shape(call.runtime, sizes)).astype(dtype))


@FUNCTIONS.add("randperm", call=True)
def randperm(call: Call, total: Value, count: Value = None) -> Array:
    size = as_int(total if count is None else count)
    if not 0 <= size <= as_int(total):
        raise MatlabError("randperm cannot choose more numbers than there are")
    call.runtime.allocate(as_int(total))
    return _generator(call).permutation(as_int(total))[None, :size] + 1.0


@FUNCTIONS.add("randsample", call=True)
def randsample(call: Call, population: Value, count: Value, replaces: Value = False, weights: Value = None) -> Array:
    call.runtime.allocate(as_int(count))
    chances = None if is_empty(weights) else vector(weights) / vector(weights).sum()
    is_count = type(population) is float
    total = as_int(population) if is_count else len(vector(population))
    chosen = _generator(call).choice(total, as_int(count), bool(as_float(replaces)), chances)
    return chosen + 1.0 if is_count else oriented_like(vector(population)[chosen], matrix(population))


def _add_family(prefix: str) -> None:
    @FUNCTIONS.add(f"{prefix}rnd", call=True)
    def draw(call: Call, *arguments: Value) -> Array:
        family = FAMILIES[prefix]
        parameters, sizes = arguments[: len(family.defaults)], arguments[len(family.defaults) :]
        shape = requested_shape(call.runtime, sizes) if sizes else broadcast(*family.parameters(parameters))[0].shape
        return family.evaluate(call.runtime, "inv", _generator(call).random(shape), parameters)


for _prefix in FAMILIES:
    _add_family(_prefix)

FUNCTIONS.add("random", call=True)(lambda call, name, *rest: FUNCTIONS[f"{short_name(name)}rnd"].function(call, *rest))


@FUNCTIONS.add("mvnrnd", call=True)
def mvnrnd(call: Call, mean: Value, covariance: Value, count: Value = None) -> Array:
    centres = matrix(mean)
    if is_vector(centres) and centres.size == matrix(covariance).shape[1]:
        centres = centres.reshape(1, -1)
    elif count is not None and as_int(count) != len(centres):
        raise unsupported("mvnrnd with a count that differs from the rows of the mean")
    variances, axes = np.linalg.eigh(covariance_matrix(covariance, centres.shape[1]))
    if variances[0] < -1e-12 * variances[-1]:
        raise MatlabError("the covariance must be positive semi-definite")
    shape = requested_shape(call.runtime, [float(len(centres)) if count is None else count, float(len(variances))])
    return centres + _generator(call).standard_normal(shape) @ (axes * np.sqrt(np.maximum(variances, 0))).T
