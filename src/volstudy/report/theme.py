"""One look for every figure, with one colour and one name for each model."""

from collections.abc import Mapping, Sequence
from datetime import date

import matplotlib as mpl
import matplotlib.dates as mdates
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter

# Okabe and Ito's palette, then colours from Paul Tol's muted one: both are safe for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INDIGO, WINE, OLIVE, SAND, FOREST, PURPLE = "#332288", "#882255", "#999933", "#DDCC77", "#117733", "#AA4499"
BLACK, GREY = "#222222", "#8C8C8C"
PALETTE = [BLUE, ORANGE, GREEN, RED, PINK, SKY, INDIGO, OLIVE]

_SERIES = {
    "hv": ("Historical", OLIVE),
    "ewma": ("EWMA", SAND),
    "garch": ("GARCH", BLUE),
    "gjr_t": ("GJR-t", SKY),
    "egarch": ("EGARCH", INDIGO),
    "garji": ("GARJI", RED),
    "arfima": ("ARFIMA", GREEN),
    "har": ("HAR", PINK),
    "rw": ("Random walk", WINE),
    "iv": ("Mapped implied", ORANGE),
    "combination": ("Combination", BLACK),
    "garch_tseng": ("GARCH, fixed", BLUE),
    "arfima_tseng": ("ARFIMA, session", GREEN),
    "rw_session": ("Random walk, session", WINE),
    "iv_session": ("Mapped implied, session", ORANGE),
    "realized": ("Realized", GREY),
    "model_free": ("Model-free", PURPLE),
    "atm": ("At the money", ORANGE),
    "atm_call": ("At-the-money call", BLUE),
    "atm_put": ("At-the-money put", RED),
    "vix": ("Published index", BLACK),
    "hjm": ("HJM", FOREST),
    "call": ("Call", BLUE),
    "put": ("Put", RED),
    "published": ("Published", RED),
    "replicated": ("Replicated", ORANGE),
    "sound": ("Sound", BLUE),
    "truth": ("Truth", BLACK),
    "index": ("Index", BLACK),
    "futures": ("Futures", GREEN),
    "neutral": ("Other", GREY),
}
LABELS = {key: label for key, (label, _) in _SERIES.items()}
COLORS = {key: color for key, (_, color) in _SERIES.items()}


def use_theme() -> None:
    """Make every later matplotlib and seaborn figure follow the theme."""
    sns.set_theme(style="whitegrid", palette=PALETTE, font="DejaVu Sans")
    mpl.rcParams.update(
        {
            "figure.figsize": (8, 3.4),
            "figure.constrained_layout.use": True,
            "figure.titlesize": 11,
            "font.size": 9,
            "axes.titlesize": 10,
            "axes.titlelocation": "left",
            "axes.labelsize": 9,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "xtick.labelsize": 8.5,
            "ytick.labelsize": 8.5,
            "legend.fontsize": 8.5,
            "legend.title_fontsize": 8.5,
            "legend.edgecolor": "none",
            "grid.color": "#E8E8E8",
            "lines.linewidth": 1.2,
            "lines.markersize": 4,
            "date.converter": "concise",
        }
    )


class _Percent(Formatter):
    def __init__(self, decimals: int) -> None:
        self.least = self.places = decimals

    def set_locs(self, locs: Sequence[float]) -> None:
        self.places = max([self.least, *(len(f"{100 * tick:.4f}".rstrip("0").partition(".")[2]) for tick in locs)])

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:z.{self.places}%}".replace("-", "−")


def percent_axis(ax: Axes, axis: str = "y", decimals: int | None = None) -> None:
    """Show an axis of decimals as percentages, with `decimals` places or as many more as its ticks need."""
    (ax.yaxis if axis == "y" else ax.xaxis).set_major_formatter(_Percent(decimals or 0))


def mark_events(ax: Axes, events: Mapping[str, date]) -> None:
    """Draw a labelled line at each event that falls within a date axis."""
    left, right = ax.get_xlim()
    for label, day in events.items():
        x = float(mdates.date2num(day))
        if left <= x <= right:
            ax.axvline(x, color=GREY, linewidth=0.8, linestyle=":", zorder=1)
            where = {"xycoords": ("data", "axes fraction"), "xytext": (-3, -2), "textcoords": "offset points"}
            look = {"rotation": 90, "ha": "right", "va": "top", "fontsize": 7.5, "color": "#555555"}
            look["bbox"] = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
            ax.annotate(label, (x, 1), parse_math=False, in_layout=False, **where, **look)  # type: ignore[arg-type]
