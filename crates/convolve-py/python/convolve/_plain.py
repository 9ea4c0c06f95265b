"""Sums in NumPy, for the types that the library has no arithmetic for: long double and objects."""

import math
from typing import Literal

import numpy as np

from . import _native
from ._long_double import by_digits
from ._operands import Arguments, Array

_PADDINGS: dict[str, Literal["symmetric", "reflect", "edge", "wrap"]] = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
}


def plain_sums(a: Array, b: Array, arguments: Arguments) -> Array:
    """The convolution of two arrays of one type."""
    mode, method, _, _, _, modulus, correlate, _ = arguments
    shape = _native.output_shape(a.shape, b.shape, arguments)
    if modulus is not None:
        raise TypeError("a modulus needs integers, and an input holds other objects")
    if 0 in shape:
        return np.zeros(shape, a.dtype)
    spans, wraps = _native.spans(a.shape, b.shape, arguments), mode in ("cyclic", "negacyclic")
    if correlate:
        b = np.asarray(np.conjugate(np.flip(b, tuple(axis for axis, *_ in spans))), a.dtype)

    windows = {}
    for axis, boundary, start, length in spans:
        n, m = a.shape[axis], b.shape[axis]
        if boundary != "zero":
            a, start = a.take(np.pad(np.arange(n), m - 1, _PADDINGS[boundary]), axis), start + m - 1
        windows[axis] = start, start + (n + m - 1 if wraps else length)
    out = by_digits(a, b, windows) if a.dtype.char in "gG" and method != "direct" else None
    if out is None:
        out = _shifted_copies(a, b, windows, shape)
    for axis, _, _, period in spans if wraps else []:
        out = np.roll(_folded(out, axis, period, mode == "negacyclic"), 1 - b.shape[axis] if correlate else 0, axis)
    return out


def _shifted_copies(a: Array, b: Array, windows: dict[int, tuple[int, int]], shape: list[int]) -> Array:
    """Those windows of the full product: a shifted copy of the larger input for each element of the smaller."""
    out = np.zeros([len(range(*windows.get(axis, (length,)))) for axis, length in enumerate(shape)], a.dtype)
    small, large = sorted([a, b], key=lambda array: math.prod(array.shape[axis] for axis in windows))
    for position in np.ndindex(*(small.shape[axis] for axis in windows)):
        tap, source, target = ([slice(None)] * a.ndim for _ in range(3))
        for (axis, (start, _)), index in zip(windows.items(), position, strict=True):
            shift = index - start
            low = max(shift, 0)
            high = max(low, min(out.shape[axis], shift + large.shape[axis]))
            tap[axis], source[axis], target[axis] = (
                slice(index, index + 1),
                slice(low - shift, high - shift),
                slice(low, high),
            )
        x, y = small[tuple(tap)], large[tuple(source)]
        out[tuple(target)] += x * y if small is a else y * x
    return out


def _folded(full: Array, axis: int, period: int, alternates: bool) -> Array:
    rows = np.moveaxis(full, axis, 0)
    folded = np.zeros((period, *rows.shape[1:]), full.dtype)
    for lap, start in enumerate(range(0, len(rows), period)):
        terms = rows[start : start + period]
        folded[: len(terms)] += -terms if alternates and lap % 2 else terms
    return np.moveaxis(folded, 0, axis)
