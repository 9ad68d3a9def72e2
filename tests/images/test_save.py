import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from edulib.images import load, save
from tests.images.files import QUARTERS, noise

pytestmark = pytest.mark.filterwarnings("error")

GRAY = noise(5, 7)


@pytest.mark.parametrize("size", [(1, 1), (1, 2), (4, 3), (3, 4), (21, 30)])
@pytest.mark.parametrize(
    ("dtype", "bands", "suffixes"),
    [
        (np.uint8, (), "png tif TIFF pgm bmp gif webp csv txt"),
        (np.uint8, (3,), "png tif ppm bmp webp"),
        (np.uint16, (), "png tif pgm csv"),
        (np.uint16, (3,), "png tif ppm"),
        *[(dtype, (bands,), "tif") for dtype in (np.uint8, np.uint16) for bands in (2, 4, 7)],
    ],
)
def test_lossless_formats_round_trip(tmp_path, size, dtype, bands, suffixes):
    image = noise(*size, *bands, dtype=dtype)[::-1]
    for suffix in suffixes.split():
        save(tmp_path / f"a.{suffix}", image)
        assert_array_equal(load(tmp_path / f"a.{suffix}"), image, strict=True, err_msg=suffix)


@pytest.mark.parametrize("suffix", ["png", "tif", "ppm", "bmp", "webp"])
def test_another_program_reads_the_same(tmp_path, suffix):
    save(tmp_path / f"a.{suffix}", QUARTERS)
    with Image.open(tmp_path / f"a.{suffix}") as picture:
        assert_array_equal(picture, QUARTERS)


def test_csv_keeps_any_numbers(tmp_path):
    save(tmp_path / "a.csv", [[-1 / 3, 1e-20, 7e5]])
    assert load(tmp_path / "a.csv").tolist() == [[-1 / 3, 1e-20, 7e5]]


@pytest.mark.parametrize(
    ("image", "levels"),
    [([[0, 7]], [[0, 7]]), ([[0, 300]], [[0, 300]]), ([[2.0, 9.0]], [[2, 9]]), ([[True]], [[255]])],
)
def test_whole_numbers_need_no_warning(tmp_path, image, levels):
    save(tmp_path / "a.png", image)
    assert load(tmp_path / "a.png").tolist() == levels


@pytest.mark.parametrize(
    ("name", "image", "note", "levels"),
    [
        ("a.png", [[2.5, 254.9]], "rounded", [[3, 255]]),
        ("a.png", [[0.5, 1.0]], "0..1 became", [[128, 255]]),
        ("a.jpg", [[90, 90]], ".png keeps them exactly", [[90, 90]]),
        ("a.avif", [[90, 90]], ".png keeps them exactly", [[90, 90]]),
    ],
)
def test_a_change_of_values_is_told(tmp_path, name, image, note, levels):
    with pytest.warns(UserWarning, match=note):
        save(tmp_path / name, image)
    assert load(tmp_path / name).tolist() == levels


@pytest.mark.parametrize(
    ("name", "image", "message"),
    [
        ("a.png", [[-3.0, 80.0]], "quantize.*rescale"),
        ("a.png", [[0.0, 300.0]], "quantize.*rescale"),
        ("a.png", [[np.nan]], "NaN"),
        ("a.png", noise(2, 2, 5), "5 bands; use .tif"),
        ("a.jpg", GRAY.astype(np.uint16), "16-bit"),
        ("a.gif", QUARTERS, "lose colors"),
        ("a.csv", QUARTERS, "one band"),
        ("a", GRAY, "must end in one of .png"),
        ("missing/a.png", GRAY, "no folder"),
    ],
)
def test_what_would_be_lost_is_refused(tmp_path, name, image, message):
    with pytest.raises((ValueError, OSError), match=message):
        save(tmp_path / name, image)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["png", "tif", "webp", "bmp"])
def test_rgba_is_saved_with_its_opacity_or_over_white(tmp_path, suffix):
    rgba = np.uint8([[[10, 20, 30, 255], [40, 50, 60, 255], [70, 80, 90, 0]]])
    save(tmp_path / f"a.{suffix}", rgba)
    assert load(tmp_path / f"a.{suffix}").tolist() == [[[10, 20, 30], [40, 50, 60], [255] * 3]]
    with Image.open(tmp_path / f"a.{suffix}") as picture:
        assert picture.mode == ("RGB" if suffix == "bmp" else "RGBA")


def test_any_fourth_band_of_a_png_is_opacity(tmp_path):
    with pytest.warns(UserWarning, match="fourth band is opacity"):
        save(tmp_path / "a.png", noise(2, 2, 4))
    with Image.open(tmp_path / "a.png") as picture:
        assert np.array_equal(picture, noise(2, 2, 4))


@pytest.mark.parametrize("suffix", ["png", "tif", "webp", "csv"])
def test_other_content_is_replaced_only_on_request(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    save(path, GRAY)
    save(path, GRAY)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        save(path, GRAY // 2)
    assert_array_equal(load(path), GRAY)
    save(path, GRAY // 2, overwrite=True)
    assert_array_equal(load(path), GRAY // 2)


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_up(_picture, file, **_options):
        file.write(b"the first bytes")
        raise OSError(28, "No space left on device")

    save(tmp_path / "a.png", GRAY)
    monkeypatch.setattr(Image.Image, "save", fill_up)
    with pytest.raises(OSError, match=r"a\.png cannot be written: No space"):
        save(tmp_path / "a.png", GRAY // 2, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]
    assert_array_equal(load(tmp_path / "a.png"), GRAY)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_the_same_picture_may_be_saved_over_a_file_that_was_packed_differently(suffix, tmp_path):
    f, path = GRAY, tmp_path / f"gray{suffix}"
    Image.fromarray(f).save(path, compress_level=9, compression="tiff_lzw")
    before = path.read_bytes()
    save(path, f)
    with pytest.raises(FileExistsError):
        save(path, 255 - f)
    assert path.read_bytes() == before


@pytest.mark.parametrize("kind", [int, np.int16, float])
def test_a_brightened_picture_is_not_saved_as_a_black_one_of_16_bits(tmp_path, kind):
    with pytest.raises(ValueError, match=r"quantize\(image\), which clips"):
        save(tmp_path / "a.png", np.arange(256, dtype=kind).reshape(16, 16) + 20)
