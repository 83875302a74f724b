"""From option chains to straddles: their daily prices, whether they could be traded, and which one to trade."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.options import at_the_money

STATUSES = ("good", "locked", "missing", "stale", "wide")
_CONTRACT = ["expiry", "strike"]
_FORWARDS = {"settlement": "forward", "close": "forward_close"}
# A limit price is rounded to a tick, so a locked market stops just short of the stated limit.
_NEAR_LIMIT = 0.995


def straddle_quotes(
    chains: pd.DataFrame, price: str = "settlement", price_limit: ArrayLike = np.inf, max_spread: float = 0.1
) -> pd.DataFrame:
    """One row per straddle and trading day, from the day it is first priced to its expiry, in index points.

    `price` is "settlement" or "close". A leg without a close takes that day's settlement price, and `traded` is then
    false. A straddle without any price keeps its last one, and `carried` is then true; on its last day it takes its
    payoff instead. `price_limit` is the underlying's daily limit as a fraction: one number, or one per row of `chains`.

    `status` says whether the day's `bid` and `ask` can be dealt at, from that day's and earlier data alone. It is the
    first that applies of "locked" (the forward closed at its limit), "missing" (a leg lacks a bid or an ask, or they
    are crossed), "stale" (a leg had no volume), "wide" (ask less bid exceeds `max_spread` of their mean) and "good".

    Rows are sorted by expiry, strike and date, so a straddle's next trading day is the next row.
    """
    if price not in _FORWARDS:
        raise ValueError(f"price must be 'settlement' or 'close', not {price!r}")
    call, put = (chains[f"{side}_{price}"].fillna(chains[f"{side}_settlement"]) for side in ("call", "put"))
    bid, ask = chains["call_bid"] + chains["put_bid"], chains["call_ask"] + chains["put_ask"]
    faults = [
        _forward_move(chains).abs() >= _NEAR_LIMIT * np.asarray(price_limit),
        ~((chains["call_ask"] >= chains["call_bid"]) & (chains["put_ask"] >= chains["put_bid"])),
        (chains["call_volume"] == 0) | (chains["put_volume"] == 0),
        ask - bid > max_spread * (ask + bid) / 2,
    ]
    quotes = chains[["date", *_CONTRACT, "years", "days_left", "rate"]].assign(
        forward=chains[_FORWARDS[price]],
        call=call,
        put=put,
        price=call + put,
        bid=bid,
        ask=ask,
        traded=chains["call_close"].notna() & chains["put_close"].notna(),
        status=pd.Categorical.from_codes(np.select(faults, [1, 2, 3, 4], 0), STATUSES),
    )
    return _carry(quotes[quotes["price"] > 0].sort_values([*_CONTRACT, "date"]), chains, _FORWARDS[price])


def _forward_move(chains: pd.DataFrame) -> pd.Series:
    """Each row's closing forward against the previous settlement of the same expiry, from which limits are set."""
    settled = chains.groupby(["expiry", "date"])["forward"].first()
    before = settled.groupby("expiry").shift().rename("before")
    return chains["forward_close"] / chains[["expiry", "date"]].join(before, on=["expiry", "date"])["before"] - 1


def _carry(quotes: pd.DataFrame, chains: pd.DataFrame, forward: str) -> pd.DataFrame:
    """Repeat a straddle's last row over the days that lack one, so that no position vanishes with its price."""
    dates = np.sort(chains["date"].unique())
    day = np.searchsorted(dates, quotes["date"].to_numpy())
    end = np.searchsorted(dates, quotes["expiry"].to_numpy(), side="right")
    copies = np.maximum(np.where(continues(quotes), np.roll(day, -1), end) - day, 1)
    source = np.repeat(np.arange(len(quotes)), copies)
    age = np.arange(len(source)) - np.repeat(np.cumsum(copies) - copies, copies)

    full = quotes.iloc[source].reset_index(drop=True)
    full = full.assign(date=dates[day[source] + age], days_left=full["days_left"] - age, carried=age > 0)
    full["years"] = (full["expiry"] - full["date"]).dt.days / 365
    current = chains.groupby(["expiry", "date"])[forward].first().rename("current")
    full["forward"] = full.join(current, on=["expiry", "date"])["current"].fillna(full["forward"])
    full.loc[full["carried"], ["call", "put", "bid", "ask", "traded", "status"]] = [*[np.nan] * 4, False, "missing"]
    payoff = (full["forward"] - full["strike"]).abs()
    full["price"] = full["price"].mask(full["carried"] & (full["date"] == full["expiry"]), payoff)
    return full


def continues(quotes: pd.DataFrame) -> np.ndarray:
    """Whether the next row is the same straddle."""
    return (quotes[_CONTRACT] == quotes[_CONTRACT].shift(-1)).all(axis=1).to_numpy()


def select_straddles(quotes: pd.DataFrame, roll: int = 3) -> pd.DataFrame:
    """Each day's near-month, at-the-money straddle, indexed by date (Chen 2005, 3.1; Tseng 2005, 3.1.2).

    The near month is the first expiry with at least `roll` trading days left. At the money is the priced strike nearest
    to the forward (the lower of two), if it lies within half a step of that day's strike grid: 50 points where strikes
    are 100 apart. A day without one is left out, as is the last day of the data.

    `entry` is the straddle's price on the day and `exit` the price of the same contract on the next trading day.
    """
    if roll < 1:
        raise ValueError(f"roll must be at least 1, so that the straddle lives until it is sold; got {roll}")
    rows = quotes.assign(
        entry=quotes["price"].mask(quotes["carried"]), exit=quotes["price"].shift(-1).where(continues(quotes))
    )
    chosen = at_the_money(rows, roll, require=["entry"])
    # Inside the grid the nearest strike is always within half a step. Only a forward beyond its ends can be too far.
    grids = rows.dropna(subset="entry").groupby(["date", "expiry"])["strike"].agg(["min", "max", "count"])
    grid = chosen[["expiry"]].join(grids, on=["date", "expiry"])
    reach = ((grid["max"] - grid["min"]) / (grid["count"] - 1) / 2).fillna(0)
    chosen = chosen[chosen["forward"].between(grid["min"] - reach, grid["max"] + reach) & chosen["exit"].notna()]
    first = [*_CONTRACT, "entry", "exit"]
    return chosen[first + [name for name in chosen if name not in [*first, "price", "carried"]]]
