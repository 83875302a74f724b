"""Several breaks at once: Bai and Perron's least-squares dates."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.inference.breaks import _algebra
from helpers.summary import Summarised


@dataclass(frozen=True)
class Partitions(Summarised):
    """The best way to cut a regression with m = 0, 1, 2, ... breaks.

    `breaks[m]` lists the number of observations before each break, and `rss[m]` is the residual sum of squares. No
    segment is under `shortest` observations. The sample is kept for `break_tests` and `break_intervals`.
    """

    breaks: list[list[int]]
    rss: np.ndarray
    shortest: int
    y: np.ndarray = field(repr=False)
    X: np.ndarray = field(repr=False)
    fixed: np.ndarray = field(repr=False)
    labels: pd.Index = field(repr=False)

    def summary(self) -> pd.DataFrame:
        """The positions and the fit for each number of breaks."""
        return pd.DataFrame({"positions": self.breaks, "rss": self.rss, "bic": self.bic, "lwz": self.lwz}).rename_axis(
            "breaks"
        )

    def _parameters(self) -> np.ndarray:
        """Coefficients and dates estimated, for each m."""
        m = np.arange(len(self.rss))
        return (m + 1) * self.X.shape[1] + self.fixed.shape[1] + m

    @property
    def bic(self) -> np.ndarray:
        """Schwarz's criterion for each m (Yao 1988): -2 log-likelihood, plus log n a coefficient, date or variance."""
        n = len(self.y)
        return n * (np.log(2 * np.pi * self.rss / n) + 1) + (self._parameters() + 1) * np.log(n)

    @property
    def lwz(self) -> np.ndarray:
        """The stricter criterion of Liu, Wu and Zidek (1997), per observation; infinite with no degrees of freedom."""
        n, count = len(self.y), self._parameters()
        value = np.log(self.rss / np.maximum(n - count, 1)) + count / n * 0.299 * np.log(n) ** 2.1
        return np.where(count < n, value, np.inf)


def _segment_rss(moments: np.ndarray) -> np.ndarray:
    """Residual sums of squares from cross-products of [X, y], stacked on the last axis, by Gaussian elimination."""
    while len(moments) > 1:
        pivot = moments[0, 0]
        # A regressor that adds nothing within a segment, such as a dummy that is zero there, is passed over.
        weights = moments[0, 1:] / np.where(pivot > _algebra.SINGULAR, pivot, np.inf)
        moments = moments[1:, 1:] - weights[:, None] * moments[0, 1:]
    return moments[0, 0]


def _best_breaks(y: np.ndarray, X: np.ndarray, shortest: int, max_breaks: int) -> list[list[int]]:
    """Dynamic programming: the best m breaks up to `end` are the best m - 1 up to some start, and one more segment."""
    n = len(y)
    columns = np.vstack([_algebra.orthonormal(X).T, _algebra.residuals(y, X)])
    running = np.cumsum(np.pad(columns[:, None] * columns, ((0, 0), (0, 0), (1, 0))), axis=2)
    least = np.full((max_breaks + 1, n + 1), np.inf)
    last_break = np.zeros((max_breaks + 1, n + 1), dtype=int)
    least[0] = _segment_rss(running)  # one segment, from the first observation
    # Segments that end before n matter only where another break can follow them.
    for end in [*range(2 * shortest, n - shortest + 1), n] if max_breaks > 1 else [n]:
        starts = slice(shortest, end - shortest + 1)
        totals = least[:-1, starts] + _segment_rss(running[:, :, end, None] - running[:, :, starts])
        least[1:, end] = totals.min(axis=1)
        last_break[1:, end] = shortest + totals.argmin(axis=1)
    partitions = []
    for m in range(max_breaks + 1):
        edges = [n]
        for left in range(m, 0, -1):
            edges.insert(0, int(last_break[left, edges[0]]))
        partitions.append(edges[:-1])
    return partitions


