"""An option chain with a skew, whose model-free variance is known exactly.

The market has two futures: a calm one, and an unlikely slump with a lower mean and a higher volatility. The price at
expiry is lognormal in each, so an option is worth the probability-weighted mean of two Black prices.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.options import black_price

YEARS = 30 / 365
CHANCE = np.array([0.9, 0.1])
GROWTH = np.array([1.01, 0.91])  # the mean price at expiry over the forward; weighted by CHANCE, it is one
VOL = np.array([0.18, 0.40])
TICK = 0.01


def two_state_chain(strikes: ArrayLike, forward: float = 100.0, rate: float = 0.0) -> pd.DataFrame:
    """Return 30-day options: exact prices as `settlement`, between a bid and an ask that are rounded to a cent."""
    chain = pd.DataFrame({"strike": np.asarray(strikes, dtype=float)})
    for side in ("call", "put"):
        price = black_price(forward * GROWTH, chain[["strike"]].to_numpy(), YEARS, rate, VOL, side == "call") @ CHANCE
        half_spread = np.minimum(0.02 * price, 10 * TICK)
        chain[f"{side}_settlement"] = price
        chain[f"{side}_bid"] = np.floor((price - half_spread) / TICK) * TICK
        chain[f"{side}_ask"] = np.ceil((price + half_spread) / TICK) * TICK
    return chain


def two_state_vol() -> float:
    """Return the true model-free volatility of `two_state_chain`: the root of -2 E[ln(F_T / F)] / T."""
    return float(np.sqrt(CHANCE @ (VOL**2 - 2 * np.log(GROWTH) / YEARS)))
