"""Polynomials and power series modulo a number below 2**64.

Index 0 is the constant term, and inputs are any integers. A series is zero past its last term, and a call on one gives
the first `len` terms of the result. `log`, `exp`, `sqrt` and `interpolate` need a prime; the rest take any modulus.
Results are int64, or uint64 if the modulus needs that. An input that has no result raises `ValueError`.

>>> inverse([1, -1, -1], 8, modulus=998244353)
array([ 1,  1,  2,  3,  5,  8, 13, 21])
"""

import operator
from collections.abc import Iterable

from numpy.typing import ArrayLike

from . import _native
from ._operands import UINT64, Array, residues, to_result, word_modulus

__all__ = ["divide", "evaluate", "exp", "interpolate", "inverse", "log", "power", "product", "sqrt"]


def inverse(f: ArrayLike, len: int, modulus: int) -> Array:
    """`1/f`, if its constant term has an inverse."""
    return _call("inverse", [f], modulus, len)[0]


def log(f: ArrayLike, len: int, modulus: int) -> Array:
    """The logarithm of a series whose constant term is 1. The prime must be at least `len`.

    >>> log([1, 1], 4, 7)
    array([0, 1, 3, 5])
    """
    return _call("log", [f], modulus, len)[0]


def exp(f: ArrayLike, len: int, modulus: int) -> Array:
    """The exponential of a series whose constant term is 0. The prime must be at least `len`.

    >>> exp([0, 1], 4, 7)
    array([1, 1, 4, 6])
    """
    return _call("exp", [f], modulus, len)[0]


def sqrt(f: ArrayLike, len: int, modulus: int) -> Array:
    """The square root whose lowest term is at most half the prime.

    >>> sqrt([9, 6, 1], 3, 101)
    array([3, 1, 0])
    """
    return _call("sqrt", [f], modulus, len)[0]


def power(f: ArrayLike, exponent: int, len: int, modulus: int) -> Array:
    """`f**exponent`, for an exponent from 0 to `2**64 - 1`.

    >>> power([1, 1], 4, 3, 101)
    array([1, 4, 6])
    """
    return _call("power", [f], modulus, len, exponent)[0]


def product(factors: Iterable[ArrayLike], modulus: int) -> Array:
    """The product of any number of polynomials.

    >>> product([[1, 1]] * 3, 101)
    array([1, 3, 3, 1])
    """
    return _call("product", factors, modulus)[0]


def divide(f: ArrayLike, g: ArrayLike, modulus: int) -> tuple[Array, Array]:
    """The quotient and the remainder, if the leading term of `g` has an inverse. Neither ends in a zero.

    >>> divide([3, 0, 1], [1, 1], 7)
    (array([6, 1]), array([4]))
    """
    quotient, remainder = _call("divide", [f, g], modulus)
    return quotient, remainder


def evaluate(f: ArrayLike, points: ArrayLike, modulus: int) -> Array:
    """The values of a polynomial at a sequence of points.

    >>> evaluate([1, 2, 3], [0, 1, 10], 101)
    array([ 1,  6, 18])
    """
    return _call("evaluate", [f, points], modulus)[0]


def interpolate(points: ArrayLike, values: ArrayLike, modulus: int) -> Array:
    """The polynomial of as many terms that has these values at these distinct points.

    >>> interpolate([0, 1, 10], [1, 6, 18], 101)
    array([1, 2, 3])
    """
    return _call("interpolate", [points, values], modulus)[0]


def _call(name: str, operands: Iterable[ArrayLike], modulus: int, length: int = 0, exponent: int = 0) -> list[Array]:
    modulus, dtype = word_modulus(modulus)
    for what, number in [("len", length), ("exponent", exponent)]:
        if not 0 <= operator.index(number) < 1 << 64:
            raise ValueError(f"{what} must be from 0 to 2**64 - 1, not {number}")
    words = [residues(each, modulus, UINT64) for each in operands]
    for each in words:
        if each.ndim != 1:
            raise ValueError(f"expected a sequence, not an array of {each.ndim} axes")
    return [to_result(terms, dtype) for terms in _native.polynomials(name, words, modulus, length, exponent)]
