"""Every method meets wrong units, wrong order and plain arrays in the same way."""

import numpy as np
import pandas as pd
import pytest

from helpers import checks, risk
from helpers import volatility as vol
from volstudy.simulate.risk import garch_market

DAYS = garch_market(300, nu=5, seed=0).set_axis(pd.bdate_range("2020-01-01", periods=300))
R, V = DAYS.ret, DAYS.vol
VAR = V / 7
GARCH = {"mu": 0.0, "omega": 0.02, "alpha[1]": 0.08, "beta[1]": 0.91}
GARJI = [0.03, 0.02, 0.04, 0.90, 0.01, 0.90, 0.30, -2.0, 1.0]


def dates_of(values):
    return values.index if isinstance(values, pd.Series) else range(len(values))


def rolled(model):
    return lambda data: vol.rolling_forecasts(data, model, dates_of(data)[-2]).forecasts.vol


def filtered(returns, vols):
    return risk.filtered_scenarios(returns, vols, pd.DataFrame(GARCH, dates_of(returns)), 20, 3, paths=9)


def grid(returns, garch, vix):
    return risk.thesis_vars(returns, pd.DataFrame({1: garch}), vix, window=99, paths=99)


# Name -> the call, its series, and what it must refuse. The units of a method whose result only scales are free, and so
# is the order of one that treats each row alone.
CASES = {
    **{name: (rolled(name), [R], "units order") for name in ("hv", "ewma", "garch", "garji")},
    **{name: (rolled(name), [V], "units order") for name in ("rw", "har", "arfima")},
    "arfima, in levels": (rolled(vol.Arfima(log=False)), [V], "units order"),
    "Ewma.forecast": (lambda r: vol.Ewma().forecast(r, [1], {}), [R], "units order"),
    "fit_garch": (lambda r: vol.fit_garch(r).params, [R], "units order"),
    "fit_arma_garch": (lambda r: vol.fit_arma_garch(r, "garch")[1], [R], "units order"),
    "fit_garji": (lambda r: vol.fit_garji(r, start=GARJI).params, [R], "units order"),
    "garji_loglik": (lambda r: vol.garji_loglik(r, GARJI), [100 * R], "order"),
    "fit_arfima": (lambda y: vol.fit_arfima(y).d, [V], "order"),
    "local_whittle": (vol.local_whittle, [V], "order"),
    "last_residual_d": (vol.last_residual_d, [V], "order"),
    "forward_vol": (lambda v: vol.forward_vol(v, 5), [V], "order"),
    "following_return": (lambda r: risk.following_return(r, 5), [R], "order"),
    "past_windows": (lambda r: risk.past_windows(r, 20), [R], "order"),
    "scenario_risk": (lambda r: risk.scenario_risk(r, 0.99), [R], ""),
    "parametric_risk": (lambda v: risk.parametric_risk(v, 0.99, nu=5), [V], "units"),
    "monte_carlo_scenarios": (lambda v: risk.monte_carlo_scenarios(v, paths=9), [V], "units"),
    "within_limit": (lambda limit: risk.within_limit(VAR, limit), [0 * V + 0.07], "units"),
    "rescaled_scenarios": (lambda v: risk.rescaled_scenarios(pd.concat([R, -R], axis=1), v), [V], "units"),
    "weighted_scenarios": (lambda r, v: risk.weighted_scenarios(r, v, 20), [R, V], "units order"),
    "filtered_scenarios": (filtered, [R, V], "units order"),
    "adjusted_returns": (lambda r, v: risk.adjusted_returns(r, v, 20), [R, V], "units order"),
    "thesis_vars": (grid, [R, V, V], "units order"),
    "backtest": (lambda r, var: risk.backtest(r, var, 0.99).dq, [R, VAR], "units order"),
    "quantile_loss": (lambda r, var: risk.quantile_loss(r, var, 0.99), [R, VAR], "units order"),
    "shortfall_test": (lambda *series: risk.shortfall_test(*series).ratio, [R, VAR / 2, VAR], "units order"),
    "exact_kupiec_p": (lambda hits: risk.exact_kupiec_p(hits, 0.99, 5), [R < -VAR], "order"),
}


