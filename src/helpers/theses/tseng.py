"""Tseng's (2005) own estimator of long memory, and choice of strike."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.signal import lfilter

from helpers.trading import select_straddles
from helpers.volatility.long_memory import fractional_weights
from helpers.volatility.model import checked_sample


def last_residual_d(y: ArrayLike) -> float:
    """The d in [-1, 1] that makes the LAST residual smallest, as the program in Tseng's (2005) appendix does.

    This is the published variant, kept for comparison: one equation decides it, so more data do not improve it.
    The mean is removed, as in equation 22. Like that program, the search goes downhill from 0.4 until it meets a
    zero or a local minimum.
    """
    sample = checked_sample(y, 50, "the last-residual estimator")
    grid = np.linspace(-1, 1, 2001)
    weight, residual = np.ones_like(grid), np.zeros_like(grid)
    for k, value in enumerate((sample - sample.mean())[::-1]):
        residual += weight * value
        weight *= (k - grid) / (k + 1)
    size, at = np.append(np.abs(residual), np.inf), int(np.abs(grid - 0.4).argmin())
    step = 1 if size[at + 1] < size[at] else -1
    while size[at + step] < size[at]:  # the last entry stops the walk at either end
        at += step
    return float(grid[at])


def last_residual_fit(y: ArrayLike, term: str) -> tuple[float, float]:
    """d and an "ar" or "ma" coefficient that make the last residual smallest (appendix 2, tables 2 and 3).

    One equation cannot fix two unknowns, so the answer is wherever a search from d = 0.4 and zero first meets it.
    """
    sample = checked_sample(y, 50, "the last-residual estimator")

    def last(x: np.ndarray) -> float:
        differenced = np.convolve(sample - sample.mean(), fractional_weights(x[0], len(sample)))[: len(sample)]
        return lfilter(*(([1, -x[1]], [1]) if term == "ar" else ([1], [1, x[1]])), differenced)[-1] / sample.std()

    d, coefficient = least_squares(last, [0.4, 0.0], bounds=(-1, 1)).x
    return d, coefficient


def straddles_by_index(quotes: pd.DataFrame, close: pd.Series, roll: int = 3) -> pd.DataFrame:
    """As `select_straddles`, with the strike nearest to the index and not to the forward (section 3.1.2)."""
    chosen = select_straddles(quotes.assign(future=quotes["forward"], forward=quotes["date"].map(close)), roll)
    return chosen.assign(forward=chosen.pop("future"))
