"""Races the Python package against NumPy, SciPy, ducc0 and OpenCV, and prints Markdown tables.

It needs those four and this package. Arguments name the sections to run; with none, all run.
Everyone has one thread, and allocates a new output in each call.
"""

import os
import statistics
import sys
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import cv2
import ducc0
import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal
from numpy.typing import NDArray

import convolve

Job = Callable[[], NDArray[Any]]

TURN_SECONDS = 2e-3
ROUNDS = 15
# Direct sums of more products than this would take seconds, and lose.
MOST_PRODUCTS = 3e8

rng = np.random.default_rng(1)


def race(ours: Job, peers: dict[str, Job], *, compares: bool = True) -> str:
    """The median over the rounds of the fastest peer's time divided by ours, with that peer and our time."""
    expected = ours()
    for name, peer in peers.items() if compares else []:
        assert np.abs(peer() - expected).max() <= 1e-4 * np.abs(expected).max(), f"{name} has another result"
    once = {name: min(timeit.repeat(job, number=1, repeat=3)) for name, job in {"": ours, **peers}.items()}
    fastest = min(once[name] for name in peers)
    jobs = {"": ours} | {name: job for name, job in peers.items() if once[name] < 3 * fastest}
    calls = {name: int(TURN_SECONDS / once[name]) + 1 for name in jobs}
    rounds = [
        {name: timeit.timeit(job, number=calls[name]) / calls[name] for name, job in jobs.items()}
        for _ in range(ROUNDS)
    ]
    ratio, name = min((statistics.median(times[name] / times[""] for times in rounds), name) for name in jobs if name)
    seconds = statistics.median(times[""] for times in rounds)
    return f"{ratio:.2f} ({name}; {f'{seconds * 1e6:.3g} µs' if seconds < 9.995e-4 else f'{seconds * 1e3:.3g} ms'})"


def header(*columns: str) -> None:
    print("| " + " | ".join(columns) + " |\n|" + "---|" * len(columns))


def values(shape: int | tuple[int, ...], dtype: str) -> NDArray[Any]:
    reals = 100 * rng.standard_normal(shape)
    return (reals + 100j * rng.standard_normal(shape) if dtype.startswith("complex") else reals).astype(dtype)


def sequence_race(n: int, m: int, dtype: str, ours: Callable[..., NDArray[Any]] = convolve.convolve) -> str:
    a, b = values(n, dtype), values(m, dtype)
    peers: dict[str, Job] = {name: partial(getattr(scipy.signal, name), a, b) for name in ["fftconvolve", "oaconvolve"]}
    if n * m < MOST_PRODUCTS:
        peers["NumPy"] = partial(np.convolve, a, b)
    return race(partial(ours, a, b), peers)


def sequences() -> None:
    dtypes = ["float64", "float32", "complex128", "int64"]
    header("Times faster (fastest peer; our time)", *dtypes, "float64, `convolve.signal`")
    short = [(10, 3), (100, 3), (100, 10), (100, 100), (1000, 3), (1000, 30), (1000, 1000)]
    for n, m in [*short, (10**5, 3), (10**5, 11), (10**5, 1000), (10**6, 10**6)]:
        cells = [
            *(sequence_race(n, m, dtype) for dtype in dtypes),
            sequence_race(n, m, "float64", convolve.signal.convolve),
        ]
        print(f"| {n} by {m} | {' | '.join(cells)} |")


def image_race(shape: tuple[int, int], side: int) -> str:
    image, kernel = values(shape, "float32"), values((side, side), "float32")
    peers: dict[str, Job] = {"OpenCV": partial(cv2.filter2D, image, -1, kernel)}
    if image.size * kernel.size < MOST_PRODUCTS / 30:
        peers["ndimage"] = partial(scipy.ndimage.correlate, image, kernel, mode="mirror")
    return race(partial(convolve.correlate, image, kernel, "same", boundary="mirror"), peers)


def images() -> None:
    sides = [3, 5, 7, 11, 31]
    header("float32, mirrored", *(f"{side}×{side}" for side in sides))
    for shape in [(64, 64), (256, 256), (1080, 1920)]:
        print(f"| {shape[0]}×{shape[1]} | {' | '.join(image_race(shape, side) for side in sides)} |")


