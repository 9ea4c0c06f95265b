import numpy as np
import pytest
import scipy.fft
import scipy.signal

from convolve import fft

TRANSFORMS = [name for name in np.fft.__all__ if "freq" not in name and "shift" not in name]


def naive_dft(signal):
    k = np.arange(len(signal))
    return np.exp(-2j * np.pi * (np.outer(k, k) % len(k)) / len(k)) @ signal


@pytest.mark.parametrize("length", [1, 2, 7, 64, 97, 360])
def test_against_the_definition(length):
    signal = np.random.default_rng(6).normal(size=length)
    spectrum = naive_dft(signal)
    np.testing.assert_allclose(fft.fft(signal), spectrum, atol=1e-12)
    np.testing.assert_allclose(fft.ifft(spectrum), signal, atol=1e-12)
    np.testing.assert_allclose(fft.rfft(signal), spectrum[: length // 2 + 1], atol=1e-12)
    np.testing.assert_allclose(fft.irfft(spectrum[: length // 2 + 1], length), signal, atol=1e-12)


@pytest.mark.parametrize("name", TRANSFORMS)
@pytest.mark.parametrize("dtype", ["i2", ">f4", "f8", "c8", "c16"])
def test_arguments_are_those_of_numpy(name, dtype):
    rng = np.random.default_rng(7)
    values = rng.normal(0, 9, (6, 5, 11)) + (1j * rng.normal(size=11) if dtype[0] == "c" else 0)
    values = values.astype(dtype)
    if (name[0] == "r" or name == "ihfft") and dtype[0] == "c":
        with pytest.raises(TypeError, match="real values"):
            getattr(fft, name)(values)
        return
    before, is_single = values.copy(), dtype in (">f4", "c8")
    several = [(), (None, (2, 0), "ortho"), ((4, 7), (-1, 1), "forward"), ((3, -1, 8), (0, 2, 0))]
    for arguments in several if name[-1] in "n2" else [(), (9, 0, "ortho"), (4, -2, "forward")]:
        for view in [values, values.T]:
            found, expected = getattr(fft, name)(view, *arguments), getattr(np.fft, name)(view, *arguments)
            assert found.dtype.kind == expected.dtype.kind
            assert found.real.dtype == ("f4" if is_single else "f8")
            np.testing.assert_allclose(found, expected, atol=1e-3 if is_single else 1e-11)
    assert (values == before).all()


def test_bad_input_names_its_cause():
    for call in [fft.fft, fft.rfft, fft.irfft]:
        with pytest.raises(ValueError, match="length 0"):
            call([])
    with pytest.raises(ValueError, match="at least 1"):
        fft.fft([1], 0)
    with pytest.raises(np.exceptions.AxisError):
        fft.fft([1], axis=1)
    with pytest.raises(ValueError, match="norm must be"):
        fft.fft([1], norm="none")
    with pytest.raises(TypeError, match="no transform in"):
        fft.fft(np.ones(2, "g"))
    assert fft.rfft(np.ones((0, 4))).shape == (0, 3)


@pytest.mark.parametrize("norm", ["backward", "ortho", "forward"])
@pytest.mark.parametrize("name", TRANSFORMS)
@pytest.mark.parametrize("size", [2e-38, 3e38, 2e37])
def test_scaling_loses_nothing_that_is_in_range(name, norm, size):
    for values in [np.full((1, 64), size, "f4"), np.eye(1, 64, dtype="f4") * np.float32(size)]:
        expected = getattr(np.fft, name)(values.astype("f8"), norm=norm).flat[0].real
        if 1.2e-38 < expected < 3.4e38:
            assert getattr(fft, name)(values, norm=norm).flat[0] == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", [*TRANSFORMS, "hfft2", "ihfft2", "hfftn", "ihfftn"])
def test_as_a_backend_of_scipy(name):
    values, call = np.random.default_rng(8).normal(size=(5, 6, 8)), getattr(scipy.fft, name)
    options = [{"s": (4, 7), "axes": (2, 0)}, {"s": 5, "axes": 1}] if name[-1] in "n2" else [{"n": 9, "axis": 0}]
    for keywords in [{}, {"norm": "ortho", "workers": 2, "overwrite_x": False}, *options]:
        with scipy.fft.set_backend(fft, only=True):
            found = call(values, **keywords)
        np.testing.assert_allclose(found, call(values, **keywords), atol=1e-12, strict=True)


def test_scipy_keeps_what_the_backend_lacks():
    with scipy.fft.set_backend(fft):
        assert scipy.fft.dct([1.0])[0] == 2
        assert scipy.fft.fft(np.ones(2, "g")).dtype == "G"
        np.testing.assert_allclose(scipy.signal.fftconvolve([1.0, 2.0], [3.0, 4.0]), [3, 10, 8])
