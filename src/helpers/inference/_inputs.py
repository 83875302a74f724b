"""How the methods of this package match one input with another."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers import checks


def paired(first: ArrayLike, second: ArrayLike, names: tuple[str, str]) -> tuple[pd.Series, pd.DataFrame]:
    """A series and a table on their common dates, or row by row if either has no index."""
    series, table = checks.as_series(first, names[0]), checks.as_frame(second, names[1])
    labelled = [isinstance(values, pd.Series | pd.DataFrame) for values in (first, second)]
    if all(labelled):
        return series.align(table, join="inner", axis=0)
    if len(series) != len(table):
        raise ValueError(f"{names[0]} has {len(series)} rows and {names[1]} has {len(table)}.")
    index = table.index if labelled[1] else series.index
    return series.set_axis(index), table.set_axis(index)


def one_unit(*vols: pd.Series | pd.DataFrame) -> None:
    """Refuse volatilities in percent beside others in decimals. A comparison in either unit alone is sound."""
    columns = [(name, column.abs()) for table in vols for name, column in pd.DataFrame(table).items()]
    sizes = np.array([column[column > 0].median() for _, column in columns], dtype=float)
    for (name, column), size in zip(columns, sizes, strict=True):
        if (size > 20 * sizes).any():
            checks.decimal_vol(column, f"volatility {name!r} of")
