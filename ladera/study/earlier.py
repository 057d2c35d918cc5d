"""The settings, the site and the roads that go with a given layout. What the user gives overrides an earlier plan."""

import dataclasses
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import GeometryArray
from ladera.civil.land_use import GIVEN_UP
from ladera.civil.roads.roads import Roads
from ladera.civil.site_works import SiteWorks
from ladera.config import Config
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.crs import stated_crs
from ladera.io.read.earlier_plan import EarlierPlan, read_bays, read_finished_ground
from ladera.layout.drawn.drawn import Drawn
from ladera.structures.bays import Bays
from ladera.study.constraints import doubt_exclusions, doubt_obstacles, without_boundary
from ladera.study.settings import FLAT_LOSSES, Settings, config_from
from ladera.study.site import (
    Dem,
    ShapeSource,
    SizedSource,
    parcel_name,
    read_exclusions,
    read_obstacles,
    read_parcels,
    read_shapes,
    site_from,
)
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import in_frame, one_area, parts_of
from ladera.terrain.site import Site

# What a plan did, if it is from before there was such a setting.
BEFORE_THE_SETTING = {"layout.design_day": "solstice", "roads.verge_m": 0.0, "roads.keep_steep": True}


def config_over(earlier: EarlierPlan, given: Settings) -> Config:
    """Lay the user's settings over the earlier plan's. New equipment or a new structure drops those that it implied."""
    stale = tuple(f"{part}." for part in ("module", "inverter") if given.get(f"{part}.model"))
    if given.get("layout.structure") not in (None, earlier.settings.get("layout.structure")):
        stale += ("layout.tilt", "layout.pitch_m", "layout.gcr")
    if {"layout.design_day", "layout.design_hour"} & set(given):
        stale += ("layout.shade_angle", "layout.design_hour")
    if "energy.albedo" in given:
        stale += ("energy.weather_albedo",)
    if "table.gap_m" in given:
        stale += ("tracker.end_gap_m",)
    earlier_settings = BEFORE_THE_SETTING | earlier.settings if earlier.folder else {}
    carried = {key: value for key, value in earlier_settings.items() if not key.startswith(stale)}
    computed = carried.get("electrical.computed_losses")
    if isinstance(computed, list):
        carried["electrical.computed_losses"] = [part for part in computed if FLAT_LOSSES.get(part) not in given]
    return config_from({**carried, **given})


def warn_of_carried(earlier: EarlierPlan, config: Config, has_weather: bool) -> None:
    """Say what is taken from the earlier plan, and what it used that must be given again."""
    if earlier.folder:
        warn("Using the settings and the boundary from the summary.json beside the tables. Flags override them.")
    if earlier.weather and not has_weather:
        warn(f"The plan's weather was {earlier.weather}. For its yield, give the same --weather or --ghi again.")
    for key, name in earlier.files.items():
        if not attrgetter(key)(config):
            warn(f"The plan's {key} was {name}. For its figures, set it again.")


