"""Sheets 10 and 11, answered in other ways than their solutions and known mistakes are written."""

import numpy as np
import pytest
from scipy import linalg, ndimage

from edulib import pca, spatial
from tests.selfcheck.support import verdict


def rows(image):
    return image.reshape(-1, image.shape[-1])


def axes_by_svd(image, dtype=float):
    x = rows(image).astype(dtype)
    return np.linalg.svd(x - x.mean(axis=0), full_matrices=False)[2]


def axes_by_eig(image):
    values, vectors = np.linalg.eig(np.cov(rows(image), rowvar=False))
    return -vectors[:, np.argsort(-values)].T


def whiten(image, sigma):
    mean = rows(image).mean(axis=0)
    return (image - mean) @ linalg.inv(linalg.sqrtm(np.cov(rows(image).T, ddof=0))) * sigma + mean


def strict_by_filter(image, width, mode="nearest"):
    def rule(window):
        return round(255 * max(0, 1 - np.abs(window - window[2]).max() / width))

    cross = ndimage.generate_binary_structure(2, 1)
    return ndimage.generic_filter(image, rule, footprint=cross, mode=mode)


def flat_field(image):
    clean = spatial.median(image, 3) + 1.0
    return clean / spatial.gaussian(clean, 14, border="reflect")


@pytest.mark.parametrize(
    ("sheet", "name", "answer"),
    [
        ("10", "principal_axes", axes_by_svd),
        ("10", "principal_axes", lambda image: axes_by_svd(image, np.float32)),
        ("10", "principal_axes", axes_by_eig),
        ("10", "decorrelation_stretch", whiten),
        ("10", "combine_bands", lambda image: -image.astype(float) @ axes_by_svd(image)[0]),
        ("11", "trapezoid", lambda image, *corners: np.interp(image, corners, [0, 1, 1, 0])),
        ("11", "strict_boundaries", strict_by_filter),
        ("11", "cure", flat_field),
    ],
)
def test_another_valid_way_earns_full_marks(sheet, name, answer):
    found = verdict(sheet, name, answer)
    assert found.score == found.max_score, found.message


@pytest.mark.parametrize(
    ("sheet", "name", "answer", "mistake"),
    [
        ("10", "principal_axes", lambda image: axes_by_svd(image).T, "eigenvectors_as_rows"),
        ("10", "principal_axes", lambda f: np.linalg.svd(rows(f), False)[2], "mean_not_subtracted"),
        ("10", "principal_axes", lambda image: pca.fit(image).axes, "ready_made"),
        ("10", "band_correlation", lambda image: np.corrcoef(rows(image).T), "ready_made"),
        ("11", "strict_boundaries", lambda f, w: strict_by_filter(f, w, "wrap"), "wrapped_border"),
    ],
)
def test_a_mistake_gets_its_name(sheet, name, answer, mistake):
    assert verdict(sheet, name, answer).mistake == mistake


def test_averaging_bands_of_opposite_gains_earns_nothing():
    assert verdict("10", "combine_bands", lambda image: image.mean(axis=2)).score == 0
