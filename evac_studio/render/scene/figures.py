"""The people to draw: those of a frame, or stand-ins for the crowds of a building that has not been run."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.render import palette
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.lifts import in_shaft, kept_inside
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.mobility import AIDS
from evac_studio.simulation.annotations import Legend
from evac_studio.simulation.frames import CARS, FALLEN, Frame, Stage, State, is_on_floor
from evac_studio.space.geometry.layout import Layout

HEIGHT = 1.75
# The column of `Figures.rows` that holds the posture, and its values in person.vert. Standing is 0.
POSTURE, IN_EVACUATION_CHAIR, SEATED, LYING, IN_BED = 6, -2, -1, 1, 2
_POSTURES = {"walking": 0, "wheelchair": SEATED, "bed": IN_BED}
# Values of the trait `task`.
_TO_LIFT, _TO_REFUGE = 2, 3
_USUAL_RADIUS = 0.2
_STRIDES_PER_SECOND = 0.95
_FULL_STRIDE_SPEED = 1.3
_GOLDEN_ANGLE = 2.399963
_MOST_CANDIDATES = 400_000


@dataclass(frozen=True, eq=False)
class Figures:
    """`rows` holds the attributes of person.vert, with positions as arranged. `people` numbers them."""

    people: NDArray[np.intp]
    rows: NDArray[np.float32]

    @property
    def positions(self) -> NDArray[np.float32]:
        return self.rows[:, :3]

    def position_of(self, person: int | None) -> NDArray[np.float32] | None:
        found = np.flatnonzero(self.people == person)
        return self.positions[found[0]] if len(found) else None

    def at_pixel(
        self, lens: Lens, pixel: tuple[float, float], tolerance: float, hidden: NDArray[np.bool_] | bool = False
    ) -> int | None:
        """The nearest person whose figure is under a pixel, or else the closest within `tolerance` pixels."""
        if not len(self.people):
            return None
        feet, scale = lens.project(self.positions)
        body = lens.project(np.add(self.positions, (0, 0, HEIGHT - 0.12)))[0] - feet
        share = np.clip(((pixel - feet) * body).sum(axis=1) / ((body**2).sum(axis=1) + 1e-9), 0, 1)
        beside = np.linalg.norm(pixel - feet - share[:, None] * body, axis=1)
        posture = self.rows[:, POSTURE]
        beside -= scale * np.select([posture == IN_BED, posture <= SEATED], [0.8, 0.4], _USUAL_RADIUS)
        beside[(scale == 0) | hidden] = np.inf
        best = np.lexsort([lens.depth(self.positions), np.maximum(beside, 0)])[0]
        return int(self.people[best]) if beside[best] <= tolerance else None


def colouring_of(stage: Stage, key: str | None) -> Legend | None:
    """The one asked for. Otherwise what people know where that is limited, or else the first that tells them apart."""
    offered, scenario = {each.key: each for each in stage.colourings}, stage.layout.scenario
    telling = {
        "knowledge": scenario.model.perception is not None,
        "exit": "exit" in offered and len(offered["exit"].categories) > 1,
        "role": any(crowd.role or crowd.pairs for crowd in scenario.crowds()),
        "speed": True,
    }
    wanted = (key, *(name for name, tells in telling.items() if tells), *offered)
    return next((offered[name] for name in wanted if name in offered), None)


def other_goals(frame: Frame, colouring: Legend) -> list[tuple[str, palette.Colour, NDArray[np.bool_]]]:
    """Those bound for a lift or a refuge have chosen no exit, but are not lost: they get the next two colours."""
    if colouring.key != "exit" or (task := frame.traits.get("task")) is None:
        return []
    first = len(colouring.categories)
    return [
        ("lift", palette.category_colour(first), (task == _TO_LIFT) | (frame.state == State.RIDING)),
        ("refuge", palette.category_colour(first + 1), (task == _TO_REFUGE) | (frame.state == State.SHELTERED)),
    ]


def figures_of(stage: Stage, frame: Frame, colouring: Legend | None, arrangement: Arrangement) -> Figures:
    """Those who are in the building. The burned and the incapacitated lie where they fell, or stay in their seats."""
    fallen, layout = np.isin(frame.state, FALLEN), stage.layout
    postures = np.array([_POSTURES[crowd.mobility] for crowd in layout.scenario.crowds()], dtype=int)[stage.crowd]
    people = np.flatnonzero((is_on_floor(frame.state) | fallen) & arrangement.shown[frame.surface])
    places = arrangement.place(frame.position[people], frame.surface[people])
    if len(riders := np.flatnonzero(frame.state == State.RIDING)):
        in_cars, shown = in_shaft(arrangement, _in_their_cars(stage, frame, riders), frame.surface[riders])
        people, places = np.concatenate([people, riders[shown]]), np.concatenate([places, in_cars[shown]])
    is_carried = postures[people] != 0
    velocity, lying = frame.velocity[people], fallen[people]
    vigour = np.minimum(np.hypot(velocity[:, 0], velocity[:, 1]) / _FULL_STRIDE_SPEED, 1)
    rows = np.empty((len(people), 10), dtype=np.float32)
    rows[:, :3] = places
    rows[:, 3] = frame.heading[people]
    rows[:, 4] = np.where(is_carried, 1, stage.radius[people] / _USUAL_RADIUS)
    rows[:, 5] = (
        ~(lying | is_carried) * vigour * np.sin(math.tau * _STRIDES_PER_SECOND * frame.time + _GOLDEN_ANGLE * people)
    )
    rows[:, POSTURE] = np.where(is_carried, postures[people], LYING * lying)
    if (is_seated := postures[people] == SEATED).any():
        steps = [number for number, each in enumerate(layout.flights, len(layout.floors)) if each.stair.kind != "ramp"]
        rows[is_seated & np.isin(frame.surface[people], steps), POSTURE] = IN_EVACUATION_CHAIR
    if colouring and colouring.key in frame.traits:
        values = frame.traits[colouring.key][people]
        rows[:, 7:] = palette.colours_of(colouring, values)[:, :3]
        for _, colour, chosen in other_goals(frame, colouring):
            rows[chosen[people] & (values < 0), 7:] = colour[:3]
    else:
        rows[:, 7:] = palette.category_colour(0)[:3]
    rows[lying, 7:] = palette.CASUALTY[:3]
    rows[frame.state[people] == State.INCAPACITATED, 7:] = palette.INCAPACITATED[:3]
    return Figures(people, rows)


def _in_their_cars(stage: Stage, frame: Frame, riders: NDArray[np.intp]) -> NDArray[np.floating]:
    scenario = stage.layout.scenario
    sizes = np.array([(AIDS[crowd.mobility].length, AIDS[crowd.mobility].width) for crowd in scenario.crowds()])
    return kept_inside(scenario.lifts, frame.traits[CARS], frame.position[riders], sizes[stage.crowd[riders]])


def stand_ins(layout: Layout) -> list[tuple[int, NDArray[np.float64]]]:
    """For each crowd, its floor and about where its people will stand."""
    return [
        (index, _scatter(layout, index, crowd))
        for index, shape in enumerate(layout.floors)
        for crowd in shape.floor.crowds
    ]


def figures_before_run(crowds: list[tuple[int, NDArray[np.float64]]], arrangement: Arrangement) -> Figures:
    """Coloured by crowd. Nobody has a number yet."""
    parts, postures = [np.empty((0, 10))], [_POSTURES[each.mobility] for each in arrangement.layout.scenario.crowds()]
    for number, (floor, points) in enumerate(crowds):
        if arrangement.shown[floor]:
            rest = np.tile([0, 1, 0, postures[number], *palette.category_colour(number)[:3]], (len(points), 1))
            rest[:, 0] = _GOLDEN_ANGLE * np.arange(len(points)) * (postures[number] != IN_BED)
            parts.append(np.hstack([arrangement.on_floor(points, floor), rest]))
    rows = np.vstack(parts).astype(np.float32)
    return Figures(np.full(len(rows), -1), rows)


def _scatter(layout: Layout, floor: int, crowd: Crowd) -> NDArray[np.float64]:
    """Points of a shaken grid: far quicker than the engine's placement, so it can follow every edit."""
    if crowd.polygon is None:
        return layout.local(np.reshape(crowd.positions or (), (-1, 2)))
    ground = shapely.Polygon(layout.local(crowd.polygon)).buffer(0) & layout.floors[floor].walkable
    count = crowd.count if crowd.count is not None else round((crowd.density or 0) * ground.area)
    width = max(AIDS[crowd.mobility].width, 2 * _USUAL_RADIUS)
    room = ground.buffer(-width / 2, quad_segs=1)
    if not count or room.is_empty:
        return np.empty((0, 2))
    west, south, east, north = room.bounds
    pitch = max(0.8 * math.sqrt(room.area / count), width, math.sqrt(room.envelope.area / _MOST_CANDIDATES))
    grid = np.mgrid[west:east:pitch, south:north:pitch].reshape(2, -1).T
    chance = np.random.default_rng(0)
    grid = grid + 0.01 + chance.uniform(0, pitch - width, grid.shape)
    shapely.prepare(room)
    return np.asarray(chance.permutation(grid[shapely.contains_xy(room, *grid.T)])[:count])
