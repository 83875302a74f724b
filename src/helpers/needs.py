"""Skipping the cells whose input a market lacks, so that a notebook needs no `if` around each of them."""

import ast
from collections.abc import Callable

from IPython import get_ipython

INPUTS = {
    "options": "option prices",
    "futures": "daily futures prices",
    "bars": "intraday bars",
    "vix": "published volatility index",
    "rates": "interest rates",
}


class _SkipCells(ast.NodeTransformer):
    """Cuts a cell down to its first statement when that is a `study.needs(...)` that is not met."""

    def __init__(self, has: Callable[[str], bool]) -> None:
        self.has = has

    def visit_Module(self, node: ast.Module) -> ast.Module:
        match node.body:
            case [ast.Expr(ast.Call(ast.Attribute(attr="needs"), args)) as first, *_]:
                names = [str(arg.value) for arg in args if isinstance(arg, ast.Constant)]
                try:
                    met = all(self.has(name) for name in names)
                except ValueError:
                    # IPython would drop a transformer that raises. The call itself will report the unknown name.
                    met = False
                if not met:
                    node.body = [first]
        return node


def skip_cells_unless(has: Callable[[str], bool]) -> None:
    """From now on, skip each cell that begins by needing something for which `has` is false."""
    if shell := get_ipython():
        others = [step for step in shell.ast_transformers if not isinstance(step, _SkipCells)]
        shell.ast_transformers = [*others, _SkipCells(has)]
