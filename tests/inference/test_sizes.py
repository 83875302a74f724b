"""How often each test rejects a true null. Run this file as a script for the table in docs/test-sizes.md."""

import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from helpers.inference import breaks, clark_west, diebold_mariano, fluctuation_test, model_confidence_set, regress
from helpers.trading import mean_intervals, spa_pvalue


def runs(rng, n, rho):
    """A stationary first-order autoregression with unit variance."""
    shocks = rng.normal(size=n)
    shocks[1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], shocks)


def overlapping(shocks, horizon):
    return signal.lfilter(np.ones(horizon) / np.sqrt(horizon), [1], shocks, axis=0)[horizon:]


def line(rng, n, rho):
    return np.column_stack([np.ones(n), runs(rng, n, rho)])


def loss_difference(rng, n, horizon, rho=0.0, lags=None):
    losses = overlapping(runs(rng, n + horizon, rho), horizon), np.zeros(n)
    plain, hln = diebold_mariano(*losses, horizon, "plain"), diebold_mariano(*losses, horizon, lags=lags)
    return {"plain": plain.pvalue <= 0.05, "hln": hln.pvalue <= 0.05}


def later_tests(rng, n):
    """A nested model whose extra term is noise, and two forecasts whose equal losses come in runs."""
    nested = clark_west(rng.normal(size=n), np.zeros(n), 0.3 * runs(rng, n, 0.9), horizon=10)
    moving = fluctuation_test(runs(rng, n, 0.5), np.zeros(n), horizon=10)
    return {"Clark-West": nested.pvalue <= 0.05, "fluctuation": moving.pvalue <= 0.05}


def slope(rng, n, horizon, wild=False):
    x, y = runs(rng, n, 0.97), overlapping(rng.normal(size=n + horizon), horizon)
    if wild:  # errors that are skewed, come in runs, and grow with the forecast
        x = np.exp(0.35 * x)
        y = x * (overlapping(rng.lognormal(0, 0.4, n + horizon) - np.exp(0.08), horizon) + 0.13 * runs(rng, n, 0.9))
    return {cov: regress(y, x, cov, horizon=horizon).p["x1"] <= 0.05 for cov in ("newey-west", "jackknife")}


def premium(rng, n):
    gain = np.exp(0.7 * runs(rng, n, 0.97)) * overlapping(1 - rng.normal(size=n + 22) ** 2, 22)
    return {cov: regress(gain, None, cov, horizon=22).p["const"] <= 0.05 for cov in ("newey-west", "jackknife")}


def monthly(rng, n):
    y, X = rng.normal(size=n), np.column_stack([runs(rng, n, 0.8) for _ in range(3)])
    fits = {cov: regress(y, X, cov) for cov in ("white", "hc3")}
    walds = {f"Wald, {cov}": fit.wald(dict.fromkeys(fit.coef.index, 0)).pvalue <= 0.05 for cov, fit in fits.items()}
    return walds | {f"t, {cov}": fit.p["x1"] <= 0.05 for cov, fit in fits.items()}


def confidence_set(rng, n, horizon, methods=("stationary", "signs")):
    """Whether the 90% set drops any of twelve equally good models."""
    losses = overlapping(rng.normal(size=(n + horizon, 12)), horizon)
    return {m: model_confidence_set(losses, horizon, 99, rng.integers(2**31), m).min() <= 0.1 for m in methods}


def errors(rng, n, kind):
    if kind == "doubled":
        return rng.normal(size=n) * np.where(np.arange(n) < n - 11, 1, 2)
    return rng.normal(size=n) + 0.4 * runs(rng, n, 0.9) if kind == "slow" else runs(rng, n, kind)


def one_break(rng, n, kind, block=1, trim=0.15):
    y, X, seed = errors(rng, n, kind), line(rng, n, 0.8 if block == 1 else 0.97), rng.integers(2**31)
    scan = breaks.moving_chow(y, X, trim)
    pvalues = dict(zip(["aveF", "expF"], breaks.average_wald_pvalues(scan.ave, scan.exp, 2, trim), strict=True))
    pvalues["supF"] = scan.pvalue
    for name in ("sup", "ave", "exp"):
        pvalues[f"wild {name}F"] = breaks.wild_bootstrap_pvalue(y, X, trim, 19, block, seed, name)
    if block == 1:
        pvalues |= {f"CUSUM, {kind}": breaks.cusum(y, X, kind).pvalue for kind in ("recursive", "ols")}
    return {name: p <= 0.05 for name, p in pvalues.items()}


