"""Blocking each stairway in turn."""

import pytest

from evac_studio.errors import InputError
from evac_studio.scenario.files import load
from evac_studio.studies.sweeps import journal
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.stairways import stairways
from tests.plans import box, floor, scenario, stair
from tests.studies.samples import room


def test_a_stairway_is_blocked_on_all_its_storeys_and_a_saved_study_remembers_it(tmp_path):
    school = load("school")
    design = Design(school, 1, block_exits=True, block_stairs=True)
    first, *_, west, east = design.variants
    shut = [{each.id for each in variant.scenario.stairs if not each.is_open(0)} for variant in (first, west, east)]
    assert list(map(len, shut)) == [0, 4, 4]
    assert shut[1] | shut[2] == {each.id for each in school.stairs}
    assert first.label == "nothing blocked"
    assert design.blocked_columns(west) == {"blocked_exit": None, "blocked_stair": school.stairs[0].id}
    journal.write(tmp_path, design, "1.0", {})
    assert journal.read(tmp_path)[0].variants == design.variants


def test_flights_side_by_side_are_blocked_apart():
    floors = [floor(box(0, 0, 20, 10), id=str(level), elevation=3 * level) for level in range(3)]
    flights = [
        stair(f"{name}{level}", str(level), [[2, y], [2, y + 1]], str(level + 1), [[8, y], [8, y + 1]])
        for level in range(2)
        for name, y in (("a", 1), ("b", 2))
    ]
    assert stairways(scenario(*floors, stairs=flights)) == {"a0": {"a0", "a1"}, "b0": {"b0", "b1"}}


def test_without_stairs_there_is_none_to_block():
    with pytest.raises(InputError, match="no stair to block"):
        Design(room(), 1, block_stairs=True)
