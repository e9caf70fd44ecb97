"""Zones, refuges and helpers that cannot do their job, and what a research model cannot do."""

from collections.abc import Iterator

from evac_studio.phrases import all_of, counted
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.mobility import AIDS
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.checks.crowd_reach import CrowdReach, crowd_reaches
from evac_studio.space.checks.places import about
from evac_studio.space.problems import Problem
from evac_studio.space.topology.destinations import floor_of
from evac_studio.space.topology.topology import Topology

_USE_DEFAULT = "Set model.movement.type to 'headway'."


def problems(topology: Topology) -> Iterator[Problem]:
    scenario = topology.layout.scenario
    yield from _areas(topology)
    yield from _of_the_movement(scenario)
    has_refuges = any(floor.refuges for floor in scenario.floors)
    if has_refuges or any(crowd.via or crowd.helpers_needed or crowd.role == "helper" for crowd in scenario.crowds()):
        crowds = [each for each in crowd_reaches(topology) if each.count]
        for each in crowds:
            for message in (*_out_of_reach(each), *_helpers(each, crowds)):
                yield about("warning", message, each.floor, "crowds", each.crowd)
        yield from _full_refuges(topology, crowds)


def _areas(topology: Topology) -> Iterator[Problem]:
    for index, floor in enumerate(topology.layout.scenario.floors):
        for kind, word, areas in (("zones", "Zone", floor.zones), ("refuges", "Refuge", floor.refuges)):
            for area in (each for each in areas if floor_of(topology.layout, index, each).is_empty):
                message = f"{word} '{area.id}' lies on no walkable space. Move it onto a floor area."
                yield about("warning", message, floor.id, kind, area)


def _out_of_reach(own: CrowdReach) -> Iterator[str]:
    crowd = own.crowd
    for zone in dict.fromkeys(visit.zone for visit in crowd.via):
        if not all(own.reaches(part, "zones", zone) for part in own.parts):
            yield (
                f"Crowd '{crowd.id}' cannot reach zone '{zone}' on foot, and will leave that errand out. "
                "Open a way to it, or remove it from 'via'."
            )
    if crowd.refuge and not all(own.reaches(part, "refuges", crowd.refuge) for part in own.parts):
        yield (
            f"Crowd '{crowd.id}' cannot reach its assigned refuge '{crowd.refuge}', and will go elsewhere. "
            "Open a way to it that is wide enough and free of steps, or assign another."
        )


def _helpers(own: CrowdReach, crowds: list[CrowdReach]) -> Iterator[str]:
    crowd = own.crowd
    if crowd.role == "helper" and not any(each.crowd.helpers_needed for each in crowds):
        yield f"Nobody needs the helpers of crowd '{crowd.id}', so they will leave. Set another crowd's 'helpers'."
    if needed := crowd.helpers_needed:
        helpers = [each for each in crowds if each.crowd.role == "helper"]
        fewest = min((sum(each.surely_come(face) for each in helpers) for face in own.faces.tolist()), default=needed)
        if fewest < needed:
            come = "none is sure to get there" if not fewest else f"only {fewest} can surely get there"
            yield (
                f"Each of crowd '{crowd.id}' needs {counted(needed, 'helper')}, and {come}, so they may be confined. "
                "Add a crowd with the role 'helper', or open a way for it. Helpers do not come by lift."
            )


def _full_refuges(topology: Topology, crowds: list[CrowdReach]) -> Iterator[Problem]:
    """Counts those who are sent to a refuge, and those who have that one and nothing else."""
    bound: dict[str, list[CrowdReach]] = {}
    for each in crowds:
        refuges = {name for part in each.parts for name in each.refuges(part)}
        is_stranded = not any(part in each.reach.ways_out for part in each.parts)
        if each.crowd.refuge or (is_stranded and len(refuges) == 1):
            bound.setdefault(each.crowd.refuge or refuges.pop(), []).append(each)
    for index, floor in enumerate(topology.layout.scenario.floors):
        for refuge in floor.refuges:
            own, area = bound.get(refuge.id, []), floor_of(topology.layout, index, refuge).area
            count = sum(each.count for each in own)
            space = sum(each.count * AIDS[each.crowd.mobility].space for each in own)
            who = f"{counted(count, 'person', 'people')} of {all_of([repr(each.crowd.id) for each in own[:3]])}"
            if refuge.capacity is not None and count > refuge.capacity:
                fault = f"has {counted(refuge.capacity, 'place')} for {who}. Raise its capacity, or add a refuge."
            elif space > area + 1e-9:
                fault = f"has {area:.1f} m² for {who}, who need {space:.1f} m². Enlarge it, or add a refuge."
            else:
                continue
            yield about("warning", f"Refuge '{refuge.id}' {fault}", floor.id, "refuges", refuge)


def _of_the_movement(scenario: Scenario) -> Iterator[Problem]:
    movement = scenario.model.movement
    if movement.type == "headway":
        return
    name = f"Movement '{movement.type}'"
    for stair in (stair for stair in scenario.stairs if stair.belt_speed and stair.end):
        message = f"{name} knows no floor that moves, so escalator '{stair.id}' cannot run. {_USE_DEFAULT}"
        yield about("error", message, stair.start.floor, "stairs", stair)
    for floor in scenario.floors:
        for crowd in floor.crowds:
            if reason := _beyond(crowd, is_grid=movement.type == "grid"):
                yield about(
                    "error", f"{name} {reason}, as crowd '{crowd.id}' needs. {_USE_DEFAULT}", floor.id, "crowds", crowd
                )
    if movement.type == "grid":
        why = f"{name} moves people from cell to cell toward an exit only"
        for lift in scenario.lifts:
            message = f"{why}, so nobody can take lift '{lift.id}'. {_USE_DEFAULT}"
            yield about("error", message, lift.discharge, "lifts", lift)
        for floor, refuge in ((each, refuge) for each in scenario.floors for refuge in each.refuges):
            message = f"{why}, so nobody can use refuge '{refuge.id}'. {_USE_DEFAULT}"
            yield about("error", message, floor.id, "refuges", refuge)


def _beyond(crowd: Crowd, *, is_grid: bool) -> str | None:
    if crowd.helpers_needed:
        return "moves each body by itself, and cannot keep helpers with somebody"
    if is_grid and crowd.mobility != "walking":
        return "gives everybody one cell, and cannot move a wheelchair"
    if is_grid and (crowd.arrival or crowd.via):
        return "fills its cells at the start and leads to exits only. It has no arrivals or errands"
    return None
