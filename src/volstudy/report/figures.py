"""Figures as files and as notebook output."""

import io
from base64 import b64encode

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

DPI = 140


def render(figure: Figure, note: str = "") -> bytes:
    """Stamp `note` under a figure, close it, and return it as a PNG."""
    plt.close(figure)
    layout, strip = figure.get_layout_engine(), 0.17 / figure.get_figheight() if note else 0
    if isinstance(layout, ConstrainedLayoutEngine):
        layout.set(rect=(0, strip, 1, 1 - strip))
    if layout:
        # Lay the figure out once, so that neither file needs a trial drawing and both look the same.
        figure.set_dpi(DPI)
        layout.execute(figure)
    if note:
        figure.text(0.995, strip / 5, note, ha="right", va="bottom", fontsize=8, color="#A33B00", style="italic")
        # Only now: the layout makes no room for a legend that has an anchor.
        for legend in figure.legends:
            legend.set_bbox_to_anchor((0, strip, 1, 1 - strip))
    return _saved(figure, "png", {"Software": None})


def as_pdf(figure: Figure) -> bytes:
    """Return a rendered figure as a PDF with the same layout, and with no date in it."""
    return _saved(figure, "pdf", {"CreationDate": None})


def _saved(figure: Figure, form: str, metadata: dict[str, None]) -> bytes:
    file = io.BytesIO()
    # Saving gives a figure the default layout engine back, so the default must be none while it lasts.
    with plt.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(file, format=form, dpi=DPI, metadata=metadata)
    return file.getvalue()


def show(figure: Figure, png: bytes) -> None:
    """Show a rendered figure, described by its titles. Fewer colours keep the notebook small."""
    small = io.BytesIO()
    _in_few_colours(Image.open(io.BytesIO(png)).convert("RGB")).save(small, "png")
    titles = [figure.get_suptitle(), *(ax.get_title(side) for ax in figure.axes for side in ("left", "center"))]
    alt = "; ".join(title for title in titles if title) or "Figure"
    size = {"width": round(100 * figure.get_figwidth()), "alt": alt}
    display(
        {"image/png": b64encode(small.getvalue()).decode(), "text/plain": alt}, metadata={"image/png": size}, raw=True
    )


def _in_few_colours(image: Image.Image, exact: int = 64) -> Image.Image:
    """An image of 256 colours. The commonest stay exact, or a pale area would merge with the white around it."""
    coarse = image.quantize(256 - exact, Image.Quantize.MAXCOVERAGE)
    pixels, index = np.asarray(image.convert("RGBX")).view(np.uint32)[..., 0], np.array(coarse)
    colours, counts = np.unique(pixels[::3, ::3], return_counts=True)
    common = np.sort(colours[counts.argsort(kind="stable")[-exact:]])
    at = common.searchsorted(pixels).clip(max=len(common) - 1)
    result = Image.fromarray(np.where(common[at] == pixels, 256 - exact + at, index).astype(np.uint8))
    palette = ((coarse.getpalette() or []) + [0] * 768)[: 3 * (256 - exact)]
    result.putpalette(palette + common.view(np.uint8).reshape(-1, 4)[:, :3].ravel().tolist())
    return result
