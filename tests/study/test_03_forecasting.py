import numpy as np
import pandas as pd
import pytest

MODELS = {"hv", "ewma", "garch", "gjr_t", "egarch", "garji", "arfima", "har", "rw", "iv", "combination"}
MODELS |= {"garch_tseng", "arfima_tseng", "rw_session", "iv_session"}


@pytest.fixture(params=["taiwan", "taiwan_2018", "sp500"])
def run(request):
    return request.getfixturevalue(request.param)


def by_model(run, horizon):
    return run("forecasts").query("horizon == @horizon").pivot(index="origin", columns="model", values="vol")


def test_tsengs_garch_parameters(taiwan):
    ours = taiwan("claims_03").replicated
    assert [ours.tseng_garch_alpha, ours.tseng_garch_beta] == pytest.approx([0.0949, 0.8434], abs=0.005)


def test_chens_mean_forecasts(taiwan):
    means = by_model(taiwan, 1).shift().loc["2002-11-21":"2004-08-31"].mean()
    assert means[["garch", "gjr_t", "egarch"]].tolist() == pytest.approx([0.2521, 0.2494, 0.2421], abs=0.003)


def test_garji_on_chens_last_window(taiwan):
    loglik, fits = taiwan("forecast_logliks").loglik, taiwan("forecast_fits").set_index(["model", "origin"])
    assert loglik["GARCH"] == pytest.approx(-1967.7, abs=0.1)
    assert loglik["GARCH"] < loglik["GARJI, four terms"] < -1946 <= loglik["GARJI"] <= loglik["GARJI, full"]
    assert fits.loglik["garji", pd.Timestamp("2004-08-30")] >= -1946


def test_long_memory_by_least_squares(taiwan):
    assert taiwan("claims_03").corrected.tseng_d == pytest.approx(0.39, abs=0.01)


def test_every_claim_is_tested(taiwan):
    assert taiwan("claims_03").replicated.notna().all()


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [1, 5, 22])
def test_every_model_gives_a_plausible_forecast_on_every_day(run, horizon):
    table, windows, days = by_model(run, horizon), run("windows"), run("prices").index
    assert set(table) == MODELS
    assert table.index[1:].equals(days[(days >= windows.start.chen) & (days <= windows.end.later)])
    # With one year of options, the regression on them can begin only after its first 60 days.
    assert table.drop(columns="iv_session").notna().all(axis=None) and table.iloc[60:].notna().all(axis=None)
    assert table.min(axis=None) > 0.005 and table.max(axis=None) < 2


@pytest.mark.slow
def test_simple_forecasts_rebuild_from_the_saved_tables(run):
    table = by_model(run, 5)
    historical = run("prices").ret.rolling(20).std() * np.sqrt(252)
    assert table.hv.to_numpy() == pytest.approx(historical[table.index])
    members = table[["garch", "gjr_t", "egarch", "garji", "har", "arfima", "iv"]]
    assert table.combination.to_numpy() == pytest.approx(np.sqrt((members**2).mean(axis=1)))


@pytest.mark.slow
def test_nearly_every_fit_converges(run):
    assert run("forecast_fits").groupby("model").converged.mean().min() > 0.99
