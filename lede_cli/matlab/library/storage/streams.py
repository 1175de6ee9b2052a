"""Open files, and printing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.storage._disk import located, read_bytes, write_bytes, writing
from lede_cli.matlab.library.text._formats import formatted
from lede_cli.matlab.library.text._texts import is_char, unsupported
from lede_cli.matlab.library.text.scanning import scan
from lede_cli.matlab.runtime import Call, Library, Runtime
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_float, as_int, as_text, is_text

FUNCTIONS = Library()
_MOST_OPEN = 1000


@dataclass
class Stream:
    """A file that is read has its `text`. What is written goes straight to the end of the file."""

    path: str
    text: str | None
    position: int = 0


class _Streams(dict[int, Stream]):
    pass


def _stream(runtime: Runtime, identifier: Value) -> Stream:
    if not (stream := runtime.shared(_Streams).get(as_int(known(identifier)))):
        raise MatlabError("that is not the identifier of an open file", "MATLAB:FileIO:InvalidFid")
    return stream


def readable(runtime: Runtime, identifier: Value) -> tuple[Stream, str]:
    stream = _stream(runtime, identifier)
    if stream.text is None:
        raise Unknown("reading a file that is open for writing", "lede does not have")
    return stream, stream.text


def _text_of(runtime: Runtime, path: str) -> str:
    data = read_bytes(runtime, path)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


@FUNCTIONS.add("fopen", call=True)
def fopen(call: Call, name: Value, permission: Value = "r", _byte_order: Value = "n", _encoding: Value = "") -> Value:
    runtime, streams = call.runtime, call.runtime.shared(_Streams)
    mode = as_text(permission).lower().replace("t", "").replace("b", "")
    if not is_text(name) or mode not in ("r", "w", "a", "w+", "a+"):
        raise unsupported("fopen", mode)
    if len(streams) >= _MOST_OPEN:
        return -1.0, "too many files are open"
    try:
        if mode == "r":
            path = located(runtime, name)
            text = _text_of(runtime, path)
            stream = Stream(path, text.replace("\r\n", "\n") if "t" in as_text(permission) else text)
        else:
            stream = Stream(runtime.files.resolve(as_text(name)), None)
            write_bytes(runtime, stream.path, b"", append=mode[0] == "a")
    except MatlabError as error:
        return -1.0, error.message
    identifier = next(number for number in range(3, len(streams) + 4) if number not in streams)
    streams[identifier] = stream
    return identifier, ""


@FUNCTIONS.add("fclose", call=True)
def fclose(call: Call, identifier: Value) -> float:
    streams = call.runtime.shared(_Streams)
    if is_text(identifier) and as_text(identifier) == "all":
        streams.clear()
    else:
        _stream(call.runtime, identifier)
        del streams[as_int(identifier)]
    return 0.0


def _print(call: Call, identifier: Value, template: Value, arguments: tuple[Value, ...]) -> int | None:
    runtime = call.runtime
    if as_int(known(identifier)) in (1, 2):
        runtime.write(text := formatted(runtime, template, arguments), as_int(identifier) == 2)
    elif (stream := _stream(runtime, identifier)).text is not None:
        text = ""
    else:
        with writing(runtime, stream.path):
            write_bytes(runtime, stream.path, text := formatted(runtime, template, arguments), append=True)
    return len(text.encode("utf-8", "replace")) if call.nargout else None


@FUNCTIONS.add("fprintf", call=True, unknown=True)
def fprintf(call: Call, first: Value, *rest: Value) -> int | None:
    if is_text(known(first)) or is_char(first) or not rest:
        return _print(call, 1.0, first, rest)
    return _print(call, first, rest[0], rest[1:])


@FUNCTIONS.add("fputs", call=True, unknown=True)
def fputs(call: Call, identifier: Value, text: Value) -> None:
    _print(call, identifier, "%s", (text,))


@FUNCTIONS.add("fwrite", call=True, unknown=True)
def fwrite(call: Call, identifier: Value, data: Value, precision: Value = "char") -> int | None:
    if isinstance(precision, Unknown) or as_text(precision) not in ("char", "uchar", "uint8"):
        data = Unknown("fwrite of binary numbers", "lede does not have")
    return _print(call, identifier, "%s", (data,))


FUNCTIONS.add("printf", call=True)(lambda call, template, *arguments: _print(call, 1.0, template, arguments))
FUNCTIONS.add("puts", call=True)(lambda call, text: fputs(call, 1.0, text))
FUNCTIONS.add("stdout")(lambda: 1.0)
FUNCTIONS.add("stderr")(lambda: 2.0)
FUNCTIONS.add("fflush", cosmetic=True)(lambda identifier: None)
FUNCTIONS.add("fileread", call=True)(lambda call, name: _text_of(call.runtime, located(call.runtime, name)))
FUNCTIONS.add("type", call=True)(
    lambda call, name: call.runtime.write(_text_of(call.runtime, located(call.runtime, name, ("", ".m"))))
)


@FUNCTIONS.add("fgets", call=True)
def fgets(call: Call, identifier: Value, most: Value = math.inf) -> Value:
    stream, text = readable(call.runtime, identifier)
    start = stream.position
    stream.position = int(min(text.find("\n", start) + 1 or len(text), start + max(as_float(most), 0)))
    return text[start : stream.position] if start < len(text) else -1.0


@FUNCTIONS.add("fgetl", call=True)
def fgetl(call: Call, identifier: Value) -> Value:
    line = fgets(call, identifier)
    return line.removesuffix("\n").removesuffix("\r") if isinstance(line, str) else line


@FUNCTIONS.add("feof", call=True)
def feof(call: Call, identifier: Value) -> float:
    stream, text = readable(call.runtime, identifier)
    return float(stream.position >= len(text))


@FUNCTIONS.add("frewind", call=True)
def frewind(call: Call, identifier: Value) -> None:
    readable(call.runtime, identifier)[0].position = 0


@FUNCTIONS.add("fscanf", call=True)
def fscanf(call: Call, identifier: Value, template: Value, size: Value = math.inf) -> tuple[Value, float]:
    stream, text = readable(call.runtime, identifier)
    result, count, stream.position = scan(call.runtime, text, stream.position, template, size)
    return result, count


@FUNCTIONS.add("fread", call=True)
def fread(call: Call, identifier: Value, *options: Value) -> Value:
    """The rest of a text file."""
    stream, text = readable(call.runtime, identifier)
    precision = as_text(options[-1]) if options and is_text(options[-1]) else "uint8"
    sizes = [as_float(option) for option in options if not is_text(option)]
    as_characters = precision in ("*char", "char=>char", "uint8=>char")
    if sizes not in ([], [math.inf]) or not (as_characters or (precision == "uint8" and text.isascii())):
        raise Unknown("fread of binary data", "lede does not have")
    rest, stream.position = text[stream.position :], len(text)
    return np.array(list(rest), "<U1") if as_characters else np.array(list(map(ord, rest)), float)
