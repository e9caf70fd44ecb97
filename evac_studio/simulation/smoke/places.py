"""The places that each have one air: zones, or pieces of them."""

from collections.abc import Sequence

import numpy as np
import shapely

from evac_studio.kernels.compiler import Indices
from evac_studio.simulation.frames import Places
from evac_studio.space.rasters.raster import Raster, centres
from evac_studio.space.smoke.voids import Void
from evac_studio.space.smoke.zones import Numbers, Shapes, Zoning


def build_places(zoning: Zoning, raster: Raster, shapes: Shapes, zone: Numbers, voids: Sequence[Void] = ()) -> Places:
    """Each of the `shapes` lies in a `zone`. The voids follow them, and belong to no room."""
    surface, (bottom, top) = zoning.surface[zone], np.array([*zoning.spans[zone], *(each[2:] for each in voids)]).T
    whole = np.array([*shapes, *(void.shape for void in voids)], dtype=object)
    triangles, of_triangle = shapely.get_parts(shapely.constrained_delaunay_triangles(whole), return_index=True)
    return Places(
        of_cell=_of_cells(raster, shapes, surface),
        surface=np.array([*surface, *(void.floor for void in voids)], dtype=np.int32),
        room=np.append(zoning.room[zone], np.full(len(voids), -1)).astype(np.int32),
        bottom=bottom.copy(),
        top=top.copy(),
        headroom=np.array([*np.take(zoning.ceilings, surface), *(void.top - void.bottom for void in voids)]),
        area=shapely.area(whole),
        triangles=shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].astype(np.float32),
        of_triangle=of_triangle.astype(np.int32),
    )


def _of_cells(raster: Raster, shapes: Shapes, surface: Numbers) -> Indices:
    found = np.zeros(len(raster.surface), dtype=np.int32)
    for each in np.unique(surface).tolist():
        own, cells = np.flatnonzero(surface == each), np.flatnonzero(raster.surface == each)
        points = shapely.points(centres(raster, cells))
        place, point = shapely.STRtree(points).query(shapes[own], "intersects")
        found[cells[point]] = own[place]
        missed = np.setdiff1d(np.arange(len(cells)), point)
        found[cells[missed]] = own[shapely.STRtree(shapes[own]).nearest(points[missed])]
    return found
