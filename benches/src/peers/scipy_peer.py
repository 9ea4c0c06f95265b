"""Reads two inputs, sends back their convolution, then repeats it for each byte that it is sent."""

import math
import sys
import timeit

import numpy as np
from scipy import signal

n, m, axes = map(int, sys.argv[1:])
source, sink = sys.stdin.buffer, sys.stdout.buffer
a, b = (np.frombuffer(source.read(8 * size)).copy() for size in (n, m))
methods = [signal.fftconvolve, signal.oaconvolve]
if axes == 2:
    a, b = (x.reshape(math.isqrt(x.size), -1) for x in (a, b))
else:
    methods.append(np.convolve)
best = min(methods, key=lambda method: min(timeit.repeat(lambda: method(a, b), number=1, repeat=3)))

result = best(a, b).tobytes()
sink.write(b"%d\n" % len(result) + result)
sink.flush()
while source.read(1):
    best(a, b)
    sink.write(b".")
    sink.flush()
