"""The convolutions of `scipy.signal`, with its signatures, result types and refusals.

>>> from convolve.signal import fftconvolve
>>> fftconvolve([1.0, 2.0, 3.0], [1.0, 1.0], mode="same")
array([1., 3., 5.])

They differ on purpose in that an integer overflow raises `OverflowError`, small outputs never drown
beside large ones, a NaN or an infinity spoils only the outputs that it touches, masked values are
refused, and objects are summed in any number of dimensions.
Only `method="direct"` forces a method: the other names all take the fastest.
"""

import operator
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._operands import Arguments, Array, Axes, Boundary, DType, Method, as_array, mixes_signs
from ._products import product

__all__ = ["convolve", "convolve2d", "correlate", "correlate2d", "correlation_lags", "fftconvolve", "oaconvolve"]

Mode: TypeAlias = Literal["full", "same", "valid"]
_Method: TypeAlias = Literal["auto", "direct", "fft"]
_Boundary: TypeAlias = Literal["fill", "pad", "wrap", "circular", "symm", "symmetric"]

_MODES = ("full", "same", "valid")
_BOUNDARIES: dict[str, Boundary] = {
    "fill": "zero",
    "pad": "zero",
    "wrap": "wrap",
    "circular": "wrap",
    "symm": "reflect",
    "symmetric": "reflect",
}


