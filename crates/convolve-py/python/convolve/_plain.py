"""Plain sums in NumPy, for the types that the library has no arithmetic for: long double and objects."""

import math
from typing import Literal

import numpy as np

from . import _native
from ._operands import Arguments, Array

_PADDINGS: dict[str, Literal["symmetric", "reflect", "edge", "wrap"]] = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
}


def plain_sums(a: Array, b: Array, arguments: Arguments) -> Array:
    """The convolution of two arrays of one type: a shifted copy of the larger for each element of the smaller."""
    mode, _, named, boundary, window, modulus, correlate = arguments
    out = np.zeros(_native.output_shape(a.shape, b.shape, arguments), a.dtype)
    if modulus is not None:
        raise TypeError("a modulus needs integers, and an input holds other objects")
    if out.size == 0:
        return out
    axes = list(range(a.ndim)) if named is None else [axis % a.ndim for axis in np.atleast_1d(named).tolist()]
    if correlate:
        b = np.asarray(np.conjugate(np.flip(b, tuple(axes))), a.dtype)

    starts = {}
    for axis, (n, m) in enumerate(zip(a.shape, b.shape, strict=True)):
        if axis not in axes:
            continue
        starts[axis] = {"full": 0, "same": (m - 1) // 2, "valid": min(n, m) - 1}[mode] if window is None else window[0]
        if boundary != "zero":
            a = a.take(np.pad(np.arange(n), m - 1, _PADDINGS[boundary]), axis)
            starts[axis] += m - 1

    small, large = sorted([a, b], key=lambda array: math.prod(array.shape[axis] for axis in axes))
    for position in np.ndindex(*(small.shape[axis] for axis in axes)):
        tap, source, target = ([slice(None)] * a.ndim for _ in range(3))
        for axis, index in zip(axes, position, strict=True):
            shift = index - starts[axis]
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
