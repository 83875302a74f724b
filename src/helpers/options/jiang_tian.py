"""Model-free variance from a smoothed and extended smile (Jiang and Tian 2005)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline

from helpers.checks import decimal_vol
from helpers.options.black import black_price

REACH = 8  # standard deviations either side of the forward, beyond which options are worth nothing
POINTS = 401  # in each wing


def jiang_tian_variance(
    strike: ArrayLike, vol: ArrayLike, forward: float, years: float, *, extrapolate: bool = True
) -> float:
    """The annualised model-free variance of one expiry, from the Black-76 implied volatility `vol` at each strike.

    A natural cubic spline fills in the smile between the strikes, which removes most of the error from their spacing.
    With `extrapolate`, the smile goes on flat beyond the last strike on each side, which reduces the error from
    their limited range. The volatilities are turned back into prices on a fine grid, and integrated.

    Strikes whose `vol` is NaN are ignored. Raises ValueError unless the rest lie on both sides of the forward.

    Parameters
    ----------
    strike, forward
        Prices, in any one unit.
    vol
        Each strike's implied volatility, as an annual decimal.
    years
        The time to expiry, in years.
    extrapolate
        Whether to go on beyond the last strikes.

    References
    ----------
    Jiang and Tian (2005). Taught in notebook 02.

    Examples
    --------
    >>> round(jiang_tian_variance([80, 90, 100, 110, 120], [0.2] * 5, 100, 0.25), 4)
    0.04
    """
    strikes, vols = np.asarray(strike, dtype=float), decimal_vol(vol)
    if strikes.ndim != 1 or strikes.shape != vols.shape:
        raise ValueError(f"strike and vol must be vectors of one length, not {strikes.shape} and {vols.shape}")
    if not years > 0:
        raise ValueError(f"years must be positive, not {years}")
    order = np.argsort(strikes)
    known = order[np.isfinite(vols[order])]
    strikes, vols = strikes[known], vols[known]
    if strikes.size < 2 or not strikes[0] < forward < strikes[-1]:
        raise ValueError(f"the smile needs a volatility on each side of the forward, {forward:g}")

    smile = CubicSpline(strikes, vols, bc_type="natural")
    ends = np.log(strikes[[0, -1]] / forward)
    if extrapolate:
        reach = REACH * vols.max() * np.sqrt(years)
        ends = np.array([min(ends[0], -reach), max(ends[1], reach)])
    # Each wing is integrated by itself, because the out-of-the-money price has a kink at the forward.
    log_strike = np.linspace([ends[0], 0], [0, ends[1]], POINTS)
    grid = forward * np.exp(log_strike)
    fitted = np.maximum(smile(np.clip(grid, strikes[0], strikes[-1])), 0)  # a spline through noisy points can overshoot
    price = black_price(forward, grid, years, 0.0, fitted, [False, True])
    return float(2 / years * simpson(price / grid, x=log_strike, axis=0).sum())  # dK / K^2 = d(ln K) / K
