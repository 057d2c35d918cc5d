"""How a setting is declared, and how a value is checked against it."""

import dataclasses
import math
import numbers
import os
import re
import types
from collections.abc import Sequence
from itertools import chain
from typing import Any, Literal, Union, get_args, get_origin

from ladera.errors import InputError

KIND_NAMES = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# 0,5 can only be a half; 1,234 may be a thousand times more than it looks.
DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))")


def setting(default: Any, doc: str, low: float | None = None, high: float | None = None, *, path: bool = False) -> Any:
    """Declare a setting. Its annotation is its type; `low` and `high` are inclusive.

    With `path`, a value in a config file that names a file beside that config means that file.
    """
    return dataclasses.field(default=default, metadata={"doc": doc, "low": low, "high": high, "path": path})


def checked(key: str, value: object, field: dataclasses.Field[Any]) -> Any:
    """The value in the setting's own type. Text, as typed after --set, is converted."""
    low = field.metadata["low"]
    high = field.metadata["high"]
    for kind in kinds_of(field.type):
        try:
            converted = _converted(value, kind)
        except (ValueError, OverflowError):
            continue
        items = converted if isinstance(converted, tuple) else (converted,)
        amounts = [item for item in items if isinstance(item, int | float)]
        if all((low is None or amount >= low) and (high is None or amount <= high) for amount in amounts):
            return converted
    raise InputError(f"{key} is {repr(value)[:60]}, but must be {allowed_values(field)}.")


def allowed_values(field: dataclasses.Field[Any]) -> str:
    """What a setting accepts, in words."""
    low = field.metadata["low"]
    high = field.metadata["high"]
    span = "" if low is None else f" of {low:g} or more" if high is None else f" from {low:g} to {high:g}"
    words: list[str] = []
    for kind in kinds_of(field.type):
        if get_origin(kind) is Literal:
            words += get_args(kind)
        elif get_origin(kind) is tuple:
            item = get_args(kind)[0]
            items = "text" if item is str else _in_a_phrase(get_args(item), "and") or f"numbers{span}"
            words.append(f"a list of {items}")
        elif kind is not types.NoneType:
            words.append(KIND_NAMES[kind] + (span if kind in (int, float) else ""))
    return _in_a_phrase(words, "or")


def _in_a_phrase(words: Sequence[str], conjunction: str) -> str:
    """Join words as in "a, b or c"."""
    parts = [", ".join(words[:-1]), *words[-1:]]
    return f" {conjunction} ".join(filter(None, parts))


def kinds_of(annotation: Any) -> list[Any]:
    kinds = get_args(annotation) if get_origin(annotation) in (Union, types.UnionType) else (annotation,)
    return sorted(kinds, key=lambda kind: (kind is not types.NoneType, get_origin(kind) is not tuple))


def _converted(value: Any, kind: Any) -> Any:
    word = value.strip().lower() if isinstance(value, str) else None
    if kind is types.NoneType and (value is None or word in ("", "none")):
        return None
    if get_origin(kind) is Literal and word in get_args(kind):
        return word
    if get_origin(kind) is tuple:
        items = value.strip("[] ").split(",") if isinstance(value, str) else value
        items = items if hasattr(items, "__len__") else [items]
        groups = [item if isinstance(item, list | tuple) else [item] for item in items]  # points may come as pairs
        items = list(chain.from_iterable(groups))
        return tuple(_converted(item, get_args(kind)[0]) for item in items if item != "")
    if kind is bool and (isinstance(value, bool) or word in TRUTH):
        return value if word is None else TRUTH[word]
    if kind is str and isinstance(value, str | os.PathLike | int) and not isinstance(value, bool):
        return str(value).strip()
    if kind in (int, float) and isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        number = float(word.replace(",", ".") if word and DECIMAL_COMMA.fullmatch(word) else value)
        if math.isfinite(number) and (kind is float or number.is_integer()):
            return kind(number)
    raise ValueError(value)


def check_places(values: tuple[float, ...], flag: str) -> None:
    """Refuse a list that is not pairs of latitude and longitude."""
    if len(values) % 2 or any(abs(latitude) > 90 for latitude in values[::2]):
        raise InputError(f"{flag} is {','.join(f'{each:g}' for each in values)[:60]}, but must be LAT,LON in degrees.")
