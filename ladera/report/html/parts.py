"""What a section of the report is made of. These hold plain text, and the templates turn it into escaped HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeAlias

from markupsafe import Markup

from ladera.io.write.styles import Layers
from ladera.results.result import Result

Summary: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Subject:
    """What the report is about."""

    result: Result
    layers: Layers
    summary: Summary  # the content of summary.json


class Part(Protocol):
    template: ClassVar[str]  # a file in templates/, which gets this object as `part`


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]
    note: str = ""  # in small print, below
    key: str = ""  # its id in the page
    may_break: bool = False  # across printed pages


@dataclass(frozen=True)
class Bar:
    """A table cell with a bar over this share of its width. A negative share is drawn as a gain."""

    share: float


@dataclass(frozen=True)
class Table:
    """A table of the report, with names in the first column and figures in the others."""

    template: ClassVar[str] = "table.html"
    head: Sequence[str]
    rows: Sequence[Sequence[str | Bar]]
    has_total: bool = False  # in the last row
    chosen: int | None = None  # a row to emphasise
    folded_as: str = ""  # if given, the table is hidden behind this caption


@dataclass(frozen=True)
class Facts:
    """A list of labels, each with a line of text."""

    template: ClassVar[str] = "facts.html"
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class ColumnChart:
    template: ClassVar[str] = "columns.svg"
    names: Sequence[str]
    texts: Sequence[str]  # over the columns
    shares: Sequence[float]  # of the tallest


@dataclass(frozen=True)
class Plot:
    template: ClassVar[str] = "plot.html"
    label: str  # for screen readers
    svg: Markup


@dataclass(frozen=True)
class Picture:
    template: ClassVar[str] = "picture.html"
    label: str  # for screen readers
    url: str


class Map:
    template: ClassVar[str] = "map.html"
