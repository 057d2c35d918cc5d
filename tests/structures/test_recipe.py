"""The manual's recipe for a new structure, followed to the letter."""

import re
from typing import Literal, get_args

import pytest

import ladera
from ladera.config import FIELDS
from ladera.config.design import StructureName
from ladera.config.output import EXPORTS
from ladera.structures.kinds import STRUCTURES
from tests.io.write.plans import DEM, parcel
from tests.manual import ROOT


def test_the_settings_name_every_structure():
    assert set(get_args(StructureName)) == set(STRUCTURES)


@pytest.mark.slow
def test_the_recipe_gives_a_structure_that_plans_writes_and_checks(monkeypatch, tmp_path):
    recipe = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("**A structure.**")[1]
    exec(re.search(r"```py\n(.*?)```", recipe, re.DOTALL)[1], made := {})
    monkeypatch.setitem(STRUCTURES, "single-post", made["SinglePost"])
    monkeypatch.setattr(FIELDS["layout.structure"], "type", Literal[(*get_args(StructureName), "single-post")])

    plan = ladera.plan(DEM, parcel(), structure="single-post", ghi=1570, export=EXPORTS)
    folder = plan.write(tmp_path / "out")
    assert "Tables on single posts, tilted 20°" in (folder / "report.html").read_text("utf-8")
    assert plan.tables["tilt_deg"].median() == pytest.approx(20, abs=1)
    assert plan.summary["works"]["piles"] <= 4 * len(plan.tables)
    assert ladera.check(DEM, folder / "tables.geojson").faults.empty
