"""The published numbers that the lectures reproduce, and the traps that they point out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from edulib import arithmetic, frequency, fuzzy, histogram, homomorphic, noise, pca, point, spatial
from tests.methods.paper import noise_picture

COUNTS = [790, 1023, 850, 656, 329, 245, 122, 81]
THREE_BIT = np.repeat(np.arange(8), COUNTS).reshape(64, 64)
TARGET = [0, 0, 0, 0.15, 0.20, 0.30, 0.20, 0.15]
RGB = np.dstack(
    [
        [[3, 3, 5, 6], [3, 4, 4, 5], [4, 5, 5, 6], [4, 5, 5, 6]],
        [[3, 2, 3, 4], [1, 5, 3, 6], [4, 5, 3, 6], [2, 4, 4, 5]],
        [[4, 2, 3, 4], [1, 4, 2, 4], [4, 3, 3, 5], [2, 3, 5, 5]],
    ]
)
COMPONENTS = """
    5.654302  3.822820  5.948065  7.645640    2.552915  7.498631  4.958820  8.634631
    6.790301  7.364725  5.948065  9.623876    4.250490  6.656395  7.779546  8.915546
    0.314974  1.385694  2.516912  2.771389    2.007960  0.844099  2.088630  1.547035
    1.017905  2.169300  2.516912  1.975317    2.262436  2.343106  1.446188  2.149123
    1.389125  0.682562  1.133874  1.365131    0.671360  0.240878  0.218468 -0.223219
    0.925027 -0.234424  1.133874  0.692187    0.902617  0.449725  1.840433  1.376336
