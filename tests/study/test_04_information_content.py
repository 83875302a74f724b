from itertools import pairwise

import numpy as np
import pandas as pd
import pytest


def shown(run, name, levels=1):
    return pd.read_csv(run.folder / "tables" / f"information_{name}.csv", index_col=list(range(levels)))


def one_day(run, model, window):
    """A model's one-day forecasts in a window, and the realized measures of the day after each."""
    start, end = run("windows").loc[window, ["start", "end"]]
    vol = run("forecasts").query("model == @model and horizon == 1").set_index("origin").vol.sort_index()[start:end]
    return vol, run("realized").shift(-1).loc[vol.index]


def test_sixty_months_give_a_log_slope_near_one(taiwan):
    # An independent script on the same files, with its own choice of origins, gave 1.06 and an adjusted R² of 0.52.
    logs = np.log(taiwan("monthly"))
    assert len(logs.dropna()) == 60
    assert np.polyfit(logs.model_free, logs.realized, 1)[0] == pytest.approx(1.06, abs=0.1)
    assert logs.model_free.corr(logs.realized) ** 2 == pytest.approx(0.52, abs=0.05)


def test_each_month_is_measured_after_its_origin_and_lags_the_one_before(taiwan):
    monthly, returns = taiwan("monthly"), taiwan("prices").ret
    origins = monthly.index
    by_hand = [np.sqrt(252 * np.mean(returns[a:b].iloc[1:] ** 2)) for a, b in pairwise(origins)]
    np.testing.assert_allclose(monthly.realized.iloc[:-1], by_hand)
    np.testing.assert_allclose(monthly.lagged.iloc[1:], by_hand)


def test_daily_targets_follow_the_origin_and_lags_end_on_it(sp500):
    daily, total = sp500("regression_data"), sp500("realized").total
    at = total.index.get_loc(daily.index[100])
    assert daily.realized_5.iloc[100] == pytest.approx(np.sqrt(np.mean(total.iloc[at + 1 : at + 6] ** 2)))
    assert daily.lagged_5.iloc[100] == pytest.approx(np.sqrt(np.mean(total.iloc[at - 4 : at + 1] ** 2)))


def test_chens_slope_is_that_of_the_next_session(taiwan):
    vol, following = one_day(taiwan, "garch", "chen")
    slope = np.polyfit(vol, following.session, 1)[0]
    assert taiwan("claims_04").replicated["chen_slope_garch"] == pytest.approx(slope)


def test_every_claim_is_tested_on_taiwan_and_robust_errors_shrink_chens_t_values(taiwan):
    claims = taiwan("claims_04")
    assert claims.replicated.notna().all()
    corrected = claims.dropna(subset="corrected")
    assert len(corrected) == 3 and (corrected.corrected < corrected.replicated).all()


def test_modelled_options_give_no_verdict(sp500):
    assert set(sp500("claims_04").query("data == 'options'").verdict) == {"no verdict"}


def test_losses_are_taken_on_the_whole_next_day(taiwan):
    scores = taiwan("forecast_scores").query("window == 'later' and horizon == 1").set_index("model")
    qlike = {}
    for model in ("garch", "har"):
        vol, following = one_day(taiwan, model, "later")
        assert scores.rmse[model] == pytest.approx(np.sqrt(np.mean((following.total - vol) ** 2)))
        qlike[model] = np.mean(np.log(vol**2) + (following.total / vol) ** 2)
    assert scores.qlike["har"] - scores.qlike["garch"] == pytest.approx(qlike["har"] - qlike["garch"])


def test_the_tests_agree_with_the_losses_and_short_windows_are_left_untested(taiwan, taiwan_2018, sp500):
    for run in (taiwan, taiwan_2018, sp500):
        for (_, horizon), part in run("forecast_scores").groupby(["window", "horizon"]):
            part = part.set_index("model")
            assert part[["rmse", "mae", "qlike"]].notna().all(axis=None) and part.n.nunique() == 1
            if part.n.iloc[0] < 8 * horizon:
                assert part[["dm_t", "mcs_p"]].isna().all(axis=None)
                continue
            assert part.mcs_p[part.qlike.idxmin()] == 1
            gap = (part.qlike - part.qlike["garch"]).drop("garch")
            assert np.sign(part.dm_t.drop("garch")).equals(np.sign(gap))


def test_a_finer_proxy_raises_every_r2(taiwan):
    r2 = shown(taiwan, "proxy_r2")
    for measure in ("Returns", "Ranges"):
        assert (r2[f"{measure}, all bars"] > r2[f"{measure}, one bar"]).all()
    assert (r2["Ranges, all bars"] > r2["Returns, all bars"]).all()


def test_a_fitted_line_never_has_the_larger_error(taiwan):
    night = shown(taiwan, "night")
    # The line's error is divided by n - 2, which can lift it by a third of a percent.
    assert (night["RMSE of the fitted line"] < 1.005 * night["RMSE: Session"]).all()


def test_the_simulations_show_what_the_text_says(sp500):
    alarms = shown(sp500, "false_alarms")
    assert (alarms["White (no lags)"] > 0.3).all() and alarms["2(h − 1) lags"].between(0.05, 0.25).all()
    assert shown(sp500, "toy_losses")[["RMSE", "MAE", "QLIKE"]].idxmin().tolist() == ["Low", "Low", "Exact"]


def test_lans_p_values_are_those_of_the_slopes_alone(sp500):
    wald = shown(sp500, "lan_wald")
    np.testing.assert_allclose(wald["p, slopes only"], wald["Published p"], rtol=0, atol=0.00005)
    assert (wald["p, with intercept"] > 1.5 * wald["Published p"]).all()
