"""Files as vendors and spreadsheets write them: each reads right, or is refused with an option that mends it."""
# ruff: noqa: E501

import bz2
import datetime as dt
import io
import json
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from volstudy.data.cleaning import clean_bars
from volstudy.data.market import load_market
from volstudy.data.reader import ReadOptions, files, read
from volstudy.data.sources import read_market
from volstudy.errors import StudyError

CHAIN = "date,expiry,strike,type,close\n2021-03-15,2021-04-16,100,"
SYMBOL = "date,contract name,bid\n2023-03-14,{},3.5\n".format
OM = "date,exdate,cp_flag,strike_price,best_bid\n20120313,20120421,C,{},6.5\n".format
HOURLY = "time,open,close\n" + "".join(f"2024-02-05 {9 + n}:30:00-05:00,{100 + n},{101 + n}\n" for n in range(7))
CALL = "2023-03-14,{0},{0},2023-04-21,day,92.5,call,3.5".format
READS = {
    "UTC dates": ("vix", "Date,Close\n2023-05-07 22:00:00+00:00,18\n", {"exchange_timezone": "Europe/Berlin"}, ["2023-05-08,0.18"]),
    "UTC rates": ("rates", "Date,DTB3\n2023-05-07 22:00,2\n", {"timezone": "UTC", "exchange_timezone": "Asia/Taipei"}, ["2023-05-08,0.02"]),
    "a ticker as underlying": ("options", "underlying,date,expiry,strike,type,bid\nAA,2023-03-14,2023-04-21,9,C,1\nZZ,2023-03-14,2023-04-21,9,C,2\n", {"product": "ZZ"}, ["2023-03-14,ZZ,2023-04-21,day,9,call,2"]),
    "an adjusted strike": ("options", OM(92860), {}, ["2012-03-13,2012-04-21,day,92.86,call,6.5"]),
    "strikes divided already": ("options", OM(4010), {}, ["2012-03-13,2012-04-21,day,4010,call,6.5"]),
    "a month's return": ("rates", ",Mkt-RF,RF\n198101,-3.1,1.05\n198102,0.4,0.25\n", {}, ["1981-01-01,0.126", "1981-02-01,0.03"]),
    "the last century": ("prices", "Date,Close\n01/02/69,2\n12/31/68,1\n", {}, ["1968-12-31,1", "1969-01-02,2"]),
    "bars by their start": ("prices", HOURLY, {"hours": "09:30-16:00"}, ["2024-02-05,100,107"]),
    "the same, stated": ("prices", HOURLY, {"hours": "09:30-16:00", "stamp": "start"}, ["2024-02-05,100,107"]),
    "across midnight": ("prices", "time,close\n2024-02-04 19:00,1\n2024-02-05 16:00,2\n2024-02-05 17:30,9\n2024-02-05 19:00,3\n", {"hours": "18:00-17:00"}, ["2024-02-05,2", "2024-02-06,3"]),
    "a bar up to midnight": ("prices", "time,close\n2024-02-04 22:00,1\n2024-02-04 23:00,2\n2024-02-05 00:00,3\n", {"stamp": "start"}, ["2024-02-04,2", "2024-02-05,3"]),
    "an adjusted close": ("prices", "Date,Open,Close,Adj Close\n2021-06-14,400,404,101\n", {"columns": {"close": "Adj Close"}}, ["2021-06-14,100,101"]),
    "Bloomberg": ("prices", "Dates,PX_OPEN,PX_LAST\n3/14/2023,#N/A N/A,50.4\n", {}, ["2023-03-14,50.4"]),
    "simplified Chinese": ("options", "日期,到期日,执行价,类型,收盘价\n2023-03-14,2023-04-21,3,看跌,0.1\n", {}, ["2023-03-14,2023-04-21,day,3,put,0.1"]),
    "dates called time": ("vix", "time,open,close\n2023-03-14,15,16\n", {}, ["2023-03-14,0.16"]),
    "the Federal Reserve": ("rates", "Unit:,Percent:_Per_Year,Percent:_Per_Year\nTime Period,A,B\n2013-01-14,0.1,0.2\n", {"columns": {"rate": "B"}}, ["2013-01-14,0.002"]),
    "OCC": ("options", SYMBOL("ZZZ   230421C00092500"), {}, [CALL("ZZZ")]),
    "a Bloomberg symbol": ("options", SYMBOL("ZZZ US 04/21/23 C92.5 Equity"), {}, [CALL("ZZZ")]),
    "Deribit": ("options", SYMBOL("ETH-21APR23-92.5-C"), {}, [CALL("ETH")]),
    "no header": ("prices", "2021-03-15,9,11\n2021-03-16,9,12\n", {"columns": {"date": 1, "close": 3}}, ["2021-03-15,11", "2021-03-16,12"]),
    "two closes": ("prices", "Date,Close,Close\n2021-03-15,1,2\n", {"columns": {"close": 3}}, ["2021-03-15,2"]),
    "microseconds": ("bars", "timestamp,close\n1741050000000000,1\n", {}, ["2025-03-04 01:00:00,day,1"]),
    "nanoseconds": ("bars", "timestamp,close\n1741050000000000000,1\n", {}, ["2025-03-04 01:00:00,day,1"]),
    "a zone's name": ("bars", "date,close\n20230314 09:30:00 US/Eastern,1\n", {"exchange_timezone": "UTC"}, ["2023-03-14 13:30:00,day,1"]),
    "a negative mid": ("prices", "secid,date,close\n1,2001-03-14,-20.5\n", {}, ["2001-03-14,20.5"]),
    "futures beside options": ("futures", "date,expiry,strike,type,close\n2023-03-14,2023-04-27,0,XX,1005\n2023-03-14,2023-04-27,1000,CE,31\n", {}, ["2023-03-14,2023-04-27,day,1005"]),
    "options beside futures": ("options", CHAIN + "CE,31\n2021-03-15,2021-04-16,0,XX,1005\n", {}, ["2021-03-15,2021-04-16,day,100,call,31"]),
    "JSON keyed by date": ("prices", '{"Meta": {"a": "b"}, "Daily": {"2023-03-14": {"1. open": "1", "4. close": "2"}}}', {}, ["2023-03-14,1,2"]),
    "JSON in columns": ("prices", '{"r": [{"timestamp": [1678752000], "q": [{"close": [2.5]}]}]}', {}, ["2023-03-14,2.5"]),
    "bzip2": ("prices", bz2.compress(b"date,close\n2021-03-15,11\n"), {}, ["2021-03-15,11"]),
}  # fmt: skip
NEGATIVE = "date,close\n2020-04-17,18\n2020-04-20,-37.5\n"
TWICE = "date,close\n2021-03-15,1\n2021-03-15,2\n"
REMEDIES = {
    "negative": ("prices", NEGATIVE, "missing", ["2020-04-17,18"]),
    "skip_lines": ("prices", NEGATIVE, "3", ["2020-04-17,18"]),
    "duplicates": ("prices", TWICE, "last", ["2021-03-15,2"]),
    "missing": ("prices", "date,open,close\n2021-03-15,k.A.,1\n", ["k.A."], ["2021-03-15,1"]),
    "call": ("options", CHAIN + "Kauf,1\n", "Kauf", ["2021-03-15,2021-04-16,day,100,call,1"]),
    "exchange_timezone": ("vix", "Date,Close\n2023-05-07 22:00:00+00:00,18\n", "Asia/Taipei", ["2023-05-08,0.18"]),
    "unit": ("realized", "date,rv\n2021-03-15,0.5\n", "percent", ["2021-03-15,5e-05"]),
}


