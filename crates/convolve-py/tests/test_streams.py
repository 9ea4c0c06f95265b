"""Channels, changes of taps, and pickles."""

import copy
import pathlib
import pickle

import numpy as np
import pytest
import scipy.signal
from reference import assert_same, small_numbers

import convolve


def pickled(stream):
    return pickle.loads(pickle.dumps(stream))


@pytest.mark.parametrize(("signals", "kernels"), [((3,), ()), ((), (2,)), ((4, 1), (3,)), ((2, 3), (2, 3))])
@pytest.mark.parametrize("dtype", ["i4", "f4"])
def test_channels_broadcast_with_the_taps(signals, kernels, dtype):
    rng = np.random.default_rng(1)
    signal, taps = small_numbers(rng, (*signals, 300), dtype), small_numbers(rng, (*kernels, 90), dtype)
    channels, stream = np.broadcast_shapes(signals, kernels), convolve.Stream(taps, 32)
    inputs = (np.broadcast_to(each, (*channels, each.shape[-1])) for each in (signal, taps))
    outputs = [stream.process(chunk.copy()) for chunk in np.split(signal, [0, 10, 42, 74, 74], -1)]
    found = np.concatenate([*outputs, pickled(stream).finish()], -1)
    assert_same(found.round(), scipy.signal.fftconvolve(*inputs, axes=-1).round(), dtype)


def test_the_first_chunk_settles_the_channels():
    stream = convolve.Stream([1, 1])
    stream.process([[1], [2]])
    with pytest.raises(ValueError, match="began with channels"):
        stream.process([[[1], [2]]])
    with pytest.raises(ValueError, match="broadcast"):
        stream.process(np.ones((3, 1), int))
    assert_same(stream.process([5]), [[6], [7]], int)
    stream.reset()
    assert_same(stream.process([5]), [5], int)


@pytest.mark.parametrize("duplicate", [lambda stream: stream, copy.copy, pickled])
@pytest.mark.parametrize("times", [(0, 50, 700), (900, 950, 1000), (900, 1400, 1450), (100, 100, 100)])
def test_taps_fade_on_the_same_past(duplicate, times):
    rng = np.random.default_rng(2)
    signal, kernels = rng.normal(size=(2, 2000)), [rng.normal(size=length) for length in (400, 100, 400, 400)]
    whole = [scipy.signal.fftconvolve(signal, np.pad(taps, (0, 400 - len(taps)))[None]) for taps in kernels]
    stream, expected, found = convolve.Stream(kernels[0], 64), whole[0], []
    chunks = np.split(signal, times, -1)
    for chunk, time, taps, new, fade in zip(chunks, times, kernels[1:], whole[1:], (600, 0, 200), strict=False):
        found.append(stream.process(chunk))
        stream = duplicate(stream)
        stream.set_taps(taps, fade=fade)
        stream = duplicate(stream)
        weights = np.clip((np.arange(2399) - time + 1) / (fade + 1), 0, 1)
        expected = (1 - weights) * expected + weights * new
    found += [stream.process(chunks[-1]), stream.finish()]
    np.testing.assert_allclose(np.concatenate(found, -1), expected, atol=1e-10)


@pytest.mark.parametrize("duplicate", [copy.copy, pickled])
def test_what_taps_cannot_change_to(duplicate):
    stream = convolve.Stream([1, 0], modulus=7)
    stream.process([1, 2, 3])
    stream = duplicate(stream)
    for taps, fade, error in [
        ([1] * 3, 0, ValueError),
        ([1], 1, ValueError),
        ([0.5], 0, TypeError),
        ([], 0, ValueError),
    ]:
        with pytest.raises(error):
            stream.set_taps(taps, fade)
    stream.set_taps([0, -1])
    assert_same(stream.process([0]), [4], int)


def test_pickles_of_each_format_open():
    kernel, stream = (
        pickle.loads(pathlib.Path(__file__).with_name(f"{name}.pickle").read_bytes())
        for name in ("kernel-1", "stream-1")
    )
    assert_same(kernel.convolve([1, 4, 9]), [4, 2], int)
    assert_same(stream.process([[0.0, 0.0]]), [[14, 24]], float)
    for kind in [convolve.Kernel, convolve.Stream]:
        with pytest.raises(ValueError, match="later release"):
            object.__new__(kind).__setstate__({"version": 99})
