"""The share of each source of light that reaches a table's cells, after each optical loss in turn."""

from functools import cache
from typing import NamedTuple

import numpy as np
from pvlib import iam

from ladera.arrays import FloatArray, IntArray
from ladera.config.equipment import ModuleConfig
from ladera.energy.rear_ground import ground_behind
from ladera.shading.exposure import Exposure

COATING_INDEX = 1.29  # of the anti-reflective layer on module glass
REAR_LOSS = 0.1  # to the rack's shade, and to uneven light on the rear
FRONT_REFLECTANCE = 0.03  # the share of its light that a row scatters toward the rear of the next, as in pvfactors
COSINE_STEPS = 1000

# The stages of the loss chain that other results are read from.
UNSHADED = "transposition"
PLANE_OF_ARRAY = "diffuse_shade"
AFTER_SHADE = "electrical_shade"
AT_CELLS = "spectrum"  # it follows the others, and is the same for every table


class Factors(NamedTuple):
    """The share of each source of `Sky` that a table gets: (nodes, tables), or (1, tables) if it is constant."""

    beam: FloatArray
    dome: FloatArray
    band: FloatArray
    ground_beam: FloatArray
    ground_dome: FloatArray


class _BetweenRows(NamedTuple):
    """The ground under a table, taken as level between endless rows at the table's own spacing."""

    wide_view: FloatArray  # view factor of the front to the sky, and of the rear to the ground
    narrow_view: FloatArray  # of the front to the ground, and of the rear to the sky
    shadow: FloatArray  # length of a row's shadow over the pitch; over 1 when rows shade each other
    sunlit: FloatArray  # share of the ground in the sun
    skylit: FloatArray  # the ground's mean view of the sky


class _Glass(NamedTuple):
    """Incidence angle modifiers, as look-up tables for `_index`."""

    beam: FloatArray  # by the cosine of the angle of incidence
    sky: FloatArray  # by (1 + cos tilt) / 2
    ground: FloatArray


def optical_stages(seen: Exposure, suns: FloatArray, module: ModuleConfig) -> dict[str, Factors]:
    """Find the factors after each optical step of the loss chain, in order. `suns` are unit vectors (nodes, 3)."""
    cos_incidence = seen.incidence.clip(min=0)
    cos_tilt = seen.upward
    sky_view = (1 + cos_tilt) / 2
    ground_view = (1 - cos_tilt) / 2
    sin_tilt = np.sqrt((1 - cos_tilt**2).clip(min=0))
    unshaded = Factors(cos_incidence, sky_view, sin_tilt, ground_view, ground_view)

    sun_visible = 1 - seen.hidden
    over_horizon = Factors(
        beam=cos_incidence * sun_visible,
        dome=sky_view * seen.sky_over_horizon,
        band=sin_tilt * seen.band_over_horizon,
        ground_beam=ground_view * sun_visible,
        ground_dome=ground_view,
    )
    beam_shaded = over_horizon._replace(beam=over_horizon.beam * (1 - seen.shaded))

    rows = _between_rows(seen, suns, sun_visible)
    front = Factors(
        beam=beam_shaded.beam,
        dome=sky_view * seen.sky_seen,
        band=sin_tilt * seen.band_seen,
        ground_beam=rows.narrow_view * rows.sunlit,
        ground_dome=rows.narrow_view * rows.skylit,
    )

    glass = _glass(module.iam)
    by_tilt = _index(sky_view)
    beam_iam = glass.beam[_index(cos_incidence)]
    sky_iam = glass.sky[by_tilt]
    ground_iam = glass.ground[by_tilt]
    modifiers = Factors(beam_iam, sky_iam, sky_iam, ground_iam, ground_iam)
    through_glass = Factors(*(factor * modifier for factor, modifier in zip(front, modifiers, strict=True)))

    both_sides = through_glass
    if module.bifaciality:
        rear = _rear(seen, suns, rows, front, glass, modifiers)
        gain = module.bifaciality * (1 - REAR_LOSS)
        both_sides = Factors(*(ahead + gain * behind for ahead, behind in zip(through_glass, rear, strict=True)))

    lit_but_unused = over_horizon.beam * beam_iam * (seen.lost - seen.shaded)
    return {
        UNSHADED: unshaded,
        "horizon": over_horizon,
        "beam_shade": beam_shaded,
        PLANE_OF_ARRAY: front,
        "incidence": through_glass,
        "bifacial": both_sides,
        AFTER_SHADE: both_sides._replace(beam=both_sides.beam - lit_but_unused),
    }


