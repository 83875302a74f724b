"""Where the notebooks, market files and results are. Every other module asks here."""

import tomllib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
NOTEBOOK_PATTERN = "[0-9][0-9]_*.ipynb"


def home() -> Path:
    """Return the project folder: the nearest one, from the working directory upwards, that holds study notebooks.

    With none, it is the working directory. Results go to its `results/` and downloads to its `data/raw/`.
    """
    here = Path.cwd().resolve()
    for folder in (here, *here.parents):
        # A results folder also has a `notebooks/`, which holds executed copies.
        if any((folder / "notebooks").glob(NOTEBOOK_PATTERN)) and not (folder / "tables").is_dir():
            return folder
    return here


def shipped(relative: str) -> Path:
    """Return a path as it came with the package: inside the wheel, or in the checkout of an editable install."""
    bundled = PACKAGE / "bundled"
    return (bundled if bundled.is_dir() else PACKAGE.parent.parent) / relative


def resource(relative: str) -> Path:
    """Return the project's own copy of a path if it has one, and otherwise the shipped one."""
    own = home() / relative
    return own if own.exists() else shipped(relative)


def notebook_paths() -> list[Path]:
    """Return the study's notebooks in order."""
    return sorted((home() / "notebooks").glob(NOTEBOOK_PATTERN)) or sorted(shipped("notebooks").glob(NOTEBOOK_PATTERN))


def from_home(path: str | Path) -> Path:
    """Resolve a path that a user typed: against the working directory if it is there, else the project folder."""
    path = Path(path).expanduser()
    return (path if path.exists() else home() / path).resolve()


def series() -> dict[str, list[str]]:
    """Return the label and the colour of each series that the figures know."""
    return tomllib.loads((PACKAGE / "report" / "series.toml").read_text(encoding="utf-8"))


def model_files() -> list[Path]:
    """Return the project's own forecasters. A file whose name starts with an underscore is set aside."""
    return sorted((home() / "models").glob("[!_.]*.py"))
