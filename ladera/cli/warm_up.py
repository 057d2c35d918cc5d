"""What the command's second process does while the first reads the site and places the rows."""

import importlib

DRAWING_MODULES = ("ladera.report.contents", "ladera.report.plots.picture", "ladera.report.html.page")


def warm_up() -> None:
    """On the first run, compile the later steps' kernels into the cache. Then get ready to draw."""
    from ladera.runtime.kernel import awaits_compiling
    from ladera.shading import projection

    if awaits_compiling(projection):
        _plan_a_toy()
    for name in DRAWING_MODULES:
        importlib.import_module(name)


def _plan_a_toy() -> None:
    """Plan a level field at a pitch that needs no search, since the first process is compiling that."""
    import shapely

    from ladera.pipeline.plan import plan_study
    from ladera.study.read import study_at
    from ladera.study.settings import config_from
    from ladera.terrain.frame import Frame
    from ladera.terrain.ground import Ground
    from ladera.terrain.site import Site

    parcel = shapely.box(-40, -30, 40, 30)
    level = Ground.from_function(lambda x, _: 0 * x, parcel.buffer(50).bounds, 5)
    config = config_from({"layout.spacing": "flat", "layout.tilt": 20, "electrical.connection": (30, 0.0005)})
    plan_study(study_at(Site("toy", Frame(30, 0), parcel, level), None, None, config))
