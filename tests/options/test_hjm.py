"""The closed forms against QuantLib and a simulation of the whole curve; the lattice against both and QuantLib."""

import numpy as np
import pytest
import QuantLib as ql
from scipy.optimize import minimize_scalar

from helpers.options.hjm import TENOR, TICK, bond_price, deposit_growth, european_price, futures_price
from helpers.options.hjm_lattice import american_price, implied_hjm_vol, lattice_prices

TODAY = ql.Date(2, 1, 2003)
STRIKES = np.array([[93.0], [94.5], [94.875], [95.0], [95.25], [96.5]])
SIDES = np.array([True, False])


def flat_curve(rate):
    ql.Settings.instance().evaluationDate = TODAY
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def simulated_curves(years, rate, vol, decay, paths=100_000):
    """Discount factors to expiry and final index prices, from the drift condition alone."""
    dt = 1 / 16
    steps = round(years / dt)
    grid = np.arange(steps + round(TENOR / dt)) * dt
    gap = grid - grid[:steps, None]
    sigma = vol * np.exp(-decay * gap) * np.heaviside(gap, 0.5)
    drift = sigma * (sigma.cumsum(axis=1) - sigma / 2) * dt
    shocks = np.random.default_rng(0).normal(0, np.sqrt(dt), (paths // 2, steps))
    curves = rate + drift.sum(axis=0) * dt + np.vstack([shocks, -shocks]) @ sigma
    libor = np.expm1(curves[:, steps:].sum(axis=1) * dt) / TENOR
    return np.exp(-curves[:, :steps].sum(axis=1) * dt), 100 * (1 - libor)


@pytest.mark.parametrize("decay", [1e-6, 0.1, 0.8])
def test_bond_price_equals_quantlib(decay):
    rate, vol, now, shock = 0.04, 0.015, 2.0, 0.012
    mean_short_rate = rate + (vol * np.expm1(-decay * now) / decay) ** 2 / 2
    expected = ql.HullWhite(flat_curve(rate), decay, vol).discountBond(now, 7.0, mean_short_rate + shock)
    assert bond_price(now, 7.0, shock, rate, vol, decay) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("decay", [0.05, 0.5])
def test_european_price_equals_quantlibs_bond_option(decay):
    """Paid in arrears, a caplet is a bond put. Paid at expiry, it is a strip of them, since 1/P is convex in P."""
    rate, vol, years, strike = 0.05, 0.02, 2.0, 94.5
    model, edge = ql.HullWhite(flat_curve(rate), decay, vol), 1 / float(deposit_growth(strike))
    bonds = np.linspace(0.93, edge, 4001)
    puts = np.array([model.discountBondOption(ql.Option.Put, bond, years, years + TENOR) for bond in bonds])
    expected = 100 / TENOR * (puts[-1] / edge**2 + np.trapezoid(2 * puts / bonds**3, bonds))
    future = futures_price(years, rate, vol, decay)
    assert european_price(future, strike, years, rate, vol, False, decay) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("decay", [0.0, 0.3])
def test_closed_forms_equal_a_simulation_of_the_forward_curve(decay):
    years, rate, vol = 3.0, 0.05, 0.02
    discount, index = simulated_curves(years, rate, vol, decay)
    future = futures_price(years, rate, vol, decay)
    assert discount.mean() == pytest.approx(np.exp(-rate * years), rel=5e-5)
    assert future == pytest.approx(index.mean(), abs=1e-3)
    assert future < futures_price(years, rate, 0.0) - 0.05
    for sign in (1, -1):
        payoff = discount * np.maximum(sign * (index - 95), 0)
        price = european_price(future, 95, years, rate, vol, sign > 0, decay)
        assert price == pytest.approx(payoff.mean(), abs=3 * payoff.std() / np.sqrt(len(payoff)))


@pytest.mark.parametrize("decay", [0.0, 0.5])
def test_lattice_converges_to_the_closed_form(decay):
    option = (95.0, STRIKES, 1.0, 0.05, 0.012, SIDES, decay)
    coarse, fine = (np.abs(lattice_prices(*option, steps)[0] - european_price(*option)).max() for steps in (20, 800))
    assert fine < TICK / 10 < coarse


@pytest.mark.parametrize("decay", [0.0, 0.5])
@pytest.mark.parametrize("years", [7 / 365, 0.25, 1.0])
def test_default_steps_are_good_to_a_tenth_of_a_tick(years, decay):
    option = (95.0, STRIKES, years, 0.05, 0.012, SIDES, decay)
    assert american_price(*option) == pytest.approx(american_price(*option, steps=1200), abs=TICK / 10)


def quantlib_american(future, strike, days, rate, vol, is_call):
    """Under Ho-Lee the deposit's growth is a driftless lognormal; QuantLib discounts it at a fixed rate."""
    curve = flat_curve(rate)
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol * TENOR, ql.Actual365Fixed())
    growth = ql.QuoteHandle(ql.SimpleQuote(float(deposit_growth(future))))
    process = ql.BlackScholesMertonProcess(growth, curve, curve, ql.BlackVolTermStructureHandle(surface))
    payoff = ql.PlainVanillaPayoff(ql.Option.Put if is_call else ql.Option.Call, float(deposit_growth(strike)))
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + days))
    option.setPricingEngine(ql.BinomialVanillaEngine(process, "crr", 2000))
    return option.NPV() * 100 / TENOR


