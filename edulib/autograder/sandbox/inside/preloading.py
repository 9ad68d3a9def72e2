"""The slow imports, made before a student's clock starts, and only once in a fork server."""

import contextlib
import pkgutil
import re
from collections.abc import Collection, Iterable

from edulib.autograder.sandbox.inside import stand_ins

_METHODS = "point histogram local spatial frequency homomorphic pca fuzzy arithmetic noise color"
_ALWAYS = ["numpy.fft", "numpy.ma", "numpy.random", *(f"edulib.{m}" for m in _METHODS.split())]
_PLOTS = ["matplotlib.pyplot", "matplotlib.backends.backend_agg"]
_ON_DEMAND = {
    "cv2": ["cv2"],
    "edulib.images": ["edulib.images"],
    "edulib.steps": ["edulib.steps"],
    "IPython": ["IPython.display"],
    "ipywidgets": ["ipywidgets"],
    "matplotlib": _PLOTS,
    "pandas": ["pandas"],
    "PIL": ["PIL.Image"],
    "pylab": _PLOTS,
    "scipy": ["scipy.fft", "scipy.linalg", "scipy.ndimage"],
    "scipy.signal": ["scipy.signal"],
    "scipy.stats": ["scipy.stats"],
    "skimage": ["skimage.exposure:equalize_hist", "skimage.filters:gaussian", "skimage.util"],
    "sklearn": ["sklearn.decomposition"],
}
_MOST_WORDS = 60
# What the library imports on first use. It pays to load these only where students share them.
_FOR_IMAGES = ["skimage.data:camera", "skimage.io", "PIL.PngImagePlugin"]
_FOR_TRACES = ["edulib.display.tracing.story", "edulib.grading.running.trials"]
_FOR_TRACES += ["PIL.WebPImagePlugin"]


def wanted_for(imports: Iterable[str], given_code: str) -> list[str]:
    """The groups that these dotted names call for, and the sheet's words that may name a sample.

    So a student cannot name a module to be loaded.
    """
    dotted = [f"{name}." for name in imports]
    groups = [group for group in _ON_DEMAND if any(name.startswith(f"{group}.") for name in dotted)]
    words = re.findall(r"""["']([a-z0-9_]{1,30})["']""", given_code)
    return groups + sorted(set(words))[:_MOST_WORDS] if "sample(" in given_code else groups


def load(wanted: Collection[str], for_many: bool = False) -> None:
    """Load the methods, and these groups and samples. A missing group fails later, when used."""
    stand_ins.replace_display()
    for name in _ALWAYS + _FOR_TRACES if for_many else _ALWAYS:
        pkgutil.resolve_name(name)
    names = [name for group in wanted for name in _ON_DEMAND.get(group, [])]
    if for_many and "edulib.images" in wanted:
        names += _FOR_IMAGES
    for name in names:
        with contextlib.suppress(ImportError, AttributeError):
            pkgutil.resolve_name(name)
    if for_many:
        for word in set(wanted) - _ON_DEMAND.keys():
            with contextlib.suppress(ValueError):  # The library keeps each sample that it has made.
                pkgutil.resolve_name("edulib.images:sample")(word)
