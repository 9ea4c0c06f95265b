import itertools
from fractions import Fraction

import numpy as np
import pytest
from reference import assert_same, schoolbook, small_numbers

import convolve

TYPES = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "g", "c8", "c16", "G", "O"]


def random_job(rng):
    ndim = rng.integers(1, 4)
    shapes = rng.integers(1, [12, 6, 4][ndim - 1], (2, ndim))
    options = {
        "mode": rng.choice(["full", "same", "valid"]),
        "boundary": rng.choice(["zero", "reflect", "mirror", "nearest", "wrap"]),
    }
    axes = list(range(ndim))
    if rng.random() < 0.5:
        axes = rng.permutation(ndim)[: rng.integers(1, ndim + 1)].tolist()
        options["axes"] = [axis - ndim * rng.integers(2) for axis in axes]
    for axis in set(range(ndim)) - set(axes):
        shapes[:, axis] = shapes[0, axis] ** rng.integers(2, size=2)
    if options["mode"] == "valid":
        shapes[:, axes] = np.sort(shapes[:, axes], axis=0)[:: rng.choice([1, -1])]
    elif options["mode"] == "full" and rng.random() < 0.5:
        options["window"] = tuple(sorted(rng.integers(shapes[:, axes].sum(axis=0).min(), size=2)))
    return shapes, options


@pytest.mark.parametrize("dtype", TYPES)
def test_every_option_agrees_with_its_definition(dtype):
    rng = np.random.default_rng(1)
    for _ in range(100):
        shapes, options = random_job(rng)
        a, b = (small_numbers(rng, shape, dtype) for shape in shapes)
        if dtype == "O":
            a = a * Fraction(1, 3) if rng.random() < 0.5 else a << 200
        for correlate, call in [(False, convolve.convolve), (True, convolve.correlate)]:
            expected = schoolbook(a, b, correlate=correlate, **options)
            assert_same(call(a, b, **options), expected, dtype)
            assert_same(convolve.Kernel(b, correlate=correlate, **options).convolve(a), expected, dtype)


@pytest.mark.parametrize("first", ["?", *TYPES])
def test_types_are_promoted_as_in_numpy(first):
    for second in ["?", *TYPES]:
        a, b = np.array([1, 1, 0, 1]).astype(first), np.array([1, 1]).astype(second)
        expected = np.convolve(a, b)
        mixes_signs = expected.dtype.kind == "f" and {a.dtype.kind, b.dtype.kind} == {"i", "u"}
        assert_same(convolve.convolve(a, b), expected, "i8" if mixes_signs else expected.dtype)


@pytest.mark.parametrize(
    ("unsigned", "signed", "dtype"),
    [(2**53 + 1, 1, "i8"), (2**53 + 1, -3, "i8"), (2**63 + 1, 1, "u8"), (2**63 + 1, -1, "O"), (2**62 + 1, 127, "O")],
)
def test_uint64_with_a_signed_type_is_exact(unsigned, signed, dtype):
    a, b = np.array([unsigned, 0], "u8"), np.array([signed], "i1")
    for found in [convolve.convolve(a, b), convolve.convolve(b, a), convolve.Kernel(b).convolve(a)]:
        assert_same(found, np.array([unsigned * signed, 0], dtype), dtype)


def test_the_exact_method_rounds_no_input():
    def exact(a, b):
        return convolve.convolve(a, b, "valid", "exact")

    assert_same(exact([10**20, 1.0, -(10**20)], [1.0, 1, 1]), [1], float)
    assert_same(exact(np.array([2**60, 1, -(2**60)]), [1.0, 1.0, 1.0]), [1], float)
    assert_same(exact(np.array([1e20, 1j, -1e20], object), [1, 1, 1]), [1j], complex)
    assert_same(exact([Fraction(1, 3), 10**30], [True, True]), [Fraction(1, 3) + 10**30], object)
    assert np.isnan(exact([10**20, np.nan], [1.0, 1.0])).all()
    for values in [[2**53 + 1, 0.5], [0.5, 2**53 + 1], np.array([2**53 + 1, 1]), [Fraction(1, 3), 1], [10**400, 0.5]]:
        with pytest.raises(ValueError, match="the exact method"):
            exact(values, [1.0, 1.0])
        with pytest.raises(ValueError, match="the exact method"):
            convolve.Kernel([1.0, 1.0], method="exact").convolve(values)


def test_same_keeps_a_bank_of_filters():
    signal, bank = [[1, 2, 3]], [[1], [10], [100]]
    for found in [
        convolve.convolve(signal, bank, "same", axes=1),
        convolve.Kernel(bank, "same", axes=1).convolve(signal),
    ]:
        assert_same(found, [[1, 2, 3], [10, 20, 30], [100, 200, 300]], int)


