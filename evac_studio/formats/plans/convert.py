"""From a drawing, its layers' roles and its scale to one floor of ordinary objects."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Keys, Progress, Role, no_progress, skipped_lines
from evac_studio.formats.layer_names import is_furniture, is_stairs, role_by_name
from evac_studio.formats.plans.crowds import find_crowds
from evac_studio.formats.plans.doors import Doorway
from evac_studio.formats.plans.exits import Unmarked, sort_openings
from evac_studio.formats.plans.outline import find_outline
from evac_studio.formats.plans.plausibility import floor_warnings, notes_on_exits, opening_warnings
from evac_studio.formats.plans.regions import floor_region, obstacle_regions, split_at_holes, voids
from evac_studio.formats.plans.segments import GRID, Shapes, as_array, clusters, of_dimension, strips
from evac_studio.formats.plans.sheet import Sheet
from evac_studio.formats.plans.structure import Structure, find_structure
from evac_studio.formats.plans.unreachable_areas import with_small_areas_filled
from evac_studio.formats.plans.walls import DrawnWall, bodies
from evac_studio.phrases import counted, first_of
from evac_studio.scenario.building import FLOOR_KINDS, Floor
from evac_studio.scenario.files import parse
from evac_studio.scenario.scenario import FORMAT, NEW_MODEL, Scenario
from evac_studio.space.checks import exits as exit_checks
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.topology import build_topology

TALL = 2.5
# Walls this close to the floor belong to it.
_BESIDE_THE_FLOOR = 1.0
_MOST_EXITS_NAMED = 3


@dataclass(frozen=True)
class Converted:
    """A scenario of one floor. `notes` says what was assumed, and `skipped` what was left out.

    The notes begin with the `warnings`: the signs that the result is wrong. `closed_rooms` have no door.
    """

    scenario: Scenario
    notes: tuple[str, ...]
    skipped: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    closed_rooms: tuple[BaseGeometry, ...] = ()

    @property
    def floor(self) -> Floor:
        return self.scenario.floors[0]

    @property
    def area(self) -> float:
        """Of the floor, with what stands on it."""
        return float(sum(shapely.Polygon(area.polygon, area.holes).area for area in self.floor.areas))


def convert(
    drawing: Drawing,
    roles: dict[str, Role],
    scale: float,
    *,
    outer_exits: bool = True,
    gap_exits: bool = False,
    progress: Progress = no_progress,
) -> Converted:
    """With `outer_exits`, doors that lead outside become exits, unless the drawing marks its own.

    With `gap_exits`, so do gaps in the outer wall.
    """
    try:
        # Mitred corners of slivers divide by zero inside GEOS, which then bevels them.
        with np.errstate(divide="ignore", invalid="ignore"):
            return _convert(drawing, roles, scale, Unmarked(outer_exits, gap_exits), progress)
    except shapely.errors.GEOSException as error:
        raise InputError(
            f"The lines are too tangled to trace ({error}). Ignore the layers with hatch patterns or fine detail."
        ) from error


def _convert(
    drawing: Drawing, roles: dict[str, Role], scale: float, unmarked: Unmarked, progress: Progress
) -> Converted:
    skipped, notes = Counter(drawing.skipped), list(drawing.notes)
    sheet = Sheet(drawing, roles, scale, skipped)
    tall, low = _obstacles(sheet)
    structure = find_structure(sheet, tall, skipped, progress)
    progress("Deriving the floor", 0.75)
    blocks = np.concatenate([_clear_of(structure.blocks, structure.doors), tall])
    given = floor_region(sheet.shapes("floor"), sheet.shapes("wall"))
    stated = sheet.stated_shapes("floor")
    outline = find_outline(structure.walls, blocks, structure.doors, given, len(stated) > 0)
    if structure.walls and not (holes := voids(stated)).is_empty:
        outline = replace(outline, floor=outline.floor - holes)
    if not (areas := sheet.polygons(outline.floor)):
        raise InputError(
            "The lines enclose no floor. Check the scale, and give more layers the role 'wall' or 'floor'."
        )
    solid_walls = bodies(structure.walls)
    openings = sort_openings(sheet, structure.doors, outline, solid_walls, unmarked, notes)
    progress("Making the objects", 0.9)
    walls = _on_the_floor(structure.walls, outline.floor, skipped)
    skipped["doors outside the floor"] += openings.off_the_floor
    floor = {
        "id": "ground",
        "areas": [{"polygon": rings[0], "holes": rings[1:]} for rings in areas],
        "walls": [{"points": sheet.points(np.array(line.coords)), "thickness": width} for line, width in walls],
        "doors": [{"line": sheet.points(door.line)} for door in openings.doors],
        "exits": [_only(keys, "id", "max_flow") | {"line": sheet.points(door.line)} for door, keys in openings.exits],
        "obstacles": _as_obstacles(sheet, blocks, outline.floor, height=TALL)
        + _as_obstacles(sheet, low, outline.floor),
        "crowds": list(find_crowds(sheet, outline.floor, notes)),
    }
    notes += [*notes_on_exits(openings), *structure.notes, *_notes(drawing, roles, sheet, structure)]
    progress("Judging the result", 0.93)
    scenario = _scenario(drawing, floor)
    warnings = list(floor_warnings(sheet, outline, solid_walls, np.concatenate([blocks, low])))
    closed_rooms: tuple[BaseGeometry, ...] = ()
    if structure.walls or len(blocks) or len(low) or openings.exits:
        topology = build_topology(build_layout(scenario))
        scenario, closed_rooms = with_small_areas_filled(topology, notes, warnings)
        warnings += first_of([problem.message for problem in exit_checks.problems(topology)], _MOST_EXITS_NAMED)
    warnings += [layer.warning for layer, _ in sheet.layers("floor") if layer.warning]
    warnings = list(
        dict.fromkeys([*warnings, *opening_warnings(sheet, openings, structure, unmarked.doors), *drawing.warnings])
    )
    all_notes = tuple(dict.fromkeys(warnings + notes))
    return Converted(scenario, all_notes, _skipped(drawing, roles, skipped), tuple(warnings), closed_rooms)


def _obstacles(sheet: Sheet) -> tuple[Shapes, Shapes]:
    """Those as high as walls, and furniture."""
    tall, low = [as_array([])], [as_array([])]
    for layer, shapes in sheet.layers("obstacle"):
        name = layer.block or layer.name
        (tall if role_by_name(name) in ("obstacle", "wall") and not is_furniture(name) else low).append(shapes)
    return obstacle_regions(np.concatenate(tall)), obstacle_regions(np.concatenate(low))


def _clear_of(blocks: Shapes, doors: list[Doorway]) -> Shapes:
    """Doors cut walls by themselves, but not obstacles."""
    lines = np.reshape([door.line for door in doors], (-1, 2, 2))
    passages = strips(lines, np.array([door.depth + 0.3 for door in doors]))
    blocks = blocks.copy()
    for passage, block in shapely.STRtree(blocks).query(passages, "intersects").T:
        blocks[block] -= passages[passage]
    return of_dimension(blocks, 2)


def _on_the_floor(walls: list[DrawnWall], floor: BaseGeometry, skipped: Counter[str]) -> list[DrawnWall]:
    near = shapely.dwithin(floor, as_array([wall.centre for wall in walls]), _BESIDE_THE_FLOOR)
    skipped["walls outside the floor"] += int((~near).sum())
    return [wall for wall, kept in zip(walls, near, strict=True) if kept]


def _as_obstacles(sheet: Sheet, shapes: Shapes, floor: BaseGeometry, **keys: float) -> list[Keys]:
    pieces = (piece for shape in shapes[shapely.intersects(floor, shapes)] for piece in split_at_holes(shape))
    return [{"polygon": rings[0], **keys} for piece in pieces for rings in sheet.polygons(piece)]


def _only(keys: Keys, *names: str) -> Keys:
    return {name: keys[name] for name in names if name in keys}


def _scenario(drawing: Drawing, floor: Keys) -> Scenario:
    for kind in ("exits", "crowds"):
        seen = set()
        for item in floor[kind]:
            if item.get("id") in seen:
                del item["id"]
            seen.add(item.get("id", ""))
    exits = {door.get("id") for door in floor["exits"]}
    floor["crowds"] = [
        {**crowd, "exit": crowd["exit"] if crowd.get("exit") in exits - {None} else None} for crowd in floor["crowds"]
    ]
    return parse({"format": FORMAT, "name": drawing.name, "floors": [floor], "model": NEW_MODEL, "run": drawing.run})


def _notes(drawing: Drawing, roles: dict[str, Role], sheet: Sheet, structure: Structure) -> Iterator[str]:
    if drawing.levels:
        taken = {layer.level for name, layer in drawing.layers.items() if roles[name] != "ignore"} - {""}
        yield (
            f"The file holds the levels {', '.join(first_of(drawing.levels, 20))}. Taken here: "
            f"{', '.join(sorted(taken))}. Import the others one at a time."
        )
    if structure.gaps_closed:
        yield f"Closed {counted(structure.gaps_closed, 'small gap')} between lines."
    polygons = of_dimension(sheet.shapes("floor"), 2)
    if not structure.walls and len(clusters(polygons, GRID)) < len(polygons):
        yield "Polygons that touch were joined into one floor. If they are rooms, draw the walls between them."


def _skipped(drawing: Drawing, roles: dict[str, Role], skipped: Counter[str]) -> tuple[str, ...]:
    lines = []
    for name, layer in drawing.layers.items():
        if roles[name] == "ignore" and layer.hidden and drawing.levels:
            skipped["shapes on other levels"] += len(layer.shapes)
        elif roles[name] == "ignore":
            why = (
                " (switched off in the file)" if layer.hidden else " (add stairs with the stair tool)" * is_stairs(name)
            )
            lines.append(f"Layer '{name}': {counted(len(layer.shapes), 'shape')}{why}")
    return (*lines, *skipped_lines(skipped))


def contents(floor: Floor) -> str:
    """Such as "1 area, 34 walls, 12 doors"."""
    return ", ".join(
        counted(len(getattr(floor, kind)), word) for kind, word in FLOOR_KINDS.items() if getattr(floor, kind)
    )
