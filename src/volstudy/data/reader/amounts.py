"""Numbers as people write them: thousands marks, decimal commas, signs for "no value", percent against decimal."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from volstudy.data.reader.columns import plain
from volstudy.data.reader.sheet import Sheet

_MISSING = r"(?i)^([-–—－.]*|#?n/?\.?a\.?|nan|nat|null|none|nil|nd|<na>|\\n|無)$"
_ORNAMENTS = r"^(?:NT\$|US\$|[$€£¥▲▼+])\s*|\s*[%％€*＊]$"
_SPACES = "[ '’\xa0\u202f\u2009]"
# Only a decimal mark can have other than three digits after it, a lone zero or four digits before it, or follow the
# other mark.
_PROOF = r"^[^.,]*\d{m}(\d\d?|\d{{4,}})(\D[^.,]*)?$|^\D*(0?|\d{{4,}}){m}\d+\D*$|{other}\d{{3}}{m}\d"
_MARKS = {".": (r"\.", ","), ",": (",", r"\.")}
_SUFFIXES = {"K": "e3", "M": "e6", "B": "e9"}
_PERCENT_SERIES = re.compile(r"dtb\d.*|dgs\d.*|tb\dms|dff|effr|fedfunds|sofr|.*(利率|存款).*|.*(percent|pct).*")


def decimal_mark(sheet: Sheet, fields: list[str]) -> str:
    """The decimal mark that the numbers in these fields prove. Without proof, a point, unless semicolons cast doubt."""
    for mark, (own, other) in _MARKS.items():
        proof = _PROOF.format(m=own, other=other)
        if any(sheet.cells[field].matching(proof).any() for field in fields):
            return mark
    for mark, (_, other) in _MARKS.items():
        if any(sheet.cells[field].matching(rf"\d{other}\d{{3}}{other}\d").any() for field in fields):
            return mark
    if fields in (["rate"], ["vix"]):  # neither reaches a thousand
        return "," if sheet.cells[fields[0]].matching(",").any() else "."
    if sheet.separator == ";":
        for field in fields:
            cells = sheet.cells[field]
            problem = 'could have a decimal mark or a thousands mark. Set decimal to "." or ",".'
            sheet.refuse(field, cells.matching(r"\d[.,]\d")[cells.codes], problem)
    return "."


def numbers(sheet: Sheet, field: str, mark: str, zero_is_missing: bool = False) -> np.ndarray:
    """A column as floats, with NaN for the usual signs of a missing value. Anything else stops the reading."""
    cells = sheet.cells[field]
    own, other = _MARKS[mark]
    texts = cells.texts
    is_number = cells.matching(r"^-?\d+(\.\d+)?$" if mark == "." else r"^-?\d+$")
    is_missing = cells.matching(_MISSING)
    if not (is_number | is_missing).all():
        texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKC"), _ORNAMENTS, "")
        texts = pc.replace_substring(texts, "−", "-")
        for suffix, exponent in _SUFFIXES.items() if field.endswith("volume") else ():
            texts = pc.replace_substring(texts, suffix, exponent)
        whole = rf"\d+|[1-9]\d{{0,2}}(({other}|{_SPACES})\d{{3}})+|[1-9]\d?({other}\d\d)+{other}\d{{3}}"
        pattern = rf"^-?(({whole})({own}\d*)?|{own}\d+)([eE][-+]?\d{{1,2}})?$"
        is_number = pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)
        texts = pc.replace_substring(pc.replace_substring_regex(texts, f"{other}|{_SPACES}", ""), ",", ".")
    values = pc.if_else(is_number, texts, "nan").cast(pa.float64()).to_numpy()
    is_bad = ~(np.isfinite(values) | is_missing)
    if is_bad.any():
        problem = f"is not a number with the decimal mark {mark!r}. Correct or empty the cell, or set decimal."
        sheet.refuse(field, is_bad[cells.codes], problem)
    return (np.where(values == 0, np.nan, values) if zero_is_missing else values)[cells.codes]


def as_decimal(sheet: Sheet, field: str, values: np.ndarray, unit: str | None) -> np.ndarray:
    """A "rate" or "vix" column as annual decimals, whichever unit the file has."""
    cells, size = sheet.cells[field], np.abs(values)
    if unit is None and ("%" in cells.name or cells.matching("[%％]").any()):
        unit = "percent"
    elif unit is None and field == "vix":
        unit = "percent" if (size > 3).any() else "decimal"
    elif unit is None:
        if (size > 0.5).any() or _PERCENT_SERIES.fullmatch(plain(cells.name)):
            unit = "percent"
        else:
            # Rates in percent are seldom both under 0.15 throughout and quoted to four places.
            is_decimal = (
                plain(cells.name) == "rate" and not (size > 0.15).any() and (values.round(3) != values)[size > 0].any()
            )
            if not is_decimal:
                sheet.refuse(field, size > 0, 'could be in percent or a decimal. Set unit to "percent" or "decimal".')
    decimals = (values / 100).round(14) if unit == "percent" else values
    low, high = (0.01, 3.0) if field == "vix" else (-0.1, 1.0)
    problem = f"is outside {low:.0%} to {high:.0%} a year when read as {unit}. Correct it, or set unit or decimal."
    sheet.refuse(field, (decimals < low) | (decimals > high), problem)
    return decimals
