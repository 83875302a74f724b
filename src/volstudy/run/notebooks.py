"""What a notebook's source says about it: its parameters, and the tables that it loads and saves."""

import ast
import json
import re
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from volstudy import paths
from volstudy.errors import StudyError


@dataclass(frozen=True)
class Notebook:
    """A notebook's source. Outputs play no part, so publishing them makes nothing stale."""

    path: Path
    cells: tuple[tuple[str, str, list[str]], ...]  # kind, source and tags
    parameters: dict[str, Any]
    loads: frozenset[str]
    saves: frozenset[str]
    text: str = field(default="", compare=False, repr=False)  # the file as it was read, which is what runs

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def code(self) -> list[str]:
        return [source for kind, source, _ in self.cells if kind == "code"]


def read_notebook(path: Path) -> Notebook:
    """Read a notebook. Table names must be string literals in `study.load` and `study.save` to be seen."""
    try:
        text = path.read_text(encoding="utf-8")
        raw = json.loads(text)["cells"]
        cells = tuple((c["cell_type"], "".join(c["source"]), c["metadata"].get("tags", [])) for c in raw)
    except (ValueError, KeyError, TypeError) as error:
        raise StudyError(f"{path} is not a valid notebook: {error}") from None
    code = "\n".join(source for kind, source, _ in cells if kind == "code")
    saves = frozenset(re.findall(r"""study\.(?:save|claims)\(\s*["']([\w-]+)["']""", code))
    loads = set(re.findall(r"""study\.load\(\s*["']([\w-]+)["']""", code))
    if "study.window" in code or '"test_period"' in code:
        loads.add("windows")
    return Notebook(path, cells, _parameters(path, cells), frozenset(loads - saves), saves, text)


def _parameters(path: Path, cells: tuple[tuple[str, str, list[str]], ...]) -> dict[str, Any]:
    tagged = [source for _, source, tags in cells if "parameters" in tags]
    if len(tagged) != 1:
        raise StudyError(f"{path.name} needs exactly one cell tagged `parameters`; it has {len(tagged)}.")
    found = {}
    try:
        for statement in ast.parse(tagged[0]).body:
            match statement:
                case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                    found[name] = json.loads(json.dumps(ast.literal_eval(value)))
                case _:
                    raise ValueError(ast.unparse(statement))
    except (SyntaxError, ValueError, TypeError) as error:
        raise StudyError(
            f"{path.name}: the `parameters` cell must hold only `name = literal` lines ({error})."
        ) from None
    if not {"market", "out"} <= found.keys():
        raise StudyError(f"{path.name}: the `parameters` cell must set `market` and `out`.")
    return found


def study_notebooks() -> list[Notebook]:
    """Return the project's notebooks in order."""
    return [read_notebook(path) for path in paths.notebook_paths()]


def maker_of(table: str) -> str | None:
    """Return the name of the notebook that saves a table."""
    return next((notebook.name for notebook in study_notebooks() if table in notebook.saves), None)


def prerequisites(notebooks: list[Notebook]) -> dict[str, set[str]]:
    """Return, for each notebook, all those whose tables it rests on, directly or not."""
    makers = {table: notebook.name for notebook in notebooks for table in notebook.saves}
    for notebook in notebooks:
        if unknown := notebook.loads - makers.keys():
            raise StudyError(f"{notebook.name} loads the table {min(unknown)!r}, which no other notebook saves.")
    direct = {notebook.name: {makers[table] for table in notebook.loads} for notebook in notebooks}
    earlier: dict[str, set[str]] = {}
    try:
        for name in TopologicalSorter(direct).static_order():
            earlier[name] = direct[name].union(*(earlier[other] for other in direct[name]))
    except CycleError as error:
        raise StudyError(f"These notebooks wait for each other's tables: {' → '.join(error.args[1])}.") from None
    return dict(sorted(earlier.items()))
