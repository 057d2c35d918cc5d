"""A year's beam shade on real hills: the yield model against brute-force rays, in accuracy and in speed.

Run from the project's root: LADERA_DATA=FOLDER python -m benchmarks.shade
"""

import time

import numpy as np

from benchmarks.figures import LADERA, PEERS, panels, save
from benchmarks.reference import site_files
from ladera.layout.area import Area
from ladera.pipeline.plan import lay_out
from ladera.study.read import read_study
from ladera.study.settings import load_config
from ladera.terrain.horizon import Horizon
from tests.energy.rays import traced_losses
from tests.energy.scenes import GREENSBORO, yield_of

SAMPLE = 50  # at random, for the site's loss
WORST = 10  # and the most shaded, where an error would be largest
NO_HORIZON = Horizon(np.zeros(1), np.zeros(1))  # the rays stop at terrain.reach_m


def piedmont(**options):
    """The 25 ha site's layout, and its weather."""
    study = read_study(*site_files("piedmont_25ha"), GREENSBORO[0], None, [], [], [], load_config(options=options))
    return lay_out(Area.whole_site(study.site, study.config)), study.weather


def timed(function, *args, **keywords):
    start = time.perf_counter()
    return function(*args, **keywords), time.perf_counter() - start


def compare(spacing, axes, colour):
    layout, weather = piedmont(tilt=25, spacing=spacing)
    scene, count = layout.scene, len(layout.tables)
    yield_of(scene, weather=weather, horizon=NO_HORIZON)  # compiles
    result, model_s = timed(yield_of, scene, weather=weather, horizon=NO_HORIZON)
    sample = np.random.default_rng(0).choice(count, SAMPLE, replace=False)
    sample = np.concatenate([sample, np.argsort(result.table_beam_shade)[-WORST:]])
    _, first_s = timed(traced_losses, scene, sample[:1], weather)  # with the building of the meshes
    (lost, total), rays_s = timed(traced_losses, scene, sample, weather)

    modelled, traced = 100 * result.table_beam_shade[sample], 100 * lost / total
    axes.plot(traced, modelled, "o", color=colour, markersize=4, label=f"{spacing} spacing")
    site = [np.average(loss[:SAMPLE], weights=total[:SAMPLE]) for loss in (traced, modelled)]
    error = np.abs(modelled - traced).max()
    speed_up = (rays_s - first_s) / (len(sample) - 1) / (model_s / count)
    losses = f"{site[0]:.3f}% | {site[1]:.3f}% | {traced.max():.2f}%"
    print(f"| {spacing} | {count:,} | {losses} | {error:.2f} | {speed_up:,.0f}× |")
    return abs(site[0] - site[1]) <= 0.1 and error <= 0.5 and speed_up >= 100


if __name__ == "__main__":
    print("| spacing | tables | loss by rays | by the model | most shaded | worst error, points | faster per table |")
    print("|---|---|---|---|---|---|---|")
    figure, (axes,) = panels(1)
    passed = [compare("adaptive", axes, LADERA), compare("flat", axes, PEERS[0])]
    axes.axline((0, 0), slope=1, color="0.3", lw=0.8)
    axes.set(xlabel="a table's loss by rays (%)", ylabel="by the model (%)")
    axes.legend(frameon=False)
    save(figure, "shade")
    raise SystemExit(not all(passed))