@pytest.mark.parametrize("case", READS)
def test_the_file_reads_right_and_its_rows_add_up(rows, parse, case):
    kind, text, options, expected = READS[case]
    assert rows(kind, text, **options) == expected
    read_in, *dropped = parse(kind, text, **options).counts.values()
    assert read_in - sum(dropped) == len(expected)


@pytest.mark.parametrize("option", REMEDIES)
def test_the_refusal_names_the_option_that_mends_it(rows, option):
    kind, text, value, expected = REMEDIES[option]
    with pytest.raises(StudyError, match=f"[Ss]et {option}|{option} ="):
        rows(kind, text)
    assert rows(kind, text, **{option: value}) == expected


def test_a_date_can_be_left_out(rows):
    assert rows("prices", NEGATIVE, skip_dates=[dt.date(2020, 4, 20)]) == ["2020-04-17,18"]


def test_hours_on_utc_bars_ask_for_the_zone(parse):
    with pytest.raises(StudyError, match="Set exchange_timezone"):
        parse("prices", HOURLY.replace("-05:00", "Z"), hours="12:00-18:00")


@pytest.mark.parametrize(
    "option",
    [
        *({"unit": "percent"}, {"strike_scale": 10}, {"product": "X"}, {"hours": "09:00-16:00"}, {"stamp": "start"}),
        *({"timezone": "UTC", "exchange_timezone": "UTC"}, {"skip_dates": ["1999-01-01"]}, {"every": "5min"}),
    ],
)
def test_an_option_that_cannot_act_is_an_error(parse, option):
    with pytest.raises(StudyError, match=f"option {next(iter(option))} cannot act"):
        parse("prices", "date,close\n2021-03-15,1\n", **option)


