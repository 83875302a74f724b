"""Figures on how a strategy's return changes with the way it is measured."""

from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from volstudy.report.plots.trading import HELD, NAMES, SPLICED
from volstudy.report.theme import BLACK, GREEN, GREY, SKY, percent_axis

CHOICES: dict[str, Callable[[Any], Any]] = {
    "model": NAMES.get,
    "roll": "Roll day {}".format,
    "day_count": {"calendar": "Calendar days", "trading": "Trading days", "life": "Remaining life"}.get,
    "band": "Band of {:g}".format,
    "price": lambda price: f"{price.capitalize()} prices",
    "costs": lambda costs: f"Costs: {costs}",
    "restrike": {True: "New strike daily", False: "Strike kept"}.get,
}
SLICES = 36


def plot_waterfall(returns: Mapping[str, pd.DataFrame], published: Mapping[str, float]) -> Figure:
    """Four strategies' mean returns, from the published calculation to an attainable one.

    Each frame has a column of daily returns for each step. The first is the published calculation, the last is a
    variant of the attainable strategy, and those between are the corrections, each on top of the one before.
    """
    figure, axes = plt.subplots(2, 2, figsize=(8, 5.8), sharey=True)
    for ax, (name, steps) in zip(axes.flat, returns.items(), strict=True):
        _waterfall(ax, steps, published.get(name))
        ax.set_title(name)
    labels = list(steps)
    ax.set_yticks(range(len(labels) + 1), [*labels[:-1], "Attainable", labels[-1]])
    ax.invert_yaxis()
    for ax in axes[-1]:
        ax.set_xlabel("Mean daily return on the premium")
    handles = dict(zip(*axes[0, 0].get_legend_handles_labels()[::-1], strict=True))
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3)
    figure.suptitle("Straddle returns, from the published calculation to an attainable one", x=0.01, ha="left")
    return figure


def _waterfall(ax: Axes, steps: pd.DataFrame, published: float | None) -> None:
    means, errors = steps.mean().to_numpy(), 1.96 * steps.sem().to_numpy()
    last, changes = len(means), np.diff(means[:-1])
    rows, totals = [0, last - 1, last], [0, -2, -1]
    ax.barh(rows, means[totals], 0.66, color=[SPLICED, HELD, SKY], linewidth=0)
    ax.barh(range(1, last - 1), changes, 0.66, means[:-2], color=np.where(changes > 0, GREEN, GREY), linewidth=0)
    ax.vlines(means[:-1], np.arange(last - 1) - 0.33, np.arange(1, last) + 0.33, color=BLACK, linewidth=0.5)
    ends = means[totals] - errors[totals], means[totals] + errors[totals]
    ax.hlines(rows, *ends, color=BLACK, linewidth=1, label="95% interval")
    if published is not None:
        ax.plot(published, 0, "D", color="white", markeredgecolor=BLACK, markersize=6, label="Figure in the thesis")
    ax.axvline(0, color=BLACK, linewidth=0.8)
    ax.grid(axis="y", visible=False)
    ax.use_sticky_edges = False
    low, high = ax.get_xlim()
    ticks = plt.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    # The room on the right is for the numbers, so it has no ticks.
    ax.set(xticks=[tick for tick in ticks if low <= tick <= high], xlim=(low, high + 0.22 * (high - low)))
    percent_axis(ax, "x", decimals=0 if ticks[1] - ticks[0] > 0.009 else 1)
    for row, value in enumerate([means[0], *changes, *means[-2:]]):
        text = format(value, "z.2%" if row in rows else "+z.2%").replace("-", "−")
        look = {"ha": "right", "va": "center", "fontsize": 8.5, "weight": "bold" if row in rows else "normal"}
        ax.text(1, row, text, look, transform=ax.get_yaxis_transform())


def plot_intervals(intervals: Mapping[str, pd.DataFrame]) -> Figure:
    """One panel for each table of `mean_intervals`; an interval that excludes zero is drawn in colour."""
    figure, axes = plt.subplots(1, len(intervals), figsize=(8, 3.7), sharex=True, sharey=True)
    for ax, (name, table) in zip(axes, intervals.items(), strict=True):
        rows = np.arange(len(table))
        colors = np.select([table["low"] > 0, table["high"] < 0], [GREEN, SPLICED], GREY)
        ax.hlines(rows, table["low"], table["high"], color=colors, linewidth=1.8)
        ax.scatter(table["mean"], rows, color=colors, zorder=3)
        ax.axvline(0, color=BLACK, linewidth=0.8)
        ax.set(title=name, xlabel="Mean daily return")
    ax.set_yticks(rows, [NAMES[name] for name in table.index])
    ax.invert_yaxis()
    ax.xaxis.set_major_locator(plt.MaxNLocator(5, steps=[1, 2, 5, 10]))
    percent_axis(ax, "x")
    figure.suptitle("Mean returns with 95% bootstrap intervals", x=0.01, ha="left")
    return figure


def plot_specifications(curve: pd.DataFrame) -> Figure:
    """A `specification_curve`, sorted by mean return, above the choices that lead to each part of it."""
    curve = curve.dropna(subset="mean").sort_values("mean")
    options = [(column, value) for column in CHOICES for value in sorted(curve[column].unique())]
    figure, axes = plt.subplots(2, 2, figsize=(8, 6.6), sharex=True, sharey="row", height_ratios=[1, 2])
    for (top, bottom), spliced in zip(axes.T, (True, False), strict=True):
        part = curve[curve["spliced"] == spliced]
        rank, mean = np.linspace(0, 1, len(part)), part["mean"].to_numpy()
        colors = np.select([part["t"] > 1.96, part["t"] < -1.96], [GREEN, SPLICED], GREY)
        top.scatter(rank, mean, 7, to_rgba_array(colors), linewidths=0, rasterized=True)
        top.axhline(0, color=BLACK, linewidth=0.8)
        top.set_title(f"{'Spliced, before costs' if spliced else 'Held'}: {len(part):,} versions")
        used = np.array([part[column] == value for column, value in options])
        shares = np.column_stack([piece.mean(axis=1) for piece in np.array_split(used, SLICES, axis=1)])
        bottom.imshow(shares, "Blues", aspect="auto", extent=(0, 1, len(options) - 0.5, -0.5), vmin=0, vmax=1)
        borders = [row - 0.5 for row in range(1, len(options)) if options[row][0] != options[row - 1][0]]
        bottom.hlines(borders, 0, 1, color=BLACK, linewidth=0.6)
        bottom.set(xlabel="Versions, from worst to best", xticks=[])
        bottom.grid(visible=False)
    axes[1, 0].set_yticks(range(len(options)), [CHOICES[column](value) for column, value in options], fontsize=8)
    axes[0, 0].set_ylabel("Mean daily return")
    kinds = {"t above 1.96": GREEN, "Within noise": GREY, "t below −1.96": SPLICED}
    axes[0, 1].legend(
        [Line2D([], [], marker="o", linestyle="", color=color) for color in kinds.values()], kinds, loc="lower right"
    )
    axes[0, 0].yaxis.set_major_locator(plt.MaxNLocator(5, steps=[1, 2, 5, 10]))
    percent_axis(axes[0, 0])
    return figure
