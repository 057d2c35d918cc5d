"""What a weather table says in the lines above its data: the place, the clock, units and marks for missing values."""

import itertools
import re
from dataclasses import dataclass
from typing import NamedTuple

from ladera.errors import InputError
from ladera.io.read.angles import Axis, is_south_or_west, parse_angle
from ladera.io.read.text import plain_name, split_cells
from ladera.io.read.times import utc_offset_in, zone_offset_h
from ladera.io.read.weather.record import NO_ZONE

NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?"
SEPARATOR = r"[ \t:=,;|\"]+"
LATITUDE = r"lat(?:itude?)?"
LONGITUDE = r"lon(?:g|gitude?)?"
PLACE_PAIR = re.compile(rf"\b{LATITUDE}[ ,/]+{LONGITUDE} ?[:=] ?({NUMBER}[° ]*[ns]?)[,;/ ]+({NUMBER}[° ]*[ew]?)\b")
MISSING_MARK = re.compile(r"(?:no ?data|no ?value|missing|fill ?value)[^\d\n]{0,120}?(-\d+(?:\.\d+)?|9{3,}(?:\.9+)?)")
AVERAGING = {"end": "end", "beginning": "start", "start": "start", "middle": "middle", "center": "middle"}
LONGEST_LINE = 1000


class Clock(NamedTuple):
    """The fields of a WeatherRecord that tie its times to UTC."""

    utc_offset_h: float | None = None
    stamp: str | None = None
    delay_h: float = 0.0
    zone_doubt: str = NO_ZONE


