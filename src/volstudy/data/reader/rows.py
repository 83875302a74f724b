"""Choose a sheet's rows: set notes aside, apply the user's filters, and count every row that goes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from volstudy.data.reader.columns import SIDES, plain
from volstudy.data.reader.dates import readings, split_stamps
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import SKIP, Cells, Sheet
from volstudy.errors import StudyError

DEFAULT_BANK = "臺灣銀行"
RIGHTS = {word: side for side, words in SIDES.items() for word in words}
RIGHTS |= {"ce": "call", "pe": "put", "買": "call", "賣": "put"}
RIGHTS |= {"看涨": "call", "看跌": "put", "认购": "call", "认沽": "put", "認購": "call", "認售": "put"}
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
    code = (symbol[1] if symbol else text).upper()
    return code[2:] if code in ("FITX", "FIMTX", "FITE", "FITF") else code  # TAIFEX's old tick files


def root_code(text: str) -> str:
    """The root in an option's symbol, or nothing if the symbol is of another form."""
    return code if (code := product_code(text)).isalnum() and len(code) < 7 else ""


def without_lines(sheet: Sheet, lines: str | None, dropped: Counter[str]) -> Sheet:
    """Leave out the lines that `skip_lines` names."""
    is_named = np.zeros(len(sheet.lines), dtype=bool)
    for first, dash, last in re.findall(r"(\d+)(-?)(\d*)", lines or ""):
        is_named |= (sheet.lines >= int(first)) & (sheet.lines <= float(last or ("inf" if dash else first)))
    dropped["left out by skip_lines"] += int(is_named.sum())
    return sheet.keep(~is_named) if is_named.any() else sheet


def sided_rows(sheet: Sheet, dropped: Counter[str], call: str | None = None, put: str | None = None) -> Sheet:
    """Keep the options or the futures of a file that mixes them. `call` and `put` are its own words for the rights.

    A stray row that is neither a call nor a put goes too: TAIFEX's 2003 archive has one. More are an error.
    """
    if "strike" not in sheet.cells:
        return sheet
    has_strike = sheet.cells["strike"].matching("[1-9]")[sheet.cells["strike"].codes]
    if "right" not in sheet.cells:
        if has_strike.all() or any(field.startswith(tuple(SIDES)) for field in sheet.cells):
            return sheet
        dropped["options among other rows"] += int(has_strike.sum())
        return sheet.keep(~has_strike)
    if own := {word.strip().casefold(): side for side, word in zip(SIDES, (call, put), strict=True) if word}:
        rights = sheet.cells["right"].reworded(lambda text: own.get(text.casefold(), text))
        sheet = replace(sheet, cells=sheet.cells | {"right": rights})
    is_sided = sheet.cells["right"].map(lambda text: plain(text) in RIGHTS)
    if (is_future := ~is_sided & ~has_strike).any():
        dropped["futures among the options"] += int(is_future.sum())
        sheet, is_sided = sheet.keep(~is_future), is_sided[~is_future]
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
        problem = f"is not a date. Correct it (2004-03-01 is always read), or {SKIP}."
        rest.refuse(field, is_note & has_numbers, problem)
        # yfinance's third header row has the date's name alone.
        has_name = named[list(rest.cells).index(field)] & bool(plain(rest.cells[field].name))
        filled = np.sum([cells.matching(".")[cells.codes] for cells in rest.cells.values()], axis=0)
        names = {plain(cells.name) for cells in rest.cells.values()} - {""}
        known = np.sum([cells.map(lambda text: plain(text) in names) for cells in rest.cells.values()], axis=0)
        is_other_header = is_note & ((has_name & (filled > 1)) | (known > 1))
        rest.refuse(
            field, is_other_header, "starts a header with other columns. Set skip_lines to leave its table out."
        )
        dropped.update(
            {"blank rows": int(is_blank.sum()), "repeated headers": int(is_header.sum()), "notes": int(is_note.sum())}
        )
        sheet = sheet.keep(is_dated)
    if sheet.misfits.any():
        raise StudyError(
            f"{sheet.name}, line {sheet.lines[sheet.misfits.argmax()]}: has fewer or more cells than the header. If "
            "the file is cut off, download it again; if a number holds the separator, put it in quotes; "
            "or set skip_lines."
        )
    return sheet


def chosen_rows(
    sheet: Sheet, options: ReadOptions, dropped: Counter[str], seen: set[str], is_optional: bool = False
) -> Sheet:
    """The rows of the wanted product that meet `where`. The sheet's products are added to `seen`.

    A product that `is_optional` is chosen only where the sheet has it.
    """
    for column, wanted in options.where.items():
        keep = _equal(sheet.cells[f"where:{column}"], wanted.strip(), str.casefold)
        dropped["excluded by where"] += int((~keep).sum())
        sheet = sheet.keep(keep)
    columns = [sheet.cells[field] for field in ("product", "root") if field in sheet.cells]
    codes = {product_code(text) for cells in columns[:1] for text in cells.texts.to_pylist()} - {""}
    product = options.product or (DEFAULT_BANK if DEFAULT_BANK in codes else None)
    seen |= codes
    if product is None or not codes:
        return sheet
    wanted = product_code(product.strip()).lstrip("^.")
    if is_optional and wanted not in codes:
        return sheet
    keep = np.any([cells.map(lambda text: product_code(text).lstrip("^.") == wanted) for cells in columns], axis=0)
    dropped["other products"] += int((~keep).sum())
    return sheet if keep.all() else sheet.keep(keep)


def _equal(cells: Cells, wanted: str, spell: Callable[[str], str]) -> np.ndarray:
    return cells.map(lambda text: spell(text) == spell(wanted))
