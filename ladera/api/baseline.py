"""The energy baseline of a building, from its bills."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ladera.errors import InputError, NoResultError, collect_warnings, warn
from ladera.feasibility.baseline import ACCEPTED_R2, FEWEST_MONTHS, Line, fit_line, target_line
from ladera.io.read.demand.bills import read_bills
from ladera.io.read.demand.drivers import driver_of
from ladera.results.summary import json_ready
from ladera.study.settings import PathLike

BASE_RANGE_C = (-10, 40)


def baseline(
    bills: PathLike,
    *,
    driver: str | Sequence[str] = (),
    cooling_base: float | None = None,
    heating_base: float | None = None,
    plot: PathLike | None = None,
) -> dict[str, Any]:
    """Fit a building's monthly kWh to a driver, and a target line to the months that did better.

    Parameters
    ----------
    bills : path
        A table with one row a month.
    driver : str or list of str
        The columns whose product drives the use. The default is the degree-days, times the occupancy if it is there.
    cooling_base, heating_base : float, optional
        In °C, to make degree-days from a column of mean temperature.
    plot : path, optional
        A picture file to write.

    Returns
    -------
    dict
        What `ladera baseline --json` prints.

    Examples
    --------
    >>> found = ladera.baseline("examples/bills.csv")
    >>> found["driver"], found["accepted"]
    ('cdd × occupancy', True)
    """
    for flag, base in (("cooling", cooling_base), ("heating", heating_base)):
        if base is not None and not BASE_RANGE_C[0] <= base <= BASE_RANGE_C[1]:
            raise InputError(f"--{flag}-base is {base:g}, but must be from {BASE_RANGE_C[0]} to {BASE_RANGE_C[1]} °C.")
    with collect_warnings() as warnings:
        read = read_bills(bills)
        name, values = driver_of(read, [driver] if isinstance(driver, str) else driver, cooling_base, heating_base)
        line = fit_line(values, read.kwh)
        if line is None:
            raise NoResultError(
                f"No line fits {Path(bills).name}. It needs {FEWEST_MONTHS} months or more, and a driver that varies."
            )
        target = target_line(values, read.kwh, line)
        _warn_of_fit(line, target)
    months = pd.DataFrame({"month": read.labels, "driver": values, "kwh": read.kwh, "baseline_kwh": line.at(values)})
    months["target_kwh"] = target.at(values) if target else None
    saving = float((months["baseline_kwh"] - months["target_kwh"]).sum()) if target else None
    if plot is not None:
        _write_plot(Path(plot).expanduser(), months, line, target, name)
    return json_ready(
        {
            "driver": name,
            "baseline": dataclasses.asdict(line),
            "accepted": line.r2 >= ACCEPTED_R2,
            "target": target and dataclasses.asdict(target),
            "annual_kwh": read.kwh.sum() / read.years,
            "annual_saving_kwh": None if saving is None else saving / read.years,
            "months": months.to_dict("records"),
            "warnings": warnings,
        }
    )


def _warn_of_fit(line: Line, target: Line | None) -> None:
    if line.months < 12:
        warn(f"With {line.months} months, the baseline misses part of the year. Give twelve or more.")
    if line.r2 < ACCEPTED_R2:
        warn(f"R² is {line.r2:.3f}, under the {ACCEPTED_R2} at which a baseline is accepted. Try another --driver.")
    if target is None:
        warn(f"There is no target line: it needs {FEWEST_MONTHS} months under the baseline, at different drivers.")


def _write_plot(path: Path, months: pd.DataFrame, line: Line, target: Line | None, driver: str) -> None:
    from ladera.report.plots.appraisal import baseline_figure
    from ladera.report.plots.saving import save_figure

    save_figure(baseline_figure(months, line, target, driver), path)
