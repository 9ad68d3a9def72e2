"""Default arguments, exact halves and small cases that random pictures do not reach."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

from edulib import frequency, geometry, histogram, homomorphic, local, spatial


def test_unsharp_masking_adds_the_detail_once_by_default():
    f = np.array([[0.0, 0, 10, 10, 3]])
    assert_allclose(spatial.unsharp(f, 1), 2 * f - ndimage.gaussian_filter(f, 1, mode="nearest"))


def test_the_homomorphic_gaussian_has_c_of_1_by_default():
    assert_allclose(homomorphic.gaussian_transfer([5], 5, low=0, high=1), 1 - 1 / np.e)


def test_enclosed_power_copes_with_a_spectrum_that_has_zeros():
    # Padded to 4×4, a 2×2 square has |F|² = 16 at the center, and 4·4·4 = 64 in all.
    assert_allclose(frequency.enclosed_power(np.ones((2, 2)), 0), 25)


def test_a_zoom_that_falls_between_two_pixels_takes_the_later_one():
    assert geometry.zoom(np.arange(16).reshape(4, 4), 0.5).tolist() == [[5, 7], [13, 15]]


def test_the_nearest_rule_rounds_a_half_of_the_target_up():
    # G = 0.5, 1 becomes 1, 1, so the smallest z wins for both pixels.
    assert histogram.specify([0, 1], [1, 1], "nearest").tolist() == [0, 0]


def test_a_target_with_one_empty_band_is_refused():
    with pytest.raises(ValueError, match="not all 0"):
        histogram.specify(np.zeros((1, 1, 2), np.uint8), [[1, 0], [1, 0]])


def test_a_deviation_below_one_level_still_sets_the_gain():
    # Each window holds 0, 1, 0 in some order: m = 1/3 and σ = √2/3, so A = k·M/σ = 1/√2.
    g = local.amplify([[0, 1, 0]], (1, 3), k=1, border="wrap")
    assert_allclose(g, (np.array([[0, 1, 0]]) - 1 / 3) / np.sqrt(2) + 1 / 3)
