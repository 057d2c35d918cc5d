"""The names under which weather tables give each quantity, and the notes, such as units, that follow a name."""

import re
from collections.abc import Iterable, Mapping

from ladera.io.files import WrongKindError
from ladera.io.read.named_columns import NamedColumn
from ladera.io.read.text import plain_name
from ladera.io.read.units import is_weather_unit

# Earlier names win. They are compared with no accents, unit, case, spaces or signs. "bhi" is beam on the horizontal.
NAMES = {
    "ghi": "ghi gh ggh globhor global globalhorizontal globalhorizontalirradiance globalhorizontalirradiation "
    "globalhorizontalradiation globalirradiance globalradiation allskysfcswdwn shortwaveradiation solarradiation ssrd "
    "surfacesolarradiationdownwards globalstrahlung irradianciaglobal irradianciaglobalhorizontal radiacionglobal "
    "radiacionglobalhorizontal radiacionsolar radiacaoglobal radiacao rayonnementglobal radiazioneglobale "
    "globalestraling slrw slrkw slrfd slrfdw slrmj slrkj slrtf solarrad solarwm2 solarwm2avg swin swdown "
    "pyr pyranometer rs gi",
    "dni": "dni gbn dn bn bni beamnor beam beamirradiance directnormal directnormalirradiance directnormalirradiation "
    "directnormalradiation allskysfcswdni directanormal irradianciadirectanormal radiaciondirectanormal",
    "dhi": "dhi gdh df dh dif diffhor diffuse diffuseirradiance diffusehorizontal diffusehorizontalirradiance "
    "diffusehorizontalirradiation diffusehorizontalradiation diffuseradiation allskysfcswdiff difusa difusahorizontal "
    "irradianciadifusa radiaciondifusa radiacaodifusa diffusstrahlung rayonnementdiffus gdi",
    "bhi": "bhi gbh beamhor beamhorizontal directhorizontal directhorizontalirradiance directradiation fdir gbi",
    "temp_air": "tempair airtemp airtemperature t2m drybulb drybulbtemperature tdry tamb ambienttemperature "
    "temperature2m 2mtemperature temperature temperaturaambiente temperaturadelaire temperatura temperatur "
    "tempc temp ta",
    "wind_speed": "windspeed ws10m wspd windspeed10m windvel ws ff wg ff10 wdsp wsp velviento velvento "
    "velocidaddelviento velocidadviento viento wind",
    "wind_east": "u10 u10m uwind",
    "wind_north": "v10 v10m vwind",
    "albedo": "albedo alb surfacealbedo groundalbedo allskysrfalb",
    "date": "date fecha datum data",
    "time": "datetime timestamp time periodend periodstart observationtime observationperiod validtime fechahora "
    "fechayhora tiempo utc localtime unixtime epoch referencetimestamp zeitstempel zeit uhrzeit datahora horautc",
    "year": "year yr ano anio jahr",
    "month": "month mo mes monat",
    "day": "day dm dy dia tag",
    "day_of_year": "doy dayofyear",
    "hour": "hour hr hora stunde heure",
    "minute": "minute min minuto",
    "latitude": "latitude lat",
    "longitude": "longitude lon",
    "easting": "",
    "northing": "",
}
# Words that show what a column holds, if its whole name is not known.
WORDS = {
    "temp_air": re.compile(r"\bair ?t|\bt ?air|\btemp\w* .*\b(air|aire?|ar|aria|amb\w*|ins)\b|lufttemp|bulbo seco"),
    "wind_speed": re.compile(r"\bwind|\bws\b|\bwspd|\bv(i?ento|ent)\b|\bwiatr"),
    "albedo": re.compile(r"albedo"),
}
# Words that mark a column as something else: a flag, an extreme, a direction, or the temperature of another thing.
OTHER_QUANTITY = re.compile(
    r"clear|clrsky|flag|source|uncert|unit|type|max|min|std|\bsd|qc|illum|gust|raf[af]|rajada|racha|raffic|boe|spitze"
    r"|dir|richt|kierunek|chill|run\b|height"
    r"|^[uv] ?\d*\b(?! wind)|compon|dew|orvalho|rocio|wet|humid|module|panel|soil|apparent"
)
METEONORM_NAMES = {"year": "y", "month": "m", "hour": "h"}  # too short to trust unless its "dm" is there too
IN_PLANE = ("gi", "gbi", "gdi")  # PVGIS's names for a plane of any slope
WIND_AT_HEIGHT = re.compile(r"(?:ws|wind|windspeed)(?:at)?(\d+)m")
STATISTIC = re.compile(r"[ _](avg|average|mean|instant|s_wvt|tot)$|^(avg|average|mean)[ _]")


