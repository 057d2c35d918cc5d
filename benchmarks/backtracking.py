"""Three tracker controls on real hills: the energy that the model gives, and the shade that rays find.

Run from the project's root: LADERA_DATA=FOLDER python -m benchmarks.backtracking
"""

import dataclasses
import sys

from benchmarks.reference import GREENSBORO, site_files
from ladera.layout.area import Area
from ladera.pipeline.plan import lay_out
from ladera.pipeline.yields import yields_before_wiring
from ladera.study.read import read_study
from ladera.study.settings import load_config
from tests.energy.rays import traced_tracker_loss

SITES = ("piedmont_25ha", "slovenia_25ha", "romania_60ha", "cornwall_10ha")
CONTROLS = ("flat", "slope", "terrain")


def planned(site, settings):
    """North Carolina has a weather file nearby. The other sites get a made-up year of 1,300 kWh/m²."""
    sky = (GREENSBORO, None) if site.startswith("piedmont") else (None, 1300)
    study = read_study(*site_files(site), *sky, [], [], [], load_config(None, settings, {"structure": "tracker"}))
    return study, lay_out(Area.whole_site(study.site, study.config))


def yields(site, diodes):
    study, layout = planned(site, {"module.bypass_diodes": diodes})
    scenes = [dataclasses.replace(layout.scene, motion=layout.controls[name]) for name in CONTROLS]
    return [found.summary()["kwh_per_kwp"] for found in yields_before_wiring(study, layout.tables, scenes)]


if __name__ == "__main__":
    print("| site | modules | flat | slope | terrain | terrain over slope |\n|---|---|--:|--:|--:|--:|")
    for site in sys.argv[1:] or SITES:
        for modules, diodes in (("half-cut", 3), ("linear", 0)):
            flat, slope, terrain = yields(site, diodes)
            print(
                f"| {site} | {modules} | {flat:,.1f} | {slope:,.1f} | {terrain:,.1f} | {terrain / slope - 1:+.2%} |",
                flush=True,
            )

    print("\n| bent trackers, piedmont_25ha | shade by rays | by the model |\n|---|--:|--:|")
    study, layout = planned("piedmont_25ha", {"tracker.max_bend": 2, "piles.spacing_m": 8, "piles.max_reveal_m": 1.7})
    for name in CONTROLS:
        scene = dataclasses.replace(layout.scene, motion=layout.controls[name], reach_m=0)
        modelled = yields_before_wiring(study, layout.tables, [scene])[0].losses["beam_shade"]
        print(f"| {name} | {traced_tracker_loss(scene, study.weather, points=2):.3%} | {modelled:.3%} |")
