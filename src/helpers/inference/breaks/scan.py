"""The moving Chow test: one break, at a date that is searched for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from helpers.inference.breaks import _algebra
from helpers.inference.breaks.limits import sup_wald_pvalue


@dataclass(frozen=True)
class BreakScan:
    """Chow's statistic at every candidate break, and its summaries.

    `path` is indexed by the last observation before each candidate. Its peak `sup` (supF) has `position` observations
    before it, the last of them at `date`. `ave` is the path's mean (aveF) and `exp` is log mean exp(F / 2) (expF).
    `k` counts the regressors, and `trim` is the share of the sample that was in fact trimmed from each end.
    """

    path: pd.Series
    position: int
    date: Any
    sup: float
    ave: float
    exp: float
    k: int
    trim: float

    @property
    def pvalue(self) -> float:
        """The asymptotic p-value of `sup`."""
        return sup_wald_pvalue(self.sup, self.k, self.trim)


def _plain_paths(errors: np.ndarray, X: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """(RSS0 - RSS1) / (RSS1 / (n - 2k)) at each position, for each column of no-break residuals."""
    n, k = X.shape
    gains = _algebra.split_gains(errors, X, X, positions)
    total = (errors**2).sum(axis=0)
    # A break that fits exactly leaves only rounding error, which may be negative.
    return (n - 2 * k) * gains / np.maximum(total - gains, np.finfo(float).eps * total + np.finfo(float).tiny)


def _candidates(X: np.ndarray, trim: float) -> np.ndarray:
    n, k = X.shape
    size = _algebra.shortest_segment(n, k, trim)
    basis = _algebra.orthonormal(X)
    for name, end in (("first", basis[:size]), ("last", basis[-size:])):
        if np.linalg.eigvalsh(end.T @ end)[0] <= _algebra.SINGULAR:
            raise ValueError(f"The regressors are collinear on the {name} {size} observations. Trim more.")
    return np.arange(size, n - size + 1)


def chow_paths(samples: ArrayLike, X: ArrayLike, trim: float = 0.15, cov: str = "ols", lags: int = 0) -> pd.DataFrame:
    """The path of `moving_chow` for each row of `samples`, all on the same `X`: the quick way to simulate the test.

    The result has a row for each sample, and a column for each candidate position.
    """
    targets = np.asarray(samples, dtype=float)
    if targets.ndim != 2 or not len(targets) or not np.isfinite(targets).all():
        raise ValueError("samples must hold one sample a row, with nothing missing.")
    _, design, _ = _algebra.checked(targets[0], X)
    _algebra.check_covariance(cov, lags, len(design))
    positions = _candidates(design, trim)
    errors = _algebra.residuals(targets.T, design)
    if cov == "ols":
        paths = _plain_paths(errors, design, positions)
    else:
        paths = np.array([_algebra.change_wald(errors.T, design, design[:, :0], [at], cov, lags) for at in positions])
    return pd.DataFrame(paths.T, columns=pd.Index(positions, name="position"))


def moving_chow(y: ArrayLike, X: ArrayLike, trim: float = 0.15, cov: str = "ols", lags: int = 0) -> BreakScan:
    """Test every candidate date for a change in all the coefficients (Quandt 1960; Andrews 1993).

    `X` includes any constant. Candidates leave at least floor(trim n) observations on each side. With `cov` "ols" the
    statistic is (RSS0 - RSS1) / (RSS1 / (n - 2k)), which is k times the textbook F. With "white" (HC0) or
    "newey-west" (Bartlett weights on `lags` lags) it is the robust Wald test in the regression with the break. The
    robust versions reject far too often when segments are short; use `wild_bootstrap_pvalue` there.
    """
    target, design, labels = _algebra.checked(y, X)
    n, k = design.shape
    paths = chow_paths(target[None], design, trim, cov, lags)
    positions, path = paths.columns.to_numpy(), paths.to_numpy()[0]
    position = int(positions[path.argmax()])
    return BreakScan(
        path=pd.Series(path, labels[positions - 1], name="F"),
        position=position,
        date=labels[position - 1],
        sup=float(path.max()),
        ave=float(path.mean()),
        exp=float(logsumexp(path / 2) - np.log(len(path))),
        k=k,
        trim=float(positions[0] / n),
    )


def wild_bootstrap_pvalue(
    y: ArrayLike, X: ArrayLike, trim: float = 0.15, draws: int = 999, block: int = 1, seed: int = 0
) -> float:
    """The p-value of the plain supF among samples that have the same regressors and no break.

    Each of the `draws` samples gives the no-break residuals random signs, so every observation keeps its own variance
    (the fixed-regressor bootstrap of Hansen 2000, with signs for his normal multipliers). `block` neighbours share a
    sign, which also keeps serial correlation over shorter spans. The least possible p-value is 1 / (draws + 1).
    """
    target, design, _ = _algebra.checked(y, X)
    n = len(target)
    if draws < 1 or not 1 <= block <= n // 2:
        raise ValueError(f"Need at least one draw and a block of 1 to {n // 2} rows, not {draws} and {block}.")
    positions = _candidates(design, trim)
    basis = _algebra.orthonormal(design)
    errors = _algebra.residuals(target, design)[:, None]
    observed = _plain_paths(errors, design, positions).max()
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], size=(-(-n // block), draws))
    as_large = 0
    for first in range(0, draws, 250):  # in batches, to bound memory on long samples
        samples = errors * signs[np.arange(n) // block, first : first + 250]
        peaks = _plain_paths(samples - basis @ (basis.T @ samples), design, positions).max(axis=0)
        as_large += int((peaks >= observed * (1 - 1e-9)).sum())  # equal signs give back the sample itself: a tie
    return (1 + as_large) / (1 + draws)
