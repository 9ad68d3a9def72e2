"""Pencil and paper: windows by index arithmetic, exact rounding, and small pictures."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

BORDERS = ["replicate", "zero", "reflect", "wrap", "crop", 5]
sides = st.integers(1, 7)
odd = st.sampled_from([1, 3, 5, 9])
sizes = st.tuples(odd, odd)
borders = st.sampled_from(BORDERS)


def pictures(levels=8, dtype=np.uint8):
    # fill=nothing, or most of each picture would be one level.
    values = st.integers(0, levels - 1)
    return arrays(dtype, st.tuples(sides, sides), elements=values, fill=st.nothing())


any_depth = pictures() | pictures(256) | pictures(65536, np.uint16)


def half_up(value):
    return math.floor(Fraction(value) + Fraction(1, 2))


def pixel(f, x, y, border):
    """f(x, y), inside the image or beyond it."""
    M, N = f.shape
    if 0 <= x < M and 0 <= y < N:
        return f[x, y].item()
    if border == "replicate":
        return f[min(max(x, 0), M - 1), min(max(y, 0), N - 1)].item()
    if border == "wrap":
        return f[x % M, y % N].item()
    if border == "reflect":
        x, y = x % (2 * M), y % (2 * N)
        return f[min(x, 2 * M - 1 - x), min(y, 2 * N - 1 - y)].item()
    return {"zero": 0, "partial": math.nan}.get(border, border)


def leaves_nothing(f, size, border):
    return border == "crop" and (size[0] > f.shape[0] or size[1] > f.shape[1])


def over_windows(function, f, size, border):
    """function(window) at each pixel. With border="partial", what lies outside is NaN."""
    (M, N), a, b = f.shape, size[0] // 2, size[1] // 2

    def window(x, y):
        offsets = [[(s, t) for t in range(-b, b + 1)] for s in range(-a, a + 1)]
        return np.array([[pixel(f, x + s, y + t, border) for s, t in row] for row in offsets])

    rows, columns = (range(a, M - a), range(b, N - b)) if border == "crop" else (range(M), range(N))
    return np.array([[function(window(x, y)) for y in columns] for x in rows])


def inverse_cdf(share, target, rule):
    """G⁻¹(share), by searching every level."""
    L, weights = len(target), [Fraction(str(weight)) for weight in target]
    G = [sum(weights[: z + 1]) / sum(weights) for z in range(L)]
    if rule == "smallest":
        return next(z for z in range(L) if G[z] >= share)
    return min(range(L), key=lambda z: abs(half_up((L - 1) * G[z]) - half_up((L - 1) * share)))


def noise_picture(*shape, levels=256, seed=0):
    dtype = np.uint8 if levels <= 256 else np.uint16
    return np.random.default_rng(seed).integers(0, levels, shape).astype(dtype)
