"""The reference page for `helpers`, from its signatures and docstrings."""

import inspect
from importlib import import_module
from typing import Any

from volstudy.study import Study

PACKAGES = ("options", "volatility", "inference", "inference.breaks", "trading", "risk", "report")
MODULES = ("data.reader", "data.cleaning", "data.contracts", "data.cme", "options.hjm", "options.hjm_lattice")
MODULES += ("options.eurodollar",)
HEAD = """\
# Reference for `helpers`

`make publish` writes this page from the docstrings. `help(name)` gives the rest of each: the formula's source, the
units, and any convention on which packages differ. [Conventions](conventions.md) holds what is common to all.
"""


def reference() -> str:
    """Return the page as Markdown."""
    methods = {f"study.{name}": value for name, value in vars(Study).items() if not name.startswith("_")}
    sections = [_section("study", {"Study": Study, **methods})]
    for name in sorted(PACKAGES + MODULES):
        module = import_module(f"helpers.{name}")
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        names = getattr(module, "__all__", [key for key in own if not key.startswith("_")])
        sections.append(_section(name, {key: getattr(module, key) for key in names}))
    return HEAD + "".join(sections)


def _section(name: str, members: dict[str, Any]) -> str:
    lines = [f"- `{key}({_arguments(value)})`: {_summary(value)}" for key, value in members.items() if callable(value)]
    return "\n".join(["", f"## `helpers.{name}`", "", _summary(import_module(f"helpers.{name}")), "", *lines, ""])


def _arguments(function: Any) -> str:
    """Argument names, with an ellipsis for those that have defaults."""
    if isinstance(function, type) and issubclass(function, Exception):
        return "message"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return ", ".join(
        "*" * (p.kind == p.VAR_POSITIONAL) + p.name + "=…" * (p.default is not p.empty) for p in parameters
    )


def _summary(value: Any) -> str:
    return " ".join((inspect.getdoc(value) or "").split("\n\n")[0].split())
