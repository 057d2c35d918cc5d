"""Write reference.md from the docstrings of the public names."""

import inspect
import re
from pathlib import Path

import ladera
from ladera.api.parameters import options_text

PAGE = Path(__file__).with_name("reference.md")
OPENING = """# API reference

Every public name. [Python](python.md) shows them in use. `make docs` generates this page from the code."""


def page() -> str:
    things = {name: getattr(ladera, name) for name in ladera.__all__}
    parts = [OPENING]
    for name, thing in things.items():
        if inspect.isfunction(thing) and thing.__name__ != name:
            parts += [f"## {name}", f"Another name for [{thing.__name__}](#{thing.__name__})."]
        elif inspect.isfunction(thing):
            parts += [f"## {name}", _signature(f"ladera.{name}", thing), _markdown(thing.__doc__)]
    parts += ["## Plan", _markdown(ladera.Plan.__doc__)]
    members = {name: member for name, member in vars(ladera.Plan).items() if not name.startswith("_")}
    parts.append("\n".join(f"- `{name}`: {each.__doc__}" for name, each in members.items() if name != "write"))
    parts += [_signature("Plan.write", ladera.Plan.write), _markdown(ladera.Plan.write.__doc__)]
    parts += ["## Options", "A flag is a keyword of the same name. It overrides `settings`.", _entries(options_text())]
    errors = {name: each for name, each in things.items() if inspect.isclass(each) and issubclass(each, Exception)}
    parts += ["## Errors and warnings", "\n".join(f"- `{name}`: {each.__doc__}" for name, each in errors.items())]
    return "\n\n".join(parts) + "\n"


def _signature(name, function) -> str:
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(str(each.replace(annotation=each.empty)))
    return f"`{name}({', '.join(word for word in words if word != 'self')})`"


def _markdown(docstring: str) -> str:
    """From NumPy's style."""
    summary, *sections = re.split(r"\n\n(.+)\n-{3,}\n", inspect.cleandoc(docstring))
    parts = [summary]
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Other Parameters":
            which = " for reading files" if "tilt : " not in text else ""
            parts.append(f"It also takes the [options](#options){which}.")
        elif title == "Examples":
            parts += ["**Example**", f"```pycon\n{text}\n```"]
        else:
            parts += [f"**{title}**", _entries(text)]
    return "\n\n".join(parts)


def _entries(text: str) -> str:
    lines = []
    for head, body in re.findall(r"^(\S.*)((?:\n +.*)*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        lines.append(f"- `{name}`" + f" ({kind})" * bool(kind) + f": {' '.join(body.split())}" * bool(body))
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