def _rss(y: np.ndarray, X: np.ndarray, fixed: np.ndarray, breaks: list[int]) -> float:
    return float((_algebra.residuals(y, np.hstack([fixed, _algebra.by_segment(X, breaks)])) ** 2).sum())


def _moved(y: np.ndarray, X: np.ndarray, fixed: np.ndarray, breaks: list[int], shortest: int) -> list[int]:
    """`breaks` after each in turn has moved to its best place given the others, with every coefficient refitted."""
    positions = np.arange(shortest, len(y) - shortest + 1)
    for moving in list(breaks):
        others = [position for position in breaks if position != moving]
        free = positions[(np.abs(positions[:, None] - others) >= shortest).all(axis=1)]
        design = np.hstack([fixed, _algebra.by_segment(X, others)])
        gains = _algebra.split_gains(_algebra.residuals(y, design)[:, None], X, design, free)
        breaks = sorted([*others, int(free[gains.argmax()])])
    return breaks


def _partial_breaks(y: np.ndarray, X: np.ndarray, fixed: np.ndarray, breaks: list[int], shortest: int) -> list[int]:
    """Improve on `breaks` until neither new dates given the fixed coefficients nor moving one date lowers the sum."""
    while breaks:
        held = _algebra.coefficients(y, np.hstack([fixed, _algebra.by_segment(X, breaks)]))[: fixed.shape[1]]
        proposal = _moved(y, X, fixed, _best_breaks(y - fixed @ held, X, shortest, len(breaks))[-1], shortest)
        if _rss(y, X, fixed, proposal) >= _rss(y, X, fixed, breaks):
            break
        breaks = proposal
    return breaks


def bai_perron(
    y: ArrayLike, X: ArrayLike, trim: float = 0.15, max_breaks: int = 5, fixed: ArrayLike | None = None
) -> Partitions:
    """The least-squares break dates for every number of breaks up to `max_breaks` (Bai and Perron 1998, 2003).

    The coefficients on `X`, which includes any constant, change at each break, and every segment holds at least
    floor(trim n) observations. The minimum is global. Time grows as n^2 and memory as n.

    The coefficients on `fixed` stay the same throughout (partial change). Dates and coefficients are then improved in
    turn from two starting points, which is exact for one break and, for more, may stop at a local minimum.

    Parameters
    ----------
    y
        The outcome, in any unit, oldest first.
    X
        The regressors that may change, with any constant.
    trim
        The least share of the sample in a segment.
    max_breaks
        The most breaks to date.
    fixed
        Regressors whose coefficients do not change.

    References
    ----------
    Bai and Perron (1998, 2003). Taught in notebook 05.

    Examples
    --------
    >>> y = np.random.default_rng(0).normal(size=100) + np.repeat([0, 9, 0], [30, 40, 30])
    >>> list(bai_perron(y, np.ones((100, 1))).breaks[2])
    [30, 70]
    """
    target, design, labels = _algebra.checked(y, X)
    if max_breaks < 1:
        raise ValueError(f"max_breaks must be at least 1, not {max_breaks}.")
    constant = design[:, :0] if fixed is None else _algebra.checked(y, fixed)[1]
    _, everything, _ = _algebra.checked(target, np.hstack([constant, design]))
    shortest = _algebra.shortest_segment(len(target), everything.shape[1], trim, max_breaks)
    breaks = _best_breaks(target, everything, shortest, max_breaks)
    if fixed is not None:
        held = _algebra.coefficients(target, everything)[: constant.shape[1]]
        starts = zip(breaks, _best_breaks(target - constant @ held, design, shortest, max_breaks), strict=True)
        found = [[_partial_breaks(target, design, constant, start, shortest) for start in pair] for pair in starts]
        breaks = [min(pair, key=lambda dates: _rss(target, design, constant, dates)) for pair in found]
    rss = np.array([_rss(target, design, constant, dates) for dates in breaks])
    return Partitions(breaks, rss, shortest, target, design, constant, labels)
