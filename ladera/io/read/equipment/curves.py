"""From a maker's models and points to the curves that the settings hold."""

from collections.abc import Callable

import numpy as np
from pvlib import pvsystem

from ladera.arrays import FloatArray
from ladera.config.equipment import LOW_LIGHT_W_M2, PART_LOADS

IAM_ANGLES = np.arange(0.0, 91, 5)
IRRADIANCES = np.array([*LOW_LIGHT_W_M2, 1000.0])  # at which to run a single-diode model
DECIMALS = 4

Curve = tuple[float, ...]


def diode_power_w(parameters: tuple[FloatArray, ...]) -> FloatArray:
    """Return the power in W at each of IRRADIANCES, from the five parameters of pvlib's single-diode model."""
    return np.asarray(pvsystem.singlediode(*parameters)["p_mp"])


def low_light_curve(power_w: FloatArray) -> Curve:
    """Make the setting module.low_light from the power at each of IRRADIANCES."""
    efficiency = power_w / IRRADIANCES
    return _rounded(efficiency[:-1] / efficiency[-1])


def iam_curve(modifier: Callable[[FloatArray], FloatArray]) -> Curve:
    """Make the setting module.iam from a function of the angle of incidence in degrees."""
    return _rounded(np.clip(modifier(IAM_ANGLES), 0, None))


def part_load_curve(dc_w: FloatArray, ac_w: FloatArray, rated_w: float, efficiency: float) -> Curve:
    """Make the setting inverter.part_load from rising points of input and output. It is flat beyond the last."""
    output_w = np.minimum(rated_w * np.array(PART_LOADS), ac_w[-1])
    return _rounded(output_w / np.interp(output_w, ac_w, dc_w) / efficiency)


def _rounded(values: FloatArray) -> Curve:
    return tuple(np.round(values, DECIMALS).tolist())
