"""Discrete Fourier transforms of any length, with the arguments, signs and scaling of `numpy.fft`.

float16, float32 and complex64 are transformed in single precision, and the rest in double.
Long double is refused. Lengths whose prime factors are at most 13 are the fastest.

>>> rfft([1, 2, 3, 4])
array([10.+0.j, -2.+2.j, -2.+0.j])
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._operands import Array, operand

__all__ = ["fft", "fftn", "ifft", "ifftn", "irfft", "irfftn", "rfft", "rfftn"]

_Norm: TypeAlias = Literal["backward", "ortho", "forward"] | None
_Integers: TypeAlias = Sequence[int] | None


def fft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: _Norm = None) -> Array:
    """The transform along one axis, which is first cut or padded with zeros to the length `n`."""
    return _complex(a, _one(n), [axis], norm, inverse=False)


def ifft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: _Norm = None) -> Array:
    """Undoes `fft`."""
    return _complex(a, _one(n), [axis], norm, inverse=True)


def rfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: _Norm = None) -> Array:
    """The `n // 2 + 1` distinct frequencies of a real signal."""
    return rfftn(a, _one(n), [axis], norm)


def irfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: _Norm = None) -> Array:
    """Undoes `rfft`. The signal's length `n` is taken to be even unless it is given."""
    return irfftn(a, _one(n), [axis], norm)


def fftn(a: ArrayLike, s: _Integers = None, axes: _Integers = None, norm: _Norm = None) -> Array:
    """As `fft`, along several different axes of the lengths `s`. The default is all, or the last `len(s)`."""
    return _complex(a, s, axes, norm, inverse=False)


def ifftn(a: ArrayLike, s: _Integers = None, axes: _Integers = None, norm: _Norm = None) -> Array:
    """Undoes `fftn`."""
    return _complex(a, s, axes, norm, inverse=True)


def rfftn(a: ArrayLike, s: _Integers = None, axes: _Integers = None, norm: _Norm = None) -> Array:
    """As `fftn` for real values, with only the distinct frequencies along the last of `axes`."""
    values = operand(a)[0]
    if values.dtype.kind == "c":
        raise TypeError(f"a real transform takes real values, not {values.dtype}")
    precision, (shape, axes) = _precision(values), _layout(values, s, axes)

    def transform(factor: float) -> Array:
        spectrum = np.empty(_halved(shape, axes[-1]), precision.upper())
        _native.real_dft(_resized(values, shape, precision, factor), spectrum, axes, False)
        return spectrum

    return _normalised(transform, shape, axes, norm, inverse=False)


def irfftn(a: ArrayLike, s: _Integers = None, axes: _Integers = None, norm: _Norm = None) -> Array:
    """Undoes `rfftn`. The last length is taken to be even unless `s` is given."""
    values = operand(a)[0]
    precision, (shape, axes) = _precision(values), _layout(values, s, axes)
    if s is None:
        shape[axes[-1]] = max(2 * shape[axes[-1]] - 2, 0)

    def transform(factor: float) -> Array:
        signal = np.empty(shape, precision)
        _native.real_dft(signal, _resized(values, _halved(shape, axes[-1]), precision.upper(), factor), axes, True)
        return signal

    return _normalised(transform, shape, axes, norm, inverse=True)


def _halved(shape: list[int], axis: int) -> list[int]:
    return [*shape[:axis], shape[axis] // 2 + 1, *shape[axis + 1 :]]


def _one(n: int | None) -> _Integers:
    return None if n is None else [n]


def _complex(a: ArrayLike, s: _Integers, axes: _Integers, norm: _Norm, *, inverse: bool) -> Array:
    values = operand(a)[0]
    shape, axes = _layout(values, s, axes)

    def transform(factor: float) -> Array:
        data = _resized(values, shape, _precision(values).upper(), factor)
        if data is values:
            data = data.copy()
        _native.complex_dft(data, axes, inverse)
        return data

    return _normalised(transform, shape, axes, norm, inverse=inverse)


def _precision(values: Array) -> str:
    """The code of the real type. In upper case it is that of the complex one."""
    if values.dtype.char in "gG":
        raise TypeError(f"there is no transform in {values.dtype}: convert to float64 or complex128")
    return "f" if values.dtype.char in "efF" else "d"


def _layout(values: Array, lengths: _Integers, axes: _Integers) -> tuple[list[int], list[int]]:
    """The shape with these lengths, and the axes counted from 0."""
    if axes is None:
        axes = range(-(values.ndim if lengths is None else len(lengths)), 0)
    for axis in axes:
        if not -values.ndim <= operator.index(axis) < values.ndim:
            raise np.exceptions.AxisError(axis, values.ndim)
    if len(axes) == 0:
        raise ValueError("a transform needs at least one axis")
    shape = list(values.shape)
    if lengths is not None:
        if len(lengths) != len(axes) or min(lengths) < 1:
            raise ValueError(f"expected a length of at least 1 for each of {len(axes)} axes, not {list(lengths)}")
        for axis, length in zip(axes, lengths, strict=True):
            shape[axis] = operator.index(length)
    return shape, [axis % values.ndim for axis in axes]


def _resized(values: Array, shape: list[int], dtype: str, factor: float) -> Array:
    """Cut or padded, scaled, and contiguous. It is `values` itself or a new array."""
    if list(values.shape) != shape:
        resized, common = np.zeros(shape, dtype), tuple(map(slice, map(min, shape, values.shape)))
        resized[common] = values[common]
    elif factor == 1 and values.dtype == dtype and values.flags.c_contiguous and values.flags.aligned:
        return values
    else:
        resized = values.astype(dtype, "C")
    return _scaled(resized, factor)


def _scaled(data: Array, factor: float) -> Array:
    """In place, and part by part, since a complex product would make NaN of an infinity."""
    if factor != 1:
        with np.errstate(over="ignore", under="ignore"):
            _parts(data)[...] *= factor
    return data


def _parts(data: Array) -> Array:
    return data.view(data.dtype.char.lower())


def _normalised(
    transform: Callable[[float], Array], shape: Sequence[int], axes: list[int], norm: _Norm, *, inverse: bool
) -> Array:
    """From the scaling of "backward" to that of `norm`. `transform` takes a factor for its input."""
    if norm is None or norm == "backward":
        return transform(1)
    if norm not in ("ortho", "forward"):
        raise ValueError(f"norm must be one of 'backward', 'ortho', 'forward', not {norm!r}")
    size = max(math.prod(shape[axis] for axis in axes), 1) ** (0.5 if norm == "ortho" else 1)
    # Scaling up first and down last, nothing underflows. What overflows comes from the other order.
    before, after = (size, 1) if inverse else (1, 1 / size)
    out = _scaled(transform(before), after)
    is_finite = np.isfinite(_parts(out))
    if not is_finite.all():
        np.copyto(_parts(out), _parts(_scaled(transform(after), before)), where=~is_finite)
    return out
