"""A table's values as text, column by column."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
import pandas as pd

ROWS_AT_ONCE = 20_000  # bounds the memory that the text takes

Table = TypeVar("Table", bound=pd.DataFrame)


def in_parts(table: Table) -> Iterator[Table]:
    """Yield a table's rows in batches."""
    for start in range(0, len(table), ROWS_AT_ONCE):
        yield table.iloc[start : start + ROWS_AT_ONCE]


def cell_texts(column: pd.Series, missing: str, quote: Callable[[str], str]) -> list[str]:
    """Return the text of each value in a column. Equal values are formatted once.

    Numbers and booleans are written as in JSON, an absent value as `missing`, and anything else through `quote`.
    """

    def spelled(value: object) -> str:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            return repr(value + 0) if math.isfinite(value) else missing  # adding 0 turns -0.0 into 0.0
        return quote(value.isoformat() if isinstance(value, pd.Timestamp) else str(value))

    if column.dtype == object:  # may hold lists, which cannot be hashed
        return [missing if absent else spelled(value) for value, absent in zip(column, column.isna(), strict=True)]
    codes, values = pd.factorize(column)
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        texts = map(repr, (values + 0).tolist())
    else:
        texts = map(spelled, values)
    return np.array([*texts, missing], object)[codes].tolist()
