"""Finding, decoding and writing single files. It imports nothing slow, since every command reads a config."""

import codecs
import os
import re
from pathlib import Path
from typing import TypeAlias

from ladera.errors import InputError
from ladera.io.limits import MAX_TEXT_BYTES

FilePath: TypeAlias = str | os.PathLike[str]

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Byte by byte, since a file that was edited in two programs may hold both this and UTF-8.
WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class WrongKindError(InputError):
    """A file holds another kind of data than is wanted. In a folder or an archive, such a file is skipped."""


def existing_file(path: FilePath, max_bytes: int | None = None) -> Path:
    """Check that a path is a readable file on disk. It is made absolute, so that no library takes it for a URL."""
    if re.match(r"[a-z][\w+]+://|[/\\]vsi", str(path), re.IGNORECASE):
        raise InputError(f"{path} is not a file on disk, and Ladera does not fetch its inputs. Download it first.")
    try:
        file = Path(path).expanduser().absolute()
        if file.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not file.is_file():
            raise InputError(f"{path} does not exist. Check the name and the folder.")
        file.open("rb").close()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{str(path)[:200]} cannot be read: {getattr(error, 'strerror', error)}.") from error
    size = file.stat().st_size
    if size == 0:
        raise InputError(f"{file.name} is empty. Save or download it again.")
    if max_bytes and size > max_bytes:
        raise InputError(f"{file.name} is over the limit of {max_bytes / 2**20:,.0f} MB for such a file. Trim it.")
    return file


def read_text(path: FilePath, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """Read a file's text, with plain newlines."""
    file = existing_file(path, max_bytes)
    return decode(file.read_bytes(), file.name)


def decode(data: bytes, name: str) -> str:
    """Decode text as UTF-8, UTF-16 or UTF-32, or failing those as Windows-1252."""
    if data.startswith(SPREADSHEETS):
        raise WrongKindError(f"{name} is a spreadsheet or an archive, not text. Save it as CSV.")
    encoding = next((encoding for mark, encoding in MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name} is damaged or cut short. Save it again, as UTF-8.") from None
        text = data.decode("utf-8", "surrogateescape").translate(WINDOWS_1252)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # old DOS programs and data loggers pad the end
    if "\0" in text:
        raise WrongKindError(f"{name} is not a text file. Check that it is the right file.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: Path, data: bytes) -> None:
    """Write a file, and its folder. If that fails, an earlier file of the name stays as it was."""
    partial = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error