@pytest.mark.parametrize("days", [30, 91])
def test_american_price_equals_quantlib_where_random_discounting_is_negligible(days):
    expected = [[quantlib_american(95.0, k, days, 0.05, 0.008, side) for side in SIDES] for k in STRIKES.ravel()]
    option = (95.0, STRIKES, days / 365, 0.05, 0.008, SIDES)
    assert american_price(*option) == pytest.approx(np.array(expected), abs=TICK / 10)
    assert np.abs(european_price(*option) - expected).max() > 2 * TICK


@pytest.mark.parametrize("is_call", [True, False])
def test_american_price_equals_a_trinomial_tree_on_quantlibs_hull_white_bonds(is_call):
    """Random discounting and mean reversion matter over two years; this tree shares no code with the lattice."""
    rate, vol, decay, years, strike, steps = 0.05, 0.02, 0.3, 2.0, 95.0, 300
    model, dt = ql.HullWhite(flat_curve(rate), decay, vol), years / steps
    variance = vol**2 * -np.expm1(-2 * decay * dt) / (2 * decay)
    spacing = np.sqrt(3 * variance)
    shocks = spacing * np.arange(-70, 71)
    pull = shocks * np.expm1(-decay * dt) / spacing
    up, down = 1 / 6 + (pull**2 + pull) / 2, 1 / 6 + (pull**2 - pull) / 2

    def expectation(values):
        padded = np.pad(values, 1, mode="edge")
        return up * padded[2:] + (1 - up - down) * values + down * padded[:-2]

    def bonds(now, life):
        mean = rate + (vol * np.expm1(-decay * now) / decay) ** 2 / 2
        return np.array([model.discountBond(now, now + life, mean + shock) for shock in shocks])

    sign = 1 if is_call else -1
    future = 100 * (1 - (1 / bonds(years, TENOR) - 1) / TENOR)
    value = np.maximum(sign * (future - strike), 0)
    for step in reversed(range(steps)):
        future = expectation(future)
        value = np.maximum(bonds(step * dt, dt) * expectation(value), sign * (future - strike))
    option = (future[70], strike, years, rate, vol, is_call, decay)
    assert american_price(*option, steps=400) == pytest.approx(value[70], abs=TICK / 4)
    assert value[70] - european_price(*option) > TICK


def test_american_price_is_at_least_the_european_price_and_the_exercise_value():
    option = (95.0, STRIKES, 0.5, 0.05, 0.006, SIDES)
    exercise = np.where(SIDES, 1, -1) * (95.0 - STRIKES)
    assert np.all(american_price(*option) >= np.maximum(european_price(*option), exercise) - 1e-12)
    assert american_price(*option)[0, 0] == pytest.approx(2.0, abs=TICK / 10)


@pytest.mark.parametrize(("years", "vol"), [(0.0, 0.01), (0.5, 0.0)])
def test_an_option_without_time_or_volatility_is_worth_its_exercise_value(years, vol):
    assert american_price(95.0, 94.5, years, 0.05, vol, SIDES) == pytest.approx([0.5, 0.0], abs=1e-10)


@pytest.mark.parametrize("decay", [0.0, 0.4])
def test_implied_vol_recovers_the_volatility(decay):
    rng = np.random.default_rng(1)
    vol, years = rng.uniform(0.002, 0.02, (200, 1)), rng.uniform(0.02, 0.75, (200, 1))
    terms = (rng.uniform(94.94, 95.06, (200, 1)), 95.0, years, rng.uniform(-0.005, 0.07, (200, 1)))
    prices = american_price(*terms, vol, SIDES, decay)
    assert implied_hjm_vol(prices, *terms, SIDES, decay) == pytest.approx(vol.ravel(), rel=1e-5)


def test_implied_vol_minimises_the_squared_errors_of_prices_that_disagree():
    terms, sides = (95.04, np.array([95.0, 95.0, 95.25]), 0.3, 0.05), np.array([True, False, True])
    prices = np.array([0.15, 0.1, 0.07])
    best = minimize_scalar(
        lambda vol: np.sum((american_price(*terms, vol, sides) - prices) ** 2),
        bounds=(0.002, 0.02),
        options={"xatol": 1e-9},
    )
    assert implied_hjm_vol(prices, *terms, sides) == pytest.approx(best.x, rel=2e-4)


def test_prices_without_time_value_are_left_out():
    put = float(american_price(95.1, 95.0, 0.1, 0.05, 0.005, False))
    prices = [[0.1, put], [np.nan, put], [0.09, 0.0], [np.nan, np.nan], [0.15, put]]
    vols = implied_hjm_vol(prices, 95.1, 95.0, np.array([[0.1], [0.1], [0.1], [0.1], [0.0]]), 0.05, SIDES)
    assert vols == pytest.approx([0.005, 0.005, np.nan, np.nan, np.nan], rel=1e-5, nan_ok=True)
    assert np.isnan(implied_hjm_vol([np.nan, np.nan], 95.1, 95.0, 0.1, 0.05, SIDES))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": 5.0}, "not in percent"),
        ({"vol": -0.01}, "vol must not"),
        ({"years": -0.1}, "years to expiry"),
        ({"decay": -0.1}, "decay must"),
        ({"steps": 0}, "at least one step"),
    ],
)
def test_bad_arguments_are_named(change, message):
    option = {"future": 95.0, "strike": 95.0, "years": 0.5, "rate": 0.05, "vol": 0.01, "is_call": True}
    with pytest.raises(ValueError, match=message):
        american_price(**option | change)