def workbook(**pages):
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, lines in pages.items():
        page = book.create_sheet(title)
        for line in lines:
            page.append(line)
    book.save(buffer)
    return buffer.getvalue()


def test_days_that_a_spreadsheet_swapped_are_put_back(rows):
    lines = [["Date", "Close"], [dt.date(2021, 11, 3), 1], [dt.date(2021, 12, 3), 2], ["15/03/2021", 3]]
    assert rows("prices", workbook(a=lines)) == ["2021-03-11,1", "2021-03-12,2", "2021-03-15,3"]


def test_what_is_left_unused_is_named(parse):
    content = workbook(a=[[], [None, "Date", "Piek", "Close"], [None, "2021-03-15", 2, 1]], b=[["x", "y"], [1, 2]])
    reading = parse("prices", content)
    assert "'Piek'" in reading.remarks[0] and "sheet 'b'" in reading.remarks[1]
    assert reading.counts == {"rows read": 4, "notes": 1, "in sheets that were not used": 2}


def test_an_old_workbook(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("a")
    for at, cell in enumerate(["Date", "Close", "2021-03-15", 11.5]):
        page.write(at // 2, at % 2, cell)
    book.save(buffer)
    assert rows("prices", buffer.getvalue()) == ["2021-03-15,11.5"]


@pytest.mark.parametrize(
    ("name", "value", "options"),
    [
        ("rv5", 1e-4, {}),
        ("realized variance", 1.0, {"unit": "percent"}),
        ("realized vol", 0.01, {}),
        ("rv", 1.0, {"unit": "percent", "measure": "volatility"}),
        ("volatility", 252**0.5, {}),
        ("volatility", 0.01 * 252**0.5, {"unit": "decimal"}),
        ("variance", 0.0252, {"unit": "decimal", "period": "year"}),
    ],
)
def test_one_percent_a_day_in_every_unit(parse, name, value, options):
    table = parse("realized", f"date,{name},rq\n2021-03-15,{value},1.2\n", **options).table
    assert (table.variance[0], table.quarticity[0]) == pytest.approx((1e-4, 1.2e-8))


def test_realized_variance_is_not_taken_for_a_price(parse):
    with pytest.raises(StudyError, match="no column for close"):
        parse("prices", "date,rv5\n2021-03-15,0.0001\n")


@pytest.mark.parametrize("form", ["rda", "rds"])
def test_rs_files(tmp_path, form):
    frame = pd.DataFrame({"date": [20210315.0, 20210316.0], "rv5": [1e-4, np.nan]})
    getattr(rdata, f"write_{form}")(file := tmp_path / "data", {"own": frame} if form == "rda" else frame)
    assert read("realized", file).table.variance.tolist() == [1e-4]
    file.write_bytes(file.read_bytes()[:-20])
    with pytest.raises(StudyError, match="cut off"):
        read("realized", file)


def test_the_real_r_files(real_data):
    spy = read("realized", real_data / "us/SPYRM.rda").table
    assert (len(spy), spy.date[0].year) == (1495, 2014)
    assert 0.5 < (spy.quarticity / spy.variance**2).median() < 2
    index = read("realized", real_data / "us/df_mfgarch.rda", ReadOptions(unit="percent")).table
    assert (len(index), index.date[0]) == (4600, pd.Timestamp("2000-01-03"))


def far_cell():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(buffer)
    return buffer.getvalue()


def padded_workbook():
    buffer = io.BytesIO(workbook(a=[["date", "close"]]))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(2 * files.RATIO_FROM_BYTES))
    return buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    "make", [far_cell, padded_workbook, lambda: lzma.compress(b"RDX3\nX\n" + bytes(2**27), preset=0)]
)
def test_the_limits_hold_for_workbooks_and_r_under_a_cap_on_memory(write, make):
    script = "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31)); "
    script += "from volstudy.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", script, "read", "prices", write(make())], capture_output=True)
    assert (done.returncode, b"the limit" in done.stderr) == (2, True)


