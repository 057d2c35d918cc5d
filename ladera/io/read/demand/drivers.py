"""What drives the use of electricity, from the other columns of the bills."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.read.demand.bills import Bills
from ladera.io.read.demand.columns import amounts, words_of
from ladera.io.read.text import plain_name
from ladera.io.read.units import in_celsius
from ladera.io.read.weather.columns import unit_of

DEGREE_DAYS = re.compile(r"\b[ch]?dd\d*\b|degree ?days?|grados? ?dias?|dias? ?grados?")
OCCUPANCY = re.compile(r"occupancy|occupied|ocupacion")
TEMPERATURE = re.compile(r"\btemp")
COLDEST_MONTH = -90.0  # in either scale


def driver_of(
    bills: Bills, columns: Sequence[str], cooling_base_c: float | None, heating_base_c: float | None
) -> tuple[str, FloatArray]:
    """Return the driver's name and its values: the product of the named columns, or else degree-days × occupancy."""
    table = bills.others
    name = Path(bills.path).name
    factors = {}
    if cooling_base_c is not None or heating_base_c is not None:
        factors["degree-days"] = _degree_days(bills, cooling_base_c, heating_base_c)
    headers = [_named(bills, column) for column in columns]
    if not headers:
        headers = [*([] if factors else _matching(bills, DEGREE_DAYS)), *_matching(bills, OCCUPANCY)]
    if not headers and not factors:
        raise InputError(
            f"{name} has no column of degree-days. Add one, name another with --driver, "
            "or give a column of mean temperature and --cooling-base or --heating-base."
        )
    factors |= {header: amounts(table[header], bills.path, least=COLDEST_MONTH) for header in headers}
    return " × ".join(factors), np.prod(list(factors.values()), axis=0)


def _degree_days(bills: Bills, cooling_base_c: float | None, heating_base_c: float | None) -> FloatArray:
    """Estimate degree-days from each month's mean temperature. That gives too few in a month near the base."""
    headers = _matching(bills, TEMPERATURE)
    if not headers:
        raise InputError(f"{Path(bills.path).name} has no column of mean temperature for a base to apply to. Add one.")
    mean_c = in_celsius(amounts(bills.others[headers[0]], bills.path, least=COLDEST_MONTH), unit_of(headers[0]) or "C")
    if mean_c is None:
        raise InputError(f"{Path(bills.path).name} has {headers[0][:40]!r} in no unit of temperature. Give C, F or K.")
    above = 0 if cooling_base_c is None else (mean_c - cooling_base_c).clip(min=0)
    below = 0 if heating_base_c is None else (heating_base_c - mean_c).clip(min=0)
    return np.asarray(bills.days * (above + below), float)


def _matching(bills: Bills, pattern: re.Pattern[str]) -> list[str]:
    headers = [header for header in bills.others if pattern.search(words_of(header))]
    if len(headers) > 1:
        raise InputError(
            f"{Path(bills.path).name} has both {headers[0][:40]!r} and {headers[1][:40]!r}. "
            "Choose with --driver, or keep one."
        )
    return headers


def _named(bills: Bills, column: str) -> str:
    wanted = plain_name(column)
    found = [header for header in bills.others if header == wanted]
    found = found or [header for header in bills.others if words_of(header) == words_of(wanted)]
    if not found:
        there = ", ".join(map(repr, bills.others))[:200] or "none"
        raise InputError(
            f"{Path(bills.path).name} has no column {column[:40]!r} for --driver. Its others are: {there}."
        )
    return found[0]
