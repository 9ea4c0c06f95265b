"""What the exact method can take. It rounds each output once, so no input may be rounded before."""

from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def exact_type(a: NDArray[Any], b: NDArray[Any], promoted: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which the exact method works on these inputs, which it checks."""
    if promoted.kind == "O":
        types = {type(value) for array in (a, b) if array.dtype.kind != "b" for value in array.flat}
        if all(issubclass(each, Rational) for each in types):
            return promoted
        promoted = np.dtype("c16" if any(issubclass(each, (complex, np.complexfloating)) for each in types) else "f8")
    if promoted.char in "egG":
        raise TypeError(f"the exact method does not round to {promoted}: convert to float32 or float64")
    for array in (a, b):
        if promoted.kind in "fc" and (array.dtype.kind not in "fc" or array.dtype.char in "gG"):
            try:
                refuse_rounding(array, array.astype(promoted))
            except OverflowError:
                raise ValueError(f"the exact method works in {promoted}, and an input is too large for it") from None
    return promoted


def refuse_rounding(given: ArrayLike, converted: NDArray[Any]) -> None:
    """Raises unless the floats `converted` equal the numbers `given`."""
    # A float holds every integer below 2**53, but other objects may differ from it at any size.
    is_suspect = (abs(converted.real) >= 2**53) | (isinstance(given, np.ndarray) and given.dtype.char in "OgG")
    if is_suspect.any():
        for value, nearest in zip(np.asarray(given, "O")[is_suspect], converted[is_suspect].tolist(), strict=True):
            if (int(value) if isinstance(value, np.integer) else value) != nearest and value == value:
                raise ValueError(
                    f"the exact method would have to round the input {value} to {converted.dtype}: "
                    "round it yourself, or give only integers and Fractions"
                )
