"""Exits that lie on a door or another exit, and so are shut whenever that is."""

from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.scenario.building import Floor, Opening
from evac_studio.space.boundaries import EXIT_TOLERANCE
from evac_studio.space.shapes import strip

# Openings that stand side by side may be drawn this far into each other, in metres.
_SLACK = 0.1


def covered_exits(floor: Floor) -> Iterator[tuple[Opening, Opening]]:
    """Each exit with each opening in its way that is shut at some time."""
    timed = [each for each in (*floor.doors, *floor.exits) if each.opens_at is not None or each.closes_at is not None]
    for way_out in floor.exits if timed else ():
        line = np.array(way_out.line, dtype=float)
        doorway, along = strip(line, -EXIT_TOLERANCE, EXIT_TOLERANCE), line[1] - line[0]
        for cover in timed:
            inside = shapely.get_coordinates(shapely.LineString(cover.line) & doorway)
            if cover is not way_out and len(inside) and np.ptp(inside @ along) > _SLACK * np.linalg.norm(along):
                yield way_out, cover
