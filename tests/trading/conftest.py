import numpy as np
import pandas as pd
import pytest

from volstudy.simulate.trading import lognormal_chains

DAYS = pd.bdate_range("2021-03-08", periods=8)
MARCH, APRIL = DAYS[6], pd.Timestamp("2021-04-21")


@pytest.fixture
def chains():
    """Eight invented days. Each leg is its payoff plus a time value, and is quoted one point either side of its price.

    The forward is 1000, 1010, 1020, 1080, 1090, 1100, 1130, 1130. March's legs have a time value of 30, 25, ... 5, 0,
    and March ends on the seventh day. April's have 100, 99, ...
    """
    rows = []
    for day, (date, forward) in enumerate(zip(DAYS, [1000, 1010, 1020, 1080, 1090, 1100, 1130, 1130], strict=True)):
        for expiry, left, time_value in ((MARCH, 6 - day, 30 - 5 * day), (APRIL, 32 - day, 100 - day)):
            for strike in (900.0, 1000.0, 1100.0, 1200.0) if left >= 0 else ():
                row = {"date": date, "expiry": expiry, "strike": strike, "years": (expiry - date).days / 365}
                row |= {"days_left": left, "rate": 0.0, "forward": float(forward), "forward_close": float(forward)}
                for side, payoff in (("call", forward - strike), ("put", strike - forward)):
                    price = max(payoff, 0.0) + time_value
                    row |= {f"{side}_settlement": price, f"{side}_close": price, f"{side}_volume": 10.0}
                    row |= {f"{side}_bid": price - 1 if price > 1 else np.nan, f"{side}_ask": price + 1}
                rows.append(row)
    return pd.DataFrame(rows)


@pytest.fixture
def at():
    """A mask for one straddle of the invented chain, by day number."""
    return lambda table, day, strike, expiry=MARCH: (
        (table.date == DAYS[day]) & (table.strike == strike) & (table.expiry == expiry)
    )


@pytest.fixture(scope="session")
def rough_chains():
    """A simulated year and a half with spreads, interest, and quotes, closes and whole rows missing at random."""
    rng = np.random.default_rng(3)
    table = lognormal_chains(380, seed=3).assign(rate=0.02)
    for side in ("call", "put"):
        table[f"{side}_bid"] *= np.where(rng.random(len(table)) < 0.08, np.nan, 0.99)
        table[f"{side}_ask"] *= rng.uniform(1.0, 1.13, len(table))
        table[f"{side}_close"] *= np.where(rng.random(len(table)) < 0.1, np.nan, rng.uniform(0.99, 1.01, len(table)))
    return table[rng.random(len(table)) > 0.03].reset_index(drop=True)
