"""How far each tracker should turn away from one sun: the light that it gives up, against the shade that it saves.

Seen from the sun, a tracker is a band about its tube, and turning away narrows that band. At each sample along a tube,
the highest tube in front is its caster, and the shade is the overlap of the two bands. Each tracker in turn takes the
width that is best for itself and those that it shades.
"""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.structures.structure import ShadeResponse

SWEEPS = 2
END_GAP_M = 0.5  # a caster is lengthened by this, since the next tracker of its row takes over there
DIFFUSE_OVER_BEAM = 0.2  # under the low suns at which trackers backtrack, over a year of mixed weather
SKY_LOST_BY_TILT = 0.6  # of the diffuse light, for each unit of 1 − cos(tilt), among other rows
REFLECTION = 0.05  # the coefficient of ASHRAE's incidence loss
NONE = -1
# A link is one sample of one tracker: its caster, the distance between their tubes, and the caster's next link.
LINK = np.dtype([("caster", "i8"), ("gap_m", "f8"), ("next", "i8")])


class SunView(NamedTuple):
    """The trackers as one sun sees them, in metres. All arrays but the first two have shape (trackers,)."""

    along: FloatArray  # (trackers, samples): a sample's place in the view, lengthwise and upward
    up: FloatArray
    across: FloatArray  # a tracker's place across the rows, toward the sun
    to_sun: FloatArray  # the rotation that faces the sun, in radians, with no sign
    beam: FloatArray  # the cosine of incidence at that rotation
    tracking_m: FloatArray  # its width when it does not backtrack
    on_plane_m: FloatArray  # its width under slope-aware backtracking


class Trade(NamedTuple):
    width_m: float
    response: ShadeResponse
    links: np.ndarray  # (trackers × samples,) of LINK
    first_cast: IntArray  # (trackers,): the first link that each is the caster of
    own: IntArray  # room for the links that one tracker takes part in
    widths: FloatArray  # the outcome


def best_widths(view: SunView, pairs: IntArray, width_m: float, response: ShadeResponse) -> FloatArray:
    """Choose how wide each tracker should look to the sun, in m. `pairs` (k, 2) may shade each other."""
    links = np.empty(view.up.size, LINK)
    links["caster"] = NONE
    links["gap_m"] = width_m
    first_cast = np.full(len(view.across), NONE)
    own = np.empty(len(links), np.int64)
    trade = Trade(width_m, response, links, first_cast, own, view.tracking_m.copy())
    _trade(view, pairs, trade)
    return trade.widths


