"""Bonds, Eurodollar futures and European options in a one-factor Gaussian Heath-Jarrow-Morton model.

The forward rate for date T has volatility `vol * exp(-decay * (T - t))`: Ho-Lee when `decay` is 0, Hull-White when it
is positive. `vol` is a normal volatility of rates, as an annual decimal (0.005 is 50 basis points a year). Today's
curve is flat at `rate`, continuously compounded. Futures prices, strikes and premiums are in index points, and an
option expires with its future. Arguments other than `decay` broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import exprel, ndtr

from helpers.checks import decimal_rate, decimal_vol, not_negative
from helpers.options.black import option_sign

TENOR = 0.25
"""The deposit's length in years: 90 days on a 360-day year."""

TICK = 0.0025
"""The smallest price step, in index points: a quarter of a basis point, or $6.25."""


def decayed_time(years: ArrayLike, decay: float) -> NDArray:
    """The integral of exp(-decay * s) from 0 to `years`, which is `years` itself when `decay` is 0."""
    years = np.asarray(years, dtype=float)
    return years * exprel(-decay * years)


def deposit_growth(price: ArrayLike) -> NDArray:
    """What one dollar grows to over the deposit, at the rate that an index price of 100 (1 - rate) quotes.

    Parameters
    ----------
    price
        In index points.

    References
    ----------
    Taught in notebook 08.

    Examples
    --------
    >>> deposit_growth(96).round(4).item()
    1.01
    """
    return 1 + TENOR * (1 - np.asarray(price, dtype=float) / 100)


def bond_price(
    now: ArrayLike, maturity: ArrayLike, shock: ArrayLike, rate: ArrayLike, vol: ArrayLike, decay: float = 0.0
) -> NDArray:
    """The price at time `now` of one dollar paid at `maturity`, both in years from today.

    `shock` is the short rate at `now` less its risk-neutral mean: the model's only state.

    Parameters
    ----------
    now, maturity
        In years from today.
    shock
        An annual decimal rate.
    rate
        A continuously compounded annual decimal.
    vol
        The normal volatility of rates, as an annual decimal.
    decay
        How fast a forward rate's volatility fades with its maturity, a year.

    References
    ----------
    Heath, Jarrow and Morton (1992). Taught in notebook 08.

    Examples
    --------
    >>> bond_price(0, 1, 0, rate=0.05, vol=0.01).round(4).item()
    0.9512
    """
    _check(rate, vol, decay)
    life = np.subtract(maturity, now)
    duration = decayed_time(life, decay)
    # What the drift condition has added to the forward rates between `now` and `maturity`.
    drift = np.square(vol) * duration * (duration * decayed_time(now, 2 * decay) + decayed_time(now, decay) ** 2) / 2
    return np.exp(-np.multiply(rate, life) - duration * np.asarray(shock) - drift)


def futures_price(years: ArrayLike, rate: ArrayLike, vol: ArrayLike, decay: float = 0.0) -> NDArray:
    """Today's price of the future that expires in `years`: 100 (1 - the risk-neutral mean of the deposit rate).

    Parameters
    ----------
    years
        The time to expiry, in years.
    rate
        A continuously compounded annual decimal.
    vol
        The normal volatility of rates, as an annual decimal.
    decay
        How fast a forward rate's volatility fades with its maturity, a year.

    References
    ----------
    Heath, Jarrow and Morton (1992). Taught in notebook 08.

    Examples
    --------
    >>> futures_price(1, rate=0.04, vol=0).round(2).item()
    95.98
    """
    unshocked = 1 / bond_price(years, np.add(years, TENOR), 0.0, rate, vol, decay)
    growth = unshocked * np.exp(_growth_deviation(years, vol, decay) ** 2 / 2)
    return 100 * (1 - (growth - 1) / TENOR)


def european_price(
    future: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    vol: ArrayLike,
    is_call: ArrayLike,
    decay: float = 0.0,
) -> NDArray:
    """The closed-form price of a European option on the future.

    `rate` is the curve up to expiry; the curve beyond it is whatever makes the model's futures price equal `future`.
    The deposit's growth is lognormal, so a call on the index is Black's put on that growth.

    Parameters
    ----------
    future, strike
        In index points.
    years
        The time to expiry, in years.
    rate
        A continuously compounded annual decimal.
    vol
        The normal volatility of rates, as an annual decimal.
    is_call
        True for a call, and false for a put.
    decay
        How fast a forward rate's volatility fades with its maturity, a year.

    References
    ----------
    Heath, Jarrow and Morton (1992). Taught in notebook 08.

    Examples
    --------
    >>> european_price(95, 95, 1, 0, 0.01, True).round(1).item()  # near 100 vol / sqrt(2 pi)
    0.4
    """
    _check(rate, vol, decay)
    not_negative(**{"years to expiry": years})
    # A future is settled daily and the option only at expiry, so the option sees the forward rate, which is lower.
    convexity = np.square(vol) * decayed_time(TENOR, decay) * decayed_time(years, decay) ** 2 / 2
    growth, barrier = deposit_growth(future) * np.exp(-convexity), deposit_growth(strike)
    deviation = np.maximum(_growth_deviation(years, vol, decay), 1e-100)
    sign = -option_sign(is_call)
    d1 = np.log(growth / barrier) / deviation + deviation / 2
    payoff = sign * (growth * ndtr(sign * d1) - barrier * ndtr(sign * (d1 - deviation)))
    return np.exp(-np.multiply(rate, years)) * 100 / TENOR * np.maximum(payoff, 0)


def _growth_deviation(years: ArrayLike, vol: ArrayLike, decay: float) -> NDArray:
    """The standard deviation, at expiry, of the logarithm of the deposit's growth."""
    return np.multiply(vol, decayed_time(TENOR, decay)) * np.sqrt(decayed_time(years, 2 * decay))


def _check(rate: ArrayLike, vol: ArrayLike, decay: float) -> None:
    decimal_rate(rate)
    decimal_vol(vol)
    if not decay >= 0:
        raise ValueError(f"decay must be 0 (Ho-Lee) or positive (Hull-White), not {decay}")
