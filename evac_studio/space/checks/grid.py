"""What the raster of movement `grid` does to a plan."""

from collections.abc import Iterator

import shapely

from evac_studio.scenario.parts.grid import Grid
from evac_studio.scenario.shapes import Named
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.checks.places import about, spoken
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.placement import head_count
from evac_studio.space.problems import Problem
from evac_studio.space.rasters.lanes import least_lane, raster_width
from evac_studio.space.topology.topology import Topology

# A width that changes by less than this share passes without remark.
_TOLERANCE = 0.1
_MOST_LISTED = 5
_REMEDY = "Fit it to the cells, change model.movement.cell_size, or use another movement model."


def problems(topology: Topology) -> Iterator[Problem]:
    layout = topology.layout
    movement = layout.scenario.model.movement
    if isinstance(movement, Grid):
        yield from _openings(layout, movement.cell_size)
        yield from _gaps(topology, movement.cell_size)
        yield from _crowding(layout, movement.cell_size)


def _each_opening(layout: Layout) -> Iterator[tuple[str, str, Named, shapely.LineString]]:
    for floor in layout.scenario.floors:
        for kind, openings in (("exits", floor.exits), ("doors", floor.doors)):
            yield from ((floor.id, kind, each, shapely.LineString(layout.local(each.line))) for each in openings)
    for stair in layout.scenario.stairs:
        yield stair.ends[-1].floor, "stairs", stair, shapely.LineString(layout.local(stair.ends[-1].line))


def _openings(layout: Layout, size: float) -> Iterator[Problem]:
    """Every closed opening is named; of those that change their width, the ones that change most."""
    changed = []
    for floor, kind, item, line in _each_opening(layout):
        width, subject = raster_width(line.coords, size), f"{kind[:-1]} '{item.id}'"
        if not width or line.length < least_lane(layout.scenario):
            message = f"The grid of {size:g} m cells closes {subject}, which is {line.length:.2f} m wide. {_REMEDY}"
            yield about("warning", message, floor, kind, item)
        elif (change := abs(width / line.length - 1)) > _TOLERANCE:
            verb = "widens" if width > line.length else "narrows"
            message = (
                f"The grid of {size:g} m cells {verb} {subject} from {line.length:.2f} to {width:.2f} m. {_REMEDY}"
            )
            changed.append((change, verb, about("warning", message, floor, kind, item)))
    changed.sort(key=lambda entry: (entry[1] != "widens", -entry[0]))
    yield from (problem for _, _, problem in changed[:_MOST_LISTED])
    if rest := [verb for _, verb, _ in changed[_MOST_LISTED:]]:
        yield Problem(
            "warning",
            f"The grid also widens {rest.count('widens')} and narrows {rest.count('narrows')} more doors, exits and "
            f"stairs by over {_TOLERANCE:.0%}. Use another movement model where their flows matter.",
        )


def _gaps(topology: Topology, size: float) -> Iterator[Problem]:
    """Bodies would pass these, but cells do not. The first on each floor is named."""
    layout, told = topology.layout, set()
    for gap in topology.passages:
        if gap.kind != "gap" or gap.surface in told or not LEAST_GAP <= gap.width < size - 1e-3:
            continue
        shape, middle = layout.floors[gap.surface], gap.ends.mean(axis=0)
        if not shapely.dwithin(list(shape.walls.openings.values()), shapely.Point(middle), 0.01).any():
            told.add(gap.surface)
            x, y = (middle + layout.origin).tolist()
            message = (
                f"The gap of {gap.width:.2f} m at {spoken((x, y))} on floor '{shape.floor.id}' is narrower than "
                f"the grid's {size:g} m cells, so nobody passes it. Lower model.movement.cell_size."
            )
            yield Problem("warning", message, shape.floor.id, ("floors", shape.floor.id), (x, y))


def _crowding(layout: Layout, size: float) -> Iterator[Problem]:
    for index, shape in enumerate(layout.floors):
        people = sum(head_count(layout, index, crowd) for crowd in shape.floor.crowds)
        cells = round(shape.walkable.area / size**2)
        if people > cells > 0:
            message = (
                f"Floor '{shape.floor.id}' holds {people:,} people but only about {cells:,} cells of {size:g} m, and "
                "a cell takes one person. Lower the count, or model.movement.cell_size."
            )
            yield Problem("error", message, shape.floor.id, ("floors", shape.floor.id))
