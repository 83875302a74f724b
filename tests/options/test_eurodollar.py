"""The 30-day series against hand calculations, on chains priced from a known volatility."""

import numpy as np
import pandas as pd
import pytest

from helpers.inference import monthly_sample
from helpers.options.hjm import deposit_growth
from helpers.options.hjm_lattice import american_price
from helpers.theses.lan.series import constant_maturity_future, daily_series, expiry_vols, with_rates

DAY = pd.Timestamp("2005-06-01")
AS_PRICE = deposit_growth(95.0) / 0.95


def chains(vols, decay=0.0):
    """One day's options on futures at 95; `vols` maps days to expiry to the volatility."""
    strike, pieces = np.arange(93, 97.01, 0.02), []
    for days, vol in vols.items():
        call, put = american_price(95.0, strike, days / 365, 0.05, vol, [[True], [False]], decay, steps=50)
        prices = {"call_settlement": call, "put_settlement": put}
        pieces.append(pd.DataFrame({"expiry": DAY + pd.Timedelta(days=days), "strike": strike} | prices))
    return with_rates(pd.concat(pieces, ignore_index=True).assign(date=DAY, forward=95.0))


def futures(dates, prices):
    """Contracts of June, September and December 2005, with one row of `prices` a date and no option prices."""
    expiries = pd.to_datetime(["2005-06-13", "2005-09-19", "2005-12-19"])
    index = pd.MultiIndex.from_product([pd.to_datetime(dates), expiries], names=["date", "expiry"])
    table = pd.DataFrame({"forward": np.ravel(prices), "strike": 96.0}, index).reset_index()
    return with_rates(table.assign(call_settlement=np.nan, put_settlement=np.nan))


def test_bill_rates_go_by_maturity_and_carry_over_holidays():
    panel = pd.DataFrame({"date": DAY, "expiry": DAY + pd.to_timedelta([90, 91], "D"), "forward": [96.0, 95.5]})
    three = pd.Series([0.03, np.nan, 0.09], pd.date_range("2005-05-31", periods=3))
    six = pd.Series([0.035], [DAY])
    assert with_rates(panel, three, six).rate.tolist() == [0.03, 0.035]
    assert with_rates(panel, None, six).rate.tolist() == [0.035, 0.035]
    assert with_rates(panel).rate.tolist() == pytest.approx([0.04, 0.045])
    with pytest.raises(ValueError, match="no value in the week up to 2005-06-01"):
        with_rates(panel, three.shift(-30, freq="D"))


@pytest.mark.parametrize("variant", ["sound", "published"])
def test_total_variance_is_interpolated_between_expiries_that_bracket_thirty_days(variant):
    series = daily_series(chains({3: 0.02, 20: 0.004, 110: 0.006, 200: 0.009}), variant).iloc[0]
    expected = np.sqrt((20 * 0.004**2 * 80 + 110 * 0.006**2 * 10) / 90 / 30)
    assert series.hjm == pytest.approx(expected, rel=1e-4)
    assert series.model_free == pytest.approx(expected * AS_PRICE, rel=5e-3)
    assert (series.near_days, series.thin) == (20, False)


def test_only_lans_rules_extrapolate_and_a_negative_variance_is_missing():
    gentle, steep = chains({90: 0.004, 180: 0.0042}), chains({90: 0.004, 180: 0.005})
    assert daily_series(gentle, "published").hjm.item() == pytest.approx(np.sqrt(5 * 16 - 4 * 17.64) / 1000, rel=1e-3)
    assert daily_series(steep, "published")[["hjm", "model_free"]].isna().all(axis=None)
    assert daily_series(steep).hjm.item() == pytest.approx(0.004, rel=1e-4)


def test_a_thin_near_contract_is_flagged_and_the_next_stands_in():
    table = chains({20: 0.003, 110: 0.005, 200: 0.006})
    table.loc[(table.years < 0.1) & (table.strike < 94.99), "put_settlement"] = np.nan
    series = daily_series(table).iloc[0]
    assert series.thin
    assert series.model_free == pytest.approx(0.005 * AS_PRICE, rel=5e-3)
    assert expiry_vols(table).model_free.isna().tolist() == [True, False, False]


def test_each_expiry_gives_back_its_hull_white_volatility():
    vols = expiry_vols(chains({40: 0.004, 130: 0.005}, decay=0.5), decay=0.5)
    assert vols.days.tolist() == [40, 130]
    assert vols.hjm.tolist() == pytest.approx([0.004, 0.005], rel=1e-4)


def test_the_roll_moves_the_spliced_price_but_not_the_one_held():
    future = constant_maturity_future(futures(["2005-06-06", "2005-06-07"], [[96.5, 96.0, 95.9]] * 2))
    before, after = (96.5 * 75 + 96.0 * 23) / 98, (96.0 * 165 - 95.9 * 74) / 91
    assert future.near_days.tolist() == [7, 104]
    assert future.price.tolist() == pytest.approx([before, after])
    assert future.spliced_ret.iloc[1] == pytest.approx(np.log(after / before))
    assert future.ret.iloc[1] == pytest.approx(0, abs=1e-15)


def test_no_return_spans_missing_weeks():
    future = constant_maturity_future(futures(["2005-05-02", "2005-05-03", "2005-05-20"], np.repeat([96, 95, 94], 3)))
    assert future.ret.tolist() == pytest.approx([np.nan, np.log(95 / 96), np.nan], nan_ok=True)


def test_monthly_realized_volatility_is_a_standard_deviation_for_lan_and_a_root_mean_square_otherwise():
    dates = pd.bdate_range("2005-01-03", "2005-04-01")
    returns = pd.Series(np.random.default_rng(0).normal(2e-4, 3e-4, len(dates)), dates)
    table = futures(dates, np.repeat(95 * np.exp(returns.cumsum()).to_numpy(), 3))
    march = returns["2005-03-02":"2005-04-01"]
    for variant, expected in ("published", march.std()), ("sound", np.sqrt((march**2).mean())):
        daily = daily_series(table, variant)
        realized = monthly_sample(daily.daily_vol, daily[["hjm"]]).realized
        assert realized["2005-03-01"] == pytest.approx(expected * np.sqrt(252))


def test_an_unknown_variant_is_refused():
    with pytest.raises(ValueError, match="'sound' or 'published'"):
        daily_series(chains({20: 0.004}), "lan")
