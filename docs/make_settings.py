"""Write settings.md from the declarations of the settings."""

import dataclasses
import json
from pathlib import Path

from ladera.config import Config
from ladera.config.schema import allowed_values

PAGE = Path(__file__).with_name("settings.md")
OPENING = """# Settings

A flag beats `--set KEY=VALUE`, which beats the file given to `--config`, which beats the default. `ladera init` writes
a file with every key in it. `none` unsets a key, and an unknown key is an error that suggests the nearest one.

`make docs` generates this page from the code."""


def page() -> str:
    lines = [OPENING]
    for name, section in vars(Config()).items():
        lines += ["", f"## {name}", "", " ".join(str(section.__doc__).split()), ""]
        lines += ["| key | default | meaning | takes |", "|---|---|---|---|"]
        for key in dataclasses.fields(section):
            default = "" if key.default is None else f"`{json.dumps(key.default)}`"
            about = key.metadata["doc"].replace("|", "\\|")
            lines.append(f"| `{name}.{key.name}` | {default} | {about} | {allowed_values(key)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
