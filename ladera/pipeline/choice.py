"""Choosing what to build: the fullest of several drafts, or the part of one that meets a target."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from ladera.errors import collect_warnings, warn
from ladera.layout.draft import Draft
from ladera.layout.subsets import without_stragglers
from ladera.layout.target import best_part
from ladera.results.layout import Layout

Build: TypeAlias = Callable[[Draft], Layout]

TARGET_TRIES = 6
ROUNDING_KWP = 1e-6


def fullest(drafts: Sequence[Draft], build: Build) -> Layout:
    """Build each draft that could hold the most modules, and return the layout that does. Only its warnings count."""
    with collect_warnings() as best_warnings:
        best = build(drafts[0])
    for draft in drafts[1:]:
        if draft.modules <= best.modules:
            continue
        with collect_warnings() as warnings:
            layout = build(draft)
        if layout.modules > best.modules:
            best = layout
            best_warnings = warnings
    for line in best_warnings:
        warn(line)
    return best


def cut_to_target(draft: Draft, target_kwp: float, build: Build) -> Layout:
    """Build the best part of a draft. A larger part is taken for as long as roads and repairs leave too little."""
    design = draft.area.design
    seats = without_stragglers(design, draft.seats)
    if not len(seats):
        raise draft.area.no_room()
    wanted_kwp = target_kwp
    for _ in range(TARGET_TRIES):
        part = draft.with_seats(best_part(design, seats, wanted_kwp))
        with collect_warnings() as warnings:
            layout = build(part)
        built_kwp = design.config.module.kwp(layout.modules)
        shortfall_kwp = target_kwp - built_kwp
        if shortfall_kwp < ROUNDING_KWP or len(part.seats) == len(seats):
            break
        wanted_kwp = design.config.module.kwp(part.modules) + shortfall_kwp
    for line in warnings:
        warn(line)
    if shortfall_kwp >= ROUNDING_KWP:
        warn(f"The site holds {built_kwp:,.0f} kWp, which is less than the target of {target_kwp:,.0f}.")
    return layout
