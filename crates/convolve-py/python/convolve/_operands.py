"""From array-likes to arrays of one type that the native part takes, and back."""

import operator
from collections import deque
from collections.abc import Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._exact import refuse_rounding

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
Mode: TypeAlias = Literal["full", "same", "valid", "cyclic", "negacyclic"]
Method: TypeAlias = Literal["auto", "direct", "transform", "fft", "exact"]
Boundary: TypeAlias = Literal["zero", "reflect", "mirror", "nearest", "wrap"]
Axes: TypeAlias = int | Sequence[int] | None
Boundaries: TypeAlias = Boundary | Sequence[Boundary]
Window: TypeAlias = tuple[int, int] | Sequence[tuple[int, int] | None] | None
Period: TypeAlias = int | Sequence[int] | None

# The `int` is the modulus, and the `bool` whether to correlate. A plain tuple is the quickest to make.
Arguments: TypeAlias = tuple[Mode, Method, Axes, Boundaries, Window, int | None, bool, Period]
# The values, and whether they were Python's integers, which have no size of their own.
Operand: TypeAlias = tuple[Array, bool]

OBJECT, INT64, UINT32, UINT64, FLOAT16, FLOAT32 = map(np.dtype, ["O", "i8", "u4", "u8", "f2", "f4"])


def as_array(values: ArrayLike) -> Array:
    """`np.asarray`, which would use the values that a mask hides."""
    array = np.asarray(values)
    if array is not values and _is_masked(values, array.ndim):
        raise ValueError("some values are masked: say what they count as, with .filled(0) or .filled(np.nan)")
    return array


def _is_masked(values: Any, ndim: int) -> bool:
    if hasattr(values, "_mask"):
        return np.ma.is_masked(values)
    return ndim > 1 and isinstance(values, (list, tuple, deque)) and any(_is_masked(row, ndim - 1) for row in values)


def operand(values: ArrayLike, method: Method = "auto") -> Operand:
    """Takes any array-like of numbers, with no copy if it is an array."""
    array = as_array(values)
    kind = array.dtype.kind
    if kind not in "fiucbO":
        raise TypeError(f"expected numbers, not {array.dtype}")
    first: object = values
    while isinstance(first, (list, tuple, range)) and first:
        first = first[0]
    is_whole = isinstance(first, (int, np.integer))
    if is_whole and kind == "f":
        # NumPy makes floats of integers that neither int64 nor uint64 holds all of.
        objects = np.asarray(values, OBJECT)
        if all(isinstance(value, (int, np.integer)) for value in objects.flat):
            return objects, True
    if method == "exact" and first is not values and kind in "fc":
        refuse_rounding(values, array)
    return array, kind in "iubO" and isinstance(first, int)


def with_same_axes(a: Array, b: Array, axes: Axes) -> tuple[Array, Array]:
    """A scalar goes with an array of any number of axes. A second input of fewer lies along `axes`."""
    if a.ndim == b.ndim:
        return a, b
    if axes is not None and np.size(axes) == b.ndim < a.ndim and b.ndim:
        return a, np.moveaxis(b.reshape(b.shape + (1,) * (a.ndim - b.ndim)), range(b.ndim), axes)
    if a.ndim and b.ndim:
        raise ValueError(f"one array has {a.ndim} axes and the other {b.ndim}")
    return (a, b.reshape([1] * a.ndim)) if a.ndim else (a.reshape([1] * b.ndim), b)


def checked_modulus(modulus: SupportsIndex | None) -> int | None:
    if modulus is None:
        return None
    try:
        whole = operator.index(modulus)
    except TypeError:
        raise TypeError(f"modulus must be an integer, not {modulus!r}") from None
    if whole < 1:
        raise ValueError("modulus must be at least 1")
    return whole