def separable_race(shape: tuple[int, int], side: int) -> str:
    image, row = abs(values(shape, "float32")), cv2.getGaussianKernel(side, side / 6, cv2.CV_32F)
    ours = partial(convolve.correlate, image, row * row.T, "same", boundary="mirror")
    return race(ours, {"OpenCV": partial(cv2.sepFilter2D, image, -1, row, row)})


def separable() -> None:
    sides = [5, 9, 15, 31]
    header("float32, a Gaussian", *(f"{side}×{side}" for side in sides))
    for shape in [(64, 64), (256, 256), (1080, 1920)]:
        print(f"| {shape[0]}×{shape[1]} | {' | '.join(separable_race(shape, side) for side in sides)} |")


def dft_race(name: str, shape: tuple[int, ...], dtype: str) -> str:
    signal, is_real = values(shape, dtype), name.startswith("r")
    peers: dict[str, Job] = {module.__name__: partial(getattr(module, name), signal) for module in (np.fft, scipy.fft)}
    peers["ducc0"] = partial(ducc0.fft.r2c if is_real else ducc0.fft.c2c, signal, None if name[-1] == "n" else [-1])
    return race(partial(getattr(convolve.fft, name), signal), peers)


def dfts() -> None:
    dtypes = ["complex128", "complex64", "float64", "float32"]
    header("Shape", *dtypes)
    rows = [(64,), (1024,), (1155,), (10007,), (44100,), (1 << 20,), (1000, 256), (10000, 12)]
    for suffix, shapes in [("", rows), ("n", [(16, 16), (255, 255), (1024, 1024), (65, 65, 65)])]:
        for shape in shapes:
            cells = (dft_race("r" * dtype.startswith("float") + "fft" + suffix, shape, dtype) for dtype in dtypes)
            print(f"| fft{suffix} of {shape} | {' | '.join(cells)} |")


def channels_race(channels: int, chunk_len: int, length: int) -> str:
    """The peer keeps the past of each channel in a buffer, and convolves them all in one call."""
    chunk, taps = values((channels, chunk_len), "float32"), values(length, "float32")
    stream, past = convolve.Stream(taps, chunk_len), np.tile(chunk, length)[:, 1 - length :]
    stream.process(past)

    def by_hand() -> NDArray[Any]:
        return convolve.convolve(np.concatenate([past, chunk], 1), taps[None], "valid", axes=1)

    return race(partial(stream.process, chunk), {"by hand": by_hand})


def corners() -> None:
    header("Job", "Times faster")
    for n in [1000, 10**5]:
        a, b = rng.integers(1 << 10, size=(2, n), dtype="u8") << np.array([[50], [0]], "u8")
        jobs = [partial(convolve.convolve, a, b, modulus=modulus) for modulus in (2**64, 2**64 - 59)]
        print(f"| {n} terms modulo 2^64 | {race(jobs[0], {'modulo 2^64 − 59': jobs[1]}, compares=False)} |")
    for dtype in ["float64", "int64"]:
        a, b = values(64, dtype), values(9, dtype)
        one_shot: dict[str, Job] = {"one call": partial(convolve.convolve, a, b)}
        print(f"| A `Kernel` on 64 of {dtype} | {race(partial(convolve.Kernel(b).convolve, a), one_shot)} |")
    for n, m in [(1000, 1000), (10**5, 100), (10**5, 10**5)]:
        a, b = values(n, "longdouble") / 3, values(m, "longdouble") / 3
        jobs = [partial(module.fftconvolve, a, b) for module in (convolve.signal, scipy.signal)]
        print(f"| {n} long doubles by {m} | {race(jobs[0], {'SciPy': jobs[1]})} |")
    for channels, chunk_len, length in [(384, 32, 31), (384, 32, 255), (2, 128, 48000)]:
        print(f"| {channels} channels of {chunk_len}, by {length} | {channels_race(channels, chunk_len, length)} |")


if __name__ == "__main__":
    os.environ["RAYON_NUM_THREADS"] = "1"
    cv2.setNumThreads(1)
    sections = {section.__name__: section for section in [sequences, images, separable, dfts, corners]}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"unknown section {unknown.pop()}: expected any of {', '.join(sections)}")
    for title in sys.argv[1:] or sections:
        print(f"\n## {title}\n")
        sections[title]()
