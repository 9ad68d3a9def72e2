"""Rounding, point transforms and histogram methods, against exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, filters

from edulib import histogram, pixels, point, quantize, rescale
from tests.methods.paper import any_depth, half_up, inverse_cdf, noise_picture, pictures

RAMP = np.arange(256)
rules = st.sampled_from(["smallest", "nearest"])
targets = st.lists(st.sampled_from([0, 0.1, 0.2, 0.3, 0.7, 2]), min_size=8, max_size=8).filter(any)


def share(f, r):
    return Fraction(int((f <= r).sum()), f.size)


def test_halves_go_up_whatever_floating_point_makes_of_them():
    assert 0.145 * 100 < 14.5
    assert quantize([0.5, 1.5, 2.5, 0.145 * 100, 2.4999999]).tolist() == [1, 2, 3, 15, 2]
    assert quantize([-1e300, -0.6, 7.5, 1e300], levels=8).tolist() == [0, 0, 7, 7]
    assert quantize(2.5) == 3
    assert quantize(300) == 255


@given(any_depth, st.sampled_from([2, 8, 256, 65536]))
def test_rescale_is_exact(f, L):
    low, span = int(f.min()), int(np.ptp(f))
    expected = [
        half_up(Fraction((r - low) * (L - 1), span)) if span else min(r, L - 1)
        for r in f.ravel().tolist()
    ]
    assert rescale(f, L).ravel().tolist() == expected


def test_rescale_stretches_small_differences_but_not_rounding_errors():
    assert rescale([1e-30, 2e-30]).tolist() == [0, 255]
    assert rescale([100, 100 + 1e-7]).tolist() == [0, 255]
    assert rescale([100, 100 + 1e-13]).tolist() == [100, 100]


def test_only_uint16_has_65536_levels_by_default():
    types = [np.uint8, np.uint16, np.int16, np.uint32, float, bool]
    counts = [pixels.level_count(np.zeros(1, dtype)) for dtype in types]
    assert counts == [256, 65536, 256, 256, 256, 256]


def test_a_float_just_outside_0_and_1_by_rounding_is_accepted():
    assert point.negative([-1e-16, 1 + 2e-16]).tolist() == [255, 0]


@pytest.mark.parametrize("shape", [(), (5,), (2, 3), (2, 3, 2), (2, 1, 2, 2)])
def test_point_transforms_take_any_shape(shape):
    f = np.full(shape, 15)
    assert_array_equal(point.log(f), np.full(shape, 128), strict=False)
    assert np.shape(point.log(f)) == np.shape(point.threshold(f, 3)) == shape
    assert np.shape(point.stretch(f, 0, 30)) == np.shape(point.negative(f)) == shape


def test_a_table_may_lead_to_more_levels_than_it_has_entries():
    assert point.apply_table([0, 1], [3, 255]).dtype == np.uint8
    assert point.apply_table([0, 1], [3, 256]).tolist() == [3, 256]
    assert point.apply_table(np.uint8([0, 255]), np.arange(300) // 2).tolist() == [0, 127]


@pytest.mark.parametrize("L", [2, 8, 256, 65536])
def test_the_log_and_its_inverse_keep_the_ends_and_undo_each_other(L):
    r = np.arange(L)
    for curve in point.log(r, levels=L), point.inverse_log(r, levels=L):
        assert (curve[0], curve[-1]) == (0, L - 1)
    s = point.log(r, levels=L, rounded=False)
    assert_allclose(np.interp(s, r, point.inverse_log(r, levels=L, rounded=False)), r, atol=0.1)


def test_the_unrounded_curve_is_not_clipped():
    assert_allclose(point.power_law([255], 2, c=2, offset=0.5, rounded=False), [255 * 2 * 1.5**2])
    assert point.stretch([0, 30], 10, 20, rounded=False).tolist() == [-255, 510]
    assert point.piecewise([1], [(2, 1)], rounded=False).tolist() == [0.5]
    assert point.sigmoid([9], 9, 10, rounded=False).tolist() == [127.5]


def test_the_power_law_is_black_where_its_base_is_negative():
    assert point.power_law([0, 51, 255], 0.5, offset=-0.36).tolist() == [0, 0, 204]
    assert_array_equal(point.power_law(RAMP, 1), RAMP)


@given(st.integers(1, 254), st.integers(0, 255))
def test_a_piecewise_line_is_exact(r1, s1):
    low = [Fraction(s1 * r, r1) for r in range(r1)]
    high = [s1 + Fraction((255 - s1) * (r - r1), 255 - r1) for r in range(r1, 256)]
    assert point.piecewise(RAMP, [(r1, s1)]).tolist() == [half_up(s) for s in low + high]


@pytest.mark.parametrize("t", [0, 100, 100.5, 255])
def test_a_piecewise_step_is_the_threshold(t):
    assert_array_equal(point.piecewise(RAMP, [(t, 0), (t, 255)]), point.threshold(RAMP, t))


def test_points_at_the_ends_replace_the_ends():
    assert_array_equal(point.piecewise(RAMP, [(0, 255), (255, 0)]), 255 - RAMP)


def test_a_steep_sigmoid_is_the_threshold():
    assert_array_equal(point.sigmoid(RAMP, 100.5, 1e6), point.threshold(RAMP, 100))


def test_limits_that_were_computed_count_as_on_paper():
    just_below, just_above = 0.57 * 100, 0.07 * 100
    assert just_below < 57 and just_above > 7
    assert point.threshold([57, 58], just_below).tolist() == [0, 255]
    assert point.slice_levels([6, 7, 57, 58], just_above, just_below).tolist() == [0, 255, 255, 0]
    assert point.slice_levels([6, 7, 8], 7, 7).tolist() == [0, 255, 0]


def test_stretch_takes_one_limit_and_leaves_a_constant_image_alone():
    assert point.stretch([10, 20, 30], low=20).tolist() == [0, 0, 255]
    assert point.stretch([10, 20, 30], high=20).tolist() == [0, 255, 255]
    for level in 0, 77, 254, 255:
        assert point.stretch([level]) == histogram.equalize([level], "full_range") == level


@given(any_depth)
def test_the_planes_add_up_to_the_image(f):
    bits = range(8 * f.itemsize)
    assert_array_equal(sum(2**k * point.bit_plane(f, k) for k in bits), f)
    assert_array_equal(point.keep_planes(f, bits[:3]) + point.keep_planes(f, bits[3:]), f)
    assert_array_equal(point.keep_planes(f, [0, 0]), f % 2)


def test_the_top_plane_of_levels_that_are_no_power_of_two():
    assert point.bit_plane([3, 4], 2, levels=5).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("shape", "L"), [((512, 512), 256), ((512, 513), 8), ((513, 513), 256), ((512, 512), 257)]
)
def test_counts_of_a_large_picture(shape, L):
    f = np.minimum(noise_picture(*shape, levels=L), noise_picture(*shape, levels=L, seed=1))
    assert_array_equal(histogram.counts(f, levels=L), np.histogram(f, np.arange(L + 1))[0])


@given(pictures(), st.sampled_from([8, 256, 65536]))
def test_equalization_is_exact(f, L):
    shares, lowest = [share(f, r) for r in f.flat], share(f, f.min())
    assert histogram.equalize(f, levels=L).ravel().tolist() == [
        half_up((L - 1) * s) for s in shares
    ]
    if lowest < 1:
        expected = [half_up((L - 1) * (s - lowest) / (1 - lowest)) for s in shares]
        assert histogram.equalize(f, "full_range", levels=L).ravel().tolist() == expected


@given(pictures(), targets, rules)
def test_specification_is_exact(f, target, rule):
    expected = [inverse_cdf(share(f, r), target, rule) for r in f.flat]
    assert histogram.specify(f, target, rule).ravel().tolist() == expected


def test_a_tie_with_the_target_counts_as_reaching_it():
    assert 0.7 + 0.1 < 0.8
    assert histogram.specify([0, 0, 0, 0, 1], [0.7, 0.1, 0.2]).tolist() == [1, 1, 1, 1, 2]


@given(pictures(), pictures(), rules)
def test_matching_is_specifying_to_the_references_counts(f, other, rule):
    expected = histogram.specify(f, histogram.counts(other, levels=8), rule)
    assert_array_equal(histogram.match(f, other, rule, levels=8), expected)
    assert_array_equal(histogram.match(f, f), f)


def test_matching_across_depths_and_bands():
    f, deep = noise_picture(5, 6, 3), noise_picture(5, 6, 3).astype(np.uint16) * 257
    assert_array_equal(histogram.match(f, deep), deep, strict=True)
    assert_array_equal(histogram.match(deep, f), f, strict=True)
    assert_array_equal(histogram.match(f, f[..., 1])[..., 1], f[..., 1])
    assert_array_equal(histogram.specify(f, histogram.counts(f)), f)


@given(pictures(), st.none() | targets, st.integers(0, 9))
def test_flatten_meets_the_target_and_keeps_the_order(f, target, seed):
    z, p = histogram.flatten(f, target, seed, levels=8), np.array(target or [1] * 8)
    assert np.abs(histogram.counts(z, levels=8) - f.size * p / p.sum()).max() < 1
    assert not (np.less.outer(f, f) & np.greater.outer(z, z)).any()


def test_flatten_is_random_by_its_seed():
    f = np.zeros((8, 8), np.uint8)
    assert_array_equal(histogram.flatten(f), histogram.flatten(f, seed=0))
    assert (histogram.flatten(f, seed=1) != histogram.flatten(f, seed=2)).mean() > 0.9


@given(pictures(), st.sampled_from([-2, 0, 0.5, 3]), rules)
def test_hyperbolizing_is_specifying_to_an_exponential(f, alpha, rule):
    expected = histogram.specify(f, np.exp(-alpha * np.arange(8) / 7), rule)
    assert_array_equal(histogram.hyperbolize(f, alpha, rule, levels=8), expected)


@given(pictures())
def test_otsu_is_the_first_of_the_best_splits(f):
    def between(t):
        dark, light = f[f <= t].tolist(), f[f > t].tolist()
        gap = Fraction(sum(dark), len(dark)) - Fraction(sum(light), len(light) or 1)
        return len(dark) * len(light) * gap**2

    assert histogram.otsu(f) == max(np.unique(f), key=between)


def test_otsu_takes_the_first_of_a_tie_that_floating_point_breaks():
    for a, b in np.ndindex(6, 6):
        assert histogram.otsu(np.repeat([10, 17, 24], [a + 1, b + 1, a + 1])) == 10


@pytest.mark.parametrize("photo", [data.camera, data.coins])
def test_thresholds_of_a_photograph_are_scikit_images(photo):
    f = photo()
    assert histogram.otsu(f) == filters.threshold_otsu(f)
    assert histogram.valley(f) == filters.threshold_minimum(f)
    assert histogram.valley(f.astype(np.uint16) * 256) / 256 == pytest.approx(
        histogram.valley(f), abs=2
    )


def test_the_valley_of_special_histograms():
    assert histogram.valley([0, 255]) == 127
    assert histogram.valley([10, 10, 20]) == 15
    assert histogram.valley(np.uint16([0, 65535])) == 32767
    assert histogram.valley([77]) == 77
    one_peak = np.repeat(range(5), [1, 2, 9, 2, 1])
    assert histogram.valley(one_peak) == histogram.otsu(one_peak)


def test_a_color_image_takes_its_own_thresholds():
    f = noise_picture(6, 7, 3) // np.uint8([1, 2, 4])
    assert_array_equal(point.threshold(f, histogram.otsu(f)), 255 * (f > histogram.otsu(f)))
