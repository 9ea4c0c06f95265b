"""Discrete Fourier transforms of any length, with the names, arguments, signs and scaling of `numpy.fft`.

float16, float32 and complex64 are transformed in single precision, and the rest in double.
Long double is refused. Lengths whose prime factors are at most 13 are the fastest.

>>> rfft([1, 2, 3, 4])
array([10.+0.j, -2.+2.j, -2.+0.j])

This module is also a backend for `scipy.fft.set_backend`, which keeps the calls and the types that it lacks.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.fft import fftfreq, fftshift, ifftshift, rfftfreq
from numpy.typing import ArrayLike

from . import _native
from ._dft import Integers, Kind, Lengths, Norm, transform
from ._operands import UINT32, UINT64, Array, operand, residues, to_result, word_modulus

__all__ = [
    "fft", "ifft", "fft2", "ifft2", "fftn", "ifftn",
    "rfft", "irfft", "rfft2", "irfft2", "rfftn", "irfftn",
    "hfft", "ihfft", "fftfreq", "rfftfreq", "fftshift", "ifftshift",
    "ntt", "intt",
]  # fmt: skip


def fft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """The transform along one axis, which is first cut or padded with zeros to the length `n`."""
    return _along(a, n, axis, norm, out, "complex", False)


def ifft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """Undoes `fft`."""
    return _along(a, n, axis, norm, out, "complex", True)


def rfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """The `n // 2 + 1` distinct frequencies of a real signal."""
    return _along(a, n, axis, norm, out, "real", False)


def irfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """Undoes `rfft`. The signal's length `n` is taken to be even unless it is given."""
    return _along(a, n, axis, norm, out, "real", True)


def hfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """The real spectrum of a signal with Hermitian symmetry, from its first half. `n` is as in `irfft`."""
    return _along(a, n, axis, norm, out, "hermitian", False)


def ihfft(a: ArrayLike, n: int | None = None, axis: int = -1, norm: Norm = None, out: Array | None = None) -> Array:
    """Undoes `hfft`."""
    return _along(a, n, axis, norm, out, "hermitian", True)


def fftn(a: ArrayLike, s: Lengths = None, axes: Integers = None, norm: Norm = None, out: Array | None = None) -> Array:
    """As `fft`, along several axes of the lengths `s`. The default is all, or the last `len(s)`."""
    return _along_several(a, s, axes, norm, out, "complex", False)


def ifftn(a: ArrayLike, s: Lengths = None, axes: Integers = None, norm: Norm = None, out: Array | None = None) -> Array:
    """Undoes `fftn`."""
    return _along_several(a, s, axes, norm, out, "complex", True)


def rfftn(a: ArrayLike, s: Lengths = None, axes: Integers = None, norm: Norm = None, out: Array | None = None) -> Array:
    """As `fftn` for real values, with only the distinct frequencies along the last of `axes`."""
    return _along_several(a, s, axes, norm, out, "real", False)


def irfftn(
    a: ArrayLike, s: Lengths = None, axes: Integers = None, norm: Norm = None, out: Array | None = None
) -> Array:
    """Undoes `rfftn`. The last length is taken to be even unless `s` is given."""
    return _along_several(a, s, axes, norm, out, "real", True)


def fft2(
    a: ArrayLike, s: Lengths = None, axes: Integers = (-2, -1), norm: Norm = None, out: Array | None = None
) -> Array:
    """`fftn`, along the last two axes by default."""
    return fftn(a, s, axes, norm, out)


def ifft2(
    a: ArrayLike, s: Lengths = None, axes: Integers = (-2, -1), norm: Norm = None, out: Array | None = None
) -> Array:
    """Undoes `fft2`."""
    return ifftn(a, s, axes, norm, out)


def rfft2(
    a: ArrayLike, s: Lengths = None, axes: Integers = (-2, -1), norm: Norm = None, out: Array | None = None
) -> Array:
    """`rfftn`, along the last two axes by default."""
    return rfftn(a, s, axes, norm, out)


