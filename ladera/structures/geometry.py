"""A table's corners, from the pose of its frame. This is the one place where they are worked out.

A frame has a straight axis along its row. Its section is drawn square to that axis, as points (v, h) from the centre:
v runs from front to back and h upward. A face of the section, swept along the axis, is a table.
Corners run anticlockwise from above: 0 to 1 is the front edge, and 0 to 3 runs up the table.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray
from ladera.runtime.kernel import inner_kernel, kernel


class Pose(NamedTuple):
    """Where one frame stands. Lengths are metres."""

    x: float  # of the centre
    y: float
    z: float
    heading_x: float  # the axis in plan, as a unit vector
    heading_y: float
    slope: float  # of the axis, as rise per metre
    roll: float  # of the section about the axis, in radians; positive raises the back
    half_length: float  # along the axis


class Face(NamedTuple):
    """One table of a section: its front edge and its back edge, in metres."""

    front_v: float
    front_h: float
    back_v: float
    back_h: float


def corners_of(
    centres: FloatArray, headings: ArrayLike, slope: ArrayLike, roll: ArrayLike, lengths: ArrayLike, faces: FloatArray
) -> FloatArray:
    """Sweep a section along the axes of many frames.

    Parameters
    ----------
    centres : shape (n, 3)
    headings : shape (2,) or (n, 2)
    slope, roll, lengths : scalars or shape (n,)
        As in `Pose`, but for the whole length.
    faces : shape (f, 2, 2)
        The front and the back edge of each face, as (v, h).

    Returns
    -------
    shape (n, f, 4, 3)
    """
    poses = np.empty((len(centres), len(Pose._fields)))
    poses[:, :3] = centres
    poses[:, 3:5] = headings
    poses[:, 5] = slope
    poses[:, 6] = roll
    poses[:, 7] = np.divide(lengths, 2)
    corners = np.empty((len(centres), len(faces), 4, 3))
    _fill_all(poses, np.array(faces, float).reshape(-1, 4), corners)
    return corners


@kernel
def _fill_all(poses: FloatArray, faces: FloatArray, corners: FloatArray) -> None:
    for k in range(len(poses)):
        p = poses[k]
        pose = Pose(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])
        for f in range(len(faces)):
            fill_corners(pose, Face(faces[f, 0], faces[f, 1], faces[f, 2], faces[f, 3]), corners[k, f])


@inner_kernel
def fill_corners(pose: Pose, face: Face, quad: FloatArray) -> None:
    """Write the corners of one face into `quad`, shape (4, 3)."""
    cos_slope = 1 / np.sqrt(1 + pose.slope * pose.slope)
    cos_roll, sin_roll = (1.0, 0.0) if pose.roll == 0 else (np.cos(pose.roll), np.sin(pose.roll))
    # A face that looks backward starts from the other end, so that its corners still run anticlockwise.
    first_end = -pose.half_length if face.back_v >= face.front_v else pose.half_length
    for corner in range(4):
        end = -first_end if 0 < corner < 3 else first_end
        v, h = (face.front_v, face.front_h) if corner < 2 else (face.back_v, face.back_h)
        back = v * cos_roll - h * sin_roll
        up = v * sin_roll + h * cos_roll
        along = (end - pose.slope * up) * cos_slope
        quad[corner, 0] = pose.x + along * pose.heading_x - back * pose.heading_y
        quad[corner, 1] = pose.y + along * pose.heading_y + back * pose.heading_x
        quad[corner, 2] = pose.z + (pose.slope * end + up) * cos_slope


class Axes(NamedTuple):
    """The centre lines of tables, with the arguments of `corners_of`."""

    centres: FloatArray
    headings: FloatArray
    slope: FloatArray
    lengths: FloatArray

    @classmethod
    def of(cls, corners: FloatArray) -> "Axes":
        """Find the axes of tables from their corners, of shape (n, 4, 3)."""
        along = corners[:, 1] - corners[:, 0]
        run = np.hypot(along[:, 0], along[:, 1])
        return cls(corners.mean(axis=1), along[:, :2] / run[:, None], along[:, 2] / run, np.hypot(run, along[:, 2]))

    def swept(self, faces: FloatArray, roll: ArrayLike = 0.0) -> FloatArray:
        """Sweep a section along these axes, and return the corners: shape (n, faces, 4, 3)."""
        return corners_of(self.centres, self.headings, self.slope, roll, self.lengths, faces)


def tilted_face(width_m: float, tilt_deg: float = 0.0) -> FloatArray:
    """Make the section of one table about its own centre, shape (1, 2, 2)."""
    half = width_m / 2 * np.array([np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))])
    return np.array([[-half, half]])
