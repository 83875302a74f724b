"""Clean quotes arranged for analysis: the rolled futures series, and option chains with their forwards."""

import numpy as np
import pandas as pd

from helpers.data.calendar import days_left
from helpers.errors import StudyError

FIELDS = ["settlement", "close", "bid", "ask", "volume"]


def _refuse_repeats(quotes: pd.DataFrame, key: list[str], kind: str) -> None:
    repeated = quotes[quotes.duplicated(key, keep=False)]
    if len(repeated):
        first = repeated.iloc[0]
        raise StudyError(
            f"Two {kind} rows share a contract on {first.date:%Y-%m-%d} (expiry {first.expiry:%Y-%m-%d}; products "
            f"{', '.join(map(str, repeated['product'].unique()[:5]))}). Choose one with `product` under [read.{kind}]."
        )


def _with_day_before(futures: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Add each contract's own `settlement_before` and `close_before`, from the previous trading day."""
    _refuse_repeats(futures, ["date", "expiry"], "futures")
    table = futures.assign(settlement=futures.settlement.fillna(futures.close), day=days.searchsorted(futures.date))
    before = table[["day", "expiry", "settlement", "close"]].assign(day=table.day + 1)
    return table.merge(before, on=["day", "expiry"], how="left", suffixes=("", "_before"))


def near_month(futures: pd.DataFrame, days: pd.DatetimeIndex, roll_days: int = 3) -> pd.DataFrame:
    """Return, by date, the nearest future with at least `roll_days` trading days left.

    `ret` is its log return from its own settlement price on the previous trading day. `spliced_ret` divides by the
    series' previous price, whichever contract that was.
    """
    table = _with_day_before(futures, days)
    table = table[days_left(table.date, table.expiry, days) >= roll_days]
    near = table.sort_values(["date", "expiry"]).drop_duplicates("date").set_index("date")
    return near[["contract", "expiry", "open", "high", "low", "close", "settlement"]].assign(
        contract=near.contract.astype("str"),
        ret=np.log(near.settlement / near.settlement_before),
        spliced_ret=np.log(near.settlement).diff(),
    )


def futures_behind(bars: pd.DataFrame, futures: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Return, by date, the future whose open and close are nearest to those of the day's bars.

    `same` says whether both are equal, and `night` is that contract's log return from its own previous close.
    """
    ends = bars.groupby("date").agg(first=("open", "first"), last=("close", "last"))
    table = _with_day_before(futures, days).join(ends, on="date")
    table["gap"] = (table.open - table["first"]).abs() + (table.close - table["last"]).abs()
    best = table.dropna(subset="gap").sort_values(["date", "gap", "expiry"]).drop_duplicates("date").set_index("date")
    night = np.log(best.open / best.close_before.fillna(best.settlement_before))
    return best[["open", "high", "low", "close"]].assign(same=best.gap < 1e-9 * best.close, night=night)


def option_chains(options: pd.DataFrame, futures: pd.DataFrame, rates: pd.Series, closes: pd.Series) -> pd.DataFrame:
    """Return one row for each date, expiry and strike, with the call and the put side by side.

    `settlement` falls back to the mid quote, and then to the close. `forward` is the settlement price of the future
    with the same expiry. Without one it comes from put-call parity, as the median over the three strikes at which call
    and put are closest in price; and without any such pair, from the index's close carried at the interest rate.
    """
    key = ["date", "expiry", "strike"]
    _refuse_repeats(options, [*key, "right"], "options")
    mid = (options.bid.fillna(0) + options.ask) / 2
    quotes = options.assign(settlement=options.settlement.fillna(mid).fillna(options.close))
    calls, puts = (
        quotes.loc[quotes.right == side, key + FIELDS].rename(columns={name: f"{side}_{name}" for name in FIELDS})
        for side in ("call", "put")
    )
    chains = calls.merge(puts, on=key, how="outer", sort=True)
    chains.insert(3, "years", (chains.expiry - chains.date).dt.days / 365)
    chains.insert(4, "days_left", days_left(chains.date, chains.expiry, pd.DatetimeIndex(closes.index)))
    chains.insert(5, "rate", rates.reindex(chains.date).to_numpy())

    growth, gap = np.exp(chains.rate * chains.years), chains.call_settlement - chains.put_settlement
    pairs = chains[key[:2]].assign(parity=chains.strike + growth * gap, gap=gap.abs()).dropna()
    parity = pairs.sort_values("gap", kind="stable").groupby(key[:2]).head(3).groupby(key[:2]).parity.median()
    future = futures.set_index(key[:2])[["settlement", "close"]]
    found = chains[key[:2]].join(future, on=key[:2]).join(parity, on=key[:2])
    carried = growth * closes.reindex(chains.date).to_numpy()
    chains.insert(6, "forward", found.settlement.fillna(found.parity).fillna(carried))
    chains.insert(7, "forward_close", found.close.fillna(chains.forward))
    return chains
