"""The definition of every option, one term at a time, on Python's own numbers."""

import itertools

import numpy as np


def index_through(boundary, position, n):
    if boundary == "nearest" or (boundary == "mirror" and n == 1):
        return min(max(position, 0), n - 1)
    while not 0 <= position < n:
        if boundary == "zero":
            return None
        low = position < 0
        position = {
            "wrap": position + (n if low else -n),
            "reflect": -1 - position if low else 2 * n - 1 - position,
            "mirror": -position if low else 2 * n - 2 - position,
        }[boundary]
    return position


def terms_by_output(n, m, is_summed, mode, boundary, window):
    """For each output along one axis, the pairs of indices whose products it sums."""
    if not is_summed:
        return [[(min(k, n - 1), min(k, m - 1))] for k in range(max(n, m))]
    ends = {"full": (0, n + m - 1), "same": ((m - 1) // 2, (m - 1) // 2 + n), "valid": (min(n, m) - 1, max(n, m))}
    return [
        [(i, j) for j in range(m) if (i := index_through(boundary, k - j, n)) is not None]
        for k in range(*(window or ends[mode]))
    ]


def schoolbook(a, b, mode="full", *, axes=None, boundary="zero", window=None, correlate=False):
    a, b = np.asarray(a).astype(object), np.asarray(b).astype(object)
    axes = range(a.ndim) if axes is None else [axis % a.ndim for axis in axes]
    if correlate:
        b = np.conjugate(np.flip(b, axes))
    terms = [terms_by_output(a.shape[k], b.shape[k], k in axes, mode, boundary, window) for k in range(a.ndim)]
    out = np.zeros([len(outputs) for outputs in terms], object)
    for output in np.ndindex(out.shape):
        for pairs in itertools.product(*(terms[axis][k] for axis, k in enumerate(output))):
            i, j = zip(*pairs, strict=True)
            out[output] += a[i] * b[j]
    return out


def small_numbers(rng, shape, dtype):
    """Whole numbers so small that every type sums a few of their products exactly."""
    dtype = np.dtype(dtype)
    values = rng.integers(0 if dtype.kind in "ub" else -1, 2, shape)
    return (values + 1j * rng.integers(-1, 2, shape) if dtype.kind == "c" else values).astype(dtype)


def assert_same(found, expected, dtype):
    assert isinstance(found, np.ndarray)
    assert (found.dtype, found.shape) == (np.dtype(dtype), np.shape(expected))
    assert found.tolist() == np.asarray(expected).tolist()
