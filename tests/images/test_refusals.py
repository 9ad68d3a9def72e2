"""A file that cannot be read gets one sentence, with its name and the cause."""

import struct
import subprocess
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from pydicom import uid

from edulib.images import load
from tests.images.files import dicom, heic, noise, pillow, png, tiff

PICTURE = noise(48, 64, 3)
DEEP = noise(48, 64, dtype=np.uint16, high=4095)
WHOLE = {
    **{k: pillow(PICTURE, k) for k in ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "AVIF", "PPM")},
    "16-bit PNG": pillow(DEEP, "PNG"),
    "progressive JPEG": pillow(PICTURE, "JPEG", progressive=True),
    "12-bit JPEG": imagecodecs.jpeg8_encode(DEEP, 90, bitspersample=12),
    "JPEG in TIFF": tiff(PICTURE, compression="jpeg"),
    "LZW TIFF": pillow(PICTURE, "TIFF", compression="tiff_lzw"),
    "TIFF pages": pillow(PICTURE, "TIFF", save_all=True, append_images=[Image.fromarray(PICTURE)]),
    "text PGM": b"P2 20 20 255\n" + b"17 " * 400,
    "HEIC": heic(),
    "DICOM": dicom(DEEP),
    "RLE DICOM": dicom(DEEP, syntax=uid.RLELossless),
    "JPEG-LS DICOM": dicom(DEEP, syntax=uid.JPEGLSLossless, encode=imagecodecs.jpegls_encode),
}


def upload(data):
    return ({"name": "my scan.dat", "content": memoryview(data)},)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("kind", WHOLE)
def test_a_cut_off_file(kind, share, capfd, caplog):
    data = WHOLE[kind]
    with pytest.raises(ValueError, match=r"^my scan\.dat [^.]* cut off[^.]*\.$"):
        load(upload(data[: int(share * len(data))]))
    assert not capfd.readouterr().err and not caplog.records


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"Dear diary, today it rained.", "neither a picture"),
        (noise(5000).tobytes(), "neither a picture"),
        (bytes(5000), "neither a picture"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04", "ZIP"),
        (b"<!DOCTYPE html><p>404", "web page"),
        (b"1 2 3\n4 5", "cannot be read as a matrix: row 2 has 2 numbers"),
        (tiff(np.full((2, 2), np.nan)), "all are NaN"),
        (tiff(np.ones((2, 2), np.complex64)), "complex numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_holds_no_picture(data, cause):
    with pytest.raises(ValueError, match=rf"^my scan\.dat .*{cause}"):
        load(upload(data))


def patched(data, marker, offset, form, *values):
    result = bytearray(data)
    struct.pack_into(form, result, data.index(marker) + offset, *values)
    return bytes(result)


def claiming(n):
    """Small files whose headers say that they have n × n pixels."""
    long_tag = struct.pack("<HHI", 256, 4, 1)
    wide = patched(tiff(DEEP), long_tag, 8, "<I", n)
    lossless = pillow(PICTURE, "WEBP", lossless=True)
    extended = pillow(PICTURE, "WEBP", exif=b"Exif\0\0II*\0")
    return {
        "PNG": png([b""] * n, n, 8, 0),
        "JPEG": patched(WHOLE["JPEG"], b"\xff\xc0", 5, ">HH", n, n),
        "TIFF": patched(wide, long_tag, 20, "<I", n),
        "BMP": patched(WHOLE["BMP"], b"BM", 18, "<ii", n, n),
        "GIF": patched(WHOLE["GIF"], b"GIF", 6, "<HH", n, n),
        "WebP": patched(WHOLE["WEBP"], b"\x9d\x01\x2a", 3, "<HH", n, n),
        "lossless WebP": patched(lossless, b"VP8L", 9, "<I", (n - 1) * (1 + 2**14)),
        "extended WebP": patched(extended, b"VP8X", 12, "<HxHx", n - 1, n - 1),
        "AVIF": patched(WHOLE["AVIF"], b"ispe", 8, ">II", n, n),
        "HEIC": heic(size=(n, n)),
        "PGM": b"P5 %d %d 255\n" % (n, n),
        "DICOM": dicom(DEEP, Rows=n, Columns=n),
    }


TOO_LARGE = claiming(15_812)


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_more_than_250_million_pixels_are_refused_from_the_header(kind):
    with pytest.raises(ValueError, match=r"^my scan\.dat has .* limit of 250 million"):
        load(upload(TOO_LARGE[kind]))


@pytest.mark.filterwarnings("error")
def test_200_million_pixels_pass_and_pillow_keeps_its_own_limit():
    limit = Image.MAX_IMAGE_PIXELS
    image = load(png([bytes(20_000)] * 9_999 + [b"\7" * 20_000], 20_000, 8, 0))
    assert image.shape == (10_000, 20_000) and image[-1, -1] == 7
    assert limit == Image.MAX_IMAGE_PIXELS < 100_000_000


def test_format_libraries_are_imported_only_when_needed():
    heavy = {"PIL", "tifffile", "imagecodecs", "pydicom", "pi_heif", "skimage", "scipy"}
    code = f"import sys, edulib.images; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"
