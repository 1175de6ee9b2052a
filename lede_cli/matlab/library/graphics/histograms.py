"""`hist`, whose counts are results like any other, and `histogram`."""

from __future__ import annotations

import math

import numpy as np

from lede_cli.arrays import Array
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.library.graphics.arguments import Properties, matrix, vector, without_lines, word
from lede_cli.matlab.library.graphics.figures import Figures
from lede_cli.matlab.library.graphics.handles import Graphic
from lede_cli.matlab.library.graphics.series import add_series, attempted, drawing, make_way, row
from lede_cli.matlab.library.graphics.shapes import bars
from lede_cli.matlab.runtime import Call, Library
from lede_cli.matlab.unknown import Unknown, known
from lede_cli.matlab.values import Value, as_float, as_int, as_numbers

FUNCTIONS = Library()
_MOST_BINS = 65536


def _counted(call: Call, values: Value, bins: Value = 10.0) -> tuple[Array, Array]:
    """Counts for each column of the data, and the bins' centres. A value on an edge goes in the lower bin."""
    if np.iscomplexobj(as_numbers(known(values))):
        raise Unknown("hist", "lede does not have for complex numbers")
    data, centres = matrix(values), vector(bins)
    data = data.reshape(-1, 1) if 1 in data.shape or not data.size else data
    if len(centres) == 1:
        count, finite = as_int(bins), data[np.isfinite(data)]
        if count < 1 or not finite.size:
            raise Unknown("hist", "lede does not have without data or bins")
        call.runtime.allocate(count, data.shape[1])
        low, high = float(finite.min()), float(finite.max())
        if low == high:
            if call.nargout and count % 2 == 0:
                raise Unknown("hist", "has no documented centres for constant data in an even number of bins")
            low, high = low - count // 2 - 0.5, high + math.ceil(count / 2) - 0.5
        width = (high - low) / count
        starts = low + width * np.arange(count)
        centres, edges = starts + width / 2, starts[1:]
    elif not centres.size or not (np.diff(centres) >= 0).all():
        raise Unknown("hist", "lede has only for centres that increase")
    else:
        call.runtime.allocate(len(centres), data.shape[1])
        edges = centres[:-1] + np.diff(centres) / 2
    places = (np.searchsorted(edges, column[~np.isnan(column)]) for column in data.T)
    return np.column_stack([np.bincount(place, minlength=len(centres)) for place in places]).astype(float), centres


@FUNCTIONS.add("hist", call=True, unknown=True)
def _hist(call: Call, *arguments: Value) -> Value:
    figures = call.runtime.shared(Figures)
    named, rest = figures.leading(arguments, "axes")
    if call.nargout:
        counts, centres = _counted(call, *rest)
        return (counts.T, centres[None]) if counts.shape[1] == 1 else (counts, centres[:, None])
    axes = named[0] if named else figures.axes

    def draw() -> list[Graphic]:
        counts, centres = _counted(call, *rest)
        return bars(axes, [centres[:, None], counts, 1.0], {})

    make_way(axes)
    attempted(axes, draw)
    return None


def _edges(values: Array, bins: list[Value], properties: Properties) -> Array:
    if "binedges" in properties or (bins and len(vector(bins[0])) > 1):
        return vector(properties["binedges"] if "binedges" in properties else bins[0])
    low, high = vector(properties["binlimits"]) if "binlimits" in properties else (values.min(), values.max())
    if "binwidth" in properties:
        width = max(as_float(properties["binwidth"]), (high - low) / _MOST_BINS)
        return width * np.arange(math.floor(low / width), math.floor(high / width) + 2)
    count = as_int(bins[0] if bins else properties.get("numbins", float(math.ceil(2 * len(values) ** (1 / 3)))))
    return np.histogram_bin_edges(values, min(count, _MOST_BINS), (low, high))


@drawing(FUNCTIONS, "histogram")
def _histogram(axes: Graphic, data: list[Value], properties: Properties) -> list[Graphic]:
    data, _ = without_lines(data)
    if "bincounts" in properties:
        edges, counts = vector(properties["binedges"]), vector(properties["bincounts"])
        total = counts.sum()
    else:
        values = vector(data[0])
        edges, total = _edges(values[np.isfinite(values)], data[1:], properties), len(values)
        counts = np.histogram(values[~np.isnan(values)], edges)[0].astype(float)
    widths = np.diff(edges)
    scalings = {
        "count": counts,
        "probability": counts / total,
        "percentage": 100 * counts / total,
        "countdensity": counts / widths,
        "pdf": counts / total / widths,
        "cumcount": counts.cumsum(),
        "cdf": counts.cumsum() / total,
    }
    if (heights := scalings.get(word(properties.get("normalization", "count")))) is None:
        raise MatlabError("lede does not have that normalization")
    series = add_series(axes, "histogram", {"facealpha": 0.6} | properties, "facecolor")
    series.facts["bins"] = edges, heights
    # Bins that lede chose are not those that MATLAB would choose, so their counts cannot be read back.
    if "binedges" in properties or (data[1:] and len(vector(data[1])) > 1):
        series.properties |= {"values": row(heights), "bincounts": row(counts), "binedges": row(edges)}
        series.properties["numbins"] = float(len(counts))
    return [series]
