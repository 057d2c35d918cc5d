"""How much of each source of light reaches a table's cells, after each loss in turn."""

from functools import cache
from typing import NamedTuple

import numpy as np
from pvlib import iam

from ladera.arrays import FloatArray, IntArray
from ladera.shading.exposure import Exposure

COATING_INDEX = 1.29  # of the anti-reflective layer on module glass
REAR_LOSS = 0.1  # to the rack's shade, and to uneven light on the rear
COSINE_STEPS = 1000


class Factors(NamedTuple):
    """What multiplies each source of `Sky`; arrays as in `Exposure`."""

    beam: FloatArray
    dome: FloatArray
    band: FloatArray
    ground_beam: FloatArray
    ground_dome: FloatArray


def optical_stages(seen: Exposure, suns: FloatArray, bifaciality: float) -> dict[str, Factors]:
    """The factors after each step of the loss chain, in order. `diffuse_shade` is the plane of array."""
    cosine, up, cover = seen.incidence.clip(min=0), seen.upward, seen.cover
    dome, band, ground = (1 + up) / 2, np.sqrt((1 - up**2).clip(min=0)), (1 - up) / 2
    clear = 1 - seen.hidden
    stages = {"transposition": Factors(cosine, dome, band, ground, ground)}

    beam = cosine * clear
    far = Factors(beam, dome * seen.sky_over_horizon, band * seen.band_over_horizon, ground * clear, ground)
    stages["horizon"] = far
    stages["beam_shade"] = far._replace(beam=beam * (1 - seen.shaded))

    # The ground is taken to lie between endless rows, as far apart as the table's own neighbours.
    wide, narrow = row_view(up, cover), row_view(-up, cover)
    shadow = cover * np.abs(seen.incidence) / suns[:, 2:].astype(np.float32)
    sunlit, skylit = (1 - shadow).clip(min=0) * clear, 1 - cover * (wide + narrow)
    front = Factors(
        stages["beam_shade"].beam, dome * seen.sky_seen, band * seen.band_seen, narrow * sunlit, narrow * skylit
    )
    stages["diffuse_shade"] = front

    direct, from_sky, from_ground = _transmittance()
    through, tilt = direct[_place(cosine)], _place((1 + up) / 2)
    sky_through, ground_through = from_sky[tilt], from_ground[tilt]
    cells = Factors(
        front.beam * through,
        front.dome * sky_through,
        front.band * sky_through,
        front.ground_beam * ground_through,
        front.ground_dome * ground_through,
    )
    stages["incidence"] = cells

    if bifaciality:
        gain, behind = bifaciality * (1 - REAR_LOSS), (-seen.incidence).clip(min=0)
        cells = Factors(  # the rear sees the sky as the front sees the ground, and the ground as it sees the sky
            cells.beam + gain * behind * direct[_place(behind)] * clear / shadow.clip(min=1),
            cells.dome + gain * narrow * ground_through,
            cells.band,
            cells.ground_beam + gain * wide * sky_through * sunlit,
            cells.ground_dome + gain * wide * sky_through * skylit,
        )
    stages["bifacial"] = cells
    stages["electrical_shade"] = cells._replace(beam=cells.beam - beam * through * (seen.lost - seen.shaded))
    return stages


def row_view(upward: FloatArray, cover: FloatArray) -> FloatArray:
    """View factor from a face of an endless row to the sky, by crossed strings. `upward` is its tilt's cosine."""
    return (1 + cover - np.sqrt((1 - 2 * cover * upward + cover**2).clip(min=0))) / (2 * cover)


def _place(share: FloatArray) -> IntArray:
    return (share * COSINE_STEPS + 0.5).astype(np.int32)


@cache
def _transmittance() -> tuple[FloatArray, ...]:
    """What the glass lets through: of the beam, by its cosine; of sky and ground, by (1 + cos tilt) / 2."""

    def glass(angle: FloatArray) -> FloatArray:
        return iam.physical(angle, n_ar=COATING_INDEX)

    shares, tilts = np.linspace(0, 1, COSINE_STEPS + 1), np.array([0, 5, 10, 20, 30, 45, 60, 90, 120, 150, 170, 180])
    sky = iam.marion_integrate(glass, tilts, "sky", num=36)
    tilt = np.degrees(np.arccos(2 * shares - 1))
    tables = glass(np.degrees(np.arccos(shares))), np.interp(tilt, tilts, sky), np.interp(180 - tilt, tilts, sky)
    return tuple(table.astype(np.float32) for table in tables)
