"""Vendors' layouts, each with invented rows."""

import pytest

BAR = "2021-03-15,10,12,9,11,500"
PRICES = {
    "yahoo": "Date,Open,High,Low,Close,Adj Close,Volume\n2021-03-15,10,12,9,11,10.5,500\n"
    "2021-03-16,null,null,null,null,null,null",
    "yfinance": "Price,Close,High,Low,Open,Volume\nTicker,^X,^X,^X,^X,^X\nDate,,,,,\n2021-03-15,11,12,9,10,500\n",
    "yfinance by ticker": "Ticker,^X,^X,^X,^X,^X\nPrice,Open,High,Low,Close,Volume\nDate,,,,,\n"
    "2021-03-15,10,12,9,11,500\n",
    "yfinance history": "Date,Open,High,Low,Close,Volume,Dividends\n2021-03-15 00:00:00+08:00,10,12,9,11,500,0\n",
    "nasdaq": "Date,Close/Last,Volume,Open,High,Low\n03/15/2021,$11,500,$10,$12,$9\n",
    "investing": '"Date","Price","Open","High","Low","Vol.","Change %"\n'
    '"Mar 15, 2021","11","10","12","9","0.5K","1%"\n',
    "stooq": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\nX,D,20210315,000000,10,12,9,11,500\n",
    "tej": "證券代碼\t年月日\t開盤價(元)\t最高價(元)\t最低價(元)\t收盤價(元)\t成交量(千股)\n"
    "Y9999 加權指數\t20210315\t10\t12\t9\t11\t500\n",
    "twse": '"110年03月 各日成交資訊"\n"日期","成交股數","開盤價","最高價","最低價","收盤價",\n'
    '"110/03/15＊","500","10","12","9","11",\n"說明:"\n',
    "simplified chinese": "日期,开盘,收盘,最高,最低,成交量\n2021-03-15,10,11,12,9,500\n",
    "saved index": ",Unnamed: 0,open,high,low,close,volume\n0,2021-03-15,10,12,9,11,500\n",
    "json records": '[{"date": "2021-03-15", "open": 10, "max": 12, "min": 9, "close": 11, "Trading_Volume": 500}]',
    "aligned text": "Date        Open  High  Low  Close  Volume\n2021-03-15    10    12    9     11     500\n",
    "last column unnamed": "date,open,high,low,close,volume,\n2021-03-15,10,12,9,11,500,7\n",
}  # fmt: skip
TAIFEX = (
    "交易日期,契約,到期月份(週別),履約價,買賣權,開盤價,最高價,最低價,收盤價,成交量,結算價,最後最佳買價,最後最佳賣價"
)
TICKS = "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S),近月價格,遠月價格\n"


@pytest.mark.parametrize("vendor", PRICES)
def test_daily_prices(rows, vendor):
    assert rows("prices", PRICES[vendor]) == [BAR]


def test_a_spreadsheets_day_numbers_reach_back_to_the_first_bill_rates(rows):
    assert rows("rates", "DATE,DTB3\n19728,1.33\n44270,0.04\n") == ["1954-01-04,0.0133", "2021-03-15,0.0004"]


@pytest.mark.parametrize("no_trade", ["0", "-", "--", "0.0", ""])
def test_no_trade_is_missing_and_a_last_comma_shifts_nothing(rows, no_trade):
    text = f"{TAIFEX}\n2004/7/1,TXO ,200408  ,5800.0000,賣權,{f'{no_trade},' * 4}0,95,90,99,\n"
    assert rows("options", text) == ["2004-07-01,TXO,200408,day,5800,put,95,0,90,99"]


def test_weeklies_nights_and_spreads_stay_apart_from_the_monthly_day_series(rows):
    lines = [
        "202607  ,100,一般",
        "202607  ,101,盤後",
        "202607W1,102,一般",
        "202607F4,103,一般",
        "202607/202608,-4,一般",
    ]
    text = "交易日期,契約,到期月份(週別),收盤價,交易時段\n" + "".join(f"2026/07/01,TX,{line}\n" for line in lines)
    assert [row.removeprefix("2026-07-01,TX,") for row in rows("futures", text)] == [
        *("202607,day,100", "202607,night,101", "202607/202608,day,-4", "202607F4,day,103", "202607W1,day,102")
    ]


