import pandas as pd
import pytest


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


def test_the_later_index_is_near_the_official_one(later):
    miss = (later["taiwan-2015"]("implied").model_free - later["taiwan-2015"]("vix").vix).dropna()
    assert len(miss) > 700 and miss.abs().mean() < 0.003


def test_modelled_results_are_labelled_and_never_feed_a_forecast(sp500):
    assert set(sp500.shown("implied").data_note) == {"Modelled option prices"}
    assert sp500("implied_index").implied.equals(sp500("vix").vix)


def test_every_option_day_has_a_row_and_nearly_all_have_values(taiwan):
    implied = taiwan("implied")
    assert implied.index.tolist() == sorted(set(taiwan("chains").date))
    assert list(taiwan.shown("implied", 0))[:3] == ["date", "atm_call", "atm_put"]
    assert implied.notna().mean().min() > 0.98
    assert implied.atm.dropna().between(0.05, 1).all()
    assert implied.atm.mean() == pytest.approx(0.2256, abs=0.0005)  # with the morning's settlement


@pytest.mark.parametrize("day", ["2003-12-15", "2004-03-22"], ids=["stray futures trade", "futures locked limit-down"])
def test_parity_rescues_a_day_with_a_bad_futures_price(taiwan, day):
    near = taiwan("chains").loc[lambda table: (table.date == day) & (table.days_left >= 3)].iloc[0]
    assert abs(near.future_close / near.forward_close - 1) > 0.02
    row = taiwan("implied").loc[pd.Timestamp(day)]
    assert abs(row.atm_put - row.atm_call) < 0.1
