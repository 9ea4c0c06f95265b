"""Convolution of a signal that arrives in chunks."""

import contextlib
import operator

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._operands import (
    INT64,
    UINT64,
    Arguments,
    Array,
    DType,
    Method,
    Operand,
    checked_bound,
    checked_modulus,
    operand,
    result_type,
    to_result,
    to_working,
)


class Stream:
    """Convolves a signal of one axis that arrives in chunks of any size, with no delay.

    It is tuned for chunks of about `chunk_len`, and the other options are those of `Kernel`.
    The type of the outputs is that of the taps and the signal's first chunk, promoted.
    A `copy.copy` of it goes on from the same past, on its own.

    >>> echo = Stream([1.0, 0.0, 0.5], 2)
    >>> echo.process([8.0, 4.0]), echo.process([2.0]), echo.finish()
    (array([8., 4.]), array([6.]), array([2., 1.]))
    """

    def __init__(
        self,
        taps: ArrayLike,
        chunk_len: int = 1024,
        method: Method = "auto",
        *,
        modulus: int | None = None,
        correlate: bool = False,
    ) -> None:
        values, is_sizeless = operand(taps)
        self._taps = values.copy(), is_sizeless
        self._chunk_len, self._modulus = operator.index(chunk_len), checked_modulus(modulus)
        if not 0 < self._chunk_len < 1 << 31:
            raise ValueError(f"chunk_len must be from 1 to 2**31 - 1, not {chunk_len}")
        self._arguments: Arguments = ("full", method, None, "zero", None, self._modulus, bool(correlate))
        self._dtype = self._type_with(self._taps)
        self._stream, self._has_started = self._prepare(self._dtype), False

    def process(self, chunk: ArrayLike) -> Array:
        """Takes the next chunk, and gives the outputs at the same positions.

        After an `OverflowError` the chunk has been consumed. After any other error it has not.
        """
        given = operand(chunk)
        values, dtype = _sequence(given[0]), self._type_with(given)
        if values.size == 0:
            return np.empty(0, self._dtype)
        if dtype != self._dtype:
            if not self._has_started:
                self._stream, self._dtype = self._prepare(dtype), dtype
            elif not (
                np.can_cast(dtype, self._dtype) or ((dtype, self._dtype) == (INT64, UINT64) and values.min() >= 0)
            ):
                raise TypeError(f"this signal began as {self._dtype}, and cannot go on as {dtype}")
        self._has_started = True
        out = self._stream.process(self._working(values, self._dtype))
        assert out is not None, "the chunk has the stream's type"
        return to_result(out, self._dtype)

    def finish(self) -> Array:
        """Ends the signal, gives the rest of the full convolution, and makes the stream ready for another."""
        self._has_started = False
        return to_result(self._stream.finish(), self._dtype)

    def reset(self) -> None:
        """Forgets the signal so far."""
        self._has_started = False
        self._stream.reset()

    def error_bound(self, signal: ArrayLike) -> float:
        """As `convolve.error_bound`, for all the outputs of this whole signal, in chunks of any sizes."""
        given = operand(signal)
        dtype = self._type_with(given)
        stream = self._stream if dtype == self._dtype else self._prepare(dtype)
        return checked_bound(stream.error_bound(self._working(_sequence(given[0]), dtype)), dtype)

    def __copy__(self) -> "Stream":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _stream=self._prepare(self._dtype))
        with contextlib.suppress(OverflowError):
            twin._stream.process(self._stream.past())
        return twin

    def __deepcopy__(self, _: object) -> "Stream":
        return self.__copy__()

    def _type_with(self, signal: Operand) -> DType:
        return result_type(signal, self._taps, self._modulus)

    def _working(self, values: Array, dtype: DType) -> Array:
        return np.ascontiguousarray(to_working(values, dtype, self._modulus))

    def _prepare(self, dtype: DType) -> _native.Stream:
        taps = self._working(_sequence(self._taps[0]), dtype)
        stream = None if taps.dtype.kind == "O" else _native.Stream.prepare(taps, self._chunk_len, self._arguments)
        if stream is None:
            raise TypeError(f"a stream works in numbers of at most 64 bits, not in {taps.dtype}")
        return stream


def _sequence(values: Array) -> Array:
    if values.ndim != 1:
        raise ValueError(f"a stream takes arrays of 1 axis, not {values.ndim}")
    return values
