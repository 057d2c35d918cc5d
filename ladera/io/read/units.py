"""Units as files spell them: of length, irradiance, temperature and speed."""

import re

from ladera.arrays import FloatArray
from ladera.io.crs import METRES_IN
from ladera.io.read.text import plain_name

LENGTHS_M = {
    r"us ?(survey ?)?(ft|foot|feet)|(ft|foot|feet) ?us|survey ?(ft|foot|feet)": METRES_IN["us-ft"],
    r"(international ?|intl ?|i)?(ft|foot|feet)|pies": METRES_IN["ft"],
    r"m|met(er|re|ro)s?|masl|mamsl|msnm": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": METRES_IN["cm"],
    r"mm|millimet(er|re)s?": METRES_IN["mm"],
    r"inch(es)?": METRES_IN["in"],
}
# The keys below are spellings as `_spelling` reduces them.
POWER_W_M2 = {"wm2": 1.0, "wsqm": 1.0, "kwm2": 1000.0, "mwcm2": 10.0, "btuhft2": 3.15459, "btuft2h": 3.15459}
POWER_W_M2 |= {"whm2h": 1.0, "kwhm2h": 1000.0, "kjm2h": 1 / 3.6, "kjhm2": 1 / 3.6, "mjm2h": 1e6 / 3600}
POWER_W_M2 |= {"mjh": 1e6 / 3600}  # NASA POWER leaves out the square metre
ENERGY_J_M2 = {"whm2": 3600.0, "kwhm2": 3.6e6, "jm2": 1.0, "kjm2": 1e3, "mjm2": 1e6, "jcm2": 1e4}
ENERGY_J_M2 |= {"ly": 41_840.0, "langley": 41_840.0, "langleys": 41_840.0, "calcm2": 41_840.0}
SPEED_M_S = dict.fromkeys(("ms", "ms1", "mps"), 1.0) | dict.fromkeys(("kmh", "kmh1", "kph", "kmph"), 1 / 3.6)
SPEED_M_S |= dict.fromkeys(("mph", "mih", "milesh"), 0.44704) | dict.fromkeys(("fts", "fps"), 0.3048)
SPEED_M_S |= dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "nudos"), 1852 / 3600) | {"cms": 0.01}
# The reading at 0 °C, and the degrees in one kelvin.
TEMPERATURE_SCALES = dict.fromkeys(("c", "celsius", "centigrade"), (0.0, 1.0))
TEMPERATURE_SCALES |= dict.fromkeys(("f", "fahrenheit"), (32.0, 1.8)) | dict.fromkeys(("k", "kelvin"), (273.15, 1.0))
WORDS = (
    (r"\bper\b|^deg(rees?)?|^o(?=[cf]$)|^gra(dos|den|us|d)", ""),
    (r"(square|sq\.?) ?met(er|re)s?", "m2"),
    (r"kilomet(er|re)s?", "km"),
    (r"met(er|re)s?", "m"),
    (r"watts?", "w"),
    (r"hours?|hr\b", "h"),
    (r"sec(onds?)?", "s"),
)
FACTOR = re.compile(r"\s*(0[.,]\d+|10+)\s*[*x]?\s*(\D.*)")  # as in 0.1 m/s


def length_unit_m(text: str | None) -> float | None:
    """Return the metres in the unit that a label such as 'Elev_ft' or 'Z (cm)' mentions, or None."""
    words = " ".join(re.findall(r"[a-z]+", plain_name((text or "")[:200])))
    return next((metres for spelling, metres in LENGTHS_M.items() if re.search(rf"\b({spelling})\b", words)), None)


def split_factor(unit: str) -> tuple[float, str]:
    """Split a unit such as '0.1 m/s' into its factor and the unit itself."""
    match = FACTOR.fullmatch(unit)
    return (float(match[1].replace(",", ".")), match[2]) if match else (1.0, unit)


def in_w_m2(values: FloatArray, unit: str, step_h: float) -> FloatArray | None:
    """Convert a power, or the energy in one step, to W/m². Return None if the unit is neither."""
    spelling = _spelling(unit)
    if spelling in ENERGY_J_M2:
        return values * (ENERGY_J_M2[spelling] / (3600 * step_h))
    return values * POWER_W_M2[spelling] if spelling in POWER_W_M2 else None


def in_celsius(values: FloatArray, unit: str) -> FloatArray | None:
    """Convert temperatures to °C. Return None if the unit is not one of temperature."""
    if (scale := TEMPERATURE_SCALES.get(_spelling(unit))) is None:
        return None
    freezing, per_kelvin = scale
    return (values - freezing) / per_kelvin


def in_m_s(values: FloatArray, unit: str) -> FloatArray | None:
    """Convert speeds to m/s. Return None if the unit is not one of speed."""
    factor = SPEED_M_S.get(_spelling(unit))
    return None if factor is None else values * factor


def is_weather_unit(text: str) -> bool:
    spelling = _spelling(split_factor(text)[1])
    return any(spelling in table for table in (POWER_W_M2, ENERGY_J_M2, SPEED_M_S, TEMPERATURE_SCALES))


def is_speed_unit(text: str) -> bool:
    return _spelling(split_factor(text)[1]) in SPEED_M_S


def _spelling(unit: str) -> str:
    """Reduce a unit to one spelling: 'W/m²', 'W m**-2' and 'watts per square metre' are all 'wm2'."""
    text = plain_name(unit[:60]).strip("()[] ")
    for word, short in WORDS:
        text = re.sub(word, short, text)
    return re.sub("[^a-z0-9]", "", text)
