import numpy as np
import pandas as pd
import pytest

from helpers.trading import Book, Costs, select_straddles, straddle_quotes, straddle_returns

FULL = Costs(tax=0.001, commission=0.5, spread=True)


def books(chains, signal, costs=FULL, restrike=True, **options):
    quotes = straddle_quotes(chains, **{"max_spread": 0.2} | options)
    straddles = select_straddles(quotes)
    dates = np.sort(chains.date.unique())
    return Book(quotes, straddles).ledger(pd.Series(signal, dates[: len(signal)]), costs, restrike)


def coin_flips(days, seed=0):
    return np.random.default_rng(seed).choice([1, -1, 0, np.nan], days, p=[0.2, 0.2, 0.55, 0.05])


def test_a_long_position_by_hand(chains):
    trades = books(chains, [1] * 7).trades
    assert trades.strike.tolist() == [1000, 1100, 1100]
    assert trades.open_price.tolist() == [62, 52, 204]
    assert trades.close_price.tolist() == [108, 28, 214]
    assert trades.profit.tolist() == pytest.approx([46 - 0.170 - 2, -24 - 0.080 - 2, 10 - 0.418 - 2])


def test_a_short_position_by_hand(chains):
    ledger = books(chains.assign(rate=0.252), [-1, -1, -1])
    assert ledger.trades[["open_price", "close_price"]].to_numpy().tolist() == [[58, 112]]
    assert ledger.trades.profit.item() == pytest.approx(-54 + 3 * 0.06 - 0.170 - 2)
    assert ledger.daily.ret.tolist()[1:] == pytest.approx([0.001, (-52 + 0.06 - 0.112 - 1) / 60, 0, 0, 0, 0])


@pytest.mark.parametrize("second", [1, 0])
def test_a_kept_position_pays_nothing(chains, second):
    costs = books(chains, [1, second, 1]).daily[["spread", "tax", "commission"]]
    np.testing.assert_allclose(costs[:3], [[2, 0.062, 1], [0, 0, 0], [2, 0.108, 1]])


def test_a_change_of_side_closes_one_trade_and_opens_another(chains):
    trades = books(chains, [1, -1]).trades
    assert trades[["side", "open_price", "close_price"]].to_numpy().tolist() == [[1, 62, 58], [-1, 58, 62]]


def test_without_restriking_the_strike_is_kept_until_the_roll(chains):
    ledger = books(chains, [1] * 7, restrike=False)
    assert ledger.trades[["strike", "open_price", "close_price"]].to_numpy().tolist() == [
        [1000, 62, 108],
        [1100, 204, 214],
    ]
    assert set(ledger.daily.blocked) == {""}


def test_a_bad_quote_delays_the_entry(chains, at):
    chains.loc[at(chains, 0, 1000), "call_volume"] = 0
    daily = books(chains, [1, 0]).daily
    assert daily.side.tolist()[:3] == [0, 1, 0]
    assert daily.blocked.tolist()[:3] == ["stale", "", ""]


def test_a_locked_market_traps_the_position_for_the_day(chains):
    ledger = books(chains, [-1] * 7, price_limit=0.059)
    assert ledger.daily.blocked.tolist() == ["", "", "", "locked", "", "", ""]
    assert ledger.trades.closed.iloc[0] == pd.Timestamp("2021-03-12")


def test_a_position_that_is_never_quoted_again_settles_at_expiry(chains):
    chains.loc[(chains.date > "2021-03-10") & (chains.strike == 1000), "put_ask"] = np.nan
    ledger = books(chains, [-1] * 7)
    first = ledger.trades.iloc[0]
    assert (first.closed, first.close_price, first.closed_at) == (first.expiry, 130, "mark")
    assert (ledger.daily.blocked == "missing").sum() == 3


def test_tax_is_charged_at_the_rate_of_the_day(chains):
    rates = pd.Series([0.01, 0.05, 0.05, 0.02, 0, 0, 0, 0], chains.date.unique())
    assert books(chains, [1, 1, 1], Costs(rates)).trades.tax.item() == pytest.approx(0.6 + 2.2)
    with pytest.raises(ValueError, match="no tax rate for 2021-03-08"):
        books(chains, [1], Costs(rates[1:]))


def test_a_strategy_that_never_trades_has_empty_books(chains):
    ledger = books(chains, [np.nan])
    assert ledger.trades.empty
    assert ledger.daily.ret.tolist() == [0] * 7


