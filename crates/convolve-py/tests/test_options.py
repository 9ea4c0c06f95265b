"""Periods, options for each axis, `out=` and `dtype=`."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.ndimage
import scipy.signal
from reference import assert_same, schoolbook, small_numbers

import convolve


def wrapped(a, b, periods, sign, correlate):
    out = np.zeros(periods, object)
    for i in np.ndindex(a.shape):
        for j in np.ndindex(b.shape):
            laps, place = np.divmod(np.subtract(i, j) if correlate else np.add(i, j), periods)
            x, y = a.astype(object)[i], b.astype(object)[j]
            out[tuple(place)] += sign ** int(abs(laps).sum()) * x * (y.conjugate() if correlate else y)
    return out


@pytest.mark.parametrize("dtype", ["i2", "f4", "c16", "g", "O"])
@pytest.mark.parametrize(("mode", "correlate"), [("cyclic", False), ("cyclic", True), ("negacyclic", False)])
def test_products_that_wrap(dtype, mode, correlate):
    rng = np.random.default_rng(1)
    call, sign = convolve.correlate if correlate else convolve.convolve, -1 if mode == "negacyclic" else 1
    for ndim in [1, 2, 3] * 4:
        a, b = (small_numbers(rng, rng.integers(1, 5, ndim), dtype) for _ in range(2))
        a = a * Fraction(1, 2) if dtype == "O" else a
        for period in [None, 3, tuple(rng.integers(1, 7, ndim))]:
            expected = wrapped(a, b, np.broadcast_to(a.shape if period is None else period, ndim), sign, correlate)
            assert_same(call(a, b, mode, period=period), expected, dtype)
            assert_same(convolve.Kernel(b, mode, period=period, correlate=correlate).convolve(a), expected, dtype)


def test_a_kernel_takes_its_period_from_each_signal():
    kernel = convolve.Kernel([0, 1], "negacyclic", modulus=7)
    for length in [*range(1, 12), 3]:
        assert kernel.convolve(np.arange(length)).tolist() == [(1 - length) % 7, *np.arange(length - 1) % 7]
    shift = convolve.Kernel([0.0, 1.0], "cyclic")
    assert [shift.convolve(np.arange(n, dtype="d"))[0] for n in (4, 4, 6)] == [3, 3, 5]


@pytest.mark.parametrize("dtype", ["i4", "f8", "g"])
def test_each_axis_has_its_own_boundary_and_window(dtype):
    rng = np.random.default_rng(2)
    a, b = small_numbers(rng, (7, 2, 9), dtype), small_numbers(rng, (3, 1, 5), dtype)
    padded = np.pad(np.pad(a, [(2, 2), (0, 0), (0, 0)], "wrap"), [(0, 0), (0, 0), (4, 4)], "edge")
    full = schoolbook(padded, b, "valid", axes=[0, 2])
    options = {"axes": (-1, 0), "boundary": ("nearest", "wrap")}
    assert_same(convolve.convolve(a, b, **options), full, dtype)
    assert_same(convolve.convolve(a, b, window=[(3, 11), None], **options), full[..., 3:11], dtype)
    assert_same(convolve.Kernel(b, window=[(0, 1), (2, 5)], **options).convolve(a), full[2:5, :, :1], dtype)


def test_a_kernel_of_fewer_axes_lies_along_those_named():
    rng = np.random.default_rng(3)
    a, row, plane = rng.normal(size=(5, 6, 7)), rng.normal(size=3), rng.normal(size=(2, 4))
    for axis in [0, 1, -1]:
        expected = scipy.ndimage.convolve1d(a, row, axis, mode="constant")
        np.testing.assert_allclose(convolve.convolve(a, row, "same", axes=axis), expected, atol=1e-13)
        np.testing.assert_allclose(convolve.Kernel(row, "same", axes=axis).convolve(a), expected, atol=1e-13)
    expected = scipy.signal.convolve(a, plane.T[:, None, :])
    np.testing.assert_allclose(convolve.convolve(a, plane, axes=(2, 0)), expected, atol=1e-13)
    with pytest.raises(ValueError, match="3 axes and the other 2"):
        convolve.convolve(a, plane, axes=0)


def test_dtype_widens_narrows_and_checks():
    a, b = np.uint8([200, 100]), np.uint8([1, 1])
    for dtype in ["u2", "i8", "u8", "f2", "f4", "c16", "O"]:
        assert_same(convolve.convolve(a, b, dtype=dtype), [200, 300, 100], dtype)
    assert_same(convolve.convolve(a, [1, -1], "valid", dtype="i1"), [-100], "i1")
    assert_same(convolve.convolve([True, True], [True, True], dtype=int), [1, 2, 1], int)
    assert_same(convolve.convolve([0.5], [2**70], dtype="O"), [2**69], "O")
    assert_same(convolve.Kernel([1.0, 1.0]).convolve(a, dtype="f4"), [200, 300, 100], "f4")
    assert_same(convolve.convolve([5], [5], modulus=7, dtype="u1"), [4], "u1")
    for taps, dtype in [(b, "u1"), ([1, -1], "u2"), ([2**70], "i8")]:
        with pytest.raises(OverflowError):
            convolve.convolve(a, taps, dtype=dtype)
    for taps, dtype in [([0.5], "i8"), ([1j], "f8"), ([Fraction(1, 2)], "i8"), ([1], "U3"), ([1], "?")]:
        with pytest.raises(TypeError):
            convolve.convolve(a, taps, dtype=dtype)
    with pytest.raises(ValueError, match="round"):
        convolve.convolve([0.1], [1.0], method="exact", dtype="f4")


@pytest.mark.parametrize("dtype", ["i4", "f4", "f8", ">f8", "c16", "O"])
def test_out_of_any_type_and_layout(dtype):
    rng = np.random.default_rng(4)
    a, b = small_numbers(rng, (6, 7), "i4"), small_numbers(rng, (2, 3), "i4")
    for out in [np.empty((7, 9), dtype), np.empty((9, 7), dtype).T, np.empty((7, 18), dtype)[::-1, ::2]]:
        assert convolve.convolve(a, b, out=out) is out
        assert_same(out, schoolbook(a, b), dtype)
        assert convolve.Kernel(b, correlate=True).convolve(a, out=out) is out
        assert_same(out, schoolbook(a, b, correlate=True), dtype)


def test_an_out_that_overlaps_an_input_is_right(tmp_path):
    values, taps = np.arange(5000.0), np.array([1.0, 2.0, 4.0])
    expected = np.convolve(values, taps, "same")
    for shift in [0, 1, 100]:
        memory = np.concatenate([values, np.zeros(shift)])
        assert_same(convolve.convolve(memory[:5000], taps, "same", out=memory[shift:]), expected, "f8")
    values.tofile(tmp_path / "values")
    first, second = (np.memmap(tmp_path / "values", "f8", mode) for mode in ("r", "r+"))
    assert convolve.convolve(first, taps, "same", out=second).tolist() == expected.tolist()


def test_a_mapped_out_is_written_where_it_lies(tmp_path):
    image, out = (np.memmap(tmp_path / name, "f4", "w+", shape=(1000, 1000)) for name in ("in", "out"))
    image[...] = 1
    tracemalloc.start()
    convolve.convolve(image, np.ones((3, 3), "f4"), "same", boundary="mirror", out=out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (out == 9).all() and peak < image.nbytes / 10


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"out": [0, 0, 0]}, TypeError, "ArrayType"),
        ({"out": np.zeros(4, int)}, ValueError, "shape"),
        ({"out": np.zeros(4, "i1")}, ValueError, "shape"),
        ({"out": np.broadcast_to(0, 3)}, ValueError, "read-only"),
        ({"out": np.zeros(3, "i1")}, OverflowError, "300"),
        ({"out": np.zeros(3, int), "dtype": float}, TypeError, "Cannot cast"),
        ({"period": 2}, ValueError, "needs the mode"),
        ({"mode": "cyclic", "period": 0}, ValueError, "at least 1"),
        ({"mode": "cyclic", "period": 2.0}, TypeError, "must be an integer"),
        ({"mode": "cyclic", "period": (2, 2)}, ValueError, "for each axis"),
        ({"mode": "cyclic", "boundary": "wrap"}, ValueError, "boundary"),
        ({"mode": "cyclic", "window": (0, 1)}, ValueError, "one or the other"),
        ({"boundary": ["zero", "wrap"]}, ValueError, "for each axis"),
        ({"window": [(0, 1), (0, 1)]}, ValueError, "for each axis"),
    ],
)
def test_bad_options_name_their_cause(options, error, message):
    with pytest.raises(error, match=message):
        convolve.convolve([100, 200], [1, 1], **options)


@pytest.mark.parametrize("dtype", ["g", "G"])
def test_long_products_of_long_doubles_keep_their_digits(dtype):
    rng = np.random.default_rng(5)
    a, b = (rng.normal(size=length).astype(dtype) / (3 + 1j if dtype == "G" else 3) for length in (900, 700))
    a[:300] *= np.longdouble(2) ** -90
    sizes = convolve.convolve(abs(a), abs(b), method="direct")
    for mode in ["full", "cyclic"]:
        error = convolve.convolve(a, b, mode) - convolve.convolve(a, b, mode, "direct")
        assert (abs(error) <= 30 * np.finfo("g").eps * (sizes if mode == "full" else 2 * sizes.max())).all()
    if dtype == "g":
        a[5], a[-1] = np.nan, np.inf
        found, expected = convolve.signal.fftconvolve(a, b), np.convolve(a, b)
        np.testing.assert_allclose(found, expected, atol=1e-15)