@kernel
def _trade(view: SunView, pairs: IntArray, trade: Trade) -> None:
    for k in range(len(pairs)):
        first = pairs[k, 0]
        second = pairs[k, 1]
        sunward = view.across[first] > view.across[second]
        _link(view, trade, first if sunward else second, second if sunward else first)
    samples = view.up.shape[1]
    for k in range(len(trade.links)):  # start from no shade, with each pair sharing its gap
        link = trade.links[k]
        if link.caster != NONE:
            link.next = trade.first_cast[link.caster]
            trade.first_cast[link.caster] = k
            trade.widths[link.caster] = min(trade.widths[link.caster], max(link.gap_m, 0.0))
            trade.widths[k // samples] = min(trade.widths[k // samples], max(link.gap_m, 0.0))
    for _ in range(SWEEPS):
        for tracker in range(len(trade.widths)):
            count = _list_links(trade, tracker, samples)
            if count:
                trade.widths[tracker] = _best_width(view, trade, tracker, count)


@inner_kernel
def _link(view: SunView, trade: Trade, caster: int, shaded: int) -> None:
    """Record `caster` as the shading tracker at each sample of `shaded` where it stands higher than any before."""
    last = view.up.shape[1] - 1
    run = view.along[caster, last] - view.along[caster, 0]
    lean = (view.up[caster, last] - view.up[caster, 0]) / run
    margin = END_GAP_M / abs(run)
    for sample in range(last + 1):
        share = (view.along[shaded, sample] - view.along[caster, 0]) / run
        if -margin <= share <= 1 + margin:
            step = min(max(int(share * last), 0), last - 1)
            top = view.up[caster, step] + (share * last - step) * (view.up[caster, step + 1] - view.up[caster, step])
            gap_m = (view.up[shaded, sample] - top) / np.sqrt(1 + lean * lean)
            link = trade.links[shaded * (last + 1) + sample]
            if gap_m < link.gap_m:
                link.caster = caster
                link.gap_m = gap_m


@inner_kernel
def _list_links(trade: Trade, tracker: int, samples: int) -> int:
    """Write into `trade.own` the links at which a tracker may take or cast shade, and return their number."""
    count = 0
    for k in range(tracker * samples, (tracker + 1) * samples):
        if trade.links[k].caster != NONE:
            trade.own[count] = k
            count += 1
    k = trade.first_cast[tracker]
    while k != NONE:
        trade.own[count] = k
        count += 1
        k = trade.links[k].next
    return count


@inner_kernel
def _best_width(view: SunView, trade: Trade, tracker: int, count: int) -> float:
    """Try each width at which a shadow just begins, and the widest that is allowed.

    Where one row of shaded cells costs a whole partition, shade is accepted only up to the slope-aware width. Wider
    still, a tracker would gain only by putting rows beyond its neighbours in the dark.
    """
    shade_free = view.tracking_m[tracker]
    for k in range(count):
        shade_free = min(shade_free, _touching_width(view, trade, tracker, trade.own[k]))
    widest = view.tracking_m[tracker]
    if trade.response.cell_share < 1:
        widest = min(widest, max(shade_free, view.on_plane_m[tracker]))
    best = max(shade_free, 0.0)
    most = -np.inf
    tried = -1.0
    if widest <= best + 1e-9:
        return best
    for k in range(count + 1):
        width = widest if k == count else min(max(_touching_width(view, trade, tracker, trade.own[k]), 0.0), widest)
        if abs(width - tried) > 1e-3:
            tried = width
            trade.widths[tracker] = width
            power = _power_around(view, trade, tracker, count)
            if power > most:
                best = width
                most = power
    return best


@inner_kernel
def _touching_width(view: SunView, trade: Trade, tracker: int, k: int) -> float:
    """Find the width at which a tracker's shadow just touches the other tracker of a link."""
    link = trade.links[k]
    other = k // view.up.shape[1] if link.caster == tracker else link.caster
    return 2 * link.gap_m - trade.widths[other]


@inner_kernel
def _power_around(view: SunView, trade: Trade, tracker: int, count: int) -> float:
    """Find a tracker's power under a beam of 1, less the cost of the shade that it takes and that it casts."""
    squareness = trade.widths[tracker] / trade.width_m
    turned_away = np.sqrt(max(1 - squareness * squareness, 0.0))
    cos_tilt = np.cos(view.to_sun[tracker]) * squareness + np.sin(view.to_sun[tracker]) * turned_away
    power = _beam_power(view, trade, tracker) + DIFFUSE_OVER_BEAM * SKY_LOST_BY_TILT * cos_tilt
    samples = view.up.shape[1]
    for k in range(count):
        link = trade.links[trade.own[k]]
        shaded = trade.own[k] // samples
        sample = trade.own[k] % samples
        overlap_m = (trade.widths[shaded] + trade.widths[link.caster]) / 2 - link.gap_m
        if overlap_m > 0 and trade.widths[shaded] > 0:
            length_share = (0.5 if sample == 0 or sample == samples - 1 else 1.0) / (samples - 1)
            lost = _lost_share(trade.response, min(overlap_m / trade.widths[shaded], 1.0))
            power -= length_share * lost * _beam_power(view, trade, shaded)
    return power


@inner_kernel
def _beam_power(view: SunView, trade: Trade, tracker: int) -> float:
    incidence = view.beam[tracker] * trade.widths[tracker] / trade.width_m
    return max(incidence * (1 + REFLECTION) - REFLECTION, 0.0)


@inner_kernel
def _lost_share(response: ShadeResponse, shaded: float) -> float:
    covered = int(shaded * response.partitions)
    into_next = shaded - covered / response.partitions
    return (covered + min(into_next / response.cell_share, 1.0)) / response.partitions
