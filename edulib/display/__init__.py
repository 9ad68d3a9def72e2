"""Still and live figures, built from one set of panels."""

from edulib.display.bench.chain import workbench
from edulib.display.bench.homework import homework
from edulib.display.explorer import explore
from edulib.display.figure import show
from edulib.display.grid import Grid
from edulib.display.listing import source
from edulib.display.picture import Picture
from edulib.display.plots import Cloud, Curve, Histogram, Surface

__all__ = [
    "Cloud",
    "Curve",
    "Grid",
    "Histogram",
    "Picture",
    "Surface",
    "explore",
    "homework",
    "show",
    "source",
    "workbench",
]
