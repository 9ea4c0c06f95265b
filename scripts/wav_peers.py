"""Checks the command against WAV files that ffmpeg, SoX and SciPy write, and that ffmpeg opens what it writes.

It needs those three. The argument is the path of the command.
"""

import io
import itertools
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from scipy.io import wavfile

FFMPEG = "ffmpeg -v fatal"
LAYOUTS = {"mono": 1, "stereo": 2, "2.1": 3, "quad": 4, "5.1": 6}
CODECS = ["u8", "s16le", "s24le", "s32le", "s64le", "f32le", "f64le", "alaw", "mulaw"]
ENCODINGS = ["unsigned -b 8", "signed -b 16", "signed -b 24", "signed -b 32", "float -b 32", "float -b 64", "u-law"]
FRAMES = 101


def run(command: str, given: bytes) -> bytes:
    """`$f` names a temporary file."""
    script = f"f=$(mktemp --suffix .wav); trap 'rm $f' EXIT; {command}"
    return subprocess.run(["bash", "-c", script], input=given, stdout=subprocess.PIPE, check=True).stdout


def files() -> Iterator[tuple[str, int, bytes]]:
    """How each was made, its channels, and its bytes."""
    for layout, channels in LAYOUTS.items():
        samples = np.random.default_rng(1).uniform(-0.9, 0.9, (FRAMES, channels))
        ffmpeg = f"{FFMPEG} -y -f f64le -ar 8000 -ch_layout {layout} -i -"
        sox = f"sox -V1 -t f64 -r 8000 -c {channels} -"
        writers = [f"{ffmpeg} -c pcm_{codec} -rf64 {big} -f wav" for codec in CODECS for big in ["never", "always"]]
        writers += [f"{sox} -e {encoding} -t {kind}" for encoding in ENCODINGS for kind in ["wav", "wavpcm"]]
        for writer, sink in itertools.product(writers, ["$f; cat $f", "- | cat"]):
            yield f"{writer} {sink}", channels, run(f"{writer} {sink}", samples.tobytes())
        for dtype, scale in [("u1", 127), ("i2", 2**15), ("i4", 2**31), ("i8", 2**63), ("f4", 1), ("f8", 1)]:
            wavfile.write(file := io.BytesIO(), 8000, ((samples + (dtype == "u1")) * scale).astype(dtype))
            yield f"SciPy {dtype} {layout}", channels, file.getvalue()


def main(command: str) -> int:
    ours, failures, count = f"{command} - <(echo 1)", 0, 0
    speakers = "ffprobe -v error -show_entries stream=channel_layout -of csv -"
    for origin, channels, file in files():
        expected = np.frombuffer(run(f"{FFMPEG} -ignore_length 1 -i - -f f64le -", file))[: FRAMES * channels]
        found = np.load(io.BytesIO(run(f"{ours} --format npy", file)))
        written = run(f"{ours} --format wav", file)
        run(f"{FFMPEG} -i - -c flac -f null -", written)
        is_right = found.size == expected.size and np.array_equal(found.ravel(), expected)
        count += 1
        if not is_right or run(speakers, written) != run(speakers, file):
            print("differs:", origin)
            failures += 1
    print(f"{count - failures} of {count} files agree")
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
