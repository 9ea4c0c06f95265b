"""Convolution of signals that arrive in chunks."""

import contextlib
import functools
import operator
from typing import Any, NamedTuple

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
    mixes_signs,
    operand,
    result_type,
    to_result,
    to_working,
)

_FORMAT = 1


class _Taps(NamedTuple):
    """Taps that are heard, and the position from which they faded in over so many samples."""

    operand: Operand
    start: int = 0
    fade: int = 0


class Stream:
    """Convolves signals that arrive in chunks of any size, with no delay.

    Time is the last axis. The others are channels, and broadcast with those of the taps.
    It is tuned for chunks of about `chunk_len`, and the other options are those of `Kernel`.
    A signal's first chunk settles the channels, and the type, which is promoted with that of the taps.
    A copy, or a stream that has been pickled, goes on from the same past on its own.

    >>> echo = Stream([1.0, 0.0, 0.5], 2)
    >>> echo.process([8.0, 4.0]), echo.process([2.0]), echo.finish()
    (array([8., 4.]), array([6.]), array([2., 1.]))
    >>> Stream([1, 1]).process([[1, 2], [10, 20]])
    array([[ 1,  3],
           [10, 30]])
    """

    # Whether the native stream can take the next chunk as it comes, if it is like the last.
    _is_quick: bool

    def __init__(
        self,
        taps: ArrayLike,
        chunk_len: int = 1024,
        method: Method = "auto",
        *,
        modulus: int | None = None,
        correlate: bool = False,
    ) -> None:
        given = _copied(taps)
        self._chunk_len, self._modulus = operator.index(chunk_len), checked_modulus(modulus)
        if not 0 < self._chunk_len < 1 << 31:
            raise ValueError(f"chunk_len must be from 1 to 2**31 - 1, not {chunk_len}")
        self._arguments: Arguments = ("full", method, None, "zero", None, self._modulus, bool(correlate), None)
        # The oldest first. The past is kept for the longest taps so far.
        self._heard, self._longest = [_Taps(given)], given[0].shape[-1]
        self._start(*self._layout(given))

    def process(self, chunk: ArrayLike) -> Array:
        """Takes the next chunk, and gives the outputs at the same positions.

        After an `OverflowError` the chunk has been consumed. After any other error it has not.
        """
        if self._is_quick and (out := self._stream.process(chunk)) is not None:
            return out
        given = operand(chunk)
        (dtype, channels), values = self._layout(given), given[0]
        has_started = self._stream.position() > 0
        if has_started and np.broadcast_shapes(channels, self._channels) != self._channels:
            raise ValueError(f"this signal began with channels of shape {self._channels}, not {channels}")
        if values.size == 0:
            return np.empty((*(self._channels if has_started else channels), values.shape[-1]), self._dtype)
        if has_started:
            self._check_type(dtype, values)
        elif (dtype, channels) != (self._dtype, self._channels):
            self._start(dtype, channels)
        working = self._working(values, self._dtype, self._channels)
        self._is_quick = values.dtype == working.dtype == dtype == self._dtype and not any(
            mixes_signs(values, taps.operand[0]) for taps in self._heard
        )
        out = self._stream.process(working)
        assert out is not None, "the chunk has the stream's type and channels"
        return to_result(out, self._dtype)

    def set_taps(self, taps: ArrayLike, fade: int = 0) -> None:
        """From now on, gives the outputs of these taps on the same past. The first `fade` are a linear blend.

        Once the signal is longer than the longest taps so far, new ones may be no longer: pad the first with zeros.
        Integers take no fade. Another thread can go on with `process` while the taps are prepared.

        >>> gain = Stream([0.0])
        >>> gain.set_taps([8.0], fade=3)
        >>> gain.process([1.0] * 4)
        array([2., 4., 6., 8.])
        """
        given, fade = _copied(taps), operator.index(fade)
        if not 0 <= fade < 1 << 62:
            raise ValueError(f"fade must be a number of samples, not {fade}")
        if self._stream.position() == 0:
            # Nothing has settled the type or the channels yet.
            twin = self.__copy__()
            twin._heard = [*self._heard, _Taps(given, 0, fade)] if fade else [_Taps(given)]
            twin._longest = max(self._longest, given[0].shape[-1])
            twin._start(*twin._layout(given))
            vars(self).update(vars(twin))
            return
        self._check_type(result_type((np.zeros(0, self._dtype), False), given, self._modulus), given[0])
        working = self._working(given[0], self._dtype, self._channels)
        now = self._stream.set_taps(working, self._chunk_len, self._arguments, fade)
        heard = [*self._heard, _Taps(given, now, fade)]
        oldest = max(index for index, each in enumerate(heard) if index == 0 or each.start + each.fade <= now)
        self._heard, self._longest = heard[oldest:], max(self._longest, given[0].shape[-1])

    def finish(self) -> Array:
        """Ends the signal, gives the rest of the full convolution, and makes the stream ready for another."""
        try:
            return to_result(self._stream.finish(), self._dtype)
        finally:
            self.reset()

    def reset(self) -> None:
        """Forgets the signal so far, and ends any fade."""
        self._stream.reset()
        self._heard, self._is_quick = [_Taps(self._heard[-1].operand)], False

    def error_bound(self, signal: ArrayLike) -> float:
        """As `convolve.error_bound`, for all the outputs of this whole signal, in chunks of any sizes."""
        given = operand(signal)
        dtype, channels = self._layout(given)
        is_ours = (dtype, channels) == (self._dtype, self._channels)
        stream = self._stream if is_ours else self._prepare(self._heard[-1].operand[0], dtype, channels)
        return checked_bound(stream.error_bound(self._working(given[0], dtype, channels)), dtype)

    def __copy__(self) -> "Stream":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _stream=self._stream.copy())
        return twin

    def __deepcopy__(self, _: object) -> "Stream":
        return self.__copy__()

    def __getstate__(self) -> dict[str, Any]:
        _, method, _, _, _, modulus, correlate, _ = self._arguments
        return {
            "version": _FORMAT,
            "options": (self._chunk_len, method, modulus, correlate),
            "taps": [tuple(taps) for taps in self._heard],
            "longest": self._longest,
            "dtype": self._dtype.str,
            "past": self._stream.past(),
            "position": self._stream.position(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _FORMAT:
            raise ValueError(f"this Stream was pickled in format {state['version']}, by a later release")
        self._chunk_len, method, self._modulus, correlate = state["options"]
        self._arguments = ("full", method, None, "zero", None, self._modulus, correlate, None)
        past, position, self._longest = state["past"], state["position"], state["longest"]
        heard = [_Taps(*taps) for taps in state["taps"]]
        heard = heard[max(i for i, each in enumerate(heard) if i == 0 or each.start + each.fade <= position) :]
        # Silence before the past stands for what is no longer known, back to the start of any fade.
        length = min(position, max([self._longest, *(position - taps.start for taps in heard[1:])]))
        self._heard = [taps._replace(start=max(taps.start - position + length, 0)) for taps in heard]
        padding = [(0, 0)] * (past.ndim - 1) + [(length - past.shape[-1], 0)]
        self._start(np.dtype(state["dtype"]), past.shape[:-1], np.pad(past.astype(past.dtype.char), padding))

    def _layout(self, signal: Operand) -> tuple[DType, tuple[int, ...]]:
        """The type and the channels of the outputs, if this were the first chunk."""
        if signal[0].ndim == 0:
            raise ValueError("a stream takes arrays of at least 1 axis")
        dtypes = (result_type(signal, taps.operand, self._modulus) for taps in self._heard)
        shapes = (taps.operand[0].shape[:-1] for taps in self._heard)
        return functools.reduce(np.promote_types, dtypes), np.broadcast_shapes(signal[0].shape[:-1], *shapes)

    def _check_type(self, dtype: DType, values: Array) -> None:
        if not (np.can_cast(dtype, self._dtype) or ((dtype, self._dtype) == (INT64, UINT64) and values.min() >= 0)):
            raise TypeError(f"this signal began as {self._dtype}, and cannot go on as {dtype}")

    def _working(self, values: Array, dtype: DType, channels: tuple[int, ...]) -> Array:
        working, shape = to_working(values, dtype, self._modulus), (*channels, values.shape[-1])
        return np.ascontiguousarray(working if working.shape == shape else np.broadcast_to(working, shape))

    def _prepare(self, taps: Array, dtype: DType, channels: tuple[int, ...]) -> _native.Stream:
        taps = self._working(taps, dtype, channels)
        stream = None if taps.dtype.kind == "O" else _native.Stream.prepare(taps, self._chunk_len, self._arguments)
        if stream is None:
            raise TypeError(f"a stream works in numbers of at most 64 bits, not in {taps.dtype}")
        return stream

    def _start(self, dtype: DType, channels: tuple[int, ...], signal: Array | None = None) -> None:
        """Makes a stream that has had this signal, and has taken up each of the taps at its time."""
        first = self._heard[0].operand[0]
        is_longest = first.shape[-1] == self._longest
        stream = self._prepare(first if is_longest else np.zeros(self._longest, first.dtype), dtype, channels)
        changes = [] if is_longest else [_Taps(self._heard[0].operand)]
        for taps in [*changes, *self._heard[1:], None]:
            if signal is not None:
                with contextlib.suppress(OverflowError):
                    stream.process(signal[..., stream.position() : None if taps is None else taps.start].copy())
            if taps is not None:
                working = self._working(taps.operand[0], dtype, channels)
                stream.set_taps(working, self._chunk_len, self._arguments, taps.fade)
        self._stream, self._dtype, self._channels, self._is_quick = stream, dtype, channels, False


def _copied(taps: ArrayLike) -> Operand:
    values, is_sizeless = operand(taps)
    if values.ndim == 0:
        raise ValueError("a stream takes arrays of at least 1 axis")
    return values.copy(), is_sizeless
