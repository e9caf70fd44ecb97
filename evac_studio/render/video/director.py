"""Where a video's camera is in each frame."""

import math
from dataclasses import replace

import numpy as np

from evac_studio.errors import InputError
from evac_studio.render.moment import Moment
from evac_studio.render.scene.camera import CLOSE_SPAN, Viewpoint, ease
from evac_studio.render.scene.shots import Shot, home_view, whole_view
from evac_studio.render.scene.storeys import arrange
from evac_studio.render.settings import ViewSettings
from evac_studio.render.video.options import VideoOptions
from evac_studio.simulation.frames import Frame, Stage

# Text is sized as if a picture were this many units wide and tall.
_LAYOUT_SIZE = (1060, 600)
_SMALLEST_TEXT_SCALE = 0.8
_FASTEST_ORBIT = 12.0
_FOLLOWING = Viewpoint(azimuth=18.0, elevation=48.0, span=CLOSE_SPAN, field_of_view=35.0)
# In seconds of video, how long the camera takes to catch up with the person.
_FOLLOWING_LAG = 0.35


def text_scale(size: tuple[int, int]) -> float:
    return max(min(size[0] / _LAYOUT_SIZE[0], size[1] / _LAYOUT_SIZE[1]), _SMALLEST_TEXT_SCALE)


class Director:
    """Ask it for the frames in order."""

    def __init__(self, options: VideoOptions, stage: Stage, frames: int, speed: float) -> None:
        _require_subject(options, stage)
        self._options, self._stage, self._frames, self._speed = options, stage, frames, speed
        self._scale = text_scale(options.size)
        self._settings = options.view
        if options.camera in ("top", "orbit"):
            self._settings = replace(options.view, camera=options.camera)
        self._orbit = self._orbit_start() if options.camera == "orbit" else None
        self._followed: Viewpoint | None = None

    def shot(self, moment: Moment, index: int) -> Shot:
        settings, viewpoint = self._settings, None
        match self._options.camera:
            case "view":
                viewpoint = self._options.viewpoint
            case "orbit" if self._orbit:
                viewpoint = self._orbit.turned(
                    index * min(360 / self._frames, _FASTEST_ORBIT / self._options.frame_rate), 0
                )
            case "path":
                viewpoint = along(self._options.viewpoints, index / max(self._frames - 1, 1))
            case "follow" if moment.frame:
                settings, viewpoint = self._follow(moment.frame)
        return Shot(moment, settings, self._options.size, viewpoint, self._scale, person_card=True, speed=self._speed)

    def _orbit_start(self) -> Viewpoint:
        """Far enough away for the building to fit from every side."""
        arrangement, size = arrange(self._stage.layout, self._settings), self._options.size
        home = home_view(arrangement, "orbit", size, self._scale)
        around = [whole_view(arrangement, home.turned(turn, 0), size, self._scale) for turn in range(0, 360, 15)]
        middle = np.mean([each.target for each in around], axis=0)
        return replace(home, span=1.03 * max(each.span for each in around)).aimed_at(middle)

    def _follow(self, frame: Frame) -> tuple[ViewSettings, Viewpoint]:
        """Only the person's storey is shown, so that nothing above hides them."""
        person = self._settings.person or 0
        aim = _FOLLOWING.aimed_at(np.add(frame.position[person], (0, 0, 1.0)))
        catch_up = 1 - math.exp(-1 / (_FOLLOWING_LAG * self._options.frame_rate) * max(self._speed / 2, 1))
        self._followed = self._followed.toward(aim, catch_up) if self._followed else aim
        surface = self._stage.layout.surface_ids[frame.surface[person]]
        return replace(self._settings, storeys="single", floor=surface), self._followed


def along(viewpoints: tuple[Viewpoint, ...], share: float) -> Viewpoint:
    """Through the viewpoints in turn, slowing at each."""
    place = share * (len(viewpoints) - 1)
    leg = min(int(place), len(viewpoints) - 2)
    return viewpoints[leg].toward(viewpoints[leg + 1], ease(place - leg))


def _require_subject(options: VideoOptions, stage: Stage) -> None:
    person, people = options.view.person, len(stage.crowd)
    if person is not None and not 0 <= person < people:
        remedy = f"Use 0 to {people - 1}, as in agents.csv." if people else "It has no people."
        raise InputError(f"There is no person {person} in this run. {remedy}")
    if options.camera == "follow" and person is None:
        raise InputError("The camera needs a person to follow. Click one in the 3D view, or give --person.")
    if options.camera == "path" and len(options.viewpoints) < 2:
        raise InputError(
            "A path needs at least two viewpoints. Save them with View > Viewpoints before exporting the results, "
            "or give --viewpoints."
        )
