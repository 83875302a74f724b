"""`volstudy read`."""

import glob
import io
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from helpers.errors import StudyError

ROWS_AT_ONCE = 200_000
FLAGS = {
    "product": ("CODE", "keep this product alone (in a table of banks' rates, this bank)"),
    "date_order": ("ymd|dmy|mdy|roc", "for dates such as 01/02/03"),
    "unit": ("percent|decimal", "the unit of rates or of a volatility index"),
    "encoding": ("NAME", "for text that is not UTF-8, UTF-16 or cp950"),
    "decimal": (".|,", "the decimal mark"),
    "timezone": ("ZONE", "the zone of the file's times"),
    "exchange_timezone": ("ZONE", "the zone to convert the times to"),
    "stamp": ("end|start|last-minute", "what a bar's time marks (default: end)"),
    "hours": ("HH:MM-HH:MM", "the day session; bars outside it are marked night"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=["prices", "options", "futures", "bars", "rates", "vix"])
    parser.add_argument("files", nargs="+", metavar="FILE", help="CSV, TSV, JSON, zip, gzip, xlsx or Parquet")
    add = parser.add_argument_group("reading options, for what a file does not show by itself").add_argument
    add("--columns", type=_pair, action="append", metavar="FIELD=NAME", help="name a field's column; may be repeated")
    add("--where", type=_pair, action="append", metavar="NAME=TEXT", help="keep the rows with this text in this column")
    add("--strike-scale", type=float, metavar="N", help="divide the file's strikes by this")
    for name, (metavar, summary) in FLAGS.items():
        add(f"--{name.replace('_', '-')}", metavar=metavar, help=summary)


def main(args: Namespace) -> None:
    from helpers.data.reader import ReadOptions, read
    from helpers.export import as_csv

    given = {name: getattr(args, name) for name in (*FLAGS, "strike_scale")}
    given |= {name: dict(getattr(args, name) or ()) for name in ("columns", "where")}
    try:
        reading = read(args.kind, _expanded(args.files), ReadOptions.from_mapping(given))
    except StudyError as error:
        raise StudyError(_with_flags(str(error))) from error
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    table = reading.table
    for start in range(0, len(table), ROWS_AT_ONCE):
        text = as_csv(table[start : start + ROWS_AT_ONCE])
        sys.stdout.write(text.partition("\n")[2] if start else text)
    counts = {**reading.counts, "rows in the table": len(table)}
    print("\n".join(f"{count:>12,}  {reason}" for reason, count in counts.items()), file=sys.stderr)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} has no '='")
    return key.strip(), value


def _expanded(patterns: list[str]) -> list[str]:
    """Windows shells leave `*` for the program to expand."""
    return [name for text in patterns for name in ([] if Path(text).exists() else sorted(glob.glob(text))) or [text]]


def _with_flags(message: str) -> str:
    """The reader's remedies name options as a market file writes them."""
    forms = {name: metavar for name, (metavar, _) in FLAGS.items()} | {"columns": "FIELD=NAME", "where": "NAME=TEXT"}
    named = [name for name in forms if re.search(rf"\b([Ss]et (\w+ or )?{name}\b|{name} = )", message)]
    flags = ", ".join(f"--{name.replace('_', '-')} {forms[name]}" for name in named)
    return f"{message} As flags: {flags}" if flags else message
