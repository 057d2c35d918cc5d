"""A config file to start from."""

import os
from pathlib import Path

from ladera.errors import InputError
from ladera.io.write.config_template import config_template


def init(path: str | os.PathLike[str] = "ladera.toml") -> Path:
    """Write a config file with every setting explained and commented out.

    Parameters
    ----------
    path : path
        An existing file is never replaced.

    Returns
    -------
    Path
        The file.

    Examples
    --------
    >>> ladera.init("site.toml").name
    'site.toml'
    """
    try:
        with Path(path).open("x", encoding="utf-8") as file:
            file.write(config_template())
    except FileExistsError:
        raise InputError(f"{path} already exists. Move it away, or name another file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error
    return Path(path)
