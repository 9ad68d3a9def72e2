"""The same picture looks the same in every form, after every method, on the screen and on disk."""

import base64
import io
import re

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from edulib import (
    color,
    histogram,
    homomorphic,
    images,
    local,
    noise,
    point,
    quality,
    quantize,
    rescale,
    show,
    spatial,
    steps,
)
from edulib.display import Histogram, explore, workbench
from tests.methods import calls

pytestmark = pytest.mark.filterwarnings("ignore:For .*, the values")

# Pictures of this width are drawn pixel for pixel.
CAMERA = images.sample("camera")[::24, 50:450:2]
CAMERA[0, :2] = 0, 255
# Each form of an 8-bit picture, and how many of its units one 8-bit level is.
FORMS = {
    "16 bits": (lambda f: f.astype(np.uint16) * 257, 257),
    "12 bits": (lambda f: np.uint16(f * (4095 / 255) + 0.5), 4095 / 255),
    "0..1": (lambda f: f / 255, 1 / 255),
    "0..1 in float32": (lambda f: np.float32(f / 255), 1 / 255),
    "0..255": (lambda f: f.astype(float), 1),
    "int32": (lambda f: f.astype(np.int32), 1),
    "16 bits in int64": (lambda f: f.astype(np.int64) * 257, 257),
    "16 bits in floats": (lambda f: f * 257.0, 257),
    "CT": (lambda f: f.astype(np.int16) * 12 - 1024, 12),
    "RGBA": (lambda f: calls.with_opacity(np.dstack([f] * 3)), 1),
    "bools": (lambda f: f > 127, 1 / 255),
}
# These give no picture.
NUMBERS = {
    *("histogram.counts", "histogram.pdf", "histogram.cdf", "histogram.valley", "histogram.otsu"),
    *("pixels.level_count", "frequency.padded_shape", "frequency.enclosed_power"),
    *("quality.psnr", "quality.ssim", "frequency.spectrum", "color.to_hsi", "pca.fit"),
}
# With the test's settings, these mean another thing at another depth: a level, a plane or a seed.
BY_DEPTH = {
    *("point.log", "point.inverse_log", "point.piecewise", "point.sigmoid", "point.threshold"),
    *("point.slice_levels", "point.bit_plane", "point.keep_planes", "histogram.flatten"),
}
# In these, 0 means no light or no change, and on the scale of CT it is water.
FROM_ZERO = {
    "local.mean_std",
    "spatial.correlate",
    "spatial.convolve",
    "spatial.high_boost",
    "frequency.apply",
}


@pytest.fixture(scope="module", autouse=True)
def in_a_notebook():
    InteractiveShell.instance()
    yield
    InteractiveShell.clear_instance()


def figure(*panels, draw=show):
    """The gray pictures that reach the notebook, and the text around them."""
    with capture_output() as captured:
        draw(*panels)
    html = "".join(output.data.get("text/html", "") for output in captured.outputs)
    files = map(base64.b64decode, re.findall(r'base64,([^"]+)"', html))
    return [np.array(Image.open(io.BytesIO(file)).convert("L"), int) for file in files], html


def seen(picture):
    return figure(picture)[0][0]


def assert_alike(picture, other, levels=3):
    assert np.abs(picture - other).mean() <= levels


def through(name, f, unit):
    settings = {
        "noise.gaussian": {"sigma": 5 * unit},
        "spatial.bilateral": {"sigma_level": 9 * unit},
        "spatial.nonlocal_means": {"h": 9 * unit},
    }
    result = calls.ALL[name](f, **settings.get(name, {}))
    return result[-1] if isinstance(result, tuple) else result


@pytest.mark.parametrize("name", sorted(calls.ALL.keys() - NUMBERS))
@settings(max_examples=2, phases=[Phase.generate])
@given(st.sampled_from(["camera", "moon", "page", "dark", "grass"]), st.integers(0, 150))
def test_every_method_takes_every_form_into_show_and_save(tmp_path_factory, name, sample, top):
    crop = images.sample(sample)[top : top + 14, top : top + 200]
    crop[0, :2] = 0, 255
    for form, (make, unit) in FORMS.items():
        # Bools and RGBA are compared with the 8-bit picture that they show.
        f = {"bools": np.uint8(255) * (crop > 127), "RGBA": np.dstack([crop] * 3)}.get(form, crop)
        try:
            result = through(name, make(crop), unit)
        except ValueError as error:
            assert re.search(r"levels=|rescale|255 \* values", str(error))
            is_by_hand = name == "pixels.quantize" and make(crop).dtype.kind == "f" and unit != 1
            assert form in ("12 bits", "CT") or is_by_hand
            continue
        shown = seen(result)
        if not (unit > 1 and name in BY_DEPTH) and not (form == "CT" and name in FROM_ZERO):
            assert_alike(shown, seen(through(name, f, 1)))
        path = tmp_path_factory.getbasetemp() / "result.png"
        try:
            images.save(path, result, overwrite=True)
        except ValueError as error:
            assert "quantize(image)" in str(error) and "rescale(image)" in str(error)
            assert result.dtype.kind in "fi"
        else:
            saved = images.load(path)
            if form in ("12 bits", "CT") and saved.dtype == np.uint16:
                assert_allclose(saved, np.squeeze(result), atol=0.51)  # stored as they are
            else:
                assert_alike(seen(np.uint8(saved / np.iinfo(saved.dtype).max * 255 + 0.5)), shown)