def find_columns(headers: Iterable[object], named: Mapping[str, NamedColumn] | None = None) -> dict[str, str]:
    """Find the header of each quantity that a table has. Columns that are `named` outright come first."""
    named = named or {}
    taken = {header for column in named.values() for header in column.headers}
    free = [header for header in map(str, headers) if header not in taken]
    spellings: dict[str, str] = {}
    for header in free:
        spellings.setdefault(letters_of(header), header)
        spellings.setdefault(bare_name(header), header)
    found = {}
    for quantity, names in NAMES.items():
        known = [name for name in names.split() if name in spellings]
        if quantity == "wind_speed":
            known += filter(WIND_AT_HEIGHT.fullmatch, spellings)
        if "dm" in spellings and METEONORM_NAMES.get(quantity) in spellings:
            known.append(METEONORM_NAMES[quantity])
        if known:
            found[quantity] = spellings[known[0]]
    parts_of_wind = [quantity for quantity in ("wind_east", "wind_north") if quantity in found]
    if len(parts_of_wind) == 1:  # alone, U10 or v_wind is the speed itself
        found.setdefault("wind_speed", found.pop(parts_of_wind[0]))
    free = [header for header in free if header not in found.values()]
    for quantity, words in WORDS.items():
        described = columns_with(words, free)
        if described and quantity not in found:
            found[quantity] = described[0]
    for quantity, column in named.items():
        if column.headers:
            found[quantity] = column.headers[0]
        elif not column.unit:
            found.pop(quantity, None)
    return found


def columns_with(words: re.Pattern[str], headers: Iterable[str]) -> list[str]:
    """List the headers that have one of some words, and none that makes them another quantity."""
    texts = {header: re.sub(r"[_.] ?", " ", plain_name(header[:200])) for header in headers}
    return [header for header, text in texts.items() if words.search(text) and not OTHER_QUANTITY.search(text)]


def has_irradiance(columns: dict[str, str]) -> bool:
    return "ghi" in columns or ("dhi" in columns and ("dni" in columns or "bhi" in columns))


def no_irradiance(name: str) -> WrongKindError:
    return WrongKindError(
        f"{name} is not a weather file that Ladera knows: it has no column of GHI with numbers in it. Give a TMY3, EPW "
        "or SAM file, or name its columns, as --set 'energy.columns=time=Zeit,ghi=G (W/m2)'. "
        "For monthly totals, use --ghi."
    )


def split_header(header: str) -> tuple[str, list[str]]:
    """Return a column's name, and the notes after it: 'Global (GHI) W/m2' gives 'global', and 'ghi' and 'w/m2'."""
    text = re.sub(r"^(g[bdr]?)\(([hni])\)", r"\1\2", plain_name(header[:200]))  # PVGIS's G(h) is all name
    name, bracketed = re.split(r"(?=[(\[])|$", text, maxsplit=1)
    parts = [bracketed] if is_weather_unit(bracketed) else re.split(r"[()\[\]]", bracketed)
    notes = [note for part in parts if (note := part.strip("()[] "))]
    name = STATISTIC.sub("", name.strip())
    for gap in re.finditer(r"[ _,]+", name):
        ending = name[gap.end() :]
        if is_weather_unit(ending) or re.fullmatch(r"[a-z]+/[a-z]+[-^\d]*", ending):
            return STATISTIC.sub("", name[: gap.start()]), [ending, *notes]
    return name, notes


def bare_name(header: str) -> str:
    """Return a column's name as `NAMES` spells it."""
    return letters_of(split_header(header)[0])


def unit_of(header: str) -> str:
    """Return the unit that a header declares, or nothing if it has none that Ladera knows."""
    return next(filter(is_weather_unit, split_header(header)[1]), "")


def letters_of(text: str) -> str:
    return re.sub("[^a-z0-9]", "", plain_name(text[:200]))
