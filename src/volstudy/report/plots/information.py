"""Tables and figures on the information in volatility forecasts."""

from collections.abc import Mapping
from datetime import date

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from volstudy.data.windows import Window
from volstudy.report import COLORS, LABELS, PALETTE, mark_events, percent_axis

NAMES = LABELS | {"thesis_call": "Call implied", "thesis_put": "Put implied"}
# Column heads must be short for a table of seven regressions to fit on a page.
SHORT = {"const": "Intercept", "model_free": "Model-free", "atm": "ATM", "hjm": "HJM", "lagged": "Lagged"}
SHORT |= {"realized": "Realized"}
NO_BREAK = "\N{NO-BREAK SPACE}"


def _bracketed(first: pd.Series, second: pd.Series, template: str) -> pd.Series:
    """Two numbers to a cell, kept on one line by a no-break space; a dash where there are none."""
    template = template.replace(" ", NO_BREAK)
    return pd.Series([template.format(a, b) if pd.notna(a) else "–" for a, b in zip(first, second, strict=True)])


def _panel(table: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for number, ((beside, model), row) in enumerate(zip(table.index, table.to_dict("records"), strict=True), 1):
        terms = {"Intercept": "const", NAMES[model]: "slope"}
        terms |= {} if beside == "alone" else {NAMES[beside]: "beside_slope"}
        cells = {label: f"{row[key]:z.2f}{NO_BREAK}({row[key + '_t']:z.1f})" for label, key in terms.items()}
        columns[f"M{number}"] = cells | {"Adj. R²": f"{row['adj_r2']:.3f}", "RMSE": f"{row['rmse']:.3f}"}
    order = ["Intercept", *(NAMES[model] for model in table.index.unique("model")), "Adj. R²", "RMSE"]
    return pd.DataFrame(columns).reindex(order).fillna("")


def shape_regressions(table: pd.DataFrame) -> pd.DataFrame:
    """A `forecast_regressions` table as text, laid out as Tseng's and Chen's are: one column a regression.

    Each implied volatility has a panel: itself alone, each model alone, then each model beside it.
    """
    panels = {}
    for rival in table.index.unique("beside").drop("alone"):
        models = table.loc[rival].index
        rows = [("alone", rival), *(("alone", model) for model in models), *((rival, model) for model in models)]
        panels[NAMES[rival].split()[0]] = _panel(table.loc[rows])
    return pd.concat(panels) if panels else _panel(table)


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


def _mark_windows(ax: Axes, main: Window, later: Window) -> None:
    """Draw the border between two windows, and name each under its own dates."""
    ax.axvline(later.start, color="#555555", linewidth=0.8)
    ax.margins(y=0.1)
    for window in (main, later):
        middle = window.start + (window.end - window.start) / 2
        ax.text(middle, 0.015, window.name.capitalize(), transform=ax.get_xaxis_transform(), ha="center")


def plot_outcomes(
    outcome: pd.Series, forecasts: pd.DataFrame, main: Window, later: Window, events: Mapping[str, date]
) -> Figure:
    """One-day forecasts over the volatility that followed them."""
    fig, ax = plt.subplots()
    outcome = outcome[outcome > 0].reindex(forecasts.index)
    ax.plot(outcome, ".", color=COLORS["realized"], markersize=2.5, label="Next day, realized")
    for name in forecasts:
        ax.plot(forecasts[name], color=COLORS[name], label=NAMES[name])
    ax.set(title="Forecasts, and the day that followed", xlabel="Origin", yscale="log")
    ax.set_ylabel("Annual volatility (log scale)")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.minorticks_off()
    percent_axis(ax, decimals=0)
    _mark_windows(ax, main, later)
    mark_events(ax, events)
    fig.legend(loc="outside lower center", ncols=4)
    return fig


def plot_fitted_lines(outcome: pd.Series, forecasts: pd.DataFrame, title: str) -> Figure:
    """One scatter for each forecast, with its least-squares line and the diagonal of an unbiased forecast."""
    fig, axes = plt.subplots(1, forecasts.shape[1], figsize=(8, 3.2), sharex=True, sharey=True, squeeze=False)
    top = 1.05 * max(outcome.max(), forecasts.quantile(0.998).max())
    for ax, name in zip(axes[0], forecasts, strict=True):
        x, y = pd.DataFrame({"x": forecasts[name], "y": outcome}).dropna().to_numpy().T
        slope, const = np.polyfit(x, y, 1)
        ax.plot(x, y, ".", color=COLORS["neutral"], markersize=2 if len(x) > 300 else 6, alpha=0.6, rasterized=True)
        ax.axline((0, 0), slope=1, color=COLORS["truth"], linestyle=":", label="Unbiased")
        ax.axline((0, const), slope=slope, color=COLORS["sound"], label="Fitted")
        ax.set(title=f"{name}\nslope {slope:.2f}, R² {np.corrcoef(x, y)[0, 1] ** 2:.2f}", xlabel="Forecast")
        ax.set(xlim=(0, top), ylim=(0, top))
        ax.locator_params(nbins=4)
        percent_axis(ax, "x", 0)
    percent_axis(axes[0, 0], decimals=0)
    axes[0, 0].set_ylabel("Realized volatility")
    axes[0, 0].legend(loc="upper left")
    fig.suptitle(title)
    return fig


def plot_r2(r2: pd.DataFrame) -> Figure:
    """Adjusted R² by forecast. The columns are (window, target): a panel for each window, a marker for each target."""
    windows = r2.columns.unique(0)
    fig, axes = plt.subplots(1, len(windows), sharex=True, sharey=True)
    for ax, window in zip(axes, windows, strict=True):
        for target, marker, color in zip(r2[window], "oD", PALETTE, strict=False):
            ax.plot(r2[window, target], r2.index.map(NAMES), marker, color=color, markersize=5, label=target)
        ax.set(title=window.capitalize(), xlabel="Adjusted R²")
    axes[0].set_xlim(min(0, r2.min(axis=None) - 0.02), None)
    axes[0].invert_yaxis()
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    fig.suptitle("How much of the next day each forecast explains")
    return fig


def plot_t_values(t: pd.DataFrame) -> Figure:
    """Each model's t-value beside each implied volatility. The columns are (window, implied volatility)."""
    windows = t.columns.unique(0)
    fig, axes = plt.subplots(1, len(windows), figsize=(8, 3.2), sharey=True, squeeze=False)
    for ax, window in zip(axes[0], windows, strict=True):
        panel = t[window].rename(index=NAMES, columns=NAMES)
        look = {"cmap": ["#F2F2F2", "#9CCBE8"], "vmin": 0, "vmax": 1, "cbar": False, "linewidths": 1}
        sns.heatmap(panel > 1.96, annot=panel, fmt="z.2f", ax=ax, **look)
        ax.set(title=window.capitalize(), xlabel="The other regressor", ylabel="")
        ax.tick_params(rotation=0)
    fig.suptitle("Does the model add to implied volatility? Its t-value, in blue above 1.96")
    return fig


def plot_proxy_noise(r2: pd.DataFrame) -> Figure:
    """R² by bars a day. The columns are (forecast, measure): a panel for each forecast, a line for each measure."""
    forecasts = r2.columns.unique(0)
    fig, axes = plt.subplots(1, len(forecasts), figsize=(8, 3.2), sharey=True)
    for ax, forecast in zip(axes, forecasts, strict=True):
        for measure in r2[forecast]:
            look = {"color": COLORS["truth"], "linestyle": ":"} if measure == "True volatility" else {"marker": "o"}
            ax.plot(r2[forecast, measure], label=measure, **look)
        ax.set(title=forecast, xlabel="Bars a day", xscale="log", ylim=(0, 1.05))
        ax.set_xticks(r2.index, map(str, r2.index))
        ax.minorticks_off()
    axes[0].set_ylabel("R²")
    axes[0].legend(title="Target", loc="lower right")
    fig.suptitle("The same forecast looks worse against a noisier target")
    return fig


def plot_loss_paths(
    paths: pd.DataFrame, benchmark: str, main: Window, later: Window, events: Mapping[str, date]
) -> Figure:
    """Each forecast's cumulative QLIKE loss less the benchmark's."""
    fig, ax = plt.subplots(figsize=(8, 3.6))
    ax.axhline(0, color=COLORS[benchmark], linewidth=0.8, linestyle="--", label=NAMES[benchmark])
    for name in paths:
        ax.plot(paths[name], color=COLORS[name], label=NAMES[name])
    ax.set(title=f"Cumulative loss against {NAMES[benchmark]}: a falling line is winning", xlabel="Origin")
    ax.set_ylabel("Sum of QLIKE differences")
    _mark_windows(ax, main, later)
    mark_events(ax, events)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return fig


def plot_premium(implied: pd.Series, outcome: pd.Series) -> Figure:
    """An implied volatility, named by its key, over that of the next 22 days; and the gap between their squares."""
    fig, (top, bottom) = plt.subplots(2, figsize=(8, 4.2), sharex=True)
    top.plot(outcome, color=COLORS["realized"], label="Realized over the next month")
    top.plot(implied, color=COLORS[str(implied.name)], label=NAMES[str(implied.name)])
    top.set(title="What options priced, and what followed", ylabel="Annual volatility", ylim=(0, None))
    percent_axis(top, decimals=0)
    fig.legend(loc="outside lower center", ncols=2)
    gap = implied**2 - outcome**2
    bottom.fill_between(gap.index, gap.clip(lower=0), color=COLORS["sound"], linewidth=0)
    bottom.fill_between(gap.index, gap.clip(upper=0), color=COLORS["published"], linewidth=0)
    bottom.set(title="Implied less realized variance: the seller's gain", xlabel="Origin", ylabel="Annual variance")
    bottom.yaxis.set_major_locator(MaxNLocator(5))
    return fig
