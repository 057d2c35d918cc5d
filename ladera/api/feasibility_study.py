"""The feasibility of a plant that is given only by its size and its yield."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ladera.api.parameters import documented
from ladera.config import Config
from ladera.electrical.design import design_electrical
from ladera.errors import InputError, collect_warnings, warn
from ladera.feasibility.appraisal import Appraisal, AppraisedPlant, appraise
from ladera.feasibility.finance import Quantities
from ladera.feasibility.wind import WindFaces
from ladera.io.read.demand.load import read_load
from ladera.io.write.csv_file import write_csv
from ladera.io.write.folder import LISTING, Writer, json_writer, write_folder
from ladera.results.summary import json_ready, settings_of
from ladera.structures.kinds import STRUCTURES
from ladera.structures.piling import piles_along
from ladera.study.settings import PathLike, Settings, load_config
from ladera.version import FORMAT_VERSION, __version__

KWP_RANGE = (0.01, 1e8)
USUAL_KWH_PER_KWP = (300, 3000)  # from a polar wall to a bifacial tracker in the Atacama
SECTIONS = ("module", "inverter", "electrical", "finance", "emissions", "wind", "demand", "storage")


@documented
def feasibility_study(
    kwp: float,
    annual_mwh: float,
    *,
    config: PathLike | None = None,
    settings: Settings | None = None,
    output: PathLike | None = None,
) -> dict[str, Any]:
    """Work out strings, demand, money, CO2, wind and battery, each where its settings are given, with no layout.

    Parameters
    ----------
    kwp : float
        The plant's DC capacity.
    annual_mwh : float
        Its first year's yield.
    {settings}
    output : path, optional
        A folder for feasibility.json, the tables as CSV, and sensitivity.png.

    Returns
    -------
    dict
        What `ladera feasibility --json` prints.

    Examples
    --------
    >>> prices = {"finance.cost_per_kwp": 700, "finance.export_tariff": 0.06}
    >>> ladera.feasibility_study(kwp=1000, annual_mwh=1500, settings=prices)["finance"]["capital"]
    700000.0
    """
    with collect_warnings() as warnings:
        _check_size(kwp, annual_mwh)
        resolved = load_config(config, settings)
        plant = AppraisedPlant(
            Quantities(kwp), 1000 * annual_mwh, _one_frame(resolved), design_electrical(kwp, None, None, resolved)
        )
        found = appraise(plant, read_load(resolved.demand, resolved.input.repairs), resolved)
        if not (parts := found.summary()):
            reasons = (
                " ".join(warnings)
                or "Give prices, such as --set finance.capital=100000 --set finance.export_tariff=0.1."
            )
            raise InputError(f"There is nothing to work out. {reasons} `ladera init` lists every setting.")
        summary = {
            "format_version": FORMAT_VERSION,
            "ladera_version": __version__,
            "warnings": warnings,
            "dc_kwp": kwp,
            "annual_mwh": annual_mwh,
            **parts,
            "config": {name: settings_of(resolved)[name] for name in SECTIONS},
        }
        if output is not None:
            _write(Path(output).expanduser(), found, json_ready(summary))
    return json_ready(summary)


def _check_size(kwp: float, annual_mwh: float) -> None:
    if not KWP_RANGE[0] <= kwp <= KWP_RANGE[1]:
        raise InputError(f"--kwp is {kwp:g}, but must be from {KWP_RANGE[0]:g} to {KWP_RANGE[1]:,.0f}.")
    specific = 1000 * annual_mwh / kwp
    if not 1 <= specific <= 8760:
        raise InputError(
            f"--annual-mwh is {annual_mwh:g}, which {kwp:g} kWp cannot yield. Give a year's energy, in MWh."
        )
    if not USUAL_KWH_PER_KWP[0] <= specific <= USUAL_KWH_PER_KWP[1]:
        warn(f"A yield of {specific:,.0f} kWh/kWp is far from the usual. Check --kwp and --annual-mwh.")


def _one_frame(config: Config) -> WindFaces:
    """The configured table. Where the site would set its tilt it is taken as level, which gives the most uplift."""
    kind = STRUCTURES[config.layout.structure]
    tilt = 0.0 if isinstance(config.layout.tilt, str) or kind.usual_tilt(0) is None else config.layout.tilt
    structure = kind.from_config(config, tilt)
    piles = piles_along(structure.length, config.piles.spacing_m) * len(structure.pile_lines)
    return WindFaces(np.array([structure.length * structure.width]), np.array([tilt]), np.array([piles]))


def _write(folder: Path, found: Appraisal, summary: dict[str, Any]) -> None:
    if (folder / LISTING).exists() and not (folder / "feasibility.json").exists():
        raise InputError(f"{folder} holds another command's results, which would be replaced. Choose another with -o.")
    files: dict[str, Writer] = {f"{stem}.csv": partial(write_csv, table) for stem, table in found.tables().items()}
    files["feasibility.json"] = json_writer(summary)
    if found.money:
        from ladera.report.plots.appraisal import sensitivity_figure

        files["sensitivity.png"] = partial(sensitivity_figure(found.money).savefig, dpi=130)
    write_folder(folder, files)
