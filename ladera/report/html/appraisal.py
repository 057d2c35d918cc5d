"""The feasibility study's sections of the report."""

import io
import re
from collections.abc import Iterator

from markupsafe import Markup
from matplotlib import rc_context

from ladera.feasibility.money import Money
from ladera.report.html.parts import Facts, Part, Plot, Section, Subject, Table
from ladera.report.plots.appraisal import sensitivity_figure
from ladera.report.text.appraisal import feasibility_sections

CASH_COLUMNS = {
    "year": "Year",
    "energy_kwh": "kWh",
    "income": "Income",
    "running_cost": "Running cost",
    "tax": "Tax",
    "cash_flow": "Cash flow",
    "cumulative": "Cumulative",
    "cumulative_discounted": "Cumulative, discounted",
}
NOTES = {"wind": "This leaves out lateral force, dead weight, snow and soil. It is not a structural design."}


def feasibility(subject: Subject) -> Iterator[Section]:
    """Make a section for each part of the feasibility study that is on."""
    money = subject.result.appraisal.money
    for key, (title, lines) in feasibility_sections(subject.summary).items():
        parts: list[Part] = [Facts([(label[0].upper() + label[1:], text) for label, text in lines])]
        if key == "finance" and money:
            parts += [_sensitivity_plot(money), _cash_flow_table(money)]
        yield Section(title, parts, NOTES.get(key, ""), key, may_break=len(parts) > 1)


def _sensitivity_plot(money: Money) -> Plot:
    stream = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "ladera"}):  # real text, and the same ids in every run
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        sensitivity_figure(money).savefig(stream, format="svg", metadata=metadata)
    svg = stream.getvalue()
    svg = re.sub("<style.*?</style>", "", svg[svg.index("<svg") :], count=1)  # its rule would apply to the whole page
    return Plot("Sensitivity plot", Markup(svg))  # matplotlib has escaped the text in it


def _cash_flow_table(money: Money) -> Table:
    table = money.by_year().filter(CASH_COLUMNS)
    rows = [[f"{round(value):,}" for value in row] for row in table.to_numpy()]
    return Table([CASH_COLUMNS[name] for name in table.columns], rows, folded_as="Cash flow by year")
