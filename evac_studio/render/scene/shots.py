"""What is where in a picture, worked out without OpenGL. The painter draws it and the window picks from it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.memo import Latest
from evac_studio.render.moment import Moment, is_route
from evac_studio.render.palette import Theme
from evac_studio.render.scene import figures
from evac_studio.render.scene.camera import CLOSE_SPAN, HOME, Lens, Viewpoint, fitted, lens_for
from evac_studio.render.scene.figures import Figures
from evac_studio.render.scene.openings import Opening, find_openings, states_of
from evac_studio.render.scene.storeys import Arrangement, arrange
from evac_studio.render.settings import CameraKind, StoreyMode, ViewSettings
from evac_studio.simulation.annotations import Legend, Strokes
from evac_studio.simulation.frames import FALLEN, Frame, LineState, Stage
from evac_studio.space.geometry.layout import Layout

# What a camera keeps free for captions and labels at the left, top, right and bottom, in layout units.
_MARGINS = (48.0, 54.0, 48.0, 80.0)
# A building that is seen askew leaves the corners free, where the captions are.
_MARGINS_ASKEW = (40.0, 30.0, 40.0, 52.0)
_ROOM_FOR_PERSON_CARD = (0.0, 0.0, 240.0, 0.0)
_PALENESS = 0.55


@dataclass(frozen=True, eq=False)
class Shot:
    """One picture to take. Without a `viewpoint`, the camera of the settings takes in the whole building.

    `scale` is the number of pixels per unit of text and line sizes. A `draft` gives up smooth edges for speed.
    `selection` holds kinds and ids of objects to outline. `person_card` adds the inspector's content.
    A `speed` other than 1 is written beside the clock. With `follow`, the camera aims at the inspected person.
    """

    moment: Moment
    settings: ViewSettings
    size: tuple[int, int]
    viewpoint: Viewpoint | None = None
    scale: float = 1.0
    draft: bool = False
    selection: tuple[tuple[str, str], ...] = ()
    person_card: bool = False
    speed: float = 1.0
    follow: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    shot: Shot
    theme: Theme
    arrangement: Arrangement
    lens: Lens
    openings: list[Opening]
    states: list[LineState]
    colouring: Legend | None
    figures: Figures

    @property
    def overlays(self) -> tuple[Strokes, ...]:
        """Routes have their exits' colours only if people do, or one colour would mean two things."""
        strokes = self.shot.moment.extras.strokes
        if self.colouring and self.colouring.key == "exit":
            return strokes
        return tuple(replace(each, values=None) if is_route(each) else each for each in strokes)


def whole_view(
    arrangement: Arrangement, direction: Viewpoint, size: tuple[int, int], scale: float, person_card: bool = False
) -> Viewpoint:
    """Everything in sight, clear of the captions."""
    is_askew = 10 < direction.azimuth % 90 < 80
    margins = np.add(_MARGINS_ASKEW if is_askew else _MARGINS, np.multiply(_ROOM_FOR_PERSON_CARD, person_card))
    return fitted(direction, arrangement.outline, size, scale * margins)


def home_view(
    arrangement: Arrangement, camera: CameraKind, size: tuple[int, int], scale: float, person_card: bool = False
) -> Viewpoint:
    direction = HOME[camera]
    if camera == "orbit" and arrangement.mode == "side_by_side":
        direction = replace(direction, azimuth=0.0, elevation=55.0)
    elif arrangement.mode == "see_through":
        # Nearly level, so that the storeys' crowds do not cover each other.
        direction = replace(direction, azimuth=28.0, elevation=9.0, field_of_view=direction.field_of_view / 2)
    elif camera == "perspective" and arrangement.mode == "apart":
        # From its usual height, the wide lens would see the top storey edge on.
        direction = replace(direction, elevation=48.0)
    return whole_view(arrangement, direction, size, scale, person_card)


def _arrange(layout: Layout, camera: CameraKind, storeys: StoreyMode, floor: str | None, spread: float) -> Arrangement:
    return arrange(layout, ViewSettings(camera=camera, storeys=storeys, floor=floor, spread=spread))


def _figures_of(
    stage: Stage, frame: Frame, colouring: Legend | None, arrangement: Arrangement, theme: Theme
) -> Figures:
    """Behind glass the living are paler, so that those on the stairs stand out."""
    found = figures.figures_of(stage, frame, colouring, arrangement.with_glazed)
    if arrangement.glazed:
        pale = ~arrangement.shown[frame.surface[found.people]] & ~np.isin(frame.state[found.people], FALLEN)
        found.rows[pale, 7:10] += _PALENESS * (np.array(theme.background[:3]) - found.rows[pale, 7:10])
    return found


def _figures_before_run(
    crowds: list[tuple[int, NDArray[np.float64]]], arrangement: Arrangement, theme: Theme
) -> Figures:
    """Behind glass they are grey, since a colour for each of forty crowds would hide the building."""
    found = figures.figures_before_run(crowds, arrangement.with_glazed)
    if arrangement.glazed and crowds:
        pale = np.repeat([floor in arrangement.glazed for floor, _ in crowds], [len(points) for _, points in crowds])
        found.rows[pale, 7:10] = np.add(theme.muted[:3], _PALENESS * np.subtract(theme.background, theme.muted)[:3])
    return found


class SceneBuilder:
    """Keeps what the next shot is likely to share with the last."""

    def __init__(self) -> None:
        self._arrange, self._openings, self._home = Latest(_arrange), Latest(find_openings), Latest(home_view)
        self._stand_ins, self._before_run = Latest(figures.stand_ins), Latest(_figures_before_run)
        self._figures, self._lens = Latest(_figures_of), Latest(lens_for)

    def build(self, shot: Shot) -> Scene:
        settings, layout, stage, frame = shot.settings, shot.moment.layout, shot.moment.stage, shot.moment.frame
        followed = settings.person if shot.follow and frame else None
        floor = layout.surface_ids[frame.surface[followed]] if frame and followed is not None else settings.floor
        floor = floor if settings.storeys == "single" else None
        arrangement = self._arrange(layout, settings.camera, settings.storeys, floor, settings.spread)
        theme = palette.theme(settings.dark)
        has_card = shot.person_card and settings.captions and settings.person is not None
        viewpoint = shot.viewpoint or self._home(arrangement, settings.camera, shot.size, shot.scale, has_card)
        if frame and followed is not None:
            place = arrangement.place(frame.position[followed], frame.surface[followed])
            viewpoint = replace(viewpoint, span=viewpoint.span if shot.viewpoint else CLOSE_SPAN).aimed_at(place)
        if stage and frame:
            colouring = figures.colouring_of(stage, settings.colouring)
            people = self._figures(stage, frame, colouring, arrangement, theme)
        else:
            colouring, people = None, self._before_run(self._stand_ins(layout), arrangement, theme)
        openings, lens = self._openings(layout), self._lens(viewpoint, shot.size, arrangement.outline)
        states = states_of(openings, stage, frame)
        return Scene(shot, theme, arrangement, lens, openings, states, colouring, people)
