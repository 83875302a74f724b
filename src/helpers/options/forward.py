"""The forward of each chain: the futures price, checked against put-call parity."""

import numpy as np
import pandas as pd

from helpers.checks import decimal_rate, require_columns

_CHAIN = ["date", "expiry"]


def check_forwards(chains: pd.DataFrame, max_gap: float = 0.01) -> pd.DataFrame:
    """`chains` with `forward` and `forward_close` checked against the forward that put-call parity gives.

    That one is the median over the three strikes at which the call's and the put's settlement prices are closest. It
    replaces a future that is missing, or further from it than the share `max_gap`: a future can close on a stray
    trade, or be held at a price limit while the options move on. The futures prices are read from `future` and
    `future_close`, or in a table without those from the two forwards.

    Parameters
    ----------
    chains
        A row for each date, expiry and strike, as notebook 01 saves them.
    max_gap
        A share of the forward, such as 0.01.

    References
    ----------
    Stoll (1969). Taught in notebook 02.

    Examples
    --------
    >>> row = {"date": 1, "expiry": 2, "strike": 100, "years": 0.1, "rate": 0.0, "forward": 110.0}
    >>> check_forwards(pd.DataFrame([row | {"call_settlement": 5.0, "put_settlement": 3.0}])).forward.item()
    102.0
    """
    require_columns(chains, [*_CHAIN, "strike", "years", "rate", "forward", "call_settlement", "put_settlement"])
    if not 0 <= max_gap <= 1:
        raise ValueError(f"max_gap must be a share from 0 to 1, not {max_gap}")
    gap = chains["call_settlement"] - chains["put_settlement"]
    implied = chains["strike"] + np.exp(decimal_rate(chains["rate"]) * chains["years"]) * gap
    pairs = chains[_CHAIN].assign(parity=implied, gap=gap.abs()).dropna().sort_values("gap", kind="stable")
    parity = chains[_CHAIN].join(pairs.groupby(_CHAIN).head(3).groupby(_CHAIN)["parity"].median(), on=_CHAIN)["parity"]

    def believed(future: pd.Series) -> pd.Series:
        return future.mask((future / parity - 1).abs() > max_gap)

    forward = believed(chains.get("future", chains["forward"])).fillna(parity).fillna(chains["forward"])
    closing = believed(chains.get("future_close", chains.get("forward_close", forward))).fillna(forward)
    return chains.assign(forward=forward, forward_close=closing)
