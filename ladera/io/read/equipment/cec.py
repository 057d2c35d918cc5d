"""The California Energy Commission's modules and inverters, from the tables that pvlib ships."""

import difflib
import re
from functools import cache

import numpy as np
import pandas as pd
from pvlib import iam, inverter, pvsystem

from ladera.electrical.strings import STC_C
from ladera.errors import InputError, warn
from ladera.io.read.equipment.curves import IRRADIANCES, diode_power_w, iam_curve, low_light_curve, part_load_curve
from ladera.io.read.text import plain_name

THIN_FILMS = ("CdTe", "CIGS", "Thin Film")
SPECTRA = {"Mono-c-Si": "mono-si", "Multi-c-Si": "multi-si", "CdTe": "cdte", "CIGS": "cigs"}
HALF_CUT_CELLS = (108, 120, 132, 144, 156)
HALF_CELL_M2 = 0.024  # with its share of the frame; a whole 156 mm cell has about 0.027
USUAL_WIDTH_M = 1.0
USUAL_BIFACIALITY = 0.7
SUGGESTIONS = 3
DIODE_KEYS = ["alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust"]


def cec_module(name: str) -> dict[str, object]:
    """Return the settings for a module of the CEC table."""
    row = _row("CECMod", name, "a PAN file or a CEC module")
    sides = [row["Width"], row["Length"]]
    if not all(side > 0 for side in sides):
        sides = [USUAL_WIDTH_M, row["A_c"] / USUAL_WIDTH_M]
        warn(f"The CEC gives only the area of {row.name}. Set module.width_m and module.length_m from its data sheet.")
    if row["Bifacial"]:
        warn(
            f"The CEC gives no bifaciality for {row.name}. Unless module.bifaciality is set, it is {USUAL_BIFACIALITY}."
        )
    diode = pvsystem.calcparams_cec(IRRADIANCES, STC_C, *row[DIODE_KEYS])
    return {
        "module.width_m": min(sides),
        "module.length_m": max(sides),
        "module.power_w": row["STC"],
        "module.power_per_c": row["gamma_r"] / 100,
        "module.low_light": low_light_curve(diode_power_w(diode)),
        "module.iam": iam_curve(iam.physical),  # the tables have no curve, and the CEC's model takes plain glass
        "module.spectrum": SPECTRA.get(row["Technology"]),
        "module.half_cut": bool(row["N_s"] in HALF_CUT_CELLS and row["A_c"] / row["N_s"] < HALF_CELL_M2),
        "module.bypass_diodes": 0 if row["Technology"] in THIN_FILMS else None,
        "module.bifaciality": USUAL_BIFACIALITY if row["Bifacial"] else None,
        "module.voc_v": row["V_oc_ref"],
        "module.vmp_v": row["V_mp_ref"],
        "module.isc_a": row["I_sc_ref"],
        "module.voc_per_c": row["beta_oc"] / row["V_oc_ref"],
    }


def cec_inverter(name: str) -> dict[str, object]:
    """Return the settings for an inverter of the CEC table. Its Idcmax is only a test current, not a limit."""
    row = _row("CECInverter", name, "an OND file or a CEC inverter")
    warn(
        f"The CEC gives only the voltages at which {row.name} was tested. "
        "Set inverter.max_v and inverter.mppt_max_v from its data sheet."
    )
    efficiency = row["Paco"] / row["Pdco"]
    dc_w = np.linspace(row["Pso"], row["Pdco"], 200)
    ac_w = inverter.sandia(row["Vdco"], dc_w, row)  # at its nominal voltage
    return {
        "inverter.ac_kw": row["Paco"] / 1000,
        "inverter.efficiency": efficiency,
        "inverter.part_load": part_load_curve(dc_w, ac_w, row["Paco"], efficiency),
        "inverter.max_v": row["Vdcmax"],
        "inverter.mppt_min_v": row["Mppt_low"],
        "inverter.mppt_max_v": row["Mppt_high"],
    }


def _row(table_name: str, name: str, what: str) -> pd.Series:
    table, by_key = _table(table_name)
    key = _key(name[:200])
    if name in table or key in by_key:
        return table[name if name in table else by_key[key]]
    # Names that contain every word typed, such as a model without its maker, come before similar spellings.
    words = [_key(word) for word in re.split(r"[\s_]+", name[:200])]
    containing = [known for known in by_key if all(word in known for word in words)]
    nearest = sorted(containing, key=len)[:SUGGESTIONS]
    nearest = nearest or difflib.get_close_matches(key, by_key, SUGGESTIONS)
    advice = f"Did you mean {' or '.join(by_key[known] for known in nearest)}?" if nearest else "Check the name."
    raise InputError(f"{name[:80]!r} is not {what}. {advice}")


@cache
def _table(name: str) -> tuple[pd.DataFrame, dict[str, str]]:
    table = pvsystem.retrieve_sam(name)
    table = table.loc[:, ~table.columns.duplicated()]
    return table, {_key(known): known for known in table.columns}


def _key(name: str) -> str:
    """Return a name without case or punctuation, which differ between pvlib, SAM and data sheets."""
    return re.sub(r"[^a-z0-9+]", "", plain_name(name))
