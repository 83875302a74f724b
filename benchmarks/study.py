"""The whole Taiwan study from empty results, and what it costs to run it again."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common import Line, timed
from benchmarks.forecasting import yardstick
from volstudy import paths
from volstudy.data.market import default_market

MOST_BYTES = 2e9


def measure() -> list[Line]:
    market, reason = default_market()
    if market != "taiwan":
        print(f"The study is not measured, because {reason}.")
        return []
    unit = yardstick().seconds
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        shutil.copytree(paths.home() / "notebooks", home / "notebooks")
        shutil.copytree(paths.home() / "data/raw/taiwan", home / "data/raw/taiwan")

        def line(work: str, most: float, arguments: str, expected: list[str]) -> Line:
            before = _fits(home)
            seconds, (ran, peak) = timed(lambda: _make(home, arguments))
            refits = len(_fits(home).items() - before.items())
            check = f"executed {', '.join(ran) or 'nothing'}; {refits} cache entries written; peak {peak / 1e9:.2f} GB"
            agrees = ran == expected and peak < MOST_BYTES and not (before and refits)
            return Line(work, seconds, "the yardstick", unit, most, check, agrees)

        every = [path.name[:2] for path in paths.notebook_paths()]
        lines = [line("The Taiwan study from empty results", 5, "", every)]
        lines.append(line("`make all` with nothing changed", 0.05, "", []))
        _edit_prose(next(home.glob("notebooks/03_*.ipynb")))
        lines.append(line("03 after a prose edit", 0.6, "03", ["03"]))
        lines.append(line("06 after a change of costs", 0.6, "06 --set commission=80", ["06"]))
    return lines


def _make(home: Path, arguments: str) -> tuple[list[str], int]:
    """Run `make all` on two cores; return the notebooks executed and the peak memory of all its processes together."""
    command = ["make", "-f", paths.shipped("Makefile"), "all", f"PYTHON={sys.executable}", f"ARGS={arguments} --jobs 2"]
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    with psutil.Popen(command, cwd=home, env=env, stdout=subprocess.PIPE, text=True) as make:
        peak = 0
        while make.poll() is None:
            peak = max(peak, _resident(make))
            time.sleep(0.1)
        said = make.stdout.read()
    if make.returncode:
        raise RuntimeError(f"The study failed:\n{said}")
    return sorted(re.findall(r"^(\d\d)_\w+: running", said, re.MULTILINE)), peak


def _resident(parent: psutil.Process) -> int:
    try:
        return sum(process.memory_info().rss for process in parent.children(recursive=True))
    except psutil.NoSuchProcess:
        return 0


def _fits(home: Path) -> dict[Path, int]:
    return {file: file.stat().st_mtime_ns for file in home.glob("results/taiwan/.cache/**/output.pkl")}


def _edit_prose(path: Path) -> None:
    notebook = json.loads(path.read_text(encoding="utf-8"))
    notebook["cells"][0]["source"] = "".join(notebook["cells"][0]["source"]) + "\n\nOne more sentence."
    path.write_text(json.dumps(notebook), encoding="utf-8")
