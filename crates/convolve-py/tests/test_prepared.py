import copy
import pickle

import numpy as np
import pytest
from reference import assert_same, schoolbook, small_numbers

import convolve


def test_a_kernel_keeps_its_taps_and_serves_any_type():
    taps = np.array([1, -1], "i1")
    kernel = convolve.Kernel(taps, "valid")
    taps[:] = 0
    for each in [kernel, pickle.loads(pickle.dumps(kernel))]:
        for dtype in ["i1", "f4", "g", "c16", "O", "i1"]:
            assert_same(each.convolve(np.array([1, 4, 9], dtype)), [3, 5], dtype)
    assert_same(convolve.Kernel([3, -1], modulus=7).convolve([1, 2]), [3, 5, 5], int)


def test_bad_options_are_refused_at_once():
    for dtype in ["f8", "g"]:
        with pytest.raises(ValueError, match="mode must be"):
            convolve.Kernel(np.ones(2, dtype), "middle")
    with pytest.raises(ValueError, match="length 0"):
        convolve.Stream([])
    with pytest.raises(ValueError, match="at least 1 axis"):
        convolve.Stream(1)
    with pytest.raises(ValueError, match="chunk_len"):
        convolve.Stream([1], 0)
    with pytest.raises(TypeError, match="64 bits"):
        convolve.Stream([2**70])


@pytest.mark.parametrize(("dtype", "modulus"), [("i2", None), ("f4", None), ("c16", None), ("i8", 2**61 - 1)])
def test_a_stream_is_the_full_convolution_in_chunks(dtype, modulus):
    rng = np.random.default_rng(5)
    signal, taps = small_numbers(rng, 900, dtype), small_numbers(rng, 300, dtype)
    expected = schoolbook(signal[::2], taps, correlate=True)
    stream = convolve.Stream(taps, 32, modulus=modulus, correlate=True)
    stream.process(signal)
    stream.reset()
    for _ in range(2):
        chunks = np.split(signal[::2], np.sort(rng.integers(450, size=30)))
        out = np.concatenate([*map(stream.process, chunks), stream.finish()])
        assert out.dtype == dtype
        error = out.astype(object) - (expected % modulus if modulus else expected)
        assert np.abs(error).max() <= stream.error_bound(signal[::2]) < 0.01


def test_the_first_chunk_settles_the_type():
    stream = convolve.Stream([1, 1])
    assert_same(stream.process([0.5]), [0.5], float)
    assert_same(stream.process([2]), [2.5], float)
    with pytest.raises(TypeError, match="began as float64"):
        stream.process([1j])
    assert_same(stream.finish(), [2], float)
    assert_same(stream.process([2**60 + 1]), [2**60 + 1], int)
    with pytest.raises(TypeError, match="began as int64"):
        stream.process([0.5])


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
@pytest.mark.parametrize(("dtype", "modulus"), [("i8", None), ("f8", None), ("i8", 97)])
def test_a_copy_of_a_stream_goes_its_own_way(duplicate, dtype, modulus):
    rng = np.random.default_rng(12)
    past, taps, *futures = (small_numbers(rng, length, dtype) for length in (700, 300, 50, 400))
    stream = convolve.Stream(taps, 64, modulus=modulus)
    for chunk in np.split(past, [10, 500, 650]):
        stream.process(chunk)
    for each, future in zip([duplicate(stream), stream], futures, strict=True):
        expected = schoolbook(np.concatenate([past, future]), taps)[len(past) :]
        out = np.concatenate([each.process(future), each.finish()])
        assert np.round(out).tolist() == (expected % modulus if modulus else expected).tolist()
    assert duplicate(stream).process(past[:1]).tolist() == stream.process(past[:1]).tolist()


def test_a_stream_of_uint64_by_signed_taps_is_exact():
    stream = convolve.Stream(np.array([1], "i1"))
    assert_same(stream.process(np.array([2**63 + 1], "u8")), [2**63 + 1], "u8")
    assert_same(stream.process(np.array([2**53 + 1], "u8")), [2**53 + 1], "u8")
