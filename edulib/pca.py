"""Principal components: turn the cloud of pixels so that its bands become uncorrelated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from edulib._checks import array, floats, matrix, picture
from edulib.pixels import SLACK, Array, Floats

__all__ = ["Components", "fit", "from_covariance"]


@dataclass(frozen=True, eq=False)
class Components:
    """The principal axes of a cloud of pixels, as the rows of `axes`, the largest variance first.

    Taught in lecture 10. `fit` and `from_covariance` make one.
    """

    mean: Floats
    covariance: Floats
    eigenvalues: Floats
    axes: Floats

    @property
    def explained(self) -> Floats:
        """λₖ/Σλ: each component's share of the variance. All are 0 if there is none."""
        return self.eigenvalues / (self.eigenvalues.sum() or 1)

    def transform(self, pixels: ArrayLike, center: bool = False) -> Floats:
        """y = A·x, or A·(x - mean), for one pixel or an image: the bands come last.

        >>> from_covariance([[1, 0], [0, 4]]).transform([5, 3])
        array([3., 5.])
        """
        x = self._with_bands(pixels, "pixels")
        return (x - self.mean if center else x) @ self.axes.T

    def inverse(self, components: ArrayLike, center: bool = False) -> Floats:
        """x = Aᵀ·y, plus the mean if `transform` took it off: A is a rotation, so A⁻¹ = Aᵀ.

        >>> from_covariance([[1, 0], [0, 4]]).inverse([3, 5])
        array([5., 3.])
        """
        x = self._with_bands(components, "components") @ self.axes
        return x + self.mean if center else x

    def _with_bands(self, values: ArrayLike, name: str) -> Array:
        result = array(values, name)
        if result.shape[-1:] != self.mean.shape:
            raise ValueError(
                f"{name} must have {len(self.mean)} bands along the last axis, "
                f"but has the shape {result.shape}."
            )
        return result


def fit(image: ArrayLike) -> Components:
    """C = (1/MN)·Σ (x - mean)(x - mean)ᵀ over the pixels x, and the eigenvectors of C.

    Taught in lecture 10.

    >>> fit([[[0, 0], [6, 8]]]).axes[0]
    array([0.6, 0.8])
    """
    x = _bands_as_rows(image)
    mean = x.mean(axis=1)
    x -= mean[:, np.newaxis]
    return from_covariance(x @ x.T / x.shape[1], mean)


def from_covariance(covariance: ArrayLike, mean: ArrayLike | None = None) -> Components:
    """C·a = λ·a: the axes a are the eigenvectors of C, and λ is the variance along each.

    Taught in lecture 10. Each axis has its largest entry positive, the last of them on a tie.

    >>> from_covariance([[2, 0, 1], [0, 2, 0], [1, 0, 2]]).eigenvalues
    array([3., 2., 1.])
    """
    C = _covariance(covariance)
    m = np.zeros(len(C)) if mean is None else floats(mean, "mean").copy()
    if m.shape != (len(C),):
        raise ValueError(f"mean needs one value for each of the {len(C)} bands, not {m.shape}.")
    values, vectors = np.linalg.eigh(-C)  # eigh sorts upward, and gives the vectors as columns
    variances = np.where(values < 0, -values, 0)  # rounding can leave a variance just below 0
    return Components(m, C, variances, np.array([_signed(axis) for axis in vectors.T]))


def _bands_as_rows(image: ArrayLike) -> Floats:
    f = picture(image)
    if f.ndim == 2:
        raise ValueError(
            "PCA needs an image of shape (rows, columns, bands), and a gray one has no bands; "
            "choose a color picture, or join gray ones with np.dstack."
        )
    return f.reshape(-1, f.shape[2]).T.astype(float, order="C")


def _covariance(values: ArrayLike) -> Floats:
    C = matrix(values, "covariance").astype(float)
    if C.shape[0] != C.shape[1]:
        raise ValueError(f"This is no covariance matrix: it is {C.shape}, not square.")
    slack, faults = SLACK * np.abs(C).max(), []
    if np.abs(C - C.T).max() > slack:
        faults.append("it is not symmetric")
    if C.diagonal().min() < -slack:
        faults.append("it has a negative variance on its diagonal")
    if not faults and np.linalg.eigvalsh(C)[0] < -slack:
        faults.append("it has a negative eigenvalue, so some direction has a negative variance")
    if faults:
        raise ValueError(f"This is no covariance matrix: {' and '.join(faults)}.")
    return C


def _signed(axis: Floats) -> Floats:
    largest = np.flatnonzero(np.abs(axis) >= np.abs(axis).max() - SLACK)[-1]
    return axis * np.sign(axis[largest]) + 0.0  # adding 0 turns -0 into 0
