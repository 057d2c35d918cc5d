"""Find the files in whatever the user names: one file, a folder, or an archive, with more of either inside.

Terrain, shapes and weather all come in this way. ZIP, KMZ, tar, gzip, bzip2 and xz are recognised by their content.
"""

import bz2
import gzip
import lzma
import os
import shutil
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used, on_trial, open_account
from ladera.io.files import FilePath, WrongKindError, existing_file
from ladera.io.limits import MAX_ARCHIVE_DEPTH, MAX_ARCHIVE_MEMBERS, MAX_FOLDER_FILES, MAX_UNPACKED_BYTES
from ladera.io.read.text import listed

Data = TypeVar("Data")

COMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
UNREADABLE_ARCHIVES = (b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07")
OFFICE_SUFFIXES = (".xlsx", ".xlsm", ".ods", ".docx", ".odt", ".pptx", ".qgz")  # ZIP files that hold no data for us
SIDE_SUFFIXES = (".prj", ".tfw", ".wld", ".hdr")  # needed beside a compressed file once it is unpacked
DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error),
    *(RuntimeError, EOFError, OSError, ValueError),
)
CHUNK_BYTES = 2**20
ZIP_INDEX_BYTES_PER_MEMBER = 1000  # about ten times the usual


@dataclass(frozen=True)
class Member:
    """One file of a delivery."""

    path: Path
    name: str  # for messages: its path within the folder or archive
    is_unpacked: bool = False  # and so deleted when the delivery is closed


@dataclass(frozen=True)
class Delivery:
    name: str
    members: list[Member]
    is_single: bool  # the user named this very file, compressed or not, so there is nothing to choose


@contextmanager
def opened(path: FilePath) -> Iterator[Delivery]:
    """List the files at a path. Archives are unpacked into a temporary folder that lasts as long as the context."""
    is_folder = bool(str(path)) and os.path.isdir(os.path.expanduser(path))  # noqa: PTH111, PTH112 (never raise)
    source = Path(path).expanduser().absolute() if is_folder else existing_file(path)
    if not is_folder and _packing(source) is None:
        yield Delivery(source.name, [Member(source, source.name)], is_single=True)
        return
    with tempfile.TemporaryDirectory(prefix="ladera-") as scratch:
        if is_folder:
            yield Delivery(source.name, _folder_members(source, Path(scratch)), is_single=False)
        else:
            members = _Unpacker(source.name, Path(scratch)).unpack(source, "", depth=1)
            yield Delivery(source.name, members, is_single=len(members) == 1 and _packing(source) == "stream")


def read_each(members: Sequence[Member], read: Callable[[Member], Data], name: str) -> list[Data]:
    """Read every member. Those that hold another kind of data are skipped with a warning, unless all do."""
    found = []
    skipped = []
    for member in members:
        try:
            with on_trial():
                found.append(read(member))
        except WrongKindError as error:
            skipped.append((member.name, error))
            note_left_out(member.name, "holds another kind of data")
    if skipped and not found:
        raise skipped[0][1]
    if skipped:
        warn(f"These files in {name} hold another kind of data, and were skipped: {listed(n for n, _ in skipped)}.")
    return found


def note_members(delivery: Delivery, chosen: Collection[Member], read_as: str) -> None:
    """Account for each file of a folder or an archive, except those that already have a note."""
    noted = {note["name"] for note in open_account().left_out}
    stems = {member.path.with_suffix("") for member in chosen}
    for member in [] if delivery.is_single else delivery.members:
        if member.name in noted:
            continue
        if member in chosen:
            note_used(member.name, read_as)
        elif member.path.with_suffix("") not in stems:  # a .prj or a .dbf goes with its own file
            note_left_out(member.name, f"another file gives the {read_as}")


def name_of(source: object) -> str:
    """Name a source in an account: a file without its folder, or else the type of the object."""
    if isinstance(source, str | os.PathLike):
        return Path(source).name or Path(source).absolute().name
    return f"the {type(source).__name__}"


def _packing(file: Path) -> str | None:
    """Tell how a file is packed: 'zip', 'tar', 'stream' (one compressed file), 'other' (unreadable) or None."""
    with file.open("rb") as stream:
        head = stream.read(262)
    if head.startswith(b"PK\x03\x04"):
        return None if file.suffix.lower() in OFFICE_SUFFIXES else "zip"
    if head.startswith(tuple(COMPRESSORS)):
        return "stream"
    if head.startswith(UNREADABLE_ARCHIVES):
        return "other"
    return "tar" if head[257:] == b"ustar" else None


def _folder_members(folder: Path, scratch: Path) -> list[Member]:
    files = _files_under(folder)
    archives = {file for file in files if _packing(file)}
    members = [Member(file, file.relative_to(folder).as_posix()) for file in files if file not in archives]
    has_loose_files = bool(members)
    loose_paths = {member.path for member in members}
    for archive in sorted(archives):
        if archive.with_suffix("") in loose_paths or archive.with_suffix("").is_dir():  # the user has unpacked it
            continue
        name = archive.relative_to(folder).as_posix()
        try:
            members += _Unpacker(name, scratch).unpack(archive, f"{name}/", depth=1)
        except InputError as error:
            if not has_loose_files:
                raise
            warn(f"An archive in {folder.name} was skipped: {error}")
    return members


def _files_under(folder: Path) -> list[Path]:
    """List the readable files at any depth, except hidden ones and those in Ladera's own output folders."""
    files = []
    count = 0
    for parent, subfolders, names in os.walk(folder):
        count += len(subfolders) + len(names)
        if count > MAX_FOLDER_FILES:
            raise InputError(f"{folder.name} is over the limit of {MAX_FOLDER_FILES:,} files. Name a folder inside it.")
        subfolders[:] = [
            name for name in subfolders if not _is_hidden(name) and not os.access(Path(parent, name, "summary.json"), 0)
        ]
        files += [Path(parent, name) for name in names if not _is_hidden(name)]
    return sorted(file for file in files if os.access(file, os.R_OK) and file.is_file() and file.stat().st_size)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