def counting(rng, n, kind, lags=0, shift=0.0, ways=("limit", "wild"), most=5):
    """Whether the sequential rule counts too many breaks, and UDmax and WDmax reject. A `shift` is one true break."""
    y = errors(rng, n, kind) + shift * (np.arange(n) >= n // 3)
    fit, found = breaks.bai_perron(y, line(rng, n, 0.97 if lags else 0.8), max_breaks=most), {}
    cov = "newey-west" if lags else "ols"
    for way in ways:
        tests = breaks.break_tests(fit, cov, lags, bootstrap=way == "wild" and (not lags or None), draws=39)
        found[f"sequential, {way}"] = tests.chosen["sequential"] > (shift > 0)
        found |= {} if shift else {f"{name}, {way}": p <= 0.05 for name, p in tests.overall.p.items()}
    return found


def date_interval(rng, n, shift, kind=0.0, lags=0):
    y = errors(rng, n, kind) + shift * (np.arange(n) >= n // 2)
    fit = breaks.bai_perron(y, line(rng, n, 0.97 if lags else 0.8), max_breaks=1)
    row = breaks.break_intervals(fit, 1, cov="newey-west" if lags else "ols", lags=lags).iloc[0]
    return {"misses": not row.lower <= n // 2 <= row.upper}


def regimes(rng, n, clustered):
    returns = rng.standard_t(5, n) * np.exp(0.35 * clustered * runs(rng, n, 0.98))
    return {"any regime": breaks.variance_regimes(returns).max() > 0}


def strategies(rng, n, count, skewed):
    """Worthless strategies that buy or sell one asset, each holding its side for about a month."""
    asset = (rng.normal(size=n) ** 2 - 1) if skewed else rng.normal(size=n)
    sides = np.sign([np.ones(n), -np.ones(n), *(runs(rng, n, 0.97) for _ in range(count - 2))]).T
    returns, seed = pd.DataFrame(0.05 * sides * asset[:, None]), rng.integers(2**31)
    interval = mean_intervals(returns[0], 200, seed=seed).iloc[0]
    return {"SPA": spa_pvalue(returns, 100, seed=seed) < 0.05, "interval": not interval.low < 0 < interval.high}


def rates(trial, samples):
    rng = np.random.default_rng(0)
    return pd.DataFrame([trial(rng) for _ in range(samples)]).mean()


@pytest.mark.parametrize(
    ("trial", "samples", "sound", "unsound", "size"),
    [
        (partial(loss_difference, n=316, horizon=22), 1000, "hln", "plain", 0.072),
        (partial(slope, n=316, horizon=22), 150, "jackknife", "newey-west", 0.05),
        (partial(monthly, n=60), 200, "Wald, hc3", "Wald, white", 0.05),
        (partial(confidence_set, n=316, horizon=22, methods=["signs"]), 200, "signs", None, 0.1),
        (partial(one_break, n=400, kind=0.9, block=20), 80, "wild supF", "supF", 0.05),
        (partial(counting, n=240, kind=0.0, lags=12, ways=["wild"], most=2), 80, "sequential, wild", None, 0.05),
        (partial(counting, n=240, kind=0.7, lags=12, ways=["wild"], most=2), 80, "UDmax, wild", None, 0.05),
    ],
)
def test_the_sound_test_is_within_three_standard_errors_of_its_size(trial, samples, sound, unsound, size):
    found = rates(trial, samples)
    assert 0 < found[sound] < size + 3 * np.sqrt(size * (1 - size) / samples)
    assert unsound is None or found[unsound] > 1.3 * found[sound]


STUDY = [
    *((loss_difference, 2000, n, h) for n, h in [(316, 1), (316, 5), (316, 22), (580, 22)]),
    (loss_difference, 2000, 316, 1, 0.5),
    (later_tests, 500, 1000),
    *((slope, 1000, n, h, wild) for n, h in [(440, 1), (316, 5)] for wild in (False, True)),
    *((premium, 1000, n) for n in (223, 1237)),
    *((monthly, 1000, n) for n in (12, 30, 60)),
    *((confidence_set, 300, 316, h) for h in (1, 5, 22)),
    *((one_break, 500, 60, kind) for kind in (0.0, "doubled")),
    *((one_break, 300, 1237, kind, 41) for kind in (0.0, 0.5)),
    *((counting, 300, 60, kind) for kind in (0.0, "doubled")),
    *((counting, 200, 1237, kind, 22) for kind in (0.0, 0.5, 0.9, "slow")),
    (counting, 200, 1237, "slow", 22, 1.0),
    (counting, 200, 245, 0.5, 22),
    *((date_interval, 500, 60, shift) for shift in (1.0, 2.0)),
    (date_interval, 500, 1237, 0.5, "slow", 22),
    *((regimes, 50, 6000, clustered) for clustered in (False, True)),
    *((strategies, 300, 440, 13, skewed) for skewed in (False, True)),
]

if __name__ == "__main__":
    for trial, samples, *settings in STUDY:
        if trial.__name__ in (sys.argv[1:] or [trial.__name__]):
            found = rates(lambda rng, trial=trial, settings=settings: trial(rng, *settings), samples)
            print(trial.__name__, settings, samples, (100 * found).round(1).to_dict(), flush=True)
