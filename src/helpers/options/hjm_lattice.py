"""American Eurodollar futures options on a lattice, and the HJM volatility that their prices imply.

The model and the units are those of `helpers.options.hjm`.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from helpers.checks import decimal_rate, not_negative
from helpers.options.black import option_sign
from helpers.options.hjm import TENOR, bond_price, decayed_time, deposit_growth, european_price

_BLOCK_NODES = 100_000  # options go through the lattice in blocks, which bounds the memory


def lattice_prices(
    future: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    vol: ArrayLike,
    is_call: ArrayLike,
    decay: float = 0.0,
    steps: int = 100,
) -> tuple[NDArray, NDArray]:
    """The European and the American price on one binomial lattice, with no correction.

    The lattice follows exp(decay * t) times the shock to the short rate, which has no drift. Its steps are spaced to
    carry equal variance, so it recombines with probabilities of one half for any `decay`. Each node discounts at its
    own short rate. The error falls as 1 / `steps`, and oscillates.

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
    steps
        The lattice's number of steps.

    References
    ----------
    Amin and Morton (1994). Taught in notebook 08.

    Examples
    --------
    >>> european, american = lattice_prices(95, 95, 1, 0.05, 0.01, True)
    >>> bool(american > european)
    True
    """
    if steps < 1:
        raise ValueError(f"a lattice needs at least one step, not {steps}")
    arrays = np.broadcast_arrays(future, strike, years, rate, vol, option_sign(is_call))
    options = np.array([np.ravel(array) for array in arrays], dtype=float)
    not_negative(**{"years to expiry": years})
    blocks = np.array_split(options, 1 + options.shape[1] * steps // _BLOCK_NODES, axis=1)
    european, american = np.concatenate([_roll_back(block, decay, steps) for block in blocks], axis=1)
    return european.reshape(arrays[0].shape), american.reshape(arrays[0].shape)


def american_price(
    future: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    vol: ArrayLike,
    is_call: ArrayLike,
    decay: float = 0.0,
    steps: int = 100,
) -> NDArray:
    """The closed-form European price plus the lattice's early-exercise premium.

    Both lattice prices carry nearly the same error, which cancels in their difference (Hull and White's control
    variate). The default `steps` is good to a tenth of a tick for options of up to a year.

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
    steps
        The lattice's number of steps.

    References
    ----------
    Amin and Morton (1994); Hull and White (1988). Taught in notebook 08.

    Examples
    --------
    >>> american_price(95, 90, 1, 0.05, 0.001, True).round(2).item()  # worth exercising now
    5.0
    """
    european, american = lattice_prices(future, strike, years, rate, vol, is_call, decay, steps)
    corrected = european_price(future, strike, years, rate, vol, is_call, decay) + american - european
    return np.maximum(corrected, option_sign(is_call) * np.subtract(future, strike))


def implied_hjm_vol(
    price: ArrayLike,
    future: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    is_call: ArrayLike,
    decay: float = 0.0,
    steps: int = 100,
) -> NDArray:
    """The one volatility that minimises the squared errors of the American prices along the last axis.

    With arguments of shape (days, options) the result has one volatility a day. A price that is missing, or no higher
    than the value of exercising now, says nothing about volatility and is left out; a day with no other price is NaN.

    Parameters
    ----------
    price, future, strike
        In index points.
    years
        The time to expiry, in years.
    rate
        A continuously compounded annual decimal.
    is_call
        True for a call, and false for a put.
    decay
        How fast a forward rate's volatility fades with its maturity, a year.
    steps
        The lattice's number of steps.

    References
    ----------
    Amin and Morton (1994). Taught in notebook 08.

    Examples
    --------
    >>> price = american_price(95, 95, 0.5, 0.05, 0.008, [True, False])
    >>> implied_hjm_vol(price, 95, 95, 0.5, 0.05, [True, False]).round(4).item()
    0.008
    """
    arrays = np.broadcast_arrays(np.atleast_1d(price), future, strike, years, decimal_rate(rate), is_call)
    price, future, strike, years, rate, is_call = arrays
    exercise = np.maximum(option_sign(is_call) * (future - strike), 0)
    usable = (price > exercise + 1e-9) & (years > 0) & np.isfinite(rate)
    fitted = usable.any(axis=-1)
    price, future, strike, years, rate, is_call, usable = (array[fitted] for array in (*arrays, usable))
    years = np.where(usable, years, 1.0)

    def european(vol: NDArray) -> NDArray:
        return european_price(future, strike, years, rate, vol[:, None], is_call, decay)

    # Prices are convex in a normal volatility, so Gauss-Newton descends safely from a start that is too high.
    ceiling = (price + np.abs(future - strike)) / (20 * np.sqrt(decayed_time(years, 2 * decay)))
    vol = np.where(usable, ceiling, 0).max(axis=-1)
    premium = np.zeros(price.shape)
    # The early-exercise premium hardly moves with volatility, so the lattice runs only between rounds.
    for round_ in range(4):
        if round_:
            premium = american_price(future, strike, years, rate, vol[:, None], is_call, decay, steps) - european(vol)
        for _ in range(50):
            model = european(vol)
            error = np.where(usable, price - premium - model, 0)
            vega = np.where(usable, european(vol * 1.0001) - model, 0) / (0.0001 * vol[:, None])
            change = (error * vega).sum(axis=-1) / np.maximum((vega**2).sum(axis=-1), 1e-100)
            vol = np.clip(vol + change, vol / 2, vol * 2)
            if np.all(np.abs(change) < 1e-10):
                break
    result = np.full(fitted.shape, np.nan)
    result[fitted] = vol
    return result


def _roll_back(options: NDArray, decay: float, steps: int) -> NDArray:
    """The European and American values at the root. Nodes run along the rows and options along the columns."""
    future, strike, years, rate, vol, sign = options
    clock = np.linspace(0, 1, steps + 1)[:, None] * decayed_time(years, -2 * decay)
    times = np.log1p(2 * decay * clock) / (2 * decay) if decay else clock
    move = vol * np.sqrt(clock[1])
    growth_move = decayed_time(TENOR, decay) * np.exp(-decay * years) * move
    discounts = bond_price(times[:-1], times[1:], 0.0, rate, vol, decay)
    discount_moves = decayed_time(np.diff(times, axis=0), decay) * np.exp(-decay * times[:-1]) * move

    # Dividing by cosh makes the futures price an exact martingale on the lattice.
    mean_move = np.cosh(growth_move)
    heights = np.arange(-steps, steps + 1)[:, None]
    growths = deposit_growth(future) * np.exp(heights * growth_move)
    barrier, scale = deposit_growth(strike), sign * 100 / TENOR
    values = np.stack([np.maximum(scale * (barrier - growths[::2] / mean_move**steps), 0)] * 2)
    for step in reversed(range(steps)):
        nodes = slice(steps - step, steps + step + 1, 2)
        discount = discounts[step] / 2 * np.exp(-heights[nodes] * discount_moves[step])
        values = discount * (values[:, 1:] + values[:, :-1])
        np.maximum(values[1], scale * (barrier - growths[nodes] / mean_move**step), out=values[1])
    return values[:, 0]
