"""`volstudy data`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from volstudy import paths


def add_arguments(parser: ArgumentParser) -> None:
    origin = parser.add_mutually_exclusive_group()
    origin.add_argument("--from", dest="source", type=Path, metavar="DIR", help="copy the files from this folder")
    origin.add_argument("--base-url", metavar="URL", help="a mirror of raw.githubusercontent.com")


def main(args: Namespace) -> None:
    from volstudy.data.fetch import GITHUB, fetch_taiwan, pinned_files

    target = paths.home() / "data" / "raw" / "taiwan"
    fetched = fetch_taiwan(target, args.source and args.source.expanduser(), args.base_url or GITHUB)
    verb = "copied" if args.source else "downloaded"
    print(f"All {len(pinned_files())} Taiwan files are in {target} and match their checksums ({len(fetched)} {verb}).")
