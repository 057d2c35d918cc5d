"""Run tasks and rank their results, reusing those of an earlier run."""

import hashlib
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import distributed
import pandas as pd

from ladera.config import Config
from ladera.errors import InputError
from ladera.feasibility.finance import has_capital
from ladera.results.figures import FIGURES, MONEY
from ladera.runtime.progress import announce
from ladera.screening.appraise import Appraiser, Task
from ladera.screening.cluster import connected, run_tasks
from ladera.screening.journal import Journal
from ladera.screening.region import Region

HIGH_IS_GOOD = ("dc_kwp", "kwp_per_ha", "usable_ha", "annual_mwh", "kwh_per_kwp", "npv", "irr")
LOW_IS_GOOD = ("slope_deg", "earthworks_m3", "lcoe", "payback_years")
COUNTS = ("rank", "tables", "shaded_tables")
SETTLED = ("ok", "no_room")  # anything else is tried again, since its cause may have passed


class Batch(ExitStack):
    """A run of tasks. It starts its workers only when there is work for them, and stops them on leaving."""

    def __init__(self, region: Region, folder: Path | None, workers: int | None, scheduler: str | None) -> None:
        super().__init__()
        self._appraiser = Appraiser(region)
        self._journal = Journal(folder)
        self._inputs = region.fingerprint()
        self._workers = workers
        self._scheduler = scheduler
        self._client: distributed.Client | None = None
        self.resumed = 0

    def run(self, tasks: Sequence[Task]) -> pd.DataFrame:
        """Appraise the tasks, and return a row for each, in their order."""
        keys = self._keys(tasks)
        rows = self._journal.rows
        left = [k for k, key in enumerate(keys) if rows.get(key, {}).get("status") not in SETTLED]
        self.resumed += len(tasks) - len(left)
        if left:
            announce(f"{'Planning' if tasks[0].full else 'Estimating'} {len(left):,} of {len(tasks):,}")
            self._client = self._client or self.enter_context(connected(self._workers, self._scheduler, len(left)))
            for k, row in run_tasks(self._client, self._appraiser, [tasks[k] for k in left]):
                self._journal.add(keys[left[k]], row)
        columns = ["status", "reason", "method", *FIGURES, *MONEY, "weather", "warnings"]
        return pd.DataFrame([rows[key] for key in keys], columns=columns).astype(
            dict.fromkeys([*FIGURES, *MONEY], float)
        )

    def _keys(self, tasks: Sequence[Task]) -> list[str]:
        """Make a digest, for each task, of everything that its result depends on."""
        configs = {id(task.config): task.config for task in tasks}
        settings = {key: repr(config) for key, config in configs.items()}  # once each, as thousands of tasks share one
        texts = (f"{self._inputs} {settings[id(task.config)]} {task.name!a} {task.full}" for task in tasks)
        return [
            hashlib.sha256(text.encode(errors="replace") + task.lonlat.wkb).hexdigest()
            for text, task in zip(texts, tasks, strict=True)
        ]


def check_ranking(rank: str, region: Region, configs: Sequence[Config]) -> None:
    """Refuse, before any work, a figure that the run will not give."""
    if rank not in (*HIGH_IS_GOOD, *LOW_IS_GOOD):
        raise InputError(f"--rank is {rank!r}, but must be one of {', '.join(HIGH_IS_GOOD + LOW_IS_GOOD)}.")
    if rank in ("annual_mwh", "kwh_per_kwp", *MONEY) and not region.records and region.ghi is None:
        raise InputError(f"Ranking by {rank} needs weather. Add --weather or --ghi.")
    if rank in MONEY and not any(has_capital(config.finance) for config in configs):
        raise InputError(f"Ranking by {rank} needs prices. Give them in the finance section of the settings.")


def ranked(table: pd.DataFrame, rank: str) -> pd.DataFrame:
    """Add a first column that is 1 for the best row, and empty for a row with no figure."""
    places = table[rank].where(table["status"] == "ok").rank(method="first", ascending=rank in LOW_IS_GOOD)
    return pd.concat([places.rename("rank"), table], axis=1).astype(dict.fromkeys(COUNTS, "Int64"))
