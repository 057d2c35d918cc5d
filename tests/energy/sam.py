"""PySAM's PVWatts v8, with the assumptions that Ladera is compared under."""

from PySAM import Pvwattsv8

from tests.energy.scenes import NO_LOSSES

FIXED, TRACKER, BACKTRACKING = 0, 2, 3
# PVWatts takes no electrical loss from shade on its trackers, nor on fixed rows of this kind.
MATCHING = NO_LOSSES | {"module.bypass_diodes": 0}


def pvwatts(path, gcr, array_type=FIXED):
    """Plane-of-array kWh/m², and AC kWh/kWp."""
    model = Pvwattsv8.new()
    model.SolarResource.assign({"solar_resource_file": str(path), "albedo": [0.2] * 12, "use_wf_albedo": 0})
    design = {"system_capacity": 100_000, "dc_ac_ratio": 1.25, "inv_eff": 98, "losses": 0, "module_type": 1}
    design |= {"array_type": array_type, "tilt": 25 if array_type == FIXED else 0, "azimuth": 180, "rotlim": 60}
    model.SystemDesign.assign(design | {"gcr": gcr})
    model.execute()
    return sum(model.Outputs.poa) / 1000, model.Outputs.ac_annual / 100_000
