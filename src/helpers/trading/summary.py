"""Tables that sum up strategies: the theses' own, and a trader's account."""

from collections.abc import Mapping

import pandas as pd

from helpers.checks import as_series
from helpers.trading.ledger import Ledger
from helpers.trading.returns import performance, straddle_returns
from helpers.trading.signals import TRADING_DAYS, model_price, trade_signal


def strategy_table(
    straddles: pd.DataFrame,
    forecasts: Mapping[str, pd.DataFrame],
    close: pd.Series,
    band: float = 0.0,
    tax: float | pd.Series = 0.0,
    spliced: bool = False,
) -> pd.DataFrame:
    """The theses' strategies side by side (Chen 2005, tables 6 to 8; Tseng 2005, tables 4-4 to 4-7).

    There is a row for each of `forecasts`, then "long" for always buying and "index" for holding the underlying, whose
    closing prices are `close`. `price` is the mean model price, and the market's in the row "long". `gross_mean` and
    `gross_sharpe` are before tax; the columns of `performance` are after it. The index is never taxed.
    """
    prices = pd.DataFrame({name: model_price(straddles, forecast, "calendar") for name, forecast in forecasts.items()})
    signals = prices.apply(trade_signal, args=(straddles["entry"], band)).assign(long=1.0)
    index = as_series(close, "close").pct_change().shift(-1).reindex(straddles.index)

    def statistics(charge: float | pd.Series) -> pd.DataFrame:
        returns = {name: straddle_returns(straddles, signals[name], charge, spliced) for name in signals}
        return performance(pd.DataFrame(returns | {"index": index}), straddles["rate"].mean())

    gross = statistics(0.0)[["mean", "sharpe"]].add_prefix("gross_")
    counts = {"price": prices.assign(long=straddles["entry"]).mean()}
    counts |= {"buys": (signals == 1).sum(), "sells": (signals == -1).sum()}
    return pd.DataFrame(counts).reindex([*signals, "index"]).join([gross, statistics(tax)])


def drawdown(profit: pd.Series) -> pd.Series:
    """How far the running total of `profit` is below its highest value so far, the starting zero included."""
    equity = as_series(profit, "profit").cumsum()
    return equity - equity.cummax().clip(lower=0)


def account_summary(ledger: Ledger, margin: float) -> pd.Series:
    """A ledger's totals in points, its deepest drawdown, and its return on capital.

    Capital is `margin` times each day's forward. `annual` is the mean daily profit over capital times 252, counting
    days without a position, and `worst_day` is the lowest daily profit over capital. Capital earns no interest.
    """
    if not 0 < margin <= 1:
        raise ValueError(f"margin must be a share of the index's value, above 0 and at most 1; got {margin}")
    daily = ledger.daily
    on_capital = (daily["profit"] / (margin * daily["forward"])).fillna(0)
    return pd.Series(
        {
            "trades": len(ledger.trades),
            "before_costs": daily[["gross", "interest"]].to_numpy().sum(),
            "costs": daily[["spread", "tax", "commission"]].to_numpy().sum(),
            "profit": daily["profit"].sum(),
            "drawdown": drawdown(daily["profit"]).min(),
            "annual": on_capital.mean() * TRADING_DAYS,
            "worst_day": on_capital.min(),
        }
    )