def test_taifex_with_expiry_dates_and_in_english(rows):
    text = f"{TAIFEX},契約到期日,\n2026/07/01,TXO,202607,5800,買權,1,3,1,2,7,2,1,3,20260715\n"
    assert rows("options", text) == ["2026-07-01,TXO,202607,2026-07-15,day,5800,call,1,3,1,2,2,7,1,3"]
    text = "Date,Contract,Contract Month(Week),Strike Price,Call/Put,Last,Trading Session\n"
    text += "2026/07/01,TXO,202607,5800,Put,2,After-Hours\n"
    assert rows("options", text) == ["2026-07-01,TXO,202607,night,5800,put,2"]


def test_tej_names_hold_the_product(rows):
    text = '期貨名稱,日期,到期月,收盤價\nTX201705 台指 2017/05,2017/4/24,2017/05,"9,100"\n'
    assert rows("futures", text, product="tx") == ["2017-04-24,TX,201705,day,9100"]


def test_optionmetrics_strikes_are_in_thousandths(rows):
    text = "date,symbol,exdate,cp_flag,strike_price,best_bid,best_offer,optionid\n"
    text += "20210315,SPX\xa0210416C3912500,20210416,C,3912500,5,6,1\n"
    assert rows("options", text) == ["2021-03-15,SPX,2021-04-16,day,3912.5,call,5,6"]
    assert ",39125," in rows("options", text, strike_scale=100)[0]


def test_two_roots_of_one_index_are_both_kept(rows):
    text = "underlying_symbol,quote_date,root,expiration,strike,option_type,bid_1545,bid_eod,ask_eod\n"
    text += "^SPX,2021-03-15,SPXW,2021-04-16,3900,C,1,7,8\n^SPX,2021-03-15,SPX,2021-04-16,3900,C,1,5,6\n"
    both = ["2021-03-15,^SPX,SPX,2021-04-16,day,3900,call,5,6", "2021-03-15,^SPX,SPXW,2021-04-16,day,3900,call,7,8"]
    assert rows("options", text, product="SPX") == both
    assert rows("options", text, where={"root": "spxw"}) == both[1:]


@pytest.mark.parametrize(
    "text",
    [
        "Expiration,Days,Strike,Call Bid,Call Ask,Put Bid,Put Ask\n20210416,32,100,5,6,1,2\n",
        "[QUOTE_DATE], [EXPIRE_DATE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]\n"
        "2021-03-15, 2021-04-16, 5, 6, 100, 1, 2\n",
        ",,Puts,,,Calls,\nDate,Expiry,Bid,Ask,Strike,Bid,Ask\n2021-03-15,2021-04-16,1,2,100,5,6\n",
        'Index,Last: 104\n"Date: March 15, 2021 at 4:15 PM EDT",Bid: 103\n'
        "Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask\nFri Apr 16 2021,,5,6,100,,1,2\n",
    ],
)  # fmt: skip
def test_a_wide_row_becomes_a_call_and_a_put(rows, text):
    assert rows("options", text) == ["2021-03-15,2021-04-16,day,100,call,5,6", "2021-03-15,2021-04-16,day,100,put,1,2"]


def test_a_stray_row_without_a_side_is_counted(parse):
    text = "date,expiry,strike,type,close\n" + "".join(f"2021-03-15,2021-04-16,{k},C,1\n" for k in range(1, 1001))
    reading = parse("options", text + "2021-03-15,2021-04-16,5,6,1\n")
    assert reading.counts == {"rows read": 1001, "neither call nor put": 1}


def test_any_column_can_be_mapped(rows):
    text = "Tag,Schluss,Close\n15.03.2021,11,99\n"
    assert rows("prices", text, columns={"date": "tag", "close": "Schluss"}) == ["2021-03-15,11"]


@pytest.mark.parametrize(
    "text",
    [
        "DATE,DTB3\n2021-03-01,.\n2021-03-02,0.04\n",
        "observation_date,DGS10\n2021-03-01,\n2021-03-02,0.04\n",
        "DATE,DTB6,Remarks\n2021-03-02,0.04,low\n",
        "date;rate (%)\n2021-03-02;0,040\n",
        "date,rate\n2021-03-02,0.04%\n",
        "date,rate\n2021-03-02,0.0004\n",
    ],
)
def test_rates_become_decimals(rows, text):
    assert rows("rates", text) == ["2021-03-02,0.0004"]


