"""Where pictures come from and go to: files, typed numbers, samples and synthetic scenes."""

from edulib.images._counts import from_counts
from edulib.images._load import load
from edulib.images._parse import parse
from edulib.images._samples import SAMPLES, sample
from edulib.images._save import save
from edulib.images._scenes import angiography, land_scene, uneven_light

__all__ = [
    "SAMPLES",
    "angiography",
    "from_counts",
    "land_scene",
    "load",
    "parse",
    "sample",
    "save",
    "uneven_light",
]