@dataclass(frozen=True)
class Header:
    name: str  # of the file
    lines: tuple[str, ...] = ()  # in lower case, without a leading #
    paired: tuple[tuple[str, str], ...] = ()  # from a row of names above a row of values, as in SAM's format
    station: tuple[float, ...] = ()  # time zone, latitude and longitude, from the first row of TMY3's format

    @classmethod
    def of(cls, name: str, above: list[str]) -> "Header":
        filled = [line.strip().replace("−", "-") for line in above if line.strip(',;\t #"')]
        rows = [_cells(line) for line in filled]
        paired = [
            pair
            for names, values in itertools.pairwise(rows)
            if _is_row_of_names(names)
            for pair in zip(names, values, strict=False)
        ]
        station_rows = (row for row in rows if len(row) >= 7 and all(map(_is_number, row[3:7])))
        station = next(station_rows, [])[3:6]
        lines = [line[:LONGEST_LINE].lower().lstrip('#" \t') for line in filled if not _is_row_of_names(_cells(line))]
        return cls(name, tuple(lines), tuple(paired), tuple(map(_number, station)))

    def fact(self, key: str) -> str | None:
        """Return the value of a key, given as a pattern: in the row below it, or after it on its line."""
        if below := next((value for name, value in self.paired if re.fullmatch(key, name)), None):
            return below
        pattern = re.compile(rf"(?:^|\W)(?:{key})(?: ?\([^)]*\))?{SEPARATOR}([^;\t\"]+)")
        match = self._first_match(pattern)
        return match[1].strip(", ") if match else None

    def number(self, key: str) -> float | None:
        match = re.match(NUMBER, self.fact(key) or "")
        return _number(match[0]) if match else None

    def _first_match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return next(filter(None, map(pattern.search, self.lines)), None)

    def legend(self, column: str) -> str:
        """Return the text that describes a column, as in '#GHI - Global horizontal irradiation [Wh/m2]'."""
        pattern = re.compile(rf"(?:\d+\. )?{re.escape(column)}(?:[.:] | +- |\s{{2,}}|\t)(.+)")
        return next((match[1] for line in self.lines if (match := pattern.match(line))), "")

    def missing_marks(self, column: str, all_columns: list[str]) -> list[float]:
        """Return the values that mean 'no data' in a column: those in its own legend, and those stated for the whole
        file.
        """
        legends = [legend for other in all_columns if other != column and (legend := self.legend(other))]
        lines = (line for line in self.lines if not line.endswith(tuple(legends)) or line.startswith(column))
        return [float(match[1]) for line in lines if (match := MISSING_MARK.search(line))]

    def place(self, has_station_row: bool) -> tuple[float, float] | None:
        """Return the latitude and longitude, in degrees north and east."""
        if has_station_row and self.station:
            return self.station[1], self.station[2]
        for pair in filter(None, map(PLACE_PAIR.search, self.lines)):
            if (north := parse_angle(pair[1])) and (east := parse_angle(pair[2])):
                return north.value, east.value
        latitude = self._coordinate(LATITUDE, "north")
        longitude = self._coordinate(LONGITUDE, "east")
        return None if latitude is None or longitude is None else (latitude, longitude)

    def clock(self, columns: dict[str, str], has_station_row: bool, longitude: float | None) -> Clock:
        """Return the time zone and the meaning of a time stamp, by the rules of each format."""
        time_column = columns.get("time") or columns.get("date") or columns.get("hour") or ""
        if (delay_h := self.number("irradiance time offset")) is not None:  # a PVGIS typical year
            return Clock(0.0, "middle", delay_h)
        if self.fact("radiation database"):  # a PVGIS series, whose values are instants
            return Clock(0.0, "middle")
        stamp = self._stated_stamp(time_column)
        if (in_column := utc_offset_in(time_column)) is not None:
            return Clock(in_column, stamp)
        if has_station_row and self.station:
            return Clock(self.station[0], stamp or "end")
        if (offset_s := self.number("utc_offset_seconds")) is not None:  # Open-Meteo
            return Clock(offset_s / 3600, stamp)
        if self.number("hour shift") or self.number("time shift"):
            return Clock(zone_doubt="shifts its times by PVsyst's Hour Shift or Time Shift")
        clock = self._stated_zone(time_column, longitude)
        if "hour" in columns and {"time zone", "tz"} & dict(self.paired).keys():  # SAM's own rule
            stamp = "middle" if "minute" in columns else "start"
        return clock._replace(stamp=stamp)

    def _coordinate(self, key: str, axis: Axis) -> float | None:
        labelled = re.compile(rf"(?<![a-z])({key}(?: ?[(\[][^)\]]*[)\]])?){SEPARATOR}(.{{1,40}})")
        candidates = [match.groups() for line in self.lines if (match := labelled.search(line))]
        candidates += [(name, value) for name, value in self.paired if re.fullmatch(rf"{key}( ?\(.*\))?", name)]
        for label, text in candidates:
            text = re.sub(r"\(([nsew])\)", r"\1", text)
            # The value is the longest angle at the start of the text that does not end within a word.
            ends = (end for end in range(len(text), 0, -1) if not f"{text} "[end].isalnum())
            angle = next(filter(None, (parse_angle(text[:end]) for end in ends)), None)
            if angle is None:
                continue
            if angle.axis not in (None, axis):
                raise InputError(
                    f"{self.name} gives its {label} as {text[:20]!r}, in the wrong hemisphere. Correct it."
                )
            if angle.axis is None and is_south_or_west(label):
                return -angle.value if "positive" in label else -abs(angle.value)
            return angle.value
        return None

    def _stated_stamp(self, time_column: str) -> str | None:
        if "period" in time_column:  # period_end, period_start, or an interval, which is read at its start
            return "end" if "end" in time_column else "start"
        pattern = re.compile(rf"\b({'|'.join(AVERAGING)}) of (?:the )?(?:averaging |time )?(?:period|interval)")
        match = self._first_match(pattern)
        return AVERAGING[match[1]] if match else None

    def _stated_zone(self, time_column: str, longitude: float | None) -> Clock:
        reference = self.fact("time reference") or self.fact("time standard") or self.legend(time_column)
        if "solar time" in reference and "true" in reference:
            raise InputError(f"{self.name} is in true solar time. Download it again in universal time (UT).")
        if (offset_h := utc_offset_in(reference)) is not None:
            return Clock(offset_h)
        for line in self.lines:  # NASA POWER, whose local solar time is that of the nearest 15° meridian
            if dates := re.match(r"dates .* in (lst|utc)\b", line):
                if dates[1] == "utc":
                    return Clock(0.0)
                return Clock(None if longitude is None else round(longitude / 15))
        zone = self.fact("time ?zone|tz|utc offset|zona horaria")
        if zone is None:
            return Clock()
        offset_h = zone_offset_h(zone)
        if offset_h is None:
            offset_h = zone_offset_h(re.split(r"[ ,(]", zone)[0])
        return Clock(offset_h, zone_doubt=f"names a time zone, {zone[:30]!r}, that Ladera does not know")


def _cells(line: str) -> list[str]:
    unquoted = re.sub(r'"[^"]*"', "", line)
    marks = [mark for mark in "\t;|" if mark in unquoted]
    # Commas may be decimal marks, so they separate cells only if they far outnumber any other delimiter.
    has_other_mark = marks and unquoted.count(",") <= 2 * unquoted.count(marks[0])
    delimiter = marks[0] if has_other_mark else ","
    return [plain_name(cell).lstrip("# ") for cell in split_cells(line, delimiter)]


def _is_row_of_names(cells: list[str]) -> bool:
    names = [cell for cell in cells if cell]
    is_key_and_value = len(names) == 2 and not re.match(f"{LONGITUDE}|time zone|tz", names[1])
    has_known_name = any(re.fullmatch(rf"{LATITUDE}( ?\(.*\))?|time zone|tz", name) for name in names)
    return has_known_name and not is_key_and_value and not any(map(_is_number, names))


def _is_number(text: str) -> bool:
    return re.fullmatch(NUMBER, text) is not None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
