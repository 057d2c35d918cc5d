"""Terrain-aware layout planner for solar parks. What `__all__` does not list is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ladera.errors import InputError, LaderaError, LaderaWarning, NoResultError
from ladera.version import __version__

if TYPE_CHECKING:
    from ladera.commands.adapt import adapt
    from ladera.commands.baseline import baseline
    from ladera.commands.check import check
    from ladera.commands.demo import demo
    from ladera.commands.feasibility import feasibility_study
    from ladera.commands.init import init
    from ladera.commands.pitch import pitch
    from ladera.commands.tilt import tilt
    from ladera.plan_result import Plan
    from ladera.planner import plan
    from ladera.screening.screen import screen
    from ladera.screening.sweep import sweep

__all__ = [
    "InputError",
    "LaderaError",
    "LaderaWarning",
    "NoResultError",
    "Plan",
    "__version__",
    "adapt",
    "baseline",
    "check",
    "demo",
    "feasibility_study",
    "init",
    "pitch",
    "plan",
    "screen",
    "sweep",
    "tilt",
]

# Each name is imported on first use, so that `ladera --help` does not wait for the geospatial libraries.
_HOMES = {
    "Plan": "plan_result",
    "plan": "planner",
    "screen": "screening.screen",
    "sweep": "screening.sweep",
    "feasibility_study": "commands.feasibility",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ladera' has no attribute {name!r}")
    return getattr(import_module("ladera." + _HOMES.get(name, f"commands.{name}")), name)


def __dir__() -> list[str]:
    return __all__