@pytest.mark.parametrize("restrike", [True, False])
def test_trades_match_the_raw_quotes_and_add_up_to_the_equity_curve(rough_chains, restrike):
    ledger = books(rough_chains, coin_flips(380), restrike=restrike, price="close", max_spread=0.1)
    assert {"missing", "wide"} <= set(ledger.daily.blocked)
    raw = rough_chains.set_index(["date", "expiry", "strike"])
    trades = ledger.trades
    assert len(trades) > 50
    for trade in trades[trades.closed_at == "quote"].itertuples():
        enter, leave = ("ask", "bid") if trade.side > 0 else ("bid", "ask")
        first, last = (raw.loc[date, trade.expiry, trade.strike] for date in (trade.opened, trade.closed))
        assert trade.open_price == first[f"call_{enter}"] + first[f"put_{enter}"]
        assert trade.close_price == last[f"call_{leave}"] + last[f"put_{leave}"]
    equity = ledger.daily.profit.cumsum()
    before_closing = equity.to_numpy()[equity.index.searchsorted(trades.closed) - 1]
    np.testing.assert_allclose(trades.profit.cumsum(), before_closing)


def test_without_costs_the_book_agrees_with_the_theses_formula(rough_chains):
    quotes = straddle_quotes(rough_chains)
    straddles = select_straddles(quotes)
    signal = pd.Series(coin_flips(len(straddles)), straddles.index)
    expected = straddle_returns(straddles, signal).reindex(straddles.index, fill_value=0)
    np.testing.assert_allclose(Book(quotes, straddles).returns(signal, Costs()), expected, atol=1e-12)


def test_a_frame_of_signals_gives_each_ledgers_returns(rough_chains):
    quotes = straddle_quotes(rough_chains)
    straddles = select_straddles(quotes)
    book = Book(quotes, straddles)
    signals = pd.DataFrame({seed: coin_flips(len(straddles), seed) for seed in (1, 2)}, straddles.index)
    for name, returns in book.returns(signals, FULL, restrike=False).items():
        np.testing.assert_array_equal(returns, book.ledger(signals[name], FULL, restrike=False).daily.ret)


@pytest.mark.parametrize("cut", [60, 143, 290])
def test_later_data_changes_no_position_and_no_earlier_profit(rough_chains, cut):
    date = rough_chains.date.unique()[cut]
    altered = rough_chains.copy()
    altered.loc[altered.date > date, ["call_settlement", "put_settlement", "forward", "forward_close"]] *= 1.2
    altered.loc[altered.date > date, "call_bid"] = np.nan
    altered = altered[(altered.date <= date) | (altered.index % 2 == 0)]
    first, second = (books(table, coin_flips(380), price_limit=0.07).daily for table in (rough_chains, altered))
    decided = ["side", "expiry", "strike", "entry", "blocked"]
    pd.testing.assert_frame_equal(first.loc[:date, decided], second.loc[:date, decided])
    pd.testing.assert_series_equal(first.profit[:cut], second.profit[:cut])
    assert first.profit.sum() != second.profit.sum()


def test_bad_input_is_named(chains):
    quotes = straddle_quotes(chains)
    straddles = select_straddles(quotes)
    with pytest.raises(ValueError, match=r"0\.00125"):
        books(chains, [1], Costs(tax=0.125))
    with pytest.raises(ValueError, match="commission"):
        Costs(commission=-1)
    with pytest.raises(ValueError, match="no straddle"):
        Book(quotes, straddles[:0])
    with pytest.raises(ValueError, match="next trading day"):
        Book(quotes[quotes.date <= straddles.index[-1]], straddles)
    with pytest.raises(ValueError, match="signal must be"):
        Book(quotes, straddles).returns(straddles.entry, Costs())


def test_no_return_spans_a_hole_in_the_data():
    from helpers import trading
    from volstudy.simulate.trading import lognormal_chains

    chains = lognormal_chains(80)
    days = chains.date.unique()
    quotes = trading.straddle_quotes(chains[~chains.date.isin(days[25:28])])
    straddles = trading.select_straddles(quotes)
    assert days[23] in straddles.index and days[24] not in straddles.index
    long = pd.Series(1, straddles.index)
    assert days[23] not in trading.straddle_returns(straddles, long, spliced=True).index
    trades = trading.Book(quotes, straddles).ledger(long, trading.Costs(), restrike=False).trades
    assert (trades.closed == days[24]).any()
    assert not ((trades.opened <= days[24]) & (trades.closed > days[24])).any()
