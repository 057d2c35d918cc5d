"""The TOML config file."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from ladera.config import Config, field_of
from ladera.errors import InputError
from ladera.io.files import FilePath, read_text
from ladera.io.limits import MAX_SMALL_TEXT_BYTES
from ladera.version import FORMAT_VERSION

SETTING_LINE = re.compile(r"([^=#]+=\s*)(.*)")
WINDOWS_PATH = re.compile(r'"((?:[A-Za-z]:|[^"\\]*)\\[^"\']*\.\w+)"(.*)')


def read_config(path: FilePath) -> dict[str, object]:
    """Read the file's values by `section.key`, each checked. A file that a setting names is looked for beside it."""
    file = Path(path).expanduser()
    try:
        document = tomllib.loads("\n".join(map(_as_meant, read_text(path, MAX_SMALL_TEXT_BYTES).split("\n"))))
        pairs = list(_flattened(document, ""))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{file.name} is not sound TOML: {error}. Write lines like tilt = 22.5 or spacing = "block", '
            "each once, under their [section]."
        ) from error
    values = dict(pairs)
    if len(values) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"{file.name} sets {max(keys, key=keys.count)[:60]!r} twice. Remove one.")
    if (version := values.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{file.name} has format_version = {repr(version)[:20]}, and this Ladera reads only {FORMAT_VERSION}. "
            "Upgrade Ladera."
        )
    try:
        Config().updated(values)
    except InputError as error:
        raise InputError(f"In {file.name}, {error}") from error
    paths = {key: _beside(file, value) for key, value in values.items() if field_of(key).metadata["path"]}
    return values | paths


def _as_meant(line: str) -> str:
    """Mend the slips in a line that have only one meaning, such as curly quotes, True or 0,5."""
    line = line.replace("\u00a0", " ")
    setting = SETTING_LINE.fullmatch(line)
    if setting is None:
        return line
    key, value = setting.groups()
    value = re.sub("^[“„](.*?)[”“]", r'"\1"', value)
    value = re.sub("^[‘](.*?)[’]", r"'\1'", value)
    if (
        (path := WINDOWS_PATH.fullmatch(value))
        and "\\\\" not in path[1][1:]
        and not re.search(r"\\u[0-9a-f]{4}", path[1])
    ):
        return f"{key}'{path[1]}'{path[2]}"
    # As text these are read like the value of --set, which refuses a comma that may group thousands.
    return key + re.sub(r"(?i)^(true|false|[-+]?\d+,\d+)(?=\s*(#|$))", lambda word: _bare(word[1]), value)


def _bare(word: str) -> str:
    return word.lower() if word.isalpha() else f'"{word}"'


def _flattened(table: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        key = prefix + name.strip().lower()
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        else:
            yield key, value


def _beside(config: Path, value: object) -> object:
    if isinstance(value, list):
        return [_beside(config, item) for item in value]
    if isinstance(value, str) and os.path.isfile(file := config.parent / value.replace("\\", "/")):  # noqa: PTH113
        return str(file)
    return value
