"""Historical volatility, EWMA, the random walk, HAR and the regression on implied volatility."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from helpers.volatility import Ewma, ImpliedRegression, forward_vol, rolling_forecasts


def last_forecast(data, model, horizon=1):
    return rolling_forecasts(data, model, data.index[-1], horizons=[horizon]).forecasts.vol.item()


def by_statsmodels(vol, logs, horizon):
    fit = sm.OLS(np.log(forward_vol(vol, horizon)), sm.add_constant(logs), missing="drop").fit()
    return np.exp(fit.params @ [1, *logs.iloc[-1]]) * np.sqrt(np.exp(2 * fit.resid).mean())


def test_averages_match_pandas(returns):
    assert last_forecast(returns, "hv") == pytest.approx(returns.tail(20).std() * np.sqrt(252))
    ewma = (returns**2).ewm(alpha=0.1, adjust=False).mean().iloc[-1]
    assert last_forecast(returns, Ewma(0.9), 22) == pytest.approx(np.sqrt(252 * ewma))


def test_the_random_walk_passes_over_a_locked_day():
    result = rolling_forecasts(pd.Series([0.1, 0.3, 0, 0.2]), "rw", 0, horizons=[5])
    assert result.forecasts.vol.tolist() == [0.1, 0.3, 0.3, 0.2]


@pytest.mark.parametrize("horizon", [1, 5, 22])
def test_har_matches_statsmodels(range_vol, horizon):
    vol = range_vol.iloc[:600]
    logs = pd.DataFrame({k: np.log((vol**2).rolling(k).mean()) / 2 for k in (1, 5, 22)})
    assert last_forecast(vol, "har", horizon) == pytest.approx(by_statsmodels(vol, logs, horizon))


@pytest.mark.parametrize("model", ["har", "arfima"])
def test_a_zero_counts_as_the_calmest_other_day(range_vol, model):
    vol = range_vol.iloc[:600]
    locked, calmest = (vol.where(vol.index != vol.index[-1], value) for value in (0, vol.iloc[:-1].min()))
    assert last_forecast(locked, model) == last_forecast(calmest, model)


def test_implied_regressions_match_statsmodels(range_vol):
    vol = range_vol.iloc[:600]
    pair = pd.DataFrame({"realized": vol, "implied": 1.2 * vol.ewm(span=10).mean()})
    assert last_forecast(pair, "iv", 22) == pytest.approx(by_statsmodels(vol, np.log(pair[["implied"]]), 22))
    same_day = sm.OLS(vol, sm.add_constant(pair.implied)).fit().fittedvalues.iloc[-1]
    assert last_forecast(pair, ImpliedRegression(published=True)) == pytest.approx(same_day)


def test_a_known_premium_is_removed():
    true = pd.Series(0.2 * np.exp(0.3 * np.random.default_rng(0).standard_normal(300)))
    pair = pd.DataFrame({"realized": true.shift(), "implied": 1.25 * true})
    assert last_forecast(pair, "iv") == pytest.approx(true.iloc[-1])


def test_the_wrong_kind_of_data_is_refused(returns, range_vol):
    for data, model, horizon, words in [
        (returns, "har", 1, "not returns"),
        (range_vol, "iv", 1, "two columns"),
        (range_vol.iloc[:110], "har", 66, "outcomes at horizon 66"),
        (0 * range_vol, "rw", 1, "every realized volatility is zero"),
    ]:
        with pytest.raises(ValueError, match=words):
            last_forecast(data, model, horizon)
    with pytest.raises(ValueError, match="between 0 and 1"):
        Ewma(94)
