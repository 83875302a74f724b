import numpy as np
import pandas as pd
import pytest

from helpers.options import black_price
from helpers.trading import Book, Costs, attribute_profit, select_straddles, straddle_quotes
from volstudy.simulate.trading import lognormal_chains


def one_day(side=1, strike=5000.0, move=0.0, days=0.0, vol_change=0.0):
    years = 0.1 - days / 365
    entry = black_price(5000, strike, 0.1, 0.02, 0.2, [True, False]).sum()
    after = black_price(5000 + move, strike, years, 0.02, 0.2 + vol_change, [True, False]).sum()
    row = {"side": side, "strike": strike, "rate": 0.02, "forward": 5000.0, "years": 0.1, "entry": entry}
    row |= {"next_forward": 5000 + move, "next_years": years, "exit": after, "gross": side * (after - entry)}
    return pd.DataFrame([row])


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("greek", "change"),
    [
        ("delta", {"strike": 4700.0, "move": 1}),
        ("gamma", {"strike": 5000 * np.exp(0.002), "move": 10}),  # the strike at which delta is zero
        ("theta", {"days": 0.5}),
        ("vega", {"vol_change": 0.01}),
    ],
)
def test_a_single_change_is_put_down_to_its_own_greek(side, greek, change):
    daily = one_day(side, **change)
    parts = attribute_profit(daily).iloc[0]
    assert parts[greek] == pytest.approx(daily.gross.item(), rel=0.01)
    assert parts.drop(greek).abs().sum() < 0.01 * abs(parts[greek])


def test_a_price_below_its_payoff_moves_with_the_forward():
    daily = one_day(strike=4000.0, move=30).assign(entry=900.0, exit=931.0, gross=31.0)
    assert attribute_profit(daily).iloc[0].to_dict() == {"delta": 30, "gamma": 0, "theta": 0, "vega": 0, "rest": 1}


def test_on_a_fair_market_gamma_pays_for_theta_and_the_hedge_removes_risk():
    quotes = straddle_quotes(lognormal_chains(1500, seed=2))
    straddles = select_straddles(quotes)
    daily = Book(quotes, straddles).ledger(pd.Series(1, straddles.index[10:]), Costs()).daily
    parts = attribute_profit(daily)
    assert (parts[:10] == 0).all(axis=None)
    assert parts.gamma.sum() == pytest.approx(-parts.theta.sum(), rel=0.15)
    assert parts.vega.abs().max() < 1e-6
    assert parts.rest.var() < 0.05 * daily.gross.var()
    assert (daily.gross - parts.delta).std() < daily.gross.std()
