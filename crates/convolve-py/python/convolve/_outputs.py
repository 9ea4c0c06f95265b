"""`out=` and `dtype=`."""

import os
from typing import Any

import numpy as np

from ._operands import OBJECT, Array, DType


def checked_out(out: object) -> Array:
    """A plain view of `out`."""
    if not isinstance(out, np.ndarray) or isinstance(out, np.ma.MaskedArray):
        raise TypeError(f"out must be of ArrayType, with no mask, not {type(out).__name__}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    return np.asarray(out)


def check_cast(source: DType, target: DType) -> None:
    """NumPy's rule for results, "same_kind". But integers may change their sign, since each is checked."""
    is_whole = source.kind in "iuO" and target.kind in "iu"
    if target.kind not in "fiucbO" or not (is_whole or np.can_cast(source, target, "same_kind")):
        raise TypeError(f"Cannot cast {source} to {target} by the rule 'same_kind'")


def cast(values: Array, dtype: DType) -> Array:
    """In a type that `check_cast` allows."""
    if dtype.kind in "iu" and values.size and not np.can_cast(values.dtype, dtype):
        if values.dtype == OBJECT and not all(isinstance(value, (int, np.integer)) for value in values.flat):
            raise TypeError(f"Cannot cast objects that are not integers to {dtype}")
        limits = np.iinfo(dtype)
        for extreme in (int(values.min()), int(values.max())):
            if not limits.min <= extreme <= limits.max:
                raise OverflowError(f"an output is {extreme}, which does not fit in {dtype}")
    return values.astype(dtype, copy=False)


def store(values: Array, out: Array, dtype: DType) -> None:
    """Writes the values by way of this type."""
    if values.shape != out.shape:
        raise ValueError(f"out has wrong shape: expected {values.shape}, found {out.shape}")
    check_cast(dtype, out.dtype)
    out[...] = cast(cast(values, dtype), out.dtype)


def can_be_filled(out: Array, dtype: DType, *inputs: Array) -> bool:
    """Whether the native part can write results of this type straight into `out`, while it reads `inputs`."""
    is_plain = out.dtype == dtype != OBJECT and out.flags.c_contiguous and out.flags.aligned
    return is_plain and not any(np.may_share_memory(out, each) or _map_one_file(out, each) for each in inputs)


def _map_one_file(a: Array, b: Array) -> bool:
    """Two maps of a file overlap at different addresses."""
    first, second = _file_of(a), _file_of(b)
    if first is None or second is None:
        return False
    return not (os.path.exists(first) and os.path.exists(second)) or os.path.samefile(first, second)


def _file_of(array: Any) -> str | None:
    """The file that an array maps, or "" if that has no name."""
    while isinstance(array, np.ndarray) and not isinstance(array, np.memmap):
        array = array.base
    return str(array.filename or "") if isinstance(array, np.memmap) else None