def row_view(cos_tilt: FloatArray, gcr: FloatArray) -> FloatArray:
    """Find the view factor from a face of an endless row to the sky, by Hottel's crossed strings.

    Parameters
    ----------
    cos_tilt
        The cosine of the face's tilt. It is negative for a face that looks down, such as the rear.
    gcr
        The ground cover ratio: the width of the face over the pitch.

    References
    ----------
    Hottel (1954), Radiant heat transmission. In McAdams, Heat Transmission, 3rd edition.

    Examples
    --------
    At a tilt of 60°, a lone row sees 0.75 of the sky, and one among close rows less:

    >>> row_view(np.array(0.5), np.array([0.001, 1.0])).round(2).tolist()
    [0.75, 0.5]
    """
    diagonal_squared = 1 - 2 * gcr * cos_tilt + gcr**2  # from the foot of the face to the next row's top, in pitches
    diagonal = np.sqrt(diagonal_squared.clip(min=0))
    return (1 + gcr - diagonal) / (2 * gcr)


def _between_rows(seen: Exposure, suns: FloatArray, sun_visible: FloatArray) -> _BetweenRows:
    wide = row_view(seen.upward, seen.cover)
    narrow = row_view(-seen.upward, seen.cover)
    shadow = np.divide(seen.cover * np.abs(seen.incidence), suns[:, 2:].astype(np.float32))
    sunlit = (1 - shadow).clip(min=0) * sun_visible
    return _BetweenRows(wide, narrow, shadow, sunlit, skylit=1 - seen.cover * (wide + narrow))


def _rear(
    seen: Exposure, suns: FloatArray, rows: _BetweenRows, front: Factors, glass: _Glass, front_iam: Factors
) -> Factors:
    """Find the factors for the rear, through its glass. It sees the sky as the front sees the ground."""
    cos_incidence = (-seen.incidence).clip(min=0)
    sun_visible = 1 - seen.hidden
    ground = rows.wide_view * front_iam.dome
    lit = ground_behind(seen, suns, rows.shadow)
    from_open = Factors(
        beam=cos_incidence * glass.beam[_index(cos_incidence)] * sun_visible / rows.shadow.clip(min=1),
        dome=rows.narrow_view * front_iam.ground_dome,
        band=front.band * front_iam.band,
        ground_beam=ground * lit.sunlit * sun_visible,
        ground_dome=ground * lit.skylit,
    )
    from_next_row = FRONT_REFLECTANCE * (1 - rows.wide_view - rows.narrow_view) * front_iam.dome
    return Factors(*(own + from_next_row * on_front for own, on_front in zip(from_open, front, strict=True)))


def _index(value: FloatArray) -> IntArray:
    """Find the nearest entry of a `_Glass` table, for a value from 0 to 1."""
    return (value * COSINE_STEPS + 0.5).astype(np.int32)


@cache
def _glass(curve: tuple[float, ...]) -> _Glass:
    """Tabulate the incidence angle modifiers of a module. `curve` is the setting module.iam."""

    def modifier(angle_deg: FloatArray) -> FloatArray:
        if curve:
            return iam.interp(np.minimum(angle_deg, 90), np.linspace(0, 90, len(curve)), curve, normalize=False)
        return iam.physical(angle_deg, n_ar=COATING_INDEX)

    entries = np.linspace(0, 1, COSINE_STEPS + 1)
    tilt_deg = np.degrees(np.arccos(2 * entries - 1))
    knots_deg = np.array([0, 5, 10, 20, 30, 45, 60, 90, 120, 150, 170, 180])
    sky = iam.marion_integrate(modifier, knots_deg, "sky", num=36)
    return _Glass(
        beam=modifier(np.degrees(np.arccos(entries))).astype(np.float32),
        sky=np.interp(tilt_deg, knots_deg, sky).astype(np.float32),
        ground=np.interp(180 - tilt_deg, knots_deg, sky).astype(np.float32),
    )
