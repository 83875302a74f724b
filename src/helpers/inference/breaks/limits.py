"""What the break statistics look like in a large sample with no break.

With k regressors, Chow's statistic at the fraction r of the sample tends to |B(r)|^2 / (r (1 - r)), where B is a
k-dimensional Brownian bridge (Andrews 1993). On the clock s = log(r / (1 - r)) / 2 that is the squared length of a
stationary Ornstein-Uhlenbeck process, whose values a time t apart have correlation exp(-t).
"""

from functools import lru_cache

import numpy as np
from scipy import linalg, optimize, special, stats

# The customary tables take the maximum over a sample of 1,000 observations, which is a little below the continuous one.
TABLE_POINTS = 1000
# A Brownian path sampled at steps of deviation 1 peaks this far below the whole path (Broadie, Glasserman, Kou 1997).
_OVERSHOOT = -special.zeta(0.5) / np.sqrt(2 * np.pi)


def _half_span(k: int, trim: float) -> float:
    """Half the length of the searched range on the Ornstein-Uhlenbeck clock."""
    if k < 1 or k != int(k):
        raise ValueError(f"k counts the regressors that may change, so it is a whole number from 1, not {k}.")
    if not 0 < trim <= 0.5:
        raise ValueError(f"trim is the share cut from each end: above 0 and at most 0.5, not {trim}.")
    return float(-special.logit(trim) / 2)


def _check_statistic(statistic: float) -> None:
    if not statistic >= 0:
        raise ValueError(f"A Wald statistic is a number of at least 0, not {statistic}.")


def _crossing_probability(barrier: float, k: int, time: float, cells: int = 160) -> float:
    """The chance that the process's length starts below `barrier` and reaches it within `time`.

    Probability flows between thin shells like heat, and is lost at the barrier. The flow is a tridiagonal matrix,
    whose eigenvalues are the rates at which its modes drain.
    """
    if stats.chi.sf(barrier, k) < 1e-25:  # past the eigenvectors' precision, where crossings come at a steady rate
        return float(time * (barrier - k / barrier) * stats.chi.pdf(barrier, k))
    inner = min(stats.chi.ppf(1e-12, k), barrier / 2)  # with many regressors the shells near zero are empty
    edges, width = np.linspace(inner, barrier, cells + 1, retstep=True)
    lower, upper = stats.chi.cdf(edges, k), stats.chi.sf(edges, k)
    mass = np.where(lower[1:] < 0.5, np.diff(lower), -np.diff(upper))
    outward = stats.chi.pdf(edges[1:], k) / width
    outward[-1] *= 2  # the barrier is half a shell away
    inward = np.r_[0.0, outward[:-1]]
    root = np.sqrt(mass)
    rates, modes = linalg.eigh_tridiagonal((inward + outward) / mass, -outward[:-1] / (root[:-1] * root[1:]))
    # Summing what drains, not subtracting what stays from 1, keeps small probabilities accurate.
    drain = np.abs(modes[-1]) * outward[-1] / root[-1]
    content = np.r_[abs(root @ modes[:, 0]), drain[1:] / rates[1:]]
    return float(content * drain @ special.exprel(-rates * time) * time)


def sup_wald_pvalue(statistic: float, k: int, trim: float, points: float = TABLE_POINTS) -> float:
    """The asymptotic p-value of supF, on the Wald scale, for `k` changing regressors and `trim` cut from each end.

    It solves the first-passage problem of the limiting process numerically, for any `k` and `trim`. As in the tables
    of Hansen (1997), the maximum is over the dates of a sample of 1,000 `points`; `numpy.inf` gives the continuous
    limit, whose p-values are a little larger. In the far tail only the order of magnitude holds.

    Parameters
    ----------
    statistic
        supF, on the Wald scale.
    k
        The number of coefficients that may change.
    trim
        The least share of the sample in a segment.
    points
        The number of dates in the sample.

    References
    ----------
    Andrews (1993); Hansen (1997). Taught in notebook 05.

    Examples
    --------
    >>> round(sup_wald_pvalue(11.6, k=2, trim=0.15), 2)
    0.05
    """
    half = _half_span(k, trim)
    _check_statistic(statistic)
    if not points >= 2:
        raise ValueError(f"points must be at least 2, not {points}.")
    one_date = float(stats.chi2.sf(statistic, k))
    if half == 0 or not 0 < one_date < 1:
        return one_date
    # From one date to the next the length moves by 2 cosh(s) / sqrt(points); this is its mean over the range.
    step = 2 * np.sinh(half) / half / np.sqrt(points)
    barrier = np.sqrt(statistic) + _OVERSHOOT * step
    searched = stats.chi.sf(barrier, k) + _crossing_probability(barrier, k, 2 * half)
    return float(np.clip(searched, one_date, 1))


