import numpy as np
import pandas as pd
import pytest

from helpers.volatility import intraday_measures, volatility_signature
from volstudy.simulate.forecasting import simulate_ticks


def ticks_of(prices, start="2020-01-02 09:01"):
    return pd.DataFrame({"time": pd.date_range(start, periods=len(prices), freq="1min"), "price": prices})


def test_bars_by_hand():
    times = pd.to_datetime(["2020-01-02 10:00", "2020-01-02 11:00", "2020-01-02 12:00", "2020-01-03 10:00"])
    logs = {"open": [0, 1, -1, 50], "high": [2, 1, 3, 54], "low": [0, -2, -1, 50], "close": [1, -1, 2, 54]}
    first, second = intraday_measures(np.exp(pd.DataFrame(logs) / 100).assign(time=times)).to_dict("records")
    variances = [1 + 4 + 9, (4 + 9 + 16) / np.log(16), np.pi / 2 * (2 + 6) * 3 / 2]
    assert [first[k] for k in ("rv_returns", "rv_range", "bipower")] == pytest.approx(
        np.sqrt(variances) * 252**0.5 / 100
    )
    assert second["rv_returns"] == pytest.approx(0.04 * 252**0.5), "the night is left out"
    assert np.isnan([first["jump_z"], second["bipower"]]).all()


def test_ticks_merge_into_bars_that_end_on_the_grid():
    day = intraday_measures(ticks_of([100, 103, 99, 101, 102, 104, 98, 100]), "5min").iloc[0]
    assert day.returns == 2
    assert day.rv_returns**2 / 252 == pytest.approx(np.log(102 / 100) ** 2 + np.log(100 / 102) ** 2)
    assert day.rv_range**2 / 252 == pytest.approx((np.log(103 / 99) ** 2 + np.log(104 / 98) ** 2) / np.log(16))


def test_a_date_column_keeps_a_session_together_over_midnight():
    ticks = ticks_of([100, 101, 102, 103], "2020-01-02 23:58")
    assert len(intraday_measures(ticks)) == 2
    assert intraday_measures(ticks.assign(date=pd.Timestamp("2020-01-03"))).returns.tolist() == [4]


def test_a_locked_day_has_zero_volatility_and_no_test():
    day = intraday_measures(ticks_of([100.0] * 30)).iloc[0]
    assert (day.rv_returns, day.rv_range, day.bipower) == (0, 0, 0) and np.isnan(day.jump_p)


def test_bipower_ignores_jumps_and_the_test_finds_them():
    ticks = simulate_ticks(400, vol=0.2, noise=0, jump=0.015, seed=0)
    days, jumped = intraday_measures(ticks, "1min"), ticks.groupby("date").jumped.first()
    calm, wild = days[~jumped], days[jumped]
    assert calm[["rv_returns", "bipower"]].mean().tolist() == pytest.approx([0.2, 0.2], rel=0.02)
    assert wild.rv_returns.mean() == pytest.approx(np.sqrt(0.04 + 252 * 0.015**2), rel=0.03)
    assert wild.bipower.mean() < 0.225
    assert calm.jump_z.std() == pytest.approx(1, abs=0.15)
    assert 0.02 < (calm.jump_p < 0.05).mean() < 0.09 and (wild.jump_p < 0.01).all()


def test_only_too_little_bipower_counts_as_a_jump():
    # Moves of one size make bipower pi / 2 times the realized variance: far from the null, but on the other side.
    day = intraday_measures(ticks_of(100 + np.arange(60) % 2)).iloc[0]
    assert day.jump_z < -5 and day.jump_p > 0.999


def test_the_jump_test_holds_its_size_on_five_minute_bars():
    p = intraday_measures(simulate_ticks(1000, vol=0.2, noise=0, jump=0, seed=2), "5min").jump_p
    assert 0.004 < (p < 0.01).mean() < 0.025 and 0.035 < (p < 0.05).mean() < 0.08


