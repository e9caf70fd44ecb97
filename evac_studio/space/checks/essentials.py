"""What every plan needs: floor, an exit and people, on storeys that do not lie in each other."""

from collections.abc import Iterator
from itertools import combinations

from evac_studio.scenario.limits import MAX_PEOPLE, MAX_WALKABLE_AREA
from evac_studio.space.checks.places import inside
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.placement import head_count
from evac_studio.space.problems import Problem

_SAME_ELEVATION = 0.1
_LEAST_OVERLAP = 0.5


def oversize(layout: Layout) -> Problem | None:
    area = sum(shape.walkable.area for shape in layout.floors)
    if area <= MAX_WALKABLE_AREA:
        return _too_many_people(layout)
    largest = max(layout.floors, key=lambda shape: shape.walkable.area)
    message = (
        f"The plan has {area:,.0f} m² of walkable space; the limit is {MAX_WALKABLE_AREA:,.0f} m². "
        "Check that it is in metres, or split it."
    )
    return Problem("error", message, largest.floor.id, ("floors", largest.floor.id), inside(layout, largest.walkable))


def _too_many_people(layout: Layout) -> Problem | None:
    """Crowds given by density have no count until there is a layout."""
    floors = enumerate(layout.scenario.floors)
    people = sum(head_count(layout, index, crowd) for index, floor in floors for crowd in floor.crowds)
    message = f"The crowds come to {people:,} people; the limit is {MAX_PEOPLE:,}. Lower their densities."
    return _on_first_floor(layout, message) if people > MAX_PEOPLE else None


def problems(layout: Layout) -> Iterator[Problem]:
    yield from _floor_areas(layout)
    scenario = layout.scenario
    # A fire can be studied with nobody there.
    if not (scenario.model.smoke and scenario.run.min_time and not any(scenario.crowds())):
        yield from _exits(layout)
        yield from _people(layout)
    yield from _overlapping_storeys(layout)


def _on_first_floor(layout: Layout, message: str, *, stops: bool = True) -> Problem:
    first = next((shape for shape in layout.floors if not shape.slab.is_empty), layout.floors[0])
    position = None if first.slab.is_empty else inside(layout, first.slab)
    return Problem("error" if stops else "warning", message, first.floor.id, ("floors", first.floor.id), position)


def _floor_areas(layout: Layout) -> Iterator[Problem]:
    bare = [shape.floor for shape in layout.floors if shape.walkable.is_empty]
    if len(bare) < len(layout.floors):
        for floor in bare:
            message = f"Floor '{floor.id}' has no floor area to walk on. Draw one, or delete the storey."
            yield Problem("warning", message, floor.id, ("floors", floor.id))
    elif any(floor.areas for floor in bare):
        yield _on_first_floor(layout, "No floor area is left to walk on. Remove the holes or obstacles that cover it.")
    else:
        yield _on_first_floor(layout, "The plan has no floor area. Draw one for people to walk on.")


def _exits(layout: Layout) -> Iterator[Problem]:
    if any(shape.floor.exits for shape in layout.floors):
        return
    if any(stair.end is None for stair in layout.scenario.stairs):
        message = "The plan has no exit, only a stair that leads off it: nobody will count as evacuated. Add an exit."
        yield _on_first_floor(layout, message, stops=False)
    else:
        yield _on_first_floor(layout, "The plan has no exit. Add one on an outer wall or on the outline.")


def _people(layout: Layout) -> Iterator[Problem]:
    crowds = ((index, crowd) for index, shape in enumerate(layout.floors) for crowd in shape.floor.crowds)
    if not any(head_count(layout, index, crowd) for index, crowd in crowds):
        yield _on_first_floor(layout, "The plan has no people. Add a crowd of at least one person.")


def _overlapping_storeys(layout: Layout) -> Iterator[Problem]:
    for first, second in combinations(layout.floors, 2):
        if abs(first.floor.elevation - second.floor.elevation) < _SAME_ELEVATION:
            shared = first.slab & second.slab
            if shared.area > _LEAST_OVERLAP:
                message = (
                    f"Floors '{first.floor.id}' and '{second.floor.id}' overlap at the elevation "
                    f"{second.floor.elevation:g} m. Give one of them another elevation."
                )
                yield Problem("warning", message, second.floor.id, ("floors", second.floor.id), inside(layout, shared))
