"""`volstudy init`."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from volstudy import paths
from volstudy.errors import StudyError

MARKET = """\
# Your market. It runs as it is, on the S&P 500 prices that ship with `arch`; point `prices` at your own file.
name = "my-market"  # names the results folder
rules = "generic"   # or "taifex", for Taiwan's contract calendar, tax and price limit
rate = 0.01         # a decimal; used where no rates file is given

[files]             # paths or globs, relative to this file; only prices is required
prices = "arch:sp500"
# options = "options/*.csv"
# futures = "futures/*.csv"
# bars = "bars.csv"
# rates = "rates.csv"
# vix = "vix.csv"
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="created if need be; no file in it is overwritten")


def main(args: Namespace) -> None:
    from volstudy.run.results import write

    folder = args.folder.expanduser()
    notebooks = sorted(paths.shipped("notebooks").glob(paths.NOTEBOOK_PATTERN))
    files = {folder / "notebooks" / path.name: _without_outputs(path) for path in notebooks}
    files[folder / "market.toml"] = MARKET
    if there := [path for path in files if path.exists()]:
        raise StudyError(f"{there[0]} already exists, so nothing was written. Choose a new folder.")
    for path, text in files.items():
        write(path, text)
    print(f"Wrote {len(notebooks)} notebooks and market.toml to {folder}.")
    print("In that folder, edit market.toml and then run: volstudy run --market market.toml")


def _without_outputs(path: Path) -> str:
    """The shipped notebooks show Taiwan's results, which would pass for the user's own."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
