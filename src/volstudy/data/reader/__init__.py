"""One tolerant reader for market files. docs/file-formats.md is its manual.

A file passes through `files` (archives, encodings), `formats` and `header` (cells of text, named by `columns`), `rows`
(notes and filters), `tables` (values, by `amounts`, `units`, `dates` and `intraday`) and `merging` (one sorted table).
"""

from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.reading import KINDS, Reading, empty_table, read
from volstudy.data.reader.sheet import NoRowsError

__all__ = ["KINDS", "NoRowsError", "ReadOptions", "Reading", "empty_table", "read"]
