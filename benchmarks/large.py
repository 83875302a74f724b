"""The largest inputs that a user is likely to bring: seven years of ticks, and a very long market."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import Line, timed
from benchmarks.forecasting import yardstick
from benchmarks.study import MOST_BYTES, peak_memory
from helpers.options import black_price
from volstudy.simulate.risk import garch_market

TICK_DAYS, TICKS = 1750, 20_000
DAYS, OPTION_DAYS, STRIKES = 50_000, 5000, 100
READ_BARS = """
from volstudy.data.market import load_market
from volstudy.data.sources import read_market
print(len(read_market(load_market("market.toml"), "bars").table))
"""


def _old_ticks(folder: Path) -> None:
    """Invented trades in the layout of TAIFEX's old files, one file a day."""
    rng = np.random.default_rng(0)
    clock = pd.to_datetime(np.sort(rng.integers(31_500, 49_500, TICKS)), unit="s").strftime("%H%M%S00")
    prices = (6000 + rng.normal(0, 0.5, TICKS).cumsum()).round()
    rows = "".join(
        f"@   ,    FITX    ,    200403  ,    {t}  ,    {p:g} ,    2\n" for t, p in zip(clock, prices, strict=True)
    )
    for day in pd.bdate_range("2000-01-03", periods=TICK_DAYS):
        text = "交易日期,商品代號,交割年月,成交時間,成交價格,成交數量(B+S)\n" + rows.replace("@", f"{day:%Y%m%d}")
        (folder / f"Daily_{day:%Y_%m_%d}.rpt").write_bytes(text.encode("cp950"))
    (folder / "market.toml").write_text('rules = "taifex"\n[files]\nprices = "*.rpt"\nbars = "*.rpt"\n')


def _long_market(folder: Path) -> None:
    """Invented closes, and three monthly chains on each of the last days."""
    known = garch_market(DAYS, nu=8, seed=1).set_axis(pd.bdate_range(end="2020-12-31", periods=DAYS, name="date"))
    known["close"] = 1000 * np.exp(known.ret.cumsum() - known.ret[:-OPTION_DAYS].sum())
    known.close.to_csv(folder / "prices.csv")
    fridays = pd.date_range("2000", "2022", freq="WOM-3FRI")
    rows = known.tail(OPTION_DAYS).reset_index().merge(pd.DataFrame({"month": range(3)}), "cross")
    rows = rows.merge(pd.DataFrame({"step": np.arange(STRIKES) - STRIKES // 2}), "cross")
    rows["expiry"] = fridays[fridays.searchsorted(rows.date) + rows.month]
    rows["strike"] = 1000 * np.exp((np.round(100 * np.log(rows.close / 1000)) + rows.step) / 100).round(4)
    years = (rows.expiry - rows.date).dt.days / 365
    for side in ("call", "put"):
        rows[side] = black_price(rows.close, rows.strike, years, 0, rows.vol, side == "call").round(3) + 0.001
    rows[["date", "expiry", "strike", "call", "put"]].to_parquet(folder / "options.parquet")
    (folder / "market.toml").write_text('[files]\nprices = "prices.csv"\noptions = "options.parquet"\n')


def _run(folder: Path, *arguments: str) -> tuple[float, tuple[str, int]]:
    start = {"cwd": folder, "stdout": subprocess.PIPE, "text": True}
    return timed(lambda: peak_memory(psutil.Popen([sys.executable, *arguments], **start)))


def measure() -> list[Line]:
    unit = yardstick().seconds
    with tempfile.TemporaryDirectory() as name:
        _old_ticks(folder := Path(name))
        seconds, (said, peak) = _run(folder, "-c", READ_BARS)
    work = f"{TICK_DAYS:,} daily files of {TICKS:,} ticks to five-minute bars"
    check, agrees = f"{int(said):,} bars; peak {peak / 1e9:.2f} GB", int(said) == 60 * TICK_DAYS and peak < MOST_BYTES
    lines = [Line(work, seconds, "the yardstick", unit, None, check, agrees)]
    with tempfile.TemporaryDirectory() as name:
        _long_market(folder := Path(name))
        seconds, (_, peak) = _run(folder, "-m", "volstudy", "run", "--market", "market.toml")
        runs = {
            path.name[:2]: json.loads(path.read_text(encoding="utf-8")) for path in folder.glob("results/*/*/*.ipynb")
        }
    times = ", ".join(f"{n} {runs[n]['metadata']['papermill']['duration']:.0f} s" for n in sorted(runs))
    work = f"The study on {DAYS:,} days and {6 * STRIKES * OPTION_DAYS:,} option rows"
    return [*lines, Line(work, seconds, "the yardstick", unit, None, f"{times}; peak {peak / 1e9:.2f} GB", True)]
