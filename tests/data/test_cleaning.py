import numpy as np
import pandas as pd
import pytest

from helpers.volatility.realized import forward_vol, realized_measures
from volstudy.data.calendar import days_left, taifex_calendar
from volstudy.data.cleaning import clean_bars, clean_prices, clean_quotes, daily_rates
from volstudy.data.contracts import futures_behind, near_month, option_chains
from volstudy.data.reader import empty_table
from volstudy.errors import StudyError

DAYS = pd.bdate_range("2008-10-01", "2009-01-30").as_unit("us")


def table(kind, **columns):
    given = pd.DataFrame(columns)
    for name in given.columns.intersection(["date", "expiry", "time"]):
        given[name] = pd.to_datetime(given[name]).dt.as_unit("us")
    return empty_table(kind).reindex(given.index).assign(session="day").assign(**given)


def test_a_holiday_moves_the_expiry_and_settlement_changes_after_november_2008():
    calendar = taifex_calendar(["200810", "200811", "200812"], DAYS.drop(pd.Timestamp("2008-10-15")))
    assert list(calendar.expiry.astype(str)) == ["2008-10-16", "2008-11-19", "2008-12-17"]
    assert list(calendar.settles.astype(str)) == ["2008-10-17", "2008-11-20", "2008-12-17"]
    assert list(days_left(DAYS[[0, -1]], pd.to_datetime(["2008-10-06", "2009-02-03"]), DAYS)) == [3, 2]


def test_each_removed_quote_is_counted_under_its_rule():
    quotes = table(
        "futures",
        date=["2008-10-02"] * 4 + ["2008-10-04", "2008-10-16", "2008-10-03"],
        contract=["200810", "200810", "200810/200811", "200810W2", "200810", "200810", "200810"],
        session=["day", "night", *["day"] * 5],
        close=[100, 100, 1, 100, 100, 100, np.nan],
        bid=[101] + [np.nan] * 6,
        ask=[99] + [np.nan] * 6,
    )
    clean = clean_quotes(quotes, DAYS, third_wednesday=True)
    assert list(clean.removed.values()) == [1] * 6
    assert clean.mended == {"bid above ask": 1}
    assert clean.table[["expiry", "close"]].to_numpy().tolist() == [[pd.Timestamp("2008-10-15"), 100]]
    with pytest.raises(StudyError, match='rules = "taifex"'):
        clean_quotes(quotes, DAYS, third_wednesday=False)


def test_no_futures_return_is_taken_across_two_contracts():
    days = DAYS[5:10]  # 8 to 14 October; the October contract ends on the 15th
    quotes = table(
        "futures", date=[*days, *days], contract=["200810"] * 5 + ["200811"] * 5, settlement=[100.0] * 5 + [90.0] * 5
    )
    near = near_month(clean_quotes(quotes, DAYS, True).table, DAYS)
    assert list(near.contract) == ["200810"] * 3 + ["200811"] * 2
    assert list(near.ret[1:]) == [0] * 4
    assert near.spliced_ret.iloc[3] == pytest.approx(np.log(0.9))


def test_the_night_is_taken_on_the_contract_that_the_bars_follow():
    prices = {"open": [100.0, 90.0, 101.0, 92.0], "close": [100.0, 90.0, 102.0, 93.0]}
    quotes = table("futures", date=DAYS[[0, 0, 1, 1]], contract=["200810", "200811"] * 2, **prices)
    bars = pd.DataFrame({"date": DAYS[:2], "open": [100.0, 92.0], "close": [99.0, 93.0]})
    behind = futures_behind(bars, clean_quotes(quotes, DAYS, True).table, DAYS)
    assert list(behind.same) == [False, True]
    assert behind.night.iloc[1] == pytest.approx(np.log(92 / 90))


def test_the_forward_is_the_future_or_else_comes_from_parity():
    key = {"date": ["2008-10-02"] * 2, "expiry": ["2008-12-14"] * 2}  # 73 days: a fifth of a year
    options = table("options", **key, strike=100.0, right=["call", "put"], settlement=[7.0, 5.0])
    rates, closes = pd.Series(0.05, DAYS), pd.Series(50.0, DAYS)
    by_parity = option_chains(options, empty_table("futures"), rates, closes)
    assert by_parity.forward[0] == pytest.approx(100 + 2 * np.exp(0.01))
    assert option_chains(options, table("futures", **key, settlement=103.0)[:1], rates, closes).forward[0] == 103
    assert option_chains(options[:1], empty_table("futures"), rates, closes).forward[0] == pytest.approx(
        50 * np.exp(0.01)
    )


def test_a_monthly_rate_applies_only_once_its_month_is_over():
    rates = daily_rates(table("rates", date=["2008-10-01", "2008-11-01"], rate=[0.02, 0.01]), DAYS, 0.03).rate
    assert list(rates[["2008-10-31", "2008-11-28", "2008-12-01"]]) == [0.03, 0.02, 0.01]


def test_placeholders_in_bars_are_mended_or_removed():
    times = ["2008-10-02 10:00", "2008-10-02 11:00", "2008-10-03 10:00"]
    bars = table(
        "bars", time=times, open=[100, np.nan, np.nan], high=[101, 102, np.nan], low=[99, 101, 99999], close=102.0
    )
    clean = clean_bars(bars, DAYS)
    assert clean.table[["open", "high", "low"]].to_numpy().tolist() == [[100, 102, 99], [102, 102, 101]]
    assert clean.removed["placeholder for a whole bar"] == 1
    assert clean.mended == {"placeholder for a price": 1, "open or close outside the range": 1}


def test_ticks_become_bars_and_closes_alone_get_no_range():
    times, price = ["2008-10-02 10:01", "2008-10-02 10:02", "2008-10-02 10:07"], [100.0, 103.0, 101.0]
    ticks = clean_bars(table("bars", time=times, open=price, high=price, low=price, close=price), DAYS).table
    assert ticks[["high", "low"]].to_numpy().tolist() == [[103, 100], [101, 101]]
    measures = realized_measures(clean_bars(table("bars", time=times, close=price), DAYS).table).iloc[0]
    assert np.isnan(measures.rv_range)
    assert measures.rv_returns == pytest.approx(np.sqrt(252 * (np.log(1.03) ** 2 + np.log(101 / 103) ** 2)))


def test_realized_measures_equal_a_hand_calculation():
    logs = {"open": [0, 0.03], "high": [0.02, 0.05], "low": [-0.01, 0.01], "close": [0.01, 0.02]}
    prices = clean_prices(table("prices", date=DAYS[:2], **{name: np.exp(x) for name, x in logs.items()})).table
    second = realized_measures(prices.reset_index()).iloc[1] ** 2 / 252
    by_range = 0.04**2 / (4 * np.log(2))
    assert second.tolist() == pytest.approx([0.01**2, by_range, 0.01**2 + 0.02**2, by_range + 0.02**2])
    rolled = realized_measures(prices.reset_index().assign(contract=["a", "b"])).iloc[1]
    assert rolled.rv_range_night == rolled.rv_range
    assert forward_vol(pd.Series([9.0, 1.0, 7.0]), 2).tolist()[0] == 5
