"""A shade rule: the sun directions under which no table may be shaded. Nothing below it knows of solstices."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.config.design import LayoutConfig
from ladera.config.resolved import ResolvedLayout
from ladera.errors import NoResultError, warn
from ladera.shading.sun import day_of_year, declination_on, month_and_day, sun_vector, winter_declination

WINDOW_STEP_HOURS = 1 / 6  # a shadow's tip moves about a module's width in this time
USEFUL_ELEVATION = 10.0  # a lower sun brings little energy, and would call for very wide aisles
LATEST_USUAL_HOUR = 11.0  # a window that opens later is little more than noon
FAN_DEGREES = np.linspace(-30, 30, 25)  # a single sun would let the search stagger lone tables


@dataclass(frozen=True)
class ShadeRule:
    suns: FloatArray  # (m, 3): unit vectors (east, north, up), in order across the sky
    moments: tuple[str, ...]  # a short name for each sun, such as "9:00 solar time"
    description: str  # completes "Every table is shade-free ..."

    @property
    def spread_deg(self) -> float:
        """The angle in plan between the first sun and the last."""
        first, last = self.suns[[0, -1], :2] @ [1, 1j]
        return float(abs(np.angle(last * np.conj(first), deg=True)))


def rule_of(layout: ResolvedLayout, latitude: float, step_hours: float = WINDOW_STEP_HOURS) -> ShadeRule:
    """Make the shade rule that the settings ask for."""
    if layout.shade_angle:
        return limit_angle(layout.shade_angle, layout.azimuth)
    return design_window(latitude, layout.design_hour, layout.design_day, step_hours)


def design_window(
    latitude: float, design_hour: float, day: str = "solstice", step_hours: float = WINDOW_STEP_HOURS
) -> ShadeRule:
    """Make the rule of one day, as MM-DD or the winter `solstice`, from the design hour to its twin after noon."""
    half_steps = int(np.ceil((12 - design_hour) / step_hours - 1e-9))
    hours = np.linspace(design_hour, 24 - design_hour, 2 * half_steps + 1)
    suns = sun_vector(latitude, _declination(latitude, day), hours)
    if suns[0, 2] <= 0:
        fix = "a --design-hour nearer to 12" if suns[half_steps, 2] > 0 else "another --design-day, or --shade-angle"
        raise NoResultError(
            f"At latitude {latitude:.2f} the sun is below the horizon at {clock(design_hour)} on {day_in_words(day)}. "
            f"Give {fix}."
        )
    span = f"from {clock(design_hour)} to {clock(24 - design_hour)}" if design_hour < 12 else "at 12:00"
    moments = tuple(f"{clock(hour)} solar time" for hour in hours)
    return ShadeRule(suns, moments, f"{span} solar time on {day_in_words(day)}")


def limit_angle(profile_deg: float, azimuth: float) -> ShadeRule:
    """Make the rule of a limit angle: a fan of suns that all stand at that elevation, as seen along the rows."""
    toward = np.radians(azimuth + FAN_DEGREES)
    aside = np.radians(FAN_DEGREES)
    suns = np.column_stack([np.sin(toward), np.cos(toward), np.tan(np.radians(profile_deg)) * np.cos(aside)])
    return ShadeRule(
        suns / np.linalg.norm(suns, axis=1, keepdims=True),
        tuple(f"azimuth {(azimuth + aside) % 360:.0f}°" for aside in FAN_DEGREES),
        f"above a limit angle of {profile_deg:g}°",
    )


def settled_window(layout: LayoutConfig, latitude: float) -> LayoutConfig:
    """Put a day and an hour in place of `auto`. The hour is 9, or later by half hours until the sun is useful."""
    day = layout.design_day
    if day == "auto":
        day = "solstice" if layout.shade_angle else _auto_day(latitude)
    if layout.design_hour != "auto":
        return dataclasses.replace(layout, design_day=day)
    hours = np.arange(9, 12.1, 0.5)
    useful = _is_useful(latitude, _declination(latitude, day), hours)
    if not useful.any() and not layout.shade_angle:
        warn(
            f"The sun never reaches {USEFUL_ELEVATION:g}° on {day_in_words(day)} here, so the design window is noon "
            "alone and the aisles are very wide. Consider --design-day auto, or --shade-angle."
        )
    return dataclasses.replace(
        layout, design_day=day, design_hour=float(hours[useful.argmax() if useful.any() else -1])
    )


def day_in_words(day: str) -> str:
    return "the winter solstice" if day == "solstice" else month_and_day(day_of_year(day), in_words=True)


def clock(hours: float) -> str:
    """Write a number of hours as h:mm."""
    return "{}:{:02}".format(*divmod(round(hours * 60), 60))


def spread_over(suns: FloatArray, count: int) -> IntArray:
    """Pick the indices of at most `count` suns, evenly spread from the first to the last."""
    return np.unique(np.linspace(0, len(suns) - 1, count).round().astype(int))


def _auto_day(latitude: float) -> str:
    """Choose the winter solstice or, if the sun is then too low by the latest usual hour, the first day it is not."""
    if _is_useful(latitude, winter_declination(latitude), LATEST_USUAL_HOUR):
        return "solstice"
    days = (day_of_year("12-21" if latitude >= 0 else "06-21") + np.arange(183)) % 365 + 1
    day = month_and_day(int(days[_is_useful(latitude, declination_on(days), LATEST_USUAL_HOUR).argmax()]))
    warn(
        f"On the winter solstice the sun is under {USEFUL_ELEVATION:g}° at {clock(LATEST_USUAL_HOUR)} here, so the "
        f"design day is {day_in_words(day)}, when it first reaches that. To choose, give --design-day or --shade-angle."
    )
    return day


def _declination(latitude: float, day: str) -> float:
    return winter_declination(latitude) if day == "solstice" else float(declination_on(day_of_year(day)))


def _is_useful(latitude: float, declination: FloatArray | float, hours: FloatArray | float) -> np.ndarray:
    declination, hours = np.broadcast_arrays(declination, hours)
    return sun_vector(latitude, declination, hours)[..., 2] >= np.sin(np.radians(USEFUL_ELEVATION))
