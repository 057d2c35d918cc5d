"""Say what Ladera makes of some files, with no plan."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack, get_args

from ladera.api.parameters import documented
from ladera.config.reading import FileKind
from ladera.errors import InputError, collect_warnings
from ladera.results.summary import json_ready
from ladera.study.inspection import Inspection, inspect_files
from ladera.study.settings import PathLike, ReadingOptions, Settings, load_config


@documented
def inspect(
    files: PathLike | Sequence[PathLike],
    *,
    kind: FileKind | None = None,
    plot: PathLike | None = None,
    config: PathLike | None = None,
    settings: Settings | None = None,
    **options: Unpack[ReadingOptions],
) -> dict[str, Any]:
    """Read each file, and list its kind, system, units and extent, what was used or left out, and any repairs.

    Parameters
    ----------
    files : path or list of paths
        Terrain, shapes, weather, a load, bills, a horizon or equipment.
    kind : str, optional
        What to read every file as: terrain, shapes, boundary, exclusions, obstacles, tables, weather, load, bills,
        horizon, module or inverter. The default is to find that from each file.
    plot : path, optional
        A picture to write, of the terrain with the shapes on it, and of each year of weather or load.
    {settings}

    Other Parameters
    ----------------
    {reading options}

    Returns
    -------
    dict
        What `ladera inspect --json` prints: `inputs`, as in summary.json, and `warnings`. A file that a plan would
        refuse has the reason under `error`, beside all that was read before it.

    Examples
    --------
    >>> (read,) = ladera.inspect("sample_dem/dem.tif")["inputs"]
    >>> read["error"] is None
    True
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("There is no file to inspect. Give a path, or a list of paths.")
    if kind not in (None, *get_args(FileKind)):
        raise InputError(f"--kind is {str(kind)[:40]!r}. Give one of: {', '.join(get_args(FileKind))}.")
    with collect_warnings() as warnings:
        inspection = inspect_files([os.fspath(path) for path in paths], kind, load_config(config, settings, options))
        if plot is not None:
            _write_plot(Path(plot).expanduser(), inspection, paths)
    inputs = [file.account.summary() | {"error": file.error and str(file.error)} for file in inspection.files]
    warnings += [line for file in inspection.files for line in file.warnings]
    return json_ready({"inputs": inputs, "warnings": list(dict.fromkeys(warnings))})


def _write_plot(path: Path, inspection: Inspection, inputs: Sequence[PathLike]) -> None:
    from ladera.report.plots.inputs import inputs_figure
    from ladera.report.plots.saving import save_figure

    if any(Path(each).expanduser().absolute() == path.absolute() for each in inputs):
        raise InputError(f"{path.name} is an input. Give --plot another file.")
    shapes = [(file.account.file, file.shapes) for file in inspection.files if file.shapes is not None]
    series = [(file.account.file, file.series) for file in inspection.files if file.series is not None]
    terrain = next((file.account.file for file in inspection.files if file.dem), "")
    save_figure(inputs_figure(inspection.frame, inspection.ground, terrain, shapes, series), path)