def refusing(fault):
    return [name for name, (_, _, faults) in CASES.items() if fault in faults]


@pytest.mark.parametrize("name", refusing("units"))
def test_any_one_argument_in_percent_is_refused(name):
    call, series, _ = CASES[name]
    for wrong in range(len(series)):
        with pytest.raises(ValueError, match="looks like a percentage"):
            call(*(100 * values if at == wrong else values for at, values in enumerate(series)))


@pytest.mark.parametrize("name", refusing("order"))
def test_newest_first_is_refused(name):
    call, series, _ = CASES[name]
    with pytest.raises(ValueError, match="date order, oldest first"):
        call(*(values[::-1] for values in series))


@pytest.mark.parametrize("name", CASES)
def test_arrays_and_lists_give_what_a_series_gives(name):
    call, series, _ = CASES[name]
    expected = call(*series)
    for plain in (np.array, list):
        np.testing.assert_allclose(call(*map(plain, series)), expected)


def test_the_implied_regression_checks_both_columns():
    pair = pd.concat([V.shift().bfill(), V], axis=1)
    np.testing.assert_allclose(
        rolled("iv")(pair.to_numpy()), vol.rolling_forecasts(pair, "iv", V.index[-2]).forecasts.vol
    )
    for scale in ([100, 1], [1, 100]):
        with pytest.raises(ValueError, match="looks like a percentage"):
            rolled("iv")(pair.to_numpy() * scale)


def test_bars_must_run_forwards():
    bars = pd.DataFrame({"time": pd.date_range("2020-01-02 09:00", periods=4, freq="h"), "close": [3.0, 3.1, 3.0, 2.9]})
    bars = bars.assign(date=bars.time.dt.normalize(), open=3.0, high=3.1, low=2.9)
    for measure in (vol.realized_measures, vol.intraday_measures):
        assert measure(bars).rv_returns.item() > 0
        with pytest.raises(ValueError, match="time order"):
            measure(bars[::-1])


def test_extreme_markets_are_not_taken_for_percent():
    # A coin with a volatility of 150% that halves in a day, and its monthly returns against a monthly VaR.
    returns = (R * 1.5 / V.shift().bfill()).mask(R.index == R.index[-3], np.log(0.5))
    ewma = vol.rolling_forecasts(returns, "ewma", R.index[19], horizons=[1]).forecasts.set_index("origin").vol
    assert ewma.max() > 2
    assert vol.forward_vol(returns.abs() * 252**0.5, 1).max() > 10
    monthly = risk.following_return(returns, 22).iloc[19:]
    assert risk.backtest(monthly, risk.parametric_risk(ewma, 0.99, 22)["var"][monthly.index], 0.99).n == len(monthly)
    # A calm spell under the VaR of a storm.
    assert risk.backtest(R / 10, 0.15, 0.99).breaches == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: checks.as_series(["up", "down"], "moves"), "moves must hold numbers"),
        (lambda: checks.as_series(np.ones((3, 2)), "moves"), "one series"),
        (lambda: checks.as_series(pd.concat([R, R]).sort_index(), "moves"), "each date once"),
        (lambda: checks.on_dates([0.2, 0.3], R.index, "vol"), "each of 300 rows"),
        (lambda: checks.on_dates(V, pd.RangeIndex(300), "vol"), "shares no date"),
        (lambda: checks.decimal_vol(-0.2), "not be negative"),
        (lambda: checks.decimal_rate(2.5), "0.025"),
        (lambda: checks.whole_days(2.5), "whole number"),
        (lambda: checks.whole_days(np.inf), "whole number"),
    ],
)
def test_a_refusal_names_its_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()
