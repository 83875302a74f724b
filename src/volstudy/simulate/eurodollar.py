"""An invented market in Eurodollar futures options, in which the right answers are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.tseries.holiday import USFederalHolidayCalendar
from scipy.signal import lfilter

from helpers.inference.breaks import chow_paths, sup_wald_critical
from helpers.options.hjm import TICK, deposit_growth
from helpers.options.hjm_lattice import american_price

MONTHS = pd.date_range("2003-01-01", "2008-07-01", freq="MS", name="date")
BREAK = pd.Timestamp("2007-08-01")
RATIOS = (0.5, 0.9)  # realized over implied volatility, before the break and after it
LEVELS = (0.0035, 0.007)  # the at-the-money volatility's centre, likewise
SPREAD, PERSISTENCE = 0.35, 0.985  # of its logarithm, from day to day
SURPRISE = 0.3  # the deviation of a month's log volatility from what the options foresaw
TERM_SLOPE = 0.3
STRESS_CHANCE = 0.15
STRIKE_STEP = 0.125


@dataclass(frozen=True)
class EurodollarMarket:
    """A `panel` of settlement prices, the three-month `bills` rate by date, and the `truth` behind both.

    `truth` has, for each date, the exact 30-day volatilities that the options were priced from (`hjm` at the money,
    and `model_free`), the `actual` volatility of that day's move in rates, and the `ratio` in force.
    """

    panel: pd.DataFrame
    bills: pd.Series
    truth: pd.DataFrame


def simulate_eurodollar(seed: int, start: str = "2002-12-02", end: str = "2008-08-01") -> EurodollarMarket:
    """Three quarterly contracts a day, with American options on 25 strikes, rounded to the tick.

    The default dates give the 67 whole months from January 2003 to July 2008.

    Options are a mixture of a calm and a stressed Ho-Lee price, which gives a smile without arbitrage. The
    at-the-money volatility wanders about 0.35% a year, and about twice that from 1 August 2007. The stressed
    volatility wanders on its own and forecasts nothing. Both rise with time to expiry, by the fraction `TERM_SLOPE`
    a year. An option worth less than half a tick has no price.

    One shock a day moves every future. Its volatility over a month is the at-the-money volatility of the month's
    first day, times a lognormal surprise, times `RATIOS[0]` before the break and `RATIOS[1]` from then on. So the true
    regression of log realized on log HJM volatility has a slope of one, and an intercept that breaks.
    """
    rng = np.random.default_rng(seed)
    dates = pd.date_range(start, end, name="date")
    dates = dates[(dates.day_of_week < 5) & ~dates.isin(USFederalHolidayCalendar().holidays(start, end))]
    after = dates >= BREAK
    at_the_money = np.where(after, LEVELS[1], LEVELS[0]) * np.exp(SPREAD * _wander(rng, len(dates), PERSISTENCE))
    multiple = 1 + 2 * np.exp(0.5 * _wander(rng, len(dates), 0.95))
    calm = at_the_money / (1 + STRESS_CHANCE * (multiple - 1))
    ratio = np.where(after, RATIOS[1], RATIOS[0])

    first_days = ~dates.to_period("M").duplicated()
    monthly = (ratio * at_the_money)[first_days] * np.exp(SURPRISE * rng.standard_normal(first_days.sum()))
    # The move on a month's first day still belongs to the month before.
    actual = monthly[np.maximum(first_days.cumsum() - first_days - 1, 0)]
    level = np.cumsum(actual / np.sqrt(252) * rng.standard_normal(len(dates)))
    bills = pd.Series(_expected_rate(dates) + level - 0.003, dates, name="rate")

    model_free = calm * np.sqrt(1 + STRESS_CHANCE * (multiple**2 - 1))
    truth = pd.DataFrame({"hjm": at_the_money, "model_free": model_free, "actual": actual, "ratio": ratio}, dates)
    # A normal volatility of the rate becomes a volatility of the price through the price's own level.
    price = 100 * (1 - _expected_rate(dates + pd.Timedelta(days=30)) - level)
    truth["model_free"] *= 100 * deposit_growth(price) / price
    return EurodollarMarket(_panel(bills, level, calm, calm * multiple), bills, truth)


def recovery_trials(markets: int, trim: float, seed: int, ratios: tuple[float, float] = RATIOS) -> pd.DataFrame:
    """What the regression of log realized on log HJM volatility makes of many markets like `simulate_eurodollar`'s.

    Only the 67 `MONTHS` are drawn, each of 21 days, and HJM volatility is measured without error. Five markets at a
    time share its path. Equal `ratios` mean no break.

    One row a market: whether supF `rejects` at 5%, how many months `late` its peak is, and the slope over `all` months
    and `before` and `after` the true break, each with White's standard error as all_se and so on.
    """
    if markets < 1:
        raise ValueError(f"markets must be at least 1, not {markets}")
    rng, after = np.random.default_rng(seed), MONTHS >= BREAK
    n, blocks = len(after), []
    for first in range(0, markets, 5):
        shape = (min(5, markets - first), n)
        x = np.log(np.where(after, LEVELS[1], LEVELS[0])) + SPREAD * _wander(rng, n, PERSISTENCE**21)
        noise = SURPRISE * rng.standard_normal(shape) + np.log(rng.chisquare(21, shape) / 21) / 2
        y = np.log(np.where(after, ratios[1], ratios[0])) + x + noise
        paths = chow_paths(y, np.column_stack([np.ones(n), x]), trim)
        positions, statistics = paths.columns.to_numpy(), paths.to_numpy()
        block = {"sup": statistics.max(axis=1), "late": positions[statistics.argmax(axis=1)] - (~after).sum()}
        for name, part in ("all", np.full(n, True)), ("before", ~after), ("after", after):
            block[name], block[f"{name}_se"] = _slopes(y[:, part], x[part])
        blocks.append(block)
    trials = pd.DataFrame({name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]})
    critical = sup_wald_critical(2, positions[0] / n)
    return trials.drop(columns="sup").assign(rejects=trials["sup"] > critical)


def _slopes(samples: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's least-squares slope on `x` and White's standard error, at a hundredth of the cost of `regress`."""
    dx, dy = x - x.mean(), samples - samples.mean(axis=1, keepdims=True)
    slopes = dy @ dx / (dx @ dx)
    return slopes, np.linalg.norm(dx * (dy - np.outer(slopes, dx)), axis=1) / (dx @ dx)