def site_around(
    dem: Dem | None,
    drawn: Drawn,
    parcel: ShapeSource | None,
    has_parcel: bool,
    exclude: list[SizedSource],
    easement: list[SizedSource],
    obstacles: list[SizedSource],
    earlier: EarlierPlan,
    config: Config,
) -> Site:
    survey_crs = parcels = None
    if has_parcel:
        source = parcel if parcel is not None else earlier.layer("boundary")
        parcels = read_parcels(source, config.input if parcel is not None else InputConfig(), dem)
        outline = shapely.GeometryCollection(list(parcels.geometry))
        name = parcel_name(parcels)
        survey_crs = parcels.attrs["survey_crs"]
    elif dem is None:
        raise InputError("A roof needs its outline, from which its heights follow. Give it with --parcel.")
    else:
        points = shapely.multipoints(drawn.lonlat[..., :2].reshape(-1, 2))
        frame = Frame.around(points)
        margin = max(config.layout.setback_m, config.roads.width_m, 1)
        hull = shapely.transform(points, frame.from_lonlat).convex_hull.buffer(margin, join_style="mitre")
        outline = shapely.transform(hull, frame.to_lonlat)
        name = drawn.name
    easements = easement or _given(earlier.layer("easements"))
    excluded = read_exclusions(exclude or _given(earlier.layer("exclusions")), config.input, dem, easements)
    standing = read_obstacles(obstacles or _planned_obstacles(earlier), config.input, dem)
    if parcels is not None:
        excluded = without_boundary(excluded, parcels) if exclude or easement else excluded
        standing = without_boundary(standing, parcels) if obstacles else standing
    site = site_from(dem, outline, name, excluded, standing, config.terrain.reach_m, horizon=True)
    # Only files that the user gives now are doubted. The plan's own were doubted when it was made.
    given_roles = [role for role, sources in (("exclusions", exclude), ("easements", easement)) if sources]
    if has_parcel:
        doubt_exclusions(site, excluded[excluded["role"].isin(given_roles)], may_stop=False)
    if has_parcel and obstacles:
        doubt_obstacles(site, standing)
    return dataclasses.replace(
        site, survey_crs=survey_crs or stated_crs(earlier.crs) or drawn.survey_crs or site.survey_crs
    )


def _given(file: Path | None) -> list[SizedSource]:
    return [file] if file else []


def _planned_obstacles(earlier: EarlierPlan) -> list[SizedSource]:
    """Return the earlier plan's obstacles without a roof's parapet, the last of them, which the settings put back."""
    file = earlier.layer("obstacles")
    if not (file and earlier.settings.get("roof.height_m") is not None and earlier.settings.get("roof.parapet_m")):
        return _given(file)
    others = read_shapes(file, InputConfig()).iloc[:-1]
    return [others] if len(others) else []


def planned_works(earlier: EarlierPlan, frame: Frame) -> SiteWorks:
    """Return the earlier plan's roads, fence, gates and pads, as it wrote them."""

    def shapes(name: str, dimension: int) -> GeometryArray:
        file = earlier.layer(name)
        found = read_shapes(file, InputConfig()).geometry.to_numpy() if file else np.empty(0, object)
        return in_frame(parts_of(found, dimension), frame)

    roads = Roads()
    if file := earlier.layer("roads"):
        lines = read_shapes(file, InputConfig()).explode(ignore_index=True)
        fields = lines.reindex(columns=["width_m", "kind"])
        width_m = float(pd.to_numeric(fields["width_m"], errors="coerce").fillna(0.0).max())
        roads = Roads(
            in_frame(lines.geometry.to_numpy(), frame), tuple(fields["kind"].fillna("lane").map(str)), width_m
        )
    return SiteWorks(roads, shapes("fence", 1), shapes("gates", 0), shapes("stations", 2))


def planned_empty_land(earlier: EarlierPlan, frame: Frame) -> dict[str, shapely.Geometry]:
    """Read the ground that the earlier plan left empty, by the reason."""
    file = earlier.layer("empty_land")
    if not file:
        return {}
    pieces = read_shapes(file, InputConfig())
    reasons = pieces.reindex(columns=["reason"])["reason"].to_numpy()
    local = in_frame(pieces.geometry.to_numpy(), frame)
    return {reason: one_area(local[reasons == reason]) for reason in GIVEN_UP if reason in reasons}


def planned_bays(earlier: EarlierPlan, frame: Frame) -> Bays | None:
    """Return the earlier plan's bays, with ids for their tables."""
    file = earlier.layer("bays")
    if not file:
        return None
    lonlat, ids = read_bays(file)
    return Bays(frame.from_lonlat(lonlat), ids)


def planned_ground(earlier: EarlierPlan, site: Site, config: Config) -> Ground | None:
    """Return the earlier plan's finished ground, unless grading has been turned off."""
    if not (earlier.folder and earlier.settings.get("grading.enabled") and config.grading.enabled):
        return None
    if not (file := earlier.folder / "graded.tif").is_file():
        warn(f"{file} is missing, so the ground is graded afresh for these tables.")
        return None
    return read_finished_ground(file, site.frame, site.ground.bounds)
