"""Checking a student's answer against an exercise's solution, which stays folded away in a Markdown cell."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from volstudy import paths
from volstudy.errors import StudyError

CLOSE = 1e-3


def solution_of(name: str) -> str:
    """Return the code that works out `name`. A student's copy has none, so the package's own notebooks stand in."""
    for path in [*paths.notebook_paths(), *paths.shipped("notebooks").glob(paths.NOTEBOOK_PATTERN)]:
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "markdown" and "solution" in cell["metadata"].get("tags", []):
                code = "".join(re.findall(r"```python\n(.*?)```", "".join(cell["source"]), re.DOTALL))
                if re.search(rf"^{re.escape(name)} =", code, re.MULTILINE):
                    return code
    raise StudyError(f"No exercise asks for `{name}`.")


def mark(name: str, names: Mapping[str, Any]) -> str:
    """Say whether the variable `name` among a notebook's `names` holds the right answer, without giving it away."""
    if (answer := names.get(name, ...)) is ...:
        return f"*Not answered yet. Put your answer in `{name}`, and run the cell.*"
    exec(solution_of(name), worked := dict(names))
    right = np.asarray(worked[name], dtype=float).squeeze()
    try:
        given = np.asarray(answer, dtype=float).squeeze()
    except (TypeError, ValueError):
        return "**Not yet.** The answer should be made of numbers."
    if given.shape != right.shape:
        return f"**Not yet.** The answer should hold {right.size} number{'s' * (right.size != 1)}, not {given.size}."
    if np.allclose(given, right, rtol=CLOSE, atol=1e-12):
        return "**Right.**"
    if np.allclose(given, 100 * right, rtol=CLOSE):
        return "**Not yet.** That is in percent: give it as a decimal."
    return "**Not yet.**" + (f" Yours is too {'high' if given > right else 'low'}." if given.size == 1 else "")