def _wander(rng: np.random.Generator, days: int, persistence: float) -> np.ndarray:
    """A stationary first-order autoregression with unit variance."""
    shocks = rng.standard_normal(days)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks)


def _expected_rate(dates: pd.DatetimeIndex) -> np.ndarray:
    """The path of rates that the market foresees: a cycle from 1.5% in mid-2003 to 5% in late 2006 and down again."""
    years = (dates - pd.Timestamp("2003-07-01")).days.to_numpy() / 365
    return 0.0325 - 0.0175 * np.cos(2 * np.pi * years / 6.5)


def _panel(bills: pd.Series, level: np.ndarray, calm: np.ndarray, stressed: np.ndarray) -> pd.DataFrame:
    dates = bills.index
    wednesdays = pd.date_range(dates[0], dates[-1] + pd.DateOffset(years=1), freq="WOM-3WED")
    listed = wednesdays[wednesdays.month % 3 == 0] - pd.Timedelta(days=2)
    day, contract, offset = np.mgrid[: len(dates), :3, -12:13].reshape(3, -1)
    expiry = listed[listed.searchsorted(dates, side="right")[day] + contract]
    years = (expiry - dates[day]).days.to_numpy() / 365
    future = _to_tick(100 * (1 - _expected_rate(expiry) - level[day]))
    strike = STRIKE_STEP * (np.round(future / STRIKE_STEP) + offset)

    term = 1 + TERM_SLOPE * (years - 30 / 365)
    option, sides = (future, strike, years, bills.to_numpy()[day]), [[True], [False]]
    # The lattice supplies only the early-exercise premium, for which a few steps do once prices are rounded.
    prices = sum(
        chance * american_price(*option, vol[day] * term, sides, steps=8)
        for chance, vol in [(1 - STRESS_CHANCE, calm), (STRESS_CHANCE, stressed)]
    )
    call, put = np.where(np.greater(prices, TICK / 2), _to_tick(np.asarray(prices)), np.nan)
    columns = {"strike": strike, "forward": future, "call_settlement": call, "put_settlement": put}
    return pd.DataFrame({"date": dates[day], "expiry": expiry} | columns)


def _to_tick(price: np.ndarray) -> np.ndarray:
    return np.round(np.round(price / TICK) * TICK, 4)
