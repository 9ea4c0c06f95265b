"""The modular transform and polynomials, against Python's integers."""

import random

import numpy as np
import pytest
from reference import assert_same, schoolbook

from convolve import fft, poly

P, GOLDILOCKS = 998244353, 2**64 - 2**32 + 1


def integers(count, seed):
    source = random.Random(seed)
    return [source.randrange(-(2**70), 2**70) for _ in range(count)]


def value(terms, x, modulus):
    return sum(int(term) * pow(x, k, modulus) for k, term in enumerate(terms)) % modulus


def times(a, b, length, modulus):
    return [term % modulus for term in [*schoolbook(np.array(a, object), np.array(b, object)), *[0] * length][:length]]


@pytest.mark.parametrize(("prime", "root", "length"), [(17, 3, 16), (P, 3, 7 * 16), (GOLDILOCKS, 7, 5 * 17)])
def test_the_modular_transform_has_the_values_at_the_powers_of_a_root(prime, root, length):
    dtype, step = "u8" if prime >> 63 else "i8", pow(root, (prime - 1) // length, prime)
    whole = integers(length, 1)
    for terms in [whole, np.array([x >> 8 for x in whole]), np.array([x % 2**64 for x in whole], "u8")]:
        expected = [value(terms, pow(step, k, prime), prime) for k in range(length)]
        assert fft.ntt(terms, prime).tolist() == expected
        columns = fft.intt(np.array([expected] * 3, dtype).T, prime, axis=0)
        assert (columns.dtype, columns[:, 1].tolist()) == (dtype, [int(term) % prime for term in terms])


@pytest.mark.parametrize("prime", [P, 10**9 + 7, GOLDILOCKS])
def test_series(prime):
    f, n = [1, *integers(69, 2)], 70
    reduced = [term % prime for term in f]
    assert times(poly.inverse(f, n, modulus=prime), f, n, prime) == [1] + [0] * (n - 1)
    logarithm = poly.log(f, n, prime).tolist()
    slopes = [[k * term % prime for k, term in enumerate(terms)] for terms in (logarithm, f)]
    assert times(slopes[0], f, n, prime) == slopes[1]
    assert poly.exp(logarithm, n, prime).tolist() == reduced
    assert poly.sqrt(times(f, f, n, prime), n, prime).tolist() == reduced
    points = integers(n, 3)
    assert poly.interpolate(points, [value(f, x, prime) for x in points], prime).tolist() == reduced


@pytest.mark.parametrize("modulus", [P, 10**9, 2**64 - 1])
def test_what_needs_no_field(modulus):
    f, g, rest = integers(40, 4), [*integers(20, 5), 1], integers(20, 6)
    whole = times(f, g, 60, modulus)
    assert poly.product(iter([f, [1], g]), modulus).tolist() == whole
    assert poly.power(f, 3, 50, modulus).tolist() == times(times(f, f, 50, modulus), f, 50, modulus)
    assert poly.evaluate(f, g, modulus).tolist() == [value(f, x, modulus) for x in g]
    found = poly.divide([x + y for x, y in zip(whole, rest + [0] * 40, strict=True)], g, modulus)
    assert [each.tolist() for each in found] == [[term % modulus for term in terms] for terms in (f, rest)]


def test_bad_input_names_its_cause():
    assert_same(poly.product([], 7), [1], int)
    assert_same(poly.evaluate([], [1], 7), [0], int)
    for call, error, message in [
        (lambda: poly.inverse([0, 1], 3, 7), ValueError, "no inverse"),
        (lambda: poly.log([1], 3, 8), ValueError, "not prime"),
        (lambda: poly.inverse([1], -1, 7), ValueError, "len must be"),
        (lambda: poly.inverse([1], 1, 2**64), ValueError, "below 2"),
        (lambda: poly.inverse([1.0], 1, 7), TypeError, "needs integers"),
        (lambda: poly.inverse([[1]], 1, 7), ValueError, "2 axes"),
        (lambda: poly.inverse(1, 1, 7), ValueError, "0 axes"),
        (lambda: poly.interpolate([1, 8], [0, 0], 7), ValueError, "distinct"),
        (lambda: fft.ntt([1, 2, 3], 17), ValueError, "order 3"),
        (lambda: fft.ntt([1, 2], 15), ValueError, "not prime"),
        (lambda: fft.ntt([], 17), ValueError, "length 0"),
        (lambda: fft.ntt([1], 17, axis=1), np.exceptions.AxisError, "axis 1"),
    ]:
        with pytest.raises(error, match=message):
            call()
