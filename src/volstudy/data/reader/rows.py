"""Choose a sheet's rows: set notes aside, apply the user's filters, and count every row that goes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

import numpy as np

from volstudy.data.reader.columns import SIDES, plain
from volstudy.data.reader.dates import readings, split_stamps
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import Cells, Sheet
from volstudy.errors import StudyError

DEFAULT_BANK = "臺灣銀行"
RIGHTS = {word: side for side, words in SIDES.items() for word in words}
RIGHTS |= {"ce": "call", "pe": "put", "買": "call", "賣": "put"}
STRAY_SHARE = 0.001
_LABELS = r"(?i)^(#.*|(sub|grand )?totals?|sum|average|mean|ticker|合計|小計|總計|平均)[:：]?$"
# TEJ's "TX201705 台指 2017/05" and the US option symbol "SPX 230915C1000000" both start with the product.
_SYMBOL = re.compile(r"([A-Z]+) *(?:\d{6}[CP]\d+|\d{6}\S* .*)", re.IGNORECASE)


def printable(text: str) -> str:
    """A text in plain letters and spaces, without the control characters that a terminal would obey."""
    return "".join(filter(str.isprintable, unicodedata.normalize("NFKC", text)))


def product_code(text: str) -> str:
    """The product in a cell that may name a single contract."""
    text = printable(text)
    symbol = _SYMBOL.fullmatch(text)
    return (symbol[1] if symbol else text).upper()


def root_code(text: str) -> str:
    """The root in an option's symbol, or nothing if the symbol is of another form."""
    return code if (code := product_code(text)).isalnum() and len(code) < 7 else ""


def sided_rows(sheet: Sheet, dropped: Counter[str]) -> Sheet:
    """Leave out a stray row that is neither a call nor a put: TAIFEX's 2003 archive has one. More are an error."""
    if "right" not in sheet.cells:
        return sheet
    is_sided = sheet.cells["right"].map(lambda text: plain(text) in RIGHTS)
    strays = len(is_sided) - int(is_sided.sum())
    if not 0 < strays <= STRAY_SHARE * len(is_sided):
        return sheet
    dropped["neither call nor put"] += strays
    return sheet.keep(is_sided)


def data_rows(sheet: Sheet, dropped: Counter[str]) -> Sheet:
    """The rows that have a date. Any other row must be blank, a header or a note: with numbers it is an error."""
    field = next(field for field in ("date", "expiry", "contract") if field in sheet.cells)
    is_dated = split_stamps(sheet.cells[field]).days.map(lambda text: bool(readings(text)))
    if not is_dated.all():
        rest = sheet.keep(~is_dated)

        def having(pattern: str) -> np.ndarray:
            return np.any([cells.matching(pattern)[cells.codes] for cells in rest.cells.values()], axis=0)

        named = np.array([_equal(cells, cells.name, plain) for cells in rest.cells.values()])
        is_blank = ~having(".")
        is_header = named.all(axis=0) & ~is_blank
        is_note = ~is_blank & ~is_header
        has_numbers = having(r"^[-+$]?[\d.,]*\d$") & ~having(_LABELS)
        rest.refuse(
            field, is_note & has_numbers, "is not a date. Correct it (2004-03-01 is always read) or remove the row."
        )
        # yfinance's third header row has the date's name alone.
        has_name = named[list(rest.cells).index(field)] & bool(plain(rest.cells[field].name))
        filled = np.sum([cells.matching(".")[cells.codes] for cells in rest.cells.values()], axis=0)
        names = {plain(cells.name) for cells in rest.cells.values()} - {""}
        known = np.sum([cells.map(lambda text: plain(text) in names) for cells in rest.cells.values()], axis=0)
        is_other_header = is_note & ((has_name & (filled > 1)) | (known > 1))
        rest.refuse(field, is_other_header, "starts a header with other columns. Put each table in a file of its own.")
        dropped.update(
            {"blank rows": int(is_blank.sum()), "repeated headers": int(is_header.sum()), "notes": int(is_note.sum())}
        )
        sheet = sheet.keep(is_dated)
    if sheet.misfits.any():
        raise StudyError(
            f"{sheet.name}, line {sheet.lines[sheet.misfits.argmax()]}: has fewer or more cells than the header. If "
            "the file is cut off, download it again; if a number holds the separator, put it in quotes."
        )
    return sheet


def chosen_rows(sheet: Sheet, options: ReadOptions, dropped: Counter[str], seen: set[str]) -> Sheet:
    """The rows of the wanted product that meet `where`. The products that were passed over are added to `seen`."""
    for column, wanted in options.where.items():
        keep = _equal(sheet.cells[f"where:{column}"], wanted.strip(), str.casefold)
        dropped["excluded by where"] += int((~keep).sum())
        sheet = sheet.keep(keep)
    if "product" not in sheet.cells:
        return sheet
    cells, product = sheet.cells["product"], options.product
    codes = {product_code(text) for text in cells.texts.to_pylist()}
    if product is None and DEFAULT_BANK in codes:
        product = DEFAULT_BANK
    if product is None or codes == {""}:
        return sheet
    seen |= codes
    keep = cells.map(lambda text: product_code(text).lstrip("^") == product.strip().upper().lstrip("^"))
    dropped["other products"] += int((~keep).sum())
    return sheet if keep.all() else sheet.keep(keep)


def _equal(cells: Cells, wanted: str, spell: Callable[[str], str]) -> np.ndarray:
    return cells.map(lambda text: spell(text) == spell(wanted))
