"""One kernel for many signals."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._operands import (
    Arguments,
    Array,
    Axes,
    Boundaries,
    DType,
    Method,
    Mode,
    Period,
    Window,
    checked_bound,
    checked_modulus,
    mixes_signs,
    operand,
)
from ._products import product, working_pair

# The most types and shapes of signal that a kernel stays prepared for.
_MOST_PREPARED = 8


class Kernel:
    """A second input that is transformed once, for many signals.

    The options are those of `convolve`, and with `correlate` it correlates. The taps are copied.
    Threads that share a kernel take turns. It can be pickled.

    >>> difference = Kernel([1, -1], "valid")
    >>> difference.convolve([1, 4, 9, 16])
    array([3, 5, 7])
    """

    def __init__(
        self,
        taps: ArrayLike,
        mode: Mode = "full",
        method: Method = "auto",
        *,
        axes: Axes = None,
        boundary: Boundaries = "zero",
        window: Window = None,
        period: Period = None,
        modulus: int | None = None,
        correlate: bool = False,
    ) -> None:
        values, is_sizeless = operand(taps, method)
        arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate), period)
        self._start((values.copy(), is_sizeless), arguments)
        # Bad options are refused here, and not at the first signal. That may have more axes than the taps.
        named = np.ravel([] if axes is None else axes)
        ndim = len(named) + 2 * int(abs(named).max()) + 1 if 0 < len(named) == values.ndim else values.ndim
        signal, taps, _ = working_pair((np.zeros([1] * min(ndim, 32), values.dtype), False), self._taps, arguments)
        self._native_for(signal, taps)

    def _start(self, taps: tuple[Array, bool], arguments: Arguments) -> None:
        self._taps, self._arguments = taps, arguments
        self._prepared: dict[tuple[DType, object, int], _native.Kernel | None] = {}
        # The last of those that took a signal as it came.
        self._quick: _native.Kernel | None = None

    def convolve(self, signal: ArrayLike, *, out: Array | None = None, dtype: DTypeLike | None = None) -> Array:
        """What `convolve` gives with this signal first."""
        is_plain = out is None and dtype is None
        if is_plain and self._quick is not None and (result := self._quick.convolve(signal)) is not None:
            return result
        given = operand(signal, self._arguments[1])

        def native(values: Array, taps: Array, _: Arguments, into: Array | None) -> Array | None:
            kernel = self._native_for(values, taps)
            return None if kernel is None else kernel.convolve(values, into)

        result = product(given, self._taps, self._arguments, out, dtype, native)
        if is_plain and result.dtype == given[0].dtype and not mixes_signs(given[0], self._taps[0]):
            self._quick = self._prepared.get(self._key(given[0]))
        return result

    def error_bound(self, signal: ArrayLike) -> float:
        """As `convolve.error_bound`, for the transforms that this kernel uses."""
        values, taps, result = working_pair(operand(signal, self._arguments[1]), self._taps, self._arguments)
        kernel = self._native_for(values, taps)
        return checked_bound(None if kernel is None else kernel.error_bound(values), result)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 2, "_taps": self._taps, "_arguments": self._arguments}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version = state.get("version", 1)
        if version not in (1, 2):
            raise ValueError(f"this Kernel was pickled in format {version}, by a later release")
        # Format 1 has no period.
        self._start(state["_taps"], state["_arguments"] + (None,) * (version == 1))

    def _follows_shape(self) -> bool:
        mode, *_, period = self._arguments
        return mode in ("cyclic", "negacyclic") and period is None

    def _key(self, signal: Array) -> tuple[DType, object, int]:
        """By process too: one that was prepared before a fork would wait for the parent's threads."""
        return signal.dtype, signal.shape if self._follows_shape() else signal.ndim, os.getpid()

    def _native_for(self, signal: Array, taps: Array) -> _native.Kernel | None:
        key, prepared = self._key(signal), self._prepared
        if key not in prepared:
            kernel = _native.Kernel.prepare(taps, self._arguments, signal.shape, self._follows_shape())
            self._prepared = prepared = dict([*prepared.items(), (key, kernel)][-_MOST_PREPARED:])
        return prepared[key]
