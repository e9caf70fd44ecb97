"""What the building allows, from its geometry alone."""

import numpy as np
import pytest
import shapely

from evac_studio.scenario import files
from evac_studio.scenario.overrides import with_values
from evac_studio.space.checks import examine
from evac_studio.space.geometry.layout import build_layout
from evac_studio.studies.advice.changes import applied, sentence_of
from evac_studio.studies.advice.sending import send
from evac_studio.studies.advice.sites import sites_of
from evac_studio.studies.advice.trials import take_trial
from evac_studio.studies.advice.widenings import widen
from evac_studio.studies.sketches import box, floor
from tests.studies.advice import plans
from tests.studies.advice.plans import built, crowd, wall

PLACINGS = [{}, {"turned": 127, "mirrored": True}]


def widths_after(scenario, name, extra):
    """As the engine sees them, or the reason for a refusal."""
    change = widen(sites_of(build_layout(scenario)), name, extra)
    if isinstance(change, str):
        return change
    problems, topology = examine(applied(scenario, (change,)))
    assert [each.message for each in problems] == [each.message for each in examine(scenario)[0]]
    return {line.id: round(line.width, 2) for line in topology.lines}


def rooms(**options):
    """The door has a partition at its south jamb, and 0.9 m of wall before a window to its north."""
    ground = floor(
        box(0, 0, 10, 6),
        id="ground",
        walls=[wall("middle", [5, 0], [5, 6]), wall("partition", [5, 1.9], [7, 1.9])],
        doors={"door": {"line": [[5, 2], [5, 3]], "self_closing": True}},
        exits={"out": [[10, 2], [10, 3]]},
        windows=[{"line": [[5, 3.9], [5, 5]]}],
        crowds=[crowd("guests", box(1, 1, 4, 5), 9)],
    )
    return built(ground, **options)


@pytest.mark.parametrize("placing", PLACINGS)
def test_a_door_grows_to_the_side_that_has_room_and_no_further(placing):
    assert widths_after(rooms(**placing), "door", 0.6) == {"door": 1.6, "out": 1.0}
    assert widths_after(rooms(**placing), "door", 1.2).startswith("Door 'door' cannot be widened")


@pytest.mark.parametrize(("most", "is_refused"), [(0.5, True), (1.5, False)])
def test_what_a_cap_limits_is_not_widened(most, is_refused):
    for scenario, path in ((rooms(), "floors.ground.doors.door"), (plans.narrow_stair(), "stairs.flight")):
        outcome = widths_after(with_values(scenario, [(f"{path}.max_flow", most)]), path.rpartition(".")[2], 0.3)
        assert ("max_flow limits it" in outcome) == is_refused


def test_locks_and_marked_places_are_respected():
    assert widths_after(rooms(locked=["doors/door"]), "door", 0.3).endswith("it is locked.")
    assert widths_after(rooms(locked=["walls/middle"]), "door", 0.3).endswith("wall 'middle' is locked.")
    assert widths_after(rooms(no_exit=[box(9, 0, 11, 6)]), "out", 0.3).endswith("no exit may go there.")
    assert widths_after(plans.narrow_stair(locked=["stairs/flight"]), "flight", 0.3).endswith("it is locked.")


@pytest.mark.parametrize("placing", PLACINGS)
def test_a_flight_beside_a_wall_grows_away_from_it(placing):
    assert widths_after(plans.narrow_stair(**placing), "flight", 0.6)["flight"] == 1.5


def test_a_staircase_is_widened_on_all_storeys_with_its_landings_unless_its_walls_are_in_the_way():
    school = files.load("school")
    bare = [each.changed(obstacles=(), crowds=(), fires=(), sensors=()) for each in school.floors]
    sites = sites_of(build_layout(school := school.changed(floors=bare)))
    assert widen(sites, "east-stair-2-upper", 0.3).endswith("the walls leave no room for it.")
    changed = applied(school, (widen(sites, "east-stair-2-upper", 0.15),))
    widths = {each.stair.id: round(each.width, 2) for each in build_layout(changed).flights}
    assert widths == {name: 1.75 if name.startswith("east") else 1.6 for name in widths}
    assert changed.floor("landing-1").areas != school.floor("landing-1").areas


def test_no_exit_goes_upstairs_into_a_courtyard_or_a_narrow_slot_or_behind_furniture():
    outline = [[0, 0], [20, 0], [20, 12], [15, 12], [15, 8], [14, 8], [14, 12], [0, 12]]
    ground = floor(outline, id="ground", exits={"out": [[0, 1], [0, 2]]}, obstacles=[box(2, 0.1, 18, 0.7)])
    ground["areas"][0]["holes"] = [box(4, 4, 10, 9)]
    below, above = sites_of(build_layout(built(ground, floor(outline, id="upper", elevation=3))))
    assert not above.exit_sites().size
    middles = shapely.MultiPoint([line.mean(axis=0) for line in below.exit_sites() if below.allows(line, is_exit=True)])
    assert middles.intersects(shapely.box(19.9, 1, 20.1, 11))
    for barred in ((3, 3, 11, 10), (13.9, 7, 15.1, 11.9), (1.5, -1, 18.5, 1), (-1, 0, 0.1, 3.5)):
        assert not middles.intersects(shapely.box(*barred))


@pytest.mark.parametrize(
    "placed", [{"polygon": box(1, 1, 9, 5), "density": 0.5}, {"positions": [[x, 3] for x in range(1, 10)]}]
)
def test_half_a_crowd_is_sent_and_nobody_is_lost(placed):
    exits = {"west": [[0, 2], [0, 3]], "east": [[10, 2], [10, 3]]}
    scenario = built(floor(box(0, 0, 10, 6), id="ground", exits=exits, crowds=[{"id": "all", "delay": 7, **placed}]))
    topology = examine(scenario)[1]
    west, east = topology.lines
    change = send(sites_of(topology.layout)[0], next(scenario.crowds()), east, west)
    staying, going = applied(scenario, (change,)).crowds()
    assert (staying.count, going.count) in ((8, 8), (5, 4))
    assert (staying.exit, going.exit, going.delay) == (None, "east", 7)
    assert np.mean(going.vertices(), axis=0)[0] > 6 > np.mean(staying.vertices(), axis=0)[0]


def test_a_queue_at_a_gap_without_a_door_or_at_a_stair_gets_its_widening():
    walls = [wall("south", [5, 0], [5, 2.6]), wall("north", [5, 3.4], [5, 6])]
    ground = floor(box(0, 0, 12, 6), id="ground", walls=walls, exits={"out": [[12, 1], [12, 5]]})
    gap = built(ground | {"crowds": [crowd("guests", box(1, 1, 4.5, 5), 14)]})
    for scenario, sentence in (
        (gap, "Widen the opening at (4.9, 3) from 0.80 m to 1.40 m"),
        (plans.narrow_stair(), "Widen stair 'flight' from 0.90 m to 1.50 m"),
    ):
        assert sentence in map(sentence_of, take_trial(scenario, "time").candidates.changes)
