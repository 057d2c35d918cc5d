"""The documentation of the parameters that several public functions share."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ladera.config import FIELDS
from ladera.config.schema import allowed_values
from ladera.study.settings import OPTION_KEYS, ReadingOptions

Function = TypeVar("Function", bound=Callable[..., Any])

SHARED = {
    "dem": """dem : path, list of paths, rasterio dataset or None
    The terrain: a raster, a folder or list of tiles, survey points, contours or a TIN. None for a roof that the
    `roof.*` settings describe.""",
    "parcel": """parcel : path or GeoDataFrame
    The boundary.""",
    "weather": """weather : path, DataFrame or "pvgis", optional
    A weather file, a DataFrame with pvlib's column names, or a download. With neither this nor `ghi`, the sky is clear.
ghi : float or twelve floats, optional
    Global horizontal irradiation in kWh/m², for the year or for each month, in place of `weather`.""",
    "constraints": """exclude : source, (source, metres), or a list of those, optional
    Ground to keep off, as paths or GeoDataFrames, each with an optional buffer. A path may choose
    layers and features, as "FILE#LAYER?TEST".
easement : source, (source, metres), or a list of those, optional
    Like `exclude`, but roads and trenches may cross it: a pipeline, a power line or a right of way.
obstacles : source, (source, metres), or a list of those, optional
    Things that cast shade, each with a height unless its features have their own.""",
    "settings": """config : path, optional
    A TOML file of settings, such as `init` writes.
settings : dict, optional
    Values by key, such as {"table.modules_along": 12}. They override `config`.""",
    "workers": """rank : str
    The column to rank by, such as "dc_kwp", "kwp_per_ha", "annual_mwh", "npv" or "lcoe".
workers : int, optional
    The number of local processes. The default is one for each processor.
scheduler : str, optional
    The address of a Dask scheduler, to use in place of local processes.""",
    "progress": """progress : callable, optional
    Called on the caller's thread with the name of the current stage and the fraction of the run that is done.
cancel : threading.Event, optional
    Set it from any thread to stop the run, which then raises `CancelledError`.""",
}


def options_text(names: Iterable[str] = OPTION_KEYS) -> str:
    """The keywords behind `**options`, each in the words of its setting."""
    entries = []
    for name in names:
        key = OPTION_KEYS[name]
        about = textwrap.fill(f"{FIELDS[key].metadata['doc']} Sets `{key}`.", 116)
        entries.append(f"{name} : {allowed_values(FIELDS[key])}\n{textwrap.indent(about, '    ')}")
    return "\n".join(entries)


def documented(function: Function) -> Function:
    """Replace each line of the docstring that is `{options}`, or a name in `SHARED` in braces, with that text."""
    options = {"options": options_text(), "reading options": options_text(ReadingOptions.__annotations__)}
    texts = {f"{{{name}}}": text for name, text in (SHARED | options).items()}
    lines = inspect.cleandoc(function.__doc__ or "").splitlines()
    function.__doc__ = "\n".join(texts.get(line, line) for line in lines)
    return function
