"""The same strategy under every combination of reasonable choices."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from helpers.trading.ledger import Book, Costs
from helpers.trading.quotes import select_straddles
from helpers.trading.returns import straddle_returns
from helpers.trading.signals import DAY_COUNTS, model_price, trade_signal
from helpers.units import TRADING_DAYS

_COLUMNS = ["price", "roll", "model", "day_count", "band", "costs", "restrike", "spliced", "mean", "t"]


def specification_curve(
    quotes: Mapping[str, pd.DataFrame],
    forecasts: Mapping[str, pd.DataFrame],
    costs: Mapping[str, Costs],
    rolls: Sequence[int],
    bands: Sequence[float],
    days_per_year: float = TRADING_DAYS,
) -> pd.DataFrame:
    """Mean daily return and its plain t-value for every price, roll day, model, day count, band and level of costs.

    `quotes` maps the name of a price to its `straddle_quotes`, cut to the sample; `forecasts` maps a model to the
    forecast that `model_price` takes. Returns come from a `Book`, with and without `restrike`. Each signal also has one
    row with `spliced` true: the published calculation, before costs. After Simonsohn, Simmons and Nelson (2020).

    Parameters
    ----------
    quotes, forecasts, costs
        Each maps a name to one choice.
    rolls
        Trading days.
    bands
        In the units of the price.
    days_per_year
        The market's trading days in a year.

    References
    ----------
    Simonsohn, Simmons and Nelson (2020). Taught in notebook 06.

    Examples
    --------
    >>> from volstudy.simulate.trading import lognormal_chains
    >>> from helpers.trading import select_straddles, straddle_quotes
    >>> straddles = select_straddles(quotes := straddle_quotes(lognormal_chains(60)))
    >>> from helpers.trading import Costs
    >>> forecasts = {"truth": pd.DataFrame({1: 0.2}, straddles.index)}
    >>> int(specification_curve({"close": quotes}, forecasts, {"none": Costs()}, [3], [0]).spliced.sum())
    3
    """
    tasks = (
        delayed(_results)(price, quotes[price], roll, forecasts, costs, bands, days_per_year)
        for price, roll in product(quotes, rolls)
    )
    # Starting local processes takes longer than this work. A backend that the caller names still gets it.
    return pd.DataFrame([row for rows in Parallel(prefer="threads")(tasks) for row in rows], columns=_COLUMNS)


def _results(
    price: str,
    quotes: pd.DataFrame,
    roll: int,
    forecasts: Mapping[str, pd.DataFrame],
    costs: Mapping[str, Costs],
    bands: Sequence[float],
    days_per_year: float,
) -> list[tuple]:
    straddles = select_straddles(quotes, roll)
    book = Book(quotes, straddles, days_per_year)
    signals: dict[tuple[str, str, float], pd.Series] = {}
    for model, day_count in product(forecasts, DAY_COUNTS):
        value = model_price(straddles, forecasts[model], day_count, days_per_year)
        signals |= {(model, day_count, band): trade_signal(value, straddles["entry"], band) for band in bands}
    rows = []
    for choices, signal in signals.items():
        published = straddle_returns(straddles, signal, 0.0, True, days_per_year).to_numpy()
        rows.append((price, roll, *choices, "none", True, True, *_mean_and_t(published)))
    together = pd.DataFrame(signals)
    for name, restrike in product(costs, (True, False)):
        held = zip(signals, book.returns(together, costs[name], restrike).to_numpy().T, strict=True)
        rows += [(price, roll, *choices, name, restrike, False, *_mean_and_t(values)) for choices, values in held]
    return rows


def _mean_and_t(values: np.ndarray) -> tuple[float, float]:
    if len(values) < 2 or not values.any():
        return np.nan, np.nan
    return values.mean(), values.mean() / values.std(ddof=1) * np.sqrt(len(values))
