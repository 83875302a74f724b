"""Open what users hand us: unpack archives within limits, and turn text of any encoding into blocks of UTF-8."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from volstudy.errors import StudyError

GIB = 2**30
MAX_FILE_BYTES = 16 * GIB
MAX_UNPACKED_BYTES = 16 * GIB
# Market data packs 5 to 30 times. The ratio stops a small archive of filler long before the limit on size would.
MAX_RATIO = 200
RATIO_FROM_BYTES = 2**26
MAX_LINE_BYTES = 2**22
MAX_PARQUET_ROWS = 200_000_000
MAX_CELLS = 30_000_000  # of a worksheet, empty ones included, or of a run of numbers that R stores by its ends
MAX_DEPTH = 2
BLOCK_BYTES = 2**23

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zX": lzma.open}
_FORMS = {b"PAR1": "parquet", b"\xd0\xcf\x11\xe0": "workbook", b"X\n\0\0": "r", b"RDX2": "r", b"RDX3": "r"}
_DOCUMENTS = (".md", ".pdf", ".doc", ".docx", ".ini", ".db")


@contextmanager
def faults(name: str) -> Iterator[None]:
    """Turn a failure to read the named file into a message."""
    try:
        yield
    except _DAMAGE as error:
        raise StudyError(f"{name}: the archive is cut off or damaged ({error}). Download it again.") from error
    except MemoryError:
        raise StudyError(f"{name}: does not fit in memory. Split it by year, or save it as CSV.") from None
    except OSError as error:
        raise StudyError(f"{name}: cannot be read ({error.strerror or error}). Check the path and the file.") from error


def members(path: Path) -> Iterator[tuple[str, str, IO[bytes]]]:
    """Name, format ("text", "workbook", "parquet" or "r") and stream of a file, or of each file packed in it."""
    with faults(str(path)):
        if path.exists() and not path.is_file():
            raise StudyError(f"{path}: is not an ordinary file. Name the files themselves, as in folder/*.csv.")
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise StudyError(f"{path}: is over the limit of {MAX_FILE_BYTES / GIB:g} GiB a file. Split it by year.")
        with path.open("rb") as stream:
            yield from _unpack(str(path), stream, _Allowance(str(path), size), 0)


class _Allowance:
    """How much one file may still unpack to, over all its members."""

    def __init__(self, name: str, packed: int) -> None:
        self.name = name
        self.left = min(MAX_UNPACKED_BYTES, max(RATIO_FROM_BYTES, MAX_RATIO * packed))

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise StudyError(
                f"{self.name}: unpacks to more than the limit ({MAX_UNPACKED_BYTES / GIB:g} GiB, or {MAX_RATIO} times "
                "its own size). If it is market data, unpack it yourself and split it by year."
            )


def _unpack(name: str, stream: Any, allowance: _Allowance, depth: int) -> Iterator[tuple[str, str, IO[bytes]]]:
    magic = stream.read(4)
    stream.seek(0)
    if depth and magic in (b"PK\x03\x04", b"PAR1"):
        stream = io.BytesIO(stream.read())  # these formats seek, which is slow inside an archive
    if depth > MAX_DEPTH:
        raise StudyError(f"{name}: has archives nested more than {MAX_DEPTH} deep. Unpack it yourself.")
    if opener := next((opener for mark, opener in _PACKERS.items() if magic.startswith(mark)), None):
        with opener(stream) as inner:
            while size := len(inner.read(BLOCK_BYTES)):  # these formats do not state their unpacked size reliably
                allowance.spend(size)
            inner.seek(0)
            yield from _unpack(name, inner, allowance, depth + 1)
    elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
        try:
            yield from _unzip(name, stream, allowance, depth)
        except StudyError:
            raise
        except (RuntimeError, ValueError) as error:
            raise StudyError(
                f"{name}: cannot be unpacked ({error}). Unpack it yourself, or download it again."
            ) from error
    elif magic in (b"Rar!", b"7z\xbc\xaf", b"%PDF"):
        raise StudyError(f"{name}: PDF, rar and 7z files are not read. Save it as CSV, xlsx or zip.")
    else:
        yield name, _FORMS.get(magic, "text"), stream


def _unzip(name: str, stream: IO[bytes], allowance: _Allowance, depth: int) -> Iterator[tuple[str, str, IO[bytes]]]:
    with zipfile.ZipFile(stream) as archive:
        allowance.spend(sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            yield name, "workbook", stream
            return
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            inner = PurePosixPath(entry.filename.lower())
            if entry.filename.endswith("/") or inner.name.startswith((".", "readme")) or inner.suffix in _DOCUMENTS:
                continue
            with archive.open(entry) as member:
                yield from _unpack(
                    f"{name}/{''.join(filter(str.isprintable, entry.filename))}", member, allowance, depth + 1
                )


def blocks(name: str, stream: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """The text as UTF-8, in blocks of whole lines, so that memory does not grow with the file."""
    data = stream.read(BLOCK_BYTES)
    encoding = encoding or _wide_encoding(data)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    rest = b""
    while data:
        following = stream.read(BLOCK_BYTES)
        try:
            data = rest + (decoder.decode(data, final=not following).encode() if decoder else data)
        except UnicodeError as error:
            raise StudyError(
                f"{name}: is cut off or is not {encoding} text ({error}). Set encoding to the file's own."
            ) from error
        if b"\n" not in data:
            data = data.replace(b"\r", b"\n")
        end = data.rfind(b"\n") + 1 if following else len(data)
        block, rest, data = data[:end], data[end:], following
        if len(rest) > MAX_LINE_BYTES or _has_long_line(block):
            raise StudyError(f"{name}: has a line of over {MAX_LINE_BYTES // 2**20} MiB. Give a table, one row a line.")
        if block:
            yield block if decoder else _to_utf8(block)


def _has_long_line(block: bytes) -> bool:
    start = 0
    while len(block) - start > MAX_LINE_BYTES:
        if (end := block.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)) < 0:
            return True
        start = end + 1
    return False


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the mark or, without one, by the zero byte in every digit."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > len(start[:2000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _to_utf8(block: bytes) -> bytes:
    if block.isascii():
        return block
    for encoding in ("utf-8", "cp950"):
        try:
            text = block.decode(encoding)
        except UnicodeDecodeError:
            continue
        return block if encoding == "utf-8" else text.encode()
    if block.count(b"\n") > 1:  # files of different encodings joined together, or one damaged line
        middle = block.rfind(b"\n", 0, len(block) // 2) + 1 or block.find(b"\n") + 1
        return _to_utf8(block[:middle]) + _to_utf8(block[middle:])
    for encoding in ("utf-8", "cp950"):  # a stray byte in a line of otherwise sound text
        text = block.decode(encoding, errors="replace")
        if text.count("\ufffd") == 1 and not text.replace("\ufffd", "").isascii():
            return text.encode()
    return block.decode("cp1252", errors="replace").encode()