def test_small_negative_rates_are_fine(rows):
    assert rows("rates", "date;rate\n2021-03-02;-0.550\n") == ["2021-03-02,-0.0055"]


def test_a_table_of_banks_gives_one_bank(rows):
    header = "銀行,年月,活期存款-固定,定存利率-一個月-固定\n"
    text = f"{header}第一銀行,090/01,--,4.1\n\n{header}臺灣銀行,090/01,--,4.2\n"
    assert rows("rates", text) == ["2001-01-01,0.042"]
    assert rows("rates", text, product="第一銀行") == ["2001-01-01,0.041"]


@pytest.mark.parametrize(
    "text",
    [
        "DATE,OPEN,HIGH,LOW,CLOSE\n03/15/2021,21,22,19,20.5\n",
        "Data for information only,,\nDate,VIX Open,VIX Close\n3/15/2021,21,20.5\n",
        "DATE,VIXCLS\n2021-03-15,20.5\n",
        "date,vix\n2021-03-15,0.205\n",
    ],
)
def test_volatility_indices_become_decimals(rows, text):
    assert rows("vix", text) == ["2021-03-15,0.205"]


@pytest.mark.parametrize(
    "stamp",
    [
        *("2021-03-15,945", "20210315,094500", "2021/3/15,09450000", "110/03/15,9:45 AM", "2021-03-15,上午 09:45:00"),
        *("2021-03-15T09:45:00", "3/15/2021 9:45", "1615801500", "1615801500000", "44270.40625"),
    ],
)
def test_times_of_day(rows, stamp):
    header = "date,time,close" if "," in stamp else "datetime,close"
    assert rows("bars", f"{header}\n{stamp},11\n") == ["2021-03-15 09:45:00,day,11"]


def test_bars_end_on_the_exchanges_clock_through_a_change_to_summer_time(rows):
    text = "index,close\n2021-03-12 14:34,1\n2021-03-15 13:34,2\n2021-03-15 20:04,3\n"
    zones = {"timezone": "UTC", "exchange_timezone": "America/New_York", "hours": "09:30-16:00"}
    assert rows("bars", text, stamp="last-minute", **zones) == [
        *("2021-03-12 09:35:00,day,1", "2021-03-15 09:35:00,day,2", "2021-03-15 16:05:00,night,3")
    ]


def test_bars_stamped_at_their_start_move_by_their_length(rows):
    text = "datetime,close\n2021-03-15 09:30-04:00,1\n2021-03-15 09:35-04:00,2\n"
    assert rows("bars", text, stamp="start") == ["2021-03-15 09:35:00,day,1", "2021-03-15 09:40:00,day,2"]


def test_bars_given_as_distances_from_the_close(rows):
    text = "Date,time,close,quote,H_L,H_C,C_L\n2001/1/4,945,100,-3,9,5,4\n"
    assert rows("bars", text) == ["2001-01-04 09:45:00,day,103,105,96,100"]


def test_equal_ticks_are_kept_but_an_overlapping_file_adds_none(rows):
    text = TICKS + "20210726,TX  ,202108 ,084500,100,2,-,-\n" * 2
    assert rows("bars", text, text) == ["2021-07-26 08:45:00,TX,202108,day,100,100,100,100,1"] * 2


@pytest.mark.parametrize("step", [1, -1])
def test_ticks_give_daily_rows_of_the_day_session(rows, step):
    trades = ["084500,100,2", "084500,104,4", "120000,97,2", "134459,98,2", "134459,101,2", "150000,200,2"]
    text = TICKS + "".join(f"20210726,TX,202108,{trade},-,-\n" for trade in trades[::step])
    assert rows("prices", text) == ["2021-07-26,100,104,97,101,6"]
    assert rows("futures", text) == ["2021-07-26,TX,202108,day,100,104,97,101,6"]


def test_option_ticks_give_daily_rows(rows):
    text = "成交日期,商品代號,履約價格,到期月份(週別),買賣權別,成交時間,成交價格,成交數量(B or S)\n----- ---- ----\n"
    text += "".join(
        f"20210726,TXO,17000,202108,{trade},1\n" * 2 for trade in ("P,090000,5", "P,100000,.5", "C,090000,7")
    )
    assert [row.removeprefix("2021-07-26,TXO,202108,day,17000,") for row in rows("options", text)] == [
        *("call,7,7,7,7,1", "put,5,5,0.5,0.5,2")
    ]
