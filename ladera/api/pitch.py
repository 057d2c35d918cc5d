"""The pitch calculator. It must start fast, so it imports nothing heavier than numpy."""

import datetime as dt
import math
import os
import re
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ladera.config.design import LayoutConfig
from ladera.config.resolved import ResolvedLayout
from ladera.errors import InputError, NoResultError, collect_warnings, warn
from ladera.shading.rule import rule_of, settled_window
from ladera.shading.sun import equation_of_time, equator_azimuth
from ladera.structures import pitch as equations
from ladera.terrain.row_frame import RowFrame

MINUTE = 1 / 60
UTC_OFFSET = re.compile(r"(?:UTC|GMT)?([+-]?)(\d{1,2}(?:\.\d+)?)(?::(\d\d))?", re.IGNORECASE)


def pitch(
    latitude: float,
    width: float,
    tilt: float,
    *,
    azimuth: float | None = None,
    slope_east: float = 0.0,
    slope_north: float = 0.0,
    design_hour: float | None = None,
    design_day: str | None = None,
    shade_angle: float | None = None,
    longitude: float | None = None,
    timezone: str | None = None,
    plot: str | os.PathLike[str] | None = None,
) -> dict[str, Any]:
    """Find the shade-free pitch of rows on a sloping plane, beside the flat-ground and rule-of-thumb pitches.

    Parameters
    ----------
    latitude : float
        Degrees, negative in the south.
    width : float
        The table's, in metres up its slope.
    tilt : float
        Degrees.
    azimuth : float, optional
        Where the tables face, in degrees clockwise from true north. The default is the equator.
    slope_east, slope_north : float
        Degrees, positive where the ground rises toward the east, or the north.
    design_hour : float, optional
        The solar hour at which the design window opens. The default is 9, or later until the sun is 10° high.
    design_day : str, optional
        The day of that window, as MM-DD. The default is the winter solstice, or far from the equator a later day.
    shade_angle : float, optional
        The limit angle in degrees, in place of the window.
    longitude : float, optional
    timezone : str, optional
        A name, or hours from UTC. With these two, the design window is also given in clock time.
    plot : path, optional
        A picture file for a section through the rows.

    Returns
    -------
    dict
        What `ladera pitch --json` prints.

    Examples
    --------
    >>> found = ladera.pitch(latitude=40, width=4, tilt=30, shade_angle=45)
    >>> round(found["pitch_m"], 2)
    5.46
    """
    for flag, value, low, high in (
        ("latitude", latitude, -90, 90),
        ("width", width, 0.1, 100),
        ("tilt", tilt, 0, 90),
        ("azimuth", azimuth, 0, 360),
        ("slope-east", slope_east, -70, 70),
        ("slope-north", slope_north, -70, 70),
        ("design-hour", design_hour, 4, 12),
        ("shade-angle", shade_angle, 1, 80),
        ("longitude", longitude, -180, 180),
    ):
        if value is not None and not low <= value <= high:
            raise InputError(f"--{flag} is {value:g}, but must be from {low} to {high}.")
    if (longitude is None) != (timezone is None):
        raise InputError("Clock time needs both --longitude and --timezone. Give both, or neither.")

    facing = equator_azimuth(latitude) if azimuth is None else azimuth
    given = LayoutConfig(
        azimuth=facing, design_hour=design_hour or "auto", design_day=design_day or "auto", shade_angle=shade_angle
    )
    with collect_warnings() as warnings:
        if shade_angle and (design_hour or design_day or timezone):
            warn("--design-hour, --design-day and --timezone have no effect with --shade-angle.")
        layout = ResolvedLayout(**vars(settled_window(given, latitude)))
    rule = rule_of(layout, latitude, MINUTE)
    frame = RowFrame(facing)
    suns = frame.from_local(rule.suns)
    along, across = frame.from_local(np.tan(np.radians([slope_east, slope_north])))
    rise = equations.back_edge_rise(width, tilt, along, across)
    pitch_m = float(equations.pitch(width, tilt, suns, along, across))
    if math.isinf(pitch_m):
        hidden = rule.moments[int(np.argmin(suns @ [-along, -across, 1]))]
        fix = "a larger --shade-angle" if shade_angle else "a --design-hour nearer to 12, or a later --design-day"
        raise NoResultError(f"No pitch works: the sun is below the plane of this slope at {hidden}. Give {fix}.")
    by_thumb = float(equations.rule_of_thumb_pitch(width, tilt, across))
    result = {
        "pitch_m": pitch_m,
        "row_aisle_m": float(equations.row_aisle(rise, suns, along, across)),
        "subset_aisle_m": float(equations.subset_aisle(rise, suns, along, across)),
        "gcr": width / pitch_m,
        "flat_pitch_m": float(equations.pitch(width, tilt, suns, 0.0, 0.0)),
        "rule_of_thumb_pitch_m": by_thumb if math.isfinite(by_thumb) else None,
        "rule": rule.description,
        "design_hour": layout.design_hour,
        "clock_window": None
        if longitude is None or shade_angle
        else _clock_window(latitude, longitude, str(timezone), layout),
        "warnings": warnings,
    }
    if plot is not None:
        from ladera.report.plots.pitch_section import draw_pitch_section

        draw_pitch_section(plot, width, tilt, along, across, result)
    return result


def _clock_window(latitude: float, longitude: float, timezone: str, layout: ResolvedLayout) -> list[str]:
    zone = _zone(timezone)
    hour = layout.design_hour
    month_day = layout.design_day.replace("solstice", "12-21" if latitude >= 0 else "06-21")
    day = dt.datetime.fromisoformat(f"{dt.date.today().year}-{month_day}T00:00Z")
    to_utc = -longitude / 15 - equation_of_time(day.timetuple().tm_yday) / 60
    moments = (day + dt.timedelta(minutes=round(60 * (solar + to_utc))) for solar in (hour, 24 - hour))
    return [moment.astimezone(zone).strftime("%H:%M") for moment in moments]


def _zone(name: str) -> dt.tzinfo:
    try:
        if offset := UTC_OFFSET.fullmatch(name.strip()):
            span = dt.timedelta(hours=float(offset[2]), minutes=int(offset[3] or 0))
            return dt.timezone(-span if offset[1] == "-" else span)
        return ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"--timezone {name} is not known. Give a name such as America/Havana, or hours from UTC."
        ) from None
