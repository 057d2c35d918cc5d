"""Saving a figure under a name that the user gave."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from ladera.errors import InputError
from ladera.io.files import write_whole

PICTURES = ("png", "svg", "pdf", "jpg")


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure in the format that its file's name asks for."""
    kind = path.suffix.lower()[1:]
    if kind not in PICTURES:
        raise InputError(f"{path} is not the name of a picture. End it in .png, .svg or .pdf.")
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=130)
    write_whole(path, picture.getvalue())
