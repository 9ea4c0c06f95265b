import inspect
import itertools
from fractions import Fraction

import numpy as np
import pytest
import scipy.signal
from reference import assert_same, small_numbers

from convolve import signal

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


@pytest.mark.parametrize("name", signal.__all__)
def test_shapes_and_modes(name):
    rng = np.random.default_rng(8)
    shapes = [(), (1,), (4,), (5,), (1, 1), (1, 4), (2, 3), (3, 2), (4, 6), (5, 1), (2, 3, 2)]
    for first, second, mode in itertools.product(shapes, shapes, MODES):
        assert_as_in_scipy(name, small_numbers(rng, first, "c16"), small_numbers(rng, second, "c16"), mode)


@pytest.mark.parametrize("name", signal.__all__)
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
