"""How time and memory grow: every method on a color photo of 1.2 and of 12 megapixels.

    uv run python benchmarks/scaling.py [NAME ...]

Time is CPU time. Memory is the peak of what the call allocates, its result included; for the
frequency methods, that includes building H on the padded shape. Exits 1 above 4 GB.
"""

import argparse
import statistics
import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable

import numpy as np
import psutil
from skimage import data

from edulib import geometry, quantize
from tests.methods.calls import ALL

SMALL, LARGE = (960, 1250), (3000, 4000)
LIMIT_MB = 4000
# A large array misses the caches and needs fresh pages, so even these grow more than tenfold.
YARDSTICKS = {"(a plain copy)": np.copy, "(a copy as floats)": np.float64}


def photo(shape: tuple[int, int]) -> np.ndarray:
    source = data.coffee()
    enlarged = geometry.zoom(source, shape[0] / len(source), "bilinear")
    return quantize(enlarged[: shape[0], : shape[1]])


def seconds_and_megabytes(call: Callable[..., object], f: np.ndarray) -> tuple[float, float]:
    tracemalloc.start()
    call(f)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    timer = timeit.Timer(lambda: call(f), timer=time.process_time)  # apart, as tracing is slow
    first = timer.timeit(1)
    return min([first, *timer.repeat(4 if first < 0.3 else 0, 1)]), peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="run only the methods whose names start so")
    prefixes = tuple(parser.parse_args().names or [""])
    small, large = photo(SMALL), photo(LARGE)
    resident = psutil.Process().memory_info().rss / 1e6
    print("| Method | 12 MP (s) | Time growth | 12 MP (MB) | Memory growth |")
    print("|---|--:|--:|--:|--:|")
    rows = []
    for name, call in {**YARDSTICKS, **ALL}.items():
        if name.startswith(prefixes):
            (t, m), (T, M) = (seconds_and_megabytes(call, f) for f in (small, large))
            rows.append((T, T / max(t, 1e-6), M, M / m))
            print("| {} | {:.2f} | {:.1f} | {:.0f} | {:.1f} |".format(name, *rows[-1]), flush=True)
    seconds, time_growth, megabytes, memory_growth = zip(*rows, strict=True)
    peak = resident + max(megabytes)
    print(
        f"\nAt ten times the pixels, time grows {statistics.median(time_growth):.1f} times "
        f"(the median; at most {max(time_growth):.1f}), and memory at most "
        f"{max(memory_growth):.1f} times.\nThe slowest method takes {max(seconds):.1f} s. "
        f"With Python and the photo, the peak is {peak:.0f} MB."
    )
    return int(peak > LIMIT_MB)


if __name__ == "__main__":
    sys.exit(main())
