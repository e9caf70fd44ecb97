"""Plan pictures. Everything is drawn in the layout's local frame, as frames and cells are."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.results.charts.style import ACCENT, INK, MUTED, WIDTH, figure, shortened, style
from evac_studio.results.storeys import alike, flights_of, landings_of, surfaces_of
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.travel import only_direction
from evac_studio.simulation.frames import FALLEN, Frame, Stage, is_on_floor
from evac_studio.space.geometry.layout import Flight, Layout
from evac_studio.space.geometry.shapes import as_polygons, left_of, unit
from evac_studio.space.topology.lift_lobbies import Lobby, car_corners, lobbies

FLOOR, WALL, OBSTACLE, STAIR = "#f5f6f8", "#39434e", "#c5ccd4", "#e3e7ec"
WINDOW, SENSOR = "#4fb3d9", "#5b4bc4"
ZONE, REFUGE, LIFT = "#857a12", "#0b8a8f", "#3558c9"
EXIT, DOOR, COUNTER, FIRE, LAST_RESORT = "#009e73", "#e69f00", "#8e5ba6", "#d53e00", "#56b4e9"
# Whatever is drawn between these two lies on the floor and under the walls.
FLOOR_ORDER, WALL_ORDER = 1, 5

HALO = [patheffects.withStroke(linewidth=2.2, foreground="white")]
_MOST_LABELS, _MOST_DOORS_NAMED = 16, 10
_DOOR_INK = "#9a6a00"
_NARROWEST_LABELLED = 0.12
_TREAD = 0.3
_MARKED: dict[str, Any] = {"facecolor": (FIRE, 0.3), "edgecolor": "none"}
# In inches: a page holds one figure of several floors, or two of one.
_TALLEST_FIGURE, _TALLEST_SINGLE_FIGURE = 8.4, 4.35


class Marked(NamedTuple):
    """An area to point out on a surface, with its title in the legend."""

    surface: int
    area: BaseGeometry
    title: str


def draw_plan(
    axes: Axes, layout: Layout, floor: int = 0, *, crowds: bool = True, labels: bool = True, fires: bool = True
) -> None:
    """One floor with its stairs, openings, fire seeds and a scale bar. `crowds` shows where people start."""
    _frame(axes, layout)
    shape = layout.floors[floor]
    slab = shapely.union_all([layout.floors[index].slab for index in (floor, *landings_of(layout, floor))])
    fill(axes, slab, facecolor=FLOOR, edgecolor="none", zorder=FLOOR_ORDER)
    for flight in flights_of(layout, floor):
        _draw_flight(axes, flight, floor, labels)
    _draw_areas(axes, layout, floor, labels)
    _draw_lifts(axes, layout, floor, labels)
    if crowds:
        _draw_crowds(axes, layout, floor)
    fill(axes, shapely.union_all(shape.obstacles), facecolor=OBSTACLE, edgecolor=MUTED, lw=0.4, zorder=WALL_ORDER)
    fill(axes, shape.walls.solid, facecolor=WALL, edgecolor=WALL, lw=0.4, zorder=WALL_ORDER)
    outline = shapely.union_all([slab, *(flight.footprint for flight in flights_of(layout, floor))])
    fill(axes, outline, facecolor="none", edgecolor=WALL, lw=1.0, zorder=WALL_ORDER)
    _draw_lines(axes, layout, floor, labels)
    for line, way in ((layout.local(door.line), door.one_way) for door in shape.floor.doors if door.one_way):
        across = left_of(unit(line[1] - line[0]))
        _arrowhead(axes, line.mean(axis=0), across * np.sign(across @ way), _DOOR_INK)
    for sensor in shape.floor.sensors:
        axes.plot(*layout.local(sensor.position), "D", color=SENSOR, ms=4, mec="white", mew=0.5, zorder=WALL_ORDER + 2)
    for fire in shape.floor.fires if fires else ():
        axes.plot(*layout.local(fire.position), "*", color=FIRE, ms=11, mec="white", mew=0.6, zorder=WALL_ORDER + 2)


def draw_people(axes: Axes, stage: Stage, frame: Frame, floor: int = 0, colours: Any = ACCENT) -> None:
    """The people and the fire of one moment. `colours` is one colour, or an array with one for each person."""
    shown = np.isin(frame.surface, surfaces_of(stage.layout, floor))
    alive = shown & is_on_floor(frame.state)
    cells = stage.cells
    burning = frame.burning[np.isin(cells.surface[frame.burning], surfaces_of(stage.layout, floor))]
    corners = np.column_stack([cells.column[burning], cells.row[burning]])[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]
    axes.add_collection(PolyCollection(list(corners * cells.size), color=FIRE, lw=0.3, zorder=FLOOR_ORDER + 2))
    size = 2 * stage.radius[alive]
    bodies = EllipseCollection(
        size, size, 0, units="xy", offsets=frame.position[alive, :2], offset_transform=axes.transData, linewidths=0
    )
    bodies.set(facecolor=colours[alive] if isinstance(colours, np.ndarray) else colours, zorder=WALL_ORDER + 1)
    axes.add_collection(bodies)
    burned = frame.position[shown & np.isin(frame.state, FALLEN)]
    axes.plot(burned[:, 0], burned[:, 1], "x", color=INK, ms=3, mew=0.8, zorder=WALL_ORDER + 1)


@style()
def plan_figure(
    layout: Layout,
    floors: Sequence[int] | None = None,
    *,
    width: float = WIDTH,
    tallest: float = _TALLEST_FIGURE,
    labels: bool = True,
    marked: Marked | None = None,
) -> Figure:
    """A finished picture of some floors, with a legend. By default, one of each kind of storey."""
    groups = {group[0]: group for group in alike(layout)}
    floors = list(groups) if floors is None else floors
    chart, panels = floor_panels(layout, floors, width=width, tallest=tallest)
    for axes, floor in zip(panels, floors, strict=True):
        draw_plan(axes, layout, floor, labels=labels)
        if labels:
            _name_doors(axes, layout, floor)
        if marked and marked.surface in surfaces_of(layout, floor):
            fill(axes, marked.area, zorder=WALL_ORDER - 1, **_MARKED)
        if len(group := groups.get(floor, ())) > 1 and not set(group[1:]) & set(floors):
            first = shortened(layout.floors[floor].floor.id)
            axes.set_title(f"{first}, and {len(group) - 1} more like it", fontsize=9, weight="normal")
    if keys := _legend(layout) + ([Patch(label=marked.title, **_MARKED)] if marked else []):
        rows = math.ceil(len(keys) / max(2, int(width)))
        chart.legend(handles=keys, loc="outside lower center", ncols=math.ceil(len(keys) / rows), columnspacing=1.4)
    return chart


def floor_panels(
    layout: Layout, floors: Sequence[int], *, width: float = WIDTH, tallest: float = _TALLEST_FIGURE
) -> tuple[Figure, list[Axes]]:
    """A figure with a titled panel for each floor, arranged so that the plans are as large as a page allows."""
    west, south, east, north = _view(layout)
    aspect, margin, heading = (north - south) / (east - west), 0.6, 0.3 * (len(layout.floors) > 1)
    tallest = tallest if len(floors) > 1 else min(tallest, _TALLEST_SINGLE_FIGURE)

    def panel_height(columns: int) -> float:
        return min(width / columns * aspect, (tallest - margin) / math.ceil(len(floors) / columns) - heading)

    columns = max(range(1, len(floors) + 1), key=panel_height)
    rows = math.ceil(len(floors) / columns)
    chart = figure(width, rows * (max(panel_height(columns), 0.5) + heading) + margin)
    panels = [chart.add_subplot(rows, columns, index + 1) for index in range(len(floors))]
    for axes, floor in zip(panels, floors, strict=True):
        if len(layout.floors) > 1:
            level = layout.floors[floor].floor
            title = f"{shortened(level.id)}, at {level.elevation:g} m" if columns < 4 else shortened(level.id, 12)
            axes.set_title(title, fontsize=9, weight="normal")
    return chart, panels


def fill(axes: Axes, geometry: BaseGeometry, **look: Any) -> PathPatch:
    """Draw polygons with their holes."""
    rings = shapely.get_rings(shapely.get_parts(as_polygons(geometry)))
    path = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
    patch = PathPatch(path, joinstyle="miter", **look)
    axes.add_artist(patch)
    return patch


def _draw_flight(axes: Axes, flight: Flight, floor: int, labelled: bool) -> None:
    fill(axes, flight.footprint, facecolor=STAIR, edgecolor="none", zorder=FLOOR_ORDER)
    fill(axes, flight.footprint, facecolor="none", edgecolor=MUTED, lw=0.5, zorder=WALL_ORDER)
    shares = np.linspace(0, 1, max(3, round(float(np.linalg.norm(flight.run)) / _TREAD)))[:, None, None]
    treads = (1 - shares) * flight.end_line(0) + shares * flight.end_line(1)[::-1]
    if flight.stair.kind == "ramp":
        # Two lines meet at the top.
        foot, top = flight.end_line(int(flight.rise < 0)), flight.end_line(int(flight.rise >= 0)).mean(axis=0)
        treads = np.array([(corner, top) for corner in foot])
    axes.add_collection(LineCollection(list(treads), colors=MUTED, linewidths=0.25, zorder=WALL_ORDER))
    if flight.stair.kind == "escalator":
        sides = [flight.corners[1:3], flight.corners[[3, 0]]]
        axes.add_collection(LineCollection(sides, colors=INK, linewidths=1.1, zorder=WALL_ORDER))
    if way := only_direction(flight.stair, flight.rise):
        for share in (0.25, 0.5, 0.75):
            _arrowhead(axes, flight.end_line(0).mean(axis=0) + share * flight.run, way * flight.run, INK)
    west, _, east, _ = axes.viewLim.extents
    inches = flight.width / (east - west) * axes.bbox.width / axes.figure.dpi
    if labelled and flight.rise and not way and inches > _NARROWEST_LABELLED:
        here = flight.floors.index(floor)
        word = "up" if flight.elevations[1 - here] > flight.elevations[here] else "down"
        angle = math.degrees(math.atan2(flight.run[1], flight.run[0]))
        label(axes, flight.corners.mean(axis=0), word, MUTED, size=6, rotation=(angle + 90) % 180 - 90)


def _arrowhead(axes: Axes, place: NDArray[np.float64], direction: NDArray[np.float64], colour: str) -> None:
    ahead = unit(direction)
    marker = np.array([(1, 0), (-0.8, 0.8), (-0.3, 0), (-0.8, -0.8), (1, 0)]) @ np.array([ahead, left_of(ahead)])
    axes.plot(*place, marker=Path(marker), color=colour, ms=7, mew=0, zorder=WALL_ORDER + 2)


def _draw_areas(axes: Axes, layout: Layout, floor: int, labelled: bool) -> None:
    shape = layout.floors[floor]
    for areas, colour, dashes in ((shape.floor.zones, ZONE, "dashed"), (shape.floor.refuges, REFUGE, "solid")):
        for area in areas:
            outline = shapely.Polygon(layout.local(area.polygon))
            fill(axes, outline, facecolor=(colour, 0.1), edgecolor=colour, lw=0.7, ls=dashes, zorder=WALL_ORDER - 1)
            if labelled and len(areas) <= _MOST_LABELS:
                label(axes, outline.point_on_surface().coords[0], shortened(area.id, 20), colour)


def _lifts(layout: Layout) -> Iterator[tuple[Lift, Lobby, NDArray[np.float64]]]:
    """Each stop, with the corners of the cars there."""
    for lift in layout.scenario.lifts:
        yield from ((lift, lobby, car_corners(lift, lobby)) for lobby in lobbies(layout, lift))


def _draw_lifts(axes: Axes, layout: Layout, floor: int, labelled: bool) -> None:
    """Each car is a crossed box."""
    for lift, lobby, cars in (stop for stop in _lifts(layout) if stop[1].floor == floor):
        crossed = list(cars[:, [0, 1, 2, 3, 0, 2, 1, 3]])
        axes.add_collection(LineCollection(crossed, colors=LIFT, linewidths=0.5, zorder=WALL_ORDER))
        axes.plot(*lobby.door.T, color=LIFT, lw=3, ls="-", solid_capstyle="butt", zorder=WALL_ORDER + 1)
        if labelled:
            angle = (math.degrees(math.atan2(lobby.outward[0], -lobby.outward[1])) + 89) % 180 - 89
            beside: dict[str, Any] = {"rotation": angle, "xytext": 8 * lobby.outward, "textcoords": "offset points"}
            label(axes, lobby.door.mean(axis=0), shortened(lift.id, 20), LIFT, **beside)


def _draw_crowds(axes: Axes, layout: Layout, floor: int) -> None:
    shape = layout.floors[floor]
    for crowd in shape.floor.crowds:
        if crowd.polygon:
            area = shapely.Polygon(layout.local(crowd.polygon)) & shape.walkable
            fill(axes, area, facecolor=ACCENT, edgecolor="none", alpha=0.16, zorder=FLOOR_ORDER + 1)
        elif crowd.positions:
            axes.plot(*layout.local(crowd.positions).T, "o", color=ACCENT, ms=2.5, mew=0, zorder=WALL_ORDER)


def _draw_lines(axes: Axes, layout: Layout, floor: int, labelled: bool) -> None:
    level = layout.floors[floor].floor
    off_plan = [stair for stair in layout.scenario.stairs if not stair.end and stair.start.floor == level.id]
    kinds: tuple[tuple[dict[str, Any], str, float, str, bool], ...] = (
        ({door.id: door.line for door in level.doors}, DOOR, 1.4, "solid", False),
        ({window.id: window.line for window in level.windows}, WINDOW, 2.2, "solid", False),
        ({counter.id: counter.line for counter in level.counters}, COUNTER, 1.0, "dashed", True),
        ({stair.id: stair.start.line for stair in off_plan}, LAST_RESORT, 3.5, "solid", True),
        ({door.id: door.line for door in level.exits}, EXIT, 3.5, "solid", True),
    )
    for lines, colour, width, dashes, named in kinds:
        local = {name: layout.local(line) for name, line in lines.items()}
        look: dict[str, Any] = {"colors": colour, "linewidths": width, "linestyles": dashes, "capstyle": "butt"}
        axes.add_collection(LineCollection(list(local.values()), zorder=WALL_ORDER + 1, **look))
        if labelled and named and len(local) <= _MOST_LABELS:
            for name, line in local.items():
                _label_line(axes, layout.floors[floor].slab, line, shortened(name, 20), colour)


def _name_doors(axes: Axes, layout: Layout, floor: int) -> None:
    """Tables and charts speak of them by name. Many names would bury the plan."""
    shape = layout.floors[floor]
    for door in shape.floor.doors if len(shape.floor.doors) <= _MOST_DOORS_NAMED else ():
        _label_line(axes, shape.slab, layout.local(door.line), shortened(door.id, 20), _DOOR_INK)


def _label_line(axes: Axes, slab: BaseGeometry, line: NDArray[np.float64], text: str, colour: str) -> None:
    """Along the line, on its outer side if it has one."""
    along, middle = unit(line[1] - line[0]), line.mean(axis=0)
    side = left_of(along)
    if slab.contains(shapely.Point(middle + 0.5 * side)):
        side = -side
    angle = (math.degrees(math.atan2(along[1], along[0])) + 89) % 180 - 89
    label(axes, middle, text, colour, rotation=angle, xytext=8 * side, textcoords="offset points")


def label(axes: Axes, place: ArrayLike, text: str, colour: str, size: float = 7, **look: Any) -> None:
    x, y = np.asarray(place)
    look |= {"ha": "center", "va": "center", "path_effects": HALO, "zorder": WALL_ORDER + 3, "in_layout": False}
    axes.annotate(text, (x, y), color=colour, fontsize=size, **look)


def _view(layout: Layout) -> tuple[float, float, float, float]:
    """The same for all floors, so that they line up and share a scale."""
    shapes = [shape.slab for shape in layout.floors] + [flight.footprint for flight in layout.flights]
    shapes += [shapely.multipoints(cars.reshape(-1, 2)) for _, _, cars in _lifts(layout)]
    shapes = [shape for shape in shapes if not shape.is_empty] or [shapely.box(0, 0, 10, 10)]
    west, south, east, north = shapely.total_bounds(shapes)
    margin = 0.04 * max(east - west, north - south)
    return west - margin, south - 1.6 * margin, east + margin, north + margin


def _frame(axes: Axes, layout: Layout) -> None:
    west, south, east, north = _view(layout)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set_axis_off()
    power = 10 ** math.floor(math.log10((east - west) / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= (east - west) / 5 + 1e-9)
    x, y = west + 0.037 * (east - west), south + 0.012 * max(east - west, north - south)
    axes.plot([x, x + length], [y, y], "|-", color=MUTED, lw=0.8, ms=4, mew=0.8, clip_on=False)
    look: dict[str, Any] = {"textcoords": "offset points", "va": "center", "color": MUTED, "fontsize": 7}
    axes.annotate(f"{length:g} m", (x + length, y), xytext=(4, 0), **look)


def _legend(layout: Layout) -> list[Any]:
    floors, stairs = layout.scenario.floors, layout.scenario.stairs
    kinds = {flight.stair.kind for flight in layout.flights}
    has_one_way = any(each.one_way or each.belt_speed for each in stairs) or any(
        door.one_way for floor in floors for door in floor.doors
    )
    keys = (
        (any(floor.exits for floor in floors), Line2D([], [], color=EXIT, lw=3.5, label="Exit")),
        (any(floor.doors for floor in floors), Line2D([], [], color=DOOR, lw=1.4, label="Door")),
        (any(floor.counters for floor in floors), Line2D([], [], color=COUNTER, lw=1, ls="--", label="Counter")),
        (any(floor.windows for floor in floors), Line2D([], [], color=WINDOW, lw=2.2, label="Window")),
        (any(floor.sensors for floor in floors), Line2D([], [], color=SENSOR, marker="D", ms=4, ls="", label="Sensor")),
        ("stair" in kinds, Patch(facecolor=STAIR, edgecolor=MUTED, lw=0.5, hatch="||||", label="Stair")),
        ("ramp" in kinds, Patch(facecolor=STAIR, edgecolor=MUTED, lw=0.5, label="Ramp")),
        ("escalator" in kinds, Patch(facecolor=STAIR, edgecolor=INK, lw=1.1, hatch="||||", label="Escalator")),
        (has_one_way, Line2D([], [], color=INK, marker=">", ms=5, ls="", label="One way")),
        (layout.scenario.lifts, Line2D([], [], color=LIFT, lw=3, label="Lift")),
        (any(floor.zones for floor in floors), Patch(facecolor=(ZONE, 0.1), edgecolor=ZONE, ls="--", label="Zone")),
        (any(floor.refuges for floor in floors), Patch(facecolor=(REFUGE, 0.1), edgecolor=REFUGE, label="Refuge")),
        (any(not stair.end for stair in stairs), Line2D([], [], color=LAST_RESORT, lw=3.5, label="Stair off the plan")),
        (any(floor.obstacles for floor in floors), Patch(facecolor=OBSTACLE, label="Obstacle")),
        (any(floor.crowds for floor in floors), Patch(facecolor=ACCENT, alpha=0.2, label="People")),
        (any(floor.fires for floor in floors), Line2D([], [], color=FIRE, marker="*", ms=9, ls="", label="Fire")),
    )
    return [key for present, key in keys if present]
