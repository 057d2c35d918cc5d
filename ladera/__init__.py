"""Terrain-aware layout planner for solar parks. What `__all__` does not list is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ladera.errors import CancelledError, InputError, LaderaError, LaderaWarning, NoResultError
from ladera.version import __version__

if TYPE_CHECKING:
    from ladera.api.adapt import adapt
    from ladera.api.baseline import baseline
    from ladera.api.check import check
    from ladera.api.demo import demo
    from ladera.api.feasibility_study import feasibility_study
    from ladera.api.fetch import fetch
    from ladera.api.init import init
    from ladera.api.inspect import inspect
    from ladera.api.optimise import optimise
    from ladera.api.optimise import optimise as optimize
    from ladera.api.pitch import pitch
    from ladera.api.plan import plan
    from ladera.api.plan_result import Plan
    from ladera.api.screen import screen
    from ladera.api.sweep import sweep
    from ladera.api.tilt import tilt

__all__ = [
    "CancelledError",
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
    "fetch",
    "init",
    "inspect",
    "optimise",
    "optimize",
    "pitch",
    "plan",
    "screen",
    "sweep",
    "tilt",
]


def __getattr__(name: str) -> Any:
    """Import each name on first use, so that `ladera --help` does not wait for the geospatial libraries."""
    if name not in __all__:
        raise AttributeError(f"module 'ladera' has no attribute {name!r}")
    name = "optimise" if name == "optimize" else name
    return getattr(import_module("ladera.api." + ("plan_result" if name == "Plan" else name)), name)


def __dir__() -> list[str]:
    return __all__
