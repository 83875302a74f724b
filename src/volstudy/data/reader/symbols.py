"""Option symbols, which name a whole contract: OCC's, Bloomberg's and Deribit's."""

import re
from contextlib import suppress
from datetime import datetime

FIELDS = ("product", "root", "expiry", "right", "strike")
# Each form has its pattern, the format of its expiry, and the power of ten of its strike.
_FORMS = [
    (r"(?:O:)?(?P<root>[A-Z][A-Z.]*\d?) *(?P<day>\d{6})(?P<right>[CP])(?P<strike>\d{8})", "%y%m%d", "e-3"),
    (r"[.-](?P<root>[A-Z]+)(?P<day>\d{6})(?P<right>[CP])(?P<strike>[\d.]+)", "%y%m%d", ""),
    (
        r"(?P<root>\w+)(?: [A-Z]{2})? (?P<day>\d\d?/\d\d?/\d\d) (?P<right>[CP]) ?(?P<strike>[\d.]+)(?: \w+)?",
        "%m/%d/%y",
        "",
    ),
    (r"(?P<root>\w+)-(?P<day>\d\d?[A-Z]{3}\d\d)-(?P<strike>[\d.]+)-(?P<right>[CP])", "%d%b%y", ""),
]


def parse_symbol(text: str) -> dict[str, str]:
    """The `FIELDS` that a symbol such as SPXW230421C04000000 names, as plain text; nothing if it is no symbol."""
    for pattern, day_format, power in _FORMS if len(text) < 60 else ():
        if found := re.fullmatch(pattern, text.strip().upper(), re.ASCII):
            with suppress(ValueError):
                return {
                    "product": re.sub(r"^(SPX|NDX|RUT|DJX|VIX)[WP]$", r"\1", found["root"]),
                    "root": found["root"],
                    "expiry": f"{datetime.strptime(found['day'], day_format):%Y-%m-%d}",
                    "right": found["right"],
                    "strike": f"{round(1000 * float(found['strike'] + power))}",  # in thousandths, so with no mark
                }
    return {}
