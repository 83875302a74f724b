"""From a file to a volatility or a payoff, under each exchange's conventions. Prices are Black's at a known 20%."""

import numpy as np
import pandas as pd
import pytest

from helpers.options import at_the_money, black_price, check_forwards, implied_vol, model_free_index
from helpers.trading import Book, Costs, select_straddles, straddle_quotes
from volstudy.data.cleaning import clean_quotes
from volstudy.data.contracts import option_chains
from volstudy.data.reader import ReadOptions, empty_table, read


def listing(day, expiry, years, spot=100.0, strikes=range(40, 200), **columns):
    rows = pd.DataFrame([(k, right) for k in strikes for right in "CP"], columns=["strike", "type"])
    price = black_price(spot, rows.strike, years, 0, 0.2, rows.type == "C")
    return rows.assign(date=day, expiry=expiry, bid=price, ask=price, **columns)


@pytest.fixture
def chains(tmp_path):
    def through(rows, closes=None, opens=None, taifex=False, rate=0.0, futures=None, morning=False):
        if isinstance(rows, pd.DataFrame):
            rows.to_csv(tmp_path / "options.csv", index=False, float_format="%.10f")
            rows = read("options", tmp_path / "options.csv").table
        else:
            rows = rows.table
        if closes is None:
            closes = pd.Series(100.0, pd.bdate_range(rows.date.min(), periods=90, unit="us"))
        futures = empty_table("futures") if futures is None else futures
        options, futures = (clean_quotes(table, closes.index, taifex, morning).table for table in (rows, futures))
        return option_chains(options, futures, closes * 0 + rate, closes, opens)

    return through


def call_vol(table):
    row = at_the_money(table, 1).iloc[0]
    return implied_vol(row.call_settlement, row.forward, row.strike, row.years, row.rate, True)


def test_a_zero_bid_is_no_price(chains):
    rows = pd.concat(
        listing("2023-03-14", day, n / 365, strikes=range(10, 300))
        for day, n in [("2023-04-06", 23), ("2023-05-04", 51)]
    )
    rows = rows.assign(
        bid=np.floor(rows.bid * 100) / 100, ask=np.where(rows.ask < 0.01, 0.05, np.ceil(rows.ask * 100) / 100)
    )
    assert model_free_index(chains(rows)).vol.item() == pytest.approx(0.2, abs=0.003)


def test_the_white_papers_chain_gives_its_index_through_the_whole_pipeline(chains, real_data):
    reading = read("options", real_data / "specimens/cboe/white-paper-2009.csv", ReadOptions())
    assert round(100 * model_free_index(chains(reading, rate=0.0038)).vol.item(), 2) == 61.22


@pytest.mark.parametrize(
    ("expiry", "columns", "days"),
    [
        ("2013-03-16", {}, 4),  # a Saturday date: the contract ends at Friday's close
        ("2013-03-16", {"root": "SPX"}, 4 - 6.5 / 24),  # and an index's at Friday's open
        ("2013-03-15", {"root": "SPX"}, 4 - 6.5 / 24),
        ("2013-03-15", {"root": "SPXW"}, 4),
        ("2013-03-15", {"root": "SPY"}, 4),
    ],
)
def test_a_us_contract_lives_until_it_settles(chains, expiry, columns, days):
    table = chains(listing("2013-03-11", expiry, days / 365, **columns))
    assert table.years.iloc[0] * 365 == pytest.approx(days)
    assert call_vol(table) == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(
    ("day", "month", "days"), [("2004-03-12", "200403", 6 - 4.75 / 24), ("2009-03-13", "200903", 5)]
)
def test_taifex_settled_the_next_morning_until_november_2008(chains, day, month, days):
    table = chains(listing(day, month, days / 365).rename(columns={"expiry": "contract_month"}), taifex=True)
    assert call_vol(table) == pytest.approx(0.2, abs=1e-6)
    assert (table.thesis_years.iloc[0] * 365, table.days_left.iloc[0]) == (pytest.approx(5), 3)


@pytest.mark.parametrize(
    ("expiry", "root", "payoff"), [("2013-03-15", "ABC", 50), ("2013-03-16", "ABC", 50), ("2013-03-16", "SPX", 30)]
)
def test_a_straddle_held_to_expiry_is_paid_without_a_last_row(chains, expiry, root, payoff):
    days = pd.bdate_range("2013-03-12", periods=10, unit="us")
    closes = pd.Series(np.where(days < "2013-03-15", 1000.0, 950.0), days)
    rows = pd.concat(
        listing(day, expiry, (3 - n) / 365, 1000.0, [990, 1000, 1010], root=root) for n, day in enumerate(days[:3])
    )
    quotes = straddle_quotes(chains(rows, closes, opens=closes + 20))
    last = quotes[quotes.strike == 1000].iloc[-1]
    assert (last.date, last.price, last.years) == (pd.Timestamp("2013-03-15"), payoff, 0)
    straddles = select_straddles(quotes, 1)
    if root != "SPX":  # which last trades a day earlier, and so is rolled
        ledger = Book(quotes, straddles).ledger(pd.Series(1, straddles.index), Costs())
        assert ledger.trades.profit.sum() == pytest.approx(payoff - straddles.entry.iloc[0])


def test_the_near_month_is_monthly_where_a_market_has_one(chains):
    fridays = pd.date_range("2019-03-08", periods=7, freq="7D")
    rows = pd.concat(listing("2019-03-04", day, (4 + 7 * n) / 365, strikes=[95, 100]) for n, day in enumerate(fridays))
    assert at_the_money(chains(rows)).expiry.item() == pd.Timestamp("2019-03-15")
    assert at_the_money(chains(rows[rows.expiry.isin(fridays[[0, 2]])])).expiry.item() == pd.Timestamp("2019-03-08")


def test_a_stray_futures_close_does_not_pick_the_strike(chains):
    future = {
        "date": "2023-03-14",
        "expiry": "2023-04-21",
        "close": 107.0,
        "settlement": 100.2,
        "session": "day",
        "contract": "",
        "product": "",
    }
    futures = pd.DataFrame([future]).reindex(columns=list(empty_table("futures"))).astype(empty_table("futures").dtypes)
    table = chains(listing("2023-03-14", "2023-04-21", 38 / 365), futures=futures)
    assert table.forward.iloc[0] == table.forward_close.iloc[0] == 100.2
    assert at_the_money(table, forward="forward_close").strike.item() == 100
    assert check_forwards(table, 0.001).forward.iloc[0] == pytest.approx(100)
