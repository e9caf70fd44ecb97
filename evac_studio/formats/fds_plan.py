"""A plan from the meshes and obstacles of an FDS case, in the case's own coordinates."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Keys, as_name
from evac_studio.scenario.files import parse
from evac_studio.scenario.scenario import NEW_MODEL, Scenario
from evac_studio.space.geometry.shapes import as_polygons
from evac_studio.storage.fds.case import Case, read_case
from evac_studio.storage.fds.quantities import usable_slices

# Rows of x0, x1, y0, y1, z0, z1.
Boxes = NDArray[np.float64]

# What lies between these heights above a floor is in a walker's way.
_ANKLE, _HEAD = 0.15, 1.75
# A slab covers this share of the largest floor so far, and has this many metres free above it.
_SLAB_SHARE, _LEAST_HEADROOM = 0.2, 2.0
_THICKEST_WALL, _NARROWEST_EXIT = 0.8, 0.4


def is_fds_case(path: Path) -> bool:
    return path.suffix.lower() == ".smv"


def import_case(path: Path) -> tuple[Scenario, list[str]]:
    """The scenario, and what its author should know."""
    case, notes = read_case(path), []
    meshes = np.array([[end for nodes in mesh for end in nodes[[0, -1]]] for mesh in case.meshes])
    solids, openings = (np.reshape(boxes, (-1, 6)) for boxes in (case.obstacles, case.openings))
    storeys = _storeys(meshes, solids)
    tops = [*(level for level, _ in storeys[1:]), meshes[:, 5].max()]
    floors = [
        {"id": f"floor-{number}" if number else "ground", **_floor(level, top, slab, solids, openings)}
        for number, ((level, slab), top) in enumerate(zip(storeys, tops, strict=True))
    ]
    if len(floors) > 1:
        notes.append("FDS knows no stairs. Join the storeys with the stair tool, and delete the steps' obstacles.")
    if any(floor["exits"] for floor in floors):
        notes.append(
            "Each opening of the meshes that a person fits through became an exit. Delete those that are none."
        )
    try:
        return parse({"format": 1, "name": as_name(path.stem), "floors": floors, "model": _model(case, notes)}), notes
    except InputError as error:
        raise InputError(f"{path.name} gives no plan: {error}") from None


def _model(case: Case, notes: list[str]) -> Keys:
    try:
        usable_slices(case)
    except InputError as error:
        notes.append(f"The scenario has no smoke. {error}")
        return NEW_MODEL
    return {**NEW_MODEL, "smoke": {"type": "fds", "path": case.path.absolute().as_posix()}}


def _on_plan(boxes: Boxes) -> BaseGeometry:
    return as_polygons(shapely.union_all(shapely.box(*boxes[:, [0, 2, 1, 3]].T), grid_size=1e-5).simplify(0))


def _in_the_way(boxes: Boxes, level: float) -> Boxes:
    return np.asarray(boxes[(boxes[:, 4] < level + _HEAD) & (boxes[:, 5] > level + _ANKLE)])


def _storeys(meshes: Boxes, solids: Boxes) -> list[tuple[float, BaseGeometry]]:
    """The elevation and the floor of each. A slab with nothing standing on it is a roof."""
    ground = float(meshes[:, 4].min())
    storeys = [(ground, _on_plan(_in_the_way(meshes, ground)))]
    for level in np.unique(solids[:, 5]).tolist():
        standing = _in_the_way(solids, level)
        slab = _on_plan(solids[solids[:, 5] == level])
        is_wide = slab.buffer(-_THICKEST_WALL / 2).area > 0 and slab.area >= _SLAB_SHARE * storeys[0][1].area
        if level <= ground or not is_wide or level + _LEAST_HEADROOM > meshes[:, 5].max():
            continue
        if level - storeys[-1][0] >= _LEAST_HEADROOM and len(standing):
            storeys.append((level, slab))
        elif len(storeys) == 1 and slab.area > 0.5 * storeys[0][1].area and level - ground < _LEAST_HEADROOM:
            storeys[0] = (level, storeys[0][1])
    return storeys


def _floor(level: float, top: float, slab: BaseGeometry, solids: Boxes, openings: Boxes) -> Keys:
    overhead = solids[(solids[:, 4] >= level + _HEAD) & (solids[:, 4] < top)]
    undersides = (
        each
        for each in np.unique(overhead[:, 4])
        if _on_plan(overhead[overhead[:, 4] == each]).area > _SLAB_SHARE * slab.area
    )
    standing = _in_the_way(solids, level)
    is_wall = (np.minimum(*(standing[:, [1, 3]] - standing[:, [0, 2]]).T) <= _THICKEST_WALL) & (
        (standing[:, 5] >= level + _HEAD) | (standing[:, 0] == standing[:, 1]) | (standing[:, 2] == standing[:, 3])
    )
    upright = openings[(openings[:, 4] <= level + _ANKLE) & (openings[:, 5] >= level + _HEAD)]
    return {
        "elevation": level,
        "height": min(max(round(float(next(undersides, top)) - level, 5), 1.0), 1000.0),
        "areas": [
            {"polygon": _ring(part.exterior), "holes": list(map(_ring, part.interiors))}
            for part in as_polygons(slab).geoms
        ],
        "walls": [wall for box in np.unique(standing[is_wall, :4], axis=0).tolist() if (wall := _wall(*box))],
        "obstacles": _obstacles(standing[~is_wall], level),
        "exits": [{"line": line} for line in _exit_lines(upright, slab)],
    }


def _ring(ring: Any) -> list[tuple[float, float]]:
    return list(ring.coords[:-1])


def _wall(west: float, east: float, south: float, north: float) -> Keys | None:
    x, y = round((west + east) / 2, 6), round((south + north) / 2, 6)
    points = [(west, y), (east, y)] if east - west >= north - south else [(x, south), (x, north)]
    return (
        {"points": points, "thickness": round(min(east - west, north - south), 6)} if points[0] != points[1] else None
    )


def _obstacles(boxes: Boxes, level: float) -> list[Keys]:
    """Boxes that touch become one, as high as the highest, unless they enclose some floor."""
    found, shapes = [], shapely.box(*boxes[:, [0, 2, 1, 3]].T)
    tree = shapely.STRtree(shapes)
    for part in as_polygons(_on_plan(boxes)).geoms:
        members = tree.query(part, "intersects")
        height = min(max(round(float(boxes[members, 5].max()) - level, 5), 0.05), 20.0)
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(part)) if part.interiors else [part]
        found += [{"polygon": _ring(piece.exterior), "height": height} for piece in pieces]
    return found


def _exit_lines(openings: Boxes, slab: BaseGeometry) -> list[list[tuple[float, float]]]:
    """Those that the meshes have cut up are joined again."""
    lines = shapely.union_all(shapely.linestrings(openings[:, [0, 2, 1, 3]].reshape(-1, 2, 2))) & slab.buffer(
        1e-4, join_style="mitre"
    )
    paths = (list(part.simplify(1e-6).coords) for part in shapely.get_parts(shapely.line_merge(lines)))
    pairs = ([start, end] for path in paths for start, end in pairwise(path))
    return [pair for pair in pairs if shapely.LineString(pair).length >= _NARROWEST_EXIT]
