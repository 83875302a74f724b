"""What a user can tell the reader when a file does not speak for itself."""

import codecs
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any
from zoneinfo import ZoneInfo

from volstudy.data.reader.columns import FIELDS
from volstudy.errors import StudyError

CHOICES = {
    "date_order": ("ymd", "dmy", "mdy", "roc"),
    "unit": ("percent", "decimal"),
    "decimal": (".", ","),
    "stamp": ("end", "start", "last-minute"),
}
_CLOCK = r"([01]\d|2[0-3]):[0-5]\d"


@dataclass(frozen=True)
class ReadOptions:
    """Reading options. None leaves the matter to the file; a bad value raises `StudyError`.

    - `columns`: our field -> the file's column name, as in {"close": "PX_LAST"}.
    - `where`: the file's column name -> the text that a row must have there to be kept.
    - `product`: keep this product alone (in a table of several banks' rates, this bank).
    - `date_order`: "ymd", "dmy", "mdy", or "roc" (years counted from 1911).
    - `unit`: "percent" or "decimal", for rates and volatility indices.
    - `encoding`: any text encoding that Python knows.
    - `decimal`: the decimal mark, "." or ",".
    - `strike_scale`: the file's strikes are divided by this.
    - `timezone`: the zone of the file's times. `exchange_timezone`: the zone to convert them to.
    - `stamp`: a bar's time is its "end", its "start" or its "last-minute" (14:34 for a bar that ends at 14:35).
    - `hours`: the day session on the exchange's clock, as "08:45-13:45". Bars outside it are marked "night".
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    product: str | None = None
    date_order: str | None = None
    unit: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    strike_scale: float | None = None
    timezone: str | None = None
    exchange_timezone: str | None = None
    stamp: str = "end"
    hours: str | None = None

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "ReadOptions":
        """Options from a market file's table or from command-line flags. Keys whose value is None are left out."""
        if not isinstance(mapping, Mapping):
            raise StudyError(f"Reading options must be a table of keys and values, not {mapping!r}.")
        known = [option.name for option in fields(cls)]
        for key in mapping:
            if key not in known:
                raise StudyError(f"Unknown reading option {key!r}. Use one of: {', '.join(known)}.")
        return cls(**{key: value for key, value in mapping.items() if value is not None})

    def __post_init__(self) -> None:
        for name, (is_valid, wanted) in _CHECKS.items():
            value = getattr(self, name)
            if value is not None and not is_valid(value):
                raise StudyError(f"The reading option {name} is {value!r}. Give {wanted}.")
        for name in self.columns:
            if name not in FIELDS:
                raise StudyError(f"The reading option columns maps {name!r}. Use one of: {', '.join(FIELDS)}.")
        if self.timezone and not self.exchange_timezone:
            raise StudyError("The reading option timezone needs exchange_timezone, the zone to convert the times to.")


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(text, str) for pair in value.items() for text in pair)


def _is_encoding(value: Any) -> bool:
    try:
        codecs.getincrementaldecoder(value)
        return "1,\n".encode(value).decode(value) == "1,\n"
    except (LookupError, TypeError, ValueError):
        return False


def _is_zone(value: Any) -> bool:
    try:
        ZoneInfo(value)
    except (LookupError, TypeError, ValueError, OSError):
        return False
    return True


def _is_hours(value: Any) -> bool:
    return _is_text(value) and bool(re.fullmatch(f"{_CLOCK}-{_CLOCK}", value)) and value[:5] < value[6:]


_CHECKS: dict[str, tuple[Any, str]] = {
    "columns": (_is_table, 'a table of quoted names, such as { close = "PX_LAST" }'),
    "where": (_is_table, 'a table of quoted values, such as { root = "SPX" }'),
    "product": (_is_text, 'a quoted product code, such as "TXO"'),
    "encoding": (_is_encoding, 'a text encoding, such as "cp950" or "utf-8"'),
    "strike_scale": (lambda value: type(value) in (int, float) and 0 < value < math.inf, "a positive number"),
    "timezone": (_is_zone, 'a time zone, such as "UTC"'),
    "exchange_timezone": (_is_zone, 'a time zone, such as "America/New_York"'),
    "hours": (_is_hours, 'the opening time and a later closing time, such as "08:45-13:45"'),
    **{name: (values.__contains__, " or ".join(f'"{v}"' for v in values)) for name, values in CHOICES.items()},
}
