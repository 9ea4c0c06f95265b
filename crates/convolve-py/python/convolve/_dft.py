"""The one transform that the names in `convolve.fft` call, with its padding and its scaling."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias

import numpy as np

from . import _native
from ._operands import Array
from ._outputs import checked_out, store

Norm: TypeAlias = Literal["backward", "ortho", "forward"] | None
Lengths: TypeAlias = Sequence[int | None] | None
Integers: TypeAlias = Sequence[int] | None
# "real" signals have half a spectrum, and "hermitian" ones are half of theirs.
Kind: TypeAlias = Literal["complex", "real", "hermitian"]


def transform(
    values: Array, lengths: Lengths, axes: Integers, norm: Norm, out: Array | None, kind: Kind, inverse: bool
) -> Array:
    """`lengths` are those of the signal. None or -1 keeps the input's, but None makes that of half a spectrum even."""
    if norm not in (None, "backward", "ortho", "forward"):
        raise ValueError(f"norm must be one of 'backward', 'ortho', 'forward', not {norm!r}")
    target, steps = None if out is None else checked_out(out), _steps(values, lengths, axes)
    if kind == "hermitian":
        opposite: Norm = "ortho" if norm == "ortho" else "backward" if norm == "forward" else "forward"
        result = _in_turn(values if inverse else values.conj(), steps, opposite, True, not inverse).conj()
    else:
        result = _in_turn(values, steps, norm, kind == "real", inverse)
    if out is None or target is None:
        return result
    store(result, target, result.dtype)
    return out


def _steps(values: Array, lengths: Lengths, axes: Integers) -> list[tuple[int, int | None]]:
    """Each axis, counted from 0, with its length."""
    if axes is None:
        axes = range(-(values.ndim if lengths is None else len(lengths)), 0)
    if lengths is not None and len(lengths) != len(axes):
        raise ValueError(f"expected a length for each of {len(axes)} axes, not {list(lengths)}")
    steps = []
    for axis, length in zip(axes, [None] * len(axes) if lengths is None else lengths, strict=True):
        if not -values.ndim <= operator.index(axis) < values.ndim:
            raise np.exceptions.AxisError(axis, values.ndim)
        length = values.shape[axis] if length == -1 else None if length is None else operator.index(length)
        steps.append((axis % values.ndim, length))
    return steps


def _in_turn(values: Array, steps: list[tuple[int, int | None]], norm: Norm, real: bool, inverse: bool) -> Array:
    if real and not steps:
        raise ValueError("a real transform needs at least one axis")
    if len({axis for axis, _ in steps}) == len(steps):
        return _at_once(values, steps, norm, real, inverse) if steps else values.copy()
    # An axis that is named again is transformed again, in NumPy's order.
    for index in range(len(steps)) if real and inverse else reversed(range(len(steps))):
        values = _at_once(values, [steps[index]], norm, real and index == len(steps) - 1, inverse)
    return values


def _at_once(values: Array, steps: list[tuple[int, int | None]], norm: Norm, real: bool, inverse: bool) -> Array:
    if values.dtype.char in "gG":
        raise TypeError(f"there is no transform in {values.dtype}: convert to float64 or complex128")
    if real and not inverse and values.dtype.kind == "c":
        raise TypeError(f"a real transform takes real values, not {values.dtype}")
    # The code of the real type. In upper case it is that of the complex one.
    precision = "f" if values.dtype.char in "efF" else "d"
    shape, axes = list(values.shape), [axis for axis, _ in steps]
    for axis, length in steps:
        if length is not None or (real and inverse and axis == axes[-1]):
            shape[axis] = max(2 * shape[axis] - 2, 0) if length is None else length
        if shape[axis] < 1:
            raise ValueError(f"Invalid number of FFT data points: length {shape[axis]}, and it must be at least 1")
    halved = [length // 2 + 1 if axis == axes[-1] else length for axis, length in enumerate(shape)]

    def plain(factor: float) -> Array:
        if not real:
            data = _resized(values, shape, precision.upper(), factor)
            data = data.copy() if data is values else data
            _native.complex_dft(data, axes, inverse)
        elif inverse:
            data = np.empty(shape, precision)
            _native.real_dft(data, _resized(values, halved, precision.upper(), factor), axes, True)
        else:
            data = np.empty(halved, precision.upper())
            _native.real_dft(_resized(values, shape, precision, factor), data, axes, False)
        return data

    if norm is None or norm == "backward":
        return plain(1)
    size = math.prod(shape[axis] for axis in axes) ** (0.5 if norm == "ortho" else 1)
    return _normalised(plain, (size, 1) if inverse else (1, 1 / size), values)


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


def _normalised(plain: Callable[[float], Array], factors: tuple[float, float], values: Array) -> Array:
    """Scaling up first and down last, nothing underflows. What overflows comes from the other order."""
    before, after = factors
    out = _scaled(plain(before), after)
    is_finite = np.isfinite(_parts(out))
    if not is_finite.all() and (values.ndim > 1 or values.dtype.kind not in "fc" or np.isfinite(values).all()):
        np.copyto(_parts(out), _parts(_scaled(plain(after), before)), where=~is_finite)
    return out
