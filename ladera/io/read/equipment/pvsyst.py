"""PVsyst's PAN modules and OND inverters."""

from functools import partial

import numpy as np
from pvlib import iam, pvsystem
from scipy.interpolate import PchipInterpolator

from ladera.config.equipment import LOW_LIGHT_W_M2, InverterConfig
from ladera.electrical.strings import STC_C
from ladera.errors import warn
from ladera.io.read.equipment.curves import (
    IRRADIANCES,
    Curve,
    diode_power_w,
    iam_curve,
    low_light_curve,
    part_load_curve,
)
from ladera.io.read.equipment.pvsyst_file import PvsystFile

THIN_FILMS = ("mtcdte", "mtcis", "mtasih", "mtucsi")  # their long cells lose power in proportion to the shade
SPECTRA = {"mtsimono": "mono-si", "mtsipoly": "multi-si", "mtcdte": "cdte", "mtcis": "cigs", "mtasih": "a-si"}
THERMAL_V = 0.025693  # kT/q at 25 °C
# PVsyst's defaults for silicon: Rp_Exp, and Rp_0 over RShunt.
USUAL_RP_EXP = 5.5
USUAL_DARK_SHUNT = 4.0
POWER_TOLERANCE = 0.1  # a diode model that is further from the rated power describes another module
HIGHEST_IAM = 1.05
LEAST_EFFICIENCY = 0.5  # of an inverter at the top of its curve


def read_pan(path: str) -> dict[str, object]:
    """Read the settings for a module from a PAN file."""
    file = PvsystFile.read(path, "pvmodule", "PAN module")
    number = file.number
    sides = [file.required(key) for key in ("Width", "Height")]
    voc_v = number("Voc")
    power_percent = number("muPmpReq")
    voc_mv = number("muVocSpec")
    layout = file.text("SubModuleLayout")
    return {
        "module.width_m": min(sides),
        "module.length_m": max(sides),
        "module.power_w": file.required("PNom"),
        "module.power_per_c": power_percent and power_percent / 100,
        "module.low_light": _low_light_by_diode(file) or _low_light_as_stated(file),
        "module.iam": _iam(file),
        "module.spectrum": SPECTRA.get(file.text("Technol")),
        "module.half_cut": "twin" in layout if layout else number("NCelP") == 2,
        "module.bypass_diodes": 0 if file.text("Technol").startswith(THIN_FILMS) else number("NDiode"),
        "module.bifaciality": number("BifacialityFactor"),
        "module.voc_v": voc_v,
        "module.vmp_v": number("Vmp"),
        "module.isc_a": number("Isc"),
        "module.voc_per_c": voc_mv and voc_v and voc_mv / 1000 / voc_v,
        "module.max_v": number("VMaxIEC") or number("VMaxUL"),
    }


def read_ond(path: str) -> dict[str, object]:
    """Read the settings for an inverter from an OND file."""
    file = PvsystFile.read(path, "pvginverter", "OND inverter")
    number = file.number
    ac_kw = file.required("PNomConv")
    # With curves at three voltages, EfficEuro is often left at PVsyst's default of 95%, so the middle curve's is used.
    by_voltage = file.text("EfficEuroV").strip(", ").split(",")
    percent = number("EfficEuroV", by_voltage[1] if len(by_voltage) == 3 else "")
    percent = percent or number("EfficEuro") or number("EfficMax")
    inputs = number("NbMPPT") or 1
    total_a = number("IMaxDC")
    return {
        "inverter.ac_kw": ac_kw,
        "inverter.efficiency": percent and percent / 100,
        "inverter.part_load": _part_load(file, 1000 * ac_kw, percent / 100 if percent else InverterConfig().efficiency),
        "inverter.max_dc_kw": number("PMaxDC"),
        "inverter.max_v": number("VAbsMax") or number("VMppMax"),
        "inverter.mppt_min_v": number("VMppMin"),
        "inverter.mppt_max_v": number("VMppMax"),
        "inverter.inputs": inputs,
        "inverter.input_max_a": total_a and total_a / inputs,  # an operating current, not a short-circuit rating
    }


