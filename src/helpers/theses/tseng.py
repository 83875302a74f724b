"""Tseng's (2005) own estimator of long memory."""

import numpy as np
from numpy.typing import ArrayLike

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
