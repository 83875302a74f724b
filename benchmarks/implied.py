"""A million Black-76 implied volatilities, against lbriv and QuantLib."""

import numpy as np

from benchmarks.common import Line, timed
from helpers.options import black_price, implied_vol
from helpers.options.black import Array

COUNT = 1_000_000
ACCURACY = 1e-10
RATE = 0.02


def measure() -> list[Line]:
    """Time calls and puts of a week to two years, at 5% to 100%, struck within three deviations of the forward."""
    import lbriv
    import QuantLib

    rng = np.random.default_rng(0)
    forward, years, truth = rng.uniform([[50], [7 / 365], [0.05]], [[150], [2], [1]], (3, COUNT))
    strike = forward * np.exp(rng.uniform(-3, 3, COUNT) * truth * np.sqrt(years))
    is_call = np.arange(COUNT) < COUNT // 2
    price = black_price(forward, strike, years, RATE, truth, is_call)

    # The peers get their inputs in the form that they are fastest on, prepared off the clock.
    unit_price, unit_strike = price * np.exp(RATE * years) / forward, strike / forward
    halves = {1: slice(COUNT // 2), -1: slice(COUNT // 2, None)}
    kinds = np.where(is_call, QuantLib.Option.Call, QuantLib.Option.Put)
    rows = list(zip(kinds.tolist(), unit_strike.tolist(), unit_price.tolist(), strict=True))

    def by_lbriv() -> Array:
        solve = lbriv.vectorized_implied_vol_strikes
        return np.concatenate([solve(unit_price[half], 1.0, unit_strike[half], sign) for sign, half in halves.items()])

    def by_quantlib() -> Array:
        solve, no_guess = QuantLib.blackFormulaImpliedStdDev, QuantLib.nullDouble()
        return np.array([solve(kind, k, 1.0, p, 1.0, 0.0, no_guess, ACCURACY / 10) for kind, k, p in rows])

    seconds, ours = timed(lambda: implied_vol(price, forward, strike, years, RATE, is_call), repeats=5)
    error = np.abs(ours - truth).max()
    lines = []
    for peer, work, repeats in (("lbriv", by_lbriv, 5), ("QuantLib", by_quantlib, 1)):
        peer_seconds, deviations = timed(work, repeats)
        apart = np.abs(ours - deviations / np.sqrt(years)).max()
        check = f"largest error {error:.0e}; largest difference from the peer {apart:.0e}"
        agrees = bool(error <= ACCURACY and apart <= ACCURACY)
        lines.append(Line(f"{COUNT:,} implied volatilities", seconds, peer, peer_seconds, 0.5, check, agrees))
    return lines
