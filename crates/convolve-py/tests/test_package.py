import doctest
import importlib
import importlib.metadata
import multiprocessing
import pathlib
import pkgutil
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import convolve

MANUAL = pathlib.Path(__file__).parents[3]


def test_the_examples_in_the_docstrings():
    names = [f"convolve.{module.name}" for module in pkgutil.iter_modules(convolve.__path__)]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["convolve", *names]]
    assert sum(result.attempted for result in results) > 15
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual(page):
    text = (MANUAL / page).read_text(encoding="utf-8").replace("```", "")
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page, page, 0))
    assert result.attempted > 0 == result.failed


def test_numpy_is_the_only_requirement():
    assert [line.split(">")[0] for line in importlib.metadata.requires("convolve")] == ["numpy"]


def test_contiguous_input_is_not_copied():
    image, taps = np.ones((500, 500)), np.ones((1, 500))
    tracemalloc.start()
    out = convolve.convolve(image, taps, "valid")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert out.nbytes <= peak < image.nbytes / 10


def test_other_threads_run_during_long_work():
    values, is_working, overlaps = np.ones(1 << 16), threading.Event(), []
    other = threading.Thread(target=lambda: overlaps.append(is_working.wait()))
    interval = sys.getswitchinterval()
    # Now the other thread runs only if the call lets it.
    sys.setswitchinterval(1000)
    try:
        other.start()
        is_working.set()
        assert any(convolve.convolve(values, values).size and overlaps for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_can_share_a_kernel():
    kernel = convolve.Kernel(np.ones(3000, int))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda k: kernel.convolve(np.full(3000, k))[2999], range(20))) == list(
            range(0, 60000, 3000)
        )


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_does_not_wait_for_threads_that_it_lacks():
    values = np.ones(1 << 18)
    kernel = convolve.Kernel(values)

    def work():
        assert round(convolve.convolve(values, values).max()) == round(kernel.convolve(values).max()) == 1 << 18
        assert convolve.fft.fft(values.reshape(512, 512))[0, 0] == 512

    work()
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(300)
    assert child.exitcode == 0
