"""Black-76 implied volatility, for a million options at once.

Put-call parity turns every option into its out-of-the-money twin, and a change of units leaves two numbers: the
distance x = |ln(F/K)| and the undiscounted time value over sqrt(F K). Black's formula in these units is

    b(s) = exp(-x/2) N(s/2 - x/s) - exp(x/2) N(-s/2 - x/s),    s = vol * sqrt(years).

Bachelier's model gives a first guess of s, and Halley's method on ln b(s) usually needs one or two steps from there.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from helpers.options.black import Array, checked_rate, normal_density, option_sign

ACCURACY = 1e-10
BLOCK = 8192  # options solved together: few enough for the intermediate arrays to stay in the processor's cache
MAX_STEPS = 50

# In Bachelier's model, x / value depends only on h = x / s, so one short table inverts it for every option.
# The two columns are chosen to be nearly proportional, which suits linear interpolation.
_H = 37 * np.linspace(0, 1, 64) ** 2.5
_VALUE_OVER_S = normal_density(_H) - _H * ndtr(-_H)
_TABLE = np.sqrt(np.log1p(_H / _VALUE_OVER_S)), _VALUE_OVER_S + _H


def implied_vol(
    price: ArrayLike, forward: ArrayLike, strike: ArrayLike, years: ArrayLike, rate: ArrayLike, is_call: ArrayLike
) -> Array:
    """The annual decimal volatility at which `black_price` equals `price`, to within 1e-10.

    The arguments broadcast. The result is NaN where no volatility gives the price, and where the price is so
    insensitive to volatility that its last binary digit would decide the answer. `implied_vol_status` says which.
    """
    numbers = (np.asarray(a, dtype=float) for a in (price, forward, strike, years))
    arrays = np.broadcast_arrays(*numbers, checked_rate(rate), option_sign(is_call))
    columns = [a.reshape(-1) for a in arrays]
    vol = np.empty(arrays[0].size)
    with np.errstate(all="ignore"):
        for start in range(0, vol.size, BLOCK):
            vol[start : start + BLOCK] = _invert(*(column[start : start + BLOCK] for column in columns))
    return vol.reshape(arrays[0].shape)[()]


def implied_vol_status(
    price: ArrayLike, forward: ArrayLike, strike: ArrayLike, years: ArrayLike, rate: ArrayLike, is_call: ArrayLike
) -> NDArray[np.str_]:
    """For each option, "solved" or the reason why `implied_vol` gives NaN.

    The reasons, of which the first that applies is given, are "no price" (missing, zero or negative), "bad input"
    (a missing forward, strike, time or rate, or a forward or strike that is not positive), "expired",
    "below intrinsic value", "above upper bound" (the discounted forward for a call, and strike for a put) and
    "vega too small".
    """
    vol = implied_vol(price, forward, strike, years, rate, is_call)
    p, f, k, t, r = (np.asarray(a, dtype=float) for a in (price, forward, strike, years, rate))
    sign = option_sign(is_call)
    with np.errstate(all="ignore"):
        undiscounted = p * np.exp(r * t)
        cases = {
            "solved": np.isfinite(vol),
            "no price": ~(p > 0),
            "bad input": ~(np.isfinite(f + k + t + r) & (f > 0) & (k > 0)),
            "expired": t <= 0,
            "below intrinsic value": undiscounted < sign * (f - k) * (1 - 1e-14),  # by more than rounding
            "above upper bound": undiscounted >= np.where(sign > 0, f, k),
        }
    return np.select(list(cases.values()), list(cases), default="vega too small")


def _invert(price: Array, forward: Array, strike: Array, years: Array, rate: Array, sign: Array) -> Array:
    undiscounted = price * np.exp(rate * years)
    time_value = undiscounted - np.maximum(sign * (forward - strike), 0)
    possible = (time_value > 0) & (time_value < np.minimum(forward, strike)) & (years > 0)
    x, unit = np.abs(np.log(forward / strike)), np.sqrt(forward * strike)
    s = _solve(x, np.where(possible, time_value / unit, np.nan))

    root_years = np.sqrt(years)
    rounding_error = np.finfo(float).eps * undiscounted / (unit * _slope(x, s) * root_years)
    return np.where(rounding_error < ACCURACY / 2, s / root_years, np.nan)


def _solve(x: Array, value: Array) -> Array:
    """The s at which b(s) equals `value`."""
    s = (value + x) / np.interp(np.sqrt(np.log1p(x / value)), *_TABLE)
    s *= 1 + s * s / (24 + 8 * (x / s) ** 2)  # the leading difference between Black's model and Bachelier's
    active = np.flatnonzero(s > 0)
    for _ in range(MAX_STEPS):
        before = s[active]
        step = _halley_step(x[active], before, value[active])
        s[active] = before + step
        # Each step cubes the relative error, so after one this small there is nothing left to gain.
        active = active[np.abs(step) > 2e-5 * np.minimum(before, 1)]
        if active.size == 0:
            break
    s[active] = np.nan
    return s


def _halley_step(x: Array, s: Array, value: Array) -> Array:
    """Newton's step towards ln b(s) = ln value, adjusted for curvature. The log keeps tiny prices well scaled."""
    h, growth = x / s, np.exp(x / 2)
    b = ndtr(s / 2 - h) / growth - ndtr(-s / 2 - h) * growth
    slope = _slope(x, s) / b
    newton = np.log(value / b) / slope
    curvature = h * h / s - s / 4 - slope  # second derivative of ln b over the first
    return newton / np.maximum(1 + newton * curvature / 2, 0.5)


def _slope(x: Array, s: Array) -> Array:
    """The derivative of b(s): vega in these units."""
    return np.exp(-0.5 * (x / s) ** 2 - s * s / 8) / np.sqrt(2 * np.pi)
