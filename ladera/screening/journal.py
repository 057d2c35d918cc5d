"""Results saved as they finish, so that an interrupted run can resume."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ladera.errors import InputError

NAME = ".ladera-progress.jsonl"


class Journal:
    """The results so far, as one JSON line each, keyed by a digest of the inputs.

    With no folder it remembers nothing between runs.
    """

    def __init__(self, folder: Path | None) -> None:
        self._path = None if folder is None else folder / NAME
        self.rows: dict[str, dict[str, Any]] = {}
        if self._path is not None and self._path.is_file():
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a line that an interruption cut short
                    key, row = json.loads(line)
                    self.rows[key] = dict(row)

    def add(self, key: str, row: dict[str, Any]) -> None:
        self.rows[key] = row
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps([key, row]))  # the leading newline ends any line that was cut short
        except OSError as error:
            raise InputError(f"{self._path} cannot be written: {error.strerror}. Make room, and run again.") from error
