"""What the wiring does to the yield: each inverter's load, and the losses of cables and transformers."""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray, sum_by
from ladera.config import Config
from ladera.config.appraisal import ElectricalConfig
from ladera.electrical.collection import Collection
from ladera.electrical.inverters import Inverters

STRING_CABLE_OHM_PER_KM = 4.06  # 6 mm² of tinned copper, at 70 °C


@dataclass(frozen=True)
class Circuit:
    """Inverters with equally many modules are one group. Losses are shares, and None where a flat one is set."""

    dc_ac_ratio: FloatArray  # (groups,)
    kwp_share: FloatArray
    dc_loss: FloatArray | None  # at the modules' rated power; it grows with the current
    ac_losses: dict[str, float] | None  # of the rated AC power, at full output; each grows with the output squared
    idle_loss: float  # of the transformers, as a share of the rated AC power, day and night

    @classmethod
    def of(cls, inverters: Inverters, collection: Collection, config: Config) -> "Circuit":
        module = config.module
        settings = config.electrical
        assert module.vmp_v and config.inverter.ac_kw
        group_modules, group = np.unique(inverters.modules, return_inverse=True)
        group_kwp = sum_by(group, module.kwp(inverters.modules))
        group_loss_kw = sum_by(group, string_cable_loss_kw(module.power_w / module.vmp_v, inverters.cable_m))
        all_ratings_kva = settings.station_kva * len(collection.station_kva)
        return cls(
            dc_ac_ratio=module.kwp(group_modules) / config.inverter.ac_kw,
            kwp_share=group_kwp / group_kwp.sum(),
            dc_loss=group_loss_kw / group_kwp if "dc" in settings.computed_losses else None,
            ac_losses=_ac_losses(collection, settings) if "ac" in settings.computed_losses else None,
            idle_loss=float(settings.transformer_idle_loss * all_ratings_kva / collection.station_kva.sum()),
        )


def string_cable_loss_kw(string_a: float, cable_m: FloatArray) -> FloatArray:
    """Find the loss, I²·R, in so many metres of cable that each carry the current of one string."""
    ohm = STRING_CABLE_OHM_PER_KM * cable_m / 1000
    return string_a**2 * ohm / 1000


def transformer_loss_kw(load_kva: FloatArray, rating_kva: float, loss_at_rating: float) -> FloatArray:
    """Find the loss in each transformer's windings. It grows with the square of the load."""
    return loss_at_rating * rating_kva * (load_kva / rating_kva) ** 2


def _ac_losses(collection: Collection, settings: ElectricalConfig) -> dict[str, float]:
    in_transformers = transformer_loss_kw(collection.station_kva, settings.station_kva, settings.transformer_load_loss)
    losses_kw = {"lv": collection.lv.loss_kw, "transformer": in_transformers, "mv": collection.mv.loss_kw}
    output_kva = collection.station_kva.sum()
    return {name: float(kw.sum() / output_kva) for name, kw in losses_kw.items()}
