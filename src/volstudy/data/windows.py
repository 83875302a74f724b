"""Sample windows: the theses' own, and stand-ins for them on any other market."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from volstudy.errors import StudyError

# Each key has its name on the theses' market, and its name elsewhere.
NAMES = {
    "chen": ("Chen's window", "the main window"),
    "tseng": ("Tseng's window", "the short window"),
    "later": ("the later years", "the later window"),
    "lan": ("the monthly sample", "the monthly sample"),
    "var": ("the VaR thesis's window", "the VaR window"),
    "var_vix": ("the implied-volatility window", "the implied-volatility window"),
}
YEAR = 250
FEWEST_DAYS = 3 * YEAR
FEWEST_TESTED = 120
VAR_DAYS = 1073


@dataclass(frozen=True)
class Window:
    """A named range of dates, both ends included."""

    name: str
    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def label(self) -> str:
        """The name with the dates, for use in a sentence."""
        return f"{self.name} ({self.start:%Y-%m-%d} to {self.end:%Y-%m-%d})"

    def of(self, table: Any, column: str | None = None) -> Any:
        """Return the rows of a frame or series that fall in the window, by its index or by a column."""
        dates = table.index if column is None else table[column]
        return table[(dates >= self.start) & (dates <= self.end)]


def sample_windows(
    days: pd.DatetimeIndex, implied_days: pd.DatetimeIndex, given: Mapping[str, tuple[date, date]]
) -> pd.DataFrame:
    """Return every window's first and last trading day: as `given`, or else chosen from the dates that have data.

    `days` have prices and `implied_days` have options or a volatility index. Forecasts are tested on the last 1,000
    days with implied volatility (or with prices, if it is absent) that have 500 days of history. The first 60% stand in
    for Chen's window, the last 70% of those for Tseng's, and the rest for the later years.
    """
    if len(days) < FEWEST_DAYS:
        raise StudyError(
            f"The market has {len(days)} days of prices and the study needs {FEWEST_DAYS}: "
            f"{2 * YEAR} to fit the models and {YEAR} to test them. Supply a longer price history."
        )
    usable = days[2 * YEAR + 1 :]
    covered = days[(days >= implied_days.min()) & (days <= implied_days.max())] if len(implied_days) else days
    if len(usable.intersection(covered)) < FEWEST_TESTED:
        # Too few to test on, so the test takes in earlier days too, and ends where they do if it can.
        covered = days[: max(days.searchsorted(implied_days.max(), "right"), FEWEST_DAYS)]
    tested = usable.intersection(covered)
    tested = tested[-4 * YEAR :]
    main = tested[: round(0.6 * len(tested))]
    warmed = usable.intersection(covered[YEAR + 1 :])
    spans = {
        "chen": main,
        "tseng": main[round(0.3 * len(main)) :],
        "later": tested[len(main) :],
        "lan": covered,
        "var": usable[-VAR_DAYS:],
        "var_vix": warmed[-VAR_DAYS:] if len(warmed) >= FEWEST_TESTED else tested,
    }
    for key, (start, end) in given.items():
        spans[key] = days[(days >= pd.Timestamp(start)) & (days <= pd.Timestamp(end))]
        if len(spans[key]) < 20:
            raise StudyError(
                f"[windows] {key} runs from {start} to {end} and holds {len(spans[key])} trading days. "
                f"Choose at least 20 between {days[0]:%Y-%m-%d} and {days[-1]:%Y-%m-%d}."
            )
    chen, tseng, later = spans["chen"], spans["tseng"], spans["later"]
    if not (chen[0] <= tseng[0] and tseng[-1] <= later[-1] and chen[-1] < later[0]):
        raise StudyError("[windows] `later` must follow `chen`, and `tseng` must lie within the two. Give all three.")
    rows = [(key, span[0], span[-1], len(span)) for key, span in spans.items()]
    return pd.DataFrame(rows, columns=["window", "start", "end", "days"]).set_index("window")