def test_the_signature_shows_the_known_bias_from_noise():
    ticks = simulate_ticks(100, vol=0.2, noise=3e-4, jump=0, seed=1)
    signature = volatility_signature(ticks, ["10s", "1min", "15min"]).rv_returns
    assert signature.index.tolist() == pytest.approx([1 / 6, 1, 15])
    assert signature.tolist() == pytest.approx(np.sqrt(0.04 + 252 * 2 * 300 / signature.index * 3e-4**2), rel=0.04)


def test_bad_quotes_name_their_cause():
    ticks = ticks_of([100, 101, 102])
    for quotes, every, words in [
        (ticks[::-1], None, "time order"),
        (ticks_of([100, 0, np.nan]), None, "missing or not positive"),
        (ticks.drop(columns="price"), None, "missing"),
        (ticks, "5", "positive length"),
    ]:
        with pytest.raises(ValueError, match=words):
            intraday_measures(quotes, every)


def test_real_five_minute_bars(real_data):
    bars = pd.read_csv(real_data / "specimens/bars/spy-5min.csv.gz", parse_dates=["index"])
    bars["time"] = bars.pop("index") + pd.Timedelta("1min")
    days = intraday_measures(bars)
    assert days.returns.median() == 78 and days.notna().all(axis=None)
    crash = bars[bars.time.dt.date.astype(str) == "2020-03-16"]
    moves = np.diff(np.log([crash.open.iloc[0], *crash.close]))
    assert days.rv_returns["2020-03-16"] == pytest.approx(np.sqrt(252 * moves @ moves))
    assert f"{days.rv_returns.idxmax():%Y-%m}" == "2020-03"
    assert days[["rv_returns", "rv_range", "bipower"]].corr().min(axis=None) > 0.95
    signature = volatility_signature(bars, ["5min", "30min"]).rv_returns
    assert signature[30] == pytest.approx(signature[5], rel=0.1), "so liquid a fund has little noise at five minutes"


def test_real_bars_with_a_night_session(real_data):
    bars = pd.read_csv(real_data / "specimens/bars/mini-tx-5min.csv")
    bars["time"] = pd.to_datetime((bars.pop("date") * 10**6 + bars.time.astype(int)).astype(str))
    bars["time"] += pd.Timedelta("5min")  # this vendor stamps a bar with its start
    day_session = bars.set_index("time").between_time("08:46", "13:45").reset_index()
    days, hourly = intraday_measures(day_session), intraday_measures(day_session, "1h")
    assert (days.returns.median(), hourly.returns.median()) == (60, 6)
    assert days.rv_range.between(0.03, 0.4).all()
    assert hourly.rv_range.mean() == pytest.approx(days.rv_range.mean(), rel=0.15)


def test_real_ticks_show_the_bounce_between_bid_and_ask(real_data):
    names = ["day", "product", "contract", "clock", "price"]
    path = real_data / "specimens/taifex/futures-ticks-2021-07-26.zip"
    rows = pd.read_csv(path, encoding="cp950", header=0, names=names, usecols=range(5), dtype=str)
    rows = rows[(rows["product"].str.strip() == "TX") & (rows.contract.str.strip() == "202108")]
    ticks = pd.DataFrame({"time": pd.to_datetime(rows.day + rows.clock), "price": rows.price.astype(float)})
    ticks = ticks[ticks.time >= "2021-07-26 08:45"]
    every_trade, five = (intraday_measures(ticks, every).iloc[0] for every in (None, "5min"))
    closes = ticks.set_index("time").price.resample("5min", closed="right").last().dropna()
    moves = np.diff(np.log([ticks.price.iloc[0], *closes]))
    assert five.rv_returns == pytest.approx(np.sqrt(252 * moves @ moves))
    assert every_trade.returns > 10_000 and every_trade.rv_returns > 1.2 * five.rv_returns
