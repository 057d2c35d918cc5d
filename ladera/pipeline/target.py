"""Building only as much of a site as a target size needs."""

from collections.abc import Callable, Sequence

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import NoResultError, collect_warnings, warn
from ladera.layout.draft import Draft
from ladera.layout.seating import Seats
from ladera.layout.subsets import without_stragglers
from ladera.layout.target import best_part
from ladera.pipeline.field_plan import FieldPlan, FieldRows, fullest_plan, plan_field
from ladera.results.layout import Layout

TRIES = 8
ROUNDING_KWP = 1e-6
SPARE_SHARE = 0.02  # more than is needed is drafted, since roads, pads and repairs take some
SPARE_RACKS = 2


def cut_to_target(fields: Sequence[FieldRows], target_kwp: float, build: Callable[[list[FieldPlan]], Layout]) -> Layout:
    """Build the best part of the site. A larger part is taken for as long as too little is left of it.

    `build` trims its layout to the target. If no part is enough, it is given the whole site.
    """
    design = fields[0].drafts[0].area.design
    pools = [rows.drafts[0].with_seats(without_stragglers(design, rows.drafts[0].seats)) for rows in fields]
    spare_kwp = SPARE_SHARE * target_kwp + SPARE_RACKS * design.structure.full_kwp
    wanted_kwp = target_kwp + spare_kwp
    for _ in range(TRIES):
        if wanted_kwp >= sum(pool.kwp for pool in pools):
            break
        plans = {k: plan_field(fields[k], part, refill=False) for k, part in _parts(fields, pools, wanted_kwp).items()}
        built_kwp = 0.0
        try:
            with collect_warnings() as warnings:
                layout = build(list(plans.values()))
            built_kwp = design.config.module.kwp(layout.modules)
        except NoResultError:
            pass  # no road reaches this part, but one may reach the next
        if built_kwp > target_kwp - ROUNDING_KWP:
            for line in warnings:
                warn(line)
            return layout
        given_up_kwp = 0.0
        for k, plan in plans.items():
            given_up = plan.out_of_reach + plan.outliers
            given_up_kwp += design.structure.kwp_of(given_up.modules).sum()
            pools[k] = _without(pools[k], given_up)
        wanted_kwp += max(target_kwp - built_kwp - given_up_kwp, 0) + spare_kwp
    layout = build([fullest_plan(rows) for rows in fields])
    built_kwp = design.config.module.kwp(layout.modules)
    if built_kwp < target_kwp - ROUNDING_KWP:
        warn(f"The site holds {built_kwp:,.0f} kWp, which is less than the target of {target_kwp:,.0f}.")
    return layout


def _parts(fields: Sequence[FieldRows], pools: Sequence[Draft], wanted_kwp: float) -> dict[int, Draft]:
    """Take as few fields as hold so much, and only the best part of the last. The keys are the fields' indices."""
    parts = {}
    for k in sorted(range(len(pools)), key=lambda k: -pools[k].kwp):
        if wanted_kwp > 0 and len(pools[k].seats):
            parts[k] = pools[k].with_seats(
                best_part(pools[k].area.design, pools[k].seats, wanted_kwp, _aims(fields[k]))
            )
            wanted_kwp -= parts[k].kwp
    return parts


def _aims(field: FieldRows) -> FloatArray:
    """List the points, in the row frame, that a small plant should stand near: its gates, or else the connection."""
    area = field.drafts[0].area
    aims = field.local_gates
    if not len(aims) and area.land.connection is not None:
        aims = area.land.connection[None]
    return area.design.frame.from_local(aims)


def _without(draft: Draft, given_up: Seats) -> Draft:
    seats = draft.seats
    is_given_up = np.isin(seats.u + 1j * seats.v, given_up.u + 1j * given_up.v)  # a complex number stands for a point
    return draft.with_seats(seats[~is_given_up])