def test_lists_are_promoted_as_in_numpy():
    lists = [[1, 2], [0.5, 2.0], [1, 0.5], [0.5, 1], [True, True], [True, 2], [1j, 1], [np.float32(1)], (1, 2)]
    for a, b in itertools.product([*lists, np.ones(2, "f4"), np.ones(2, "i1"), np.ones(2, ">f8")], lists):
        expected = np.convolve(a, b)
        assert_same(convolve.convolve(a, b), expected, expected.dtype.newbyteorder("="))
    with pytest.raises(OverflowError):
        convolve.convolve(np.array([2**62]), [4])


def layouts(values):
    yield np.asfortranarray(values)
    yield values[::-1, ::-1].copy()[::-1, ::-1]
    yield np.repeat(values, 3, axis=1)[:, ::3]
    yield values.astype(values.dtype.newbyteorder())
    yield np.frombuffer(b" " + values.tobytes(), values.dtype, offset=1).reshape(values.shape)
    for padding in ["u1", "u8"]:
        records = np.zeros(values.shape, [("value", values.dtype), ("padding", padding)])
        records["value"] = values
        yield records["value"]
    yield values.view(type("Subclass", (np.ndarray,), {}))
    yield memoryview(values)


@pytest.mark.parametrize("dtype", ["i2", "u8", "f4", "f8", "c16"])
def test_any_layout_gives_the_same_result(dtype):
    rng = np.random.default_rng(2)
    a, b = small_numbers(rng, (7, 9), dtype), small_numbers(rng, (3, 4), dtype)
    expected = schoolbook(a, b)
    for x, y in zip(layouts(a), layouts(b), strict=True):
        assert_same(convolve.convolve(x, y), expected, dtype)
        assert_same(convolve.convolve(a, y), expected, dtype)
        if a.dtype.kind in "iu":
            assert_same(convolve.convolve(x, y, modulus=5), expected % 5, dtype)
    repeated = np.broadcast_to(a[0], a.shape)
    assert_same(convolve.convolve(repeated, b), schoolbook(repeated, b), dtype)


def test_scalars_and_empty_inputs():
    assert_same(convolve.convolve(2, 3), np.array(6), int)
    assert_same(convolve.convolve(Fraction(1, 2), 3), np.array(Fraction(3, 2)), object)
    assert_same(convolve.convolve([[1, 2]], 0.5), [[0.5, 1]], float)
    assert_same(convolve.correlate(1j, 1j), np.array(1), complex)
    assert_same(convolve.convolve([], [1, 2]), [], float)
    assert_same(convolve.convolve([], [1, 2], modulus=7), [], int)
    for dtype in ["f4", "g", "O"]:
        assert convolve.convolve(np.ones((0, 3), dtype), np.ones((2, 2), dtype)).size == 0


def test_pythons_integers_are_exact_at_any_size():
    assert_same(convolve.convolve([2**62], [1, 4]), np.array([2**62, 2**64], object), object)
    assert_same(convolve.convolve([2**63 + 1, -1], [1]), np.array([2**63 + 1, -1], object), object)
    assert convolve.convolve([2**63 + 1], [-1]).tolist() == [-(2**63) - 1]
    assert convolve.convolve([1, 2**63 + 1], [1]).tolist() == [1, 2**63 + 1]
    assert convolve.convolve([np.int8(1), 2**63 + 1, -1], [1]).tolist() == [1, 2**63 + 1, -1]
    assert_same(convolve.convolve(np.array([2**63 + 1], "u8"), [1]), [2**63 + 1], "u8")
    a, b = [(-3) ** k for k in range(300)], [7**k for k in range(100)]
    assert_same(convolve.convolve(a, b), schoolbook(a, b), object)
    assert convolve.convolve([True, True], [2**62, 2**62])[1] == 2**63
    assert convolve.Kernel([4]).convolve([2**62]).tolist() == [2**64]


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_integers_of_an_array_do_not_wrap(dtype):
    greatest = np.iinfo(dtype).max
    assert convolve.convolve(np.array([greatest - 1, 1], dtype), np.ones(2, dtype))[1] == greatest
    with pytest.raises(OverflowError, match=f"output 1 does not fit in {np.dtype(dtype)}:"):
        convolve.convolve(np.array([greatest, 1], dtype), np.ones(2, dtype))


@pytest.mark.parametrize("modulus", [1, 2, 128, 257, 998244353, 2**32, 2**63 - 25, 2**63, 2**64 - 59, 2**64, 3**200])
def test_any_modulus_on_any_integers(modulus):
    rng = np.random.default_rng(3)
    for first, second in [("i1", "i1"), ("u4", "u4"), ("i4", "u1"), ("i8", "i8"), ("u8", "i8"), ("u8", "u8")]:
        a, b = (rng.integers(np.iinfo(t).min, np.iinfo(t).max, 70, t, endpoint=True) for t in (first, second))
        expected = (schoolbook(a, b) % modulus).tolist()
        assert convolve.convolve(a, b, modulus=modulus).tolist() == expected
        assert convolve.convolve(a.tolist(), b.astype(object), modulus=modulus).tolist() == expected
    assert convolve.convolve([True, True], [True, True], modulus=modulus).tolist() == [x % modulus for x in (1, 2, 1)]


