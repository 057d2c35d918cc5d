"""One site by every spacing."""

import dataclasses
from contextlib import suppress
from typing import get_args

import pandas as pd

from ladera.config import Config
from ladera.config.design import Spacing
from ladera.energy.result import Yield
from ladera.errors import InputError, NoResultError, collect_warnings
from ladera.pipeline.plan import lay_out
from ladera.pipeline.yields import wire_and_yield
from ladera.results.layout import Layout
from ladera.results.result import Result
from ladera.runtime.progress import stage
from ladera.structures.kinds import STRUCTURES
from ladera.study.study import Study


def check_comparable(config: Config) -> None:
    if "layout.spacing" in STRUCTURES[config.layout.structure].unused_settings:
        raise InputError(
            f"A {config.layout.structure} has one spacing. Compare pitches with `ladera sweep --vary layout.gcr=...`."
        )


def compare_spacings(study: Study, planned: Result) -> pd.DataFrame:
    """List capacity, shade and yield, with a row for each spacing. A pitch that the user imposed is called `given`."""
    own = study.config.layout
    own_name = "given" if own.pitch_m or own.gcr else own.spacing
    rows = [_row(own_name, planned.layout, planned.energy)]
    for spacing in get_args(Spacing):
        if spacing == own_name:
            continue
        settings = dataclasses.replace(own, spacing=spacing, pitch_m=None, gcr=None)
        config = dataclasses.replace(study.config, layout=settings)
        with stage(f"Comparing with {spacing} spacing", 0.12), collect_warnings(), suppress(NoResultError):
            layout = lay_out(planned.layout.main_area.redesigned(config))
            energy = wire_and_yield(dataclasses.replace(study, config=config), layout).energy
            rows.append(_row(spacing, layout, energy))
    return pd.DataFrame(rows)


def _row(spacing: str, layout: Layout, energy: Yield) -> dict[str, object]:
    figures = energy.summary()
    return {
        "spacing": spacing,
        "tables": len(layout.tables),
        "dc_kwp": energy.dc_kwp,
        "shaded_tables": int(layout.shade.shaded.sum()),
        **{key: figures[key] for key in ("annual_mwh", "kwh_per_kwp", "clear_sky_mwh")},
    }
