"""Runs the installed SciPy's own tests of its convolutions against `convolve.signal`.

It needs SciPy, pytest, hypothesis and this package. Arguments go to pytest.
"""

import os
import re
import sys

import pytest
import scipy.signal

import convolve.signal

SELECTION = (
    "(TestConvolve or TestFFTConvolve or TestOAConvolve or TestAllFreqConvolves or TestCorrelate"
    " or test_convolve_longdtype_input or test_correlation_lags)"
)

# The tests that demand a difference that the manual lists, and how each then fails.
DIFFERENCES: dict[str, tuple[str, type[BaseException]]] = {
    r"::test_convolve_method_large_input\[": ("an integer overflow raises", OverflowError),
    r"TestCorrelateReal::test_(method|rank3_\w+)\[numpy-u?int8]": ("an integer overflow raises", OverflowError),
    r"::test_fft_nan\[": ("a NaN stays local, so there is nothing to warn of", pytest.fail.Exception),
}


class Substitution:
    """A plugin for pytest."""

    def pytest_configure(self) -> None:
        for name in convolve.signal.__all__:
            ours = getattr(convolve.signal, name)
            # The tests look up what each function supports.
            capabilities = sys.modules["scipy._lib._array_api"].xp_capabilities_table
            capabilities[ours] = capabilities[getattr(scipy.signal, name)]
            setattr(scipy.signal, name, ours)

    def pytest_collection_modifyitems(self, items: list[pytest.Function]) -> None:
        for item in items:
            assert item.module.fftconvolve is convolve.signal.fftconvolve
            for pattern, (reason, failure) in DIFFERENCES.items():
                if re.search(pattern, item.nodeid):
                    item.add_marker(pytest.mark.xfail(reason=reason, raises=failure, strict=True))


if __name__ == "__main__":
    tests = os.path.join(os.path.dirname(scipy.signal.__file__), "tests", "test_signaltools.py")
    options = ["-q", "-rx", "-p", "no:cacheprovider", "-m", "not slow", "-k", SELECTION]
    # SciPy's fixtures are found only below this folder.
    options += ["--confcutdir", os.path.dirname(scipy.__file__)]
    sys.exit(pytest.main([tests, *options, *sys.argv[1:]], plugins=[Substitution()]))
