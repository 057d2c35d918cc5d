"""The check that a Dask worker has the same Ladera and the same DEM as the client."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from ladera import version
from ladera.errors import InputError
from ladera.io.limits import MAX_TILES

HASHED_BYTES = 256 * 2**20  # of all the DEM's files together; a larger DEM is sampled evenly
CHUNK_BYTES = 16 * 2**10
FEWEST_CHUNKS = 4  # of one file


@dataclass(frozen=True)
class Requirements:
    """What a worker must have. Files are compared by content, since a copy has another date."""

    version: str
    code: str
    digests: dict[str, str]  # by the path of each of the DEM's files
    chunks: int  # read from one file, at most

    @classmethod
    def of(cls, dem_files: Sequence[Path]) -> "Requirements":
        chunks = max(HASHED_BYTES // CHUNK_BYTES // max(len(dem_files), 1), FEWEST_CHUNKS)
        digests = {str(file): _digest(file, chunks) for file in dem_files}
        return cls(version.__version__, code_digest(), digests, chunks)

    def check(self, worker: str) -> None:
        """Raise `InputError`, on a worker, if its results could differ from the client's."""
        if version.__version__ != self.version:
            raise InputError(
                f"The Dask worker at {worker} has Ladera {version.__version__}. Install {self.version} there, and "
                "restart it."
            )
        if code_digest() != self.code:
            raise InputError(
                f"The Dask worker at {worker} has another build of Ladera {self.version}. Install this one there, and "
                "restart it."
            )
        for name, wanted in self.digests.items():
            try:
                found = _digest(Path(name), self.chunks)
            except OSError as error:
                raise InputError(
                    f"The Dask worker at {worker} cannot read {name}: {error.strerror}. Copy the DEM to that path "
                    "there, or share its folder."
                ) from None
            if found != wanted:
                raise InputError(f"The Dask worker at {worker} has a different {name}. Copy this DEM over it.")


@cache
def code_digest() -> str:
    """Make a digest of Ladera's source, which tells apart two checkouts with the same version number."""
    package = Path(version.__file__).parent
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(package).as_posix() for file in package.glob("*/**/*.py")):
        if not name.startswith("sample_dem/"):  # only a wheel holds it
            digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _digest(file: Path, chunks: int) -> str:
    status = file.stat()
    return _digest_of_content(file, status.st_size, status.st_mtime_ns, chunks)


@lru_cache(maxsize=4 * MAX_TILES)
def _digest_of_content(file: Path, size: int, modified_ns: int, chunks: int) -> str:
    """Make a digest of a file. It is cached until the file changes, since every task checks it."""
    digest = hashlib.sha256(str(size).encode())
    with file.open("rb") as stream:
        for start in range(0, size, max(CHUNK_BYTES, size // chunks)):
            stream.seek(start)
            digest.update(stream.read(CHUNK_BYTES))
    return digest.hexdigest()