def _low_light_by_diode(file: PvsystFile) -> Curve | None:
    """Find the low-light curve by PVsyst's single-diode model, fitted to the file's Isc and Voc."""
    isc, voc, series, shunt, ideality, cells = (
        file.number(key) or 0.0 for key in ("Isc", "Voc", "RSerie", "RShunt", "Gamma", "NCelS")
    )
    if min(isc, voc, series, shunt, ideality, cells) <= 0 or file.number("D2MuTau"):  # a thin film's further term
        return None
    dark_shunt = file.number("Rp_0") or USUAL_DARK_SHUNT * shunt
    exponent = file.number("Rp_Exp") or USUAL_RP_EXP
    with np.errstate(all="ignore"):
        light_a = isc * (1 + series / shunt)
        dark_a = (light_a - voc / shunt) / np.expm1(voc / (ideality * cells * THERMAL_V))
        parameters = pvsystem.calcparams_pvsyst(
            IRRADIANCES, STC_C, 0, ideality, 0, light_a, dark_a, shunt, dark_shunt, series, cells, exponent
        )
        power_w = diode_power_w(parameters) if dark_a > 0 else np.zeros(len(IRRADIANCES))
    if not abs(power_w[-1] / file.required("PNom") - 1) < POWER_TOLERANCE:
        warn(f"The diode model in {file.name} does not give its PNom, so it is not used. Check NCelS and RSerie.")
        return None
    return low_light_curve(power_w)


def _low_light_as_stated(file: PvsystFile) -> Curve | None:
    """Find the low-light curve from stated changes of efficiency, interpolated in the logarithm of irradiance."""
    stated = {w_m2: change for w_m2 in LOW_LIGHT_W_M2 if (change := file.number(f"RelEffic{w_m2}"))} | {1000: 0.0}
    if 200 not in stated:
        return None
    known = np.log(list(stated))
    changes = np.array(list(stated.values())) / 100
    first_slope = (changes[1] - changes[0]) / (known[1] - known[0])
    below = first_slope * (np.log(IRRADIANCES) - known[0]).clip(max=0)
    return low_light_curve(IRRADIANCES * (1 + np.interp(np.log(IRRADIANCES), known, changes) + below))


def _iam(file: PvsystFile) -> Curve | None:
    """Read the curve of reflection loss. Return None for coated glass, which the yield model already assumes."""
    mode = file.text("IAMMode")
    points = file.profile("IAMProfile")
    if mode == "ashrae" and (b0 := file.number("B0_IAM")):
        return iam_curve(partial(iam.ashrae, b=b0))
    if mode == "userprofile":
        angles, values = points.T
        if len(points) >= 2 and (np.diff(angles) > 0).all() and ((values >= 0) & (values <= HIGHEST_IAM)).all():
            inner = points[(angles > 0) & (angles < 90)]
            return iam_curve(PchipInterpolator(*np.vstack([(0, 1), inner, (90, 0)]).T))
        warn(f"The IAM profile in {file.name} is not a curve of shares by angle, so coated glass is assumed.")
    return iam_curve(iam.physical) if file.text("FrontSurface") == "fsnormalglass" else None


def _part_load(file: PvsystFile, rated_w: float, efficiency: float) -> Curve | None:
    """Read the part-load curve at the middle voltage, or else the only one. Its points are input and output, in W."""
    points = next((each for key in ("ProfilPIOV2", "ProfilPIO") if len(each := file.profile(key))), None)
    if points is None:
        return None
    dc_w, ac_w = points.T
    reaches_half_load = len(points) >= 3 and ac_w[-1] > rated_w / 2
    rises = reaches_half_load and (np.diff(points, axis=0) > 0).all()
    if not (rises and (ac_w >= 0).all() and (ac_w <= dc_w).all() and ac_w[-1] > LEAST_EFFICIENCY * dc_w[-1]):
        warn(f"The efficiency curve in {file.name} does not rise toward its rating, so a generic curve is used.")
        return None
    if ac_w[0] > 0:  # it has no point for the threshold, so the first point's losses are taken as fixed
        dc_w = np.append(dc_w[0] - ac_w[0], dc_w)
        ac_w = np.append(0, ac_w)
    return part_load_curve(dc_w, ac_w, rated_w, efficiency)
