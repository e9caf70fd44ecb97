import json
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from evac_studio.errors import InputError
from evac_studio.scenario import limits
from evac_studio.scenario.files import dumps, load, parse, save
from evac_studio.scenario.json_text import parse_json
from evac_studio.storage import shipped

STAFF = "floors.0.crowds.0"


def read_with(plan, path, value):
    plan = owner = json.loads(json.dumps(plan))
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        owner = owner.setdefault(step, {}) if isinstance(owner, dict) else owner[step]
    owner[last] = value
    return parse(parse_json(json.dumps(plan)))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", 2, "format: .* newer .* Update"),
        ("format", True, "format: .* no format number"),
        ("format", "1", "format: .* no format number"),
        ("nmae", "x", "unknown key 'nmae'. Did you mean 'name'"),
        (f"{STAFF}.sped", 1, "floors.ground.crowds.staff: unknown key 'sped'. Did you mean 'speed'"),
        (f"{STAFF}.speed", -1, "staff.speed: the value is -1 m/s. Use 0.01 to 10"),
        (f"{STAFF}.speed", math.nan, "staff.speed: .* finite"),
        (f"{STAFF}.speed", "1,3", "staff.speed: give a number"),
        (f"{STAFF}.speed", {"normal": [1]}, r"staff.speed.normal: expected \[mean"),
        (f"{STAFF}.speed", {"uniform": [2, 1]}, "lower value first"),
        (f"{STAFF}.speed", {"normal": [1, -1]}, "spread"),
        (f"{STAFF}.speed", {"lognormal": [1000, 1]}, "almost no draw"),
        (f"{STAFF}.positions", [[1, 1], [math.nan, 1]], "staff.positions.1.0: expected a finite number, but found NaN"),
        (f"{STAFF}.positions", [[1, 1], [1, 2, 3]], "staff.positions.1: expected a list of points"),
        (f"{STAFF}.exit", "frnt", "staff.exit: there is no exit 'frnt'. Did you mean 'front'"),
        (f"{STAFF}.knows", ["back"], "staff.knows: there is no exit 'back'"),
        (f"{STAFF}.id", "guests", "duplicate id 'guests'"),
        (f"{STAFF}.id", "two\nlines", "line break"),
        ("floors.0.doors.0.id", "front", "duplicate id 'front': one door and another exit"),
        ("floors.0.doors.0.line", [0, 0, 1, 1], "doors.inner.line: expected two points"),
        ("floors.0.doors.0.line", [[1, 1], [1, 1]], "doors.inner.line: .* apart"),
        ("floors.0.areas.0.polygon", [[0, 0], [4, 4], [4, 0], [0, 4]], r"slab.polygon: .* crosses itself at \(2, 2\)"),
        ("floors.0.areas.0.polygon", [[0, 0], [1, 1], [2, 2]], "slab.polygon: .* one line"),
        ("floors.0.areas.0.holes", [[1, 1], [2, 1], [2, 2]], "slab.holes.0: expected a list of polygons"),
        ("floors.1.crowds.0.count", 2.5, "guests.count: expected a whole number"),
        ("floors.1.crowds.0.count", 10**400, "guests.count: "),
        ("stairs.0.to.floor", "cellar", "stairs.flight.to.floor: there is no floor 'cellar'"),
        ("stairs.0.to", {"floor": "ground"}, "stairs.flight.to.line: this is missing"),
        ("model.movement", {"type": "social"}, "model.movement: .* Did you mean 'social_force'"),
        ("model.movement", {"type": "social_force", "mas": 3}, "model.movement: .* Did you mean 'mass'"),
        (
            "model.routing",
            {"type": "nearest", "cognition": 1},
            "belongs to 'jam_aware', and the type here is 'nearest'",
        ),
        ("run.max_time", math.inf, "run.max_time: expected a finite number"),
        ("run", None, "run: .* found null"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_fault_is_named_with_its_place(plan, path, value, message):
    with pytest.raises(InputError, match=message):
        read_with(plan, path, value)


@pytest.mark.parametrize(
    ("path", "make", "message"),
    [
        ("floors.0.walls.0.points", lambda: [[0, 0]] * (limits.MAX_VERTICES + 1), "vertices"),
        ("floors.0.areas.0.polygon", lambda: [[0, 0], [12_000, 0], [0, 8000]], "extent .* in metres"),
        ("floors.1.crowds.0.count", lambda: limits.MAX_PEOPLE, "people; the limit"),
        ("floors.0.exits.0.line", lambda: [[1e10, 0], [1e10, 1]], "front.line.0.0"),
        ("floors.1.fires", lambda: [{"position": [1, 1]}] * (limits.MAX_FIRES + 1), "fires; the limit"),
        ("floors.1.exits", lambda: [{"line": [[0, 0], [1, 0]]}] * limits.MAX_EXITS, "exits; the limit"),
        ("floors", lambda: [{}] * (limits.MAX_FLOORS + 1), "floors: .* limit"),
        ("run.max_time", lambda: limits.MAX_DURATION + 1, "run.max_time"),
        ("name", lambda: "n" * (limits.MAX_NAME_LENGTH + 1), "name: .* limit"),
    ],
)
def test_what_lies_past_a_limit_is_refused(plan, path, make, message):
    with pytest.raises(InputError, match=message):
        read_with(plan, path, make())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "empty"),
        ('{"format": 1,\n "floors": [', "line 2, column 13: .* ends too early"),
        ('{"format": 1,}', "comma"),
        ('{"format": 1 // one\n}', "no comments"),
        ("{“format”: 1}", "straight double quotes"),
        ('{"elevation": 1,5}', "decimal point"),
        ('{"name": "C:\\plans"}', "backslash"),
        ("POLYGON ((0 0, 1 0, 1 1))", "import it"),
        ("  0\nSECTION\n  2\nHEADER", "import it"),
        ('{"id": "a", "count": 1, "count": 2}', "'count' stands twice in the object with the id 'a'"),
        ("[" * 100_000, "nested too deeply"),
        ("[]," * 5_000_000, "limit"),
        ("1" * 5000, "digits"),
        ("[1]", '"format" is missing'),
    ],
    ids=lambda value: value[:16],
)
def test_broken_json_gets_the_file_the_place_and_a_remedy(tmp_path, text, message):
    path = tmp_path / "plan.json"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"plan\.json: .*{message}"):
        load(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_any_path_work(plan, tmp_path, encoding):
    path = tmp_path / "mes étages" / "plan n° 1.json"
    path.parent.mkdir()
    path.write_bytes(json.dumps(plan, ensure_ascii=False, indent=1).replace("\n", "\r\n").encode(encoding))
    assert load(path) == parse(plan)


def test_whole_numbers_may_have_a_decimal_point(plan):
    assert read_with(plan, "floors.1.crowds.0.count", 20.0).floors[1].crowds[0].count == 20


def test_missing_ids_are_generated_beside_given_ones(plan):
    scenario = read_with(plan, "floors.0.areas.0.id", "area-1")
    assert [floor.areas[0].id for floor in scenario.floors] == ["area-1", "area-2"]


def test_rings_may_be_closed(plan):
    assert read_with(plan, "floors.0.areas.0.polygon", [[0, 0], [12, 0], [12, 8], [0, 8], [0, 0]]) == parse(plan)


@pytest.mark.parametrize("name", shipped.examples())
def test_examples_load_by_name_and_survive_saving(name, tmp_path):
    scenario = load(name)
    save(scenario, tmp_path / "copy.json")
    assert load(tmp_path / "copy.json") == scenario


def test_an_unknown_name_suggests_an_example():
    with pytest.raises(InputError, match="Did you mean 'office'"):
        load("ofice")


numbers = st.integers() | st.floats() | st.floats(0, 10)
values = st.recursive(
    st.none() | st.booleans() | numbers | st.text(st.characters(), max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["type", "uniform", "id"]), inner),
    max_leaves=8,
)
places = st.sampled_from(
    [
        *("name", "description", "floors", "floors.0", "stairs.0.to", "model.routing", "run.seed", "floors.1.id"),
        *(f"{STAFF}.{key}" for key in ("speed", "delay", "positions", "positions.0.0", "knows", "count")),
        *("floors.0.areas.0.holes", "floors.0.walls.0.points", "floors.0.doors.0.line", "floors.0.underlay"),
    ]
)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(places, values)
def test_any_value_is_refused_in_words_or_survives_saving(plan, path, value):
    try:
        scenario = read_with(plan, path, value)
    except InputError:
        return
    assert parse(parse_json(dumps(scenario).encode().decode())) == scenario
