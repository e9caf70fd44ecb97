"""Other people's drawings import at their true size with nothing chosen by hand, and then evacuate."""

import numpy as np
import pytest

from evac_studio.formats.merging import with_people
from evac_studio.results.simulate import simulate
from evac_studio.scenario.building import Exit
from evac_studio.space.checks import find_problems
from evac_studio.space.geometry.shapes import edges
from tests.formats.importing import imported, size, walkable


def with_exit_and_people(converted, people):
    """A missing exit goes in the middle of the outline's longest side."""
    scenario, floor = converted.scenario, converted.floor
    if not floor.exits:
        largest = max(walkable(converted).geoms, key=lambda part: part.area)
        start, end = max(edges(type(largest)(largest.exterior)), key=lambda side: np.linalg.norm(side[1] - side[0]))
        half = (end - start) / np.linalg.norm(end - start)
        line = ((start + end) / 2 + [-half, half]).tolist()
        scenario = scenario.changed(floors=(floor.changed(exits=(Exit(line=line),)),))
    return scenario if floor.crowds else with_people(scenario, people)


@pytest.mark.parametrize(
    ("name", "length", "doors", "exits"),
    [
        ("dxf/mixed_usage_office.dxf", 50.0, 6, 1),
        ("dxf/gama_house.dxf", 11.7, 8, 4),
        ("dxf/barcelona_plan.dxf", 52.0, 6, 0),
        ("dxf/jps_gallery.dxf", 45.5, 0, 2),
        ("dxf/depthmapx_gallery.dxf", 45.5, 0, 0),
        ("wkt/BUW.wkt", 50.3, 0, 0),
        ("wkt/alter_markt.wkt", 105.0, 0, 0),
        ("wkt/SiB2023_entrance_jupedsim.wkt", 676.4, 0, 0),
        ("wkt/Rimea-10.zip", 20.0, 0, 2),
    ],
)
def test_size_doors_and_a_way_out_of_every_room(shared_data, name, length, doors, exits):
    converted = imported(shared_data / name)
    assert size(converted)[0] == pytest.approx(length, abs=0.2)
    assert (len(converted.floor.doors), len(converted.floor.exits)) == (doors, exits)
    assert find_problems(with_exit_and_people(converted, 30)) == []


@pytest.mark.parametrize("name", ["dxf/gama_house.dxf", "dxf/depthmapx_gallery.dxf", "wkt/Rimea-10.zip"])
def test_everybody_gets_out(shared_data, name):
    result = simulate(with_exit_and_people(imported(shared_data / name), 30), record=False)
    assert result.outcomes["evacuated"] == sum(result.outcomes.values()) > 0
