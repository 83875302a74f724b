"""Tables and figures on the information in volatility forecasts."""

import pandas as pd

# Column heads must be short for a table of seven regressions to fit on a page.
SHORT = {"const": "Intercept", "model_free": "Model-free", "atm": "ATM", "hjm": "HJM", "lagged": "Lagged"}
SHORT |= {"realized": "Realized"}


def _bracketed(first: pd.Series, second: pd.Series, template: str) -> pd.Series:
    """Two numbers to a cell, kept on one line by a no-break space; a dash where there are none."""
    template = template.replace(" ", "\N{NO-BREAK SPACE}")
    return pd.Series([template.format(a, b) if pd.notna(a) else "–" for a, b in zip(first, second, strict=True)])


def shape_lan_table(table: pd.DataFrame) -> pd.DataFrame:
    """A `lan_table` as text for `Study.table`: standard errors and p-values in brackets, regressions numbered."""
    shown = {}
    for name in [column.removesuffix("_se") for column in table if column.endswith("_se")]:
        number = "{:.2f}" if name != "const" or table["const_se"].min() >= 0.05 else "{:.2g}"
        shown[SHORT.get(name, name)] = _bracketed(table[name], table[f"{name}_se"], f"{number} ({number})")
    shown["Adj. R²"] = table["adj_r2"].map("{:.2f}".format).to_numpy()
    shown["DW"] = table["durbin_watson"].map("{:.2f}".format).to_numpy()
    shown["χ², all (p)"] = _bracketed(table["chi2"], table["p"], "{:.1f} ({:.3f})")
    shown["χ², slopes (p)"] = _bracketed(table["slopes_chi2"], table["slopes_p"], "{:.1f} ({:.3f})")
    return pd.DataFrame(shown).set_axis(pd.Index([f"({row + 1})" for row in range(len(table))]))


def shape_lan_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """A `lan_summary` as text for `Study.table`, one column for each series and its log."""
    moments = {"n": "Months", "mean": "Mean", "std": "Standard deviation", "skewness": "Skewness"}
    moments |= {"excess_kurtosis": "Excess kurtosis", "min": "Minimum", "max": "Maximum"}
    series = summary.loc["level"].index
    correlations = {f"corr_{name}": f"Correlation with {SHORT.get(name, name)}" for name in series}
    shown = summary.map("{:#.3g}".format).assign(n=summary["n"].astype(str))
    shown.index = [("ln " if form == "log" else "") + SHORT.get(name, name) for form, name in summary.index]
    return shown.rename(columns=moments | correlations).T
