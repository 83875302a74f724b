"""Run the benchmarks named on the command line, or all, and print Markdown tables."""

import os
import platform
import sys
from importlib import import_module

from benchmarks.common import Line

TOPICS = ("forecasting", "study", "implied", "breaks", "reading", "growth", "large")
# Ours and the peers all get one thread, as a notebook does. This must be set before numpy loads.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"), TQDM_DISABLE="1")


def row(line: Line) -> str:
    ratio = line.seconds / line.peer_seconds
    target = "" if line.most is None else f"{line.most:.3g}, {'met' if ratio <= line.most else 'MISSED'}"
    check = line.check if line.agrees else f"FAILED: {line.check}"
    cells = (line.work, f"{line.seconds:.2f}", line.peer, f"{line.peer_seconds:.2f}", f"{ratio:.3g}", target, check)
    return f"| {' | '.join(cells)} |"


def main(topics: list[str]) -> int:
    """Return 1 if any answer disagrees with its peer's. A missed target is reported, and is no failure."""
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(TOPICS)}.")
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | Seconds | Against | Its seconds | Ratio | At most | Check |\n" + "|---" * 7 + "|")
    agreed = True
    for topic in topics or TOPICS:
        for line in import_module(f"benchmarks.{topic}").measure():
            print(row(line), flush=True)
            agreed &= line.agrees
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
