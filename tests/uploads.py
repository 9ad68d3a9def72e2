"""Handing files to an explorer as its upload button does."""

import datetime
import io

from PIL import Image


def png(image):
    buffer = io.BytesIO()
    Image.fromarray(image).save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def upload(chooser, content, name="photo.png"):
    chooser.upload.value = [
        {
            "name": name,
            "type": "",
            "size": len(content),
            "content": memoryview(content),
            "last_modified": datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC),
        }
    ]