class _Unpacker:
    """Unpacks one archive and all those nested in it, which share one allowance of bytes and files."""

    def __init__(self, name: str, scratch: Path) -> None:
        self.name = name
        self.scratch = scratch
        self.bytes_left = MAX_UNPACKED_BYTES
        self.files_left = MAX_ARCHIVE_MEMBERS

    def unpack(self, archive: Path, prefix: str, depth: int) -> list[Member]:
        if depth > MAX_ARCHIVE_DEPTH:
            raise self._refusal(f"has archives nested over the limit of {MAX_ARCHIVE_DEPTH} deep")
        packing = _packing(archive)
        if packing == "other":
            raise self._refusal("is or holds a 7z or RAR archive, which Ladera cannot open")
        entries = {"zip": self._zip_entries, "tar": self._tar_entries, "stream": self._stream_entries}[str(packing)]
        try:
            members = self._extract(entries(archive), prefix)
            if packing == "stream" and members:
                _copy_side_files(archive, members[0].path)
        except DAMAGE as error:
            raise self._refusal("is damaged, or has a password") from error

        unpacked = []
        for member in members:
            if _packing(member.path):
                unpacked += self.unpack(member.path, prefix if packing == "stream" else f"{member.name}/", depth + 1)
            else:
                unpacked.append(member)
        return unpacked

    def _extract(self, entries: Iterator[tuple[str, IO[bytes]]], prefix: str) -> list[Member]:
        folders: dict[PurePosixPath, Path] = {}
        members = {}
        for name, packed in entries:
            inner = PurePosixPath(name.replace("\\", "/").replace(":", "_"))
            if not inner.name or _is_hidden(inner.name):
                continue
            if inner.parent not in folders:  # our own folder names, so that no path in the archive can lead outside
                folders[inner.parent] = Path(tempfile.mkdtemp(dir=self.scratch))
            target = folders[inner.parent] / inner.name
            with target.open("wb") as plain:
                while chunk := packed.read(CHUNK_BYTES):
                    self._spend(len(chunk), 0)
                    plain.write(chunk)
            if target.stat().st_size:
                members[target] = Member(target, prefix + inner.as_posix(), is_unpacked=True)
        return sorted(members.values(), key=lambda member: member.name)

    def _zip_entries(self, file: Path) -> Iterator[tuple[str, IO[bytes]]]:
        if _zip_index_bytes(file) > MAX_ARCHIVE_MEMBERS * ZIP_INDEX_BYTES_PER_MEMBER:
            raise self._over_the_limit()
        with zipfile.ZipFile(file) as archive:
            entries = archive.infolist()
            self._spend(0, len(entries))
            if sum(entry.file_size for entry in entries) > self.bytes_left:
                raise self._over_the_limit()
            for entry in entries:
                # zipfile inflates the other methods with no bound on memory.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise self._refusal("uses a ZIP compression method that Ladera does not read")
                if not entry.is_dir():
                    with archive.open(entry) as packed:
                        yield entry.filename, packed

    def _tar_entries(self, file: Path) -> Iterator[tuple[str, IO[bytes]]]:
        if self.files_left == MAX_ARCHIVE_MEMBERS:  # the outermost .tar.gz counts by its contents alone
            self.bytes_left = MAX_UNPACKED_BYTES
        with tarfile.open(file, "r:") as archive:
            for entry in archive:
                self._spend(0, 1)
                if entry.isfile() and (packed := archive.extractfile(entry)):
                    yield entry.name, packed

    def _stream_entries(self, file: Path) -> Iterator[tuple[str, IO[bytes]]]:
        with file.open("rb") as stream:
            head = stream.read(8)
        decompress = next(opener for signature, opener in COMPRESSORS.items() if head.startswith(signature))
        with decompress(file) as packed:
            yield file.stem if file.suffix.lower() in (".gz", ".bz2", ".xz") else file.name, packed

    def _spend(self, size_bytes: int, files: int) -> None:
        self.bytes_left -= size_bytes
        self.files_left -= files
        if self.bytes_left < 0 or self.files_left < 0:
            raise self._over_the_limit()

    def _over_the_limit(self) -> InputError:
        return self._refusal(
            f"unpacks to over the limit of {MAX_UNPACKED_BYTES // 2**20} MB or {MAX_ARCHIVE_MEMBERS:,} files"
        )

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.name} {cause}. Unpack it and name the file inside.")


def _zip_index_bytes(file: Path) -> int:
    """Return the size of a ZIP's central directory, which zipfile loads whole before anything can be counted."""
    with file.open("rb") as stream:
        stream.seek(max(0, file.stat().st_size - 2**17))
        tail = stream.read()
    if (zip64_end := tail.rfind(b"PK\x06\x06")) >= 0 and tail[zip64_end + 56 : zip64_end + 60] == b"PK\x06\x07":
        return struct.unpack_from("<Q", tail, zip64_end + 40)[0]
    end = tail.rfind(b"PK\x05\x06")
    return struct.unpack_from("<I", tail, end + 12)[0] if end >= 0 else 0


def _copy_side_files(compressed: Path, unpacked: Path) -> None:
    for suffix in SIDE_SUFFIXES:
        side = compressed.with_name(unpacked.stem + suffix)
        if side.is_file() and side.name != unpacked.name and side.stat().st_size < CHUNK_BYTES:
            shutil.copy(side, unpacked.parent)
