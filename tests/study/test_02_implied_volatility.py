import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm


def shown(run, name, index=0):
    return pd.read_csv(run.folder / "tables" / f"{name}.csv", index_col=index)


def spot_formula_call_vol(price, spot, strike, years, rate):
    def error(vol):
        d1 = (np.log(spot / strike) + (rate + vol**2 / 2) * years) / (vol * np.sqrt(years))
        return spot * norm.cdf(d1) - strike * np.exp(-rate * years) * norm.cdf(d1 - vol * np.sqrt(years)) - price

    return brentq(error, 0.01, 2, xtol=1e-13)


def test_index_is_within_three_tenths_of_a_point_of_the_taiwan_vix(taiwan_2018):
    ours = taiwan_2018("implied").model_free
    published = taiwan_2018("vix").vix.reindex(ours.index)
    assert (ours - published).count() == 247
    assert (ours - published).abs().mean() <= 0.003
    assert ours.corr(published) > 0.99


def test_index_recovers_the_vix_that_priced_the_modelled_chains(sp500):
    error = sp500("implied").model_free - sp500("vix").vix
    assert error.notna().all()
    assert error.abs().max() < 0.005


def test_modelled_results_are_labelled_and_give_no_verdict(sp500):
    assert set(shown(sp500, "implied").data_note) == {"Modelled option prices"}
    assert set(sp500("claims_02").verdict) == {"no verdict"}


def test_every_option_day_has_a_row_and_nearly_all_have_values(taiwan):
    implied = taiwan("implied")
    assert implied.index.tolist() == sorted(set(taiwan("chains").date))
    assert list(shown(taiwan, "implied", index=None))[:3] == ["date", "atm_call", "atm_put"]
    assert implied.notna().mean().min() > 0.98
    assert implied.atm.dropna().between(0.05, 1).all()


@pytest.mark.parametrize("day", ["2003-07-11", "2004-02-10", "2006-05-18"])
def test_thesis_series_is_the_spot_formula_on_the_futures_close(taiwan, day):
    chains = taiwan("chains")
    alive = chains[(chains.date == day) & (chains.days_left >= 3)]
    near = alive[alive.expiry == alive.expiry.min()]
    row = near.loc[(near.strike - near.forward_close).abs().idxmin()]
    expected = spot_formula_call_vol(row.call_close, row.forward_close, row.strike, row.years, row.rate)
    assert taiwan("implied").thesis_call[day] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("day", ["2003-12-15", "2004-03-22"], ids=["stray futures trade", "futures locked limit-down"])
def test_parity_rescues_a_day_with_a_bad_futures_price(taiwan, day):
    row = taiwan("implied").loc[day]
    assert row.thesis_put - row.thesis_call > 0.3
    assert abs(row.atm_put - row.atm_call) < 0.1


def test_every_option_has_a_counted_outcome(taiwan):
    assert shown(taiwan, "implied_status").to_numpy().sum() == 2 * len(taiwan("chains"))


def test_every_claim_is_tested(taiwan):
    assert taiwan("claims_02").replicated.notna().all()


def test_calendar_days_over_252_match_tsengs_table(taiwan):
    conventions = shown(taiwan, "implied_conventions", index=[0, 1]).sort_index().loc["Tseng"].drop(columns="Distance")
    published = [0.20964, 0.2114, 0.06737, 0.07197]
    assert conventions.loc["Future, calendar days / 252"].tolist() == pytest.approx(published, abs=0.0025)
    assert conventions.loc["Future, calendar days / 365", "Call mean"] > published[0] + 0.03
