"""The text form of PVsyst's component files (PVsyst 6.40 and later)."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.files import existing_file, read_text
from ladera.io.limits import MAX_SMALL_TEXT_BYTES


@dataclass(frozen=True)
class PvsystFile:
    name: str
    entries: list[tuple[str, str]]  # each line's key, in lower case, and value

    @classmethod
    def read(cls, path: str, kind: str, what: str) -> "PvsystFile":
        name = Path(path).name
        existing_file(path, MAX_SMALL_TEXT_BYTES)
        try:
            lines = read_text(path).split("\n")
        except InputError as error:
            raise InputError(f"{name} is in PVsyst's old binary format. Save it from PVsyst 6.40 or later.") from error
        entries = [line.partition("=") for line in lines]
        file = cls(name, [(key.strip().lower(), value.strip()) for key, _, value in entries])
        if file.text("PVObject_") != kind:
            raise InputError(f"{name} is not a {what} in text form. Export one from PVsyst 6.40 or later.")
        starts = [line.lower().split()[0] for line in lines if "pvobject" in line.lower()]
        if starts.count("end") < sum(start.startswith("pvobject") for start in starts):
            raise InputError(f"{name} is cut short. Download or export it again.")
        return file

    @cached_property
    def _first_values(self) -> dict[str, str]:
        """Each key's first value. The keys that Ladera needs are unique, so nesting is ignored."""
        return dict(reversed(self.entries))

    def text(self, key: str) -> str:
        """Return a key's value in lower case, or an empty text if it is absent."""
        return self._first_values.get(key.lower(), "").lower()

    def number(self, key: str, text: str | None = None) -> float | None:
        """Read a key's value, or `text` in its place. Return None if it is absent or 0, as PVsyst leaves it out."""
        text = (self._first_values.get(key.lower()) if text is None else text) or "0"
        value = _as_number(text)
        if not math.isfinite(value):
            raise InputError(f"{self.name} has {key}={text[:30]!r}, which is not a number. Correct it.")
        return value or None

    def required(self, key: str) -> float:
        if (value := self.number(key)) is None:
            raise InputError(f"{self.name} has no {key}. Add it, or export the file again.")
        return value

    def profile(self, key: str) -> FloatArray:
        """Return the points of a curve, shape (n, 2), with NaN for what is not a number.

        Empty if there is no such curve.
        """
        from_start = itertools.dropwhile(lambda entry: entry[0] != key.lower(), self.entries)
        entries = dict(itertools.takewhile(lambda entry: not entry[0].startswith("end"), from_start))
        points = [_as_point(value) for name, value in entries.items() if name.startswith("point_")]
        used = entries.get("nptseff", "")
        points = points[: int(used)] if used.isdecimal() else points
        return np.array([point for point in points if any(point)]).reshape(-1, 2)  # spare points are zeros


def _as_point(text: str) -> tuple[float, float]:
    parts = text.split(";" if ";" in text else ",")
    if len(parts) == 4:  # with decimal commas
        parts = [".".join(parts[:2]), ".".join(parts[2:])]
    return (_as_number(parts[0]), _as_number(parts[1])) if len(parts) == 2 else (math.nan, math.nan)


def _as_number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
