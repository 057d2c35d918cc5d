"""Tables on the reference sites, by every spacing.

Run from the project's root: LADERA_DATA=FOLDER python -m benchmarks.capacity
With LADERA_REFEREE=SCRIPT, that independent checker also judges every shade-free layout.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

if __package__ is None:  # run as a file
    sys.path.insert(0, str(Path(__file__).parents[1]))

import ladera
from benchmarks.reference import BARE, DESIGN_HOURS, site_files

RUNS = {
    "flat": (BARE, "flat"),
    "rule-of-thumb": (BARE, "rule-of-thumb"),
    "uniform": (BARE, "uniform"),
    "block": (BARE, "block"),
    "adaptive": (BARE, "adaptive"),
    "uniform, no lift": (BARE | {"table.max_lift_m": 0}, "uniform"),
    "block, no lift": (BARE | {"table.max_lift_m": 0}, "block"),
    "adaptive, no lift": (BARE | {"table.max_lift_m": 0}, "adaptive"),
    "adaptive, roads and half tables": ({}, "adaptive"),
}


def cell(site: str, settings: dict[str, object], spacing: str) -> str:
    """Capacity in full tables, and in brackets how many tables are shaded."""
    hour = DESIGN_HOURS[site]
    plan = ladera.plan(*site_files(site), tilt=25, design_hour=hour, spacing=spacing, settings=settings)
    shaded = plan.summary["shade"]["shaded_tables"]
    text = f"{plan.summary['layout']['modules'] / 28:,.0f}" + (f" ({shaded:,})" if shaded else "")
    if shaded or "LADERA_REFEREE" not in os.environ:
        return text
    with tempfile.TemporaryDirectory() as folder:
        tables = plan.write(folder) / "tables.geojson"
        command = [sys.executable, os.environ["LADERA_REFEREE"], *site_files(site), tables, f"--design-hour={hour}"]
        verdict = subprocess.run(command, capture_output=True, text=True)
    return text + (f" FAULTS {verdict.stdout.strip()}" if verdict.returncode else "")


if __name__ == "__main__":
    print("| spacing |", " | ".join(DESIGN_HOURS), "|\n|---|" + "--:|" * len(DESIGN_HOURS))
    for name, run in RUNS.items():
        print(f"| {name} |", " | ".join(cell(site, *run) for site in DESIGN_HOURS), "|", flush=True)
