"""Latitudes and longitudes as people write them: decimal or sexagesimal, with a sign or a hemisphere."""

import re
from typing import Literal, NamedTuple

Axis = Literal["north", "east"]

# Each hemisphere's axis and sign. O is oeste or ouest, and L is leste.
HEMISPHERES: dict[str, tuple[Axis, int]] = {
    "N": ("north", 1),
    "S": ("north", -1),
    "E": ("east", 1),
    "L": ("east", 1),
    "W": ("east", -1),
    "O": ("east", -1),
}
HEMISPHERE = r"NORTH|SOUTH|EAST|WEST|NORTE|SUR|SUL|ESTE|OESTE|[NSEWOL]"
PART = r"\d+(?:\.\d*)?"
ANGLE = re.compile(
    rf"(?P<before>{HEMISPHERE})? ?(?P<sign>[-+]?) ?(?P<degrees>{PART})"
    rf"(?:(?: ?[°:D-] ?| )(?P<minutes>{PART})(?:(?: ?[':M-] ?| )(?P<seconds>{PART}))?)?"
    rf" ?(?:DEG(?:REES)?|[°'\"M])? ?(?P<after>{HEMISPHERE})?"
)
MARKS = str.maketrans("º˚′’´″”−,", "°°'''\"\"-.")


class Angle(NamedTuple):
    value: float  # degrees, negative to the south and west
    axis: Axis | None  # known if a hemisphere is named


def parse_angle(text: str) -> Angle | None:
    """Read 36.2, -79.4, 79.4 W, N36°12'11.8", 36 12 11.8 N or 36:12:11.8. None if the text is no such thing.

    A number over 360 is a grid coordinate, such as 4430090 N: its letter gives the axis, but no sign.
    """
    plain = " ".join(text[:60].translate(MARKS).upper().replace("''", '"').split())
    plain = re.sub(r"(M ?[\d.]+)S", r'\1"', plain)  # in 36d12m11s the s is seconds, not south
    if re.fullmatch(rf"[-+]?{PART}E[-+]\d\d?", plain):  # an exponent, not east
        return Angle(float(plain), None)
    match = ANGLE.fullmatch(plain)
    if match is None or (match["before"] and match["after"]):
        return None
    degrees, minutes, seconds = (float(match[part] or 0) for part in ("degrees", "minutes", "seconds"))
    if minutes >= 60 or seconds > 60 or (match["minutes"] and (degrees > 360 or degrees % 1)):
        return None
    size = degrees + minutes / 60 + seconds / 3600
    hemisphere = match["before"] or match["after"]
    axis, sign = HEMISPHERES[hemisphere[0]] if hemisphere else (None, 1)
    is_negative = match["sign"] == "-" or (sign < 0 and size <= 360)
    return Angle(-size if is_negative else size, axis)


def is_south_or_west(label: str) -> bool:
    """Tell whether a label such as 'Long (deg W)' or 'lat_south' says that its unsigned values are south or west."""
    words = re.findall(r"[a-z]+", label.lower())
    names_a_side = any(word in ("s", "w", "south", "west", "sur", "sul", "oeste") for word in words[1:])
    # Such as 'negative west', 'N/S' or 'd m s', which describe a notation.
    is_notation = any(word in ("negative", "n", "e", "north", "east", "m") for word in words[1:])
    return names_a_side and not is_notation
