import numpy as np
import pandas as pd
import pytest


def test_the_samples_have_the_known_sizes(taiwan):
    assert len(taiwan("prices").loc[:"2004-08-31"]) == 1442
    chains = taiwan("chains").query("date < '2005'")
    assert chains[["call_settlement", "put_settlement"]].notna().to_numpy().sum() == 98_914
    assert chains.date.nunique() == 753
    assert len(taiwan("futures")) == 18_950 - 2_610
    assert taiwan("windows").days["var"] == 1073


def test_the_calendar_agrees_with_the_last_day_on_which_each_future_was_listed(taiwan):
    expiry = taiwan("calendar").set_index("contract").expiry
    last_listed = taiwan("futures").groupby("contract", observed=True).date.max()
    ended = expiry[expiry < "2011-12-30"]
    assert (last_listed[ended.index].to_numpy() == ended.to_numpy()).all()
    assert expiry["200401"] == pd.Timestamp("2004-01-27")


def test_realized_volatility_is_near_the_thesis_and_the_night_completes_it(taiwan):
    realized = taiwan("realized")
    test_days = realized.loc["2003-06-02":"2004-08-31"]
    assert test_days.rv_returns.mean() == pytest.approx(0.153, abs=0.001)
    assert test_days.session.mean() == pytest.approx(0.1593, abs=0.01)
    assert realized.session["2004-03-22"] == 0 < realized.total["2004-03-22"]
    futures = taiwan("near_futures").ret["2001-02":"2011"]
    missed = (np.sqrt((realized.loc[futures.index] ** 2).mean()) - futures.std() * 252**0.5).abs()
    assert missed["total"] < missed["session"] / 2


def test_weekly_contracts_stay_out_of_the_2018_chains(taiwan_2018):
    expiries = taiwan_2018("chains").expiry.drop_duplicates()
    assert expiries.dt.to_period("M").is_unique
    assert expiries.dt.day.between(15, 21).all()


def test_the_account_of_rows_adds_up_to_what_is_saved(run):
    account = run.shown("data_rows").drop(columns="data_note", errors="ignore")
    kept = account.loc["Rows read"] - account.filter(like="Removed", axis=0).sum()
    assert kept.equals(account.loc["Rows kept"])
    for kind in kept.index.intersection(["prices", "vix", "futures", "bars"]):
        assert kept[kind] == len(run(kind))


def test_supplied_variance_is_the_session_and_ends_the_study(later):
    realized = later["sp500-realized"]("realized")
    assert realized.index[-1] == later["sp500-realized"]("windows").end["later"] == pd.Timestamp("2018-04-30")
    ratio = (realized.session["2001":] ** 2).mean() / (252 * later["sp500-realized"]("prices").ret["2001":].var())
    assert ratio == pytest.approx(0.75, abs=0.1)  # the share of the day's variance that falls in the session
