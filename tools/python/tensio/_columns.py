"""A table of a run file as arrays. They are filled in place, so little else is ever in memory."""

from __future__ import annotations

import json
import sqlite3
from functools import lru_cache
from typing import Any, Callable, Mapping

ROWS_AT_ONCE = 2000


def _text(stored: str | None) -> str:
    return stored or ""


def _kind_of(default: object, is_whole: bool) -> tuple[str, Callable[[Any], Any] | None]:
    """An array's type, and what turns a stored value into one of its own."""
    if isinstance(default, bool):
        return "bool", bool
    if isinstance(default, (int, float)):
        return "int64" if isinstance(default, int) and is_whole else "float64", None
    if isinstance(default, str):
        # Row after row has the same text, which is then held once.
        shared: Callable[[Any], Any] = lru_cache(1000)(_text)
        return "object", shared
    if default is None:
        return "object", None
    empty = "{}" if isinstance(default, Mapping) or hasattr(default, "ListFields") else "[]"
    parse = lru_cache(1000)(json.loads)

    def own_copy(text: str | None) -> Any:
        return parse(text or empty).copy()

    return "object", own_copy


def read_columns(
    database: sqlite3.Connection, table: str, names: list[str], blank: object
) -> dict[str, Any]:
    """`blank` is an empty message of the table's topic."""
    import numpy

    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    counts = ", ".join(f"count({name})" for name in ["*", *quoted])
    rows, *filled = database.execute(f'SELECT {counts} FROM "{table}"').fetchone()
    own = {"id": 0, "run_id": "", "sequence": 0}
    kinds = [
        _kind_of(own.get(name, getattr(blank, name, None)), count == rows)
        for name, count in zip(names, filled)
    ]
    arrays = [numpy.empty(rows, kind) for kind, _ in kinds]
    cursor = database.execute(f'SELECT {", ".join(quoted)} FROM "{table}" ORDER BY id')
    for start in range(0, rows, ROWS_AT_ONCE):
        part = zip(*cursor.fetchmany(ROWS_AT_ONCE))
        for array, (_, convert), values in zip(arrays, kinds, part):
            if convert is None:
                array[start:start + len(values)] = values
                continue
            for place, value in enumerate(values, start):
                array[place] = convert(value)
    return dict(zip(names, arrays))
