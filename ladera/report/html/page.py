"""report.html: one file that needs no network.

To add a section, write a function that takes a `Subject` and yields a `Section`, and name it in `PAGE`.
To add a layer to the map, see `io.write.styles`.
"""

import base64
import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import TypeAlias

import jinja2
from markupsafe import Markup

from ladera.io.write.markup import without_controls
from ladera.io.write.styles import Layers
from ladera.report.html import headline, sections
from ladera.report.html.appraisal import feasibility
from ladera.report.html.inputs import what_was_read
from ladera.report.html.map_data import map_data, pile_data
from ladera.report.html.parts import Section, Subject, Summary
from ladera.report.html.row_section import row_section
from ladera.report.html.trade_off import other_designs
from ladera.results.result import Result

Column: TypeAlias = Sequence[Callable[[Subject], Iterator[Section]]]

# From the top of the page down: bands of one column, or of two side by side.
PAGE: list[Sequence[Column]] = [
    [[sections.layout_map, row_section]],
    [[sections.monthly_energy, sections.land_use], [sections.losses]],
    [[other_designs, sections.spacings_compared, sections.backtracking_compared, feasibility]],
    [[sections.earthworks]],
    [[sections.quantities], [sections.assumptions]],
    [[what_was_read]],
]


def report_html(result: Result, layers: Layers, summary: Summary) -> str:
    subject = Subject(result, layers, summary)
    script = _asset("long_section.js") + _asset("map.js")
    bands = [[_sections(column, subject) for column in band] for band in PAGE]
    return _template().render(
        heading=headline.heading(summary),
        figures=headline.figures(summary),
        verdict=headline.verdict(summary),
        warnings=headline.warnings(summary),
        bands=bands,
        map_data=map_data(result, layers),
        pile_data=pile_data(result),
        version=summary["ladera_version"],
        style=_asset("page.css"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ladera.report.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: without_controls(value) if type(value) is str else value,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("page.html")


def _asset(name: str) -> Markup:
    return Markup((files("ladera.report.html") / "assets" / name).read_text(encoding="utf-8"))


def _sections(column: Column, subject: Subject) -> list[Section]:
    return [section for make in column for section in make(subject)]
