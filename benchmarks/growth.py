"""Time and memory at ten times the usual size, beside the same work on a tenth of the data."""

import tempfile
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow

from benchmarks import reading
from benchmarks.common import Line, timed
from helpers import options, risk, trading, volatility
from helpers.inference.breaks import moving_chow
from volstudy.data.cleaning import clean_bars
from volstudy.data.contracts import option_chains
from volstudy.data.reader import ReadOptions, empty_table, read
from volstudy.simulate.forecasting import simulate_long_memory
from volstudy.simulate.risk import GARCH_TERMS, garch_market

JUMPY = {"mu": 0.03, "omega": 0.01, "alpha": 0.05, "beta": 0.9, "lambda0": 0.02, "rho": 0.9, "gamma": 0.3}
JUMPY |= {"theta": -1.0, "delta": 1.0}
ROWS, DAYS = 10_000_000, 50_000


@dataclass(frozen=True)
class Case:
    """`make(size, folder)` gives the data, from which `work` finds `answer`."""

    size: int
    make: Callable[[int, Path], Any]
    work: Callable[[Any], float]
    answer: str
    truth: float


def _option_files(rows: int, folder: Path) -> tuple[list[Path], int]:
    return reading.write_taifex_options(folder, rows), rows


def _days_with_an_index_and_a_straddle(data: tuple[list[Path], int]) -> float:
    days = reading.trading_days(data[1])
    rates, closes = pd.Series(0.0, days), pd.Series(np.nan, days)
    chains = option_chains(reading.read_and_clean(*data), empty_table("futures"), rates, closes)
    straddles = trading.select_straddles(trading.straddle_quotes(chains, "settlement"))
    return options.model_free_index(chains).vol.reindex(straddles.index).count() / len(days)


def _tick_files(rows: int, folder: Path) -> tuple[list[Path], int]:
    return reading.write_taifex_ticks(folder, rows), rows


def _volatility_from_ticks(data: tuple[list[Path], int]) -> float:
    ticks = read("bars", data[0], ReadOptions(product="TX")).table
    bars = clean_bars(ticks, reading.trading_days(data[1], reading.TICKS_A_DAY)).table
    return volatility.intraday_measures(bars).rv_returns.mean()


def _jumpy(days: int, _: Path) -> pd.Series:
    return volatility.simulate_garji(JUMPY, days, seed=1).ret


def _garch(days: int, _: Path) -> pd.Series:
    return garch_market(days, nu=10, seed=1).ret


def _long_memory(days: int, _: Path) -> np.ndarray:
    return simulate_long_memory(0.35, days, 1, seed=1)[0]


def _noise(days: int, _: Path) -> pd.Series:
    return pd.Series(np.random.default_rng(1).normal(0, 0.01, days))


def _breach_rate(returns: pd.Series) -> float:
    var = risk.scenario_risk(risk.past_windows(returns, 250), 0.95)["var"].iloc[:-1]
    return risk.backtest(returns.shift(-1)[var.index], var, 0.95).breach_rate


def _break_share(returns: pd.Series) -> float:
    shifted = returns + 0.01 * (returns.index >= 0.6 * len(returns))
    return moving_chow(shifted, np.ones((len(returns), 1))).position / len(returns)


CASES = {
    "option rows: files to the index and straddles": Case(
        ROWS, _option_files, _days_with_an_index_and_a_straddle, "share of days with both", 1
    ),
    "ticks: files to realized volatility": Case(
        ROWS, _tick_files, _volatility_from_ticks, "volatility", 0.01 * np.sqrt(252)
    ),
    "returns: GARCH": Case(DAYS, _garch, lambda r: volatility.fit_garch(r).params["beta[1]"], "β", GARCH_TERMS[2]),
    "returns: GARJI": Case(DAYS, _jumpy, lambda r: volatility.fit_garji(r).params["rho"], "ρ", JUMPY["rho"]),
    "days: ARFIMA by least squares": Case(
        DAYS, _long_memory, lambda y: volatility.fit_arfima(y, method="css").d, "d", 0.35
    ),
    "days: ARFIMA by exact likelihood": Case(DAYS, _long_memory, lambda y: volatility.fit_arfima(y).d, "d", 0.35),
    "returns: historical VaR and its backtest": Case(DAYS, _noise, _breach_rate, "breach rate", 0.05),
    "returns: supF": Case(DAYS, _noise, _break_share, "share before the break", 0.6),
}


def measure() -> list[Line]:
    """Twenty times the time is allowed, for data that no longer fit in the processor's cache."""
    lines = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for name, case in CASES.items():
            small, small_bytes, _ = fresh.submit(_run, name, case.size // 10).result()
            seconds, peak, found = fresh.submit(_run, name, case.size).result()
            check = f"{case.answer} {found:.3f}, truly {case.truth:.3f}; "
            check += f"{peak / 1e6:,.1f} MB against {small_bytes / 1e6:,.1f}"
            agrees = bool(abs(found / case.truth - 1) < 0.05 and peak < 15 * small_bytes)
            lines.append(Line(f"{case.size:,} {name}", seconds, "a tenth", small, 20, check, agrees))
    return lines


def _run(name: str, size: int) -> tuple[float, int, float]:
    """Return the time, the peak of Python's and numpy's memory plus Arrow's own, and the answer."""
    case = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        data = case.make(size, Path(folder))
        seconds, found = timed(lambda: case.work(data), repeats=1 if size >= ROWS else 2)
        tracemalloc.start()
        case.work(data)
        return seconds, tracemalloc.get_traced_memory()[1] + pyarrow.default_memory_pool().max_memory(), found