"""


def table(before, after):
    return [after[before == r][0].item() for r in range(8)]


def test_l_is_the_number_of_levels_not_the_largest():
    assert point.negative([0, 7], levels=8).tolist() == [7, 0]
    with pytest.raises(ValueError, match="levels="):
        point.negative([0, 7], levels=7)


def test_the_log_brings_a_spectrum_of_a_million_and_a_half_down_to_6_2():
    F = np.abs(frequency.spectrum(np.full((100, 100), 150)))
    assert np.log10(1 + np.array([F.min(), F.max()])).round(1).tolist() == [0, 6.2]


def test_plane_7_is_on_from_level_128():
    assert point.bit_plane(np.arange(256), 7).tolist() == [0] * 128 + [1] * 128


def test_gamma_0_4_corrects_a_display_of_gamma_2_5():
    ramp = np.arange(256)
    assert np.abs(point.power_law(point.power_law(ramp, 0.4), 2.5) - ramp).max() <= 1


def test_the_three_bit_equalization_table():
    p = histogram.pdf(THREE_BIT, levels=8).round(2)
    unrounded = table(THREE_BIT, histogram.equalize(THREE_BIT, levels=8, rounded=False))
    result = histogram.equalize(THREE_BIT, levels=8)
    assert histogram.counts(THREE_BIT, levels=8).tolist() == COUNTS
    assert p.tolist() == [0.19, 0.25, 0.21, 0.16, 0.08, 0.06, 0.03, 0.02]
    assert np.round(unrounded, 2).tolist() == [1.35, 3.10, 4.55, 5.67, 6.23, 6.65, 6.86, 7.00]
    assert_allclose(7 * p.cumsum()[:2], [1.33, 3.08])
    assert table(THREE_BIT, result) == [1, 3, 5, 6, 6, 7, 7, 7]
    assert histogram.counts(result, levels=8).tolist() == [0, 790, 0, 1023, 0, 850, 985, 448]


def test_the_full_range_rule():
    result = histogram.equalize(THREE_BIT, "full_range", levels=8)
    assert table(THREE_BIT, result) == [0, 2, 4, 5, 6, 7, 7, 7]


def test_equalizing_a_bright_picture_darkens_it():
    bright = 7 - THREE_BIT
    assert table(bright, histogram.equalize(bright, levels=8)) == [0, 0, 1, 1, 2, 4, 6, 7]


@pytest.mark.parametrize(
    ("rule", "z"), [("smallest", [4, 5, 6, 6, 7, 7, 7, 7]), ("nearest", [3, 4, 5, 6, 6, 7, 7, 7])]
)
def test_the_three_bit_specification(rule, z):
    assert table(THREE_BIT, histogram.specify(THREE_BIT, TARGET, rule)) == z


def test_the_continuous_specification_by_sampling():
    L, n = 4001, 400_000
    r = -np.log(1 - (np.arange(n) + 0.5) / n * (1 - np.exp(-2)))
    s, f = np.linspace(0, 2, L), np.rint(r * 2000).astype(int)
    z = histogram.specify(f, s * np.exp(-(s**2)))
    found = [z[f == level][0] / 2000 for level in (1000, 2000, 3000)]
    assert_allclose(found, [0.769344, 1.124577, 1.461895], atol=5e-4)


def test_averaging_k_frames_divides_the_noise_by_root_k():
    frames = (noise.gaussian(np.zeros((100, 100)), 20, seed) for seed in range(16))
    assert arithmetic.average(frames).std() == pytest.approx(5, rel=0.03)


def test_the_median_is_the_5th_of_9_and_the_13th_of_25():
    assert spatial.median([[10, 20, 20], [20, 15, 20], [20, 25, 100]], 3)[1, 1] == 20
    assert spatial.median(np.arange(1, 10).reshape(3, 3), 3, border="crop") == 5
    assert spatial.median(np.arange(1, 26).reshape(5, 5), 5, border="crop") == 13


@pytest.mark.parametrize(("area", "survives"), [(12, False), (13, True)])
def test_a_median_removes_a_cluster_below_half_its_window(area, survives):
    f = np.pad((np.arange(25) < area).reshape(5, 5) * 255, 5)
    assert spatial.median(f, 5).any() == survives


def test_smoothing_the_columns_is_a_block_diagonal_matrix():
    block = np.full((3, 3), 0.25) + np.eye(3) / 4
    H = spatial.operator_matrix([[0.25], [0.5], [0.25]], (3, 3))
    assert_array_equal(H, np.kron(np.eye(3), block))


def test_roberts_is_z9_minus_z5_and_z8_minus_z6():
    z = np.arange(1, 10).reshape(3, 3) ** 2
    assert np.ravel(spatial.gradient(z, "roberts", border="crop")).tolist() == [81 - 25, 64 - 36]


def test_the_filters_at_their_cutoff():
    for butterworth in frequency.butterworth_lowpass, frequency.butterworth_highpass:
        for order in 1, 2, 5, 20:
            assert butterworth(30, 30, order) == 0.5
            assert butterworth(30, 30, order, half_power=True) == pytest.approx(2**-0.5)
    assert frequency.gaussian_lowpass(30, 30).round(3) == 0.607


def test_a_disk_transforms_to_a_bessel_ripple_that_widens_as_the_cutoff_falls():
    x, first_negative = np.arange(1, 60), []
    for cutoff in 40, 20:
        h = frequency.impulse_response(
            frequency.ideal_lowpass(frequency.distance((400, 400)), cutoff)
        )
        argument = 2 * np.pi * cutoff * x / 400
        assert_allclose(h[200, 200 + x] / h.max(), 2 * special.j1(argument) / argument, atol=0.01)
        first_negative.append(x[np.argmax(h[200, 200 + x] < 0)])
    assert first_negative == [7, 13]


def test_high_boost_is_built_on_the_high_pass():
    f = noise_picture(9, 12)
    low = frequency.gaussian_lowpass(frequency.distance(f.shape), 2)
    boosted = frequency.apply(f, frequency.high_boost(1 - low, 2.5))
    assert_allclose(boosted, 2.5 * f - frequency.apply(f, low), atol=1e-9)


def test_a_high_pass_loses_the_mean():
    f = noise_picture(9, 12)
    H = frequency.butterworth_highpass(frequency.distance(f.shape), 2)
    assert frequency.apply(f, H).mean() == pytest.approx(0, abs=1e-9)


def test_the_laplacian_filter_is_on_the_scale_of_the_mask():
    f = 100 * np.exp(-(frequency.distance((64, 80)) ** 2) / 72)
    assert_allclose(
        frequency.apply(f, frequency.laplacian(f.shape)), spatial.laplacian(f), atol=0.05
    )


def test_the_published_sigmoid_filter_runs_from_10_to_11():
    assert_allclose(homomorphic.sigmoid_transfer([0, 1000], 128, 1, 10), [10, 11])
    assert homomorphic.sigmoid_transfer(0, 4, 0.5, 0.3) == pytest.approx(1 / (1 + np.e**2) + 0.3)


def test_a_matrix_that_is_no_covariance():
    with pytest.raises(ValueError, match=r"not symmetric and .* negative variance"):
        pca.from_covariance([[-1, 0, 1], [0, 1, -2], [-2, 2, 0]])


def test_the_three_by_three_covariance():
    model, root2 = pca.from_covariance([[2, 0, 1], [0, 2, 0], [1, 0, 2]]), np.sqrt(2)
    assert_allclose(model.eigenvalues, [3, 2, 1])
    assert_allclose(model.axes * root2, [[1, 0, 1], [0, root2, 0], [-1, 0, 1]], atol=1e-12)
    assert_allclose(model.transform([5, 3, 4]), [9 / root2, 3, -1 / root2])


def test_the_four_by_four_pca():
    model = pca.fit(RGB)
    P = model.transform(RGB)
    covariance = [
        [0.996094, 0.953125, 0.726563],
        [0.953125, 1.937500, 1.281250],
        [0.726563, 1.281250, 1.359375],
    ]
    axes = [
        [0.427670, 0.708330, 0.561576],
        [0.876742, -0.173808, -0.448457],
        [0.220050, -0.684149, 0.695355],
    ]
    published = np.array(COMPONENTS.split(), float).reshape(3, 4, 4)
    close = {"atol": 5e-6, "rtol": 0}
    assert (16 * model.mean).tolist() == [73, 60, 54]
    assert_allclose(model.covariance, covariance, **close)
    assert_allclose(model.eigenvalues, [3.528765, 0.435504, 0.328700], **close)
    assert_allclose(model.axes, axes, **close)
    assert_allclose(np.moveaxis(P, 2, 0), published, **close)
    assert_allclose(pca.fit(P).covariance, np.diag(model.eigenvalues), atol=1e-12)
    assert_allclose(np.ptp(P[..., 0]), 7.070961, **close)
    assert np.ptp(RGB, axis=(0, 1)).tolist() == [3, 5, 4]
    assert_allclose(model.transform(RGB, center=True), P - P.mean(axis=(0, 1)))


def test_fuzzy_contrast_has_the_outputs_0_127_and_255():
    assert fuzzy.contrast([0, 76, 127, 178, 255]).tolist() == [0, 0, 127, 255, 255]


def test_fuzzy_boundaries_miss_a_perfect_step_but_find_a_ramp_and_a_line():
    def middle_row(profile):
        return fuzzy.boundaries(np.tile(profile, (3, 1)))[1].tolist()

    assert middle_row([0, 0, 0, 200, 200]) == [255] * 5
    assert middle_row([0, 0, 100, 200, 200]) == [255, 255, 0, 255, 255]
    assert middle_row([0, 0, 200, 0, 0]) == [255, 255, 0, 255, 255]
