"""Results that show themselves as tables."""

from dataclasses import fields
from datetime import date
from numbers import Real
from typing import Any

import pandas as pd


class Summarised:
    """A dataclass of results with a `summary()`, which is also how Jupyter shows it."""

    def __init_subclass__(cls) -> None:
        # IPython prefers a dataclass's own `__repr__` to an inherited display.
        cls._repr_pretty_ = Summarised._repr_pretty_  # type: ignore[method-assign]

    def summary(self: Any) -> pd.DataFrame:
        """The results as a table."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        single = {name: value for name, value in values.items() if isinstance(value, str | Real | date)}
        return pd.DataFrame([single], [type(self).__name__])

    def _caption(self) -> str:
        return ""

    def _repr_html_(self) -> str:
        table = self.summary().to_html(float_format="{:.4g}".format, na_rep="–", border=0, max_rows=40)
        return table + (f"<p>{caption}</p>" if (caption := self._caption()) else "")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(
            f"{self.summary().to_string(float_format='{:.4g}'.format, max_rows=40)}\n{self._caption()}".strip()
        )
