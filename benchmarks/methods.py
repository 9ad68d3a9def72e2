"""Time each method beside its quickest peer, with OpenCV as the compiled limit.

    uv run --group benchmark python benchmarks/methods.py [--rounds 7] [NAME ...]

1024×1024 uint8 on one thread. The calls take turns, and each counts with its least CPU time.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage, signal
from skimage import data, exposure, filters, transform
from sklearn.decomposition import PCA
from threadpoolctl import threadpool_limits

from edulib import color, frequency, histogram, local, pca, point, quantize, spatial

Call = Callable[[], object]
SHAPE = (1024, 1024)


@dataclass
class Job:
    ours: Call
    peers: dict[str, Call]
    opencv: Call | None = None


def enlarged(photo: np.ndarray) -> np.ndarray:
    return quantize(transform.resize(photo, SHAPE, order=3, preserve_range=True))


def level_jobs(f: np.ndarray) -> dict[str, Job]:
    other, r = enlarged(data.moon()), np.arange(256)
    dull = f // 2 + 60
    return {
        "gamma": Job(
            lambda: point.power_law(f, 0.4),
            {"skimage adjust_gamma": lambda: exposure.adjust_gamma(f, 0.4)},
            lambda: cv2.LUT(f, (255 * (r / 255) ** 0.4).astype(np.uint8)),
        ),
        "log": Job(
            lambda: point.log(f),
            {"skimage adjust_log": lambda: exposure.adjust_log(f)},
            lambda: cv2.LUT(f, (255 * np.log1p(r) / np.log(256)).astype(np.uint8)),
        ),
        "stretch": Job(
            lambda: point.stretch(dull),
            {"skimage rescale_intensity": lambda: exposure.rescale_intensity(dull)},
            lambda: cv2.normalize(dull, None, 0, 255, cv2.NORM_MINMAX),
        ),
        "equalize": Job(
            lambda: histogram.equalize(f),
            {"skimage equalize_hist": lambda: exposure.equalize_hist(f)},
            lambda: cv2.equalizeHist(f),
        ),
        "match": Job(
            lambda: histogram.match(f, other),
            {"skimage match_histograms": lambda: exposure.match_histograms(f, other)},
        ),
    }


def median_job(f: np.ndarray, size: int) -> Job:
    square = np.ones((size, size), bool)
    peers = {
        "skimage rank.median": lambda: filters.rank.median(f, square),
        "SciPy median_filter": lambda: ndimage.median_filter(f, size),
        "SciPy medfilt2d": lambda: signal.medfilt2d(f, size),
    }
    return Job(lambda: spatial.median(f, size), peers, lambda: cv2.medianBlur(f, size))


def local_equalization_job(f: np.ndarray, size: int) -> Job:
    square = np.ones((size, size), bool)
    peers = {"skimage rank.equalize": lambda: filters.rank.equalize(f, square)}
    return Job(lambda: local.equalize(f, size), peers)


def linear_jobs(f: np.ndarray) -> dict[str, Job]:
    mask = np.random.default_rng(0).normal(size=(5, 5))

    def sobel(derivative: Callable[[int], np.ndarray]) -> np.ndarray:
        return np.sqrt(derivative(0) ** 2 + derivative(1) ** 2)

    def butterworth() -> np.ndarray:
        return frequency.apply(f, frequency.butterworth_lowpass(frequency.distance(SHAPE), 60))

    return {
        "correlation 5x5": Job(
            lambda: spatial.correlate(f, mask),
            {"SciPy correlate": lambda: ndimage.correlate(f, mask, float)},
            lambda: cv2.filter2D(f, cv2.CV_64F, mask),
        ),
        "box 15": Job(
            lambda: spatial.box(f, 15),
            {"SciPy uniform_filter": lambda: ndimage.uniform_filter(f, 15, float)},
            lambda: cv2.boxFilter(f, cv2.CV_64F, (15, 15)),
        ),
        "Gaussian 3": Job(
            lambda: spatial.gaussian(f, 3),
            {
                "skimage gaussian": lambda: filters.gaussian(f, 3),
                "SciPy gaussian_filter": lambda: ndimage.gaussian_filter(f, 3, output=float),
            },
            lambda: cv2.GaussianBlur(f.astype(float), (25, 25), 3),
        ),
        "Sobel magnitude": Job(
            lambda: spatial.gradient_magnitude(f),
            {
                "skimage sobel": lambda: filters.sobel(f),
                "SciPy sobel": lambda: sobel(lambda axis: ndimage.sobel(f, axis, float)),
            },
            lambda: cv2.magnitude(cv2.Sobel(f, cv2.CV_64F, 1, 0), cv2.Sobel(f, cv2.CV_64F, 0, 1)),
        ),
        "Butterworth": Job(
            butterworth,
            {"skimage butterworth": lambda: filters.butterworth(f, 60 / 1024, high_pass=False)},
        ),
    }


def pca_job(photo: np.ndarray) -> Job:
    x = photo.reshape(-1, 3)
    return Job(
        lambda: pca.fit(photo).transform(photo),
        {"scikit-learn PCA": lambda: PCA(svd_solver="covariance_eigh").fit_transform(x)},
        lambda: cv2.PCAProject(x, *cv2.PCACompute(x, None)),
    )


def jobs() -> dict[str, Job]:
    photo = enlarged(data.astronaut())
    f = color.to_gray(photo)
    return {
        **level_jobs(f),
        **{f"median {size}": median_job(f, size) for size in (3, 5, 11)},
        **{f"local equalization {size}": local_equalization_job(f, size) for size in (7, 41)},
        **linear_jobs(f),
        "PCA": pca_job(photo),
    }


def least_milliseconds(calls: dict[str, Call], rounds: int) -> dict[str, float]:
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.process_time()
            call()
            times[name].append(1000 * (time.process_time() - start))
    return {name: min(taken) for name, taken in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="run only the jobs whose names start so")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    cv2.setNumThreads(1)
    print("| Job | edulib (ms) | Quickest peer | Peer (ms) | Times as fast | OpenCV (ms) |")
    print("|---|--:|---|--:|--:|--:|")
    ratios = []
    for name, job in jobs().items():
        if not name.startswith(tuple(options.names or [""])):
            continue
        calls = {"ours": job.ours, **job.peers, **({"OpenCV": job.opencv} if job.opencv else {})}
        ms = least_milliseconds(calls, options.rounds)
        peer = min(job.peers, key=ms.__getitem__)
        ratios.append(ms[peer] / ms["ours"])
        limit = f"{ms['OpenCV']:.2f}" if job.opencv else "none"
        print(
            f"| {name} | {ms['ours']:.2f} | {peer} | {ms[peer]:.2f} | {ratios[-1]:.1f} | {limit} |"
        )
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, lowest {min(ratios):.2f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
