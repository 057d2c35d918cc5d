"""The beam search that crosses the site strip by strip.

A quick pass first estimates the tables in strips of many widths, each alone. Guided by that, the search tries a few
widths and aisles at each step. It fits the rows against the real tables across the aisle, which is what lets an aisle
be narrower than the equation's worst case.
"""

import dataclasses
from functools import cached_property

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.layout.spacing.adaptive.path import Filling, Path
from ladera.layout.spacing.adaptive.strip_rows import best_rows
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.lanes import LanePrice, lane_steps, unserved_span
from ladera.layout.spacing.onward import NO_STRIP, best_onward
from ladera.layout.spacing.strip import PHASES
from ladera.runtime.progress import advance
from ladera.runtime.threads import side_by_side

WIDTHS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32])  # of a strip, in tables
QUICK_PHASES = 2  # places within one stride at which the quick pass starts a strip
QUICK_BINS = 1  # states kept per pitch, in the quick pass
FINE_BINS = 3  # and in the search
STILL_PROMISING = 0.975  # a wider strip is tried while this one has this share of the best count per metre
USUAL_AISLE = 0.6  # of the subset aisle that the equation gives on level ground
FIRST_STARTS = range(0, PHASES, 4)
PRICED_EVERY = 4  # lanes that are fewer steps of u apart than this share one price
TYPICAL_LANES = np.linspace(0.2, 0.8, 7)  # shares of the way across the site, at which the usual price is sampled
WIDTHS_TRIED = 3
BEAM_TABLES = 8000  # the beam is this many tables wide, so a small site is searched harder
MAX_BEAM = 8


