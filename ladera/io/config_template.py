"""Every setting with its explanation: as a TOML file, and as the manual's page."""

import dataclasses
import json
import textwrap

from ladera.config import Config
from ladera.config.schema import allowed_values
from ladera.version import FORMAT_VERSION


def config_template() -> str:
    lines = [
        "# Settings for `ladera plan --config FILE`. Take the # off a line to change it.",
        f"format_version = {FORMAT_VERSION}",
    ]
    for name, section in vars(Config()).items():
        lines += ["", f"[{name}]"]
        for key in dataclasses.fields(section):
            about = f"{key.metadata['doc']} Takes {allowed_values(key)}."
            lines += textwrap.wrap(about, 110, initial_indent="## ", subsequent_indent="## ")
            lines.append(f"# {key.name} = {_toml(key.default)}")
    return "\n".join(lines) + "\n"


def settings_tables() -> str:
    """Markdown."""
    lines = []
    for name, section in vars(Config()).items():
        lines += ["", f"## {name}", "", " ".join(str(section.__doc__).split()), ""]
        lines += ["| key | default | meaning | takes |", "|---|---|---|---|"]
        for key in dataclasses.fields(section):
            default = "" if key.default is None else f"`{_toml(key.default)}`"
            about = key.metadata["doc"].replace("|", "\\|")
            lines.append(f"| `{name}.{key.name}` | {default} | {about} | {allowed_values(key)} |")
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    return json.dumps("none" if value is None else value)
