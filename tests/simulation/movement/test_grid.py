import math
from collections import Counter

import numpy as np
import pytest

from evac_studio.errors import InputError
from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.movement.grid.payoffs import BARRED, STAY, best_step
from evac_studio.space.checks import grid as grid_checks
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.topology.topology import build_topology
from evac_studio.studies.papers.exit_selection import rooms
from tests.plans import box, floor, moved, random_building, run, scenario, stair


def on_grid(*floors, **rest):
    return scenario(*floors, movement="grid", **rest)


def room(count=60, width=1.2, **exit_keys):
    exits = {"out": {"line": [[6, 2], [6, 2 + width]], **exit_keys}}
    return floor(box(0, 0, 6, 6), exits=exits, crowds=[{"polygon": box(0, 0, 6, 6), "count": count, "speed": 1.0}])


def test_the_best_step_has_the_largest_payoff():
    generator = np.random.default_rng(1)
    for _ in range(200):
        slopes = generator.choice([BARRED, -1, -0.7, 0, 0.7, 1], STAY)
        occupied = generator.random(STAY) < 0.5
        steepest = max(*slopes, 0)
        payoffs = [slope + (-steepest if taken else steepest) for slope, taken in zip(slopes, occupied, strict=True)]
        payoffs.append(0)
        best = {step for step, payoff in enumerate(payoffs) if payoff == max(payoffs)}
        assert {best_step(slopes, occupied, (draw + 0.5) / 18) for draw in range(18)} == best


def plain_automaton(size, exit_cells, persons, generator):
    """Sections 2.1 and 2.4 of the paper as they stand, with the distance of equation 4. Returns T."""
    cells = [(x, y) for x in range(size) for y in range(size)]
    distance = {cell: min(math.dist(cell, each) for each in exit_cells) for cell in cells + exit_cells}
    people, steps = {cells[index] for index in generator.permutation(len(cells))[:persons]}, 0
    while people:
        wishes = {}
        for here in sorted(people - set(exit_cells)):
            near = [cell for x in (-1, 0, 1) for y in (-1, 0, 1) if (cell := (here[0] + x, here[1] + y)) in distance]
            slope = {cell: (distance[here] - distance[cell]) / (math.dist(here, cell) or 1) for cell in near}
            empty = {cell: max(slope.values()) * (0 if cell == here else -1 if cell in people else 1) for cell in near}
            wishes[here] = max(near, key=lambda cell: (round(slope[cell] + empty[cell], 9), generator.random()))
        after = set()
        for here in map(tuple, generator.permutation(list(wishes)).tolist()):
            after.add(wishes[here] if wishes[here] not in people | after else here)
        people, steps = after, steps + 1
    return steps


@pytest.mark.parametrize(("width", "density"), [(1, 0.5), (4, 0.8), (4, 0.1)])
def test_it_empties_a_room_like_the_plain_automaton(width, density):
    case = rooms.Case(rooms.Room("test", 12, (("west", 0.5, width),)), density, 0.0)
    exit_cells = [(-1, round(6 - width / 2) + lane) for lane in range(width)]
    plain = [plain_automaton(12, exit_cells, case.persons, np.random.default_rng(seed)) for seed in range(5)]
    ours = [rooms.steps(case, rooms.scenario(case, seed)) for seed in range(5)]
    assert np.mean(ours) == pytest.approx(np.mean(plain), rel=0.1)


def test_an_exit_cell_passes_one_person_every_second_step():
    watched = run(scenario(room(width=0.4), movement={"type": "grid", "true_diagonals": False}))
    gaps = np.diff(watched.crossings("out"))
    assert (gaps.min(), np.median(gaps)) == pytest.approx((0.8, 0.8), abs=1e-3)


