"""Runs the installed NumPy's own tests of `numpy.fft` against `convolve.fft`.

It needs pytest and this package. Arguments go to pytest.
"""

import os
import re
import sys

import numpy as np
import pytest

import convolve.fft

# The tests that demand a difference that the manual lists, and how each then fails.
DIFFERENCES: dict[str, tuple[str, type[BaseException]]] = {
    r"::test_identity_long_short(_reversed)?\[longdouble": ("long double is refused", TypeError),
    r"::test_s_(axes_none|contains_none)": ("what NumPy deprecates gives no warning", pytest.fail.Exception),
}


class Substitution:
    """A plugin for pytest."""

    def pytest_configure(self) -> None:
        for name in np.fft.__all__:
            setattr(np.fft, name, getattr(convolve.fft, name))

    def pytest_collection_modifyitems(self, items: list[pytest.Function]) -> None:
        for item in items:
            assert item.module.np.fft.fft is convolve.fft.fft
            for pattern, (reason, failure) in DIFFERENCES.items():
                if re.search(pattern, item.nodeid):
                    item.add_marker(pytest.mark.xfail(reason=reason, raises=failure, strict=True))


if __name__ == "__main__":
    tests = os.path.join(os.path.dirname(np.fft.__file__), "tests")
    sys.exit(pytest.main([tests, "-q", "-rx", "-p", "no:cacheprovider", *sys.argv[1:]], plugins=[Substitution()]))
