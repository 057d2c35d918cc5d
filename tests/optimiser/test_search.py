"""The search, with formulas in place of both the quick model and the full plan."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from ladera.errors import NoResultError
from ladera.optimiser import search as module
from ladera.optimiser.aim import Aim, Performance
from ladera.optimiser.axes import AISLE, RATIO, SIZE, TILT, Axis
from ladera.optimiser.families import Family
from ladera.optimiser.forecast import Forecast
from ladera.optimiser.quick_model import Figures
from ladera.optimiser.row_fit import RowFit
from ladera.optimiser.search import Search
from ladera.optimiser.table import _figures, designs_table, frontiers_of
from tests.sites import area_of, plane, site_of

AREA = area_of(site_of(plane()))  # at a tilt of 25°
TILTS = Axis(TILT, np.arange(5.0, 51), 46)
ENERGY = Aim("energy")


@dataclass
class Study:
    config: object = AREA.design.config
    weather = SimpleNamespace(clear_sky=False)


@dataclass
class Plan:
    config: object
    energy: object
    notably_shaded: np.ndarray
    warnings: tuple = ()
    design = AREA.design
    layout = SimpleNamespace(main_area=AREA)
    appraisal = SimpleNamespace(money=None)


def peak_at(best_tilt, height=0.2):
    """A site of 1,000 kWp, whose yield is a hill over the tilt."""
    return lambda layout: (1000, 1000 * (1 + height * np.exp(-(((layout.tilt - best_tilt) / 30) ** 2))))


def searched(monkeypatch, model, truth, axes=(TILTS,), aim=ENERGY, shaded=lambda layout: False):
    def plan(study, area=None):
        layout = study.config.layout
        kwp, kwh_per_kwp = truth(layout)
        energy = SimpleNamespace(dc_kwp=kwp, annual_kwh=kwp * kwh_per_kwp)
        return Plan(study.config, energy, np.array([shaded(layout)]))

    def figures(config):
        crowding = 8 / (config.layout.pitch_m or 8)
        return Figures(*model(config.layout), 1, 1, 0.5, crowding)

    monkeypatch.setattr(module, "plan_study", plan)
    monkeypatch.setattr(module, "figures_of", lambda result: {"dc_kwp": result.energy.dc_kwp, "annual_mwh": 1})
    quick = SimpleNamespace(figures=figures, row_fit=RowFit.of(shapely.box(0, 0, 10, 9000)))
    search = Search(Study(), plan(Study()), aim)
    search.forecasts = [Forecast.of(Family(AREA.design, axes), quick)]
    search.run(Forecast.of(Family(AREA.design), quick), search.forecasts)
    return search


def finalists(search, key=TILT):
    return [trial.family.settings_at(trial.index).get(key) for trial in search.trials[1:]]


def test_a_model_that_is_right_needs_one_finalist(monkeypatch):
    search = searched(monkeypatch, peak_at(35), peak_at(35))
    assert finalists(search) == [35]
    assert search.best_result.config.layout.tilt == 35


def test_a_model_that_is_wrong_is_corrected_toward_the_truth(monkeypatch):
    search = searched(monkeypatch, peak_at(42), peak_at(33))
    assert finalists(search)[0] >= 40
    assert search.best_result.config.layout.tilt == pytest.approx(33, abs=2)


@pytest.mark.parametrize(("height", "planned"), [(0.001, 0), (0.004, 1)])
def test_a_finalist_must_promise_two_parts_in_ten_thousand(monkeypatch, height, planned):
    assert len(finalists(searched(monkeypatch, peak_at(35, height), peak_at(35, height)))) == planned


@pytest.mark.parametrize(("height", "planned"), [(0.2, 5), (0.02, 3)])
def test_the_effort_is_that_of_three_plans_or_of_five_for_a_large_gain(monkeypatch, height, planned):
    def no_room(layout):
        if layout.tilt != 25:
            raise NoResultError("no room")
        return peak_at(35, height)(layout)

    search = searched(monkeypatch, peak_at(35, height), no_room)
    assert [trial.row["status"] for trial in search.trials[1:]] == ["no_room"] * planned
    assert search.best is search.trials[0]


def test_the_best_design_is_the_largest_that_keeps_the_least_yield(monkeypatch):
    def flatter_holds_more(layout):
        return 2000 - 20 * layout.tilt, 1000 + 5 * layout.tilt

    search = searched(monkeypatch, flatter_holds_more, flatter_holds_more, aim=Aim("energy", 1059))
    assert finalists(search) == [12]
    table = designs_table(search, search.forecasts)
    assert table["rank"][:2].tolist() == [1, 2]
    assert table["is_default"][:2].tolist() == [False, True]
    estimates = table[table["method"] == "estimate"].set_index(TILT)
    assert estimates["annual_mwh"][10] == pytest.approx(1800 * 1050 / 1000)
    assert estimates["meets_limits"][[11, 12]].tolist() == [False, True]
    (frontier,) = frontiers_of(search, search.forecasts).values()
    assert frontier[[0, -1]] == pytest.approx(np.array([[1000, 1250], [1900, 1025]]))


def test_after_a_shaded_finalist_the_next_is_clearly_less_crowded(monkeypatch):
    def closer_holds_more(layout):
        return 20_000 / (layout.pitch_m or 20), 1000

    aisles = Axis(AISLE, np.arange(6, 12, 0.1) + 0.01 - AREA.structure.depth, 60)
    shade_free = Aim("energy", shade_free=True)
    search = searched(
        monkeypatch, closer_holds_more, closer_holds_more, (aisles,), shade_free, lambda at: (at.pitch_m or 20) < 9
    )
    assert finalists(search, "layout.pitch_m")[:2] == pytest.approx([8.01, 9.51], abs=0.002)


def test_a_finalist_aims_lower_by_as_much_as_the_last_overshot_its_size(monkeypatch):
    def best_at_500(layout):
        return 1000, 1000 * min(1, (500 / (layout.target_kwp or 1000)) ** 2)

    def overshooting(layout):
        kwp = layout.target_kwp + 40 if layout.target_kwp else 1000
        return kwp, 1000 * min(1, (500 / kwp) ** 2)

    sizes = Axis(SIZE, np.arange(300.0, 700, 10), 400, levels_off=True)
    first, second, *_ = finalists(searched(monkeypatch, best_at_500, overshooting, (sizes,)), SIZE)
    assert (first, second) == pytest.approx((500, 460), abs=10)


def test_a_finalist_aims_a_little_over_the_least_yield(monkeypatch):
    def flatter_holds_more(layout):
        return 2000 - 20 * layout.tilt, 1000 + 5 * layout.tilt

    search = searched(monkeypatch, flatter_holds_more, flatter_holds_more, aim=Aim("energy", 1059.95))
    assert finalists(search) == [13]  # and not 12, whose 1,060 kWh/kWp are too close to call


def test_a_kind_of_spacing_that_no_plan_has_tried_gets_one_per_cent_of_credit(monkeypatch):
    aisles = Axis(AISLE, np.array([4.0, 5]), 2)
    for share, planned in ((0.995, 1), (0.985, 0)):

        def truth(layout, share=share):
            return 1000, 1000 * (share if layout.pitch_m else 1)

        assert len(finalists(searched(monkeypatch, truth, truth, (aisles,)))) == planned


def test_the_frontier_is_drawn_at_the_winners_ratio(monkeypatch):
    ratios = Axis(RATIO, np.array([1.0, AREA.design.config.inverter.dc_ac_ratio, 1.8]), 3)
    search = searched(monkeypatch, peak_at(25), peak_at(25), (Axis(TILT, np.array([15.0]), 1), ratios))
    search.forecasts[0].logs[1] += np.log([1.5, 1, 0.5])
    (frontier,) = frontiers_of(search, search.forecasts).values()
    assert frontier == pytest.approx(np.array([peak_at(25)(SimpleNamespace(tilt=15))]))


def test_the_table_gives_the_figure_of_the_goal():
    design = Performance(10, 1500, 600, 0.5)
    assert _figures(design, Aim("npv"), False) == {"dc_kwp": 10, "annual_mwh": 15, "kwh_per_kwp": 1500, "npv": 1500}
    assert _figures(design, Aim("lcoe"), True) == {"dc_kwp": 10, "clear_sky_mwh": 15, "lcoe": 0.8}
