"""The density above which it pays to weigh queues against distances (Yue and others 2014, equations 10 to 13)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from evac_studio.simulation.routing.capacity import cell_size, exit_capacity, mean_speed
from evac_studio.space.fields import UNREACHED
from evac_studio.space.geometry.shapes import unit
from evac_studio.space.rasters.raster import centres

if TYPE_CHECKING:
    from evac_studio.simulation.world import World


def count_area(reach: float, width: float, wall: float) -> float:
    """Equation 10 of Yue and others (2014): the floor within `reach` of an exit in the middle of a wall."""
    side = (wall - width) / 2
    if reach <= side:
        return reach * width + math.pi * reach**2 / 2
    return reach * width + math.asin(side / reach) * reach**2 + side * math.sqrt(reach**2 - side**2)


def critical_share(reach: float, width: float, wall: float) -> float:
    """Equation 11a, in cells: the share of occupied cells at which waiting takes as long as walking `reach`."""
    return reach * width / (2 * count_area(reach, width, wall))


def critical_densities(world: World) -> dict[str, Any]:
    """Equations 12 and 13 for the exits that are open at the start, as an entry for summary.json."""
    terrain, square = world.terrain, cell_size(world) ** 2
    distance, nearest = _nearest_exits(world)
    order = np.argsort(nearest, kind="stable")
    starts = np.searchsorted(nearest[order], np.arange(terrain.exit_count + 1))
    exits = {}
    for index, line in enumerate(terrain.lines[: terrain.exit_count]):
        cells, ends = order[starts[index] : starts[index + 1]], np.array(line.ends)
        if cells.size:
            along = (centres(terrain.raster, cells) - ends[0]) @ unit(ends[1] - ends[0])
            column = cells[(along >= 0) & (along <= math.dist(*ends))]
            depth = distance[column if column.size else cells].max() + terrain.raster.lattice.size / 2
            persons = float(depth) * exit_capacity(world, index) / mean_speed(world)
            exits[line.id] = _figures(persons, len(cells) * terrain.raster.lattice.size**2, square)
    if not exits:
        return {}
    area = sum(each["area_m2"] for each in exits.values())
    lowest = min(each["persons_per_m2"] for each in exits.values())
    return {"critical_density": {"building": _figures(lowest * area, area, square), "exits": exits}}


def _figures(persons: float, area: float, square: float) -> dict[str, float]:
    figures = {"share_of_cells": persons * square / area, "persons_per_m2": persons / area}
    return {key: round(value, 4) for key, value in figures.items()} | {
        "persons": round(persons, 1),
        "area_m2": round(area, 1),
    }


def _nearest_exits(world: World) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, the walk to the nearest open exit, and that exit or -1."""
    navigator, lengths = world.navigator, world.terrain.cell_length
    labels = np.full(len(lengths), -1, dtype=np.int16)
    cells, values = [np.empty(0, np.int32)], [np.empty(0, np.float32)]
    for line in navigator.exits:
        if navigator.is_usable(line, 0):
            seeds, distances = navigator.raster.exit_cells[line]
            labels[seeds], cells, values = line, [*cells, seeds], [*values, distances]
    distance = world.marcher.march(
        np.concatenate(cells), np.concatenate(values), lengths, links=navigator.raster.links[0], labels=labels
    )
    return distance, np.where(distance < UNREACHED, labels, -1)
