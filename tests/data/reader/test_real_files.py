"""The exchanges' and vendors' own files. Row counts are those of the files' lines, less headers and notes."""

import io
import zipfile

import pandas as pd
import pytest

from volstudy.data.reader import ReadOptions, empty_table, read
from volstudy.errors import StudyError


@pytest.fixture
def table(real_data):
    def table(kind, pattern, **options):
        reading = read(kind, sorted(real_data.glob(pattern)), ReadOptions(**options))
        total, *dropped = reading.counts.values()
        assert total - sum(dropped) == len(reading.table)
        assert list(reading.table) == list(empty_table(kind))
        return reading.table

    return table


@pytest.mark.parametrize(
    ("kind", "pattern", "count", "first", "last"),
    [
        ("prices", "taiwan/TAIEX.csv", 5970, "1999-01-05", "2022-12-30"),
        ("options", "taiwan/options/*", 461_290, "2001-12-24", "2006-12-29"),
        ("options", "taiwan/options-2018/*", 106_298, "2018-01-02", "2018-12-28"),
        ("bars", "taiwan/TXF_60min.csv", 20_395, "2001-01-04", "2017-07-21"),
        ("rates", "taiwan/A13Rate.csv", 212, "2001-01-01", "2018-08-01"),
        ("vix", "taiwan/VIX.csv", 734, "2017-04-24", "2020-04-22"),
        ("options", "specimens/taifex/options-one-day.csv", 5922, "2023-01-30", "2023-01-30"),
        ("futures", "specimens/taifex/futures-one-day.csv", 1854, "2023-01-30", "2023-01-30"),
        ("bars", "specimens/taifex/futures-ticks-*", 449_405, "2021-07-23", "2021-07-26"),
        ("prices", "specimens/twse/index-2004-03.csv", 23, "2004-03-01", "2004-03-31"),
        ("futures", "specimens/tej/futures.csv", 4116, "2017-04-24", "2020-04-22"),
        ("bars", "specimens/bars/mini-tx-5min.csv", 4168, "2023-02-03", "2023-03-04"),
        ("bars", "specimens/bars/spy-5min.csv.gz", 58_020, "2018-01-02", "2020-12-31"),
        ("prices", "specimens/bars/spy-5min.csv.gz", 756, "2018-01-02", "2020-12-31"),
        ("prices", "specimens/us/yahoo-twii.csv", 2449, "2010-05-17", "2020-05-14"),
        ("rates", "specimens/us/fred-DTB3.csv", 17_576, "1954-01-04", "2024-05-02"),
        ("rates", "specimens/us/fred-DTB6.csv", 6614, "1997-01-02", "2023-06-08"),
        ("options", "specimens/us/optionmetrics.csv", 59, "2023-08-31", "2023-08-31"),
        ("options", "specimens/cboe/datashop-*", 534, "2004-01-02", "2004-01-02"),
        ("options", "specimens/cboe/white-paper-2009.csv", 736, "2009-01-01", "2009-01-01"),
    ],
)
def test_every_layout_reads_with_no_options(table, kind, pattern, count, first, last):
    dates = table(kind, pattern).iloc[:, 0]
    assert (len(dates), f"{dates.iloc[0]:%Y-%m-%d}", f"{dates.iloc[-1]:%Y-%m-%d}") == (count, first, last)


def test_txo_to_2004_equals_a_plain_reading_of_the_archives(table, real_data):
    ours = table("options", "taiwan/options/*.zip", product="TXO")
    assert (len(ours), ours.date.nunique()) == (98_914, 753)
    parts = []
    for path in real_data.glob("taiwan/options/*.zip"):
        with zipfile.ZipFile(path) as archive:
            parts += [pd.read_csv(io.BytesIO(archive.read(name)), encoding="cp950") for name in archive.namelist()]
    plain = pd.concat(part.rename(columns=str.strip) for part in parts)
    plain = plain[plain["契約"].str.strip() == "TXO"].assign(date=lambda rows: pd.to_datetime(rows["交易日期"]))
    plain = plain.sort_values(["date", "到期月份(週別)", "履約價", "買賣權"])
    theirs = plain[["履約價", "收盤價", "結算價", "成交量", "最後最佳買價"]].to_numpy()
    assert (ours[["strike", "close", "settlement", "volume", "bid"]].fillna(0).to_numpy() == theirs).all()
    assert ours.close.isna().mean() == pytest.approx(0.48, abs=0.01)


def test_tx_futures_and_their_spreads(table):
    futures = table("futures", "taiwan/futures/*", product="TX")
    assert (len(futures), futures.contract.str.contains("/").sum()) == (18_950, 2610)


def test_the_index_is_the_same_from_three_sources(table):
    bar = ["date", "open", "high", "low", "close"]
    march = table("prices", "taiwan/TAIEX.csv").query("'2004-03-01' <= date <= '2004-03-31'").reset_index()
    for suffix in ("csv", "json"):
        pd.testing.assert_frame_equal(table("prices", f"specimens/twse/index-2004-03.{suffix}")[bar], march[bar])


def test_spy_bars_fill_new_yorks_session(table):
    zones = {"timezone": "UTC", "exchange_timezone": "America/New_York"}
    clock = table("bars", "specimens/bars/spy-5min.csv.gz", stamp="last-minute", **zones).time.dt.time
    assert (str(clock.min()), str(clock.max())) == ("09:35:00", "16:00:00")


def test_optionmetrics_strikes_fit_its_prices(table):
    calls = table("options", "specimens/us/optionmetrics.csv")
    assert (calls.strike + calls.bid).between(4480, 4520).all()  # deep in the money, with the index near 4,500


@pytest.mark.parametrize(
    ("kind", "pattern", "message"),
    [
        ("options", "taifex/options-empty-reply.csv", "only a header"),
        ("futures", "taifex/futures-empty-reply.csv", "only a header"),
        ("options", "taifex/error-reply.html", "web page"),
        ("prices", "twse/empty-reply.json", "no rows.*很抱歉"),
    ],
)
def test_replies_without_data_are_named(table, kind, pattern, message):
    with pytest.raises(StudyError, match=message):
        table(kind, f"specimens/{pattern}")
