"""A project's own forecasters: loading them from `models/`, and telling when one's code has changed."""

import dis
import inspect
import textwrap
import traceback
import types

from helpers.volatility.forecaster import FORECASTERS, Forecaster
from volstudy import paths
from volstudy.errors import StudyError

_FILES: dict[str, str] = {}  # each loaded file's text, by its models' names


def load_models() -> dict[str, Forecaster]:
    """Return, by name, the forecasters in the project's files and those that this process has defined."""
    for name in _FILES:
        FORECASTERS.pop(name, None)
    _FILES.clear()
    for path in paths.model_files():
        place, before = f"models/{path.name}", dict(FORECASTERS)
        try:
            text = path.read_text(encoding="utf-8-sig")
            exec(compile(text, place, "exec"), {"__name__": "__model__", "__file__": str(path)})
        except Exception as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == place]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise StudyError(f"{place}, line {line}: {type(error).__name__}: {getattr(error, 'msg', error)}") from None
        if not (names := [name for name, model in FORECASTERS.items() if before.get(name) is not model]):
            raise StudyError(
                f"{place} defines no model. Put @forecaster(...) on a function, or rename it _{path.name}."
            )
        if taken := [name for name in names if name in _FILES or name in paths.series()]:
            raise StudyError(f"{place}: the name {taken[0]} is taken. Give the function another.")
        _FILES.update(dict.fromkeys(names, text))
    return dict(FORECASTERS)


def own_code(model: Forecaster) -> str | None:
    """Return the code behind a model, with its imports; None if it rests on more than can be seen."""
    if model.trusted or FORECASTERS.get(model.name) is not model:
        return None
    if model.name in _FILES:
        return _FILES[model.name]
    try:
        source = inspect.getsource(model.function)
    except (OSError, TypeError):
        return None
    scope, code = model.function.__globals__, model.function.__code__
    names = {name: scope[name] for name in _globals_read(code) & scope.keys() - {model.name}}
    defaults = [*(model.function.__defaults__ or ()), *(model.function.__kwdefaults__ or {}).values()]
    is_plain = all(isinstance(value, int | float | str | None) for value in defaults)
    if code.co_freevars or not is_plain or not all(isinstance(value, types.ModuleType) for value in names.values()):
        return None
    imports = "".join(f"import {value.__name__} as {name}\n" for name, value in sorted(names.items()))
    return f"{imports}{textwrap.dedent(source)}# {defaults}"


def _globals_read(code: types.CodeType) -> set[str]:
    """The global names that code reads, in its comprehensions and inner functions too."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names.union(*(_globals_read(inner) for inner in code.co_consts if isinstance(inner, types.CodeType)))
