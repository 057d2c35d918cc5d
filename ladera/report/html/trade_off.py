"""The report's section on other designs: what the rule costs, or what `optimise` tried."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ladera.arrays import FloatArray
from ladera.report.html.parts import Facts, Part, Section, Subject, Table
from ladera.report.text.trade_off import design_in_words, optimum_in_words, rule_cost_in_words
from ladera.report.text.wording import amount
from ladera.results.trade_off import FOLLOWING, ONE_PITCH, Optimum, RuleCost

# The plot's frame, in the units of trade_off.svg:
LEFT = 56
RIGHT = 626
TOP = 30
BOTTOM = 250
CURVE_POINTS = 150
LOWEST_SHOWN = 0.94  # of the lowest yield that is marked
COLOURS = {ONE_PITCH: "#2f4f8f", FOLLOWING: "#2a8a5b"}


class Mark(NamedTuple):
    x: float
    y: float
    label: str = ""
    is_chosen: bool = False


@dataclass(frozen=True)
class TradeOffChart:
    """Yield against capacity, in the picture's own units. It is drawn by a template, which takes no time."""

    template: ClassVar[str] = "trade_off.svg"
    frame: ClassVar[tuple[int, ...]] = (LEFT, RIGHT, TOP, BOTTOM)
    x_ticks: Sequence[tuple[float, str]]
    y_ticks: Sequence[tuple[float, str]]
    curves: Sequence[tuple[str, str, str]]  # name, colour, points
    marks: Sequence[Mark]
    floor: float | None  # the y of the least yield

    @classmethod
    def of(cls, frontiers: Mapping[str, FloatArray], marks: Sequence[Mark], floor: float | None) -> "TradeOffChart":
        """Lay out the chart, from points in kWp and kWh/kWp."""
        marked = np.array([mark[:2] for mark in marks])
        lowest_yield = LOWEST_SHOWN * marked[:, 1].min()
        shown = {name: line[line[:, 1] >= lowest_yield] for name, line in frontiers.items()}
        points = np.vstack([marked, *shown.values()])
        xs = _ticks(points[:, 0], 7)
        ys = _ticks(np.append(points[:, 1], floor or points[0, 1]), 5)

        def across(kwp: float) -> float:
            return round(float(np.interp(kwp, xs[[0, -1]], (LEFT, RIGHT))), 1)

        def up(kwh_per_kwp: float) -> float:
            return round(float(np.interp(kwh_per_kwp, ys[[0, -1]], (BOTTOM, TOP))), 1)

        curves = []
        for name, line in shown.items():
            if len(line) > 1:
                few = line[np.unique(np.linspace(0, len(line) - 1, CURVE_POINTS).astype(int))]
                curves.append((name, COLOURS[name], " ".join(f"{across(x)},{up(y)}" for x, y in few)))
        return cls(
            x_ticks=[(across(x), f"{x:,.10g}") for x in xs],
            y_ticks=[(up(y), f"{y:,.10g}") for y in ys],
            curves=curves,
            marks=[mark._replace(x=across(mark.x), y=up(mark.y)) for mark in marks],
            floor=up(floor) if floor else None,
        )


def other_designs(subject: Subject) -> Iterator[Section]:
    if subject.result.optimum:
        yield _optimum(subject, subject.result.optimum)
    elif subject.result.rule_cost:
        yield _rule_cost(subject, subject.result.rule_cost)


def _rule_cost(subject: Subject, cost: RuleCost) -> Section:
    energy = subject.result.energy
    marks = [Mark(energy.dc_kwp, energy.annual_kwh / energy.dc_kwp, "this plan", True)]
    if cost.energy_gain:
        label = f"{cost.energy_gain:+.0%} energy"
        marks.append(Mark(cost.dc_kwp, marks[0].y * (1 + cost.yield_change), label))
    text = rule_cost_in_words(cost.summary()).replace("`", "")
    parts: list[Part] = [
        Facts([("Estimate", f"{text[0].upper()}{text[1:]}.")]),
        TradeOffChart.of({ONE_PITCH: cost.frontier}, marks, None),
    ]
    note = "The line is the best yield at each capacity, by a quick model that is set to agree with this plan."
    title = "What the shade rule costs" if subject.result.design.shade_free else "What other designs would give"
    return Section(title, parts, note, "rule-cost")


def _optimum(subject: Subject, optimum: Optimum) -> Section:
    planned = optimum.designs[(optimum.designs["method"] == "plan") & (optimum.designs["status"] == "ok")]
    mwh = planned["annual_mwh"].fillna(planned["clear_sky_mwh"])
    planned = planned.assign(mwh=mwh, specific=1000 * mwh / planned["dc_kwp"])
    marks = []
    for place, design in enumerate(planned.itertuples()):
        label = ", ".join(["winner"] * (place == 0) + ["default plan"] * bool(design.is_default))
        marks.append(Mark(design.dc_kwp, design.specific, label, place == 0))
    share = optimum.min_yield_share
    floor = share * float(planned.loc[planned["is_default"], "specific"].iloc[0]) if share else None
    facts = Facts([(label.capitalize(), text) for label, text in optimum_in_words(subject.summary)])
    note = "Dots are full plans. Lines are the quick model's best yield at each capacity. designs.csv lists them all."
    parts: list[Part] = [facts, TradeOffChart.of(optimum.frontiers, marks[::-1], floor), _finalists(planned, optimum)]
    return Section("Designs compared", parts, note, "optimum")


def _finalists(planned: pd.DataFrame, optimum: Optimum) -> Table:
    money = {"npv": amount, "lcoe": "{:.5g}".format}
    money = {name: form for name, form in money.items() if planned[name].notna().all()}
    rows = []
    for _, design in planned.iterrows():
        own = design.filter(like=".").dropna()
        name = design_in_words({key: value for key, value in own.items() if value != optimum.default[key]})
        figures = [amount(design[column]) for column in ("dc_kwp", "mwh", "specific")]
        figures += [form(design[column]) for column, form in money.items()]
        rows.append([name, *figures, "met" if design["meets_limits"] else "missed"])
    head = ["Design", "kWp", "MWh a year", "kWh/kWp", *map(str.upper, money), "Limits"]
    return Table(head, rows, chosen=0, folded_as="The full plans")


def _ticks(values: FloatArray, count: int) -> FloatArray:
    """Choose round values that span these, with a margin."""
    margin = max(0.04 * np.ptp(values), 0.005 * values.max())
    locator = MaxNLocator(count, steps=[1, 2, 5, 10])
    return np.array(locator.tick_values(max(values.min() - margin, 0), values.max() + margin))
