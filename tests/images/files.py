"""Writers for the kinds of file that the tests read."""

import base64
import io
import struct
import zlib

import numpy as np
import pydicom
import tifffile
from PIL import Image
from pydicom import encaps, uid

# Four flat quarters survive lossy formats, and differ under all eight orientations.
QUARTERS = np.uint8([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (200, 200, 200)]])
QUARTERS = QUARTERS.repeat(32, axis=0).repeat(48, axis=1)

# No installed library encodes HEVC, so here are the settings and the data that x265 wrote for
# QUARTERS, and for gray quarters of the 10-bit levels 100, 101, 600 and 1023.
HEVC_COLOR = (
    "AQQIAAAAnjgAAAAAHvAA/P/4+AAADwNgAAEAF0ABDAH//wQIAAADAJ44AAADAAAeugJAYQABACpCAQEECAAAAwCeOAAA"
    "AwAAHpAGECCy3UklNc3AQ0GBAAADABkAAAMAAQhiAAEACEQBwXKGDAIk",
    "AAAA4igBrw7g0WYBgOTr/gFa///AWjkP7F63RVtA7/Bqv/+1qL//kSI1CZ91CdiqqrrF0KX3JA5R6u4wvzhkmAFefQK5"
    "Cul072c2Pp1wOegN8rrHYl94AEtMU1ahFBVuZpJGZ+VliFcxdVo+PXXF3zdTkET/51QTx/fSQf/96YOqMfxcJ+2n/JJQ"
    "wlBT7nO0yLZU5NH6nItuo/VZRx8mCEffV+NtHE0774zjLoxCk9CqqkdPWHXXfsKqe+ikkf+QFL/wQg8j/tlQn8jw9cRR"
    "t5kf8OaElPm39IUJjd9ZjxUz1/5bh/A=",
)
HEVC_TEN_BIT = (
    "AQQIAAAAnfgAAAAA//AA/Pz6+gAADwNgAAEAF0ABDAH//wQIAAADAJ34AAADAAD/ugJAYQABACdCAQEECAAAAwCd+AAA"
    "AwAA/8DCBBNlupJKa5sCAAADADIAAAMAAhBiAAEABkQBwXGJEg==",
    "AAAAyigBrgtwGUuzf//91e+6jK5x5weupS6lLqUupS6rVqtWq1arVqtWq1arVqtenqtxR5JIRWKjDgAAAwJ8hQvKZZ8D"
    "CKClt8J436eYolaEAG2AZ/kX/yIvx7vjDeFt4W3hbeFt4Yfhh+GH4Yfhh+GH4YfhhoROIIAJ5yAAC38FJ+CN+Ax77zvB"
    "O8E7wTvBO8QbxBvEG8QbxBvEG8QbwuwYKcAAKrxbg4sa4nEw4xA4EDgQOBA4EELAQsBCwELAQsBCwELAONzSjMh3OWw=",
)


def noise(*shape, dtype=np.uint8, high=None):
    high = high or np.iinfo(dtype).max
    return np.random.default_rng(0).integers(0, high, shape, dtype, endpoint=True)


def pillow(image, format, **options):
    file = io.BytesIO()
    picture = image if isinstance(image, Image.Image) else Image.fromarray(image)
    picture.save(file, format, **options)
    return file.getvalue()


def tiff(image, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, image, **{"metadata": None} | options)
    return file.getvalue()


def png(rows, columns, bits, color_type, **chunks):
    """A PNG from rows of packed bytes."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    header = struct.pack(">IIBBBBB", columns, len(rows), bits, color_type, 0, 0, 0)
    pixels = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    parts = {"IHDR": header, **chunks, "IDAT": pixels, "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(k.encode(), v) for k, v in parts.items())


def box(kind, *content):
    return struct.pack(">I4s", 8 + sum(map(len, content)), kind) + b"".join(content)


def heic(*streams, primary=1, turns=(), size=(96, 64)):
    """A HEIC of these HEVC streams; `turns` are irot and imir boxes."""
    full, pack = bytes(4), struct.pack
    settings, data = (
        [base64.b64decode(part) for part in parts]
        for parts in zip(*streams or [HEVC_COLOR], strict=True)
    )
    items = range(1, len(data) + 1)
    shared = [
        box(b"ispe", full, pack(">II", *size)),
        box(b"colr", b"nclx\0\1\0\x0d\0\6\x80"),
        *turns,
    ]
    properties = box(b"ipco", *shared, *(box(b"hvcC", each) for each in settings))
    links = [
        pack(">HB", i, len(shared) + 1)
        + bytes(0x80 | index for index in [len(shared) + i, *range(1, len(shared) + 1)])
        for i in items
    ]
    start = box(b"ftyp", b"heic", full, b"mif1heic")
    offsets = np.cumsum([len(start) + 8, *map(len, data)])
    places = [pack(">HHHII", i, 0, 1, offsets[i - 1], len(data[i - 1])) for i in items]
    entries = [box(b"infe", b"\2\0\0\0", pack(">HH", i, 0), b"hvc1\0") for i in items]
    meta = box(
        b"meta",
        full,
        box(b"hdlr", full, full, b"pict", bytes(13)),
        box(b"pitm", full, pack(">H", primary)),
        box(b"iloc", full, b"\x44\0", pack(">H", len(items)), *places),
        box(b"iinf", full, pack(">H", len(items)), *entries),
        box(b"iprp", properties, box(b"ipma", full, pack(">I", len(items)), *links)),
    )
    return start + box(b"mdat", *data) + meta


def dicom(samples, model="MONOCHROME2", bits=None, syntax=None, encode=None, **fields):
    """A DICOM file; `encode` compresses its frames, unless pydicom can do that."""
    dataset = pydicom.Dataset()
    dataset.SOPClassUID = uid.SecondaryCaptureImageStorage
    dataset.set_pixel_data(samples, model, bits or 8 * samples.itemsize)
    if encode:
        frames = samples if "NumberOfFrames" in dataset else [samples]
        dataset.PixelData = encaps.encapsulate([bytes(encode(frame)) for frame in frames])
        dataset["PixelData"].VR = "OB"
    if syntax == uid.RLELossless:
        dataset.compress(syntax)
    elif syntax:
        dataset.file_meta.TransferSyntaxUID = syntax
    dataset.update(fields)
    file = io.BytesIO()
    dataset.save_as(file, enforce_file_format=True)
    return file.getvalue()
