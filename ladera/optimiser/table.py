"""The designs that a search tried, with the columns of a sweep."""

import itertools
from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.optimiser.aim import Performance
from ladera.optimiser.forecast import Forecast, frontier_of
from ladera.optimiser.search import Search
from ladera.optimiser.space import ANGLE, LEAST_AISLE, PITCH, RATIO, SIZE, TILT, Family, Index
from ladera.results.figures import MONEY, Row, best_trade_offs
from ladera.results.trade_off import FOLLOWING, ONE_PITCH

SETTINGS = (TILT, PITCH, ANGLE, LEAST_AISLE, SIZE, RATIO)
FIGURES = ("gcr", "dc_kwp", "tables", "shaded_tables", "annual_mwh", "kwh_per_kwp", "clear_sky_mwh", *MONEY)
COLUMNS = ("rank", "method", "is_default", "meets_limits", "best_trade_off", "rows", *SETTINGS, *FIGURES)


def designs_table(search: Search, forecasts: Sequence[Forecast]) -> pd.DataFrame:
    """The full plans, best first, and then the designs at which the quick model was run."""
    rows = []
    for rank, trial in enumerate(sorted(search.trials, key=attrgetter("merit"), reverse=True), 1):
        meets_limits, is_default = trial.merit.fit == 0, trial is search.trials[0]
        verdict = {"rank": rank if meets_limits else None, "meets_limits": meets_limits, "is_default": is_default}
        rows.append({"method": "plan", **verdict, **_design(trial.family, trial.index), **trial.row})
    rows += [row for forecast in forecasts for row in _estimates(search, forecast)]
    table = pd.DataFrame(rows, columns=[*COLUMNS, "status", "reason"]).astype(
        dict.fromkeys([*SETTINGS, *FIGURES], float)
    )
    planned_kwp = table["dc_kwp"].where(table["method"] == "plan")
    specific = 1000 * table["annual_mwh"].fillna(table["clear_sky_mwh"]) / table["dc_kwp"]
    table["best_trade_off"] = best_trade_offs(planned_kwp.to_numpy(), specific.to_numpy())
    return table.astype(dict.fromkeys(("rank", "tables", "shaded_tables"), "Int64"))


def frontiers_of(search: Search, forecasts: Sequence[Forecast]) -> dict[str, FloatArray]:
    """The quick model's best trade-offs for each kind of rows, at the winner's DC/AC ratio."""
    points: dict[str, list[FloatArray]] = {}
    ratio = search.best_result.config.inverter.dc_ac_ratio
    for forecast in forecasts:
        designs, gaps = forecast.corrected(search.evidence), np.abs(forecast.family.grid(RATIO, ratio) - ratio)
        shown = forecast.is_distinct & (gaps == gaps.min())
        points.setdefault(_kind(forecast.family), []).append(np.stack(designs[:2])[:, shown])
    return {kind: frontier_of(*np.hstack(parts)) for kind, parts in points.items()}


def _estimates(search: Search, forecast: Forecast) -> Iterator[Row]:
    designs, aim, family = forecast.corrected(search.evidence), search.aim, forecast.family
    gcr, crowding = forecast.figure("gcr"), forecast.figure("crowding")
    for index in itertools.product(*(axis.knots for axis in family.axes)):
        if not forecast.is_distinct[index]:
            continue
        design = Performance(*(values[index] for values in designs))
        mwh, score = design.dc_kwp * design.kwh_per_kwp / 1000, aim.score(design)
        energy = {"annual_mwh": mwh, "kwh_per_kwp": design.kwh_per_kwp}
        figures = {"gcr": gcr[index], "dc_kwp": design.dc_kwp}
        figures |= {"clear_sky_mwh": mwh} if search.study.weather.clear_sky else energy
        figures |= {"npv": {"npv": score}, "lcoe": {"lcoe": -score}}.get(aim.goal, {})
        rounded = {name: float(f"{value:.5g}") for name, value in figures.items()}
        verdict = {"meets_limits": bool(aim.miss(design) == 0 and crowding[index] <= 1 + 1e-9), "is_default": False}
        yield {"method": "estimate", "status": "ok", **verdict, **_design(family, index), **rounded}


def _design(family: Family, index: Index) -> Row:
    config = family.config_at(index)
    return {"rows": _kind(family), **{key: attrgetter(key)(config) for key in SETTINGS}}


def _kind(family: Family) -> str:
    return FOLLOWING if family.follows_terrain else ONE_PITCH
