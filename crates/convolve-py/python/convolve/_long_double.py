"""Long doubles as integers of a few digits each, which lie along one more axis and multiply exactly."""

import math

import numpy as np

from . import _native
from ._operands import Arguments, Array

Windows = dict[int, tuple[int, int]]

# A digit of an output takes as long as about so many terms of a plain sum.
_TERMS_PER_DIGIT = 4
# With more, the digits' weights could leave the range of the type.
_MOST_BITS = np.finfo("g").maxexp // 4


def by_digits(a: Array, b: Array, windows: Windows) -> Array | None:
    """Those windows of the full product, or None if plain sums are faster. Only adding up the digits rounds."""
    if a.dtype.kind == "c":
        parts = [by_digits(x, y, windows) for x in (a.real, a.imag) for y in (b.real, b.imag)]
        reals, first, second, imaginaries = parts
        if reals is None or first is None or second is None or imaginaries is None:
            return None
        whole = np.empty(reals.shape, a.dtype)
        whole.real, whole.imag = reals - imaginaries, first + second
        return whole

    terms = math.prod(min(a.shape[axis], b.shape[axis]) for axis in windows)
    finite = [np.where(np.isfinite(values), values, 0) for values in (a, b)]
    (a_top, a_bits), (b_top, b_bits) = map(_exponents, finite)
    # The sums of products of digits then fit in an int64.
    width = (62 - (terms * (min(a_bits, b_bits) // 8 + 1)).bit_length()) // 2
    if width < 8 or a.ndim > 31 or a_bits + b_bits > min(_MOST_BITS, width * terms // _TERMS_PER_DIGIT):
        return None
    columns = _product(_digits(finite[0], a_top, a_bits, width), _digits(finite[1], b_top, b_bits, width), windows)
    out: Array = columns[-1].astype("g")
    unit = np.ldexp(np.longdouble(1), -width)
    for column in columns[-2::-1]:
        out *= unit
        out += column
    np.ldexp(out, a_top + b_top - 2 * width, out=out)

    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        # NaN and infinities fall where they do in the product of the signs.
        x, y = (np.where(np.isfinite(values), np.sign(values), values).astype("d")[None] for values in (a, b))
        classes = _product(x, y, windows)[0]
        np.copyto(out, classes, where=~np.isfinite(classes))
    return out


def _exponents(values: Array) -> tuple[int, int]:
    """The power of two that all are below, and the bits from there to the last place of the least."""
    sizes = abs(values)
    greatest = sizes.max()
    top, bottom = (int(np.frexp(size)[1]) for size in (greatest, sizes.min(initial=greatest, where=sizes > 0)))
    return top, top - bottom + np.finfo("g").nmant + 1


def _digits(values: Array, top: int, bits: int, width: int) -> Array:
    """The leading digit comes first, and each has the sign of its number."""
    digits = np.empty((-(-bits // width), *values.shape), "i8")
    rest, base = np.ldexp(values, width - top), np.longdouble(1 << width)
    for digit in digits:
        digit[...] = rest
        rest -= digit
        rest *= base
    return digits


def _product(a: Array, b: Array, windows: Windows) -> Array:
    """In full along the first axis, which `windows` does not count."""
    axes = [0, *(axis + 1 for axis in windows)]
    arguments: Arguments = ("full", "auto", axes, "zero", [None, *windows.values()], None, False, None)
    out = _native.product(a, b, arguments)
    assert out is not None, "they are arrays of one native type"
    return out
