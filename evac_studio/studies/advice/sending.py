"""Sending a crowd, or the half of it that is nearer, to another exit."""

from typing import Any

import numpy as np
import shapely

from evac_studio.phrases import counted
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.limits import MAX_EXTENT
from evac_studio.space.geometry.shapes import as_polygons, left_of, strip, unit
from evac_studio.space.placement import head_count
from evac_studio.space.topology.passages import Line
from evac_studio.studies.advice.changes import Change, Edit
from evac_studio.studies.advice.sites import Site

# It takes signs and drills, and no building work.
_SIZE = 0.05

Values = dict[str, Any]


def send(site: Site, crowd: Crowd, goal: Line, away_from: Line | None) -> Change | None:
    """With `away_from`, only the half that is further from that exit goes. None if the crowd cannot be so halved."""
    told: Values = {"exit": goal.id}
    if crowd.knows is not None and goal.id not in crowd.knows:
        told["knows"] = (*crowd.knows, goal.id)
    floor, people = site.floor.id, head_count(site.layout, site.index, crowd)
    if away_from is None:
        edits = [Edit(kind="crowds", id=crowd.id, floor=floor, values=told)]
        who, points = f"crowd '{crowd.id}' ({counted(people, 'person', 'people')})", crowd.vertices()
    else:
        toward = np.mean(goal.ends, axis=0) - np.mean(away_from.ends, axis=0)
        if not (toward.any() and (halves := _halves(site, crowd, unit(toward), people))):
            return None
        going, staying = halves
        name = site.free_id(f"{crowd.id[:80]}-to-{goal.id[:80]}")
        edits = [
            Edit(kind="crowds", id=name, floor=floor, values=going | told, like=crowd.id),
            Edit(kind="crowds", id=crowd.id, floor=floor, values=staying),
        ]
        who, points = (
            f"the nearer part of crowd '{crowd.id}' ({counted(going['count'], 'person', 'people')})",
            going.get("polygon") or going["positions"],
        )
    hull = site.placed(shapely.get_coordinates(shapely.MultiPoint(site.layout.local(points)).convex_hull))
    return Change(
        kind="send",
        object=crowd.id,
        words=f"send {who} to exit '{goal.id}'",
        size=_SIZE,
        floor=floor,
        outline=points if crowd.polygon else hull,
        edits=tuple(edits),
    )


def _halves(site: Site, crowd: Crowd, toward: np.ndarray, people: int) -> tuple[Values, Values] | None:
    """The values of those who go and of those who stay. Together they are as many as before."""
    # Two halves that each arrived at the crowd's rate would be another crowd.
    if people < 2 or crowd.arrival or (crowd.pairs and crowd.positions):
        return None
    if crowd.positions:
        ordered = sorted(crowd.positions, key=lambda point: -float(toward @ point))
        first, second = (
            {"positions": each, "count": len(each)} for each in (ordered[: people // 2], ordered[people // 2 :])
        )
        return first, second
    whole = shapely.Polygon(site.layout.local(crowd.vertices()))
    stood_on = whole & site.shape.walkable
    middle = np.array(stood_on.centroid.coords[0])
    cut = middle + np.outer([1, -1], MAX_EXTENT * left_of(toward))
    parts = [as_polygons(whole & strip(cut, 0.0, side * MAX_EXTENT)) for side in (1, -1)]
    step = 2 if crowd.pairs else 1
    going = step * round(people * (parts[0] & stood_on).area / stood_on.area / step)
    if any(len(part.geoms) != 1 for part in parts) or not 0 < going < people:
        return None
    first, second = (
        {"polygon": site.placed(shapely.get_coordinates(part)[:-1]), "count": count, "density": None}
        for part, count in zip(parts, (going, people - going), strict=True)
    )
    return first, second
