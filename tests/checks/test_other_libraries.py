"""Pictures as other libraries hand them over: the right result, or one warning with the cure."""

import warnings
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import data

from edulib import (
    arithmetic,
    color,
    fuzzy,
    histogram,
    homomorphic,
    local,
    noise,
    pca,
    point,
    quality,
    quantize,
    reference,
    rescale,
    spatial,
    steps,
)
from edulib.display import Histogram, Picture, explore, show
from tests.methods import calls
from tests.methods.calls import FOREIGN, IN_DOUBT, with_opacity
from tests.support import require

pytestmark = pytest.mark.filterwarnings("error")

GRAY, RGB = data.camera()[::16, ::16], data.astronaut()[::32, ::32]
UNIT = np.float32(GRAY / 255)  # as plt.imread gives a PNG
WORKINGS = {
    "negative": steps.negative,
    "equalize": steps.equalize,
    "stretch": steps.stretch,
    "median": lambda f: steps.median(f, 3),
    "correlate": lambda f: steps.correlate(f, np.eye(3)),
    "local_equalize": lambda f: steps.local_equalize(f, 3),
    "fuzzy_boundaries": steps.fuzzy_boundaries,
    "spectrum": steps.spectrum,
}


def _is_one_call(call):
    return isinstance(call, partial) or call in calls.PUBLIC.values()


