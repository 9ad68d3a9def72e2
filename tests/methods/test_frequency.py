"""The frequency methods against the DFT's definition and the convolution theorem."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

from edulib import frequency, homomorphic, noise, spatial
from tests.methods.paper import noise_picture, pictures, sizes

extra = st.tuples(st.integers(0, 5), st.integers(0, 5))
masks = arrays(int, sizes, elements=st.integers(-9, 9))
borders = st.sampled_from(["zero", "replicate", "reflect", "wrap", 5])


def dft_matrix(n):
    """Row k is the frequency k - n//2."""
    return np.exp(-2j * np.pi * np.outer(np.arange(n) - n // 2, np.arange(n)) / n)


def zero_padded(f, extra):
    return np.pad(f, [(0, extra[0]), (0, extra[1])])


@given(pictures(256), extra)
def test_the_spectrum_is_the_centered_dft(f, extra):
    padded = zero_padded(f, extra)
    A, B = map(dft_matrix, padded.shape)
    assert_allclose(frequency.spectrum(f, padded.shape), A @ padded @ B.T, atol=1e-8)
    assert_allclose(frequency.spectrum(padded), A @ padded @ B.T, atol=1e-8)


@given(pictures(256), extra, st.sampled_from([0, 1j]))
def test_any_h_is_applied_as_the_definition_says(f, extra, imaginary):
    padded = zero_padded(f, extra)
    (A, B), (M, N) = map(dft_matrix, padded.shape), f.shape
    real, other = np.random.default_rng(0).normal(size=(2, *padded.shape))
    H = real + imaginary * other
    g = A.conj().T @ (H * (A @ padded @ B.T)) @ B.conj() / H.size
    h = np.fft.fftshift(A.conj().T @ H @ B.conj() / H.size)
    assert_allclose(frequency.apply(f, H), g.real[:M, :N], atol=1e-8)
    assert_allclose(frequency.impulse_response(H), h.real, atol=1e-12)


@given(pictures(256), masks, extra, borders)
def test_the_convolution_theorem(f, w, extra, border):
    H = frequency.from_mask(w, np.add(f.shape, w.shape) - 1 + extra)
    assert_allclose(
        frequency.apply(f, H, border), spatial.correlate(f, w, border=border), atol=1e-8
    )


@given(pictures(256), masks)
def test_without_padding_the_picture_wraps_around(f, w):
    g = frequency.apply(f, frequency.from_mask(w, f.shape))
    assert_allclose(g, spatial.correlate(f, w, border="wrap"), atol=1e-8)


def test_the_filter_of_a_symmetric_mask_is_real():
    assert frequency.from_mask(np.eye(3), (4, 5)).dtype == np.float64
    assert frequency.from_mask([[1, 0, -1]], (4, 5)).dtype == np.complex128


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_h_may_be_of_any_type(dtype):
    f, H = noise_picture(5, 6), ((frequency.distance((10, 12)) < 3) * 200).astype(dtype)
    assert_array_equal(frequency.apply(f, H), frequency.apply(f, H.astype(float)))


@pytest.mark.parametrize("kind", ["ideal", "gaussian", "butterworth"])
def test_high_pass_is_one_minus_low_pass_on_a_cross_section_too(kind):
    low, high = (getattr(frequency, f"{kind}_{band}pass") for band in ("low", "high"))
    D = np.arange(-100, 101)
    assert_allclose(low(D, 30) + high(D, 30), 1)
    assert_array_equal(low(D, 30), low(-D, 30))
    assert_array_equal(low(np.uint8([200]), 30), low([200.0], 30))


def test_steep_filters_do_not_overflow():
    D = [0, 1, 5000]
    assert frequency.butterworth_lowpass(D, 50, order=500).tolist() == [1, 1, 0]
    assert frequency.butterworth_highpass(D, 50, order=500).tolist() == [0, 0, 1]
    assert homomorphic.sigmoid_transfer(D, 2000, 1, 0).tolist() == [0, 0, 1]


def test_a_computed_radius_includes_its_own_circle():
    f, radius = noise_picture(60, 60), 0.57 * 100
    assert frequency.ideal_lowpass([57], radius) == 1
    assert frequency.enclosed_power(f, radius) == frequency.enclosed_power(f, 57)


def test_emphasis_has_a_gain_of_one_by_default():
    assert frequency.emphasis([0, 1], 0.5).tolist() == [0.5, 1.5]


@given(pictures(256))
def test_enclosed_power_runs_from_the_means_share_to_all(f):
    total = 4 * f.size * (f.astype(int) ** 2).sum()  # by Parseval's theorem
    at_center = 100 * int(f.sum()) ** 2 / total if total else 100
    assert_allclose(frequency.enclosed_power(f, [0, 20]), [at_center, 100])
    assert isinstance(frequency.enclosed_power(f, 2), float)


@given(pictures(256), borders)
def test_a_homomorphic_average_is_a_geometric_mean(f, border):
    H = frequency.from_mask(np.full((3, 3), 1 / 9), np.add(f.shape, 2))
    edge = np.log(6) if border == 5 else border
    expected = np.exp(spatial.box(np.log(f + 1.0), 3, border=edge)) - 1
    assert_allclose(homomorphic.apply(f, H, border), expected, atol=1e-9)


def test_homomorphic_filtering_removes_uneven_light():
    reflectance = 150.0 + 100 * (np.indices((60, 80)).sum(axis=0) // 2 % 2)
    f = noise.illumination(reflectance, 0.8)
    H = homomorphic.gaussian_transfer(frequency.distance((120, 160)), 15, low=0, high=1)
    before, after = (
        np.corrcoef(g.flat, reflectance.flat)[0, 1] for g in (f, homomorphic.apply(f, H))
    )
    assert before < 0.6 and after > 0.98
