"""A market looked over in seconds: what cannot be right, and what each notebook will be able to do with the rest."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from volstudy.data.calendar import days_per_year
from volstudy.data.cleaning import clean_prices
from volstudy.data.market import Market
from volstudy.data.realized import supplied_measures
from volstudy.data.sources import read_market
from volstudy.data.windows import FEWEST_DAYS, FEWEST_TESTED
from volstudy.errors import StudyError

FEWEST_PRICES = 60
SPLITS = np.log([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100, 1000])
WIDEST_BASIS = 0.1  # interest and dividends do not part an index from its nearest forward by this share


def check_prices(close: pd.Series, real_moves: Collection[date] = ()) -> None:
    """Refuse closing prices that are too few or not daily, or that hold a misprint or a split.

    A move is doubted if it is twelve times the usual one, and is undone at once or has the size of a split. A crash
    is neither. `real_moves` lists the dates of doubted moves that did happen.
    """
    if len(close) < FEWEST_PRICES:
        raise StudyError(
            f"The market has {len(close)} days of prices, and the study needs {FEWEST_PRICES}. Supply more."
        )
    if (spacing := close.index.to_series().diff().dt.days.median()) > 2:
        raise StudyError(f"The prices are typically {spacing:.0f} days apart, and the study needs daily ones.")
    move = np.log(close).diff()
    is_huge = move.abs() > max(12 * move.abs().mean(), np.log(1.45))
    undone = is_huge & ((move + move.shift(-1)).abs() < 0.2 * move.abs())
    # After a split the market is as calm as before, and after a crash it is not.
    is_calm = move.abs()[::-1].rolling(5, 0).mean()[::-1].shift(-1).fillna(0) < 3 * move.abs().mean()
    like_split = np.abs(move.abs().to_numpy()[:, None] - SPLITS).min(axis=1) < 0.03 + 3 * move.abs().median()
    split = is_huge & ((like_split & is_calm) | (move.abs() > np.log(5))) & ~undone.shift(fill_value=False)
    for day in move.index[(undone | split) & ~move.index.isin(pd.DatetimeIndex(list(real_moves)))][:1]:
        cause = (
            f"and back the next day, like a misprint. Under [read.prices], set skip_dates = [{day:%Y-%m-%d}]"
            if undone[day]
            else 'like a split. For adjusted prices, under [read.prices] set columns = { close = "Adj Close" }'
        )
        raise StudyError(
            f"On {day:%Y-%m-%d} the price goes from {close.shift()[day]:g} to {close[day]:g}, {cause}. "
            f"If the move is real, put real_moves = [{day:%Y-%m-%d}] at the top of the market file."
        )


def scale_warning(options: pd.DataFrame, close: pd.Series) -> str:
    """Say so if the prices are not on the scale of the strikes at which calls and puts cost the same."""
    price = options.settlement.fillna((options.bid + options.ask) / 2).fillna(options.close)
    sampled = options.assign(price=price)[options.date.isin(options.date.drop_duplicates()[::20])]
    keys = ["date", "contract", "expiry"]
    sides = (
        sampled.groupby([*keys, "strike", "right"], observed=True, dropna=False)
        .price.first()
        .unstack()
        .reindex(columns=["call", "put"])
    )
    pairs = (
        (sides["call"] - sides["put"])
        .dropna()
        .rename("gap")
        .reset_index()
        .sort_values("gap", key=abs)
        .drop_duplicates(keys)
    )
    ratios = (close.reindex(pairs.date).to_numpy() / (pairs.strike + pairs.gap)).groupby(pairs.date).median().dropna()
    if ratios.empty or (off := (ratios - 1).abs() > WIDEST_BASIS).mean() < 0.1:
        return ""
    return (
        f"The prices are typically {ratios[off].median():.2f} times the forward that the options imply, on "
        f"{off.mean():.0%} of the days sampled. They may be adjusted for dividends or splits, or the strikes may need "
        "strike_scale. Payoffs at expiry will be wrong until both are on one scale."
    )


def screen(market: Market) -> list[str]:
    """Check a market's files, and return what each notebook will be able to do, in lines for the reader."""
    prices = clean_prices(read_market(market, "prices").table).table
    check_prices(prices.close, market.real_moves)
    if "realized" in market.files:
        supplied_measures(read_market(market, "realized").table, prices.ret.dropna(), 1)
    days, options = prices.index, None if market.modelled else read_market(market, "options").table
    vix = days.isin(read_market(market, "vix").table.date).sum()
    chains = vix if options is None else days.isin(options.date).sum()
    is_long, is_implied = len(days) >= FEWEST_DAYS, max(chains, vix) >= FEWEST_TESTED
    theory = "theory and simulations only"
    tested = (
        ("everything" if is_implied else "all but implied volatility")
        if is_long
        else f"no test of forecasts, which needs {FEWEST_DAYS} days"
    )
    return [
        f"{market.name}: {len(days):,} days of prices ({days_per_year(days, market.days_per_year):g} a year), "
        f"{chains:,} of options, {vix:,} of a volatility index.",
        f"  02: {'everything' if chains >= 30 else 'the smile, but no history' if chains else theory}.",
        f"  03 to 05, 07 and the theses: {tested}.",
        f"  06: {'everything' if is_long and chains >= 40 else theory}.",
        *filter(None, [scale_warning(options, prices.close) if chains and options is not None else ""]),
    ]
