"""Where a picture is taken from, and the projection that follows from it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evac_studio.render.settings import CameraKind

Vector = tuple[float, float, float]

# The span of a view of one place or person.
CLOSE_SPAN = 16.0
_SPAN_LIMITS = (2.0, 50_000.0)
_ELEVATION_LIMITS = (2.0, 90.0)
_FITTING_ROUNDS = 8


@dataclass(frozen=True)
class Viewpoint:
    """A camera that looks at `target`, where its picture is `span` metres tall.

    `azimuth` is the compass bearing of its gaze and `elevation` the angle by which it looks down, in degrees.
    A `field_of_view` of 0 is a parallel projection.
    """

    target: Vector = (0.0, 0.0, 0.0)
    azimuth: float = 0.0
    elevation: float = 90.0
    span: float = 20.0
    field_of_view: float = 0.0

    @cached_property
    def axes(self) -> NDArray[np.float64]:
        """Rows: to the right, up, and toward the viewer."""
        bearing, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        ahead = np.array([math.sin(bearing), math.cos(bearing), 0.0])
        right = np.array([ahead[1], -ahead[0], 0.0])
        back = np.array([0.0, 0.0, math.sin(tilt)]) - ahead * math.cos(tilt)
        return np.array([right, np.cross(back, right), back])

    def turned(self, azimuth: float, elevation: float) -> Self:
        tilt = float(np.clip(self.elevation + elevation, *_ELEVATION_LIMITS))
        return replace(self, azimuth=self.azimuth + azimuth, elevation=tilt)

    def moved(self, shift: ArrayLike) -> Self:
        return self.aimed_at(np.add(self.target, shift))

    def aimed_at(self, point: ArrayLike) -> Self:
        x, y, z = np.asarray(point, dtype=float).tolist()
        return replace(self, target=(x, y, z))

    def zoomed(self, factor: float, about: ArrayLike) -> Self:
        """Scale the span, keeping the point `about` where it is in the picture."""
        span = float(np.clip(self.span * factor, *_SPAN_LIMITS))
        shift = np.subtract(about, self.target) * (1 - span / self.span)
        return replace(self, span=span).moved(shift)

    def toward(self, other: "Viewpoint", share: float) -> "Viewpoint":
        """The viewpoint part of the way to another, turning the short way round."""
        turn = (other.azimuth - self.azimuth + 180) % 360 - 180
        return Viewpoint(
            azimuth=self.azimuth + share * turn,
            elevation=self.elevation + share * (other.elevation - self.elevation),
            span=self.span * (other.span / self.span) ** share,
            field_of_view=self.field_of_view + share * (other.field_of_view - self.field_of_view),
        ).aimed_at(np.add(self.target, share * np.subtract(other.target, self.target)))


HOME: dict[CameraKind, Viewpoint] = {
    "orbit": Viewpoint(azimuth=18.0, elevation=40.0, field_of_view=18.0),
    "top": Viewpoint(),
    "perspective": Viewpoint(azimuth=32.0, elevation=27.0, field_of_view=55.0),
}


def ease(share: float) -> float:
    """From 0 to 1 with a gentle start and end."""
    return share * share * (3 - 2 * share)


@dataclass(frozen=True)
class Lens:
    """A viewpoint applied to a picture of `size` pixels, with y down. All that is drawn lies within `reach`."""

    viewpoint: Viewpoint
    size: tuple[int, int]
    reach: float

    @property
    def is_parallel(self) -> bool:
        return self.viewpoint.field_of_view < 0.5

    @cached_property
    def distance(self) -> float:
        if self.is_parallel:
            return 2 * self.reach
        return self.viewpoint.span / 2 / math.tan(math.radians(self.viewpoint.field_of_view) / 2)

    @cached_property
    def eye(self) -> NDArray[np.float64]:
        return np.asarray(self.viewpoint.target + self.viewpoint.axes[2] * self.distance)

    @cached_property
    def depth_range(self) -> tuple[float, float]:
        return max(self.distance - self.reach, self.distance / 40), self.distance + self.reach

    @cached_property
    def matrix(self) -> NDArray[np.float64]:
        """From rows of x, y, z, 1 to clip space. It is upside down, so that OpenGL's first row is the top one."""
        view = np.eye(4)
        view[:3, :3] = self.viewpoint.axes
        view[:3, 3] = -self.viewpoint.axes @ self.eye
        near, far = self.depth_range
        zoom = 2 / self.viewpoint.span * (1.0 if self.is_parallel else self.distance)
        projection = np.diag([zoom * self.size[1] / self.size[0], -zoom, 0.0, 0.0])
        if self.is_parallel:
            projection[2:, 2:] = [[-2 / (far - near), -(far + near) / (far - near)], [0, 1]]
        else:
            projection[2:, 2:] = [[-(far + near) / (far - near), -2 * far * near / (far - near)], [-1, 0]]
        return np.asarray((projection @ view).T)

    def project(self, points: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The pixel of each point, and the pixels per metre there: 0 for a point behind the camera."""
        clip = np.einsum("ij,jk->ik", np.reshape(points, (-1, 3)), self.matrix[:3]) + self.matrix[3]
        in_front = clip[:, 2] > -clip[:, 3]
        shrink = 1 / np.where(in_front, clip[:, 3], 1.0)
        pixels = (clip[:, :2] * shrink[:, None] + 1) * np.divide(self.size, 2)
        return pixels, np.where(in_front, self.focal_length * shrink, 0.0)

    @property
    def focal_length(self) -> float:
        """Pixels per metre where the clip coordinate w is 1."""
        return self.size[1] / self.viewpoint.span * (1.0 if self.is_parallel else self.distance)

    def depth(self, points: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.asarray(np.einsum("ij,j->i", self.eye - points, self.viewpoint.axes[2]))

    def in_picture(self, pixels: NDArray[np.float64], scale: NDArray[np.float64], margin: float) -> NDArray[np.bool_]:
        """Which results of `project` lie in the picture, or within `margin` metres of it."""
        beyond = np.abs(pixels - np.divide(self.size, 2)) - np.divide(self.size, 2)
        return np.asarray((scale > 0) & (np.maximum(beyond[:, 0], beyond[:, 1]) <= margin * scale))

    def on_focal_plane(self, pixel: ArrayLike) -> NDArray[np.float64]:
        """The point under a pixel that is as far away as the target."""
        across, down = np.subtract(pixel, np.divide(self.size, 2)) * self.viewpoint.span / self.size[1]
        right, up, _ = self.viewpoint.axes
        return np.asarray(self.viewpoint.target + across * right - down * up)

    def on_level(self, pixel: ArrayLike, height: float) -> NDArray[np.float64] | None:
        """The point under a pixel at the given height, unless the camera looks away from that level."""
        through = self.on_focal_plane(pixel)
        direction = -self.viewpoint.axes[2] if self.is_parallel else through - self.eye
        if direction[2] > -1e-9 or (not self.is_parallel and height >= self.eye[2]):
            return None
        return np.asarray(through + direction * (height - through[2]) / direction[2])


def lens_for(viewpoint: Viewpoint, size: tuple[int, int], outline: NDArray[np.float64]) -> Lens:
    """A lens whose depth range holds the building with its surroundings."""
    farthest = float(np.linalg.norm(outline - viewpoint.target, axis=1).max())
    return Lens(viewpoint, size, 2 * farthest + 20)


def fitted(viewpoint: Viewpoint, outline: NDArray[np.float64], size: tuple[int, int], margins: ArrayLike) -> Viewpoint:
    """The same direction of view, with all of `outline` inside the left, top, right and bottom margins, in pixels."""
    before, after = np.minimum(np.reshape(margins, (2, 2)), np.multiply(size, 0.3))
    room, middle = size - before - after, (size + before - after) / 2
    low, high = outline.min(axis=0), outline.max(axis=0)
    viewpoint = replace(viewpoint, span=2 * float(np.linalg.norm(high - low))).aimed_at((low + high) / 2)
    for _ in range(_FITTING_ROUNDS):
        lens = lens_for(viewpoint, size, outline)
        pixels, _ = lens.project(outline)
        first, last = pixels.min(axis=0), pixels.max(axis=0)
        # Half steps, as a wide lens that comes closer enlarges the near side by more than the span says.
        factor = float(((last - first) / room).max()) ** (1.0 if viewpoint.field_of_view < 30 else 0.5)
        viewpoint = viewpoint.moved(lens.on_focal_plane((first + last) / 2) - lens.on_focal_plane(middle))
        viewpoint = viewpoint.zoomed(factor, viewpoint.target)
    return viewpoint