@pytest.mark.parametrize("form", sorted(FORMS.keys() - {"bools"}))
def test_a_figure_states_any_scale_but_0_to_255(form):
    make, unit = FORMS[form]
    f = make(CAMERA)
    (before, after), html = figure({"input": f, "output": spatial.sharpen(f)})
    assert_alike(before, seen(CAMERA), 0.6)
    assert_alike(after, seen(spatial.sharpen(CAMERA)), 1)
    scales = re.findall(r"black = \S+ white = \d+", html)
    assert len(scales) == (0 if unit == 1 else 2) and len(set(scales)) <= 1


@pytest.mark.parametrize("form", ["16 bits", "12 bits", "0..1", "0..255", "CT"])
def test_what_was_computed_by_hand_shares_its_inputs_scale(form):
    f = FORMS[form][0](CAMERA)
    by_hand = 2.0 * f - np.roll(f, 1, axis=1)
    expected = 2.0 * CAMERA - np.roll(CAMERA, 1, axis=1)
    assert_alike(figure({"input": f, "output": by_hand})[0][1], seen(quantize(expected)), 1)


def test_pictures_of_different_scales_keep_their_own_in_one_figure():
    every = {form: make(CAMERA) for form, (make, _) in FORMS.items() if form != "bools"}
    for first in [CAMERA, *every.values()]:
        for picture in figure(first, every)[0]:
            assert abs(picture.mean() - CAMERA.mean()) < 2


def test_a_dark_8_bit_picture_stays_dark():
    for dark in CAMERA // 8, CAMERA // 128:
        assert seen(dark).max() == dark.max()
        assert seen(spatial.gaussian(dark, 1)).max() <= dark.max()
        assert_array_equal(quantize(spatial.box(dark, 1)), dark, strict=True)


def test_a_dark_16_bit_result_is_not_taken_for_12_bits():
    darker = point.power_law(257 * CAMERA.astype(np.uint16), 1, c=0.05)
    assert seen(darker).max() == 13
    assert point.negative(darker[10:]).min() > 60000


@pytest.mark.parametrize("sigma", [1, 2])
def test_a_blurred_mask_is_a_mask(sigma):
    blurred = spatial.gaussian(CAMERA > 100, sigma)
    for same in blurred, blurred + 0:
        assert_alike(seen(same), seen(spatial.gaussian(255 * (CAMERA > 100), sigma)), 0.1)


@pytest.mark.parametrize("name", ["abdomen_mr", "head_ct", "bone_scan"])
def test_a_scan_shows_whole_in_a_figure_an_explorer_and_the_workbench(name):
    scan = images.sample(name, raw=True)
    drawn = [
        seen(scan),
        seen(scan.astype(float)),
        seen(spatial.gaussian(scan, 1)),
        figure(lambda image=scan: spatial.median(image, 3), draw=explore)[0][1],
        figure(scan, draw=workbench)[0][1],
    ]
    for picture in drawn:
        assert picture.max() > 64 and np.mean(picture == 255) < 0.01
    assert "histogram" in figure(Histogram(scan))[1]


def test_an_explorer_gives_12_bits_their_levels():
    twelve = FORMS["12 bits"][0](CAMERA)
    pictures, _ = figure(lambda image=twelve: point.negative(image), draw=explore)
    assert_alike(pictures[1], seen(255 - CAMERA), 1)


