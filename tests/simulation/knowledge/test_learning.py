import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.simulation.annotations import Request
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.knowledge.awareness import INFORMED, LOST, TOLD
from evac_studio.simulation.knowledge.initial_state import minds_of
from tests.plans import box, floor, run, scenario, stair

EXITS = {"east": [[30, 14], [30, 16]], "west": [[0, 14], [0, 16]]}
EAST, WEST = 0, 1


def person(x, y, knows=(), *, stands=True, **rest):
    return {"positions": [[x, y]], "knows": list(knows), "speed": 1.25, "delay": 500 * stands, **rest}


def hall(*crowds, walls=(), exits=EXITS, **model):
    return scenario(floor(box(0, 0, 30, 30), exits=exits, walls=walls, crowds=list(crowds)), **model)


def after(seconds, plan, facing=None):
    simulation = Simulation(plan, threads=1)
    if facing:
        simulation.world.log.facing[:] = facing
        simulation.world.knows[:] = minds_of(simulation.world).sure[:] = False
    return advanced(simulation, seconds)


def advanced(simulation, until):
    while simulation.time < until and not simulation.finished:
        simulation.advance()
    return simulation


def knowledge(simulation):
    return simulation.frame().traits["knowledge"].tolist()


@pytest.mark.parametrize(
    ("x", "facing", "walls", "seen"),
    [
        (27.5, (1, 0), [], True),
        (26.5, (1, 0), [], False),
        (27.5, (-1, 0), [], False),
        (27.5, (1, 0), [[[28.5, 10], [28.5, 20]]], False),
    ],
)
def test_an_exit_is_seen_only_ahead_within_the_radius_and_not_through_walls(x, facing, walls, seen):
    simulation = after(1, hall(person(x, 15), walls=walls, perception={"radius": 3}), facing)
    assert simulation.world.knows[0].tolist() == [seen, False]


def test_without_perception_sight_is_unlimited_but_walls_block_it():
    simulation = after(1, hall(person(15, 15), walls=[[[10, 5], [10, 25]]]))
    assert simulation.world.knows[0].tolist() == [True, False]


def test_the_nearest_informed_person_answers_and_the_told_pass_nothing_on():
    crowds = person(15, 15), person(16, 15, ["west"]), person(17.5, 15, ["east"]), person(12.5, 15)
    simulation = after(2, hall(*crowds, perception={"radius": 3}))
    assert knowledge(simulation) == [TOLD, INFORMED, INFORMED, LOST]
    assert simulation.world.people.exit.tolist() == [WEST, WEST, EAST, -1]
    assert simulation.record().columns["exit_known_time"] == pytest.approx([0.25, 0, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize(("walls", "communication"), [([[[15.5, 5], [15.5, 25]]], True), ([], False)])
def test_nobody_is_told_through_a_wall_or_without_communication(walls, communication):
    plan = hall(person(15, 15), person(16, 15, ["west"]), walls=walls, perception={"communication": communication})
    assert knowledge(after(2, plan)) == [LOST, INFORMED]


def test_a_floor_blocks_sight_and_hearing():
    ground = floor(
        box(0, 0, 30, 30), id="ground", exits=EXITS, crowds=[person(29, 15, ["east"], role="guide", stands=False)]
    )
    upper = floor(box(0, 0, 30, 30), id="upper", elevation=3, crowds=[person(29, 15)])
    flight = stair("flight", "upper", [[5, 2], [5, 4]], "ground", [[10, 2], [10, 4]])
    assert knowledge(after(0.5, scenario(ground, upper, stairs=[flight], perception={}))) == [INFORMED, LOST]


@pytest.mark.parametrize(("memory", "later"), [(True, TOLD), (False, LOST)])
def test_what_was_told_outlasts_the_teller_only_with_memory(memory, later):
    simulation = after(1, hall(person(15, 15), person(16, 15, ["east"], stands=False), perception={"memory": memory}))
    assert knowledge(simulation)[0] == TOLD
    assert knowledge(advanced(simulation, 5))[0] == later


def test_answers_have_the_stated_variance_and_replace_the_memory_at_the_stated_rate():
    askers = {"polygon": box(13, 13, 17, 17), "count": 30, "knows": [], "delay": 500}
    simulation = after(0.3, hall(person(15, 15, ["east"]), askers, perception={"radius": 5, "update_probability": 0.3}))
    awareness, heard, remembered = minds_of(simulation.world), [], []
    for look in range(2, 62):
        advanced(simulation, look / 4)
        heard.append(awareness.heard_error[1:].copy())
        remembered.append(awareness.remembered_error[1:].copy())
    assert (np.mean(heard), np.var(heard)) == pytest.approx((0, 0.5), abs=0.04)
    assert np.diff(remembered, axis=0).any(axis=2).mean() == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize("routing", ["nearest", "perspective", "jam_aware", "stagewise", "fixed_split"])
def test_every_routing_keeps_to_the_known_exit_though_another_is_nearer(routing):
    crowd = {"polygon": box(6, 12, 10, 18), "count": 8, "knows": ["east"]}
    assert run(hall(crowd, routing=routing, perception={"radius": 2}), every=20).record.exit.tolist() == [EAST] * 8


def test_a_told_place_behind_a_wall_pins_nobody():
    pocket = [[[24, 10], [28, 10], [28, 20], [24, 20]]]
    crowds = person(26, 15, stands=False), person(25, 15, ["east"], stands=False)
    watched = run(hall(*crowds, walls=pocket, perception={"radius": 2, "noise_variance": 4}))
    assert watched.record.exit.tolist() == [EAST, EAST]
    assert watched.time < 25


@pytest.mark.parametrize("movement", ["headway", "social_force", "steering"])
def test_a_guide_leads_those_in_earshot_to_the_guides_exit(movement):
    visitors = {"positions": [[19, 14], [19, 16], [8, 15]], "knows": ["west"], "speed": 1.25}
    guide = person(20, 15, ["east"], role="guide", stands=False)
    record = run(hall(visitors, guide, movement=movement, perception={"radius": 1})).record
    assert record.exit.tolist() == [EAST, EAST, WEST, EAST]
    assert record.columns["role"].tolist() == ["individual"] * 3 + ["guide"]


def test_a_recorded_moment_shows_the_ranges_and_the_remembered_exit_as_the_run_did():
    plan = hall(person(15, 15), person(16, 15, ["east"]), walls=[[[13, 5], [13, 25]]], perception={"radius": 3})
    live, replay = after(1, plan), Simulation(plan)
    replay.restore(live.frame())
    shown, replayed = (each.annotate(Request(person=0)).inspection for each in (live, replay))
    assert shown.facts == replayed.facts
    assert ("Was told of", "east") in shown.facts
    strokes = {each.label: each.points for each in replayed.strokes}
    assert strokes["Hearing"][:, 0].min() == pytest.approx(13.1, abs=0.02)
    assert strokes["Hearing"][:, 0].max() == pytest.approx(18, abs=0.02)
    assert strokes["Remembered exit"][0, :2] == pytest.approx(minds_of(live.world).remembered_error[0] + (30, 15))


def test_an_unknown_exit_and_an_odd_count_of_relatives_are_named():
    with pytest.raises(InputError, match=r"knows: there is no exit 'est'.*west"):
        hall(person(15, 15, ["est"]))
    with pytest.raises(InputError, match="even number of people, not 1"):
        hall(person(15, 15, pairs=True))
