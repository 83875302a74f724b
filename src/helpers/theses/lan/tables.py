"""Lan's (2010) tables 1 to 7, from a `monthly_sample`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from helpers import checks
from helpers.inference._inputs import one_unit
from helpers.inference.regression import regress

FORMS = {"level": np.positive, "variance": np.square, "log": np.log}


def _in_form(monthly: pd.DataFrame, names: list[str], form: str) -> pd.DataFrame:
    """The complete rows of the named volatilities, as "level", "variance" or "log"."""
    if form not in FORMS:
        raise ValueError(f"form must be one of {list(FORMS)}, not {form!r}.")
    if missing := [name for name in names if name not in getattr(monthly, "columns", ())]:
        raise ValueError(f"The monthly sample lacks the columns {missing}.")
    complete = checks.as_frame(monthly[names], "monthly").dropna()
    one_unit(complete)
    if form == "log" and (bad := complete.columns[(complete <= 0).any()].tolist()):
        raise ValueError(f"Logs need positive volatilities, and {bad} hold zero or less. Use levels or drop the rows.")
    return FORMS[form](complete)


def lan_summary(monthly: pd.DataFrame, implied: Sequence[str] = ("model_free", "atm")) -> pd.DataFrame:
    """Lan's (2010) tables 1 and 2 in one frame, indexed by form ("level", "log") and series.

    Columns: n, mean, std, skewness, excess_kurtosis, min, max, and the correlation with each series as corr_<name>.
    """
    panels = {}
    for form in ("level", "log"):
        data = _in_form(monthly, ["realized", *implied], form)
        moments = data.agg(["count", "mean", "std", "skew", "kurt", "min", "max"]).T
        moments = moments.rename(columns={"count": "n", "skew": "skewness", "kurt": "excess_kurtosis"})
        panels[form] = moments.astype({"n": int}).join(data.corr().add_prefix("corr_"))
    return pd.concat(panels, names=["form", "series"])


def lan_table(
    monthly: pd.DataFrame, implied: Sequence[str] = ("model_free", "atm"), form: str = "log", cov: str = "white"
) -> pd.DataFrame:
    """The seven regressions of Lan's (2010) tables 3 to 5, in their order, on the months with nothing missing.

    `monthly` holds volatilities: realized, lagged and the two `implied` columns, the model-free one first. `form` is
    "level", "variance" or "log", and `cov` is as in `regress`: "white" is Lan's, and "hc3" holds its size in a few
    years of months. Rows are named by their regressors, as in "model_free + lagged"; the first of them leads. Columns:

    - const and each regressor's slope (NaN where it is left out), with standard errors as const_se and so on;
    - n, adj_r2, durbin_watson;
    - chi2, df, p: the Wald test of a zero intercept, a leading slope of one and other slopes of zero (equations 18-24);
    - slopes_chi2, slopes_df, slopes_p: the same test with the intercept left free;
    - equal_p: the p-value of equal slopes on the two implied volatilities, where both enter.
    """
    if len(set(implied)) != 2:
        raise ValueError(f"implied must name two different columns, not {list(implied)}.")
    free, atm = implied
    data = _in_form(monthly, ["realized", free, atm, "lagged"], form)
    rows = {}
    for names in [atm], [atm, "lagged"], ["lagged"], [free], [free, atm], [free, "lagged"], [free, atm, "lagged"]:
        fit = regress(data["realized"], data[names], cov=cov)
        slopes = {name: float(name == names[0]) for name in names}
        row = {**fit.coef, **fit.se.add_suffix("_se")}
        row |= {"n": fit.n, "adj_r2": fit.adj_r2, "durbin_watson": fit.durbin_watson}
        for prefix, test in ("", fit.wald({"const": 0.0} | slopes)), ("slopes_", fit.wald(slopes)):
            row |= {f"{prefix}chi2": test.statistic, f"{prefix}df": test.df, f"{prefix}p": test.pvalue}
        row["equal_p"] = fit.equal_slopes(free, atm).pvalue if {free, atm} <= set(names) else np.nan
        rows[" + ".join(names)] = row
    table = pd.DataFrame(rows.values(), index=pd.Index(rows, name="regressors"))
    estimates = [name + suffix for name in ("const", free, atm, "lagged") for suffix in ("", "_se")]
    return table[[*estimates, *table.columns.drop(estimates)]]