def test_quantize_follows_a_known_scale():
    deep, unit = 257 * CAMERA.astype(np.uint16), CAMERA / 255
    assert_array_equal(quantize(spatial.median(deep, 3)), spatial.median(deep, 3), strict=True)
    assert_array_equal(quantize(deep // 16), deep // 16, strict=True)
    assert_array_equal(quantize(CAMERA > 100), 255 * (CAMERA > 100))
    assert_allclose(quantize(spatial.sharpen(deep)) / 257, quantize(spatial.sharpen(CAMERA)))
    for sharp in spatial.sharpen(unit), 255 * spatial.sharpen(unit):
        assert_array_equal(quantize(sharp), quantize(spatial.sharpen(CAMERA)), strict=True)


def test_quantize_clips_an_8_bit_picture_that_overshoots():
    for values in 3.0 * CAMERA, CAMERA.astype(int) - 200, 1000 * spatial.laplacian(CAMERA):
        assert_array_equal(quantize(values), np.clip(values, 0, 255))
    for window in 255 * (CAMERA - 10.0) / 40, images.sample("head_ct", raw=True) / 80 * 255:
        assert_allclose(quantize(window), np.clip(window, 0, 255), atol=0.5)
    assert quantize([[0.2, 0.7]]).tolist() == [[0, 1]]
    assert quantize(CAMERA / 255, 256).max() == 1


@pytest.mark.parametrize(
    ("call", "fix"),
    [
        (lambda: quantize(CAMERA / 255), "255 * values"),
        (lambda: quantize(CAMERA * 16.0), "levels=4096"),
        (lambda: quantize(CAMERA * 257.0), "levels=65536"),
        (lambda: quantize(images.sample("head_ct", raw=True)), "rescale"),
        (lambda: quantize(spatial.box(images.sample("abdomen_mr", raw=True), 3)), "levels="),
        (lambda: noise.gaussian(CAMERA / 255, 10), "sigma=10/255"),
        (lambda: spatial.bilateral(CAMERA / 255, 1, 20), "sigma_level=20/255"),
        (lambda: local.amplify(images.sample("head_ct", raw=True), 3, 1), "image.min()"),
    ],
)
def test_an_ambiguous_call_names_its_fix(call, fix):
    with pytest.raises(ValueError, match=re.escape(fix)):
        call()


@pytest.mark.parametrize("bits", [8, 10, 12, 14])
def test_few_bits_in_uint16_need_their_levels(bits):
    f = CAMERA.astype(np.uint16) << (bits - 8)
    for method in calls.ALL["local.clahe"], point.negative, steps.log, color.pseudocolor:
        with pytest.raises(ValueError, match=f"levels={2**bits};"):
            method(f)
        method(f, levels=65536)
    assert_alike(seen(point.negative(f, levels=2**bits)), seen(255 - CAMERA), 1)
    assert histogram.equalize(f).max() == point.stretch(f).max() == 65535  # right at any depth
    brightened = color.on_brightness(f, histogram.equalize, levels=2**bits)
    assert_alike(seen(brightened), seen(histogram.equalize(CAMERA)), 1)


def test_the_homomorphic_filter_and_the_measures_do_not_depend_on_the_scale():
    H = np.full(CAMERA.shape, 0.8)
    noisy = quantize(noise.gaussian(CAMERA, 9))
    for form in "16 bits", "0..1", "0..255":
        make, unit = FORMS[form]
        expected = ((1.0 + CAMERA) ** 0.8 - 1) * unit
        assert_allclose(homomorphic.apply(make(CAMERA), H), expected, atol=1e-6)
        assert_allclose(steps.homomorphic(make(CAMERA), H).result, expected, atol=1e-6)
        for pair in (make(CAMERA), noisy), (CAMERA, make(noisy)), (make(CAMERA), make(noisy)):
            assert quality.psnr(*pair) == pytest.approx(quality.psnr(CAMERA, noisy))


def test_a_result_that_is_changed_forgets_its_scale():
    def blurred():
        return spatial.gaussian(CAMERA / 255, 1)

    in_place, assigned, filled = blurred(), blurred(), np.zeros_like(blurred())
    in_place *= 255
    assigned[:] = 255 * assigned
    filled += 255 * blurred()
    for g in in_place, assigned, filled:
        assert_array_equal(quantize(g), quantize(spatial.gaussian(CAMERA, 1)))
    assert isinstance(blurred().mean(), float) and repr(blurred()).startswith("array(")
    assert type(spatial.gaussian(CAMERA, 1)) is type(rescale(blurred())) is np.ndarray


@pytest.mark.parametrize("dark", [0, 1, 2])
@pytest.mark.parametrize("bands", [(), (3,)])
def test_otsus_threshold_splits_floats_however_dark_their_background(dark, bands):
    is_bright = np.random.default_rng(0).random((9, 9, *bands)) > 0.5
    f = np.where(is_bright, 200, dark) / 255
    assert np.array_equal(point.threshold(f, histogram.otsu(f)) > 0, is_bright)
