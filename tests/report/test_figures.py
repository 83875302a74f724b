import matplotlib.pyplot as plt

from helpers.report.figures import as_pdf, render


def test_the_label_the_legend_and_the_axes_stay_apart_in_both_files():
    figure, ax = plt.subplots(figsize=(5, 3), layout="constrained")
    for name in ("A first series", "A second series", "A third series"):
        ax.plot([0, 1], label=name)
    ax.set_xlabel("Days")
    legend = figure.legend(loc="outside lower center", ncols=3)
    assert render(figure, "Simulated data").startswith(b"\x89PNG")
    place = ax.get_position().bounds
    assert as_pdf(figure).startswith(b"%PDF")
    assert ax.get_position().bounds == place

    note, key, axes = (artist.get_tightbbox() for artist in (figure.texts[-1], legend, ax))
    assert 0 <= note.y0 < note.y1 <= key.y0 < key.y1 <= axes.y0