def irfft2(
    a: ArrayLike, s: Lengths = None, axes: Integers = (-2, -1), norm: Norm = None, out: Array | None = None
) -> Array:
    """Undoes `rfft2`."""
    return irfftn(a, s, axes, norm, out)


def ntt(a: ArrayLike, modulus: int, axis: int = -1) -> Array:
    """The transform of integers modulo a prime `p` below 2**64, for any length `n` that divides `p - 1`.

    Output `k` is the polynomial's value at `w**k`, where `w = g**((p - 1) // n)` for the least primitive root `g`.
    It is int64, or uint64 if the prime needs that.

    >>> ntt([0, 1, 0, 0], 17)
    array([ 1, 13, 16,  4])
    """
    return _modular(a, modulus, axis, False)


def intt(a: ArrayLike, modulus: int, axis: int = -1) -> Array:
    """Undoes `ntt`, the division by the length included."""
    return _modular(a, modulus, axis, True)


def _along(a: ArrayLike, n: int | None, axis: int, norm: Norm, out: Array | None, kind: Kind, inverse: bool) -> Array:
    if n is None and norm is None and out is None and axis == -1 and kind != "hermitian":
        result = _native.last_axes_dft(a, 1, kind == "real", inverse)
        if result is not None:
            return result
    if n == -1:
        raise ValueError("Invalid number of FFT data points: length -1, and it must be at least 1")
    return transform(operand(a)[0], [n], [axis], norm, out, kind, inverse)


def _along_several(
    a: ArrayLike, s: Lengths, axes: Integers, norm: Norm, out: Array | None, kind: Kind, inverse: bool
) -> Array:
    if s is None and norm is None and out is None and (axes is None or (isinstance(axes, tuple) and axes == (-2, -1))):
        result = _native.last_axes_dft(a, None if axes is None else 2, kind == "real", inverse)
        if result is not None:
            return result
    return transform(operand(a)[0], s, axes, norm, out, kind, inverse)


def _modular(a: ArrayLike, modulus: int, axis: int, inverse: bool) -> Array:
    prime, dtype = word_modulus(modulus)
    data = residues(a, prime, UINT64 if prime >> 32 else UINT32).copy()
    if not -data.ndim <= axis < data.ndim:
        raise np.exceptions.AxisError(axis, data.ndim)
    _native.modular_dft(data, [axis % data.ndim], prime, inverse)
    return to_result(data, dtype)


__ua_domain__ = "numpy.scipy.fft"
_KINDS: dict[str, Kind] = {"": "complex", "r": "real", "h": "hermitian"}


def __ua_function__(method: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """SciPy's calls. `overwrite_x` and `workers` change no result, and are passed over."""
    name = re.fullmatch("(i?)([rh]?)fft([2n]?)", method.__name__)
    if name is None:
        return NotImplemented
    inverse, kind, several = bool(name[1]), _KINDS[name[2]], name[3]
    given = (
        dict(zip(("x", "s", "axes", "norm") if several else ("x", "n", "axis", "norm"), args, strict=False)) | kwargs
    )
    values, norm = given["x"], given.get("norm")
    if not isinstance(values, np.ndarray | list | tuple) or given.get("plan") is not None:
        return NotImplemented
    values = np.asarray(values)
    if values.dtype.char in "gG" or values.dtype.kind not in "fiucb":
        return NotImplemented
    if not several:
        return _along(values, given.get("n"), given.get("axis", -1), norm, None, kind, inverse)
    options = given.get("s"), given.get("axes", (-2, -1) if several == "2" else None)
    s, axes = (None if each is None else np.ravel(each).tolist() for each in options)
    # SciPy has its own words for what it refuses, and its own result for no axes.
    if axes is not None and not 0 < len(axes) == len({axis % max(values.ndim, 1) for axis in axes}):
        return NotImplemented
    return transform(values, s, axes, norm, None, kind, inverse)
