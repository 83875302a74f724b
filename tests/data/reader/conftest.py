import itertools

import pytest

from volstudy.data.reader import ReadOptions, read


@pytest.fixture
def write(tmp_path):
    """Save text or bytes in a new file."""
    numbers = itertools.count()

    def write(content, name=None):
        path = tmp_path / (name or f"file{next(numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def parse(write):
    """Read texts as files of one kind."""
    return lambda kind, *texts, **options: read(kind, [write(text) for text in texts], ReadOptions(**options))


@pytest.fixture
def rows(parse):
    """Read texts, and give the rows as CSV without the columns that are empty throughout."""

    def rows(kind, *texts, **options):
        table = parse(kind, *texts, **options).table
        filled = [name for name, column in table.items() if (column.notna() & (column != "")).any()]
        return table[filled].to_csv(index=False, header=False, float_format="%.10g").splitlines()

    return rows
