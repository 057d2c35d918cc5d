"""The designs that a search tried, with the columns of a sweep."""

import itertools
from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.optimiser.aim import ROUNDING, Aim, Performance
from ladera.optimiser.axes import ANGLE, LEAST_AISLE, PITCH, RATIO, SIZE, TILT
from ladera.optimiser.families import Family, Index
from ladera.optimiser.forecast import Forecast, frontier_of
from ladera.optimiser.search import Search
from ladera.results.figures import MONEY, Row, best_trade_offs
from ladera.results.trade_off import FOLLOWING, ONE_PITCH

SETTINGS = (TILT, PITCH, ANGLE, LEAST_AISLE, SIZE, RATIO)
FIGURES = ("gcr", "dc_kwp", "tables", "shaded_tables", "annual_mwh", "kwh_per_kwp", "clear_sky_mwh", *MONEY)
COLUMNS = ("rank", "method", "is_default", "meets_limits", "best_trade_off", "rows", *SETTINGS, *FIGURES)


def designs_table(search: Search, forecasts: Sequence[Forecast]) -> pd.DataFrame:
    """List the full plans, best first, and then the designs at which the quick model was run."""
    rows = list(_plans(search))
    for forecast in forecasts:
        rows += _estimates(search, forecast)
    table = pd.DataFrame(rows, columns=[*COLUMNS, "status", "reason"])
    table = table.astype(dict.fromkeys([*SETTINGS, *FIGURES], float))
    planned_kwp = table["dc_kwp"].where(table["method"] == "plan")
    mwh = table["annual_mwh"].fillna(table["clear_sky_mwh"])
    kwh_per_kwp = 1000 * mwh / table["dc_kwp"]
    table["best_trade_off"] = best_trade_offs(planned_kwp.to_numpy(), kwh_per_kwp.to_numpy())
    return table.astype(dict.fromkeys(("rank", "tables", "shaded_tables"), "Int64"))


def frontiers_of(search: Search, forecasts: Sequence[Forecast]) -> dict[str, FloatArray]:
    """Find the quick model's best trade-offs for each kind of rows, at the winner's DC/AC ratio."""
    points: dict[str, list[FloatArray]] = {}
    ratio = search.best_result.config.inverter.dc_ac_ratio
    for forecast in forecasts:
        designs = forecast.corrected(search.evidence)
        from_ratio = np.abs(forecast.family.grid(RATIO, ratio) - ratio)
        shown = forecast.is_distinct & (from_ratio == from_ratio.min())
        of_family = np.stack([designs.dc_kwp[shown], designs.kwh_per_kwp[shown]])
        points.setdefault(_kind(forecast.family), []).append(of_family)
    return {kind: frontier_of(*np.hstack(parts)) for kind, parts in points.items()}


def _plans(search: Search) -> Iterator[Row]:
    best_first = sorted(search.trials, key=attrgetter("merit"), reverse=True)
    for rank, trial in enumerate(best_first, 1):
        meets_limits = trial.merit.fit == 0
        yield {
            "method": "plan",
            "rank": rank if meets_limits else None,
            "meets_limits": meets_limits,
            "is_default": trial is search.trials[0],
            **_design(trial.family, trial.index),
            **trial.row,
        }


def _estimates(search: Search, forecast: Forecast) -> Iterator[Row]:
    designs = forecast.corrected(search.evidence)
    gcr = forecast.figure("gcr")
    has_room = forecast.figure("crowding") <= 1 + ROUNDING
    for index in itertools.product(*(axis.knots for axis in forecast.family.axes)):
        if not forecast.is_distinct[index]:
            continue
        design = Performance(*(values[index] for values in designs))
        figures = {"gcr": gcr[index], **_figures(design, search.aim, search.study.weather.clear_sky)}
        yield {
            "method": "estimate",
            "status": "ok",
            "meets_limits": bool(search.aim.miss(design) == 0 and has_room[index]),
            "is_default": False,
            **_design(forecast.family, index),
            **{name: float(f"{value:.5g}") for name, value in figures.items()},
        }


def _figures(design: Performance, aim: Aim, clear_sky: bool) -> dict[str, FloatArray]:
    mwh = design.dc_kwp * design.kwh_per_kwp / 1000
    figures = {"dc_kwp": design.dc_kwp}
    if clear_sky:
        figures["clear_sky_mwh"] = mwh
    else:
        figures |= {"annual_mwh": mwh, "kwh_per_kwp": design.kwh_per_kwp}
    if aim.goal == "npv":
        figures["npv"] = aim.score(design)
    if aim.goal == "lcoe":
        figures["lcoe"] = -aim.score(design)
    return figures


def _design(family: Family, index: Index) -> Row:
    config = family.config_at(index)
    return {"rows": _kind(family), **{key: attrgetter(key)(config) for key in SETTINGS}}


def _kind(family: Family) -> str:
    return FOLLOWING if family.follows_terrain else ONE_PITCH
