"""Columns that are named outright, by the user or by a known layout: `ghi=B+D,temp_air=T (0.1 C)`."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ladera.errors import InputError
from ladera.io.read.text import listed, plain_name

BETWEEN_ENTRIES = re.compile(r"[,;]\s*(?=\w+\s*=)")  # a column's own name may hold a comma
WITH_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|:([^:]+))")
NO_COLUMN = ("", "none")


class NamedColumn(NamedTuple):
    headers: tuple[str, ...]  # their values are added up; there are none if the quantity is to be left out
    unit: str = ""


@dataclass(frozen=True)
class ColumnNames:
    """The user's or a layout's names for the columns of a table."""

    entries: dict[str, str]  # the text after each quantity's equals sign
    setting: str = ""

    @classmethod
    def parse(cls, text: str | None, setting: str = "", quantities: Collection[str] | None = None) -> "ColumnNames":
        """Split the value of a setting. It may name only the given quantities."""
        entries = {}
        for entry in filter(None, BETWEEN_ENTRIES.split((text or "").strip(",; "))):
            quantity, equals, columns = plain_name(entry).partition("=")
            quantity = quantity.strip()
            if quantities is not None and not (equals and quantity in quantities):
                raise InputError(
                    f"{setting} has {entry[:40]!r}. Write QUANTITY=COLUMN or QUANTITY=COLUMN (UNIT), "
                    f"for any of: {', '.join(quantities)}."
                )
            entries[quantity] = columns.strip()
        return cls(entries, setting)

    def among(self, headers: Sequence[str]) -> dict[str, NamedColumn]:
        """Find the named columns among a table's headers. Those that it lacks are left out."""
        found = {quantity: _named_column(text, headers) for quantity, text in self.entries.items()}
        return {quantity: column for quantity, column in found.items() if column is not None}

    def required_among(self, headers: Sequence[str], file_name: str) -> dict[str, NamedColumn]:
        """Find the named columns, and refuse a table that lacks one."""
        found = self.among(headers)
        for quantity, text in self.entries.items():
            if quantity not in found:
                raise InputError(
                    f"{file_name} has no column {text[:40]!r}, which {self.setting} gives for {quantity}. "
                    f"Its columns are: {listed(filter(None, headers))}."
                )
        return found


NO_NAMES = ColumnNames({})


def _named_column(text: str, headers: Sequence[str]) -> NamedColumn | None:
    """Read the text as one column, then as a sum, then as either with a unit after it."""
    if text in NO_COLUMN:
        return NamedColumn(())
    readings = [(text, "")]
    if with_unit := WITH_UNIT.fullmatch(text):
        readings.append((with_unit[1], with_unit[2] or with_unit[3]))
    if "|" in text:  # the unit after the last of some alternatives is that of them all
        readings.reverse()
    for names, unit in readings:
        if not names:  # a unit alone, for the column that Ladera finds itself
            return NamedColumn((), unit.strip())
        for terms in ([names], names.split("+")):
            found = [_header_named(term.strip(), headers) for term in terms]
            if None not in found:
                return NamedColumn(tuple(map(str, found)), unit.strip())
    return None


def _header_named(name: str, headers: Sequence[str]) -> str | None:
    """Find a header by its whole name, or else by its name without the unit or a leading #."""
    bare = {re.sub(r"^# *| *[(\[].*", "", plain_name(header)): header for header in reversed(headers)}
    known = bare | {plain_name(header): header for header in headers}
    return next((known[each] for each in (name, *name.split("|")) if each in known), None)