class BeamSearch:
    """Widths of aisles and lanes are counted in steps of u, as column indices are."""

    def __init__(self, filling: Filling, columns: Columns, lane_price: LanePrice) -> None:
        self.filling = filling
        self.columns = columns
        self.road_reach_m = columns.area.design.config.roads.max_distance_m
        self.lane = lane_steps(columns)
        self.unserved_from, self.unserved_to = unserved_span(columns.area) or (np.inf, -np.inf)
        self._price_lane_at = lane_price
        self._lane_prices: dict[int, float] = {}

        if len(columns.suns):
            self.aisles = sorted({self._aisle_steps(share) for share in filling.aisle_shares})
            self.usual_aisle = self._aisle_steps(USUAL_AISLE)
            self.shifts = filling.shifts
        else:  # with no sun to trace, rows cannot be fitted to their neighbours, and so need the whole aisle
            self.usual_aisle = self._aisle_steps(1)
            self.aisles = [self.usual_aisle]
            self.shifts = 1
        self.strip_tables = self._quick_pass()
        self.onward, self.choice = best_onward(self.strip_tables, WIDTHS, np.full(columns.count, self.usual_aisle))

    def best_path(self) -> Path:
        """Cross the site. Paths that end within the same stride compete, and the most promising go on."""
        columns = self.columns
        beam = int(np.clip(BEAM_TABLES // max(self.onward[0], 1), 1, MAX_BEAM))
        best = Path(served=self.unserved_from)
        waiting: dict[int, list[Path]] = {0: [best]}
        promise_before = -np.inf
        while waiting:
            stride = min(waiting)
            advance(stride * PHASES / columns.count)
            paths = sorted(waiting.pop(stride), key=self._promise, reverse=True)
            best = max([best, *paths], key=lambda path: path.tables - path.road)
            columns.forget_before(min(path.start for path in paths))

            # On a large site, a stride is passed over if it promises less than those on either side of it.
            promise = self._promise(paths[0])
            promise_after = max(map(self._promise, waiting.get(stride + 1, [])), default=-np.inf)
            is_dip = 2 * promise < promise_before + promise_after
            promise_before = promise
            if is_dip and columns.is_large:
                continue

            children = [child for path in paths[:beam] for child in self._children(path)]
            for child in side_by_side(self._fitted, children):
                waiting.setdefault(child.stop // PHASES, []).append(child)
        return best

    def _fitted(self, path: Path) -> Path:
        return path.fitted(self.filling, self.columns, FINE_BINS)

    def _aisle_steps(self, share: float) -> int:
        design = self.columns.area.design
        aisle_m = max(share * design.flat_subset_aisle, design.min_aisle_m)
        beyond_gap_m = aisle_m - design.structure.table.gap_m
        return max(1, int(np.ceil(beyond_gap_m / self.columns.u_step)))

    def _quick_pass(self) -> FloatArray:
        """Estimate the tables in a strip, by where it starts and how wide it is. The shape is (columns, widths)."""
        count = self.columns.count
        spacing = PHASES if self.columns.is_large else PHASES // QUICK_PHASES
        tried = np.union1d(np.arange(0, count, spacing), [count - 1])
        tables = np.array(side_by_side(self._tables_by_width, tried, reports=True))
        return np.column_stack([np.interp(np.arange(count), tried, by_start) for by_start in tables.T])

    def _tables_by_width(self, start: int) -> FloatArray:
        """Count the tables in strips of each width that start here, up to the first that is clearly too wide."""
        columns = self.columns
        tables = np.zeros(len(WIDTHS))
        best_per_step = 0.0
        for k, width in enumerate(WIDTHS):
            indices = range(start, min(start + width * PHASES, columns.count), PHASES)
            tables[k] = best_rows(columns.strip(indices), QUICK_BINS).score
            per_step = tables[k] / (width * PHASES + self.usual_aisle)
            best_per_step = max(best_per_step, per_step)
            if len(indices) < width or per_step < STILL_PROMISING * best_per_step:
                break
        return tables

    def _onward_from(self, stop: IntArray | int) -> FloatArray:
        """Estimate the tables in the rest of the site, after a strip that stops here."""
        next_start = np.add(stop, self.usual_aisle)
        return self.onward[np.minimum(next_start, self.columns.count)]

    def _needs_lane(self, path: Path) -> bool:
        return path.served < self.unserved_to

    def _lane_after(self, stop: IntArray | int) -> FloatArray:
        """Find the u of the centre line of a lane beside a strip that stops here."""
        return self.columns.u(np.add(stop, self.lane / 2 - PHASES / 2))

    @cached_property
    def _usual_lane_price(self) -> float:
        stops = (TYPICAL_LANES * self.columns.count).astype(int)
        return float(np.mean([self._lane_price(stop) for stop in stops]))

    def _lane_price(self, stop: int) -> float:
        """Price a lane beside a strip that stops about here, as a number of tables."""
        stop = stop // PRICED_EVERY * PRICED_EVERY
        if stop not in self._lane_prices:
            self._lane_prices[stop] = self._price_lane_at(float(self._lane_after(stop)))
        return self._lane_prices[stop]

    def _promise(self, path: Path) -> float:
        """Estimate the tables that a path will end with, less its share of the cost of the next lane."""
        expected = path.tables - path.road + float(self._onward_from(path.stop))
        if not self._needs_lane(path):
            return expected
        since_last_lane_m = max(0.0, float(self.columns.u(path.stop)) - path.served + self.road_reach_m)
        tables_displaced = max(self.lane - self.usual_aisle, 0) * self.onward[0] / self.columns.count
        lane_cost = tables_displaced + self._usual_lane_price
        return expected - lane_cost * since_last_lane_m / (2 * self.road_reach_m)

    def _children(self, path: Path) -> list[Path]:
        """List the next strips to fit: a few places to start, each with its most promising widths."""
        starts = self._starts_after(path)
        openings = [Path(path.served, before=path, road=path.road, start=start) for start in starts]
        if path.before and self._needs_lane(path):
            openings += self._openings_beyond_lane(path, starts[-1])
        children = []
        for opening in openings:
            if opening.start < self.columns.count:
                follows_aisle = path.before is not None and opening.lane is None
                for stop in self._promising_stops(opening, follows_aisle):
                    children.append(dataclasses.replace(opening, stop=stop, shifts=self.shifts))
        return children

    def _starts_after(self, path: Path) -> list[int]:
        """List where the next strip may start: after each aisle, and after any ground that the quick pass skips."""
        starts = [path.stop + aisle for aisle in self.aisles] if path.before else list(FIRST_STARTS)
        steps_to_strips = np.flatnonzero(self.choice[starts[-1] :] != NO_STRIP)
        if len(steps_to_strips) and steps_to_strips[0] > 0:
            starts.append(starts[-1] + int(steps_to_strips[0]))
        return starts

    def _openings_beyond_lane(self, path: Path, latest_start: int) -> list[Path]:
        """Put a lane after the path. A lane has straight edges, so the last strip is fitted again with no shifts."""
        lane = float(self._lane_after(path.stop))
        straight = self._fitted(dataclasses.replace(path, shifts=1))
        beside_lane = path.stop + self.lane
        starts = sorted({beside_lane, max(beside_lane, latest_start)})
        served = lane + self.road_reach_m
        road = path.road + self._lane_price(path.stop)
        return [Path(served, before=straight, road=road, start=start, lane=lane) for start in starts]

    def _promising_stops(self, opening: Path, follows_aisle: bool) -> list[int]:
        """Choose the few widths that promise most for a strip, and return the index at which each would stop."""
        tables = self.strip_tables[opening.start]
        stops = opening.start + PHASES * WIDTHS
        promise = np.where(tables > 0, tables + self._onward_from(stops), -1)
        if self._needs_lane(opening):
            # The next lane must be near enough. Beside a road, one column is allowed even so, or the path would end.
            too_far = self._lane_after(stops) > opening.served + self.road_reach_m
            promise[too_far & ((WIDTHS > 1) | follows_aisle)] = -1
        best = np.argsort(-promise, kind="stable")[:WIDTHS_TRIED]
        best_stops = np.minimum(stops[best[promise[best] >= 0]], self.columns.count)
        return [range(opening.start, stop, PHASES)[-1] + PHASES for stop in best_stops]
