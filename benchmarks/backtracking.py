"""Three tracker controls on real hills: the shade that rays find, and the energy that the model gives.

Run from the project's root: LADERA_DATA=FOLDER python -m benchmarks.backtracking
"""

import dataclasses

import numpy as np

from benchmarks.shade import NO_HORIZON, piedmont
from ladera.config.energy import EnergyConfig
from ladera.energy.sky import Sky
from ladera.shading.scene import normals_of
from tests.energy.rays import LIFT_M, mesh_of
from tests.energy.scenes import yield_of

HOUR_STRIDE = 5  # the mesh is rebuilt for each hour, so one in five is traced
POINTS = 16  # on each tracker, new each hour


def traced_loss(scene, sky, area):
    """The share of the plane-of-array irradiation that other trackers take as beam."""
    random, lost, total = np.random.default_rng(0), 0.0, 0.0
    for step in np.flatnonzero(sky.sun[:, 2] > 0)[::HOUR_STRIDE]:
        sun = sky.sun[step]
        corners = scene.corners_at(sun)
        normals, (u, v) = normals_of(corners), random.random((2, POINTS, len(corners), 1))
        points = corners[:, 0] + u * (corners[:, 1] - corners[:, 0]) + v * (corners[:, 3] - corners[:, 0])
        points = (points + LIFT_M * normals).reshape(-1, 3)
        blocked = mesh_of(corners).ray.intersects_any(points, np.tile(sun, (len(points), 1)))
        beam = sky.beam[step] * (normals @ sun).clip(min=0)
        lost += area @ (beam * blocked.reshape(POINTS, -1).mean(axis=0))
        hour = Sky(*(getattr(sky, field.name)[step : step + 1] for field in dataclasses.fields(sky)))
        total += area @ hour.open_plane(normals)[0]
    return lost / total


if __name__ == "__main__":
    layout, weather = piedmont(structure="tracker", gcr=0.35)
    tables, sky = layout.tables, Sky.of(weather, EnergyConfig())
    size = {"weather": weather, "up": tables.modules_up, "along": tables.modules_along}
    print(f"{len(tables):,} trackers\n")
    print("| control | row-to-row shade by rays | by the model | kWh/kWp, half-cut | kWh/kWp, linear |")
    print("|---|---|---|---|---|")
    for name in ("flat", "slope", "terrain"):
        scene = dataclasses.replace(layout.scene, motion=layout.controls[name])
        rows_only = yield_of(dataclasses.replace(scene, reach_m=0), horizon=NO_HORIZON, **size).losses["beam_shade"]
        half_cut, linear = (
            yield_of(scene, {"module.bypass_diodes": diodes}, **size).summary()["kwh_per_kwp"] for diodes in (3, 0)
        )
        traced = traced_loss(scene, sky, tables.modules)
        print(f"| {name} | {traced:.3%} | {rows_only:.3%} | {half_cut:.1f} | {linear:.1f} |")
