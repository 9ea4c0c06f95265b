import inspect
import itertools
from fractions import Fraction

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from reference import assert_same, small_numbers

from convolve import signal

CONVOLUTIONS = [name for name in signal.__all__ if name != "correlation_lags"]

MODES = ["full", "same", "valid", "other"]
TYPES = ["?", "u1", "i1", "i8", "u8", "f2", "f4", ">f8", "g", "c8", "G"]


def assert_as_in_scipy(name, *arguments, **options):
    try:
        expected = getattr(scipy.signal, name)(*arguments, **options)
    except ValueError:
        with pytest.raises(ValueError):
            getattr(signal, name)(*arguments, **options)
        return
    found = getattr(signal, name)(*arguments, **options)
    assert (type(found), found.dtype, found.shape) == (type(expected), expected.dtype.newbyteorder("="), expected.shape)
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("name", signal.__all__)
def test_signatures(name):
    def parameters(module):
        return [(p.name, p.kind, p.default) for p in inspect.signature(getattr(module, name)).parameters.values()]

    assert parameters(signal) == parameters(scipy.signal)


@pytest.mark.parametrize("name", CONVOLUTIONS)
def test_shapes_and_modes(name):
    rng = np.random.default_rng(8)
    shapes = [(), (1,), (4,), (5,), (1, 1), (1, 4), (2, 3), (3, 2), (4, 6), (5, 1), (2, 3, 2)]
    for first, second, mode in itertools.product(shapes, shapes, MODES):
        assert_as_in_scipy(name, small_numbers(rng, first, "c16"), small_numbers(rng, second, "c16"), mode)


@pytest.mark.parametrize("name", CONVOLUTIONS)
def test_result_types(name):
    rng = np.random.default_rng(9)
    options = {"method": "direct"} if name in ("convolve", "correlate") else {}
    for first, second, shape in itertools.product(TYPES, TYPES, [(1,), (3,), (2, 3)]):
        a, b = small_numbers(rng, shape, first), small_numbers(rng, shape, second)
        assert_as_in_scipy(name, a, b, **options)


@pytest.mark.parametrize("name", ["fftconvolve", "oaconvolve"])
def test_axes(name):
    rng = np.random.default_rng(10)
    shapes = [(1, 4), (3, 4), (3, 2), (4, 1), (4, 6), (0, 2)]
    for first, second, mode, axes in itertools.product(shapes, shapes, MODES, [0, -1, (1, 0), (), (0, 0), 2, 0.5]):
        assert_as_in_scipy(name, small_numbers(rng, first, "i2"), small_numbers(rng, second, "f4"), mode, axes)


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
@pytest.mark.parametrize("name", ["convolve2d", "correlate2d"])
def test_boundaries(name):
    rng = np.random.default_rng(11)
    shapes = [(1, 1), (2, 3), (3, 3), (4, 9)]
    edges = [("wrap", 0), ("symm", 5), ("other", 0), *(("fill", fill) for fill in [2, 0.0, 1.5, [3], [1, 2], [], 1j])]
    for first, second, mode, edge, dtype in itertools.product(shapes, shapes, MODES, edges, ["i2", "c16"]):
        assert_as_in_scipy(name, small_numbers(rng, first, dtype), small_numbers(rng, second, dtype), mode, *edge)


def test_empty_inputs():
    for name in ["convolve", "correlate", "fftconvolve", "oaconvolve"]:
        assert_as_in_scipy(name, [], [1, 2])
    for first, second, mode in itertools.product([(0, 2), (2, 2)], [(0, 2), (2, 2), (1, 1)], MODES):
        assert_as_in_scipy("convolve2d", np.ones(first), np.ones(second), mode)


@pytest.mark.parametrize("name", ["convolve", "correlate", "convolve2d", "correlate2d"])
def test_the_differences(name):
    call, pixels = getattr(signal, name), np.full((2, 2), 200, "u1")
    with pytest.raises(OverflowError):
        call(pixels, np.ones((2, 2), "u1"))
    image = np.ones((90, 90))
    image[40, 40] = np.nan
    assert np.isnan(call(image, np.ones((30, 30)))).sum() == 900
    assert_same(call([[Fraction(1, 3), 1]], [[1, 1]]), [[Fraction(1, 3), Fraction(4, 3), 1]], object)


@pytest.mark.parametrize("name", CONVOLUTIONS)
def test_masked_values_are_refused(name):
    row, ones = np.ma.array([1, 1e9, 3], mask=[0, 1, 0]), np.ones((1, 2))
    for pair in [(row[None], ones), (ones, [row]), *([] if "2d" in name else [(row, ones[0]), (ones[0], row)])]:
        with pytest.raises(ValueError, match="masked"):
            getattr(signal, name)(*pair)
    assert_as_in_scipy(name, np.ma.array([[1.0, 2.0]], mask=False), ones)


@pytest.mark.parametrize("name", ["convolve", "correlate", "convolve2d", "correlate2d"])
def test_uint64_with_a_signed_type_is_never_rounded(name):
    call, one = getattr(signal, name), np.ones((1, 1), "i1")
    for options in [{}, {"fillvalue": 2}] if "2d" in name else [{}]:
        with pytest.raises(OverflowError):
            call(np.array([[2**53 + 1]], "u8"), one, **options)
        assert_same(call(np.array([[2**63]], "u8"), -one, **options), [[-(2**63)]], float)


@pytest.mark.parametrize("name", ["convolve", "fftconvolve", "oaconvolve"])
def test_small_outputs_do_not_drown(name):
    p = scipy.stats.binom.pmf(np.arange(401), 400, 0.3)
    np.testing.assert_allclose(getattr(signal, name)(p, p), np.convolve(p, p), rtol=2**-26, atol=1e-320)


@pytest.mark.parametrize("name", ["convolve", "fftconvolve", "convolve2d"])
def test_a_pixel_keeps_to_its_reach(name):
    image = np.zeros((256, 256))
    image[100, 100] = 1
    assert np.count_nonzero(getattr(signal, name)(image, np.ones((11, 11)))) == 121


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
def test_the_lags_are_those_of_the_outputs(mode):
    rng = np.random.default_rng(9)
    for n, m in np.ndindex(8, 8):
        a, b = rng.normal(size=n + 1), rng.normal(size=m + 1)
        lags = signal.correlation_lags(a.size, b.size, mode)
        np.testing.assert_allclose(scipy.signal.correlate(a, b)[lags + m], scipy.signal.correlate(a, b, mode))
        excess = mode == "same" and a.size % 2 > b.size % 2
        assert (lags + excess).tolist() == scipy.signal.correlation_lags(a.size, b.size, mode).tolist()