def test_a_modulus_widens_the_type_only_if_it_must():
    ones = np.ones(2, "i1")
    dtypes = [convolve.convolve(ones, ones, modulus=m).dtype for m in (128, 129, 2**63, 2**64, 2**64 + 1)]
    assert dtypes == ["i1", "i8", "i8", "u8", "O"]


def test_a_nan_stays_local_and_small_outputs_survive():
    signal = np.ones(5000)
    signal[1000] = np.nan
    spoilt = np.isnan(convolve.convolve(signal, np.ones(500), method="transform"))
    assert np.flatnonzero(spoilt).tolist() == list(range(1000, 1500))
    assert convolve.convolve([1e20, 1.0, -1e20], [1.0] * 3, method="exact")[2] == 1


@pytest.mark.parametrize("dtype", ["f4", "f8", "c16"])
def test_the_bound_holds_and_is_tight(dtype):
    rng = np.random.default_rng(4)
    whole = rng.integers(-1000, 1000, (2, 3000))
    a, b = whole.astype(dtype)
    scale = np.finfo(dtype).eps * np.linalg.norm(a) * np.linalg.norm(b)
    kernel = convolve.Kernel(b)
    for out, bound in [
        (convolve.convolve(a, b), convolve.error_bound(a, b)),
        (kernel.convolve(a), kernel.error_bound(a)),
    ]:
        assert 0 < np.abs(out - np.convolve(*whole)).max() <= bound < 200 * scale
    assert convolve.error_bound(*whole) == 0


def test_explanations():
    long = convolve.explain(np.ones(5000, "f4"), np.ones(5000, "i1"))
    assert (long.dtype, long.backend, long.algorithm, long.primes) == ("f4", "fft", "transform", ())
    assert long.transform_len >= 8192
    assert convolve.explain([1] * 5000, [1] * 5000, method="direct").transform_len is None
    assert convolve.explain([Fraction(1, 2)], [1]).backend == "numpy"


@pytest.mark.parametrize(
    ("a", "b", "options", "error", "message"),
    [
        ([1], [1], {"mode": "ful"}, ValueError, "mode must be one of 'full', 'same', 'valid', .* not 'ful'"),
        ([1], [1], {"method": None}, ValueError, "method must be one of"),
        ([1], [1], {"boundary": "symm"}, ValueError, "boundary must be one of"),
        ([1], [1], {"axes": 1}, np.exceptions.AxisError, "axis 1 is out of bounds"),
        ([1], [1], {"axes": [-2]}, np.exceptions.AxisError, "axis -2 is out of bounds"),
        ([1], [1], {"axes": [0, -1]}, ValueError, "axis 0 is named twice"),
        ([1], [1], {"axes": []}, ValueError, "length 0"),
        ([1], [1], {"axes": 0.5}, TypeError, "axes must be an integer"),
        ([1], [1], {"window": (0, 2)}, ValueError, "window ends at 2"),
        ([1], [1], {"window": (1, 0)}, ValueError, "0 <= start <= end"),
        ([1], [1], {"window": (-1, 1)}, ValueError, "0 <= start <= end"),
        ([1], [1], {"window": 1}, TypeError, "two integers"),
        ([1], [1], {"window": (0, 1), "mode": "same"}, ValueError, "one or the other"),
        ([1], [1], {"modulus": 0}, ValueError, "at least 1"),
        ([1], [1], {"modulus": 7.0}, TypeError, "must be an integer"),
        ([1.0], [1], {"modulus": 7}, TypeError, "needs integers, not float64"),
        ([Fraction(1, 2)], [1], {"modulus": 7}, TypeError, "needs integers"),
        ([1], [[1]], {}, ValueError, "1 axes and the other 2"),
        ([[1, 2]], [[1], [2]], {"mode": "valid"}, ValueError, "cover"),
        ([[1, 2]], [[1, 2, 3]], {"axes": 0}, ValueError, "equal or 1"),
        (["1"], [1], {}, TypeError, "expected numbers"),
        ([None], [1], {}, TypeError, "NoneType"),
        (np.ma.masked_equal([1, 2], 2), [1], {}, ValueError, "masked"),
        ([[[1, 2]], [np.ma.masked_equal([1, 2], 2)]], [[[1]]], {}, ValueError, "masked"),
        (np.ones(1, "f2"), np.ones(1, "f2"), {"method": "exact"}, TypeError, "float16"),
        (np.broadcast_to(1.0, (2**25, 1)), np.broadcast_to(1.0, (1, 2**25)), {}, MemoryError, "allocate"),
    ],
)
def test_bad_input_names_its_cause(a, b, options, error, message):
    with pytest.raises(error, match=message):
        convolve.convolve(a, b, **options)
