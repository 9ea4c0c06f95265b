"""The calls on two arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._exact import exact_type, refuse_rounding
from ._operands import (
    FLOAT32,
    INT64,
    OBJECT,
    Arguments,
    Array,
    Axes,
    Boundaries,
    DType,
    Method,
    Mode,
    Operand,
    Period,
    Window,
    checked_bound,
    checked_modulus,
    mixes_signs,
    operand,
    result_type,
    to_result,
    to_working,
    with_same_axes,
)
from ._outputs import can_be_filled, cast, check_cast, checked_out, store
from ._plain import plain_sums

Native = Callable[[Array, Array, Arguments, Array | None], Array | None]


def convolve(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundaries = "zero",
    window: Window = None,
    period: Period = None,
    modulus: int | None = None,
    out: Array | None = None,
    dtype: DTypeLike | None = None,
) -> Array:
    """The convolution `c[k] = sum(a[i] * b[k - i])`, in any number of dimensions.

    >>> convolve([1.0, 2.0, 3.0], [0.5, 0.5], "valid")
    array([1.5, 2.5])
    >>> convolve([1, 2], [3, -1], modulus=7)
    array([3, 5, 5])

    Parameters
    ----------
    a, b : array_like
        Numbers, with the same number of axes, unless `b` lies along `axes`. An empty input gives an empty result.
    mode : {"full", "same", "valid", "cyclic", "negacyclic"}
        All the outputs; the middle ones, in the shape of `a`; those for which one input lies
        wholly inside the other; or the product modulo `x**period - 1`, or `x**period + 1`.
    method : {"auto", "direct", "transform", "exact"}
        "auto" takes the faster of the next two, and keeps each floating-point output accurate beside
        the magnitudes of its own terms. "transform", or "fft", is the plain transform, in which small
        outputs drown. With "exact", each floating-point output is the true sum, rounded once.
    axes : int or sequence of ints, optional
        Convolve along these alone. On the others, lengths are equal or 1, and are broadcast.
    boundary : {"zero", "reflect", "mirror", "nearest", "wrap"}, or one for each convolved axis
        How `a` goes on past its ends, with the names of `scipy.ndimage`.
    window : (start, end), or one or None for each convolved axis, optional
        In place of a mode: `full[start:end]` along each convolved axis, at the cost of those outputs.
    period : int, or one for each convolved axis, optional
        For the last two modes. The default is the shape of `a`.
    modulus : int, optional
        Reduce the outputs to `range(modulus)`. It may have any size, and inputs need not be reduced.
    out : ndarray, optional
        It receives the result, and is returned. The sums are taken in its type if that is the wider.
        It may overlap an input, which costs a copy. After an error its contents are unspecified.
    dtype : data-type, optional
        The type of the result. Floats are computed in it; integers are exact, and must fit it.

    Returns
    -------
    ndarray
        Of the type that NumPy promotes the inputs to. If both are Python's own integers and int64 is
        too small, it holds Python's integers. Arrays of uint64 and a signed type give the first of int64,
        uint64 and Python's integers that holds them. With a modulus, it is widened to hold every residue.

    Raises
    ------
    OverflowError
        If an output does not fit the integer type of an array.
    """
    if modulus is None and out is None and dtype is None and method != "exact":
        result = _native.product(a, b, (mode, method, axes, boundary, window, None, False, period))
        if result is not None:
            return result
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), False, period)
    return product(operand(a, method), operand(b, method), arguments, out, dtype)


def correlate(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundaries = "zero",
    window: Window = None,
    period: Period = None,
    modulus: int | None = None,
    out: Array | None = None,
    dtype: DTypeLike | None = None,
) -> Array:
    """As `convolve`, with `b` reversed and conjugated, as in `scipy.signal.correlate`.

    Lag 0 is output `len(b) - 1` of the full result, and output 0 of a cyclic one.

    >>> correlate([1, 2, 3, 4], [1, 0, -1], "valid")
    array([-2, -2])
    """
    if modulus is None and out is None and dtype is None and method != "exact":
        result = _native.product(a, b, (mode, method, axes, boundary, window, None, True, period))
        if result is not None:
            return result
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), True, period)
    return product(operand(a, method), operand(b, method), arguments, out, dtype)


def error_bound(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundaries = "zero",
    window: Window = None,
    period: Period = None,
    modulus: int | None = None,
    correlate: bool = False,
) -> float:
    """A proved limit on the absolute error of each finite output of `convolve`, or of `correlate`.

    It is 0 for integers, and counts from the inputs after promotion. There is none for float16,
    long double, or objects that are not integers.

    >>> error_bound([1.0] * 1000, [3.0] * 1000) < 1e-10
    True
    """
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate), period)
    x, y, result = working_pair(operand(a, method), operand(b, method), arguments)
    return checked_bound(_native.error_bound(x, y, arguments), result)


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """What `explain` says. The choice may differ between CPUs and releases.

    >>> explain([1.0, 2.0], [3.0]).algorithm
    'direct'
    """

    dtype: DType
    """The type of the result."""
    backend: str
    """The arithmetic: "fft" for floats, "ntt" for integers, or "numpy" for plain sums of other types."""
    algorithm: str
    """One of "direct", "transform", "blocks" of transforms, "karatsuba" and "separable"."""
    transform_len: int | None
    """The length of each transform, if there are any."""
    primes: tuple[int, ...]
    """The primes of the number-theoretic transforms."""
    has_estimate: bool
    """Whether an exact product takes its leading bits from a floating-point one, within a proved bound."""
    simd: str
    """The instruction set."""


def explain(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundaries = "zero",
    window: Window = None,
    period: Period = None,
    modulus: int | None = None,
    correlate: bool = False,
) -> Explanation:
    """Says how `convolve` or `correlate` would work on these inputs, without doing it.

    For floats that is the first attempt. Outputs that it leaves in doubt are then computed again.

    >>> explain([1] * 5000, [1] * 5000, modulus=998244353).primes
    (998244353,)
    """
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate), period)
    x, y, result = working_pair(operand(a, method), operand(b, method), arguments)
    _native.output_shape(x.shape, y.shape, arguments)
    plain = "numpy", "direct", None, (), False, "none"
    backend, algorithm, length, primes, has_estimate, simd = _native.explain(x, y, arguments) or plain
    return Explanation(
        dtype=result,
        backend=backend,
        algorithm=algorithm,
        transform_len=length,
        primes=tuple(primes),
        has_estimate=has_estimate,
        simd=simd,
    )


def working_pair(first: Operand, second: Operand, arguments: Arguments) -> tuple[Array, Array, DType]:
    _, method, axes, _, _, modulus, _, _ = arguments
    result = result_type(first, second, modulus)
    if method == "exact" and modulus is None:
        result = exact_type(first[0], second[0], result)
    a, b = with_same_axes(to_working(first[0], result, modulus), to_working(second[0], result, modulus), axes)
    return a, b, result


def product(
    first: Operand,
    second: Operand,
    arguments: Arguments,
    out: Array | None = None,
    dtype: DTypeLike | None = None,
    native: Native = _native.product,
) -> Array:
    """Promotes the operands, and has `native` convolve them if it can."""
    if out is None and dtype is None:
        return _in_promoted_type(first, second, arguments, native, None)
    target, wanted = None if out is None else checked_out(out), None if dtype is None else np.dtype(dtype)
    if wanted is not None and target is not None:
        check_cast(wanted, target.dtype)
    last = wanted if wanted is not None or target is None else target.dtype
    assert last is not None, "one of the two was given"
    first, second = _converted([first, second], arguments, last, wanted is not None)
    is_last = target is not None and target.dtype == last
    result = _in_promoted_type(first, second, arguments, native, target if is_last else None)
    if out is None or target is None:
        return cast(result, last)
    if result is not target:
        store(result, target, last)
    return out


def _converted(operands: list[Operand], arguments: Arguments, last: DType, is_forced: bool) -> list[Operand]:
    """The operands of a result that ends in the type `last`. If that `is_forced`, floats are rounded to it first."""
    _, method, _, _, _, modulus, _, _ = arguments
    promoted = result_type(operands[0], operands[1], modulus)
    is_sizeless = promoted == OBJECT and all(given[1] for given in operands)
    check_cast(INT64 if is_sizeless else promoted, last)
    if modulus is not None:
        return operands
    working = np.promote_types(FLOAT32 if is_forced and last.kind in "fc" else promoted, last)
    if last.kind in "iu" and working.kind == "f":
        working = OBJECT
    converted = [values.astype(working, copy=False) for values, _ in operands]
    for (values, _), floats in zip(operands, converted, strict=True) if method == "exact" else []:
        if working.kind in "fc" and values.dtype != working:
            refuse_rounding(values.astype(OBJECT), floats)
    return [(values, False) for values in converted]


def _in_promoted_type(
    first: Operand, second: Operand, arguments: Arguments, native: Native, out: Array | None
) -> Array:
    """The result, which is `out` if it could be written there."""
    a, b, result = working_pair(first, second, arguments)
    if out is not None and not (a.dtype == result and can_be_filled(out, result, a, b)):
        out = None
    try:
        outputs = native(a, b, arguments, out)
    except OverflowError:
        # Integers with no size of their own, or no common one, take the size that they need.
        if not ((first[1] and second[1]) or (first[1] == second[1] and mixes_signs(first[0], second[0]))):
            raise
        outputs, result = native(a.astype(OBJECT), b.astype(OBJECT), arguments, None), OBJECT
    return to_result(plain_sums(a, b, arguments) if outputs is None else outputs, result)