def convolve(in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", method: _Method = "auto") -> Array:
    """As `scipy.signal.convolve`: the convolution of arrays with the same number of axes.

    >>> convolve([1, 2, 3], [1, 1])
    array([1, 3, 5, 3])
    """
    return _in_promoted_type(in1, in2, mode, method, False)


def correlate(in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", method: _Method = "auto") -> Array:
    """As `scipy.signal.correlate`: the convolution with `in2` reversed and conjugated.

    >>> correlate([1, 2, 3], [0, 1])
    array([1, 2, 3, 0])
    """
    return _in_promoted_type(in1, in2, mode, method, True)


def correlation_lags(in1_len: int, in2_len: int, mode: Mode = "full") -> Array:
    """As `scipy.signal.correlation_lags`: the lag of each output of `correlate`.

    In the mode "same", for an odd length by an even one, SciPy's lags are one more than those of its own outputs.

    >>> correlation_lags(3, 2)
    array([-1,  0,  1,  2])
    """
    n, m = operator.index(in1_len), operator.index(in2_len)
    if mode not in _MODES or min(n, m) < 0:
        raise ValueError(f"Mode {mode} is invalid" if mode not in _MODES else "a length is negative")
    first, count = {"full": (1 - m, n + m - 1), "same": (-(m // 2), n), "valid": (min(n - m, 0), abs(n - m) + 1)}[mode]
    return np.arange(first, first + count)


def fftconvolve(in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", axes: Axes = None) -> Array:
    """As `scipy.signal.fftconvolve`: the convolution along `axes`, in floating point.

    >>> fftconvolve([[1, 2], [3, 4]], [[1, 1]], axes=1)
    array([[1., 3., 2.],
           [3., 7., 4.]])
    """
    a, b = as_array(in1), as_array(in2)
    if a.ndim != b.ndim or a.ndim == 0:
        return _scalar_product(a, b, False)
    if a.size == 0 or b.size == 0:
        return np.array([])
    named = range(a.ndim) if axes is None else _named_axes(axes, a.ndim)
    summed = [axis for axis in named if a.shape[axis] > 1 and b.shape[axis] > 1]
    if len(named) < a.ndim:
        for axis, lengths in enumerate(zip(a.shape, b.shape, strict=True)):
            if axis not in named and 1 < min(lengths) < max(lengths):
                raise ValueError(f"incompatible shapes for in1 and in2: {a.shape} and {b.shape}")
            if axis not in named and mode == "same" and lengths[0] == 1:
                # SciPy crops to the shape of `in1` on every axis, which leaves the middle filter of a bank.
                b = b.take([(lengths[1] - 1) // 2], axis)
    _check_mode(mode, a, b, summed)
    if summed:
        a, b = _floats(a), _floats(b)
    return _product(a, b, (mode, "auto", None if a.ndim == 1 else named, "zero", None, None, False, None))


def oaconvolve(in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", axes: Axes = None) -> Array:
    """As `scipy.signal.oaconvolve`. It is `fftconvolve`, which takes blocks wherever they are faster.

    >>> oaconvolve([1, 2, 3], [1, 1], "valid")
    array([3., 5.])
    """
    return fftconvolve(in1, in2, mode, axes)


def convolve2d(
    in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", boundary: _Boundary = "fill", fillvalue: ArrayLike = 0
) -> Array:
    """As `scipy.signal.convolve2d`: the convolution of matrices, of which the first goes on past its edges.

    >>> convolve2d([[1, 2, 3]], [[1, 1]], boundary="wrap")
    array([[4, 3, 5, 4]])
    """
    a, b = _matrices(in1, in2, "convolve2d")
    return _with_boundary(a, b, mode, boundary, fillvalue)


def correlate2d(
    in1: ArrayLike, in2: ArrayLike, mode: Mode = "full", boundary: _Boundary = "fill", fillvalue: ArrayLike = 0
) -> Array:
    """As `scipy.signal.correlate2d`. In the mode "same", an even kernel is centred one step later than in `correlate`.

    >>> correlate2d([[1, 2, 3]], [[1, 10]], "same")
    array([[21, 32,  3]])
    """
    a, b = _matrices(in1, in2, "correlate2d")
    if mode == "valid" and a.size < b.size:
        # SciPy swaps them here, and conjugates the one that is then second.
        a = a.conj()
    else:
        b = b.conj()
    if mode == "same" and not (b.shape[0] % 2 and b.shape[1] % 2):
        return _with_boundary(a[::-1, ::-1], b, mode, boundary, fillvalue)[::-1, ::-1].copy()
    return _with_boundary(a, b[::-1, ::-1], mode, boundary, fillvalue)


def _product(a: Array, b: Array, arguments: Arguments) -> Array:
    out = _native.product(a, b, arguments)
    if out is None:
        if not {a.dtype.kind, b.dtype.kind} <= set("fiucbO"):
            raise ValueError(f"expected numbers, not {a.dtype} and {b.dtype}")
        out = product((a, False), (b, False), arguments)
        return _exact_floats(out) if mixes_signs(a, b) else out
    return out


def _exact_floats(integers: Array) -> Array:
    """SciPy's type for uint64 with a signed type is float64."""
    floats = integers.astype(np.float64)
    is_large = abs(floats) >= 2**53
    if integers[is_large].tolist() != floats[is_large].tolist():
        raise OverflowError("uint64 and a signed type give float64, which would round an output: use convolve.convolve")
    return floats


def _scalar_product(a: Array, b: Array, correlate: bool) -> Array:
    """It is a scalar, which SciPy's result is too."""
    if a.ndim != b.ndim:
        raise ValueError(f"in1 and in2 should have the same dimensionality, but have {a.ndim} and {b.ndim} axes")
    return cast(Array, _product(a, b, ("full", "auto", None, "zero", None, None, correlate, None)).flat[0])


def _check_mode(mode: Mode, a: Array, b: Array, axes: Iterable[int]) -> None:
    if mode not in _MODES:
        raise ValueError(f"acceptable mode flags are 'valid', 'same', or 'full', not {mode!r}")
    if mode == "valid" and a.ndim > 1:
        excesses = [a.shape[axis] - b.shape[axis] for axis in axes]
        if min(excesses, default=0) < 0 < max(excesses, default=0):
            raise ValueError(
                "For 'valid' mode, one must be at least as large as the other in every dimension, "
                f"but the shapes are {a.shape} and {b.shape}"
            )


def _in_promoted_type(in1: ArrayLike, in2: ArrayLike, mode: Mode, method: _Method, correlate: bool) -> Array:
    a = as_array(in1)
    if a.ndim == 1 and method == "auto" and mode in _MODES:
        # The usual call, ahead of checks that take as long as a short product.
        out = _native.product(a, in2, (mode, "auto", None, "zero", None, None, correlate, None))
        if out is not None and out.size:
            return out
    b = as_array(in2)
    if a.ndim != b.ndim or a.ndim == 0:
        return _scalar_product(a, b, correlate)
    _check_mode(mode, a, b, range(a.ndim))
    if method not in ("auto", "direct", "fft"):
        raise ValueError(f"acceptable method flags are 'auto', 'direct', or 'fft', not {method!r}")
    if a.size == 0 or b.size == 0:
        raise ValueError("an input is empty")
    if method != "fft" and (a.ndim > 1 or (mode == "same" and a.size < b.size)):
        _refuse_types(a, b, "?e" if method == "direct" else "?")
    if method == "fft" and {a.dtype.kind, b.dtype.kind} & set("iub") and {a.dtype.kind, b.dtype.kind} & set("fc"):
        # SciPy transforms integers in double precision, whatever the type of the result.
        doubled = _product(_floats(a), _floats(b), (mode, "auto", None, "zero", None, None, correlate, None))
        return doubled.astype(np.promote_types(a.dtype, b.dtype), copy=False)
    ours: Method = "direct" if method == "direct" else "auto"
    return _product(a, b, (mode, ours, None, "zero", None, None, correlate, None))


def _refuse_types(a: Array, b: Array, codes: str) -> None:
    """SciPy's direct sums over several axes have no booleans or float16."""
    if (a.dtype.char in codes or b.dtype.char in codes) and np.promote_types(a.dtype, b.dtype).char in codes:
        raise ValueError(f"{a.dtype} by {b.dtype} is not available here, as in SciPy: convolve.convolve takes it")


def _named_axes(axes: Any, ndim: int) -> list[int]:
    try:
        named = [operator.index(axis) for axis in (axes if np.iterable(axes) else [axes])]
    except TypeError:
        raise ValueError(f"axes must be a scalar or iterable of integers, not {axes!r}") from None
    if not named:
        raise ValueError("when provided, axes cannot be empty")
    if not all(-ndim <= axis < ndim for axis in named):
        raise ValueError(f"axes exceeds dimensionality of input: {axes!r} for {ndim} axes")
    named = [axis % ndim for axis in named]
    if len(set(named)) < len(named):
        raise ValueError(f"all axes must be unique, not {axes!r}")
    return named


def _floats(values: Array) -> Array:
    """In the type that SciPy would transform them in."""
    if values.dtype.kind not in "fc":
        return values.astype(np.float64)
    return values.astype(np.float32) if values.dtype.char == "e" else values


def _matrices(in1: ArrayLike, in2: ArrayLike, name: str) -> tuple[Array, Array]:
    a, b = as_array(in1), as_array(in2)
    if a.ndim != 2 or b.ndim != 2:
        raise ValueError(f"{name} inputs must both be 2-D arrays, but have {a.ndim} and {b.ndim} axes")
    _refuse_types(a, b, "?e")
    return a, b


def _with_boundary(a: Array, b: Array, mode: Mode, boundary: _Boundary, fillvalue: ArrayLike) -> Array:
    _check_mode(mode, a, b, (0, 1))
    if boundary not in _BOUNDARIES:
        raise ValueError(f"acceptable boundary flags are 'fill', 'wrap', or 'symm', not {boundary!r}")
    is_filled = _BOUNDARIES[boundary] == "zero" and not (isinstance(fillvalue, int) and fillvalue == 0)
    if is_filled or a.size == 0 or b.size == 0:
        fill = _fill(fillvalue if is_filled else 0, np.promote_types(a.dtype, b.dtype))
        if b.size == 0 or (a.size == 0 and mode != "full"):
            lengths = zip(a.shape, b.shape, strict=True)
            return np.zeros(
                [{"full": n + m - 1, "same": n, "valid": abs(n - m) + 1}[mode] for n, m in lengths], fill.dtype
            )
        if mode != "valid" and (fill != 0 or a.size == 0):
            margins = [(m - 1, m - 1) if mode == "full" else (m // 2, (m - 1) // 2) for m in b.shape]
            if mixes_signs(a, b) and a.size and float(fill).is_integer():
                whole = np.pad(a.astype(object), margins, constant_values=np.array(int(fill), object))
                return _exact_floats(_product(whole, b, ("valid", "auto", None, "zero", None, None, False, None)))
            a, mode = np.pad(a.astype(fill.dtype), margins, constant_values=fill), "valid"
            if min(a.shape[0] - b.shape[0], a.shape[1] - b.shape[1]) < 0:
                return np.zeros([n - m + 1 for n, m in zip(a.shape, b.shape, strict=True)], fill.dtype)
    edge: Boundary = "zero" if mode == "valid" else _BOUNDARIES[boundary]
    return _product(a, b, (mode, "auto", None, edge, None, None, False, None))


def _fill(fillvalue: ArrayLike, dtype: DType) -> Array:
    if np.size(fillvalue) != 1:
        raise ValueError("`fillvalue` must be scalar or an array with one element")
    value = as_array(fillvalue).item()
    try:
        return np.array(value, dtype)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"could not cast `fillvalue` directly to the output type {dtype}: {fillvalue!r}") from None