def test_an_exit_in_an_inner_wall_has_one_cell_a_lane_for_both_sides():
    def flow(*regions):
        crowds = [{"polygon": region, "count": 120 // len(regions), "speed": 1.0} for region in regions]
        walls, exits = [{"points": [[6, 0], [6, 6]]}], {"out": [[6, 2], [6, 3.2]]}
        ends = np.sort(run(on_grid(floor(box(0, 0, 12, 6), walls=walls, exits=exits, crowds=crowds))).record.end_time)
        return 80 / (ends[100] - ends[20])

    one_side, both_sides = flow(box(0, 0, 6, 6)), flow(box(0, 0, 6, 6), box(6, 0, 12, 6))
    assert one_side < both_sides < 3 / (2 * 0.4) < 2 * one_side


def test_the_check_says_who_is_confined_by_the_cells():
    wall = [{"points": [[3, 0], [3, 2.03]]}, {"points": [[3, 2.38], [3, 6]]}]
    crowds = [{"id": "behind", "positions": [[1, 2.2]]}]
    plan = floor(box(0, 0, 6, 6), walls=wall, exits={"out": [[6, 2], [6, 3.2]]}, crowds=crowds)
    watched = run(on_grid(plan))
    assert watched.outcomes == {"confined": 1}
    assert any("'behind' who starts in it will be confined" in message for message in watched.record.warnings)
    assert run(scenario(plan)).outcomes == {"evacuated": 1}


def test_nobody_shares_a_cell_and_motion_is_smooth():
    simulation = Simulation(on_grid(room(150) | {"crowds": [{"polygon": box(0, 0, 6, 6), "count": 150}]}))
    people, walkers = simulation.world.people, simulation.movement.walkers
    while not simulation.finished:
        before = people.position.copy()
        simulation.advance()
        assert max(Counter(walkers.target[simulation.world.present].tolist()).values(), default=1) == 1
        assert (np.linalg.norm(people.position - before, axis=1) <= 1.3 * 0.05 * people.free_speed).all()


def test_a_conflict_is_won_by_either_with_equal_chance():
    crowds = [{"positions": [[0.6, 0.2], [0.6, 1.0]], "speed": 1.0}]
    plan = floor(box(0, 0, 1.2, 1.2), exits={"out": [[1.2, 0.4], [1.2, 0.8]]}, crowds=crowds)
    firsts = [Simulation(on_grid(plan, seed=seed)).run().end_time.argmin() for seed in range(40)]
    assert 10 <= sum(firsts) <= 30


@pytest.mark.parametrize("angle", [0, 30])
def test_people_who_meet_in_one_lane_swap(angle):
    crowds = [{"positions": [[x, 0.22] for x in xs], "exit": to} for xs, to in (((1, 2), "east"), ((6, 7), "west"))]
    exits = {"west": [[0, 0], [0, 0.45]], "east": [[8, 0], [8, 0.45]]}
    watched = run(on_grid(moved(floor(box(0, 0, 8, 0.45), exits=exits, crowds=crowds), angle)))
    assert watched.record.exit.tolist() == [1, 1, 0, 0]
    assert watched.time < 25


def test_somebody_who_has_not_started_does_not_block_a_lane():
    crowds = [{"positions": [[1, 0.2]], "speed": 1.0}, {"positions": [[3, 0.2]], "delay": 30}]
    watched = run(on_grid(floor(box(0, 0, 6, 0.5), exits={"out": [[6, 0], [6, 0.5]]}, crowds=crowds)))
    assert watched.record.end_time[0] < 8 < 30 < watched.record.end_time[1]


@pytest.mark.parametrize(("speed", "angle"), [(0.6, 0), (1.33, 0), (1.9, 45)])
def test_people_keep_their_own_speed(speed, angle):
    crowds = [{"positions": [[1, 1]], "speed": speed}]
    plan = floor(box(0, 0, 21, 2), exits={"out": [[21, 0], [21, 2]]}, crowds=crowds)
    assert run(on_grid(moved(plan, angle))).time == pytest.approx(20 / speed, rel=0.02)


@pytest.mark.parametrize(("rise", "speed"), [(-6, 0.7), (6, 0.4)])
def test_people_keep_their_stair_speeds(rise, speed):
    crowds = [{"positions": [[1, 1]], "speed": 1.0, "stair_down_speed": 0.7, "stair_up_speed": 0.4}]
    start = floor(box(0, 0, 2, 2), id="start", crowds=crowds)
    end = floor(box(10, 0, 12, 2), id="end", elevation=rise, exits={"out": [[12, 0], [12, 2]]})
    flight = stair("flight", "start", [[2, 0], [2, 2]], "end", [[10, 0], [10, 2]])
    assert run(on_grid(start, end, stairs=[flight])).time == pytest.approx(3 + 10 / speed, rel=0.03)


def test_a_capped_exit_passes_its_flow():
    assert run(on_grid(room(40, max_flow=0.8))).time == pytest.approx(39 / 0.8, rel=0.05)


@pytest.mark.parametrize("closes_at", [3.0, 3.1, 3.2, 3.3])
def test_a_door_that_shuts_turns_people_back(closes_at):
    doors = {"near": {"line": [[6, 0.4], [6, 1.6]], "closes_at": closes_at}, "far": [[6, 4.4], [6, 5.6]]}
    plan = room(50) | floor(box(0, 0, 9, 6), walls=[[[6, 0], [6, 6]]], doors=doors, exits={"out": [[9, 0], [9, 2]]})
    watched = run(on_grid(plan))
    assert watched.outcomes == {"evacuated": 50}
    assert watched.crossings("near").max() <= closes_at


@pytest.mark.parametrize("seed", range(6))
def test_everybody_gets_out_of_a_random_building_or_is_cut_off(seed):
    floors, stairs = random_building(seed, people=25, fire=seed % 2)
    watched = run(on_grid(*floors, stairs=stairs))
    assert watched.record.status == "complete"
    assert seed % 2 or watched.outcomes == {"evacuated": 50}


def messages(plan):
    return [(problem.severity, problem.message) for problem in grid_checks.problems(build_topology(build_layout(plan)))]


@pytest.mark.parametrize(
    ("door", "said"),
    [((2.0, 3.2), None), ((2.15, 2.65), "widens exit 'out' from 0.50 to 0.80"), ((2.25, 2.95), "narrows exit 'out'")],
)
def test_the_check_says_what_the_raster_does_to_a_door(door, said):
    found = messages(on_grid(floor(box(0, 0, 6, 6), exits={"out": [[6, y] for y in door]})))
    assert [said in message for _, message in found] == ([True] if said else [])


def test_a_door_that_the_raster_closes_is_reported_and_avoided():
    exits = {"slit": [[0, 2.1], [0, 2.7]], "far": [[8, 1.6], [8, 3.2]]}
    plan = floor(box(0, 0, 8, 4.8), exits=exits, crowds=[{"positions": [[1, 2.4]]}])
    coarse = scenario(plan, movement={"type": "grid", "cell_size": 0.8})
    assert any("closes exit 'slit'" in message for _, message in messages(coarse))
    assert run(coarse).record.exit.tolist() == [1]


def test_more_people_than_cells_is_an_error():
    plan = scenario(room(80), movement={"type": "grid", "cell_size": 1.0})
    assert any(severity == "error" and "about 36 cells" in message for severity, message in messages(plan))
    with pytest.raises(InputError, match="cell_size"):
        Simulation(plan)
