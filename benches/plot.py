"""Draws the plots in docs/ from the output of the benchmarks: python3 benches/plot.py RESULTS"""

import pathlib
import sys

import matplotlib.pyplot as plt

DOCS = pathlib.Path(__file__).resolve().parent.parent / "docs"
OURS = {"color": "black", "linewidth": 2.5}
plt.rcParams.update({"svg.fonttype": "none", "axes.grid": True, "grid.alpha": 0.3})


def rows(section):
    text = pathlib.Path(sys.argv[1]).read_text().split(f"## {section}\n")[1].split("\n## ")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("| ")][1:]


def panels(name, table, y_label, draw):
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.2), sharey=True, layout="constrained")
    for panel, title in zip(axes, dict.fromkeys(row[0] for row in table), strict=True):
        draw(panel, [row[1:] for row in table if row[0] == title])
        panel.set(title=title, xlabel="n, terms in each input", yscale="log")
        panel.set_xscale("log", base=2)
        panel.legend()
    axes[0].set_ylabel(y_label)
    figure.savefig(DOCS / name, metadata={"Date": None})


def speed(panel, table):
    for library in dict.fromkeys(row[0] for row in table):
        points = [(2 ** int(bits), float(time)) for name, bits, time in table if name == library]
        panel.plot(*zip(*points, strict=True), label=library, **(OURS if library == "convolve" else {}))


def accuracy(panel, table):
    lengths, ours, rustfft, textbook, worst, bound = zip(*(map(float, row) for row in table), strict=True)
    panel.plot(lengths, bound, "k--", label="convolve, proved bound")
    panel.plot(lengths, textbook, label="textbook FFT")
    panel.plot(lengths, worst, "k:", label="convolve, worst output")
    panel.plot(lengths, ours, label="convolve", **OURS)
    panel.plot(lengths, rustfft, label="RustFFT")


panels("speed.svg", rows("scaling"), "nanoseconds per n log₂ n", speed)
panels("accuracy.svg", rows("accuracy"), "error, relative to the typical output", accuracy)
