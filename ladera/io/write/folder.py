"""An output folder, written whole or not at all.

A hidden list in the folder holds the digest of every file that Ladera wrote there. A file that is not listed is the
user's, and is never touched. One that no longer has its digest was edited, and is kept under another name.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeAlias

from ladera.errors import InputError, warn
from ladera.io.files import FilePath
from ladera.io.write.staging import remove_abandoned, staging_folder
from ladera.runtime.progress import advance, stage
from ladera.runtime.second_process import meanwhile
from ladera.runtime.threads import side_by_side

Writer: TypeAlias = Callable[[Path], object]
Digests: TypeAlias = dict[str, list[str]]

LISTING = ".ladera-files.json"
FETCHED_LISTING = ".ladera-fetched.json"  # apart, so that a plan in the same folder does not replace its own terrain


def check_folder(
    folder: FilePath, names: Iterable[str] = (), inputs: Iterable[FilePath] = (), listing: str = LISTING
) -> Path:
    """Refuse a folder in which the named files cannot be written, or where writing would remove one of `inputs`."""
    out = Path(folder).expanduser()
    with _explained(out):
        absolute = out.absolute()
        nearest = next(filter(os.path.lexists, (absolute, *absolute.parents)))
        if not nearest.is_dir():
            raise InputError(f"{nearest} is not a folder. Choose another output folder with -o.")
        with staging_folder(nearest):
            pass  # it can be written
        ours = _listed(out, listing)
        for name in names:
            if os.path.lexists(out / name) and name not in ours:
                raise InputError(f"{out / name} was not written by Ladera. Move it, or choose another folder with -o.")
        for name in ours:
            if any(Path(source).exists() and (out / name).samefile(source) for source in inputs):
                raise InputError(f"{out / name} is an input, and would be replaced. Choose another folder with -o.")
            # SQLite would apply the log of the old database to the new one.
            if (log := out / f"{name}-wal").exists() and log.stat().st_size:
                raise InputError(f"{out / name} is open in another program. Close it, or choose another folder.")
    return out


def write_folder(
    folder: FilePath, files: Mapping[str, Writer], inputs: Iterable[FilePath] = (), listing: str = LISTING
) -> Path:
    """Have each writer make its file, then put them all in place of the files that are in `listing`."""
    out = check_folder(folder, files, inputs, listing)
    made = [path for path in (out, *out.parents) if not path.exists()]
    try:
        with _explained(out):
            out.mkdir(parents=True, exist_ok=True)
            remove_abandoned(out)
            with staging_folder(out) as staging:
                _write_all(files, staging)
                digests = side_by_side(_digest, [staging / name for name in files])
                new = {name: [digest] for name, digest in zip(files, digests, strict=True)}
                _swap(out, staging, new, listing)
    except BaseException:
        for path in made:
            with suppress(OSError):
                path.rmdir()
        raise
    return out


def text_writer(text: str) -> Writer:
    return lambda path: path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def json_writer(content: object) -> Writer:
    return text_writer(json.dumps(content, indent=2, allow_nan=False) + "\n")


def _write_all(files: Mapping[str, Writer], folder: Path) -> None:
    """Write the files. Pictures and pages take as long as all the rest, so a second process may draw them."""
    drawn = {name: writer for name, writer in files.items() if name.endswith((".png", ".html"))}
    others = {name: writer for name, writer in files.items() if name not in drawn}
    with meanwhile(partial(_write_each, drawn, folder)) as finished:
        with stage(None, 0.5):
            _write_each(others, folder)
        if not finished():
            with stage(None, 0.5):
                _write_each(drawn, folder)


def _write_each(files: Mapping[str, Writer], folder: Path) -> None:
    for done, (name, writer) in enumerate(files.items(), 1):
        writer(folder / name)
        advance(done / len(files))


def _swap(out: Path, staging: Path, new: Digests, listing: str) -> None:
    """Move the staged files into place. Renames need no disk space, and are undone if one fails."""
    old = _listed(out, listing)
    replaced = staging / ".replaced"
    replaced.mkdir()
    edited = {}
    for name, digests in old.items():
        if _digest(out / name) not in digests:
            edited[name] = _spare_name(out / name)
    # While files move, the list holds both runs: if the process is killed, the next run still knows its own files.
    both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
    json_writer(both)(staging / ".both")
    json_writer(new)(staging / listing)
    moves = []
    if (out / listing).exists():
        moves += [(out / listing, replaced / listing)]
    moves += [(staging / ".both", out / listing)]
    moves += [(out / name, edited.get(name, replaced / name)) for name in old]
    moves += [(staging / name, out / name) for name in new]
    moves += [(out / listing, staging / ".both"), (staging / listing, out / listing)]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.rename(source)
        raise
    for name, kept in edited.items():
        warn(f"{out / name} was changed after Ladera wrote it. That version is kept as {kept.name}.")


def _listed(out: Path, listing: str) -> Digests:
    """Return the listed files that are still there. Names come from the folder, so a list cannot point outside it."""
    try:
        digests = json.loads((out / listing).read_bytes())
        return {
            file.name: list(digests[file.name]) for file in out.iterdir() if file.name in digests and file.is_file()
        }
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _spare_name(file: Path) -> Path:
    """Return a free name under which to keep a file that the user edited."""
    spare = file.with_stem(f"{file.stem}.edited")
    number = 1
    while os.path.lexists(spare):
        number += 1
        spare = file.with_stem(f"{file.stem}.edited-{number}")
    return spare


@contextmanager
def _explained(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{str(out)[:200]} cannot be written: {error.strerror or error}. Nothing in it was changed. "
            "Make room, close its files, or choose another folder with -o."
        ) from error