def test_a_taifex_market_turns_old_ticks_into_bars_a_day_at_a_time(tmp_path):
    head = "交易日期,商品代號,交割年月,成交時間,成交價格,成交數量(B+S)\n---------- ---- -------\n"
    trades = [
        ("FITE", "08450100", 301),
        ("FITX", "08450000", 6801),
        ("FITX", "08495900", 6810),
        ("FITX", "13450000", 6795),
    ]
    for day in ("20040301", "20040302"):
        lines = "".join(f"{day} , {code} , 200403 , {time} , {price} , 2\n" for code, time, price in trades)
        (tmp_path / f"{day}.rpt").write_bytes((head + lines).encode("cp950"))
    (tmp_path / "m.toml").write_text('rules = "taifex"\n[files]\nprices = "*.rpt"\nbars = "*.rpt"\n')
    market = load_market(tmp_path / "m.toml")
    prices = read_market(market, "prices").table
    assert prices[["open", "high", "close"]].to_numpy().tolist() == [[6801, 6810, 6795]] * 2
    bars = clean_bars(read_market(market, "bars").table, pd.DatetimeIndex(prices.date)).table
    assert bars.time.dt.strftime("%H:%M").tolist() == ["08:50", "13:45"] * 2
    assert bars.close.tolist() == [6810, 6795] * 2


PIECES = [
    *"0123456789" * 2,
    *"-/.:, +TZeECP%",
    "2021",
    "03",
    "12",
    "99",
    "Mar",
    "PM",
    "US/Eastern",
    "EST",
    "年",
    "²",
    "٣",
]
CELL = st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.from_regex(r"[0-9]{1,20}", fullmatch=True)
STAMP = CELL | st.builds("2021-03-{} {}".format, st.integers(1, 31), CELL)
OPTION = CELL | st.builds("SPX{}C{}".format, st.from_regex("[0-9]{6}", fullmatch=True), CELL)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(["prices", "bars", "vix", "realized", "options"]), STAMP, STAMP, CELL, OPTION, st.booleans())
def test_only_the_readers_own_error_comes_out(tmp_path_factory, kind, first, second, number, symbol, zoned):
    names = ["date", "rv" if kind == "realized" else "close", "symbol"]
    table = [names, [first, "1.5", "SPX210416C04000000"], [second, number, symbol]]
    (file := tmp_path_factory.getbasetemp() / "fuzzed.json").write_text(json.dumps(table))
    try:
        found = read(kind, file, ReadOptions(exchange_timezone="Asia/Taipei" if zoned else None)).table
    except StudyError as error:
        assert "fuzzed.json" in str(error)
    else:
        assert 1 <= len(found) <= 2