def sup_wald_critical(k: int, trim: float, size: float = 0.05) -> float:
    """The value that supF exceeds with probability `size` in a large sample with no break.

    Parameters
    ----------
    k
        The number of coefficients that may change.
    trim
        The least share of the sample in a segment.
    size
        The rate of false alarms, such as 0.05.

    References
    ----------
    Andrews (1993). Taught in notebook 05.

    Examples
    --------
    >>> sup_wald_critical(k=1, trim=0.15) > 3.84  # the line for one date that was chosen in advance
    True
    """
    _half_span(k, trim)
    if not 1e-12 <= size < 1:
        raise ValueError(f"size is a probability such as 0.05, not {size}.")
    low, high = stats.chi2.isf([size, size / 1e4], k)
    # The tail is nearly straight in logs, so the root takes few steps.
    return float(optimize.brentq(lambda x: np.log(sup_wald_pvalue(x, k, trim) / size), 0.99 * low, high, xtol=1e-7))


@lru_cache(maxsize=16)
def _average_draws(k: int, half: float, seed: int, draws: int = 50_000, steps: int = 60) -> np.ndarray:
    """Draws of aveF (first row) and expF (second) from their limits."""
    rng = np.random.default_rng(seed)
    width = 2 * half / steps
    weights = 1 / np.cosh(-half + width * (np.arange(steps) + 0.5)) ** 2  # the sample's share in each step of s
    keep = np.exp(-width)
    wald = rng.chisquare(k, draws)
    mean, log_mean = np.zeros(draws), np.full(draws, -np.inf)
    for weight in weights / weights.sum():
        mean += weight * wald
        log_mean = np.logaddexp(log_mean, np.log(weight) + wald / 2)
        if keep < 1:
            wald = (1 - keep**2) * rng.noncentral_chisquare(k, wald * keep**2 / (1 - keep**2))
    return np.array([mean, log_mean])


def average_wald_pvalues(ave: float, exp: float, k: int, trim: float, seed: int = 0) -> tuple[float, float]:
    """Asymptotic p-values of aveF and expF (Andrews and Ploberger 1994), from 50,000 seeded paths of the limit.

    The simulation's standard error is at most 0.0023, and the least possible p-value is 1 / 50,001.
    """
    _check_statistic(ave)
    _check_statistic(exp)
    draws = _average_draws(k, _half_span(k, trim), seed)
    pvalues = (1 + (draws >= [[ave], [exp]]).sum(axis=1)) / (1 + draws.shape[1])
    return float(pvalues[0]), float(pvalues[1])


def largest_gains(walks: np.ndarray, shortest: int, max_breaks: int) -> np.ndarray:
    """The most that 1 to `max_breaks` shifts in mean explain of the steps of `walks` (time, regressor, draw)."""
    n = len(walks) - 1
    best = np.full((max_breaks + 1, n + 1, walks.shape[2]), -np.inf, dtype=walks.dtype)
    for end in [*range(shortest, n - shortest + 1), n]:
        starts = np.r_[0, shortest : end - shortest + 1]
        moves = walks[end] - walks[starts]
        gains = np.einsum("skd,skd->sd", moves, moves) / (end - starts).astype(walks.dtype)[:, None]
        best[0, end] = gains[0]
        for m in range(1, min(max_breaks, end // shortest - 1) + 1):
            first = m * shortest
            best[m, end] = (best[m - 1, first : end - shortest + 1] + gains[first - shortest + 1 :]).max(axis=0)
    return best[1:, n] - best[0, n]


@lru_cache(maxsize=16)
def several_break_draws(k: int, trim: float, max_breaks: int, seed: int, draws: int = 10_000) -> np.ndarray:
    """Draws of supF(1) to supF(max_breaks), one row each, from the limit in Bai and Perron (1998, proposition 6).

    A search of all partitions of 1,000 points is slow, so each path is searched on a grid of about 160 points and on
    every fourth of those. A grid's shortfall goes as one over the root of its size, so the gap between the two
    searches gives the distance that is left to 1,000 points (Richardson extrapolation).
    """
    shortest = max(1, round(40 * trim))
    points = 4 * int(shortest / trim + 1e-9)
    rng = np.random.default_rng(seed)
    fine, coarse = [], []
    for _ in range(draws // 500):
        walks = np.zeros((points + 1, k, 500), dtype=np.float32)
        np.cumsum(rng.standard_normal((points, k, 500), dtype=np.float32), axis=0, out=walks[1:])
        fine.append(largest_gains(walks, 4 * shortest, max_breaks))
        coarse.append(largest_gains(walks[::4] / 2, shortest, max_breaks))
    lengths, coarse_lengths = (np.sqrt(np.maximum(np.hstack(gains), 0, dtype=float)) for gains in (fine, coarse))
    shortfall = (lengths - coarse_lengths).mean(axis=1, keepdims=True) * (1 - np.sqrt(points / TABLE_POINTS))
    return (lengths + shortfall) ** 2 / np.arange(1, max_breaks + 1)[:, None]
