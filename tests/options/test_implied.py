import numpy as np
import pytest

from helpers.options import black_greeks, black_price, implied_vol, implied_vol_status

HOUR = 1 / 365 / 24
# mpmath 1.4.1 at 60 digits, for a forward of 100 and a rate of 3%.
EXACT = [
    (True, 100, HOUR, 0.2, 0.08524843962269078),
    (True, 105, HOUR, 0.2, 1.0408125164314382e-117),
    (False, 40, 1 / 365, 0.6, 1.3205643578655494e-188),
    (True, 98, 1 / 365, 0.6, 2.488215990263091),
    (True, 105, 1 / 365, 0.6, 0.08336522633718729),
    (True, 80, 30 / 365, 0.2, 19.950804417208744),
    (False, 80, 30 / 365, 0.2, 5.873624370222818e-05),
    (False, 130, 30 / 365, 0.2, 29.926121637050407),
    (True, 130, 30 / 365, 0.2, 3.1156028462548216e-06),
    (True, 100, 1.0, 0.05, 1.9355571481599978),
    (False, 250, 1.0, 0.35, 145.64011392060698),
    (True, 40, 5.0, 1.2, 76.63551056089311),
    (False, 250, 5.0, 1.2, 191.58877640223278),
]


@pytest.mark.parametrize(("is_call", "strike", "years", "vol", "price"), EXACT)
def test_exact_prices_and_their_volatilities(is_call, strike, years, vol, price):
    assert black_price(100, strike, years, 0.03, vol, is_call) == pytest.approx(price, rel=1e-8, abs=0)
    assert implied_vol(price, 100, strike, years, 0.03, is_call) == pytest.approx(vol, abs=1e-10)


def test_round_trip_from_half_an_hour_to_twelve_years_and_far_into_the_wings():
    rng, n = np.random.default_rng(0), 100_000
    strike = 100 * np.exp(rng.uniform(-4, 4, n) * rng.random(n) ** 6)
    vol, years = np.exp(rng.uniform(np.log(0.001), np.log(5), n)), np.exp(rng.uniform(-10, 2.5, n))
    price = black_price(100, strike, years, -0.005, vol, strike > 100)
    found = implied_vol(price, 100, strike, years, -0.005, strike > 100)
    assert np.isfinite(found[(price > 1e-280) & (vol * np.sqrt(years) < 9)]).all()
    assert np.nanmax(np.abs(found - vol)) < 1e-10


def test_in_the_money_options_are_solved_wherever_vega_allows():
    rng, n = np.random.default_rng(1), 20_000
    strike, vol, years = rng.uniform(50, 200, n), rng.uniform(0.05, 0.8, n), rng.uniform(0.01, 2, n)
    option = (100, strike, years, 0.03, vol, strike < 100)
    found = implied_vol(black_price(*option), 100, strike, years, 0.03, strike < 100)
    vega = black_greeks(*option).vega
    assert np.abs(found - vol)[vega > 1e-2].max() < 1e-10
    assert np.isnan(found[vega < 1e-8]).all()


@pytest.mark.parametrize(
    ("price", "forward", "strike", "years", "is_call", "status"),
    [
        (5.0, 100, 100, 0.5, True, "solved"),
        (np.nan, 100, 100, 0.5, True, "no price"),
        (0.0, 100, 120, 0.5, True, "no price"),
        (-1.0, 100, 120, 0.5, True, "no price"),
        (5.0, np.nan, 100, 0.5, True, "bad input"),
        (5.0, -100, -100, 0.5, True, "bad input"),
        (5.0, 100, 100, 0.0, True, "expired"),
        (5.0, 100, 100, -0.1, True, "expired"),
        (9.0, 100, 90, 0.5, True, "below intrinsic value"),
        (9.0, 100, 110, 0.5, False, "below intrinsic value"),
        (99.0, 100, 90, 0.5, True, "above upper bound"),
        (89.0, 100, 90, 0.5, False, "above upper bound"),
        (19.998356231936828, 100, 80, 1 / 365, True, "vega too small"),
        (59.9950686958098, 100, 40, 1 / 365, True, "vega too small"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_missing_volatility_has_its_reason(price, forward, strike, years, is_call, status):
    assert implied_vol_status(price, forward, strike, years, 0.03, is_call) == status
    assert np.isfinite(implied_vol(price, forward, strike, years, 0.03, is_call)) == (status == "solved")


def test_shapes_follow_broadcasting():
    strikes, vols = np.array([90.0, 100, 110]), np.array([[0.1], [0.4]])
    found = implied_vol(black_price(100, strikes, 1, 0, vols, True), 100, strikes, 1, 0, True)
    assert found == pytest.approx(np.broadcast_to(vols, (2, 3)))
    assert isinstance(implied_vol(5, 100, 100, 1, 0, True), float)
    assert implied_vol([], 100, 100, 1, 0, True).shape == (0,)


def test_rate_in_percent_is_refused():
    with pytest.raises(ValueError, match=r"percentage.*0\.02"):
        implied_vol(5, 100, 100, 1, 2, True)


def test_round_trip_keeps_its_accuracy_deep_in_the_money():
    strike, years, vol = np.random.default_rng(1).uniform(
        [[50], [1 / 365], [0.05]], [[200], [0.3], [0.4]], (3, 200_000)
    )
    price = black_price(100, strike, years, 0.02, vol, strike < 100)
    error = np.abs(implied_vol(price, 100, strike, years, 0.02, strike < 100) - vol)
    assert np.isfinite(error).mean() > 0.4
    assert np.nanmax(error) < 1e-10
