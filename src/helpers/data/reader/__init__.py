"""One tolerant reader for market files. docs/file-formats.md is its manual.

A file passes through `files` (archives, encodings), `formats` and `header` (cells of text, named by `columns`), `rows`
(notes and filters), `tables` (numbers by `amounts`, dates by `dates`) and `merging` (one sorted table).
"""

from helpers.data.reader.read_options import ReadOptions
from helpers.data.reader.reading import KINDS, Reading, empty_table, read

__all__ = ["KINDS", "ReadOptions", "Reading", "empty_table", "read"]
