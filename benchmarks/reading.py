"""Reading and cleaning invented TAIFEX option files, against `pandas.read_csv` of the same files."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import Line, timed
from volstudy.data.cleaning import clean_quotes
from volstudy.data.reader import ReadOptions, read

OPTION_HEADER = (
    "交易日期,契約,到期月份(週別),履約價,買賣權,開盤價,最高價,最低價,收盤價,成交量,結算價,未沖銷契約數,"
    "最後最佳買價,最後最佳賣價,歷史最高價,歷史最低價,是否因訊息面暫停交易,交易時段,漲跌價,漲跌%"
)
TICK_HEADER = "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S),近月價格,遠月價格,開盤集合競價 "
EXPIRIES, STRIKES = 5, 100
OPTIONS_A_DAY = EXPIRIES * STRIKES * 4  # calls and puts, by day and by night
TICKS_A_DAY = 100_000
ROWS_A_FILE = 250_000


def trading_days(rows: int, rows_a_day: int = OPTIONS_A_DAY) -> pd.DatetimeIndex:
    """Return the weekdays that the invented files cover."""
    return pd.bdate_range("2005-01-03", periods=-(-rows // rows_a_day), unit="us")


def write_taifex_options(folder: Path, rows: int) -> list[Path]:
    """Write seeded TXO rows as the exchange does: cp950, padded codes, `-` for no trade, and a comma at the end."""
    days, rng, files = trading_days(rows), np.random.default_rng(0), []
    index = 9000 * np.exp(rng.normal(0, 0.005, len(days)).cumsum())
    months = pd.period_range(days[0], periods=len(days) // 20 + EXPIRIES + 2, freq="M")
    nearest = pd.date_range(days[0], periods=len(months), freq="WOM-3WED").searchsorted(days)
    for start in range(0, rows, ROWS_A_FILE):
        shape = (len(days), 2, EXPIRIES, STRIKES, 2)
        day, night, expiry, step, put = np.unravel_index(np.arange(start, min(start + ROWS_A_FILE, rows)), shape)
        strike = (index[day] / 50).round() * 50 + (step - STRIKES // 2) * 50
        gain, width = (index[day] - strike) * (1 - 2 * put), 200 * np.sqrt(expiry + 1)
        value = np.logaddexp(0, gain / width) * width
        traded, quoted = rng.random(len(day)) < 0.5, rng.random(len(day)) < 0.9
        close = _prices(value * rng.normal(1, 0.01, len(day)), traded)
        contract = nearest[day] + expiry
        columns = [
            *(days.strftime("%Y/%m/%d").to_numpy()[day], "TXO", months.strftime("%Y%m  ").to_numpy()[contract]),
            *(_texts(strike, "{:.4f}"), np.where(put, "賣權", "買權")),
            *(_prices(value * scale, traded) for scale in (1.02, 1.1, 0.9)),
            *(close, traded * rng.geometric(0.002, len(day)), _prices(value, night == 0)),
            np.where(night, "-", _texts(rng.geometric(0.0005, len(day)))),
            *(_prices(value * scale, quoted) for scale in (0.98, 1.02, 2, 0.5)),
            *("", np.where(night, "盤後", "一般"), _prices(value * 0.05, traded)),
            *(np.where(traded, _texts(rng.normal(0, 10, len(day)).round(2), "{:.2f}%"), "-"), ""),
        ]
        files.append(_write(folder / f"options_{len(files):03}.csv", OPTION_HEADER, columns))
    return files


def write_taifex_ticks(folder: Path, rows: int) -> list[Path]:
    """Write seeded TX trades of the day session as the exchange does, a file a day. Read them as "bars"."""
    rng, last, files = np.random.default_rng(0), 9000.0, []
    for number, day in enumerate(trading_days(rows, TICKS_A_DAY)):
        count = min(TICKS_A_DAY, rows - number * TICKS_A_DAY)
        seconds = np.sort(rng.integers(8 * 3600 + 45 * 60, 13 * 3600 + 45 * 60, count))
        clock = seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60
        prices = last * np.exp(rng.normal(0, 0.01 / np.sqrt(TICKS_A_DAY), count).cumsum())
        last, contract = prices[-1], f"{day + pd.offsets.MonthBegin():%Y%m}     "
        columns = [f"{day:%Y%m%d}", "TX     ", contract, _texts(clock, "{:06}"), _texts(prices.round())]
        columns += [2 * rng.geometric(0.5, count), "-", "-", " "]
        files.append(_write(folder / f"Daily_{day:%Y_%m_%d}.csv", TICK_HEADER, columns))
    return files


def _texts(values: np.ndarray, form: str = "{:g}") -> np.ndarray:
    codes, distinct = pd.factorize(values)
    return np.array([form.format(value) for value in distinct], dtype=object)[codes]


def _prices(values: np.ndarray, given: np.ndarray) -> np.ndarray:
    tick = np.select([values < 10, values < 50, values < 500, values < 1000], [0.1, 0.5, 1, 5], 10)
    return np.where(given, _texts(np.ceil(values / tick) * tick), "-")


def _write(path: Path, header: str, columns: list) -> Path:
    count = max(np.size(column) for column in columns)
    cells = [[column] * count if isinstance(column, str) else map(str, column.tolist()) for column in columns]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("\r\n".join([header, *map(",".join, zip(*cells, strict=True)), ""]).encode("cp950"))
    return path


def read_and_clean(files: list[Path], rows: int) -> pd.DataFrame:
    """Return the clean table of the files that `write_taifex_options` wrote."""
    table = read("options", files, ReadOptions(product="TXO")).table
    return clean_quotes(table, trading_days(rows), third_wednesday=True).table


def measure(rows: int = 1_000_000) -> list[Line]:
    """Time both on the same files, and compare the day session's rows."""
    with tempfile.TemporaryDirectory() as folder:
        files = write_taifex_options(Path(folder), rows)
        seconds, ours = timed(lambda: read_and_clean(files, rows), repeats=3)
        # Told what a dash means, pandas parses numbers and so runs at its fastest.
        peer_seconds, frames = timed(
            lambda: [pd.read_csv(file, encoding="cp950", index_col=False, na_values="-") for file in files], repeats=3
        )
    names = {"履約價": "strike", "收盤價": "close", "結算價": "settlement", "最後最佳買價": "bid", "成交量": "volume"}
    theirs = pd.concat(frames).query("交易時段 == '一般'")[list(names)].to_numpy()
    agrees = np.array_equal(ours[list(names.values())].to_numpy(), theirs, equal_nan=True)
    check = f"strike, close, settlement, bid and volume {'equal' if agrees else 'differ'} on {len(ours):,} day rows"
    work = f"Reading and cleaning {rows:,} TAIFEX rows"
    return [Line(work, seconds, "pandas.read_csv", peer_seconds, 2, check, agrees)]
