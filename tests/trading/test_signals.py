import math

import numpy as np
import pandas as pd
import pytest

from helpers.trading import model_price, trade_signal

DATE = pd.DatetimeIndex(["2021-03-05"])
FORECAST = pd.DataFrame({22: 0.2, 1: 0.4, 5: 0.3}, DATE)


def straddle(days_left):
    terms = {"forward": 5000.0, "strike": 5000.0, "years": 0.05, "rate": 0.03, "days_left": days_left}
    return pd.DataFrame(terms, DATE)


@pytest.mark.parametrize(
    ("day_count", "days_left", "variance"),
    [
        ("calendar", 3, 0.16 * 0.05),
        ("trading", 3, 0.16 * 3 / 252),
        ("life", 1, 0.16 / 252),
        ("life", 3, (0.16 + 5 * 0.09) / 2 / 252),
        ("life", 22, 22 * 0.04 / 252),
        ("life", 30, 30 * 0.04 / 252),
    ],
)
def test_prices_match_the_closed_form_at_the_money(day_count, days_left, variance):
    expected = 2 * 5000 * math.exp(-0.03 * 0.05) * math.erf(math.sqrt(variance / 8))
    assert model_price(straddle(days_left), FORECAST, day_count).item() == pytest.approx(expected)


def test_an_absent_long_horizon_holds_the_longest_there_is():
    short = model_price(straddle(10), FORECAST.replace(0.2, np.nan))
    assert short.item() == pytest.approx(model_price(straddle(10), FORECAST.replace(0.2, 0.3)).item())


@pytest.mark.parametrize("forecast", [FORECAST * 0, FORECAST * np.nan, FORECAST.shift(1, freq="D")])
@pytest.mark.parametrize("day_count", ["calendar", "life"])
def test_a_zero_missing_or_later_forecast_gives_no_price(forecast, day_count):
    assert model_price(straddle(3), forecast, day_count).isna().all()


def test_the_band_includes_its_edge_and_a_missing_price_gives_no_signal():
    signal = trade_signal(pd.Series([102, 101, 99, 98.9, np.nan]), pd.Series([100.0] * 5), band=1)
    np.testing.assert_array_equal(signal, [1, 0, 0, -1, np.nan])


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="day_count"):
        model_price(straddle(3), FORECAST, "business")
    with pytest.raises(ValueError, match="one-day horizon"):
        model_price(straddle(3), FORECAST[[5]])
    with pytest.raises(ValueError, match="band"):
        trade_signal(FORECAST[1], FORECAST[5], -1)
