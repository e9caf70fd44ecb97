"""What there is to choose about a video or a still."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from evac_studio.errors import InputError, suggest
from evac_studio.render.settings import ViewSettings

if TYPE_CHECKING:
    from evac_studio.render.scene.camera import Viewpoint

VideoCamera = Literal["view", "top", "orbit", "follow", "path"]

FORMATS = {".mp4": "MP4 video (H.264)", ".webm": "WebM video (VP9)", ".gif": "GIF animation", ".png": "PNG picture"}
SIZES = {
    "360p": (640, 360),
    "480p": (854, 480),
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "1440p": (2560, 1440),
    "4k": (3840, 2160),
}
SMALLEST_SIDE, LARGEST_SIDE = 64, 4096
FRAME_RATES = (1, 60)
SPEEDS = (0.05, 1000.0)
_LONGEST_BY_DEFAULT = 60.0
# A GIF counts time in hundredths of a second, and browsers slow down any frame shorter than two of them.
_FASTEST_GIF = 50


@dataclass(frozen=True)
class VideoOptions:
    """Times are simulated seconds. A still shows the moment `start`.

    Without a `speed`, it is doubled from 1 until the video lasts a minute at most. The camera `view` stands at
    `viewpoint`, or takes in the whole building; `follow` goes with `view.person`; `path` passes `viewpoints`.
    """

    size: tuple[int, int] = SIZES["720p"]
    frame_rate: int = 30
    speed: float | None = None
    start: float = 0.0
    end: float | None = None
    camera: VideoCamera = "view"
    view: ViewSettings = field(default_factory=ViewSettings)
    viewpoint: "Viewpoint | None" = None
    viewpoints: "tuple[Viewpoint, ...]" = ()

    def __post_init__(self) -> None:
        if not all(SMALLEST_SIDE <= side <= LARGEST_SIDE for side in self.size):
            raise InputError(
                f"The size is {self.size[0]} × {self.size[1]}. Use {SMALLEST_SIDE} to {LARGEST_SIDE} pixels a side."
            )
        _require_within("frame rate", self.frame_rate, FRAME_RATES)
        _require_within("speed", 1.0 if self.speed is None else self.speed, SPEEDS)
        if not 0 <= self.start < math.inf:
            raise InputError(f"The start is {self.start:g} s. Use 0 or later.")
        if self.end is not None and not self.end > self.start:
            raise InputError(f"The end, {self.end:g} s, is not after the start, {self.start:g} s. Change one of them.")

    def time_range(self, duration: float) -> tuple[float, float]:
        if self.start > duration + 0.05:
            raise InputError(f"The start is {self.start:g} s, but the recording ends at {duration:g} s. Start earlier.")
        return min(self.start, duration), duration if self.end is None else min(self.end, duration)

    def speed_for(self, duration: float) -> float:
        start, end = self.time_range(duration)
        return self.speed or 2.0 ** math.ceil(math.log2(max((end - start) / _LONGEST_BY_DEFAULT, 1)))

    def frame_count(self, duration: float) -> int:
        start, end = self.time_range(duration)
        return math.ceil((end - start) * self.frame_rate / self.speed_for(duration) - 1e-6) + 1

    def frame_time(self, index: int, duration: float) -> float:
        """Frames are evenly spaced, and the last is at the very end."""
        start, end = self.time_range(duration)
        return min(start + index * self.speed_for(duration) / self.frame_rate, end)


def _require_within(name: str, value: float, limits: tuple[float, float]) -> None:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"The {name} is {value:g}. Use {limits[0]:g} to {limits[1]:g}.")


def format_of(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{path}: the name must end in {', '.join(FORMATS)}, which sets the format.")
    return suffix


def require_encodable(suffix: str, size: tuple[int, int], frame_rate: int) -> None:
    if suffix in (".mp4", ".webm") and (size[0] % 2 or size[1] % 2):
        raise InputError(f"The size is {size[0]} × {size[1]}, but video needs an even width and height. Add a pixel.")
    if suffix == ".gif" and frame_rate > _FASTEST_GIF:
        raise InputError(f"A GIF has at most {_FASTEST_GIF} frames a second. Lower the frame rate, or use MP4.")


def parse_size(text: str) -> tuple[int, int]:
    """A name such as 1080p, or WIDTHxHEIGHT."""
    name = text.strip().lower().replace("×", "x")
    if name in SIZES:
        return SIZES[name]
    width, _, height = (part.strip() for part in name.partition("x"))
    if not (width.isdecimal() and height.isdecimal() and len(name) < 20):
        raise InputError(f"The size '{text}' is not WIDTHxHEIGHT, nor a name for one. {suggest(name, SIZES)}")
    return int(width), int(height)
