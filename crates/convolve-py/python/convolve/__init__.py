"""Fast convolution that is never silently wrong.

>>> import convolve
>>> convolve.convolve([1, 2, 3], [1, 1])
array([1, 3, 5, 3])

Integers are exact or raise `OverflowError`, a NaN spoils only the outputs that it touches, and
floats have a proved `error_bound`. `convolve.signal` stands in for `scipy.signal`'s convolutions,
and `convolve.fft` for `numpy.fft`. `convolve.poly` has polynomials and series modulo a number.
"""

import os

from . import _native, fft, poly, signal
from ._kernel import Kernel
from ._products import Explanation, convolve, correlate, error_bound, explain
from ._stream import Stream

__all__ = [
    "Explanation",
    "Kernel",
    "Stream",
    "convolve",
    "correlate",
    "error_bound",
    "explain",
    "fft",
    "poly",
    "signal",
]
__version__ = _native.__version__

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.note_fork)
