"""A door, an exit, a doorless opening or a stair made wider, as far as the building allows."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from evac_studio.phrases import counted
from evac_studio.scenario.building import Area, Stair
from evac_studio.scenario.landings import landings
from evac_studio.scenario.shapes import Named
from evac_studio.space.checks.places import spoken
from evac_studio.space.design_flows import DESIGN_STAIR_FLOW, design_flow
from evac_studio.space.geometry.layout import Flight, Layout, build_flight
from evac_studio.space.geometry.shapes import strip, unit
from evac_studio.space.geometry.staircases import staircase, widened
from evac_studio.space.topology.passages import Ends
from evac_studio.studies.advice.changes import Change, Edit
from evac_studio.studies.advice.sites import NO_ROOM, Site

# In metres. Door and stair widths go up by the first; the second lets one more file of people through.
STEP, USUAL_STEP = 0.3, 0.6
# The share of the new width that goes before the line's start: evenly to both sides if there is room.
_SHARES = (0.5, 0.0, 1.0)
# A flight may overlap a solid by so many m², as drawings are not exact, and needs this depth of floor at its ends.
_OVERLAP, _STEPPING_OFF = 0.02, 0.3
_CAPPED = "its max_flow limits it, not its width"


def widen(sites: Sequence[Site], name: str, extra: float) -> Change | str:
    """The door, exit or stair `name` wider by `extra` metres, or else the reason why that cannot be."""
    layout = sites[0].layout
    if flight := next((each for each in layout.flights if each.stair.id == name), None):
        return _widen_stair(sites, flight, extra)
    for site in sites:
        for kind, noun in (("doors", "door"), ("exits", "exit")):
            if opening := next((each for each in getattr(site.floor, kind) if each.id == name), None):
                old, what = layout.local(opening.line), f"{noun} '{name}'"
                is_capped = (opening.max_flow or math.inf) <= design_flow(math.dist(*old))
                against = "it is locked" if site.is_locked(kind, name) else _CAPPED * is_capped
                new = against or _longer(site, old, name, extra, kind == "exits")
                if isinstance(new, str):
                    return f"{what[0].upper()}{what[1:]} cannot be widened: {new}."
                edit = Edit(kind=kind, id=name, floor=site.floor.id, values={"line": site.placed(new)})
                return _of_opening(site, edit, what, new, extra)
    return f"'{name}' cannot be widened: it is no door, exit or stair between two floors of the plan."


def widen_gap(site: Site, ends: Ends, extra: float) -> Change | str:
    """A gap in a wall has no object of its own. A door that stands open makes it wider."""
    what, new = f"opening at {spoken(site.placed(ends.mean(axis=0)[None])[0])}", _longer(site, ends, "", extra, False)
    if isinstance(new, str):
        return f"The {what} cannot be widened: {new}."
    values = {"line": site.placed(new)}
    # Named by its place, since one run may find several.
    name = site.free_id("opening-{:.0f}-{:.0f}".format(*site.placed(ends)[0]))
    edit = Edit(kind="doors", id=name, floor=site.floor.id, values=values, like="")
    return _of_opening(site, edit, f"the {what}", new, extra).model_copy(update={"gap": site.placed(ends)})


def widen_again(sites: Sequence[Site], change: Change, extra: float) -> Change | str:
    """The same widening by another amount."""
    if not change.gap:
        return widen(sites, change.object, extra)
    site = sites[sites[0].layout.floor_index(change.floor)]
    return widen_gap(site, site.layout.local(change.gap), extra)


def _of_opening(site: Site, edit: Edit, what: str, line: Ends, extra: float) -> Change:
    width = math.dist(*line)
    return Change(
        kind="widen",
        object=edit.id,
        words=f"widen {what}",
        size=extra,
        floor=site.floor.id,
        outline=site.placed(line),
        edits=(edit,),
        widths=(round(width - extra, 3), round(width, 3)),
    )


def _longer(site: Site, line: Ends, name: str, extra: float, is_exit: bool) -> Ends | str:
    ahead, reasons = unit(line[1] - line[0]), []
    for share in _SHARES:
        new = line + np.outer([-share, 1 - share], extra * ahead)
        stretches = [np.array(pair) for pair in zip(line, new, strict=True) if math.dist(*pair) > 1e-6]
        against = [reason for each in stretches if (reason := site.against_widening(each, name, is_exit=is_exit))]
        if not against:
            return np.asarray(new)
        reasons += against
    return next((each for each in reasons if each != NO_ROOM), NO_ROOM)


def _widen_stair(sites: Sequence[Site], flight: Flight, extra: float) -> Change | str:
    """With the flights above and below it that are as narrow, since the narrowest sets the flow."""
    layout, width = sites[0].layout, flight.width + extra
    parts = [part for part in _shaft(layout, flight) if _width_of(part) < width - 1e-3]
    name = min(each.id for part in parts for each in part if isinstance(each, Stair))
    edits: list[Edit] = []
    for part in parts:
        new = _wider_staircase(sites, part, width)
        if isinstance(new, str):
            return f"Stair '{name}' cannot be widened: {new}."
        edits += new
    flights = sum(edit.kind == "stairs" for edit in edits)
    rest = f", with the {counted(flights - 1, 'other flight')} of its staircase," * (flights > 1)
    site = sites[flight.floors[flight.rise < 0]]
    storey = next((sites[at] for at in flight.floors if sites[at].floor.id not in landings(layout.scenario)), site)
    new_ends = next(edit.values for edit in edits if edit.kind == "stairs" and edit.id == flight.stair.id) or {}
    corners = build_flight(layout.scenario, flight.stair.changed(**new_ends), layout.origin).corners
    return Change(
        kind="widen",
        object=name,
        words=f"widen stair '{name}'{rest}",
        size=extra * flights,
        floor=storey.floor.id,
        outline=site.placed(corners),
        edits=tuple(edits),
        widths=(round(flight.width, 3), round(width, 3)),
    )


def _width_of(part: Sequence[Named]) -> float:
    return min(math.dist(*each.start.line) for each in part if isinstance(each, Stair))


def _shaft(layout: Layout, first: Flight) -> Iterator[list[Named]]:
    """The staircases, each from one storey to the next, that stand over each other."""
    between, by_id = landings(layout.scenario), {each.stair.id: each for each in layout.flights}
    waiting, seen = [first], set[str]()
    while waiting:
        if (flight := waiting.pop()).stair.id not in seen:
            part = staircase(layout.scenario, flight.stair, between)
            own = [by_id[each.id] for each in part if isinstance(each, Stair) and each.id in by_id]
            seen.update(each.stair.id for each in own)
            yield part
            floors, footprint = (
                {at for each in own for at in each.floors},
                shapely.union_all([e.footprint for e in own]),
            )
            waiting += [
                other
                for other in layout.flights
                if floors & set(other.floors) and (other.footprint & footprint).area > other.footprint.area / 2
            ]


def _wider_staircase(sites: Sequence[Site], part: list[Named], width: float) -> list[Edit] | str:
    layout = sites[0].layout
    flights = [each for each in part if isinstance(each, Stair)]
    floor_of = {area.id: site for site in sites for area in site.floor.areas}
    areas = [(floor_of[each.id].floor.id, each) for each in part if isinstance(each, Area)]
    locked = layout.scenario.workspace.locked
    if any(f"stairs/{each.id}" in locked for each in flights) or any(f"areas/{a.id}" in locked for _, a in areas):
        return "it is locked"
    if any(each.kind == "escalator" for each in flights):
        return "an escalator has the width that it was made with"
    if any((each.max_flow or math.inf) <= design_flow(_width_of(part), DESIGN_STAIR_FLOW) for each in flights):
        return _CAPPED
    for pivot in _SHARES:
        try:
            new = widened(flights, areas, width, pivot, tight=True)
        except ValueError:
            continue
        if _fits(sites, part, new, width):
            return [
                Edit(kind="stairs", id=each.id, values=each.model_dump(include={"start", "end"}))
                if isinstance(each, Stair)
                else Edit(
                    kind="areas",
                    id=each.id,
                    floor=floor_of[each.id].floor.id,
                    values=each.model_dump(include={"polygon", "holes"}),
                )
                for each in new
            ]
    return NO_ROOM


def _fits(sites: Sequence[Site], old: list[Named], new: list[Named], width: float) -> bool:
    """What it takes up anew is free of walls, obstacles and other stairs, and its ends still meet free floor."""
    layout = sites[0].layout

    def flights_of(part: list[Named]) -> list[Flight]:
        stairs = (each for each in part if isinstance(each, Stair) and each.end)
        return [build_flight(layout.scenario, each, layout.origin) for each in stairs]

    def ground_of(part: list[Named]) -> shapely.Geometry:
        areas = [shapely.Polygon(layout.local(each.polygon)) for each in part if isinstance(each, Area)]
        return shapely.union_all([*areas, *(each.footprint for each in flights_of(part))])

    flights = flights_of(new)
    if not all(each.is_sound and each.width > width - STEP / 3 for each in flights):
        return False
    floors, names = {at for each in flights for at in each.floors}, {each.stair.id for each in flights}
    taken = ground_of(new) - ground_of(old)
    solids = [solid for at in floors for solid in (sites[at].shape.walls.solid, *sites[at].shape.obstacles)]
    # Those that stand over this staircase grow with it.
    before = ground_of(old)
    others = (each for each in layout.flights if each.stair.id not in names and floors & set(each.floors))
    solids += [each.footprint for each in others if (each.footprint & before).area < _OVERLAP]
    if any((taken & solid).area > _OVERLAP for solid in solids):
        return False
    between = landings(layout.scenario)
    return all(
        _meets_floor(sites[flight.floors[end]], flight.end_line(end))
        for flight in flights
        for end in (0, 1)
        if sites[flight.floors[end]].floor.id not in between
    )


def _meets_floor(site: Site, line: Ends) -> bool:
    return bool((strip(line, -_STEPPING_OFF, -_STEPPING_OFF / 2) - site.shape.walkable).area < _OVERLAP / 2)
