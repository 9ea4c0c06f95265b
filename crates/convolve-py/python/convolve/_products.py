"""The calls on two arrays."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _native
from ._exact import exact_type
from ._operands import (
    OBJECT,
    Arguments,
    Array,
    Axes,
    Boundary,
    DType,
    Method,
    Mode,
    Operand,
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
from ._plain import plain_sums


def convolve(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundary = "zero",
    window: Window = None,
    modulus: int | None = None,
) -> Array:
    """The convolution `c[k] = sum(a[i] * b[k - i])`, in any number of dimensions.

    >>> convolve([1.0, 2.0, 3.0], [0.5, 0.5], "valid")
    array([1.5, 2.5])
    >>> convolve([1, 2], [3, -1], modulus=7)
    array([3, 5, 5])

    Parameters
    ----------
    a, b : array_like
        Numbers, with the same number of axes. An empty input gives an empty result.
    mode : {"full", "same", "valid"}
        All the outputs; the middle ones, in the shape of `a`; or those for which one input
        lies wholly inside the other.
    method : {"auto", "direct", "transform", "exact"}
        "auto" takes the faster of the next two, and keeps each floating-point output accurate beside
        the magnitudes of its own terms. "transform", or "fft", is the plain transform, in which small
        outputs drown. With "exact", each floating-point output is the true sum, rounded once.
    axes : int or sequence of ints, optional
        Convolve along these alone. On the others, lengths are equal or 1, and are broadcast.
    boundary : {"zero", "reflect", "mirror", "nearest", "wrap"}
        How `a` goes on past its ends, with the names of `scipy.ndimage`.
    window : (start, end), optional
        In place of a mode: `full[start:end]` along each convolved axis, at the cost of those outputs.
    modulus : int, optional
        Reduce the outputs to `range(modulus)`. It may have any size, and inputs need not be reduced.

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
    is_plain = modulus is None and method != "exact"
    out = _native.product(a, b, (mode, method, axes, boundary, window, None, False)) if is_plain else None
    if out is None:
        arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), False)
        return product(operand(a, method), operand(b, method), arguments)
    return out


def correlate(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundary = "zero",
    window: Window = None,
    modulus: int | None = None,
) -> Array:
    """As `convolve`, with `b` reversed and conjugated, as in `scipy.signal.correlate`.

    Lag 0 is output `len(b) - 1` of the full result.

    >>> correlate([1, 2, 3, 4], [1, 0, -1], "valid")
    array([-2, -2])
    """
    is_plain = modulus is None and method != "exact"
    out = _native.product(a, b, (mode, method, axes, boundary, window, None, True)) if is_plain else None
    if out is None:
        arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), True)
        return product(operand(a, method), operand(b, method), arguments)
    return out


def error_bound(
    a: ArrayLike,
    b: ArrayLike,
    mode: Mode = "full",
    method: Method = "auto",
    *,
    axes: Axes = None,
    boundary: Boundary = "zero",
    window: Window = None,
    modulus: int | None = None,
    correlate: bool = False,
) -> float:
    """A proved limit on the absolute error of each finite output of `convolve`, or of `correlate`.

    It is 0 for integers, and counts from the inputs after promotion. There is none for float16,
    long double, or objects that are not integers.

    >>> error_bound([1.0] * 1000, [3.0] * 1000) < 1e-10
    True
    """
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate))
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
    boundary: Boundary = "zero",
    window: Window = None,
    modulus: int | None = None,
    correlate: bool = False,
) -> Explanation:
    """Says how `convolve` or `correlate` would work on these inputs, without doing it.

    For floats that is the first attempt. Outputs that it leaves in doubt are then computed again.

    >>> explain([1] * 5000, [1] * 5000, modulus=998244353).primes
    (998244353,)
    """
    arguments = (mode, method, axes, boundary, window, checked_modulus(modulus), bool(correlate))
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
    _, method, _, _, _, modulus, _ = arguments
    result = result_type(first, second, modulus)
    if method == "exact" and modulus is None:
        result = exact_type(first[0], second[0], result)
    return *with_same_axes(to_working(first[0], result, modulus), to_working(second[0], result, modulus)), result


def product(
    first: Operand,
    second: Operand,
    arguments: Arguments,
    native: Callable[[Array, Array, Arguments], Array | None] = _native.product,
) -> Array:
    """Promotes the operands, and has `native` convolve them if it can."""
    a, b, result = working_pair(first, second, arguments)
    try:
        out = native(a, b, arguments)
    except OverflowError:
        # Integers with no size of their own, or no common one, take the size that they need.
        if not ((first[1] and second[1]) or (first[1] == second[1] and mixes_signs(first[0], second[0]))):
            raise
        out, result = native(a.astype(OBJECT), b.astype(OBJECT), arguments), OBJECT
    return to_result(plain_sums(a, b, arguments) if out is None else out, result)
