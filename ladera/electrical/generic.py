"""Generic equipment, for a site plan whose module and inverter are not chosen yet."""

from ladera.config import Config

VMP_V = 43.6  # a module of 144 half cells
VOC_V = 52.0
ISC_OVER_IMP = 1.055
STRING_INVERTER = {"ac_kw": 350.0, "max_v": 1500.0, "mppt_min_v": 860.0, "inputs": 14, "input_max_a": 40.0}


def generic_values(config: Config) -> dict[str, object]:
    """List generic settings, by key, for a module or an inverter that lacks the values that strings need."""
    module = config.module
    inverter = config.inverter
    values: dict[str, object] = {}
    if None in (module.voc_v, module.vmp_v, module.isc_a):
        vmp_v = module.vmp_v or (module.voc_v or VOC_V) * VMP_V / VOC_V
        values |= {"module.voc_v": vmp_v * VOC_V / VMP_V, "module.vmp_v": vmp_v}
        values["module.isc_a"] = round(ISC_OVER_IMP * module.power_w / vmp_v, 2)
    if None in (inverter.ac_kw, inverter.max_v, inverter.mppt_min_v):
        values |= {f"inverter.{key}": value for key, value in STRING_INVERTER.items()}
    return values