def word_modulus(modulus: SupportsIndex) -> tuple[int, DType]:
    """A modulus that fits a word, and the type of its residues."""
    whole = checked_modulus(modulus)
    if whole is None:
        raise TypeError("modulus must be an integer, not None")
    if whole >> 64:
        raise ValueError(f"modulus must be below 2**64, not {whole}")
    return whole, _residue_type([], INT64, whole)


def residues(values: ArrayLike, modulus: int, word: DType) -> Array:
    """Any integers as contiguous words that are congruent to them."""
    array = operand(values)[0]
    if array.size and array.dtype.kind not in "iubO":
        raise TypeError(f"a modulus needs integers, not {array.dtype}")
    if array.dtype == OBJECT:
        array = np.array([operator.index(value) % modulus for value in array.flat], word).reshape(array.shape)
    elif array.itemsize > word.itemsize and array.size and array.max() >> 32:
        array = array % array.dtype.type(modulus)
    return np.require(to_working(array, word, modulus), word, ["C", "A"])


def mixes_signs(a: Array, b: Array) -> bool:
    """Whether they are integers that NumPy promotes to floats: uint64 and a signed type."""
    return {a.dtype.kind, b.dtype.kind} == {"i", "u"} and np.promote_types(a.dtype, b.dtype).kind == "f"


def result_type(first: Operand, second: Operand, modulus: int | None) -> DType:
    """NumPy's promotion, unless that would round integers or could not hold every residue."""
    (a, a_is_sizeless), (b, b_is_sizeless) = first, second
    promoted = np.promote_types(a.dtype, b.dtype)
    if modulus is not None:
        return _residue_type([array.dtype for array in (a, b) if array.size], promoted, modulus)
    if promoted.kind == "f" and mixes_signs(a, b):
        signed, unsigned = (a, b) if a.dtype.kind == "i" else (b, a)
        if not (a_is_sizeless or b_is_sizeless) and unsigned.max(initial=0) < 1 << 63:
            return INT64
        return UINT64 if signed.min(initial=0) >= 0 else OBJECT
    return promoted


def _residue_type(given: list[DType], promoted: DType, modulus: int) -> DType:
    for dtype in given:
        if dtype.kind not in "iubO":
            raise TypeError(f"a modulus needs integers, not {dtype}")
    words = [promoted, INT64, UINT64] if promoted.kind in "iu" else [] if promoted == OBJECT else [INT64, UINT64]
    return next((word for word in words if modulus - 1 <= np.iinfo(word).max), OBJECT)


def to_working(values: Array, result: DType, modulus: int | None) -> Array:
    """The values in the type that the sums are computed in."""
    if modulus is None:
        # Booleans are counted.
        return values.astype(UINT64 if result.kind == "b" else FLOAT32 if result == FLOAT16 else result, copy=False)
    if result == OBJECT:
        return values.astype(OBJECT, copy=False)
    word = UINT32 if result.itemsize <= 4 and modulus <= 1 << 32 else UINT64
    if values.dtype.kind == "i" and values.min(initial=0) < 0:
        if modulus >> 63:
            return np.where(values < 0, values.astype(UINT64) + np.uint64(modulus % 2**64), values.astype(UINT64))
        values = values % np.int64(modulus)
    return _reinterpreted(values, word)


def to_result(outputs: Array, result: DType) -> Array:
    """Undoes `to_working`."""
    return outputs if outputs.dtype == result else _reinterpreted(outputs, result)


def _reinterpreted(values: Array, dtype: DType) -> Array:
    """For values that `dtype` holds: between signed and unsigned, that needs no copy."""
    if values.itemsize == dtype.itemsize and values.dtype.isnative and {values.dtype.kind, dtype.kind} == {"i", "u"}:
        return values.view(dtype)
    return values.astype(dtype, copy=False)


def checked_bound(bound: float | None, result: DType) -> float:
    if bound is None or result == FLOAT16:
        raise TypeError(f"there is no error bound for {result}: convert to float32 or float64")
    return bound
