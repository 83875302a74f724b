import pytest
from numba.core import caching

from helpers.compiled import compiled
from volstudy.paths import PACKAGE


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Define a compiled function afresh, as a new process would."""
    monkeypatch.setattr(caching.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "twice.py"
    source.write_text("def twice(x):\n    return 2 * x\n")

    def fresh():
        names = {"__name__": "builtins"}
        exec(compile(source.read_text(), source, "exec"), names)
        return compiled()(names["twice"])

    return fresh


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes(255 - byte for byte in content[middle : middle + 8]) + content[middle + 8 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda content: b"", lambda content: content[:-20], flipped])
def test_a_damaged_cache_is_rebuilt(load, tmp_path, suffix, damage):
    load()(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    healing, healed = load(), load()
    assert (healing(2), healed(3)) == (4, 6)
    assert healing.stats.cache_misses and healed.stats.cache_hits


@pytest.mark.parametrize("from_the_start", [True, False])
def test_it_runs_where_no_folder_can_be_written(load, tmp_path, monkeypatch, from_the_start):
    def refuse(*args, **kwargs):
        raise PermissionError

    twice = None if from_the_start else load()
    monkeypatch.setattr(caching.os, "makedirs", refuse)
    assert (twice or load())(2) == 4
    assert not list(tmp_path.rglob("*.nb?"))


def test_nothing_else_uses_numbas_own_cache():
    assert [path.name for path in PACKAGE.parent.rglob("*.py") if "from numba" in path.read_text()] == ["compiled.py"]
