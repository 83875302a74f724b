import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.inference import monthly_sample
from helpers.theses.lan.tables import lan_summary, lan_table

DAYS = pd.bdate_range("2020-01-01", "2020-07-15")
VOL = pd.Series(np.random.default_rng(0).uniform(0.1, 0.3, len(DAYS)), DAYS)
IMPLIED = pd.DataFrame({"atm": np.arange(len(DAYS))}, DAYS)


def rms(first, last):
    return np.sqrt(np.mean(VOL[first:last] ** 2))


@pytest.fixture
def monthly():
    """Model-free volatility is the true expectation in logs; the other two regressors are noisy copies."""
    truth, *noise = np.random.default_rng(1).normal(size=(4, 3000))
    logs = {"model_free": truth} | dict(zip(["realized", "atm", "lagged"], truth + np.array(noise) / 2, strict=True))
    return 0.2 * np.exp(0.3 * pd.DataFrame(logs))


def test_a_month_runs_from_the_day_after_one_origin_to_the_next():
    sample = monthly_sample(VOL, IMPLIED)
    assert sample.index.strftime("%m-%d").tolist() == ["02-03", "03-02", "04-01", "05-01", "06-01"]
    expected = [rms("2020-03-03", "2020-04-01"), rms("2020-02-04", "2020-03-02"), IMPLIED.atm["2020-03-02"]]
    np.testing.assert_allclose(sample.loc["2020-03-02"], expected)


def test_the_one_day_lag_overlaps_its_target():
    assert monthly_sample(VOL, IMPLIED, lag="day").lagged["2020-03-02"] == pytest.approx(
        rms("2020-03-02", "2020-03-31")
    )


@pytest.mark.parametrize(("lag", "looks_ahead"), [("period", False), ("day", True)])
def test_only_the_one_day_lag_sees_the_future(lag, looks_ahead):
    changed = VOL.mask(VOL.index > "2020-03-02", 9.0)
    before, after = (monthly_sample(vol, IMPLIED, lag).lagged[:"2020-03-02"] for vol in (VOL, changed))
    assert before.equals(after) != looks_ahead


def test_partial_months_and_gaps_are_left_out():
    assert monthly_sample(VOL["2020-01-27":], IMPLIED).index[0] == pd.Timestamp("2020-03-02")
    assert monthly_sample(VOL[DAYS.month != 4], IMPLIED).index.month.tolist() == [2, 6]


def test_a_market_without_options_keeps_its_months():
    sample = monthly_sample(VOL, IMPLIED.iloc[:0])
    assert len(sample) == 5 and sample.atm.isna().all()


def test_table_finds_the_forecast_that_encompasses_the_others(monthly):
    table = lan_table(monthly)
    true = table.index.str.startswith("model_free")
    assert true.tolist() == [False] * 3 + [True] * 4
    assert (table.p[true] > 0.01).all() and (table.p[~true] < 1e-6).all()
    assert table.slopes_df.tolist() == [1, 2, 1, 1, 2, 2, 3] and (table.df == table.slopes_df + 1).all()
    # Noise with a quarter of the signal's variance shrinks the slope to 1 / 1.25.
    assert table.atm["atm"] == pytest.approx(0.8, abs=0.04)
    assert table.equal_p.dropna().index.tolist() == ["model_free + atm", "model_free + atm + lagged"]


def test_a_premium_is_seen_only_by_the_test_with_the_intercept(monthly):
    fair, dear = (lan_table(monthly.assign(model_free=k * monthly.model_free)).loc["model_free"] for k in (1, 1.2))
    assert dear.p < 1e-6 and dear.slopes_p == pytest.approx(fair.slopes_p)


@pytest.mark.parametrize(("form", "transform"), [("level", lambda x: x), ("variance", np.square), ("log", np.log)])
def test_forms_and_white_errors_by_hand(monthly, form, transform):
    x, y = transform(monthly.atm[1:]), transform(monthly.realized[1:])
    slope, const = np.polyfit(x, y, 1)
    white = np.sqrt((((x - x.mean()) * (y - const - slope * x)) ** 2).sum()) / ((x - x.mean()) ** 2).sum()
    ragged = monthly.assign(model_free=monthly.model_free[1:]).rename(columns={"atm": "hjm"})
    row = lan_table(ragged, implied=("model_free", "hjm"), form=form).loc["hjm"]
    assert (row.const, row.hjm, row.hjm_se, row.n) == pytest.approx((const, slope, white, 2999))


def test_summary_matches_scipy(monthly):
    row, logs = lan_summary(monthly).loc["log", "atm"], np.log(monthly)
    assert row.excess_kurtosis == pytest.approx(stats.kurtosis(logs.atm, bias=False))
    assert row.corr_realized == pytest.approx(stats.pearsonr(logs.atm, logs.realized).statistic)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: lan_table(m.assign(lagged=0.0)), r"\['lagged'\] hold zero"),
        (lambda m: lan_table(m.assign(atm=np.nan)), "there are 0"),
        (lambda m: lan_table(m, form="logs"), "form must be"),
        (lambda m: lan_table(m, implied=("atm",)), "two different columns"),
        (lambda m: lan_table(m.drop(columns="lagged")), "lacks the columns"),
        (lambda m: monthly_sample(VOL, IMPLIED, lag="week"), "lag must be"),
        (lambda m: monthly_sample(VOL[::-1], IMPLIED), "date order"),
    ],
)
def test_bad_input_names_its_cause(monthly, call, message):
    with pytest.raises(ValueError, match=message):
        call(monthly)
