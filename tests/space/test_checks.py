import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evac_studio.scenario.files import parse
from evac_studio.space.checks import find_problems


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def ground(**changes):
    return {
        "id": "ground",
        "areas": [{"polygon": box(0, 0, 20, 10)}],
        "exits": [{"id": "east", "line": [[20, 4], [20, 6]]}],
        "crowds": [{"id": "staff", "polygon": box(0, 0, 8, 10), "count": 10}],
    } | changes


def upstairs(**changes):
    crowds = [{"id": "guests", "positions": [[15, 2]]}]
    return {"id": "first", "elevation": 3, "areas": [{"polygon": box(0, 0, 20, 10)}], "crowds": crowds} | changes


def flight(name="main", top=10, bottom=15, south=7, north=8.5, upper="first", lower="ground"):
    return {
        "id": name,
        "from": {"floor": upper, "line": [[top, south], [top, north]]},
        "to": {"floor": lower, "line": [[bottom, south], [bottom, north]]},
    }


def check(*floors, stairs=()):
    return find_problems(parse({"format": 1, "floors": list(floors), "stairs": list(stairs)}))


def only(problems, severity, words, subject):
    assert [(problem.severity, problem.subject) for problem in problems] == [(severity, subject)], problems
    assert words in problems[0].message
    assert problems[0].floor
    assert problems[0].position
    return problems[0]


DIVIDER = [{"points": [[12, 0], [12, 10]]}]
TWO_EXITS = [{"id": "east", "line": [[20, 4], [20, 6]]}, {"id": "west", "line": [[0, 4], [0, 6]]}]


def test_a_sound_building_has_no_problems():
    floor = ground(walls=DIVIDER, doors=[{"line": [[12, 4], [12, 5]]}], fires=[{"position": [3, 3]}])
    assert check(floor, upstairs(), stairs=[flight(top=2, bottom=7)]) == []


def test_an_empty_document_lists_what_it_needs():
    messages = " ".join(problem.message for problem in check({}) if problem.severity == "error")
    assert all(need in messages for need in ("no floor area", "no exit", "no people"))


@pytest.mark.parametrize(
    ("changes", "severity", "words", "subject"),
    [
        ({"exits": []}, "error", "no exit", ("floors", "ground")),
        ({"crowds": [{"polygon": box(0, 0, 5, 5), "count": 0}]}, "error", "no people", ("floors", "ground")),
        ({"areas": [{"polygon": box(0, 0, 2000, 2000)}]}, "error", "4,000,000 m²", ("floors", "ground")),
        (
            {"exits": [*TWO_EXITS, {"id": "lost", "line": [[25, 4], [25, 6]]}]},
            "error",
            "touches no walkable",
            ("exits", "lost"),
        ),
        (
            {"exits": [*TWO_EXITS, {"id": "slot", "line": [[5, 0], [5.28, 0]]}]},
            "warning",
            "too narrow",
            ("exits", "slot"),
        ),
        ({"crowds": [{"id": "c", "polygon": box(30, 0, 35, 5), "count": 3}]}, "error", "no walkable", ("crowds", "c")),
        ({"crowds": [{"id": "c", "positions": [[1, 1], [21, 3]]}]}, "error", "(21, 3)", ("crowds", "c")),
        ({"crowds": [{"id": "c", "positions": [[1, 1], [1, 1]]}]}, "warning", "overlapping", ("crowds", "c")),
        ({"crowds": [{"id": "c", "positions": [[1, 1], [5, 5], [1.2, 1]]}]}, "warning", "has 2 of", ("crowds", "c")),
        ({"doors": [{"id": "d", "line": [[5, 4], [5, 5]]}]}, "warning", "on no wall", ("doors", "d")),
        ({"fires": [{"id": "f", "position": [25, 5]}]}, "warning", "off the walkable", ("fires", "f")),
        ({"counters": [{"id": "c", "line": [[25, 0], [25, 5]]}]}, "warning", "counts nobody", ("counters", "c")),
        ({"walls": DIVIDER}, "warning", "confined", ("crowds", "staff")),
        (
            {"walls": DIVIDER, "doors": [{"line": [[12, 4], [12, 5]], "closes_at": 0}]},
            "warning",
            "confined",
            ("crowds", "staff"),
        ),
        (
            {"walls": DIVIDER, "exits": TWO_EXITS, "crowds": [{"id": "c", "positions": [[1, 1]], "exit": "east"}]},
            "warning",
            "assigned exit 'east'",
            ("crowds", "c"),
        ),
    ],
)
def test_each_fault_of_a_floor_is_reported_once(changes, severity, words, subject):
    only(check(ground(**changes)), severity, words, subject)


def test_a_crowd_that_does_not_fit_is_told_how_many_do():
    problems = check(ground(crowds=[{"id": "c", "polygon": box(4, 4, 6, 6), "count": 100}]))
    fit = int(only(problems, "error", "does not fit", ("crowds", "c")).message.split("only ")[1].split()[0])
    assert 12 <= fit <= 36
    assert check(ground(crowds=[{"polygon": box(4, 4, 6, 6), "count": fit}])) == []
    assert check(ground(crowds=[{"polygon": box(0, 0, 8, 5), "count": 150}])) == []


@pytest.mark.parametrize(("gap", "sealed"), [(0.29, True), (0.3, False), (0.45, False)])
def test_a_way_out_must_fit_a_body(gap, sealed):
    walls = [{"points": [[12, 0], [12, 5]]}, {"points": [[12, 5 + gap], [12, 10]]}]
    assert ["no way out" in problem.message for problem in check(ground(walls=walls))] == [True] * sealed


