"""The weather and meter tables whose columns have codes for names. To add one, add an entry here.

`columns` is written as the settings energy.columns and demand.columns are. A table need not have all of them,
and `FH|FF` takes the first of the two that it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ladera.io.read.named_columns import ColumnNames, NamedColumn


@dataclass(frozen=True)
class TableLayout:
    name: str = "table"
    signature: str = ""  # a table that has all these columns is of this layout
    columns: str = ""
    utc_offset_h: float | None = None
    stamp: str | None = None  # what a time marks in its step: start, middle or end
    grid_epsg: int | None = None  # the system of its easting and northing

    def columns_among(self, headers: Sequence[str]) -> dict[str, NamedColumn]:
        return ColumnNames.parse(self.columns).among(headers)


WEATHER_LAYOUTS = (
    TableLayout(
        "DWD test reference year",
        "mm dd hh b d",
        "month=MM, day=DD, hour=HH, bhi=B, dhi=D, temp_air=t, wind_speed=WG, easting=RW, northing=HW",
        utc_offset_h=1,
        stamp="end",
        grid_epsg=3034,
    ),
    TableLayout(
        "DWD, hourly",
        "fg_lberg",
        "time=MESS_DATUM, ghi=FG_LBERG (J/cm2), dhi=FD_LBERG (J/cm2), temp_air=TT_TU, wind_speed=F",
        utc_offset_h=0,
        stamp="end",
    ),
    TableLayout(
        "DWD, 10 minutes", "gs_10", "time=MESS_DATUM, ghi=GS_10 (J/cm2), dhi=DS_10 (J/cm2), temp_air=TT_10", 0, "end"
    ),
    TableLayout(
        "KNMI, hourly",
        "yyyymmdd q",
        "date=YYYYMMDD, hour=HH|H, ghi=Q (J/cm2), temp_air=T (0.1 C), wind_speed=FH|FF (0.1 m/s)",
        utc_offset_h=0,
        stamp="end",
    ),
    TableLayout(
        "Météo-France, hourly",
        "aaaammjjhh glo",
        "time=AAAAMMJJHH, ghi=GLO (J/cm2), dhi=DIF (J/cm2), temp_air=T, wind_speed=FF",
        utc_offset_h=0,
        stamp="end",
    ),
    TableLayout(
        "MeteoSwiss, hourly", "gre000h0", "ghi=gre000h0, dhi=ods000h0, temp_air=tre200h0, wind_speed=fkl010h0", 0, "end"
    ),
)

METER_LAYOUTS = (
    TableLayout("Spanish distributor's load curve", "fecha hora ae_kwh", "load=AE_kWh"),
    TableLayout("Enedis load curve", "horodate valeur", "time=Horodate, load=Valeur (W)", stamp="end"),
)


def layout_of(headers: Sequence[str], layouts: Sequence[TableLayout]) -> TableLayout:
    """Find the layout that has these headers, or else return a plain table's."""
    present = {header.lstrip("# ") for header in headers}
    matches = (layout for layout in layouts if present.issuperset(layout.signature.split()))
    return next(matches, TableLayout())
