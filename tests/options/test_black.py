import numpy as np
import pytest

from helpers.options import bachelier_price, black_greeks, black_price, black_scholes_price

# QuantLib 1.44, BlackCalculator at a forward of 100 and a rate of 3%: delta, gamma, vega, theta.
GREEKS = [
    (True, 98, 1 / 365, 0.6, [0.744987569907913, 0.10222793377605215, 1.6804591853597526, -183.93563431718584]),
    (False, 105, 30 / 365, 0.2, [-0.7925758735462434, 0.04949746600295988, 8.136569753911257, -9.730563131240798]),
    (False, 98, 1.0, 0.35, [-0.39593074781712734, 0.01076595580180348, 37.68084530631218, -6.222201747718334]),
    (True, 105, 5.0, 1.2, [0.7807984739970468, 0.0005330371367681476, 31.982228206088852, -1.7311940188987798]),
]
# QuantLib 1.44, AnalyticEuropeanEngine: spot 100, rate 5%, dividend yield 2%, volatility 25%.
SPOT_PRICES = [
    (True, 85, 91 / 365, 16.00974590373585),
    (False, 100, 7 / 365, 1.3516346475088605),
    (False, 120, 1.0, 20.502586025439353),
]
# mpmath 1.4.1 at 60 digits, rate 3%.
NORMAL_PRICES = [
    (True, 96.5, 98.0, 0.25, 0.9, 5.0058200617888425e-05),
    (False, 96.5, 95.5, 2.0, 1.1, 0.2303498834159878),
    (True, -0.25, -0.75, 0.25, 0.9, 0.5262448022769006),
    (False, -0.25, 0.5, 2.0, 1.1, 1.0042692423295605),
]


@pytest.mark.parametrize(("is_call", "strike", "years", "vol", "expected"), GREEKS)
def test_greeks_match_quantlib(is_call, strike, years, vol, expected):
    greeks = black_greeks(100, strike, years, 0.03, vol, is_call)
    assert [greeks.delta, greeks.gamma, greeks.vega, greeks.theta] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("is_call", "strike", "years", "expected"), SPOT_PRICES)
def test_black_scholes_matches_quantlib(is_call, strike, years, expected):
    assert black_scholes_price(100, strike, years, 0.05, 0.25, is_call, 0.02) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("is_call", "forward", "strike", "years", "vol", "expected"), NORMAL_PRICES)
def test_bachelier_matches_exact_values(is_call, forward, strike, years, vol, expected):
    assert bachelier_price(forward, strike, years, 0.03, vol, is_call) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("price", [black_price, bachelier_price])
def test_put_call_parity(price):
    strikes = np.linspace(60, 140, 9)
    call, put = price(100, strikes, 0.5, -0.005, 0.3, [[True], [False]])
    assert call - put == pytest.approx(np.exp(0.0025) * (100 - strikes), abs=1e-12)


@pytest.mark.parametrize("price", [black_price, bachelier_price])
@pytest.mark.parametrize(("years", "vol"), [(0.0, 0.2), (1.0, 0.0)])
def test_no_uncertainty_leaves_intrinsic_value(price, years, vol):
    assert price(100, [90, 100, 110], years, 0, vol, True).tolist() == [10, 0, 0]
    assert price(100, [90, 100, 110], years, 0, vol, False).tolist() == [0, 0, 10]


def test_missing_volatility_gives_missing_values_even_at_the_money():
    assert np.isnan(black_price(100, 100, 1, 0, np.nan, True))
    assert np.isnan(bachelier_price(100, 100, 1, 0, np.nan, True))
    assert np.isnan(black_greeks(100, 100, 1, 0, np.nan, True).delta)


def test_vega_peaks_where_d1_is_zero():
    strikes = np.linspace(90, 120, 3001)
    peak = strikes[black_greeks(100, strikes, 1, 0.02, 0.3, True).vega.argmax()]
    assert peak == pytest.approx(100 * np.exp(0.3**2 / 2), abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": 1.5}, "percentage"),
        ({"vol": -0.2}, "vol must not be negative"),
        ({"years": [1, -1]}, "years must not be negative"),
        ({"is_call": "put"}, "is_call"),
        ({"is_call": -1}, "is_call"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"forward": 100, "strike": 100, "years": 1, "rate": 0.01, "vol": 0.2, "is_call": True}
    with pytest.raises(ValueError, match=message):
        black_price(**arguments | change)
