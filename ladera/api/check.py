"""Judge a layout that was edited, or made elsewhere."""

import dataclasses
import os
import threading
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import Any, Unpack

import geopandas as gpd
import pandas as pd

from ladera.api.parameters import documented
from ladera.api.plan_result import Plan
from ladera.arrays import IntArray
from ladera.errors import collect_warnings
from ladera.io.account import Account, collect_accounts
from ladera.io.files import existing_file
from ladera.io.read.delivery import name_of
from ladera.io.read.earlier_plan import EarlierPlan, plan_beside
from ladera.io.read.shapes.constraints import each_source
from ladera.io.read.shapes.footprints import read_tables
from ladera.io.read.weather.load import Totals, WeatherSource
from ladera.pipeline.check import Planned, check_study
from ladera.results.faults import FAULTS
from ladera.results.layers import layers_of
from ladera.results.result import Result
from ladera.runtime.progress import ProgressCallback, stage, watching
from ladera.study.doubts import doubt_aspect, doubt_heights
from ladera.study.earlier import (
    config_over,
    planned_bays,
    planned_empty_land,
    planned_ground,
    planned_works,
    site_around,
    warn_of_carried,
)
from ladera.study.read import study_at
from ladera.study.settings import Options, PathLike, Settings, given_values
from ladera.study.site import DemSource, ShapeSource, SizedSource, open_dem
from ladera.study.unused import warn_of_unused
from ladera.terrain.roof import check_roof

FAULT_FIELDS = ["id", "subset", "row", "faults", "shade_fraction", "clearance_m", "geometry"]


class Check(Plan):
    """A `Plan` of given tables, which keep their ids. `summary["faults"]` lists the ids under each fault."""

    def __init__(
        self,
        result: Result,
        accounts: Sequence[Account],
        ids: IntArray,
        found: pd.DataFrame,
        has_parcel: bool,
        inputs: tuple[PathLike, ...],
    ) -> None:
        super().__init__(result, accounts)
        self._ids = ids
        self._found = found
        self._has_parcel = has_parcel
        self._inputs = inputs

    @cached_property
    def _layers(self) -> dict[str, gpd.GeoDataFrame]:
        layers = layers_of(self._result)
        faults = [", ".join(compress(FAULTS, row)) for row in self._found[list(FAULTS)].to_numpy()]
        tables = layers["tables"].assign(id=self._ids, clearance_m=self._found["clearance_m"], faults=faults)
        faulty = tables.loc[tables["faults"] != "", FAULT_FIELDS]
        if "bays" in layers:
            layers["bays"]["table"] = self._ids[layers["bays"]["table"] - 1]
        return layers | {"tables": tables} | ({"faults": faulty} if len(faulty) else {})

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        summary = Plan(self._result, self._accounts).summary
        summary["site"]["has_parcel"] = self._has_parcel
        return summary | {"faults": {fault: self._ids[self._found[fault]].tolist() for fault in FAULTS}}

    @cached_property
    def faults(self) -> gpd.GeoDataFrame:
        """The faulty tables, and what is wrong with each. Empty if the layout is sound."""
        return self.tables.loc[self.tables["faults"] != "", FAULT_FIELDS]


@documented
def check(
    dem: DemSource | None,
    tables: ShapeSource,
    *,
    parcel: ShapeSource | None = None,
    tables_layer: Sequence[str] | str | None = None,
    reseat: bool = False,
    weather: "WeatherSource | None" = None,
    ghi: "Totals | None" = None,
    exclude: SizedSource | Sequence[SizedSource] = (),
    easement: SizedSource | Sequence[SizedSource] = (),
    obstacles: SizedSource | Sequence[SizedSource] = (),
    config: PathLike | None = None,
    settings: Settings | None = None,
    progress: ProgressCallback | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[Options],
) -> Check:
    """Find the shade, the clearance, any other fault and the yield of given tables.

    Parameters
    ----------
    {dem}
    tables : path or GeoDataFrame
        A rectangle for each table, in 3D or as a footprint. If the file is in a plan's output folder, that plan's
        settings, boundary, exclusions and obstacles apply unless others are given.
    parcel : path or GeoDataFrame, optional
        The boundary. Without one, no table is faulted for standing outside it.
    tables_layer : str or list of str, optional
        The layers that hold the tables, in a file of several. "!NAME" leaves one out.
    reseat : bool
        Set moved tables on the ground again, in place of the heights in the file.
    {weather}
    {constraints}
    {settings}
    {progress}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    Plan
        It also has `faults`, a GeoDataFrame of the faulty tables, and `summary["faults"]`, their ids by fault.

    Examples
    --------
    >>> drawn = ladera.plan("sample_dem/dem.tif", "sample_dem/parcel.geojson", spacing="flat").tables
    >>> checked = ladera.check("sample_dem/dem.tif", drawn)
    >>> len(checked.summary["faults"]["shaded"]) > 0  # the pitch of level ground is too close on these hills
    True
    """
    with collect_warnings() as warnings, collect_accounts() as accounts, watching(progress, cancel):
        file = existing_file(tables) if isinstance(tables, str | os.PathLike) else None
        earlier = plan_beside(file) if file else EarlierPlan()
        given = given_values(config, settings, options)
        chosen = config_over(earlier, given)
        check_roof(dem is not None, chosen.roof)
        warn_of_unused(given, [chosen], weather is not None, places_rows=False)
        warn_of_carried(earlier, chosen, has_weather=weather is not None or ghi is not None)

        with stage("Reading the site", 0.2):
            terrain = None if dem is None else open_dem(dem, chosen.input)
            is_drawing = file and file.suffix.lower() == ".dxf" and not options.get("parcel_crs")
            crs = (earlier.crs if is_drawing else None) or chosen.input.parcel_crs
            layers = tables_layer if isinstance(tables_layer, str) else ",".join(tables_layer or ())
            knows_structure = bool(earlier.folder or {"layout.structure", "layout.azimuth"} & given.keys())
            reading = dataclasses.replace(chosen.input, parcel_crs=crs)
            if earlier.folder or chosen.layout.structure in ("tracker", "coplanar"):  # these may well face the pole
                reading = dataclasses.replace(reading, skip_repairs=(*reading.skip_repairs, "azimuth"))
            drawn = read_tables(tables, layers, reading, terrain, knows_structure)
            has_parcel = parcel is not None or bool(earlier.has_parcel and earlier.layer("boundary"))
            site = site_around(
                terrain,
                drawn,
                parcel,
                has_parcel,
                each_source(exclude),
                each_source(easement),
                each_source(obstacles),
                earlier,
                chosen,
            )
            study = study_at(site, weather, ghi, chosen)
        with stage(None, 0.8):
            drawn = dataclasses.replace(drawn, planned_bays=planned_bays(earlier, site.frame))
            planned = None
            if earlier.folder:
                works = planned_works(earlier, site.frame)
                planned = Planned(works, planned_ground(earlier, site, chosen), planned_empty_land(earlier, site.frame))
            result, found = check_study(study, drawn, planned, reseat, has_parcel)
        corners = result.layout.tables.corners
        doubt_heights(corners, result.layout.scene.ground, name_of(tables))
        if not result.structure.moves:
            doubt_aspect(corners, site.frame.latitude)
    return Check(
        dataclasses.replace(result, warnings=tuple(warnings)),
        accounts,
        drawn.ids,
        found,
        has_parcel,
        (file,) if file else (),
    )
