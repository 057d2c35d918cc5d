"""The account of an input file, in words."""

from collections import defaultdict
from contextlib import suppress
from itertools import chain, repeat
from typing import Any

NAMED_IN_SHORT = 6
# How to say the keys of an extent. A phrase is left out if the extent lacks one of its keys.
PHRASES = (
    "latitude {south:.5f} to {north:.5f}, longitude {west:.5f} to {east:.5f}",
    "cells of {cell_m:g} m",
    "a point every {spacing_m:g} m",
    "heights from {lowest_m:,g} to {highest_m:,g} m",
    "checked {checked}",
    "{parcel_share:.1%} of the parcel",
    "{tables:,} tables",
    "{bills:,} bills",
    "{start} to {end}",
    "every {step_min} min",
    "UTC{utc_offset_h:+g}",
    "times at the {time_stamp} of each step",
    "at {latitude:.3f}, {longitude:.3f}",
    "GHI of {ghi_kwh_m2:,} kWh/m² a year",
    "wind at {wind_height_m:g} m",
    "albedo {albedo:.2f}",
    "{annual_kwh:,} kWh a year",
    "peak {peak_kw:,g} kW",
    "{points:,} points, up to {highest_deg:g}°",
)


def account_rows(account: dict[str, Any]) -> list[tuple[str, str]]:
    """List all that an entry of `inputs` says, as labels and lines. A label is given once for its lines."""
    lines = {
        "system": [account["crs"]] if account["crs"] else [],
        "units": [", ".join(f"{name} in {unit}" for name, unit in account["units"].items())],
        "extent": _phrases(account["extent"]),
        "used": [f"{note['name']}  →  {note['as']}" for note in account["used"]],
        "left out": [f"{', '.join(names)}: {why}" for why, names in _by_reason(account).items()],
        "repairs": [f"{note['name']}: {note['what']}" for note in account["repairs"]],
    }
    rows: list[tuple[str, str]] = []
    for label, texts in lines.items():
        labels = chain([label], repeat(""))
        rows += zip(labels, filter(None, texts), strict=False)
    return rows


def account_in_short(account: dict[str, Any]) -> str:
    """Say in a few sentences what was read from a file, what was left out, and which repairs were made."""
    extent = {key: value for key, value in account["extent"].items() if key != "south"}
    facts = filter(None, [account["kind"].capitalize(), account["format"], account["crs"], *_phrases(extent)])
    lists = {
        "Used": [note["name"] for note in account["used"]],
        "Left out": [note["name"] for note in account["left_out"]],
        "Repairs": list(dict.fromkeys(note["name"] for note in account["repairs"])),
    }
    sentences = [", ".join(facts), *(f"{label}: {_first_few(names)}" for label, names in lists.items() if names)]
    return ". ".join(sentences) + "."


def _phrases(extent: dict[str, Any]) -> list[str]:
    found = []
    for phrase in PHRASES:
        with suppress(KeyError):
            found.append(phrase.format(**extent))
    return found


def _by_reason(account: dict[str, Any]) -> dict[str, list[str]]:
    names = defaultdict(list)
    for note in account["left_out"]:
        names[note["why"]].append(note["name"])
    return names


def _first_few(names: list[str]) -> str:
    more = len(names) - NAMED_IN_SHORT
    return "; ".join(names[:NAMED_IN_SHORT]) + (f"; and {more:,} more" if more > 0 else "")
