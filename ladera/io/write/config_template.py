"""Every setting with its explanation, as a TOML file."""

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
            default = "none" if key.default is None else key.default
            lines.append(f"# {key.name} = {json.dumps(default)}")
    return "\n".join(lines) + "\n"
