"""One kernel for many signals."""

import os
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._operands import (
    Arguments,
    Array,
    Axes,
    Boundary,
    DType,
    Method,
    Mode,
    Window,
    checked_bound,
    checked_modulus,
    operand,
)
from ._products import product, working_pair


class Kernel:
    """A second input that is transformed once, for many signals.

    The options are those of `convolve`, and with `correlate` it correlates. The taps are copied.
    Threads that share a kernel take turns.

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
        boundary: Boundary = "zero",
        window: Window = None,
        modulus: int | None = None,
        correlate: bool = False,
    ) -> None:
        values, is_sizeless = operand(taps, method)
        self._taps = values.copy(), is_sizeless
        self._arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate))
        # By process too: one that was prepared before a fork would wait for the parent's threads.
        self._prepared: dict[tuple[DType, int, int], _native.Kernel | None] = {}
        # Bad options are refused here, and not at the first signal.
        self._native_for(working_pair(self._taps, self._taps, self._arguments)[0])

    def convolve(self, signal: ArrayLike) -> Array:
        """What `convolve` gives with this signal first."""
        return product(operand(signal, self._arguments[1]), self._taps, self._arguments, self._product)

    def error_bound(self, signal: ArrayLike) -> float:
        """As `convolve.error_bound`, for the transforms that this kernel uses."""
        values, taps, result = working_pair(operand(signal, self._arguments[1]), self._taps, self._arguments)
        kernel = self._native_for(taps)
        return checked_bound(None if kernel is None else kernel.error_bound(values), result)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_prepared": {}}

    def _native_for(self, taps: Array) -> _native.Kernel | None:
        key = taps.dtype, taps.ndim, os.getpid()
        if key not in self._prepared:
            self._prepared[key] = _native.Kernel.prepare(taps, self._arguments)
        return self._prepared[key]

    def _product(self, signal: Array, taps: Array, _: Arguments) -> Array | None:
        kernel = self._native_for(taps)
        return None if kernel is None else kernel.convolve(signal)
