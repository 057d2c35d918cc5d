"""Settings that describe the module and the inverter."""

from dataclasses import dataclass
from typing import Any, Literal

from ladera.config.schema import setting
from ladera.errors import InputError

LOW_LIGHT_W_M2 = (100, 200, 400, 600, 800)
PART_LOADS = (0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0)  # of the rated output
FEWEST_IAM_POINTS = 4


@dataclass(frozen=True)
class ModuleConfig:
    """The PV module."""

    model: str | None = setting(None, "A PAN file or a CEC name. It fills the keys that you do not set.", path=True)
    width_m: float = setting(1.134, "Short side.", 0.2, 3)
    length_m: float = setting(2.278, "Long side.", 0.2, 4)
    power_w: float = setting(580.0, "Power at standard test conditions.", 10, 2000)
    power_per_c: float = setting(-0.0035, "Change of power per °C, as a fraction.", -0.01, 0)
    low_light: tuple[float, ...] = setting(
        (), "Efficiency at 100, 200, 400, 600 and 800 W/m², over that at 1,000. Empty: always 1.", 0.1, 1.5
    )
    iam: tuple[float, ...] = setting(
        (), "The incidence angle modifier, at even steps from 0 to 90°. Empty: coated glass.", 0, 1.05
    )
    spectrum: Literal["none", "mono-si", "multi-si", "cdte", "cigs", "a-si"] = setting(
        "none", "The kind of cell, for its response to the colour of daylight."
    )
    half_cut: bool = setting(True, "Half-cut cells, in two parallel halves.")
    bypass_diodes: int = setting(3, "Bypass diodes; 0 for a module that responds linearly to shade.", 0, 12)
    bifaciality: float = setting(0.0, "Efficiency of the rear over that of the front; 0 for no rear gain.", 0, 1)
    voc_v: float | None = setting(None, "Open-circuit voltage.", 1, 500)
    vmp_v: float | None = setting(None, "Voltage at maximum power.", 1, 500)
    isc_a: float | None = setting(None, "Short-circuit current.", 0.1, 50)
    voc_per_c: float = setting(-0.0027, "Change of open-circuit voltage per °C, as a fraction.", -0.01, 0)
    max_v: float = setting(1500.0, "Maximum system voltage.", 10, 3000)

    def __post_init__(self) -> None:
        if len(self.low_light) not in (0, len(LOW_LIGHT_W_M2)):
            raise InputError("module.low_light needs five values, for 100, 200, 400, 600 and 800 W/m².")
        if self.iam and (len(self.iam) < FEWEST_IAM_POINTS or self.iam[0] <= self.iam[-1]):
            raise InputError("module.iam needs four or more values that fall from 0 to 90°, such as 1,1,0.95,0.")

    def kwp(self, modules: Any) -> Any:
        """Convert a number of modules, or an array of them, to rated DC power in kWp."""
        return modules * self.power_w / 1000


@dataclass(frozen=True)
class InverterConfig:
    """The inverter."""

    model: str | None = setting(None, "An OND file or a CEC name. It fills the keys that you do not set.", path=True)
    dc_ac_ratio: float = setting(1.25, "Module power over inverter power.", 0.5, 3)
    efficiency: float = setting(0.98, "Nominal efficiency, as a fraction.", 0.5, 1)
    part_load: tuple[float, ...] = setting(
        (),
        "Efficiency at 5, 10, 20, 30, 50, 75 and 100% of the rated output, over inverter.efficiency. "
        "Empty: the curve of PVWatts.",
        0.1,
        1.5,
    )
    ac_kw: float | None = setting(None, "Rated output.", 0.1, 20_000)
    max_dc_kw: float | None = setting(None, "Maximum module power at its inputs.", 0.1, 50_000)
    max_v: float | None = setting(None, "Highest DC voltage.", 10, 3000)
    mppt_min_v: float | None = setting(None, "Bottom of the MPPT window.", 1, 3000)
    mppt_max_v: float | None = setting(None, "Top of the MPPT window.", 1, 3000)
    inputs: int = setting(1, "MPPT inputs.", 1, 100)
    input_max_a: float | None = setting(None, "Maximum operating current of one input; compared with Imp.", 1, 20_000)
    input_max_isc_a: float | None = setting(
        None, "Maximum short-circuit current of one input; compared with 1.25 × Isc.", 1, 20_000
    )

    def __post_init__(self) -> None:
        if len(self.part_load) not in (0, len(PART_LOADS)):
            raise InputError("inverter.part_load needs seven values, for 5, 10, 20, 30, 50, 75 and 100% of the output.")
        inputs = [load / share for load, share in zip(PART_LOADS, self.part_load, strict=False)]
        if inputs != sorted(set(inputs)):
            raise InputError("inverter.part_load gives more output for less input. Check its order: 5% comes first.")
