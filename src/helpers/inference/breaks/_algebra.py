"""Input checks and the least-squares algebra that the break methods share."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers import checks

COVARIANCES = ("ols", "white", "newey-west")
# Regressors are made orthonormal first, so a sum of squares below this is rounding error whatever the data's units.
SINGULAR = 1e-11


def checked(y: ArrayLike, X: ArrayLike) -> tuple[np.ndarray, np.ndarray, pd.Index]:
    """The target, the regressors and the observations' labels: the index of a Series, else 1 to n."""
    target, design = np.asarray(checks.in_order(y, "y"), float), np.asarray(checks.in_order(X, "X"), float)
    if target.ndim == 2 and target.shape[1] == 1:
        target = target[:, 0]
    if design.ndim == 1:
        design = design[:, None]
    if target.ndim != 1 or design.ndim != 2 or len(design) != len(target) or design.shape[1] == 0:
        raise ValueError(f"y must be one column and X have as many rows; they are {target.shape} and {design.shape}.")
    if isinstance(y, pd.Series) and isinstance(X, pd.Series | pd.DataFrame) and not y.index.equals(X.index):
        raise ValueError("y and the regressors have different indexes: align them first.")
    if not (np.isfinite(target).all() and np.isfinite(design).all()):
        raise ValueError("The data hold a missing or infinite value. Drop those rows first: positions count rows.")
    n, k = design.shape
    if n <= k:
        raise ValueError(f"{k} regressors need more than {n} observations.")
    scale = np.linalg.norm(design, axis=0)
    if not scale.all() or np.linalg.matrix_rank(design / scale) < k:
        raise ValueError("One regressor is zero, or a combination of the others.")
    if np.linalg.norm(residuals(target, design)) <= 1e-13 * np.linalg.norm(target):
        raise ValueError("The regressors fit y exactly, so there is nothing for a break to explain.")
    return target, design, y.index if isinstance(y, pd.Series) else pd.RangeIndex(1, n + 1)


def shortest_segment(n: int, k: int, trim: float, breaks: int = 1) -> int:
    """floor(trim n), provided that so many observations can fit `k` coefficients and `breaks` breaks have room."""
    if not 0 < trim <= 0.5:
        raise ValueError(f"trim is the least share of the sample in a segment: above 0 and at most 0.5, not {trim}.")
    size = int(trim * n + 1e-9)  # 0.29 * 100 is just under 29 in floating point
    if size <= k:
        raise ValueError(
            f"Trimming {trim:.1%} of {n} observations leaves {size} in a segment, and {k} regressors need at least "
            f"{k + 1}. Trim more, or use a longer sample."
        )
    if (breaks + 1) * size > n:
        raise ValueError(
            f"{breaks} breaks make {breaks + 1} segments of at least {size} observations, {(breaks + 1) * size} in "
            f"all, and there are {n}. At most {n // size - 1} breaks fit."
        )
    return size


def check_covariance(cov: str, lags: int, n: int) -> None:
    if cov not in COVARIANCES:
        raise ValueError(f"cov must be one of {list(COVARIANCES)}, not {cov!r}.")
    if cov != "newey-west" and lags:
        raise ValueError(f'Lags need cov="newey-west", not {cov!r}.')
    if cov == "newey-west" and not 0 < lags < n:
        raise ValueError(f"Newey-West needs between 1 and {n - 1} lags, not {lags}.")


def orthonormal(X: np.ndarray) -> np.ndarray:
    """Orthonormal columns with the span of `X`. No break statistic changes, and running sums stay accurate."""
    return np.linalg.qr(X)[0]


def coefficients(y: np.ndarray, X: np.ndarray) -> np.ndarray:
    """Least-squares coefficients, whatever the units of the columns, and even if some are collinear."""
    scale = np.linalg.norm(X, axis=0)
    scale[scale == 0] = 1
    return (np.linalg.lstsq(X / scale, y)[0].T / scale).T


def residuals(y: np.ndarray, X: np.ndarray) -> np.ndarray:
    return y - X @ coefficients(y, X)


def by_segment(X: np.ndarray, breaks: Sequence[int]) -> np.ndarray:
    """One copy of `X` for each segment, zero outside it, side by side."""
    rows = np.arange(len(X))[:, None]
    return np.hstack([X * ((start <= rows) & (rows < end)) for start, end in pairwise([0, *breaks, len(X)])])


def split_gains(errors: np.ndarray, X: np.ndarray, design: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """How far the sum of squares falls when the coefficients on `X` may change at each of `positions`.

    `errors` holds residuals from `design`, which spans `X`, one sample a column; so does the result. A break adds
    the regressors X 1{t <= position}, and what they explain follows from running sums (Frisch and Waugh).
    """
    X, design = orthonormal(X), orthonormal(design)

    def running(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.cumsum(a[:, :, None] * b[:, None, :], axis=0)[positions - 1]

    overlap = running(X, design)
    values, vectors = np.linalg.eigh(running(X, X) - overlap @ overlap.mT)
    weights = np.where(values > SINGULAR, 1 / np.maximum(values, SINGULAR), 0.0)
    return np.einsum("pk,pkb->pb", weights, (vectors.mT @ running(X, errors)) ** 2)


def long_run_sum(scores: np.ndarray, lags: int) -> np.ndarray:
    """Outer products of `scores` summed over time, the last axis, with Bartlett weights 1 - j / (lags + 1) at lag j."""
    if lags:
        # Two dates j apart share lags + 1 - j of these moving sums, which gives Bartlett's weights.
        running = np.cumsum(np.pad(scores, [(0, 0)] * (scores.ndim - 1) + [(lags + 1, lags)]), axis=-1)
        scores = running[..., lags + 1 :] - running[..., : -lags - 1]
    return scores @ scores.mT / (lags + 1)


def change_wald(
    y: np.ndarray, X: np.ndarray, fixed: np.ndarray, breaks: Sequence[int], cov: str = "ols", lags: int = 0
) -> np.ndarray:
    """The Wald statistic for no change in the coefficients on `X` at `breaks`, with those on `fixed` constant.

    `y` is one sample, or one sample a row.
    """
    rows = np.arange(len(X))[:, None]
    design = np.hstack([fixed, X, *(X * (rows >= position) for position in breaks)])
    q, r = np.linalg.qr(design)
    if (np.diag(r) ** 2 <= SINGULAR**2 * (design**2).sum(axis=0)).any():
        raise ValueError(f"The regressors are collinear within a segment when the breaks are at {list(breaks)}.")
    errors = y - y @ q @ q.T
    # The last columns of q are the changes, cleared of all else: no change means that y has no part along them.
    changes = q[:, -len(breaks) * X.shape[1] :]
    shift = y @ changes
    if cov == "ols":
        return np.vecdot(shift, shift) / np.vecdot(errors, errors) * (len(X) - design.shape[1])
    variance = long_run_sum(changes.T * errors[..., None, :], lags)
    return np.vecdot(shift, np.linalg.solve(variance, shift[..., None])[..., 0])