def test_a_door_may_span_an_existing_gap():
    walls = [{"points": [[12, 0], [12, 4]]}, {"points": [[12, 5], [12, 10]]}]
    assert check(ground(walls=walls, doors=[{"line": [[12, 4], [12, 5]]}])) == []


def test_empty_sealed_rooms_are_grouped_and_crumbs_ignored():
    def cells(count, size):
        rings = [box(9 + 2.1 * index, 1, 9 + 2.1 * index + size, 1 + 2 * size) for index in range(count)]
        return [{"points": [*ring, ring[0]], "thickness": 0.05} for ring in rings]

    assert check(ground(walls=cells(5, 0.8))) == []
    assert len(check(ground(walls=cells(2, 1.8)))) == 2
    only(check(ground(walls=cells(5, 1.8))), "warning", "5 empty rooms", ("floors", "ground"))


def test_positions_are_in_the_scenarios_own_coordinates():
    east = 32_467_828
    floor = {
        "areas": [{"polygon": box(east, 0, east + 20, 10)}],
        "walls": [{"points": [[east + 12, 0], [east + 12, 10]]}],
        "exits": [{"line": [[east + 20, 4], [east + 20, 6]]}],
        "crowds": [{"id": "c", "positions": [[east + 2, 2]]}],
    }
    assert east < only(check(floor), "warning", "confined", ("crowds", "c")).position[0] < east + 12


def test_a_storey_without_a_stair_is_sealed():
    assert only(check(ground(), upstairs()), "warning", "confined", ("crowds", "guests")).floor == "first"


def test_a_stair_off_the_plan_alone_only_warns():
    stair = {"from": {"floor": "ground", "line": [[20, 4], [20, 6]]}}
    only(check(ground(exits=[]), stairs=[stair]), "warning", "leads off", ("floors", "ground"))


@pytest.mark.parametrize(
    ("stair", "severity", "words"),
    [
        (flight("odd", top=17, bottom=23, south=1, north=2), "error", "lands on nothing on floor 'ground'"),
        (flight("odd", top=17, bottom=17, south=1, north=2), "error", "span no area"),
        (flight("odd", top=17, bottom=18, south=1, north=2), "warning", "72° steep"),
        (flight("odd", top=9, bottom=14, south=3, north=3.28), "warning", "too narrow"),
        (flight("odd", top=9, bottom=14, south=3, north=3.35), "warning", "squeeze through sideways"),
    ],
)
def test_each_fault_of_a_stair_is_reported_once(stair, severity, words):
    only(check(ground(), upstairs(), stairs=[flight(), stair]), severity, words, ("stairs", "odd"))


@pytest.mark.parametrize(("y", "count"), [(7.7, 1), (8.5, 0)])
def test_a_stair_may_run_along_a_wall_but_not_through_it(y, count):
    problems = check(ground(walls=[{"points": [[11, y], [14, y]]}]), upstairs(), stairs=[flight()])
    assert ["runs through a wall" in problem.message for problem in problems] == [True] * count


def test_flights_may_lie_side_by_side_but_not_end_to_end():
    floors = ground(), upstairs(), upstairs(id="second", elevation=6, crowds=[])
    assert check(*floors, stairs=[flight(), flight("up", 15, 10, 5.5, 7, "second", "first")]) == []
    problems = check(*floors, stairs=[flight(), flight("up", 5, 10, upper="second", lower="first")])
    only([problem for problem in problems if problem.severity == "error"], "error", "same line", ("stairs", "up"))


def test_storeys_at_one_elevation():
    messages = [problem.message for problem in check(ground(), upstairs(elevation=0), stairs=[flight()])]
    assert len(messages) == 2
    assert "overlap" in messages[0]
    assert "is level" in messages[1]


points = st.tuples(st.integers(0, 6), st.integers(0, 6))
lines = st.lists(points, min_size=2, max_size=2, unique=True)
boxes = st.builds(lambda at, size: box(*at, at[0] + size, at[1] + size), points, st.sampled_from([0.05, 1, 6]))


def some(**keys):
    return st.lists(st.fixed_dictionaries(keys), max_size=2)


def sketch(name):
    crowds = some(polygon=boxes, count=st.integers(0, 30)) | some(positions=st.lists(points, max_size=3))
    return st.fixed_dictionaries(
        {"id": st.just(name), "areas": some(polygon=boxes), "obstacles": some(polygon=boxes), "crowds": crowds}
        | {"walls": some(points=lines), "doors": some(line=lines), "exits": some(line=lines)}
    )


def end_on(name):
    return st.fixed_dictionaries({"floor": st.just(name), "line": lines})


@settings(max_examples=100)
@given(sketch("a"), sketch("b"), some(**{"from": end_on("a"), "to": st.none() | end_on("b")}))
def test_any_unfinished_plan_is_checked_with_the_errors_first(first, second, stairs):
    problems = check(first, second, stairs=stairs)
    assert [problem.severity for problem in problems] == sorted(problem.severity for problem in problems)
    assert all(problem.floor in "ab" and problem.subject for problem in problems)


def test_crowds_given_by_density_keep_to_the_limit_of_people():
    site = box(0, 0, 600, 500)
    floor = {"areas": [{"polygon": site}], "crowds": [{"polygon": site, "density": 2}]}
    (problem,) = find_problems(parse({"format": 1, "floors": [floor]}))
    assert problem.severity == "error"
    assert "600,000 people; the limit is 500,000" in problem.message
