"""Bai and Perron's dates against ruptures' exact search."""

import numpy as np

from benchmarks.common import Line, timed
from helpers.inference import bai_perron

BREAKS = 3


def measure(n: int = 2000) -> list[Line]:
    """Date three breaks in a regression on a constant and two regressors, with 15% of the sample in each segment."""
    import ruptures

    rng = np.random.default_rng(0)
    X = np.column_stack([np.ones(n), rng.normal(size=(n, 2))])
    regime = np.searchsorted([0.22 * n, 0.5 * n, 0.77 * n], np.arange(n))
    y = np.vecdot(X, rng.normal(0, 0.5, (BREAKS + 1, 3))[regime]) + rng.normal(size=n)

    seconds, fit = timed(lambda: bai_perron(y, X, 0.15, BREAKS), repeats=3)
    search = ruptures.Dynp(model="linear", min_size=fit.shortest, jump=1)
    peer_seconds, ends = timed(lambda: search.fit(np.column_stack([y, X])).predict(BREAKS))
    ours, theirs = fit.breaks[BREAKS], ends[:-1]
    return [
        Line(
            work=f"Bai-Perron, n = {n:,}, three regressors, three breaks",
            seconds=seconds,
            peer="ruptures Dynp with jump=1",
            peer_seconds=peer_seconds,
            most=0.01,
            check=f"dates {ours} against {theirs}",
            agrees=ours == theirs,
        )
    ]
