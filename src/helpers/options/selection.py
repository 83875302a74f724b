"""Choosing each day's near-month, at-the-money option."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from helpers.checks import require_columns


def monthly_only(chains: pd.DataFrame) -> pd.DataFrame:
    """`chains` without the rows marked `weekly`, except on dates that have no others.

    Parameters
    ----------
    chains
        A row for each date, expiry and strike, as notebook 01 saves them.

    References
    ----------
    Taught in notebook 02.

    Examples
    --------
    >>> monthly_only(pd.DataFrame({"date": [1, 1, 2], "weekly": [True, False, True]})).index.tolist()
    [1, 2]
    """
    if "weekly" not in chains:
        return chains
    return chains[~chains["weekly"] | chains.groupby("date")["weekly"].transform("all")]


def at_the_money(
    chains: pd.DataFrame,
    roll_days: int = 3,
    max_distance: float = np.inf,
    *,
    forward: str = "forward",
    require: Sequence[str] = (),
) -> pd.DataFrame:
    """The row of `chains` for each date's near month and the strike closest to its forward, indexed by date.

    The near month is the first monthly expiry with at least `roll_days` trading days left (`days_left`), or the first
    weekly one on a date with no other. `forward` names the column that strikes are compared with, and a tie goes to
    the lower strike. Only strikes within `max_distance` points of it count, and only those with a value in every
    column of `require`. A date with no such strike is left out: it never falls back on a later expiry.

    Tseng (2005, section 3.1.2) and Chen (2005) roll with three days left and allow 50 points.

    Parameters
    ----------
    chains
        A row for each date, expiry and strike, as notebook 01 saves them.
    roll_days
        Trading days.
    max_distance
        In the units of the strike.
    forward, require
        Names of columns.

    References
    ----------
    Tseng (2005), section 3.1.2. Taught in notebook 02.

    Examples
    --------
    >>> chains = pd.DataFrame({"date": 1, "expiry": [2, 3, 3], "days_left": [1, 20, 20], "strike": [100, 100, 105]})
    >>> at_the_money(chains.assign(forward=104)).strike.item()
    105
    """
    require_columns(chains, ["date", "expiry", "strike", "days_left", forward, *require])
    if not (roll_days >= 0 and max_distance >= 0):
        raise ValueError(f"roll_days and max_distance must not be negative, but are {roll_days} and {max_distance}")
    alive = monthly_only(chains[chains["days_left"] >= roll_days])
    near = alive[alive["expiry"] == alive.groupby("date")["expiry"].transform("min")].dropna(subset=list(require))
    near = near.assign(_distance=(near["strike"] - near[forward]).abs())
    nearest = near[near["_distance"] <= max_distance].sort_values(["date", "_distance", "strike"])
    return nearest.drop_duplicates("date").drop(columns="_distance").set_index("date")