def warned(call):
    """The result, and the one warning, which must point at the caller's line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    assert len(caught) == 1
    assert caught[0].filename in (__file__, calls.__file__)
    return result, str(caught[0].message)


@pytest.mark.parametrize("kind", FOREIGN)
def test_every_method_takes_it_for_what_it_shows(kind):
    given, shown = FOREIGN[kind](RGB)
    for name, call in calls.ALL.items():
        if shown.dtype.kind == "f" and name in (
            "homomorphic.apply",
            "noise.gaussian",
            "pixels.quantize",
        ):
            continue  # they warn of 0..1, which is tested below
        result, expected = np.asarray(call(given)), np.asarray(call(shown))
        if kind.startswith("RGBA") and result.shape != expected.shape:
            assert_allclose(result[..., 3], np.max(given) if result.dtype.kind == "f" else 255)
            result = result[..., :3]
        assert_allclose(result.reshape(expected.shape), expected, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("kind", FOREIGN)
def test_workings_and_figures_take_it_too(kind):
    given, shown = FOREIGN[kind](RGB)
    for working in WORKINGS.values():
        assert str(working(given)) == str(working(shown))
    for panel in Picture, Histogram:
        assert_array_equal(panel(given)._values, shown)
    seen = []
    explore(lambda image=given: seen.append(image) or {"output": image})
    assert_array_equal(seen[0], shown)


@pytest.mark.parametrize("kind", IN_DOUBT)
def test_every_method_warns_once_of_what_is_in_doubt(kind):
    make, cure = IN_DOUBT[kind]
    given = make(RGB)
    direct = {name: call for name, call in calls.ALL.items() if _is_one_call(call)}
    for name, call in (direct | WORKINGS | {"show": show, "Picture": Picture}).items():
        assert cure in warned(lambda call=call: call(given))[1], name


def test_parameters_may_be_in_the_units_of_a_picture_of_0_to_1():
    assert_array_equal(point.threshold(UNIT, UNIT.mean()), 255 * (UNIT.mean() < UNIT))
    for t in np.unique(UNIT):
        assert_array_equal(point.threshold(UNIT, t), 255 * (t < UNIT))
    limits = np.percentile(GRAY, [1, 99])
    assert_allclose(point.stretch(UNIT, *limits / 255), point.stretch(GRAY, *limits), atol=1)
    for in_units, in_levels in [
        (point.stretch(UNIT, 0, 0.8), point.stretch(GRAY, 0, 204)),
        (point.stretch(UNIT, -0.2, 1.2), point.stretch(GRAY, -51, 306)),
        (point.slice_levels(UNIT, 0.2, 0.6), point.slice_levels(GRAY, 51, 153)),
        (point.sigmoid(UNIT, 0.4, 9), point.sigmoid(GRAY, 102, 9)),
        (point.piecewise(UNIT, [(0.4, 0.2)]), point.piecewise(GRAY, [(102, 51)])),
        (point.threshold(RGB / 255, [0.2, 0.4, 0.6]), point.threshold(RGB, [51, 102, 153])),
        (fuzzy.contrast(UNIT, outputs=(0, 0.4, 1)), fuzzy.contrast(GRAY, outputs=(0, 102, 255))),
        (steps.threshold(UNIT, 0.4).result, point.threshold(GRAY, 102)),
    ]:
        assert_array_equal(in_units, in_levels)
    assert "above 102" in str(steps.threshold(UNIT, 0.4))


def test_parameters_in_levels_stay_levels():
    for t in 0, 1, 100, 99.5, histogram.otsu(UNIT):
        assert_array_equal(point.threshold(UNIT, t), point.threshold(GRAY, t))
    assert_array_equal(point.threshold(GRAY, 0.5), 255 * (GRAY > 0))
    assert "0.0 and 1.0" in warned(lambda: point.stretch(UNIT, 0, 1))[1]


@pytest.mark.parametrize("method", [spatial.sharpen, spatial.gradient_magnitude, np.float32])
def test_quantize_names_the_cure_for_another_scale(method):
    assert "255 * values" in warned(lambda: quantize(method(UNIT)))[1]
    deep = GRAY.astype(np.uint16) * 257
    assert "levels=65536" in warned(lambda: quantize(method(deep)))[1]
    assert quantize(method(deep), 65536).dtype == np.uint16
    assert_allclose(quantize(255 * method(UNIT)), quantize(method(GRAY)), atol=1)


def test_other_methods_that_need_levels_say_so_of_0_to_1():
    assert "sigma=10/255" in warned(lambda: noise.gaussian(UNIT, 10))[1]
    assert "sigma_level=20/255" in warned(lambda: spatial.bilateral(UNIT, 1, 20))[1]
    for method in homomorphic.apply, steps.homomorphic:
        assert "255 * image" in warned(lambda m=method: m(UNIT, np.ones(UNIT.shape)))[1]
    assert "one scale" in warned(lambda: quality.psnr(GRAY, UNIT))[1]
    assert noise.gaussian(UNIT, 0.1).std() < 1


@pytest.mark.parametrize("bits", [8, 10, 12, 14])
def test_few_bits_in_uint16_get_a_hint(bits):
    f = GRAY.astype(np.uint16) << (bits - 8)
    for method in calls.ALL["local.clahe"], point.negative, steps.log, color.pseudocolor:
        assert f"levels={2**bits}" in warned(lambda m=method: m(f))[1]
        method(f, levels=2**bits), method(f, levels=65536)
    assert histogram.equalize(f).max() == point.stretch(f).max() == 65535  # right at any depth


def test_opacity_is_no_band_but_a_real_fourth_band_is():
    rgba, four = with_opacity(RGB), np.dstack([RGB, GRAY[::2, ::2]])
    assert_array_equal(point.negative(rgba), with_opacity(255 - RGB))
    assert_array_equal(steps.negative(rgba).result, point.negative(rgba))
    assert_array_equal(point.negative(four), 255 - four)
    assert_allclose(color.to_gray(four), four.mean(axis=2), atol=0.5)
    assert_array_equal(color.to_gray(with_opacity(GRAY)), GRAY)
    assert_array_equal(
        quantize(spatial.sharpen(rgba)), with_opacity(quantize(spatial.sharpen(RGB)))
    )
    assert reference.compare(point.negative, spatial.laplacian, image=rgba).passed


def test_what_worked_on_all_four_bands_still_does():
    rgba, four = with_opacity(RGB), np.dstack([RGB, GRAY[::2, ::2]])
    assert_array_equal(arithmetic.subtract(rgba, four), rgba - four.astype(float))
    assert_array_equal(point.threshold(rgba, [9, 9, 9, 9]), 255 * (rgba > 9))
    assert histogram.specify(rgba, np.ones((256, 4))).shape == rgba.shape
    assert histogram.match(four, rgba).shape == histogram.match(rgba, RGB).shape == rgba.shape
    assert pca.fit(rgba).transform(rgba[0, 0]).shape == (3,)
    assert point.negative(RGB[np.newaxis]).shape == (1, *RGB.shape)


def test_pillows_transparent_pixels_show_white():
    clear = Image.fromarray(np.uint8([[[10, 20, 30, 0], [0, 0, 0, 51], [5, 5, 5, 255]]]))
    assert color.to_gray(clear).tolist() == [[255, 204, 5]]


@pytest.mark.parametrize("hidden", [-9999, np.nan])
def test_masked_pixels_do_not_set_the_range(hidden):
    masked = np.ma.array([[hidden, 10, 20, 30]], mask=[[1, 0, 0, 0]])
    assert warned(lambda: rescale(masked))[0][0, 1:].tolist() == [0, 128, 255]


@pytest.mark.parametrize("dtype", ["Int64", "UInt8", "UInt16"])
def test_a_dataframe_of_nullable_integers(dtype):
    require("pandas")
    import pandas

    plain = GRAY.astype(dtype.lower()) * (257 if dtype == "UInt16" else 1)
    table = pandas.DataFrame(plain).astype(dtype)
    assert_array_equal(point.negative(table), point.negative(plain), strict=True)
    assert str(steps.median(table, 3)) == str(steps.median(plain, 3))
    assert explore(lambda image=table: image)
    table.iloc[0, 0] = pandas.NA
    with pytest.raises(ValueError, match="NaN"):
        point.negative(table)


@pytest.mark.parametrize("side", [257, 260, 287])
def test_clahe_makes_no_tile_of_a_sliver(side):
    f = data.camera()[100 : 100 + side, 100 : 100 + side]
    ramp = np.tile(np.linspace(0, 255, side).astype(np.uint8), (side, 1))
    assert np.diff(local.clahe(ramp, 64, 3)[0, -40:].astype(int)).min() >= 0
    if side == 257:
        assert_allclose(
            local.clahe(f, 64, 3)[:256, :256], local.clahe(f[:256, :256], 64, 3), atol=6
        )


def test_quantize_tells_a_noisy_deep_picture_from_a_large_derivative():
    grain = np.random.default_rng(0).integers(0, 65536, (20, 20)).astype(np.uint16)
    assert "levels=65536" in warned(lambda: quantize(spatial.sharpen(grain)))[1]
    assert quantize(1000 * spatial.laplacian(GRAY)).max() == 255
